"""Seeded randomness."""

import zlib

import numpy as np

from holterui.model.arrays import Floats
from holterui.model.clock import DAY_S


def stream(seed: int, purpose: str, part: int = 0) -> np.random.Generator:
    """Each purpose draws from its own stream, so that changing one part of a recipe leaves the rest alone."""
    return np.random.default_rng([seed, zlib.crc32(purpose.encode()), part])


def random_times_s(rng: np.random.Generator, per_day: float, duration_s: float) -> Floats:
    """A Poisson process."""
    return np.sort(rng.uniform(0, duration_s, rng.poisson(per_day * duration_s / DAY_S)))


def band_noise(
    rng: np.random.Generator, length: int, sampling_hz: float, band_hz: tuple[float, float], slope: float = 0
) -> Floats:
    """Gaussian noise with an expected RMS of 1, whose power falls as 1/f^slope within a soft-edged band."""
    low_hz, high_hz = band_hz
    size = 1 << max(length, int(4 * sampling_hz / low_hz), 8).bit_length()
    hz = np.fft.rfftfreq(size, 1 / sampling_hz)[1:].astype(np.float32)
    power = hz**-slope / (1 + np.minimum(low_hz / hz, 1e3) ** 8) / (1 + np.minimum(hz / high_hz, 1e3) ** 8)
    spectrum = np.zeros(len(hz) + 1, np.complex64)
    spectrum[1:] = rng.standard_normal(2 * len(hz), np.float32).view(np.complex64)
    spectrum[1:] *= np.sqrt(power / power.sum()) * (size / 2)
    return np.fft.irfft(spectrum, size)[:length].copy()


def sine_sum(hz: Floats, phase_turns: Floats, time_s: Floats) -> Floats:
    """Sines, given as … × sines × 1, added to an RMS of 1: noise that can be read at any time."""
    turns = hz * time_s + phase_turns
    turns -= np.floor(turns)
    return np.asarray(np.sin(2 * np.pi * turns.astype(np.float32)).sum(axis=-2) * (2 / hz.shape[-2]) ** 0.5)
