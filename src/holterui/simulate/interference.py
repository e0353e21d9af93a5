"""Everything in a recording that is not the heart: noise, wander, faults and the calibration signal."""

import numpy as np

from holterui.model.arrays import Floats
from holterui.simulate.body import Body, at_times
from holterui.simulate.chance import band_noise, sine_sum, stream
from holterui.simulate.recipe import Ecg, NoiseEpisode, Recipe
from holterui.simulate.signal_buffer import SignalBuffer, smooth_step

# Slow signals are worked out at about this rate and joined by straight lines.
_SLOW_HZ = 5
_WANDER_SINES = 8
_WANDER_HZ = (0.01, 0.3)
_WANDER_SHARE = 0.9  # brings the sum of wander and breathing to an RMS of about 1
_BYTE_PAIR_RMS = 256 / 6**0.5
_MUSCLE_HZ, _MOVEMENT_HZ, _BURST_HZ = (12.0, 90.0), (0.3, 5.0), (0.1, 1.5)
_KNOT_HZ = 60


class Interference:
    def __init__(self, recipe: Recipe, ecg: Ecg, body: Body) -> None:
        self._seed, self._ecg, self._body = recipe.seed, ecg, body
        # A lead that is off shows no other noise, so faults come last.
        in_order = sorted(ecg.noise, key=lambda episode: episode.is_fault)
        self._episodes = [(start_s, episode) for episode in in_order for start_s in recipe.times_s(episode)]
        rng, shape = stream(recipe.seed, "wander"), (len(ecg.leads), _WANDER_SINES, 1)
        self._wander_hz = _WANDER_HZ[0] * (_WANDER_HZ[1] / _WANDER_HZ[0]) ** rng.random(shape)
        self._wander_phase = rng.random(shape)
        self._breathing_share = rng.uniform(0.4, 0.9, (len(ecg.leads), 1)) * rng.choice(
            [-1, 1], (len(ecg.leads), 1)
        )

    def draw(self, buffer: SignalBuffer) -> None:
        self._draw_background(buffer)
        if self._ecg.mains_uv:
            buffer.mv += self._ecg.mains_uv / 1000 * np.sin(2 * np.pi * self._ecg.mains_hz * buffer.time_s())
        for start_s, episode in self._episodes:
            if (samples := buffer.overlap(start_s, start_s + episode.seconds)) is None:
                continue
            since_s = buffer.time_s()[samples] - start_s
            for lead in episode.leads or self._ecg.leads:
                row, purpose = self._ecg.leads.index(lead), f"{episode.kind} {start_s} {lead}"
                if episode.is_fault:
                    buffer.mv[row, samples] = _fault_mv(episode, since_s)
                else:
                    buffer.mv[row, samples] += self._noise_mv(episode, since_s, purpose)
        if samples := buffer.overlap(0, self._ecg.calibration_s):
            buffer.mv[:, samples] = (buffer.time_s()[samples] % 1 < 0.5) - 0.5

    def _draw_background(self, buffer: SignalBuffer) -> None:
        """Wander, breathing and a floor of muscle and amplifier noise, which all grow with effort."""
        leads, length = buffer.mv.shape
        step = round(buffer.sampling_hz / _SLOW_HZ)
        time_s = np.arange(buffer.start, buffer.stop + step, step) / buffer.sampling_hz
        effort = at_times(self._body.effort, time_s)
        activity = (1 - 0.35 * at_times(self._body.asleep, time_s) + 1.2 * effort).astype(np.float32)
        wander = sine_sum(self._wander_hz, self._wander_phase, time_s)
        breathing = self._breathing_share * np.sin(2 * np.pi * at_times(self._body.breaths, time_s))
        slow_mv = (self._ecg.wander_mv * activity * (wander + breathing) * _WANDER_SHARE).astype(np.float32)
        lines = np.stack([slow_mv[:, :-1], np.diff(slow_mv)], axis=2)
        ramps = np.array([np.ones(step), np.arange(step) / step], np.float32)
        noise_mv = np.repeat(activity * (self._ecg.noise_uv / 1000 / _BYTE_PAIR_RMS), step)[:length]
        bits = stream(self._seed, "noise floor", buffer.start).bit_generator
        for lead in range(leads):
            buffer.mv[lead] += (lines[lead] @ ramps).ravel()[:length]
            # Neighbouring random bytes, added: nearly bell-shaped, and many times quicker than normal draws.
            draws = bits.random_raw(length // 8 + 1).view(np.int8).astype(np.float32)
            noise = draws[:length] + draws[1 : length + 1]
            noise += 1
            noise *= noise_mv
            buffer.mv[lead] += noise

    def _noise_mv(self, episode: NoiseEpisode, since_s: Floats, purpose: str) -> Floats:
        """Noise that comes in bursts. Its slow part is made for the whole episode, to leave no seams."""
        rng, knots_s = stream(self._seed, purpose), np.arange(0, episode.seconds + 1, 1 / _KNOT_HZ)
        slow = np.exp(0.35 * band_noise(rng, len(knots_s), _KNOT_HZ, _BURST_HZ, 1))
        if episode.kind == "movement":
            slow *= band_noise(rng, len(knots_s), _KNOT_HZ, _MOVEMENT_HZ, 1.6)
        slow *= episode.size_mv / np.sqrt(np.mean(slow**2))
        slow *= smooth_step(np.minimum(knots_s, episode.seconds - knots_s) / 0.5)
        mv: Floats = np.interp(since_s, knots_s, slow)
        if episode.kind == "muscle":
            rng = stream(self._seed, purpose, 1 + int(since_s[0]))
            mv *= band_noise(rng, len(mv), self._ecg.sampling_hz, _MUSCLE_HZ, 0.3)
        return mv


def _fault_mv(episode: NoiseEpisode, since_s: Floats) -> Floats:
    """As an electrode lets go, the amplifier swings and then settles on a flat line."""
    if episode.kind == "gap":
        return np.full(len(since_s), np.nan)
    return np.asarray(3 * np.exp(-np.minimum(since_s / 0.25, 50)))
