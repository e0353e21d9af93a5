"""Saying what an edit changed."""

from collections.abc import Callable

from holterui.model.clock import length_text
from holterui.model.ecg.kinds import (
    KINDS_BY_SEVERITY,
)
from holterui.model.wording import in_sentence, percent_text
from holterui.study.graph import Results
from holterui.study.stages.rhythm.all_events import events
from holterui.study.stages.rhythm.underlying import af_burden_pct
from holterui.study.stages.roots import has_ecg
from holterui.study.stages.signal.noise import analysed

# Gives some of a study's numbers as text, by name.
Figures = Callable[[Results], dict[str, str]]

# Runs are counted whatever their rate, as a relabel often moves one across the limit.
_COUNTED_TOGETHER = {
    "V runs": ("v_run", "vt"),
    "V couplets": ("v_couplet",),
    "S runs": ("s_run", "svt"),
    "pauses": ("pause",),
}
_COUNTED_EVENTS = _COUNTED_TOGETHER | {
    in_sentence(kind.title): (kind.key,)
    for kind in KINDS_BY_SEVERITY
    if kind.key != "af" and not any(kind.key in keys for keys in _COUNTED_TOGETHER.values())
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
