"""Random changes to a signal at the working rate (one lead, or leads × samples), for training."""

from collections.abc import Sequence

import numpy as np
from numpy.random import Generator

from holterui.ecg.detection.resample import WORKING_HZ, resample
from holterui.model.arrays import Floats


def log_uniform(rng: Generator, low: float, high: float) -> float:
    return float(np.exp(rng.uniform(np.log(low), np.log(high))))


def sign(rng: Generator) -> float:
    return 1.0 if rng.random() < 0.5 else -1.0


def random_speed(rng: Generator, low: float, high: float) -> float:
    """A playback speed, in the steps for which the resampler is fastest."""
    return round(log_uniform(rng, low, high) * 25) / 25


def replayed(mv: Floats, first: int, count: int, speed: float) -> Floats:
    """`count` samples of each lead from `first` on, played `speed` times as fast."""
    return resample(mv[:, first : first + int(count * speed) + 2], WORKING_HZ * speed, 0, count)


def real_noise(rng: Generator, stretches: Sequence[Floats], count: int) -> Floats:
    """A piece of recorded noise at a random speed, direction and sign; its usual SD within a second is 1."""
    stretch = stretches[rng.integers(len(stretches))]
    speed = random_speed(rng, 0.75, 1.4)
    piece = replayed(stretch[None], rng.integers(len(stretch) - int(count * speed)), count, speed)[0]
    seconds = stretch[: len(stretch) // WORKING_HZ * WORKING_HZ].reshape(-1, WORKING_HZ)
    return (piece[:: int(sign(rng))] - piece.mean()) * sign(rng) / np.median(seconds[::4].std(axis=1))


def coloured_noise(rng: Generator, count: int) -> Floats:
    """Gaussian noise of a random band, with an SD of 1."""
    hz = np.fft.rfftfreq(count, 1 / WORKING_HZ) + 0.01
    low_hz = log_uniform(rng, 0.1, 25)
    high_hz = low_hz * log_uniform(rng, 1.5, 100)
    gain = 1 / (1 + (low_hz / hz) ** 2) / (1 + (hz / high_hz) ** rng.uniform(1, 3))
    if rng.random() < 0.2:
        # The flutter of a tape, or a tremor.
        gain += 8 * gain.max() * np.exp(-(((hz - rng.uniform(3, 12)) / 0.15) ** 2))
    noise = np.fft.irfft(np.fft.rfft(rng.standard_normal(count)) * gain, count)
    return noise / noise.std()


def hum(rng: Generator, count: int) -> Floats:
    """Mains hum whose strength wavers, with an amplitude of about 1."""
    time_s = np.arange(count) / WORKING_HZ
    variation = 1 + rng.random() * np.sin(rng.uniform(0, 8) * time_s)
    return variation * np.sin(2 * np.pi * rng.choice([50, 60]) * rng.normal(1, 0.003) * time_s)


def electrode_pops(rng: Generator, count: int) -> Floats:
    """A few steps that decay, and impulses, of a size of about 1."""
    pops = np.zeros(count)
    for at in rng.integers(count, size=rng.integers(1, 8)):
        since = np.arange(count - at) + rng.random()
        decay = log_uniform(rng, 12, 400) if rng.random() < 0.7 else 0.5
        rise = 1 - np.exp(-since / log_uniform(rng, 0.1, 3)) if decay > 1 else 2
        pops[at:] += rng.normal() * rise * np.exp(-since / decay)
    return pops


def bursts(rng: Generator, count: int) -> Floats:
    """An envelope from 0 to 1: always on, or on for a few stretches."""
    if rng.random() < 0.5:
        return np.ones(count)
    envelope = np.zeros(count)
    for at in rng.integers(count, size=rng.integers(1, 4)):
        beyond = np.abs(np.arange(count) - at) - log_uniform(rng, 0.1, 6) * WORKING_HZ
        envelope = np.maximum(envelope, np.clip(1 - beyond / rng.uniform(3, 60), 0, 1))
    return envelope


def other_recorder(rng: Generator, mv: Floats) -> Floats:
    """As through a recorder with a narrower band: a high-pass that bends waves, and a low-pass."""
    hz = np.fft.rfftfreq(mv.shape[-1], 1 / WORKING_HZ)
    gain = 1j * hz / (1j * hz + log_uniform(rng, 0.05, 3))
    gain /= np.sqrt(1 + (hz / log_uniform(rng, 14, 60)) ** rng.choice([4, 16]))
    level = mv - np.linspace(mv[..., 0], mv[..., -1], mv.shape[-1], axis=-1)
    return np.fft.irfft(np.fft.rfft(level) * gain, mv.shape[-1])


def mixed_leads(rng: Generator, mv: Floats) -> Floats:
    """As from other electrode positions."""
    mix = rng.standard_normal((len(mv), len(mv)))
    return mix / np.linalg.norm(mix, axis=1, keepdims=True) @ mv
