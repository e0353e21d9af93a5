"""Playing an invented rhythm with the P waves and beats of real patients."""

from dataclasses import dataclass

import numpy as np
from scipy.signal import resample_poly

from holterui.ecg.detection.windows import cut_windows
from holterui.model.ecg.labels import Label, is_sinus
from holterui.model.ecg.measurements import WINDOW_MS
from holterui.model.spans import Spans
from training.labelling.rhythms import FOCI, Beat

SAMPLING_HZ = 250
_AT_MS = WINDOW_MS[0] + 2 * np.arange(4 * len(WINDOW_MS))
_ONSET_MS = -56
_KEPT = 60
# A lasting rate changes the complexes fully at the first of these intervals, and not at all at the second.
_STRAINING_RR_S = (0.42, 0.56)


@dataclass(frozen=True)
class Donor:
    """Waves in mV, as examples × 2 leads × points at `_AT_MS`, that start and end at 0."""

    p_wave: np.ndarray
    own: np.ndarray
    ventricular: list[np.ndarray]  # one set for each morphology


def _piece(waves, start_ms, end_ms, fade_ms):
    first, last = np.searchsorted(_AT_MS, [start_ms, end_ms])
    ends = [waves[..., at - 4 : at + 4].mean(axis=-1) for at in (first, last)]
    line = ends[0][..., None] + (ends[1] - ends[0])[..., None] * (_AT_MS - start_ms) / (end_ms - start_ms)
    return (waves - line) * np.minimum((_AT_MS - start_ms) / 12, (end_ms - _AT_MS) / fade_ms).clip(0, 1)


