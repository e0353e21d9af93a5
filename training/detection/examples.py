"""Training examples for the QRS network: short two-lead strips, damaged at random."""

from dataclasses import dataclass, field
from pathlib import Path

import numpy as np
from numpy.random import Generator

from holterui.ecg.detection.conditioning import bridge, fast_waves
from holterui.ecg.detection.filters import smooth
from holterui.ecg.detection.resample import WORKING_HZ, resample
from holterui.model.arrays import Bools, Floats
from holterui.model.ecg.labels import Label
from training import augment, corpus
from training.augment import log_uniform, sign
from training.detection import synthetic

SAMPLES = 1536
_LEAST_SCALE = 1e-4  # a faded lead of an empty strip may be quite flat
_FIRST_STRIPS, _FRESH_STRIPS = 4000, 2
_DATABASE_WEIGHT = {"mitdb": 1.6, "mitdb-paced": 2.0, "qtdb": 0.7, "cpsc2021": 0.4, "ltafdb-hours": 0.4}
_BURST_SHARE = 0.09


@dataclass(frozen=True)
class QrsSource:
    mv: Floats
    beats: Floats
    unlabelled: Bools  # in flutter, or beyond the first or last label
    ectopic: Floats  # samples that are worth seeing more often
    noisy: Floats
    size_mv: Floats  # of each lead's QRS complex, peak to peak
    weight: float
    ventricular: Floats  # some V beats, as beats × leads × the time axis of a made-up beat


@dataclass
class QrsStrip:
    mv: Floats  # in units of the QRS size
    beats: Floats
    unlabelled: Bools
    least_scale: Floats = field(default_factory=lambda: np.zeros(2))


