"""What accepting, rejecting or relabelling an event means for each kind."""

import numpy as np

from holterui.model.arrays import Ints
from holterui.model.errors import InputError
from holterui.model.kinds import EVENT_KINDS
from holterui.model.labels import Label, has_label
from holterui.model.spans import INSTANT_S
from holterui.study.edits.base import Edit
from holterui.study.edits.rhythm import JudgeEvent, MarkAf, MarkNoise
from holterui.study.edits.st import JudgeStEpisode, JudgeStEpisodes
from holterui.study.graph import Results
from holterui.study.stages.beats import beats
from holterui.study.stages.events import events
from holterui.study.stages.recorder import ecg_facts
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


def event_beats(results: Results, kind: str, at: int) -> Ints:
    """The beats that make the event: of a bigeminy, say, only the ectopic ones."""
    if kind in _WITHOUT_BEATS:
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
