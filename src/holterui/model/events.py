"""Rhythm events."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

import numpy as np

from holterui.model.arrays import Bools, Floats, Ints
from holterui.model.spans import Spans

EventGroup = Literal["ventricular", "atrial", "slow", "pacing", "signal"]


@dataclass(frozen=True)
class EventKind:
    key: str  # as in the summary
    title: str
    group: EventGroup
    worst: Literal["longest", "fastest", "slowest"]
    critical: bool = False  # a physician must hear of even one
    arrhythmia: bool = False  # weighty enough to explain a symptom


EVENT_KINDS: Mapping[str, EventKind] = {
    kind.key: kind
    for kind in (
        EventKind("vf", "V flutter or VF", "ventricular", "longest", critical=True, arrhythmia=True),
        EventKind("vt", "VT", "ventricular", "longest", critical=True, arrhythmia=True),
        EventKind("v_run", "Slow V run", "ventricular", "longest", arrhythmia=True),
        EventKind("v_couplet", "V couplet", "ventricular", "fastest"),
        EventKind("r_on_t", "R-on-T", "ventricular", "fastest"),
        EventKind("v_bigeminy", "V bigeminy", "ventricular", "longest"),
        EventKind("v_trigeminy", "V trigeminy", "ventricular", "longest"),
        EventKind("v_single", "V single", "ventricular", "fastest"),
        EventKind("svt", "SVT", "atrial", "longest", arrhythmia=True),
        EventKind("s_run", "Slow S run", "atrial", "longest", arrhythmia=True),
        EventKind("s_couplet", "S couplet", "atrial", "fastest"),
        EventKind("s_bigeminy", "S bigeminy", "atrial", "longest"),
        EventKind("s_trigeminy", "S trigeminy", "atrial", "longest"),
        EventKind("s_single", "S single", "atrial", "fastest"),
        EventKind("tachycardia", "Tachycardia", "atrial", "fastest", arrhythmia=True),
        EventKind("pause", "Pause", "slow", "longest", critical=True, arrhythmia=True),
        EventKind("dropped_beat", "Dropped beat", "slow", "longest"),
        EventKind("bradycardia", "Bradycardia", "slow", "slowest", arrhythmia=True),
        EventKind("no_capture", "No capture", "pacing", "longest", critical=True),
        EventKind("paced", "Paced rhythm", "pacing", "longest"),
        EventKind("unclear", "Asystole or fault?", "signal", "longest", critical=True),
    )
}


@dataclass(frozen=True, eq=False)
class EventList:
    """The events of one kind, as columns in order of time. A single beat starts and ends at once."""

    start_s: Floats
    end_s: Floats
    beats: Ints
    rate_bpm: Floats  # NaN where it has none

    @classmethod
    def over(cls, start_s: Floats, end_s: Floats) -> EventList:
        """Events that are not made of beats."""
        return cls(start_s, end_s, np.zeros(len(start_s), np.int64), np.full(len(start_s), np.nan))

    def __len__(self) -> int:
        return len(self.start_s)

    def select(self, keep: Bools | Ints | slice) -> EventList:
        # Indices are several times faster than a mask that has no long runs.
        at = np.flatnonzero(keep) if isinstance(keep, np.ndarray) and keep.dtype == bool else keep
        return EventList(self.start_s[at], self.end_s[at], self.beats[at], self.rate_bpm[at])

    def joined(self, other: EventList) -> EventList:
        columns = zip(vars(self).values(), vars(other).values(), strict=True)
        both = EventList(*map(np.concatenate, columns))
        return both.select(np.argsort(both.start_s, kind="stable"))

    def worst_first(self, kind: EventKind) -> Ints:
        rate_bpm = np.nan_to_num(self.rate_bpm)
        is_ectopic = kind.group in ("ventricular", "atrial") and self.beats.any()
        keys = {
            "longest": (-rate_bpm, -self.beats if is_ectopic else -self.length_s),
            "fastest": (-rate_bpm,),
            "slowest": (rate_bpm,),
        }
        return np.lexsort(keys[kind.worst])

    @property
    def length_s(self) -> Floats:
        return self.end_s - self.start_s

    @property
    def spans(self) -> Spans:
        return Spans.between(self.start_s, self.end_s)


# By the key of their kind; every kind is present.
Events = Mapping[str, EventList]
