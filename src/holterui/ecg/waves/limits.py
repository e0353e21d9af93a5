"""The onset, peak and end of every single wave, carried over from the averaged beats."""

from dataclasses import dataclass

import numpy as np

from holterui.model.arrays import Bools, Floats, Ints
from holterui.model.ecg.beats import Intervals, per_beat
from holterui.model.ecg.labels import Label, has_label, is_conducted
from holterui.model.ecg.waves import NONE, Averages, Fiducial, PWaves

# From the peak of a P wave to the beat that it leads to.
CONDUCTION_S = (0.05, 0.6)


@dataclass(frozen=True, eq=False)
class Limits:
    """Waves of one kind, in order of time. What is not known is NaN."""

    onset_s: Floats
    peak_s: Floats
    end_s: Floats


@dataclass(frozen=True, eq=False)
class WaveLimits:
    p: Limits  # one for each P wave
    qrs: Limits  # one for each true beat; its peak is the beat's fiducial point
    t: Limits  # of the conducted beats of the usual morphologies, where it can be measured


def next_beats(p_s: Floats, beats: Intervals) -> Ints:
    """For each P wave, the conducted beat that follows it in time with no other between, or `NONE`."""
    beat = np.searchsorted(beats.time_s, p_s + CONDUCTION_S[0])
    can_follow = np.append(is_conducted(beats.code) | has_label(beats.code, Label.F), False)[beat]
    in_time = np.append(beats.time_s, np.inf)[beat] - p_s <= CONDUCTION_S[1]
    return np.where(can_follow & in_time & (np.diff(beat, append=-1) != 0), beat, NONE)


def wave_limits(
    p_waves: PWaves,
    is_conducted_p: Bools,
    beats: Intervals,
    fine_class: Ints,
    averages: Averages,
    point_ms: Floats,
) -> WaveLimits:
    """`point_ms` are the measured points of `averages`."""
    point_s = np.vstack([point_ms / 1000, np.full(len(Fiducial), np.nan)])
    average = np.where(is_conducted(beats.code), per_beat(averages.of_beat, beats.row, NONE), NONE)
    class_s = np.vstack([averages.class_qrs_ms / 1000, np.full(2, np.nan)])
    class_s = class_s.take(per_beat(fine_class, beats.row, len(class_s)), axis=0, mode="clip")
    own_s = point_s[average]
    qrs_s = np.where((average == NONE)[:, None], class_s, own_s[:, [Fiducial.QRS_ONSET, Fiducial.QRS_END]])
    # Under the next beat, a T wave's end is not seen.
    has_t = np.flatnonzero(own_s[:, Fiducial.T_END] < np.diff(beats.time_s, append=np.inf))
    t_s = beats.time_s[has_t, None] + own_s[has_t, Fiducial.T_PEAK :]

    beat = np.where(is_conducted_p, next_beats(p_waves.peak_s, beats), NONE)
    nearest = np.searchsorted((averages.end_s[:-1] + averages.start_s[1:]) / 2, p_waves.peak_s)
    of_beat = np.append(average, NONE)[beat]
    p_s = point_s[np.where(of_beat == NONE, nearest, of_beat), : Fiducial.QRS_ONSET]
    p_s += p_waves.peak_s[:, None] - p_s[:, Fiducial.P_PEAK, None]
    # An ectopic P wave has a morphology of its own.
    p_s[np.append(has_label(beats.code, Label.S), False)[beat]] = np.nan
    qrs_onset_s, qrs_end_s = beats.time_s + qrs_s.T
    t_peak_s, t_end_s = t_s.T
    return WaveLimits(
        Limits(p_s[:, Fiducial.P_ONSET], p_waves.peak_s, p_s[:, Fiducial.P_END]),
        Limits(qrs_onset_s, beats.time_s, qrs_end_s),
        Limits(np.full(len(t_s), np.nan), t_peak_s, t_end_s),
    )
