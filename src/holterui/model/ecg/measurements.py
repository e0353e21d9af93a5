"""What the one pass over the signal keeps. Every field is an array, stored as it is in the study file."""

from dataclasses import dataclass, field
from typing import Protocol

import numpy as np

from holterui.model.arrays import Floats, Ints

WINDOW_STEP_MS = 8
# The times of a beat window's points, from the beat's fiducial point.
WINDOW_MS = np.arange(-320, 441, WINDOW_STEP_MS)
WINDOW_CENTRE = int(np.flatnonzero(WINDOW_MS == 0)[0])


@dataclass(frozen=True, eq=False)
class Detections:
    """The QRS complexes that were found, in order of time, and the signal's quality."""

    position: Floats  # the fiducial point, at the main deflection: float64 samples at the recording's rate
    certainty: Floats  # 0 to 1: that this is a QRS complex at all
    noise_pct: Floats  # beats × leads, as a share of the QRS size; inf where the lead is off
    spike_score: Floats  # 0 to 1: that a pacemaker spike starts this QRS complex
    second_noise_pct: Floats  # seconds × leads; inf in a gap, and 10,000 where the lead is flat
    second_vf_score: Floats  # 0 to 1 for each second: ventricular flutter or fibrillation
    spike_position: Floats  # every candidate pacemaker spike, in samples
    # Rows of start and end: calibration signals, which are gaps to the pass. Older passes looked for none.
    calibration_s: Floats = field(default_factory=lambda: np.empty((0, 2)))


@dataclass(frozen=True, eq=False)
class BeatWindows:
    """The signal around each detection, at the times `WINDOW_MS`.

    It is low-passed only as far as that spacing needs, and not high-passed: adding `offset_mv` gives
    the recorded level.
    """

    uv: Ints  # int16, beats × leads × points; 0 where the lead is off
    offset_mv: Floats  # beats × leads: the constant that was taken off to fit 16 bits

    def take(self, rows: Ints) -> "BeatWindows":
        return BeatWindows(self.uv[rows], self.offset_mv[rows])


class WindowSource(Protocol):
    """`BeatWindows`, or a study's, of which only those that are asked for need be read."""

    def take(self, rows: Ints) -> BeatWindows:
        """A copy of the windows of these detections."""


@dataclass(frozen=True, eq=False)
class Classification:
    """The automatic reading of each detection, and the tree of classes of morphology."""

    code: Ints  # uint8 Label; S is given as if there were no AF
    confidence: Floats  # 0 to 1: that the label is right
    fine_class: Ints
    oddness: Floats  # how unlike its fine class the beat is; about 1 is ordinary
    prematurity_pct: Floats  # how much earlier than the prevailing rhythm it came; negative is later
    pq_ms: Floats  # NaN where no P wave counts
    p_score: Floats  # 0 to 1: how like this patient's usual P wave the stretch before it is; NaN in noise
    class_uv: Ints  # fine classes × leads × points: each one's template, without its baseline
    class_width_ms: Floats  # each fine class's QRS width
    class_tree: Ints  # levels × fine classes: the class that each belongs to, from fine to coarse
    main_class: Ints  # for each fine class, the family of morphologies that it belongs to