def load_source(record: corpus.Record) -> QrsSource:
    recording, labels = record.recording(), record.labels()
    mv = resample(recording.mv, recording.info.sampling_hz)
    time_s = np.arange(mv.shape[1]) / WORKING_HZ
    near = np.clip(np.rint(labels.time_s * WORKING_HZ).astype(int)[:, None] + np.arange(-12, 13), 0, None)
    near = np.minimum(near, mv.shape[1] - 1)
    size_mv = np.median(np.ptp(mv[:, near[:, 5:-5]], axis=2), axis=1)
    energy = np.square(fast_waves(mv) / size_mv[:, None]).sum(axis=0)
    # Databases put their marks at different points of the complex: move each towards its energy's centre.
    beats = labels.time_s * WORKING_HZ
    for _ in range(2):
        pull = np.sqrt(energy[near]) * np.exp(-0.5 * ((near - beats[:, None]) / 6) ** 2) + 1e-9
        beats = (pull * near).sum(axis=1) / pull.sum(axis=1)
    energy[near] = 0
    between = smooth(energy[None], np.ones(WORKING_HZ))[0, ::WORKING_HZ]
    return QrsSource(
        mv,
        beats,
        labels.vf.widened(0.2, 0.2).contains(time_s)
        | (time_s < labels.time_s[0] - 0.2)
        | (time_s > labels.time_s[-1] + 0.2),
        beats[np.isin(labels.code, [Label.S, Label.V, Label.F, Label.UNKNOWN])],
        np.argsort(between)[-len(between) // 25 :] * WORKING_HZ,
        size_mv,
        _DATABASE_WEIGHT.get(record.database, 1.0),
        synthetic.cut_complexes(mv / size_mv[:, None], beats, labels.code == Label.V),
    )


class QrsExamples:
    def __init__(self, data: Path, records: list[corpus.Record], rng: Generator) -> None:
        self.rng = rng
        self.sources = [load_source(record) for record in records]
        weights = np.array([source.weight for source in self.sources])
        self.shares = weights / weights.sum()
        self.ventricular = [source.ventricular for source in self.sources if len(source.ventricular)]
        self.electrode_noise, self.muscle_noise = (corpus.training_noise(data, name) for name in ("em", "ma"))
        self.strips: list[QrsStrip] = []
        self.noise = np.array([self._noise() for _ in range(6000)], np.float32)
        self.faint_noise = np.array([augment.coloured_noise(rng, SAMPLES) for _ in range(500)], np.float32)
        self.envelopes = np.array([augment.bursts(rng, SAMPLES) for _ in range(1000)], np.float32)

    def draw(self, count: int) -> tuple[Floats, Bools, list[QrsStrip]]:
        """Noisy signals, scaled about as the signal pass would; which leads are on; and their strips."""
        rng = self.rng
        # Making strips and noise costs more than learning from them, so each is used several times.
        self.strips += [self._strip() for _ in range(_FRESH_STRIPS if self.strips else _FIRST_STRIPS)]
        strips = [self.strips[index] for index in rng.integers(len(self.strips), size=count)]
        on = np.arange(2) != np.where(rng.random(count) < 0.2, rng.integers(2, size=count), -1)[:, None]
        mv = np.array([self._with_noise(strip, leads) for strip, leads in zip(strips, on, strict=True)])
        scale = np.maximum(
            _usual_peak(mv.reshape(-1, SAMPLES)).reshape(-1, 2), [s.least_scale for s in strips]
        )
        scale = np.maximum(scale, _LEAST_SCALE) * np.exp(rng.normal(0, 0.25, scale.shape))
        return mv / scale[:, :, None].astype(np.float32), on, strips

    def _strip(self) -> QrsStrip:
        rng, kind = self.rng, self.rng.random()
        if kind < 0.77:
            strip = self._real()
        elif kind < 0.98:
            make = synthetic.made_up_rhythm if kind < 0.94 else synthetic.made_up_tachycardia
            strip = QrsStrip(*make(rng, SAMPLES), np.zeros(SAMPLES, bool))
        else:
            strip = QrsStrip(np.zeros((2, SAMPLES)), np.empty(0), np.zeros(SAMPLES, bool))
        strip.least_scale = 0.3 * _usual_peak(strip.mv)
        if len(strip.beats) > 3 and rng.random() < _BURST_SHARE:
            self._splice_burst(strip)
        self._reshape(strip)
        if rng.random() < 0.2:
            strip.mv = augment.other_recorder(rng, strip.mv)
        if rng.random() < 0.1:
            self._cut_gap(strip)
        strip.mv = (strip.mv - strip.mv.mean(axis=1, keepdims=True)).astype(np.float32)
        return strip

    def _real(self) -> QrsStrip:
        rng = self.rng
        source = self.sources[rng.choice(len(self.sources), p=self.shares)]
        speed = 1.0 if rng.random() < 0.3 else augment.random_speed(rng, 0.72, 1.4)
        length, kind = int(SAMPLES * speed) + 2, rng.random()
        places = source.ectopic if kind < 0.25 else source.noisy if kind < 0.5 else ()
        centre = rng.choice(places) if len(places) else rng.integers(source.mv.shape[1])
        first = int(np.clip(centre - rng.uniform(0.1, 0.9) * length, 0, source.mv.shape[1] - length))
        mv = augment.replayed(source.mv, first, SAMPLES, speed) / source.size_mv[:, None]
        beats = (source.beats - first) / speed
        beats = beats[(beats > -WORKING_HZ) & (beats < SAMPLES + WORKING_HZ)]
        strip = QrsStrip(mv, beats, source.unlabelled[first + (np.arange(SAMPLES) * speed).astype(int)])
        if rng.random() < 0.2:
            strip.mv = augment.mixed_leads(rng, mv)
        if len(beats) > 3:
            self._change_waves(strip)
        return strip

    def _change_waves(self, strip: QrsStrip) -> None:
        """Taller T and P waves, and beats that fail to come."""
        rng, beats = self.rng, strip.beats
        rr_s = float(np.median(np.diff(beats))) / WORKING_HZ
        tall_t, tall_p = rng.random(2) < (0.15, 0.1)
        for lead in strip.mv:
            if tall_t:
                size = sign(rng) * log_uniform(rng, 0.2, 1.5)
                lead += synthetic.repeated(synthetic.t_wave(rng, rr_s), beats, SAMPLES, size)
            if tall_p:
                waveform = synthetic.p_wave(rng, -rng.uniform(0.13, 0.26))
                lead += synthetic.repeated(waveform, beats, SAMPLES, rng.uniform(0.1, 0.4))
        if rng.random() < 0.1:
            first = rng.integers(len(beats) - 1)
            after = min(first + rng.choice([1, 1, 2, 4, 10]), len(beats) - 1)
            start = beats[first] - rng.choice([11, 11, 28])
            gone = (np.arange(SAMPLES) > start) & (np.arange(SAMPLES) < beats[after] - 28)
            if beats[after] - beats[after - 1] > 60 and (first == 0 or start - beats[first - 1] > 30):
                bridge(strip.mv, np.array([gone, gone]))
                strip.beats = np.r_[beats[:first], beats[after:]]

    def _splice_burst(self, strip: QrsStrip) -> None:
        """A run of VT, often fast and of changing morphology, in place of some of the strip's own beats."""
        rng, beats = self.rng, strip.beats
        last_own = beats[rng.integers(len(beats) - 2)]
        patient = self.ventricular[rng.integers(len(self.ventricular))]
        mv, burst = synthetic.ventricular_burst(rng, last_own, patient, SAMPLES)
        later = beats[beats > burst[-1] + 0.5 * WORKING_HZ]
        samples = np.arange(SAMPLES)
        gone = (samples > last_own + 0.2 * WORKING_HZ) & (samples < later.min(initial=np.inf) - 28)
        if gone.any() and not gone.all():
            bridge(strip.mv, np.array([gone, gone]))
            strip.mv = strip.mv + mv
            strip.beats = np.r_[beats[beats <= last_own], burst, later]

    def _reshape(self, strip: QrsStrip) -> None:
        """Pacing spikes, swings of amplitude, clipping and other recorders."""
        rng = self.rng
        if rng.random() < 0.08:
            stray = np.arange(rng.uniform(0, 100), SAMPLES, rng.uniform(90, 130))
            at = (strip.beats - rng.uniform(5, 10), strip.beats - rng.uniform(18, 30), stray)
            at = np.concatenate([times for times in at if rng.random() < 0.55] + [np.empty(0)])
            for lead in strip.mv:
                waveform = synthetic.wave(-0.002, 0.002) - rng.uniform(0, 0.7) * synthetic.wave(0.006, 0.003)
                sizes = sign(rng) * log_uniform(rng, 0.1, 3) * rng.uniform(0.4, 1, len(at))
                lead += synthetic.repeated(waveform, at, SAMPLES, sizes)
        if rng.random() < 0.15:
            envelope = augment.bursts(rng, SAMPLES)
            gain = np.exp(rng.uniform(-1.9, 1.2) + rng.normal(0, 0.3, (2, 1))) ** envelope
            strip.mv = (strip.mv - np.median(strip.mv, axis=1, keepdims=True)) * gain
        if rng.random() < 0.04:
            level = np.median(strip.mv, axis=1, keepdims=True)
            strip.mv = np.clip(strip.mv - level, -rng.uniform(0.15, 0.6), rng.uniform(0.15, 0.6))

    def _cut_gap(self, strip: QrsStrip) -> None:
        """A gap, bridged as the signal pass bridges it, that often starts or ends close to a beat."""
        rng = self.rng
        near = rng.choice(strip.beats) if len(strip.beats) else SAMPLES / 2
        side = sign(rng)
        start, end = np.sort(near + side * (rng.uniform(5, 40) + np.array([0, rng.uniform(30, 600)])))
        samples = np.arange(SAMPLES)
        gap = (samples > start) & (samples < end)
        bridge(strip.mv, np.array([gap, gap]))
        strip.beats = strip.beats[(strip.beats < start - 4) | (strip.beats > end + 4)]
        strip.unlabelled = strip.unlabelled | (np.abs(samples - start) < 12) | (np.abs(samples - end) < 12)

    def _with_noise(self, strip: QrsStrip, on: Bools) -> Floats:
        rng, kind = self.rng, self.rng.random()
        faint, noise = (pool[rng.integers(len(pool), size=2)] for pool in (self.faint_noise, self.noise))
        mv = strip.mv + log_uniform(rng, 0.001, 0.02) * faint
        envelope = self.envelopes[rng.integers(len(self.envelopes))]
        if kind < 0.4 or not len(strip.beats):
            mv += envelope * log_uniform(rng, 0.45, 1.9) * rng.uniform(0.7, 1.3, (2, 1)) * noise
        elif kind < 0.68 and on.all():
            bad, other = mv[::-1] if rng.random() < 0.5 else mv
            if kind < 0.54:
                bad += envelope * log_uniform(rng, 0.8, 8) * noise[0]
            else:
                # A lead can fade and still look calm, while the beats show only in the noisy one.
                fade = self.envelopes[rng.integers(len(self.envelopes))] * min(rng.uniform(0.7, 1.2), 1)
                bad += fade * (log_uniform(rng, 0.03, 1) * noise[0] - bad)
                other += envelope * log_uniform(rng, 0.3, 2.2) * noise[1]
        return mv

    def _noise(self) -> Floats:
        """Noise of a kind and size that makes a QRS complex of size 1 hard, but possible, to see."""
        rng, kind = self.rng, self.rng.random()
        if kind < 0.55:
            return 0.19 * augment.real_noise(rng, self.electrode_noise, SAMPLES)
        if kind < 0.72:
            return 0.11 * augment.real_noise(rng, self.muscle_noise, SAMPLES)
        if kind < 0.86:
            return 0.11 * augment.coloured_noise(rng, SAMPLES)
        if kind < 0.97:
            return augment.electrode_pops(rng, SAMPLES)
        return 0.3 * augment.hum(rng, SAMPLES)


def _usual_peak(mv: Floats) -> Floats:
    return np.median(np.abs(fast_waves(mv)).reshape(len(mv), -1, 256).max(axis=2), axis=1)
