"""Windows of one lead to train the VF network on: real ones, simulated ones, and noise."""

from dataclasses import dataclass

import numpy as np

from holterui.ecg.rhythm.fibrillation.vf_network import BEATS, FIBRILLATION, NOISE, VF_HZ, WINDOW_S
from holterui.model.ecg.labels import Label, has_label
from holterui.model.spans import Spans
from holterui.validate.labels import Labels
from holterui.validate.scoring import VENTRICULAR_RHYTHMS

POINTS = WINDOW_S * VF_HZ
TIME_S = np.arange(POINTS) / VF_HZ
# The kind of a window that may be beats or noise.
NOT_FIBRILLATION = 3
_HZ = np.fft.rfftfreq(2 * POINTS, 1 / VF_HZ)


@dataclass(frozen=True)
class VfPatient:
    mv: np.ndarray  # leads × samples at VF_HZ
    labels: Labels
    only_vf: bool = False  # its VT is not labelled, so nothing else of it is used

    def centres_s(self) -> dict[str, np.ndarray]:
        """Where a window of each kind can be cut."""
        labels = self.labels
        inside = Spans.of([(5, self.mv.shape[1] / VF_HZ - 5)])
        grid_s = np.arange(0, inside.end_s[0], 0.25)
        # Only records without beat labels have VT that is fast enough to pass for flutter.
        vf = labels.vf if len(labels.sample) else labels.rhythm(*VENTRICULAR_RHYTHMS)
        beats = inside - (vf | labels.rhythm("(NOISE", "(ASYS")).widened(2, 2)
        ventricular_s = labels.time_s[has_label(labels.code, Label.V)]
        in_run = np.diff(ventricular_s, prepend=0) < 0.7
        found = {
            "vf": grid_s[(vf.widened(-1.2, -1.2) & inside).contains(grid_s)],
            "beats": grid_s[beats.contains(grid_s)],
            "beat": labels.time_s[beats.contains(labels.time_s)],
            "v": ventricular_s[beats.contains(ventricular_s)],
            "run": ventricular_s[in_run & beats.contains(ventricular_s)],
        }
        kinds = ["vf"] if self.only_vf else found
        return {kind: found[kind] for kind in kinds if len(found[kind]) >= 5}


