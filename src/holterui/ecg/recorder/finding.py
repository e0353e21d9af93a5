"""Finding calibration signals among the ECG, at the working rate and at almost no cost."""

import numpy as np

from holterui.ecg.detection.resample import WORKING_HZ
from holterui.ecg.recorder.square_wave import FEWEST_CYCLES, cycle_lengths_s, edges_s, usual_cycles
from holterui.model.arrays import Bools, Floats, Ints
from holterui.model.spans import Spans, runs

# Only the steepest point of each block is looked at, until it proves to be a step.
_BLOCK_S = 2
_BLOCK = _BLOCK_S * WORKING_HZ
_LEAST_STEP_MV = 0.05
# In samples on either side of its middle, an edge is over within the first and a level lasts to the second.
_EDGE, _LEVEL = 2, 5
_RINGING = 4
# As shares of a step: what its middle 16 ms cover, which is more than on the flank of a QRS complex, and
# how far the signal may move before and after it.
_SHARP, _STILL_BEFORE, _STILL_AFTER = 0.68, 0.25, 0.3
# As shares of the wave's height: how far rise and fall may differ, and a level stray from a smooth droop.
_UNEQUAL_EDGES, _UNEVEN_LEVEL = 0.25, 0.1
# A level this short could be a flat-topped QRS complex, so such pulses must be smoother, and steady in rate.
_QRS_LIKE_S, _UNEVEN_PULSE, _STEADY_SHARE = 0.25, 0.04, 0.8
# Faster, it could be flutter or fibrillation that overdrives the amplifier.
_SHORTEST_CYCLE_S = 0.45
# A tape that is coming up to speed stretches cycles by up to this factor.
_WOW = 1.5
# A wave goes on through this many spoilt cycles.
_SPOILT_CYCLES = 3


