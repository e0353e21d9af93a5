"""What the search for waves keeps, and the waves after the reviewer's edits."""

from __future__ import annotations

from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from holterui.model.arrays import Bools, Floats, Ints
from holterui.model.ecg.measurements import WINDOW_STEP_MS

# The times of an averaged beat's points, from the beat's fiducial point.
AVERAGE_MS = np.arange(-480, 800, WINDOW_STEP_MS)
# In place of the number of an averaged beat, or of the beat that a P wave leads to.
NONE = -1
# A stored probability of 1.
CERTAIN = 255
# The score from which a P wave is shown. A fainter one only helps to judge block.
SURE_P = 0.5


class Fiducial(IntEnum):
    """The fiducial points of a beat's waves, as the columns in which they are stored."""

    P_ONSET = 0
    P_PEAK = 1
    P_END = 2
    QRS_ONSET = 3
    QRS_END = 4
    T_PEAK = 5
    T_END = 6


class Reading(IntEnum):
    """The rhythms that the atrial network tells apart, as the columns in which their odds are stored."""

    SINUS = 0
    ATRIAL = 1
    JUNCTIONAL = 2
    SVT = 3
    AF = 4
    FLUTTER = 5
    WENCKEBACH = 6
    AV_BLOCK_2 = 7
    AV_BLOCK_3 = 8
    IDIOVENTRICULAR = 9
    VT = 10
    NOISE = 11


class RhythmFamily(IntEnum):
    """Readings that are told apart later, by rate, by rule or over a longer time. The codes are stored."""

    SINUS = 0
    ECTOPIC_ATRIAL = 1
    JUNCTIONAL = 2
    AF_OR_FLUTTER = 3
    AV_BLOCK = 4
    VENTRICULAR = 5


FAMILIES = {
    RhythmFamily.SINUS: [Reading.SINUS],
    RhythmFamily.ECTOPIC_ATRIAL: [Reading.ATRIAL, Reading.SVT],
    RhythmFamily.JUNCTIONAL: [Reading.JUNCTIONAL],
    RhythmFamily.AF_OR_FLUTTER: [Reading.AF, Reading.FLUTTER],
    RhythmFamily.AV_BLOCK: [Reading.WENCKEBACH, Reading.AV_BLOCK_2, Reading.AV_BLOCK_3],
    RhythmFamily.VENTRICULAR: [Reading.IDIOVENTRICULAR, Reading.VT],
}


@dataclass(frozen=True, eq=False)
class AtrialActivity:
    """Stored as it is in the study file."""

    p_position: Floats  # float64 samples at the recording's rate: the peak of each P wave, in order
    p_score: Floats  # 0 to 1: that it is one
    reading: Ints  # uint8, detections × readings, out of `CERTAIN`; all 0 in steady sinus rhythm not searched
    family: Ints  # uint8, for each detection: the RhythmFamily that best explains it and its neighbours

    @classmethod
    def none(cls) -> AtrialActivity:
        codes = np.empty((0, len(Reading)), np.uint8)
        return cls(np.empty(0), np.empty(0, np.float32), codes, codes[:, 0])


@dataclass(frozen=True, eq=False)
class Averages:
    """Averaged beats of the usual morphology, in order of time. Stored as it is in the study file."""

    start_s: Floats
    end_s: Floats
    beats: Ints  # how many went into each
    rr_ms: Floats  # their median interval
    lead: Ints  # the leads of `uv`
    uv: Ints  # int16, averages × leads × points at `AVERAGE_MS`
    point_ms: Floats  # averages × `Fiducial`, on the scale of `AVERAGE_MS`; NaN for a P wave not in step
    spread_ms: Floats  # averages × `Fiducial`: how uncertain each is
    t_uv: Floats  # the height of the T wave in the lead that shows it best
    t_noise_uv: Floats  # the noise that is left there
    of_beat: Ints  # for each detection, the nearest average of its morphology, or `NONE`
    class_qrs_ms: Floats  # fine classes × QRS onset and end, for the beats with no average; NaN if rare

    @classmethod
    def none(cls) -> Averages:
        values, numbers, points = np.empty(0), np.empty(0, np.int32), np.empty((0, len(Fiducial)))
        uv = np.empty((0, 0, len(AVERAGE_MS)), np.int16)
        return cls(
            values,
            values,
            numbers,
            values,
            numbers,
            uv,
            points,
            points,
            values,
            values,
            numbers,
            np.empty((0, 2)),
        )


@dataclass(frozen=True, eq=False)
class PWaves:
    """In order of time."""

    peak_s: Floats
    score: Floats  # 0 to 1; 1 where the reviewer placed it
    edited: Bools

    def __len__(self) -> int:
        return len(self.peak_s)

    def select(self, keep: Bools) -> PWaves:
        return self if keep.all() else PWaves(self.peak_s[keep], self.score[keep], self.edited[keep])

    def between(self, start_s: float, end_s: float) -> slice:
        first, after = np.searchsorted(self.peak_s, [start_s, end_s])
        return slice(int(first), int(after))
