"""How much of the ECG each rhythm and each ventricular morphology fills, and the episodes by time."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from holterui.model.arrays import Bools, Ints
from holterui.model.ecg.events import EventList, Events
from holterui.model.ecg.kinds import EPISODE_KINDS, RHYTHMS, Kind, Rhythm
from holterui.model.ecg.labels import Label
from holterui.model.ecg.rhythms import Rhythms
from holterui.model.spans import Spans
from holterui.study.graph import Results, stage, use
from holterui.study.stages.labelling.beats import beat_total
from holterui.study.stages.labelling.classes import UNSORTED, Classes, classes
from holterui.study.stages.rhythm.events import rhythm_events
from holterui.study.stages.rhythm.naming import named_rhythms
from holterui.study.stages.rhythm.rhythms import rhythms
from holterui.study.stages.rhythm.underlying import burden_pct
from holterui.study.stages.signal.noise import analysed

_KINDS = tuple(EPISODE_KINDS.values())
# A smaller main class is as often noise on a known morphology as a focus of its own.
_LEAST_MAIN_BEATS, _LEAST_MAIN_SHARE = 3, 0.02


@dataclass(frozen=True)
class Burden:
    rhythm: Rhythm
    certain: bool
    critical: bool
    spans: Spans
    episodes: int | None  # None for sinus rhythm and unreadable time
    pct: float | None  # of the analysed time; None for a possible rhythm and for unreadable time


@dataclass(frozen=True, eq=False)
class Episodes:
    """Events of several kinds, in order of their start."""

    spans: Spans  # these may touch or overlap
    kind: Ints
    at: Ints  # among the events of its kind

    def __len__(self) -> int:
        return len(self.at)

    def __getitem__(self, index: int) -> tuple[Kind, int]:
        return _KINDS[int(self.kind[index])], int(self.at[index])


@dataclass(frozen=True)
class Morphology:
    """The ventricular beats of one main class."""

    main_class: int
    count: int
    burden_pct: float  # of all beats
    is_main: bool  # sorted by morphology, and common enough to be named


@stage
def v_morphologies(grouped: Classes = use(classes), total: int = use(beat_total)) -> tuple[Morphology, ...]:
    """The commonest first. Every V beat is in one."""
    is_v = (grouped.code == Label.V) & (grouped.count > 0)
    mains, place = np.unique(grouped.main[is_v], return_inverse=True)
    counts = np.bincount(place, grouped.count[is_v]).astype(int).tolist()
    least = max(_LEAST_MAIN_BEATS, _LEAST_MAIN_SHARE * sum(counts))
    found = (
        Morphology(main, count, 100 * count / total, main != UNSORTED and count >= least)
        for main, count in zip(mains.tolist(), counts, strict=True)
    )
    return tuple(sorted(found, key=lambda each: -each.count))


@stage
def burdens(
    line: Rhythms = use(rhythms), found: Events = use(rhythm_events), clean: Spans = use(analysed)
) -> tuple[Burden, ...]:
    """Of the rhythms that occur. A lasting one includes the runs and pauses within it."""

    def of(rhythm: Rhythm) -> Iterator[Burden]:
        kind = EPISODE_KINDS.get(rhythm.key)
        if kind is None:
            spans = line.only(rhythm.key).spans
            yield Burden(
                rhythm, True, False, spans, None, burden_pct(spans, clean) if rhythm.key == "sinus" else None
            )
        elif kind.key == "paced":
            spans = line.only(rhythm.key).spans
            yield Burden(rhythm, True, False, spans, len(spans), burden_pct(spans, clean))
        else:
            every = found[kind.key].select(_are_episodes(kind, found[kind.key]))
            every = every.joined(found["unclear"]) if kind.key == "pause" else every
            for certain in (True, False):
                own = every.select(every.certain == certain)
                pct = burden_pct(own.spans, clean) if certain and len(own) else None
                yield Burden(rhythm, certain, bool(own.critical.any()), own.spans, len(own), pct)

    return tuple(burden for rhythm in RHYTHMS.values() for burden in of(rhythm) if len(burden.spans))


def _are_episodes(kind: Kind, found: EventList) -> Bools:
    """A shorter pause, or a paced beat or two, does not change the rhythm."""
    if kind.key == "pause":
        return found.critical
    return found.beats > 2 if kind.key == "paced" else np.ones(len(found), bool)


@stage
def main_episodes(found: Events = use(rhythm_events), named: Rhythms = use(named_rhythms)) -> Episodes:
    """Those of the lasting arrhythmias and of VF, and whatever else the reviewer named."""

    def is_listed(key: str, kind: Kind) -> Bools:
        own = found[kind.key]
        is_main = bool(kind.is_urgent or (kind.is_lasting and kind.severity))
        return named.only(key).spans.overlaps(own.start_s, own.end_s) | is_main

    return _episodes(found, [is_listed(key, kind) for key, kind in EPISODE_KINDS.items()])


def episodes_of(results: Results, rhythm: str) -> Episodes:
    found = results[rhythm_events]
    return _episodes(
        found, [_are_episodes(kind, found[kind.key]) & (key == rhythm) for key, kind in EPISODE_KINDS.items()]
    )


def _episodes(found: Events, is_listed: list[Bools]) -> Episodes:
    at = [np.flatnonzero(each) for each in is_listed]
    start_s, end_s = np.hstack(
        [[found[k.key].start_s[own], found[k.key].end_s[own]] for k, own in zip(_KINDS, at, strict=True)]
    )
    order = np.argsort(start_s, kind="stable")
    kind = np.repeat(np.arange(len(at)), [len(each) for each in at])
    return Episodes(Spans(start_s[order], end_s[order]), kind[order], np.concatenate(at)[order])