def donor_of(
    mv: np.ndarray, sampling_hz: float, sample: np.ndarray, code: np.ndarray, af: Spans
) -> Donor | None:
    """None where the record has too few beats that stand clear of their neighbours."""

    def waves(rows):
        uv = cut_windows(mv[:2], sampling_hz, sample[rows]).uv
        return resample_poly(uv / 1000, 4, 1, axis=2, padtype="line")

    rr_s = np.diff(sample) / sampling_hz
    before_s, after_s = np.r_[0, rr_s], np.r_[rr_s, 0]
    steady = (np.abs(before_s - after_s) < 0.08) & (np.minimum(before_s, after_s) > 0.62)
    own = np.flatnonzero(is_sinus(code) & steady & ~af.contains(sample / sampling_hz))
    if len(own) < 4 * _KEPT:
        return None
    own = waves(own[len(own) // 2 :][:_KEPT])
    morphologies = []
    clear = np.flatnonzero((code == Label.V) & (after_s > 0.6) & (before_s > 0.4))[:200]
    left = _piece(waves(clear), -100, 428, 60) if len(clear) else own[:0]
    while len(left) > 3 and len(morphologies) < 3:
        near = np.corrcoef(left[:, :, 110:230].reshape(len(left), -1)) > 0.9
        alike = near[near.sum(axis=1).argmax()]
        if alike.sum() > 2:
            morphologies.append(left[alike][:_KEPT])
        left = left[~alike]
    p_wave = _piece(np.median(own, axis=0)[None], -270, _ONSET_MS, 12)
    return Donor(p_wave, _piece(own, _ONSET_MS, 428, 40), morphologies)


def _bump(at_ms, sigma_ms):
    return np.exp(-0.5 * ((_AT_MS - at_ms) / sigma_ms) ** 2)


def _warp(waves, at_ms):
    """The waves' values at `at_ms`."""
    return waves[..., np.searchsorted(_AT_MS, at_ms).clip(0, len(_AT_MS) - 1)]


def _blocked(own, rng):
    """Bundle branch block: the complex starts as usual and ends late, and the T wave turns against it."""
    stretch = rng.choice([rng.uniform(1, 1.2), rng.uniform(1.3, 1.8)])
    wide = _warp(own, np.interp(_AT_MS, [-320, -25, 70 * stretch, 446], [-320, -25, 70, 446]))
    size = np.ptp(own.mean(axis=0), axis=1)
    late = size * rng.uniform(0.15, 0.6, 2) * rng.choice([-1, 1], 2)
    return wide * rng.uniform(0.6, 1.1, (2, 1)) + late[:, None] * (
        _bump(rng.uniform(40, 70), rng.uniform(14, 24)) - 0.3 * _bump(270, 50)
    )


def _strained(own, rng):
    """In a lasting tachycardia: turned, scaled and a little wider, with the ST segment shifted."""
    stretch = rng.uniform(1, 1.2)
    wider = _warp(own, np.interp(_AT_MS, [-320, -25, 70 * stretch, 446], [-320, -25, 70, 446]))
    size = np.ptp(own.mean(axis=0), axis=1)[:, None]
    turn = np.diag(np.exp(rng.normal(0, 0.3, 2))) + rng.normal(0, 0.4, (2, 2)) * (1 - np.eye(2))
    st_shift = rng.normal(0, 0.22, (2, 1)) * (_bump(80, 35) + _bump(150, 45)) / 1.3
    return size * (turn @ (wider / size) + st_shift + rng.normal(0, 0.25, (2, 1)) * _bump(270, 50))


def _aberrant(own, ventricular, rng):
    """It starts as the patient's own beat does, and goes on as in bundle branch block, or like a V beat."""
    if rng.random() < 0.5:
        return _blocked(own, rng)
    late = np.interp(_AT_MS, rng.uniform(-35, -10) + np.array([0, 25]), [0, 1])
    other = _warp(ventricular.mean(axis=0), (_AT_MS - 15) * np.where(_AT_MS < 100, rng.uniform(1, 1.25), 1))
    return own * (1 - late * rng.uniform(0.4, 1)) + late * other * rng.uniform(0.4, 0.9)


def _ectopic_p(p_wave, rng):
    """Another P wave: from nearly the sinus one to inverted, at another distance from the QRS complex."""
    change = rng.choice([0.25, 0.6, 1.0])
    mixed = (np.eye(2) * (1 - change) + change * rng.normal(0, 0.7, (2, 2))) @ p_wave
    bent = np.gradient(p_wave, axis=-1) * rng.normal(0, 8 * change, (2, 1))
    return _warp(mixed + bent, _AT_MS - rng.normal(5, 22 * change)) * (_AT_MS < -30)


def _fibrillation_waves(length, rng):
    hz = rng.uniform(4.5, 8) + np.interp(
        np.arange(length), np.arange(0, length, 40), rng.normal(0, 1.3, -(-length // 40))
    )
    phase = np.cumsum(hz) * 2 * np.pi / SAMPLING_HZ
    return np.exp(rng.uniform(np.log(0.01), np.log(0.2), (2, 1))) * (
        np.sin(phase + rng.uniform(0, 6, (2, 1))) + 0.3 * np.sin(2 * phase)
    )


class _Ventricles:
    """One invented patient's complexes, each with its T wave."""

    def __init__(
        self, donor: Donor, others: list[Donor], usual_rr_s: float, rng: np.random.Generator
    ) -> None:
        self.rng, self.usual_rr_s = rng, usual_rr_s
        lent = [morphology for other in others for morphology in other.ventricular]
        size = np.ptp(donor.own.mean(axis=0), axis=1).max()

        def borrowed():
            morphology = (np.eye(2) + rng.normal(0, 0.4, (2, 2))) @ self._any(lent)
            return morphology * size * rng.uniform(0.7, 1.8) / np.ptp(morphology.mean(axis=0), axis=1).max()

        self.foci = [
            self._any(donor.ventricular) if donor.ventricular and rng.random() < 0.6 else borrowed()
            for _ in range(2)
        ] + [borrowed() * rng.uniform(0.4, 1) for _ in range(FOCI - 2)]
        self.own, self.blocked = donor.own, _blocked(donor.own, rng)
        if rng.random() < 0.2:
            self.own, self.blocked = self.blocked, self.own
        self.aberrant = _aberrant(self.own, borrowed(), rng)
        # In a fusion, the conducted wave's sharp peak may stand whole on the ventricular one.
        self.fused_ms, self.lost = rng.uniform(-20, 20), np.where(_AT_MS < 60, rng.random(), 1)
        # An early beat finds the ventricles less full and less recovered, which scales and turns it.
        self.when_early = np.diag(rng.uniform(-0.6, 0.35, 2)) + rng.normal(0, 0.2, (2, 2)) * rng.choice(
            [0, 1]
        )
        self.when_early *= rng.choice([0, 0.5, 1])
        self.strained, self.strain = _strained(self.own, rng), 0.0
        self.strain_beats = rng.choice([1.5, 5, 30, np.inf])  # how soon a fast rate brings it on
        self.restless = rng.choice([0, 0, 0, 0.08, 0.15])  # how much the axis turns from beat to beat

    def _any(self, choices):
        return choices[self.rng.integers(len(choices))]

    def wave(self, beat: Beat, index: int) -> np.ndarray:
        ventricular = self._any(self.foci[beat.focus])
        example = index % len(self.own)
        if beat.qrs == "ventricular":
            return ventricular + beat.share * (self.own[example] - ventricular)
        wave = (self.blocked if beat.qrs == "blocked" else self.own)[example]
        self.strain += (np.interp(beat.rr_s, _STRAINING_RR_S, (1, 0)) - self.strain) / (self.strain_beats + 1)
        wave = wave + self.strain * (self.strained[example] - self.own[example])
        early = np.clip(3 * (1 - beat.rr_s / self.usual_rr_s), -0.3, 1) * self.rng.uniform(0.5, 1.2)
        wave = wave + early * self.when_early @ wave
        wave = wave + self.rng.normal(0, self.restless, (2, 2)) @ wave
        if beat.qrs == "fusion":
            return wave + beat.share * (_warp(ventricular, _AT_MS + self.fused_ms) - self.lost * wave)
        return wave + beat.share * (self.aberrant[example] - wave) if beat.qrs == "aberrant" else wave


def play(rhythm: list[Beat], donor: Donor, others: list[Donor], rng: np.random.Generator):
    """Two leads in mV at `SAMPLING_HZ`, and each beat's sample. `others` lend their PVC morphologies."""
    ventricles = _Ventricles(donor, others, np.median([beat.rr_s for beat in rhythm]), rng)
    ectopic_p = [_ectopic_p(donor.p_wave[0], rng) for _ in range(2)]
    time_s = 1 + np.cumsum([beat.rr_s for beat in rhythm])
    mv = np.zeros((2, int((time_s[-1] + 1.5) * SAMPLING_HZ)))
    fibrillating = np.zeros(mv.shape[1])

    def add(wave, at_s, t_stretch=1.0):
        first = int((at_s - 0.33) * SAMPLING_HZ)
        at_ms = (np.arange(first, first + SAMPLING_HZ) / SAMPLING_HZ - at_s) * 1000
        at_ms = np.where(at_ms > 80, 80 + (at_ms - 80) / t_stretch, at_ms)
        for lead in range(2):
            mv[lead, first : first + SAMPLING_HZ] += np.interp(at_ms, _AT_MS, wave[lead], 0, 0)

    recent_s = rhythm[0].rr_s
    for index, (beat, at_s) in enumerate(zip(rhythm, time_s, strict=True)):
        recent_s += 0.3 * (beat.rr_s - recent_s)
        add(ventricles.wave(beat, index), at_s, np.clip((recent_s / 0.85) ** 0.6, 0.55, 1.15))
        if beat.p_wave == "sinus":
            add(donor.p_wave[0] * rng.normal(1, 0.08, (2, 1)), at_s + beat.p_late_s + rng.normal(0, 0.003))
        elif beat.p_wave == "ectopic":
            add(ectopic_p[beat.focus], at_s + rng.normal(0, 0.005))
        elif beat.p_wave == "fibrillation":
            fibrillating[int((at_s - beat.rr_s) * SAMPLING_HZ) : int(at_s * SAMPLING_HZ)] = 1
        if beat.lost_p:
            add(donor.p_wave[0], at_s - beat.rr_s / 2)
    mv += fibrillating * _fibrillation_waves(mv.shape[1], rng) + rng.normal(0, 0.006, mv.shape)
    return mv.astype(np.float32), np.rint(time_s * SAMPLING_HZ).astype(int)
