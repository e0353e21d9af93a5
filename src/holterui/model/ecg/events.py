"""Rhythm events."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from holterui.model.arrays import Bools, Floats, Ints, as_indices
from holterui.model.ecg.kinds import Kind
from holterui.model.spans import Spans

_NO_TEXT = np.array("", object)


@dataclass(frozen=True, eq=False)
class EventList:
    """The events of one kind, as columns in order of time. A single beat starts and ends at once."""

    start_s: Floats
    end_s: Floats
    beats: Ints
    rate_bpm: Floats  # NaN where it has none
    certain: Bools  # or else only possible
    critical: Bools
    accepted: Bools  # by the reviewer
    text: NDArray[np.object_]  # a detail, such as "2:1" or a pause's cause; or the reviewer's words

    @classmethod
    def of(cls, start_s: Floats, end_s: Floats, beats: Ints, rate_bpm: Floats) -> EventList:
        """Certain ones, not yet judged."""
        no = np.zeros(len(start_s), bool)
        return cls(start_s, end_s, beats, rate_bpm, ~no, no, no, np.broadcast_to(_NO_TEXT, len(no)))

    @classmethod
    def over(cls, start_s: Floats, end_s: Floats) -> EventList:
        """Events that are not made of beats."""
        return cls.of(start_s, end_s, np.zeros(len(start_s), np.int64), np.full(len(start_s), np.nan))

    def __len__(self) -> int:
        return len(self.start_s)

    def select(self, keep: Bools | Ints | slice) -> EventList:
        at = as_indices(keep)
        return EventList(*(column[at] for column in vars(self).values()))

    def joined(self, other: EventList) -> EventList:
        columns = zip(vars(self).values(), vars(other).values(), strict=True)
        both = EventList(*map(np.concatenate, columns))
        return both.select(np.argsort(both.start_s, kind="stable"))

    def worst_first(self, kind: Kind) -> Ints:
        rate_bpm = np.nan_to_num(self.rate_bpm)
        is_ectopic = kind.group in ("ventricular", "atrial") and not kind.is_lasting and self.beats.any()
        keys = {
            "longest": (-rate_bpm, -self.beats if is_ectopic else -self.length_s),
            "fastest": (-rate_bpm,),
            "slowest": (rate_bpm,),
        }
        return np.lexsort(keys[kind.worst])

    def most_telling(self, kind: Kind) -> int:
        """The worst, of the critical ones if there are any."""
        order = self.worst_first(kind)
        return int(order[self.critical[order].argmax()])

    def fastest(self) -> int:
        return int(np.nan_to_num(self.rate_bpm).argmax())

    @property
    def length_s(self) -> Floats:
        return self.end_s - self.start_s

    @property
    def spans(self) -> Spans:
        return Spans.between(self.start_s, self.end_s)


# By the key of their kind; every kind is present.
Events = Mapping[str, EventList]
