"""Recordings drawn from Gaussian waves, whose beats are known by construction."""

import numpy as np

from holterui.ecg.detection.windows import cut_windows
from holterui.ecg.labelling.classify import classify
from holterui.model.ecg.labels import LABEL_TEXTS
from holterui.model.ecg.measurements import Detections

HZ = 250
# Each wave: its time from the beat and its sigma in ms, and its height in mV on two leads.
_P = [(-150, 20, 0.2, 0.1)]
_NARROW = [(-22, 7, -0.1, 0.1), (0, 9, 1.2, -0.5), (24, 9, -0.25, -0.6), (250, 45, 0.3, 0.2)]
_WIDE = [(-28, 18, -0.5, 0.6), (10, 26, -1.3, 1.2), (260, 60, 0.6, -0.5)]
MORPHOLOGIES = {
    "N": _P + _NARROW,
    "n": [(-150, 20, 0.06, 0.03), *_NARROW],  # a small P wave
    "f": _NARROW,  # in fibrillation
    "S": [(-120, 18, -0.12, 0.1), *_NARROW],
    "D": [(-125, 20, 0.2, 0.1), (-36, 18, 0.4, 0.25), *_NARROW[1:]],  # a delta wave
    "B": [(-180, 20, 0.2, 0.1), (-25, 20, 0.8, -0.7), (25, 22, 0.8, -0.9), (280, 50, -0.3, 0.3)],
    "V": _WIDE,
    "W": [(0, 24, 1.6, 0.9), (50, 20, -0.4, 0.7), (270, 60, -0.6, -0.5)],  # another ventricular focus
    "L": [(-60, *_P[0][1:]), *_WIDE],  # V so late that it falls on the P wave
    "F": [*_P, *((*wave[:2], wave[2] / 2, wave[3] / 2) for wave in _NARROW + _WIDE)],
    "P": _WIDE,
    "A": [(0, 4, 0.0, 0.5)],
}


def sinus(count, rr_s=0.85, shape="N"):
    """Beats as (shape, the interval before it), with a little sinus arrhythmia."""
    return [(shape, rr_s * (1 + 0.02 * np.sin(beat) + 0.03 * np.sin(beat / 23))) for beat in range(count)]


def measured(beats, mix=((1, 0), (0, 1)), noise_mv=0.012):
    """What the signal pass would give. `mix` makes the leads from the two drawn ones."""
    rng = np.random.default_rng(0)
    morphologies = np.array([shape for shape, _ in beats])
    position = np.rint((1 + np.cumsum([rr_s for _, rr_s in beats])) * HZ).astype(int)
    mv = np.zeros((2, position[-1] + HZ))
    offset = np.arange(-HZ // 2, HZ * 6 // 10)
    for name in sorted(set(morphologies)):
        wave = sum(
            np.outer(heights, np.exp(-0.5 * ((offset * 1000 / HZ - at_ms) / sigma_ms) ** 2))
            for at_ms, sigma_ms, *heights in MORPHOLOGIES[name]
        )
        for at in position[morphologies == name]:
            mv[:, at + offset] += wave * rng.normal(1, 0.03)
    for at in position[morphologies == "f"]:
        before = np.arange(at - HZ // 2, at)
        mv[:, before] += 0.05 * np.sin(2 * np.pi * 6 * before / HZ + rng.uniform(0, 7))
    mv = np.array(mix) @ (mv + rng.normal(0, noise_mv, mv.shape))
    noise_pct = np.tile(np.where(mv.any(axis=1), 12, np.inf), (len(beats), 1)).astype(np.float32)
    none = np.empty(0)
    certainty = np.where(morphologies == "A", 0.5, 1).astype(np.float32)
    spike_score = (morphologies == "P").astype(np.float32)
    detections = Detections(position.astype(float), certainty, noise_pct, spike_score, none, none, none)
    return detections, cut_windows(mv, HZ, position)


def classified(beats, **changes):
    return classify(*measured(beats, **changes), HZ)


def texts(code):
    return [LABEL_TEXTS[one] for one in code]


def drawn(beats, shape):
    return np.array([name == shape for name, _ in beats])
