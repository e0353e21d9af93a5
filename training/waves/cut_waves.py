"""Real P waves and QRS-T complexes, cut out so that they can be played to any timing."""

from dataclasses import dataclass, replace

import numpy as np

from holterui.ecg.detection.resample import WORKING_HZ
from holterui.ecg.waves.averages import averaged, long_windows
from holterui.ecg.waves.delineation import Delineation
from holterui.model.arrays import Floats, Ints
from holterui.model.ecg.labels import Label, has_label
from holterui.model.ecg.measurements import WINDOW_STEP_MS
from holterui.model.ecg.waves import AVERAGE_MS, Fiducial
from training.waves.records import WaveRecord

# Waves are kept this many times finer than the working rate, so that they can start between samples.
_FINER = 4
_FINE_MS = AVERAGE_MS[0] + np.arange(_FINER * len(AVERAGE_MS)) * WINDOW_STEP_MS / _FINER
_U_WAVE_MS = 170


@dataclass(frozen=True, eq=False)
class CutWave:
    mv: Floats  # leads × fine points, 0 at both ends
    zero: int  # the point of its beat's fiducial point, or of its peak
    rigid: int = 0  # the points after `zero` that keep their length at any rate
    rr: float = WORKING_HZ  # the interval at which it was seen, in samples

    @property
    def size_mv(self) -> Floats:
        return np.ptp(self.mv, axis=1) + 1e-4

    def on_leads(self, leads: Ints, gain: Floats | float = 1.0) -> "CutWave":
        return replace(self, mv=self.mv[leads] * np.reshape(gain, (-1, 1)))

    def widened(self, times: float) -> "CutWave":
        """The part up to the end of the QRS complex, or all of a P wave."""
        edge = self.zero + self.rigid if self.rigid else self.mv.shape[1]
        points = np.r_[np.arange(0, edge, 1 / times).astype(int), edge : self.mv.shape[1]]
        return CutWave(self.mv[:, points], int(self.zero * times), int(self.rigid * times), self.rr)

    def played(
        self, at: Floats, samples: int, gain: Floats | float = 1.0, stretch: Floats | float = 1.0
    ) -> Floats:
        """Leads × samples. `gain` may be leads × beats; `stretch` lengthens each beat's ST and T."""
        reach = np.arange(
            -self.zero // _FINER,
            int((self.mv.shape[1] - self.zero) * np.max(stretch, initial=1)) // _FINER + 2,
        )
        sample = np.floor(at).astype(int)[:, None] + reach
        since = (sample - at[:, None]) * _FINER
        since = np.where(
            since > self.rigid, self.rigid + (since - self.rigid) / np.reshape(stretch, (-1, 1)), since
        )
        mv = (
            self.mv.take(np.rint(since).astype(int) + self.zero, axis=1, mode="clip")
            * np.asarray(gain)[..., None]
        )
        bins = (sample + 1).clip(0, samples + 1).ravel()
        return np.array([np.bincount(bins, lead.ravel(), samples + 2)[1:-1] for lead in mv])


@dataclass(frozen=True, eq=False)
class Heart:
    """One patient's usual beat."""

    qrst: CutWave
    p: CutWave | None
    p_lead: float  # from the P wave's peak to the beat's fiducial point, in samples
    pr_excess_s: float  # how much longer the PR interval is than that
    at: Floats  # where it occurs in its strip


def _cut(
    mean: Floats, start_ms: float, end_ms: float, zero_ms: float = 0.0, rigid_ms: float = 0.0
) -> CutWave:
    fine = np.fft.irfft(np.fft.rfft(np.hstack([mean, mean[:, ::-1]])), 2 * len(_FINE_MS)) * _FINER
    first, after, zero = np.searchsorted(_FINE_MS, [start_ms, end_ms, zero_ms])
    mv = fine[:, first:after]
    mv = mv - np.linspace(mv[:, 0], mv[:, -1], mv.shape[1], axis=1)
    return CutWave(mv.astype(np.float32), int(zero - first), int(rigid_ms * _FINER / WINDOW_STEP_MS))


def cut_heart(
    mean: Floats, noise: Floats, found: Delineation, has_p: bool, rr: float, at: Floats
) -> Heart | None:
    """None where the waves are noisy, unclear or run into one another."""
    ms = found.point_ms[0]
    next_ms = rr * WINDOW_STEP_MS + (ms[Fiducial.P_ONSET] if has_p else -150) - 24
    clear = (
        np.median(noise / (np.ptp(mean, axis=1) + 1e-6)) < 0.02 and found.spread_ms[0, Fiducial.T_END] < 60
    )
    if not (clear and ms[Fiducial.QRS_ONSET] < 0 < ms[Fiducial.QRS_END] < ms[Fiducial.T_END] < next_ms):
        return None
    end_ms = min(ms[Fiducial.T_END] + _U_WAVE_MS, next_ms)
    qrst = replace(_cut(mean, ms[Fiducial.QRS_ONSET] - 12, end_ms, rigid_ms=ms[Fiducial.QRS_END] + 10), rr=rr)
    p_end_ms = min(ms[Fiducial.P_END] + 30, ms[Fiducial.QRS_ONSET] - 8)
    has_p = has_p and ms[Fiducial.P_ONSET] + 10 < ms[Fiducial.P_PEAK] < p_end_ms - 10
    p = _cut(mean, ms[Fiducial.P_ONSET] - 16, p_end_ms, ms[Fiducial.P_PEAK]) if has_p else None
    excess_ms = ms[Fiducial.QRS_ONSET] - ms[Fiducial.P_ONSET] + ms[Fiducial.P_PEAK]
    return Heart(qrst, p, -ms[Fiducial.P_PEAK] / WINDOW_STEP_MS, excess_ms / 1000, at)


def cut_ventricular(record: WaveRecord, code: Ints) -> list[CutWave]:
    """Each morphology of V or paced beat that is often followed by a long enough rest."""
    code = np.where(code == Label.UNKNOWN, record.code, code)
    lone = has_label(code, Label.V, Label.P) & (np.diff(record.at, append=0) > 0.75 * WORKING_HZ)
    waves = []
    for morphology in np.argsort(-np.bincount(record.morphology[lone]))[:3]:
        if len(at := record.at[lone & (record.morphology == morphology)][:40]) >= 4:
            mean, noise = averaged(long_windows(record.mv, at))
            if np.median(noise / (np.ptp(mean, axis=1) + 1e-6)) < 0.015:
                waves.append(replace(_cut(mean, -110, 520, rigid_ms=100), rr=0.8 * WORKING_HZ))
    return waves
