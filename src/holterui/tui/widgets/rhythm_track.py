"""The rhythm in one row, and the inks and signs of rhythms and events."""

from holterui.model.events import EventList
from holterui.model.kinds import EPISODE_KINDS, Group, Kind, Rhythm
from holterui.model.rhythms import Rhythms
from holterui.tui.canvas import Piece
from holterui.tui.theme import Ink
from holterui.tui.widgets.plot import Plot

_GROUP_INKS: dict[Group, Ink] = {
    "ventricular": "V",
    "atrial": "S",
    "slow": "warning",
    "pacing": "P",
    "signal": "noise",
    "other": "accent",
}


def kind_ink(kind: Kind) -> Ink:
    return "af" if kind.group == "atrial" and kind.critical else _GROUP_INKS[kind.group]


def rhythm_ink(rhythm: Rhythm) -> Ink:
    if rhythm.key in EPISODE_KINDS:
        return kind_ink(EPISODE_KINDS[rhythm.key])
    return "muted" if rhythm.key == "sinus" else "noise"


def verdict_sign(found: EventList, at: int) -> Piece:
    return ("✓", "good") if found.accepted[at] else ("" if found.certain[at] else "?", "warning")


def draw_rhythm_track(row: Plot, line: Rhythms) -> None:
    """Where rhythms share a cell, the gravest shows."""
    shown = line.between(*row.x_range)
    row.fill(shown.spans, "·", "rule")
    row.fill_where_much(shown.only("unreadable").spans, "░", "noise")
    episodes = [EPISODE_KINDS[each.key] for each in shown.kinds() if each.key in EPISODE_KINDS]
    for kind in sorted(episodes, key=lambda kind: kind.gravity):
        assert kind.rhythm
        row.fill(shown.only(kind.rhythm.key).spans, kind.rhythm.sign, kind_ink(kind))
