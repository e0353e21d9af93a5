"""Where the beats are, once the reviewer has inserted, moved and deleted some."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from holterui.model.arrays import Bools, Floats, Ints
from holterui.model.ecg.beats import UNMEASURED
from holterui.model.ecg.measurements import Detections
from holterui.study.edits.base import Edit
from holterui.study.edits.beats import ConfirmBeats, DeleteBeats, PlaceBeat, Regroup, Relabel
from holterui.study.facts import EcgFacts
from holterui.study.graph import Stage, stage, use
from holterui.study.stages.roots import edits_of
from holterui.study.stages.signal.measurements import detections
from holterui.study.stages.signal.recorder import ecg_facts

_BeatEdit = Relabel | Regroup | ConfirmBeats | PlaceBeat
# An edit finds its beat within this, even after a new signal pass has moved it a little.
SAME_BEAT_S = 0.1
# An edit of this many beats is looked up among the detections once, and not again after each deletion.
_MANY_BEATS = 1000
_SEARCHED_AT_ONCE = 32768
_placing_edits: Stage[tuple[PlaceBeat | DeleteBeats, ...]] = edits_of(PlaceBeat, DeleteBeats)


def nearest_beats(beats: Ints, samples: Ints, reach: float) -> Ints:
    """For each sample, the index of the nearest beat within `reach` samples, or -1."""
    if not len(beats):
        return np.full(len(samples), -1)
    found = _places(beats, samples)
    # Nearly all hit a beat exactly.
    misses = np.flatnonzero(beats[found] != samples)
    missed, after = samples[misses], found[misses]
    before = np.maximum(after - 1, 0)
    nearest = np.where(missed - beats[before] < beats[after] - missed, before, after)
    found[misses] = np.where(np.abs(beats[nearest] - missed) <= reach, nearest, -1)
    return found


def _places(beats: Ints, samples: Ints) -> Ints:
    """`searchsorted`, but never beyond the last beat."""
    if len(samples) < max(len(beats) / 4, _SEARCHED_AT_ONCE):
        return np.searchsorted(beats[:-1], samples)
    found = np.empty(len(samples), np.intp)
    for at in range(0, len(samples), _SEARCHED_AT_ONCE):
        some = samples[at : at + _SEARCHED_AT_ONCE]
        first, last = np.searchsorted(beats[:-1], [some.min(), some.max()])
        # Unlike `searchsorted`, this starts each search where the last one ended.
        places = np.interp(some, beats[first : last + 1], np.arange(first, last + 1.0))
        found[at : at + _SEARCHED_AT_ONCE] = np.ceil(places, out=places)
    return found


@dataclass(frozen=True, eq=False)
class _Detected:
    """The beats before any is inserted or deleted."""

    sample: Ints
    time_s: Floats
    row: Ints
    _hits: dict[Edit, Ints] = field(default_factory=dict)

    def hit_by(self, edit: _BeatEdit) -> Ints:
        """For each of its samples, the row of the beat at that very sample, or -1."""
        if edit not in self._hits:
            self._hits[edit] = nearest_beats(self.sample, edit.samples, 0)
        return self._hits[edit]


@dataclass(frozen=True, eq=False)
class Placed:
    sample: Ints
    time_s: Floats
    row: Ints
    reach: float
    _detected: _Detected
    _is_kept: Bools  # for each detection
    _inserted_at: Ints  # among those that are kept
    _named: dict[Edit, Ints] = field(default_factory=dict)

    def per_beat(self, column: NDArray[Any], unmeasured: float) -> NDArray[Any]:
        """A column of the measurements for these beats. It may be that very array."""
        return _spliced(column, self._is_kept, self._inserted_at, unmeasured)

    def named_by(self, edit: _BeatEdit) -> Ints:
        """The beats that an edit names. Remembered, since every new edit replays the earlier ones."""
        if edit not in self._named:
            if len(edit.samples) < _MANY_BEATS:
                found = nearest_beats(self.sample, edit.samples, self.reach)
            else:
                found = self._beat_of_row.take(self._detected.hit_by(edit))
                misses = np.flatnonzero(found < 0)
                found[misses] = nearest_beats(self.sample, edit.samples[misses], self.reach)
            self._named[edit] = found if found.min(initial=0) >= 0 else found[found >= 0]
        return self._named[edit]

    def made_from(self, edit: _BeatEdit, chosen: Ints) -> None:
        """Spares the search for the beats of an edit whose samples were taken from these very beats."""
        self._named[edit], self._detected._hits[edit] = chosen, self.row[chosen]

    @cached_property
    def _beat_of_row(self) -> Ints:
        """-1 for a detection that is gone, and for the row -1."""
        beat = np.full(len(self._is_kept) + 1, -1, np.int32)
        beat[:-1][self._is_kept] = np.arange(len(self.row), dtype=np.int32)[self.row != UNMEASURED]
        return beat


@stage
def _detected(ecg: EcgFacts = use(ecg_facts), found: Detections = use(detections)) -> _Detected:
    sample = np.rint(found.position).astype(np.int64)
    sample.clip(0, ecg.length - 1, out=sample)
    return _Detected(sample, found.position / ecg.sampling_hz, np.arange(len(sample), dtype=np.int32))


@stage
def placed(
    ecg: EcgFacts = use(ecg_facts),
    found: _Detected = use(_detected),
    changes: tuple[PlaceBeat | DeleteBeats, ...] = use(_placing_edits),
) -> Placed:
    reach = SAME_BEAT_S * ecg.sampling_hz
    inserted: set[int] = set()
    removed: list[int] = []
    for edit in changes:
        for at in _taken_away(edit):
            if at in inserted:
                inserted.remove(at)
            else:
                removed.append(at)
        if isinstance(edit, PlaceBeat):
            inserted.add(edit.sample)
    added = np.array(sorted(inserted), np.int64)
    # A placed beat also replaces whatever a later pass detects in its place.
    gone = nearest_beats(found.sample, np.r_[np.array(removed, np.int64), added], reach)
    gone, is_kept = np.unique(gone[gone >= 0]), np.ones(len(found.row), bool)
    is_kept[gone] = False
    where = np.searchsorted(found.sample, added)
    where -= np.searchsorted(gone, where)
    return Placed(
        _spliced(found.sample, is_kept, where, added),
        _spliced(found.time_s, is_kept, where, added / ecg.sampling_hz),
        _spliced(found.row, is_kept, where, UNMEASURED),
        reach,
        found,
        is_kept,
        where,
    )


def _spliced(column: NDArray[Any], is_kept: Bools, at: Ints, values: ArrayLike) -> NDArray[Any]:
    kept = column if is_kept.all() else column[is_kept]
    return np.insert(kept, at, values) if len(at) else kept


def _taken_away(edit: PlaceBeat | DeleteBeats) -> list[int]:
    if isinstance(edit, PlaceBeat):
        return [] if edit.moved_from is None else [edit.moved_from]
    return [*edit.samples.tolist()]
