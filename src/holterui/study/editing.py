"""Turning requests into checked edits. Each function raises InputError, or returns an edit to apply."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from holterui.model.diary import BUTTON_TEXT
from holterui.model.errors import InputError
from holterui.model.labels import Label
from holterui.study.criteria import Criteria
from holterui.study.edits.analysis import SetCriteria
from holterui.study.edits.beats import PlaceBeat, Relabel
from holterui.study.edits.rhythm import MarkAf, MarkVf
from holterui.study.facts import EcgFacts
from holterui.study.graph import Results
from holterui.study.stages.noise import noise_marks
from holterui.study.stages.placing import SAME_BEAT_S, nearest_beats, placed
from holterui.study.stages.recorder import ecg_facts
from holterui.study.stages.roots import criteria, edits, facts

# These decide what the recording is, so every sample and time in the journal depends on them.
_FIXED_AT_ANALYSIS = ("input.channels", "input.sampling_hz", "input.units", "input.counts_per_mv")


def relabel(results: Results, samples: ArrayLike, label: str) -> Relabel:
    Label.parse(label)
    beats, given = results[placed], np.ravel(samples)
    if given.size and (given.dtype.kind not in "iuf" or not np.isfinite(given).all()):
        raise InputError(f"beats are named by their sample numbers, not by {given[0]!r}")
    found = nearest_beats(beats.sample, given.astype(np.float64), beats.reach)
    if (found < 0).any():
        raise InputError(f"there is no beat at sample {given[found < 0][0]}")
    return Relabel(beats.sample[np.flatnonzero(np.bincount(found))], label)  # each once, in order


def place_beat(results: Results, time_s: float, label: str, moved_from: int | None = None) -> PlaceBeat:
    ecg, beats = results[ecg_facts], results[placed]
    sample = round(time_s * ecg.sampling_hz)
    if not 0 <= sample < ecg.length:
        raise InputError("that is outside the recording")
    near = beats.sample[np.abs(beats.sample - sample) <= beats.reach]
    if (near != moved_from).any():
        raise InputError(f"there is a beat within {SAME_BEAT_S * 1000:.0f} ms already")
    return PlaceBeat(sample, label, moved_from)


def mark_af(results: Results, start_s: float, end_s: float, on: bool) -> MarkAf:
    """The span is cut to the recording."""
    duration_s = results[ecg_facts].duration_s
    try:
        start_s, end_s = float(start_s), float(end_s)
    except (TypeError, ValueError):
        raise InputError(f"a span is two numbers of seconds, not {start_s!r} and {end_s!r}") from None
    if not start_s < end_s:
        raise InputError(f"the span from {start_s:g} s to {end_s:g} s must end after it starts")
    if end_s <= 0 or start_s >= duration_s:
        raise InputError(f"the span from {start_s:g} s to {end_s:g} s is outside the {duration_s:g} s of ECG")
    return MarkAf(max(start_s, 0.0), min(end_s, duration_s), bool(on))


def mark_vf(results: Results, start_s: float, end_s: float, on: bool) -> MarkVf:
    if on and results[noise_marks].on.overlaps(start_s, end_s):
        raise InputError("some of that span was marked as noise; mark it as usable first")
    return MarkVf(start_s, end_s, on)


def set_criteria(results: Results, changes: Mapping[str, Any]) -> SetCriteria:
    """Holds only the values that differ from the present ones."""
    new = results[criteria].changed(changes)
    differences = new.differences(results[criteria])
    for key in _FIXED_AT_ANALYSIS:
        if key in differences:
            raise InputError(f"{key} is fixed once a study is made; analyse the recording as a new study")
    if "recorder.speed" in differences and _has_marked_times(results):
        raise InputError(
            "recorder.speed would move the ECG from under the spans, strips or button presses marked on it. "
            "Undo those, or analyse the recording as a new study with this speed"
        )
    check_lead_names(new, results[facts].ecg)
    return SetCriteria(differences)


def _has_marked_times(results: Results) -> bool:
    has_presses = any(entry.text == BUTTON_TEXT for entry in results[facts].diary)
    return has_presses or any(hasattr(edit, "start_s") or hasattr(edit, "time_s") for edit in results[edits])


def check_lead_names(rules: Criteria, ecg: EcgFacts | None) -> None:
    """A misspelt lead would otherwise leave a setting quietly without effect."""
    named = {
        "noise.leads_off": rules.noise.leads_off,
        "noise.lead_threshold_pct": rules.noise.lead_threshold_pct,
        "recorder.inverted": rules.recorder.inverted,
        "recorder.trim": rules.recorder.trim,
        "recorder.uncalibrated": rules.recorder.uncalibrated,
        "st.resting_mv": rules.st.resting_mv,
    }
    for key, leads in named.items():
        for lead in leads:
            if ecg and lead not in ecg.leads:
                raise InputError(f"{key}: there is no lead {lead!r}; the leads are {', '.join(ecg.leads)}")
