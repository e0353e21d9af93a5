"""The report's colours by role. Signed reports name them, so a role is never taken away."""

from collections.abc import Mapping
from typing import Literal

from holterui.model.ecg.kinds import Group, Kind

Colour = Literal[
    "text", "muted", "faint", "accent", "rule", "panel", "paper", "critical", "critical_tint", "warning",
    "warning_tint", "good", "good_tint", "fine_grid", "bold_grid", "trace", "rate", "rate_tint", "rate_mid",
    "S", "V", "P", "af", "af_tint", "noise", "st", "st_tint", "ph", "acid", "meal", "supine", "symptom",
]  # fmt: skip

HEX: Mapping[Colour, str] = {
    "text": "#1b2430", "muted": "#586474", "faint": "#8893a0", "accent": "#17456e", "rule": "#cdd4dc",
    "panel": "#f1f4f8", "paper": "#ffffff", "critical": "#b3191f", "critical_tint": "#fceceb",
    "warning": "#8a5200", "warning_tint": "#fff4dc", "good": "#1d6b3c", "good_tint": "#e6f4ea",
    "fine_grid": "#fae3e3", "bold_grid": "#eeb2b2", "trace": "#101010", "rate": "#17579b",
    "rate_tint": "#c5daf0", "rate_mid": "#6fa0d4", "S": "#0b7a75", "V": "#c2272d", "P": "#2f4fc4",
    "af": "#7a3fa8", "af_tint": "#ebdff5", "noise": "#d9dde2", "st": "#a8500a", "st_tint": "#fbe3c8",
    "ph": "#1f6f50", "acid": "#e2574c", "meal": "#d99a1c", "supine": "#5d7fb5", "symptom": "#b0247c",
}  # fmt: skip

# By Label.
LABEL_COLOURS: tuple[Colour, ...] = ("text", "text", "S", "V", "af", "P", "muted", "faint")
_GROUP_COLOURS: Mapping[Group, Colour] = {
    "ventricular": "V",
    "atrial": "S",
    "slow": "critical",
    "pacing": "P",
    "signal": "critical",
    "interval": "st",
}


def kind_colour(kind: Kind) -> Colour:
    return "af" if kind.group == "atrial" and kind.critical else _GROUP_COLOURS.get(kind.group, "accent")