def find_waves(mv: Floats) -> Spans:
    """The square waves and pulse trains of one lead, in seconds from its first sample.

    A heart, even a paced one, makes no equal and opposite steps with nothing but a droop between them.
    """
    change_mv = np.abs(mv[2:] - mv[:-2])
    blocks = change_mv[: len(change_mv) // _BLOCK * _BLOCK].reshape(-1, _BLOCK)
    steepest = blocks.argmax(axis=1) + np.arange(len(blocks)) * _BLOCK
    is_step, waves = _are_steps(mv, steepest + 1), Spans.of()
    for start_s, end_s in Spans.where(is_step, _BLOCK_S).bridged(_BLOCK_S):
        inside = slice(round(start_s / _BLOCK_S), round(end_s / _BLOCK_S))
        if np.count_nonzero(is_step[inside]) > 1:
            first_s = max(round(start_s) - 2 * _BLOCK_S, 0)
            part = mv[first_s * WORKING_HZ : (round(end_s) + 2 * _BLOCK_S) * WORKING_HZ]
            found = _waves_of(part, float(np.median(change_mv[steepest[inside][is_step[inside]]])))
            waves |= Spans(found.start_s + first_s, found.end_s + first_s)
    return waves & Spans.of([(0, len(mv) / WORKING_HZ)])


def _are_steps(mv: Floats, at: Ints) -> Bools:
    earlier, later = (mv.take(at + side * np.arange(_LEVEL + 1)[:, None], mode="clip") for side in (-1, 1))
    step_mv = np.abs(later[_LEVEL] - earlier[_EDGE])
    is_sharp = (step_mv > _LEAST_STEP_MV) & (np.abs(later[1] - earlier[1]) > _SHARP * step_mv)
    was_still = np.ptp(earlier[_EDGE:], axis=0) < _STILL_BEFORE * step_mv
    return np.asarray(is_sharp & was_still & (np.ptp(later[_EDGE + 1 :], axis=0) < _STILL_AFTER * step_mv))


def _waves_of(mv: Floats, edge_mv: float) -> Spans:
    """A few equal cycles prove a wave. It reaches as far as cycles that are roughly like them."""
    change_mv = np.pad(mv[2:] - mv[:-2], 1)
    steep_s = (edges_s(sign * change_mv, edge_mv, WORKING_HZ) for sign in (1, -1))
    rise_s, fall_s = (at_s[_are_steps(mv, np.rint(at_s * WORKING_HZ).astype(int))] for at_s in steep_s)
    if min(len(rise_s) - 1, len(fall_s)) < FEWEST_CYCLES:
        return Spans.of()
    lengths_s = cycle_lengths_s(rise_s, fall_s)
    # The cycles at the start of a tape are too long, so the model is the one most like its neighbours.
    unsteady_s = np.abs(np.diff(lengths_s)).sum(axis=0)
    model = 1 + int((unsteady_s[:-1] + unsteady_s[1:]).argmin())
    period_s, high_s = (float(each[model]) for each in lengths_s)
    is_usual = usual_cycles(*lengths_s, (period_s, high_s), WORKING_HZ)
    first, after = runs(is_usual)
    proven = Spans(rise_s[first], rise_s[after]).select(after - first >= FEWEST_CYCLES)
    low_s = period_s - high_s
    is_pulse = min(high_s, low_s) < _QRS_LIKE_S
    if not len(proven) or period_s < _SHORTEST_CYCLE_S or (is_pulse and is_usual.mean() < _STEADY_SHARE):
        return Spans.of()
    if not _is_square(
        mv, rise_s[:-1][is_usual], period_s, high_s, _UNEVEN_PULSE if is_pulse else _UNEVEN_LEVEL
    ):
        return Spans.of()
    waves = _like_cycles(rise_s, fall_s, high_s, low_s) | _like_cycles(fall_s, rise_s, low_s, high_s)
    waves = waves.bridged(_SPOILT_CYCLES * period_s)
    return waves.select(proven.overlaps(waves.start_s, waves.end_s))


def _like_cycles(start_s: Floats, turn_s: Floats, first_level_s: float, second_level_s: float) -> Spans:
    """Those with levels of about these lengths, each with the level that leads into it and out of it."""
    period_s, first_s = cycle_lengths_s(start_s, turn_s)
    stretch = np.array([first_s / first_level_s, (period_s - first_s) / second_level_s])
    is_like = ((stretch > 1 / _WOW) & (stretch < _WOW)).all(axis=0)
    return Spans.between(start_s[:-1][is_like] - second_level_s, start_s[1:][is_like] + first_level_s)


def _is_square(mv: Floats, rise_s: Floats, period_s: float, high_s: float, uneven: float) -> bool:
    """Whether the median cycle has two equal edges, and levels with no wave on them."""
    period, high = round(period_s * WORKING_HZ), round(high_s * WORKING_HZ)
    if min(high, period - high) < _EDGE + _LEVEL:
        return False
    cycles = np.interp(rise_s[:, None] * WORKING_HZ + np.arange(period), np.arange(len(mv)), mv)
    cycles -= cycles.mean(axis=1, keepdims=True)
    cycle = np.median(cycles, axis=0)
    top, bottom = cycle[_EDGE + 1 : high - _EDGE + 1], cycle[high + _EDGE + 1 : period - _EDGE + 1]
    rise_mv, fall_mv = top[0] - bottom[-1], top[-1] - bottom[0]
    # The median of a restless signal can be smooth where no single cycle is.
    restless_mv = np.median(np.abs(cycles - cycle).mean(axis=1))
    uneven_mv, height_mv = (
        max(_unevenness_mv(top), _unevenness_mv(bottom), restless_mv),
        max(rise_mv, fall_mv),
    )
    return bool(abs(rise_mv - fall_mv) < _UNEQUAL_EDGES * height_mv and uneven_mv < uneven * height_mv)


def _unevenness_mv(level_mv: Floats) -> float:
    """How far it strays from a droop: a line if it is short, and a cubic if it is long.

    Its start is passed over where it can be spared, as the recorder may still ring there.
    """
    level_mv = level_mv[min(_RINGING, len(level_mv) // 3) :]
    powers = np.vander(np.linspace(-1, 1, len(level_mv)), 4 if len(level_mv) > WORKING_HZ // 4 else 2)
    return float(np.abs(powers @ np.linalg.lstsq(powers, level_mv)[0] - level_mv).max())
