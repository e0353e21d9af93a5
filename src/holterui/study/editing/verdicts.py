"""What accepting, rejecting or relabelling an event means for each kind."""

import numpy as np

from holterui.ecg.rhythm.episodes import BEAT_MARGIN_S
from holterui.ecg.rhythm.rates import RateAt
from holterui.model.arrays import Ints
from holterui.model.ecg.kinds import (
    EVENT_KINDS,
    RUNS,
    Kind,
)
from holterui.model.ecg.labels import Label, has_label
from holterui.model.errors import InputError
from holterui.model.spans import INSTANT_S
from holterui.study.editing import ecg_editing
from holterui.study.edits.base import Edit
from holterui.study.edits.rhythm import JudgeEvent, MarkAf, MarkNoise, RejectRate
from holterui.study.edits.st import JudgeStEpisode, JudgeStEpisodes
from holterui.study.graph import Results
from holterui.study.stages.labelling.beats import beats
from holterui.study.stages.rhythm.all_events import events
from holterui.study.stages.signal.recorder import ecg_facts
from holterui.study.stages.st import StEvent

_WITHOUT_BEATS = ("pause", "dropped_beat", "unclear", "no_capture", "vf")


def judge_event(results: Results, kind: str, at: int, accept: bool) -> Edit:
    found = results[events][kind]
    start_s, end_s = float(found.start_s[at]), float(found.end_s[at])
    if kind == "unclear":
        # A fault is noise; a true asystole, once analysed, is a pause.
        return MarkNoise(start_s, end_s, on=not accept)
    if kind == "af":
        return MarkAf(start_s, end_s, accept)
    return JudgeEvent(kind, start_s, max(end_s, start_s + INSTANT_S), accept)


def judge_st_event(results: Results, event: StEvent, accept: bool) -> Edit:
    leads = results[ecg_facts].leads
    return JudgeStEpisodes(
        tuple(JudgeStEpisode(leads[each.lead], each.start_s, each.end_s, accept) for each in event.episodes)
    )


def has_beats(kind: str) -> bool:
    return kind not in _WITHOUT_BEATS


def event_beats(results: Results, kind: str, at: int) -> Ints:
    """The beats that make the event: of a bigeminy, say, only the ectopic ones."""
    if not has_beats(kind):
        title = EVENT_KINDS[kind].title
        raise InputError(
            f"{title} has no beats to label. Reject it, or insert a missed beat on the ECG screen"
        )
    found, labelled = results[events][kind], results[beats]
    within = labelled.between(found.start_s[at], found.end_s[at] + INSTANT_S)
    code, members = labelled.code[within], np.arange(within.start, within.stop)
    if EVENT_KINDS[kind].is_lasting:
        return members[~has_label(code, Label.ARTEFACT)]
    label = Label.V if EVENT_KINDS[kind].group == "ventricular" else Label.S
    return members[has_label(code, label)]


def reject_rate(extreme: RateAt) -> Edit:
    half_s = extreme.length_s / 2 - INSTANT_S
    return RejectRate(extreme.time_s - half_s, extreme.time_s + half_s)


def episode_span(results: Results, kind: Kind, at: int) -> tuple[float, float]:
    """It holds the beats at the ends of a run, and not those at the ends of a pause."""
    found = results[events][kind.key]
    is_of_beats = kind.rhythm is not None and kind.rhythm.key in (*RUNS, "paced")
    margin_s = BEAT_MARGIN_S if is_of_beats else -BEAT_MARGIN_S if kind.key == "pause" else 0
    return float(found.start_s[at] - margin_s), float(found.end_s[at] + margin_s)


def resize_episode(results: Results, kind: Kind, at: int, span: tuple[float, float], on: bool) -> Edit:
    """Add a span to an episode, or take it out, which leaves sinus rhythm."""
    assert kind.rhythm
    if kind.key == "af":
        return ecg_editing.mark_af(results, *span, on)
    if not on:
        return ecg_editing.name_rhythm(results, *span, "sinus")
    found, whole = results[events][kind.key], episode_span(results, kind, at)
    # A run's detail follows from its length, and a pause's from what lies around it.
    text = found.text[at] if kind.is_lasting else ""
    start_s, end_s = min(*span, *whole), max(*span, *whole)
    is_chosen = kind.key == "other" and bool(found.critical[at])
    return ecg_editing.name_rhythm(results, start_s, end_s, kind.rhythm.key, text, is_chosen)
