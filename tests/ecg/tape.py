"""A narrow-band recorder made with scipy's own simulation of a continuous system."""

import numpy as np
from scipy import signal

from holterui.ecg.recorder.response import Recorder
from holterui.formats.wfdb.writer import header_text, write_signal
from holterui.model.clock import Clock

TAPE = Recorder(gain=0.85, low_hz=0.37, low_damping=0.5, high_hz=38, high_damping=0.45)
_FINER = 16


def recorded(waveform, seconds, hz, recorder=TAPE, noise_mv=0.003):
    """`waveform` gives millivolts for an array of times."""
    low, high = 2 * np.pi * recorder.low_hz, 2 * np.pi * recorder.high_hz
    poles = np.r_[
        np.roots([1, 2 * recorder.low_damping * low, low**2]),
        np.roots([1, 2 * recorder.high_damping * high, high**2]),
    ]
    sections = signal.zpk2sos(*signal.bilinear_zpk([0, 0], poles, recorder.gain * high**2, _FINER * hz))
    mv = signal.sosfilt(sections, waveform(np.arange(round(seconds * hz) * _FINER) / (_FINER * hz)))[::_FINER]
    return (mv + np.random.default_rng(0).normal(0, noise_mv, len(mv))).astype(np.float32)


def square(time_s, period_s=1.0, high_s=0.5):
    return (time_s % period_s < high_s) - high_s / period_s


def heart(time_s):
    """75 a minute, with R at 0.3 s of each cycle and a level ST segment at -0.1 mV."""
    corners_s = [0.1, 0.14, 0.18, 0.26, 0.275, 0.3, 0.325, 0.345, 0.48, 0.56, 0.64]
    return np.interp(time_s % 0.8, corners_s, [0, 0.12, 0, 0, -0.1, 1.8, -0.35, -0.1, -0.1, 0.3, 0])


def square_then_heart(time_s):
    return np.where(time_s < 20, square(time_s), heart(time_s))


def write_tape(folder, speed=1, dead_lead=False):
    """Three minutes of two leads, the second at half the gain. Returns the record's header."""
    mv = recorded(square_then_heart, 180, 250)
    written = write_signal(folder / "tape.dat", [np.array([mv, mv * 0.5 * (not dead_lead)])], 2, 1000)
    (folder / "tape.hea").write_text(header_text("tape", ["CM5", "CM1"], 250 * speed, written, Clock()))
    return folder / "tape.hea"