class VfSampler:
    def __init__(
        self, patients: list[VfPatient], noise_mv: np.ndarray, artefacts: list[np.ndarray], seed: int
    ) -> None:
        self.artefacts = artefacts
        self.rng, self.noise_mv, self.pools = np.random.default_rng(seed), noise_mv, {}
        for patient in patients:
            for kind, centre_s in patient.centres_s().items():
                self.pools.setdefault(kind, []).append((patient.mv, centre_s))

    def draw(self) -> tuple[np.ndarray, int]:
        kind = self.rng.choice([FIBRILLATION, BEATS, NOISE, NOT_FIBRILLATION], p=[0.29, 0.41, 0.22, 0.08])
        if kind == NOT_FIBRILLATION:
            lead = self.artefacts[self.rng.integers(len(self.artefacts))]
            first = self.rng.integers(len(lead) - POINTS)
            return _unit(lead[first : first + POINTS]), kind
        wave = _unit((self._fibrillation, self._beats, self._noise)[kind]()) * self.rng.choice([-1, 1])
        if kind == NOISE:
            return wave + self.rng.uniform(0, 0.35) * _unit(self._real("beats", 0.15)), kind
        if self.rng.random() < 0.6:
            wave = wave + self.rng.uniform(0, 0.4 if kind == FIBRILLATION else 0.8) * _unit(self._noise())
        if self.rng.random() < 0.4:
            wander = np.sin(2 * np.pi * self.rng.uniform(0.05, 0.5) * TIME_S + self.rng.uniform(0, 7))
            wave = wave + self.rng.exponential(1.2) * wave.std() * wander
        return wave, kind

    def _cut(self, mv, time_s):
        """A lead, or a mix of two as another electrode position would give."""
        at = time_s * VF_HZ
        first = int(at.min())
        part = mv[:2, first : int(at.max()) + 2]
        angle = self.rng.choice([0, np.pi / 2, self.rng.uniform(0, np.pi)])
        lead = np.array([np.cos(angle), np.sin(angle)]) @ part if len(part) > 1 else part[0]
        return np.interp(at - first, np.arange(len(lead)), lead)

    def _pick(self, kind):
        mv, centre_s = self.pools[kind][self.rng.integers(len(self.pools[kind]))]
        return mv, centre_s[self.rng.integers(len(centre_s))]

    def _real(self, kind, stretch):
        mv, centre_s = self._pick(kind)
        speed = np.exp(self.rng.uniform(-stretch, 1.5 * stretch))
        return self._cut(mv, centre_s + self.rng.uniform(-0.2, 0.2) + (TIME_S - WINDOW_S / 2) * speed)

    def _tachycardia(self, kind, low_bpm, high_bpm):
        """One real beat, repeated; its T wave comes sooner as the rate rises."""
        mv, centre_s = self._pick(kind)
        rr_s = 60 / self.rng.uniform(low_bpm, high_bpm)
        offset_s = np.arange(-0.14, 0.44, 1 / VF_HZ)
        beat = self._cut(mv, centre_s + offset_s)
        beat -= np.linspace(beat[0], beat[-1], len(beat))
        offset_s = np.where(offset_s > 0.08, 0.08 + (offset_s - 0.08) * min(1, rr_s / 0.55), offset_s)
        steps = rr_s * np.exp(self.rng.normal(0, self.rng.choice([0.01, 0.03, 0.12]), int(5 / rr_s)))
        starts_s = np.cumsum(steps) - 1 - self.rng.uniform(0, rr_s)
        return sum(np.interp(TIME_S - start_s, offset_s, beat) for start_s in starts_s)

    def _swing(self, low_hz, high_hz):
        """A wave whose rate and size drift, with a few harmonics."""
        rng, disorder = self.rng, self.rng.uniform(0.1, 1)

        def drift(points):
            return np.interp(TIME_S, np.linspace(0, WINDOW_S, points), rng.normal(0, disorder, points))

        phase = np.cumsum(2 * np.pi * rng.uniform(low_hz, high_hz) * np.exp(0.22 * drift(14)) / VF_HZ)
        sizes = (1, rng.uniform(0, 0.4), rng.uniform(0, 0.15))
        wave = sum(size * np.sin((k + 1) * phase + rng.uniform(0, 7)) for k, size in enumerate(sizes))
        return wave * np.exp(0.4 * drift(8))

    def _fibrillation(self):
        choice = self.rng.random()
        if choice < 0.75:
            return self._real("vf", 0.2)[:: self.rng.choice([-1, 1])]
        return self._swing(3, 8) if choice < 0.93 else self._tachycardia("v", 260, 330)

    def _beats(self):
        choice = self.rng.random()
        if choice < 0.5:
            return self._real("beats" if choice < 0.25 else "v" if choice < 0.35 else "run", 0.15)
        if choice < 0.8:
            return self._tachycardia("v", 90, 185) if choice < 0.68 else self._tachycardia("beat", 120, 230)
        # Tremor, tooth brushing or atrial flutter, with the beats marching through.
        return _unit(self._real("beats", 0.15)) + self.rng.uniform(0.2, 1.0) * _unit(self._swing(3, 8))

    def _noise(self):
        rng, choice = self.rng, self.rng.random()
        if choice < 0.7:
            lead = self.noise_mv[rng.integers(len(self.noise_mv))]
            at = TIME_S[:: rng.choice([-1, 1])] * VF_HZ * np.exp(rng.uniform(-0.4, 0.5))
            first = rng.integers(len(lead) - 2 * POINTS)
            return np.interp(at, np.arange(2 * POINTS), lead[first : first + 2 * POINTS])
        source = rng.normal(size=2 * POINTS)
        if choice > 0.85:
            source *= 0.02 + (rng.random(2 * POINTS) < rng.uniform(0.005, 0.05))
        shape = (_HZ + rng.uniform(0.2, 2)) ** -rng.uniform(0, 1.8) / (1 + (_HZ / rng.uniform(12, 60)) ** 4)
        return np.fft.irfft(np.fft.rfft(source) * shape)[:POINTS]


def _unit(wave):
    """Scaled by its slope, which baseline wander hardly changes."""
    return (wave - wave.mean()) / ((wave[2:] - wave[:-2]).std() + 1e-6)
