"""Saying what an edit changed."""

from collections.abc import Callable

from holterui.model.clock import length_text
from holterui.model.wording import percent_text
from holterui.study.graph import Results
from holterui.study.stages.beats import af_burden_pct
from holterui.study.stages.events import events
from holterui.study.stages.noise import analysed
from holterui.study.stages.roots import has_ecg

# Gives some of a study's numbers as text, by name.
Figures = Callable[[Results], dict[str, str]]

_COUNTED_EVENTS = {
    "VF": ("vf",),
    "V runs": ("v_run", "vt"),
    "V couplets": ("v_couplet",),
    "S runs": ("s_run", "svt"),
    "pauses": ("pause",),
    "bradycardias": ("bradycardia",),
    "tachycardias": ("tachycardia",),
}


def rhythm_figures(results: Results) -> dict[str, str]:
    if not results[has_ecg]:
        return {}
    found = results[events]
    return {
        "analysed": length_text(results[analysed].total_s),
        "AF": percent_text(results[af_burden_pct]),
        **{name: f"{sum(len(found[kind]) for kind in kinds):,}" for name, kinds in _COUNTED_EVENTS.items()},
    }


def describe_change(figures: Figures, before: Results, after: Results) -> list[str]:
    """Such as `V runs 0 → 3`."""
    old, new = figures(before), figures(after)
    return [f"{name} {old[name]} → {text}" for name, text in new.items() if old.get(name, text) != text]
