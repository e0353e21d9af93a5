"""Where the beats are, once the reviewer has inserted, moved and deleted some."""

from dataclasses import dataclass, field

import numpy as np

from holterui.model.arrays import Floats, Ints
from holterui.model.beats import UNMEASURED
from holterui.model.measurements import Detections
from holterui.study.edits.base import Edit
from holterui.study.edits.beats import ConfirmBeats, DeleteBeats, PlaceBeat, Regroup, Relabel
from holterui.study.facts import EcgFacts
from holterui.study.graph import Stage, stage, use
from holterui.study.stages.measurements import detections
from holterui.study.stages.recorder import ecg_facts
from holterui.study.stages.roots import edits_of

# An edit finds its beat within this, even after a new signal pass has moved it a little.
SAME_BEAT_S = 0.1
_placing_edits: Stage[tuple[PlaceBeat | DeleteBeats, ...]] = edits_of(PlaceBeat, DeleteBeats)


def nearest_beats(beats: Ints, samples: Ints, reach: float) -> Ints:
    """For each sample, the index of the nearest beat within `reach` samples, or -1."""
    if not len(beats):
        return np.full(len(samples), -1)
    found = np.searchsorted(beats[:-1], samples)
    # Nearly all hit a beat exactly.
    misses = np.flatnonzero(beats[found] != samples)
    missed, after = samples[misses], found[misses]
    before = np.maximum(after - 1, 0)
    nearest = np.where(missed - beats[before] < beats[after] - missed, before, after)
    found[misses] = np.where(np.abs(beats[nearest] - missed) <= reach, nearest, -1)
    return found


@dataclass(frozen=True, eq=False)
class Placed:
    sample: Ints
    time_s: Floats
    row: Ints
    reach: float
    _named: dict[Edit, Ints] = field(default_factory=dict)

    def named_by(self, edit: Relabel | Regroup | ConfirmBeats | PlaceBeat) -> Ints:
        """The beats that an edit names. Remembered, since every new edit replays the earlier ones."""
        if edit not in self._named:
            found = nearest_beats(self.sample, edit.samples, self.reach)
            self._named[edit] = found[found >= 0]
        return self._named[edit]


@stage
def placed(
    ecg: EcgFacts = use(ecg_facts),
    found: Detections = use(detections),
    changes: tuple[PlaceBeat | DeleteBeats, ...] = use(_placing_edits),
) -> Placed:
    reach = SAME_BEAT_S * ecg.sampling_hz
    sample = np.clip(np.rint(found.position), 0, ecg.length - 1).astype(np.int64)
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
    gone = nearest_beats(sample, np.r_[np.array(removed, np.int64), added], reach)
    row = np.delete(np.arange(len(sample), dtype=np.int32), gone[gone >= 0])
    sample, position = sample[row], found.position[row]
    where = np.searchsorted(sample, added)
    return Placed(
        np.insert(sample, where, added),
        np.insert(position, where, added) / ecg.sampling_hz,
        np.insert(row, where, UNMEASURED),
        reach,
    )


def _taken_away(edit: PlaceBeat | DeleteBeats) -> list[int]:
    if isinstance(edit, PlaceBeat):
        return [] if edit.moved_from is None else [edit.moved_from]
    return [*edit.samples.tolist()]
