"""Plain made-up ECGs whose beat times are known exactly."""

import numpy as np

from holterui.ecg.detection.criteria import NoiseCriteria
from holterui.ecg.detection.noise import NoiseEvidence, usable_time
from holterui.ecg.detection.signal_pass import detect
from holterui.ecg.rhythm.fibrillation.vf import vf_spans
from holterui.model.ecg.labels import Label
from holterui.model.ecg.recording import ArrayRecording
from holterui.model.spans import Spans

HZ = 360
# Each wave's time from R, SD and height in the two leads.
P_WAVE = [(-0.17, 0.022, 0.13, 0.08)]
NORMAL = [
    *P_WAVE,
    (-0.026, 0.008, -0.1, 0),
    (0, 0.011, 1.2, 0.7),
    (0.03, 0.01, -0.25, -0.3),
    (0.27, 0.05, 0.3, 0.2),
]
WIDE = [(0, 0.03, -1.6, 1.1), (0.06, 0.02, 0.3, -0.3), (0.2, 0.06, 0.5, -0.4)]


def sinus(duration_s):
    beat_s = 0.5 + np.cumsum(0.8 + 0.04 * np.sin(np.arange(int(duration_s / 0.7))))
    return beat_s[beat_s < duration_s - 0.4]


def waves(beat_s, duration_s, shape=NORMAL, hz=HZ):
    mv = np.zeros((2, round(duration_s * hz)))
    near = (np.asarray(beat_s)[:, None] * hz).astype(int) + np.arange(int(-0.3 * hz), int(0.6 * hz))
    since = near / hz - np.asarray(beat_s)[:, None]
    inside = (near >= 0) & (near < mv.shape[1])
    for at_s, sd_s, *heights in shape:
        bump = np.exp(-0.5 * ((since[inside] - at_s) / sd_s) ** 2)
        mv += np.outer(heights, np.bincount(near[inside], bump, mv.shape[1]))
    return mv


def hiss(shape, sd_mv, seed=0):
    return np.random.default_rng(seed).normal(0, sd_mv, shape)


def ecg(beat_s, duration_s, shape=NORMAL, hz=HZ):
    mv = waves(beat_s, duration_s, shape, hz)
    return mv + hiss(mv.shape, 0.008)


def between(start_s, end_s):
    return slice(round(start_s * HZ), round(end_s * HZ))


def outside(time_s, start_s, end_s):
    return time_s[(time_s < start_s) | (time_s > end_s)]


class Analysis:
    def __init__(self, mv, hz=HZ):
        recording = ArrayRecording.of(np.asarray(mv, np.float32), hz)
        self.info = recording.info
        self.detections, self.windows = detect(recording)
        self.beat_s = self.detections.position / hz

    def usable(self, noise=(), usable=(), **criteria):
        info, rules = self.info, NoiseCriteria(**criteria)
        marks = Spans.of(noise), Spans.of(usable)
        code, vf = np.full(len(self.beat_s), Label.N, np.uint8), vf_spans(self.detections.second_vf_score)
        evidence = NoiseEvidence.of(self.detections, code, info.sampling_hz, info.duration_s)
        return usable_time(evidence, vf, info.leads, rules, *marks)

    def pauses_s(self, **choices):
        """The intervals of 2 s or more that lie wholly in analysed time."""
        void = (~self.usable(**choices).analysed).overlaps(self.beat_s[:-1], self.beat_s[1:])
        rr_s = np.diff(self.beat_s)
        return rr_s[(rr_s >= 2) & ~void].tolist()
