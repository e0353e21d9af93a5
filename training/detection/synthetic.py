"""Made-up rhythms and morphologies that the labelled recordings have too few of."""

import numpy as np
from numpy.random import Generator

from holterui.ecg.detection.resample import WORKING_HZ
from holterui.model.arrays import Bools, Floats
from training import augment
from training.augment import log_uniform, sign

LEADS = 2
_WAVEFORM_S = np.arange(-0.45, 0.75, 1 / WORKING_HZ)
_CENTRE = int(np.abs(_WAVEFORM_S).argmin())


def wave(at_s: float, rise_s: float, fall_s: float | None = None) -> Floats:
    """A bump of height 1 on the time axis of a beat, whose flanks are Gaussian with these SDs."""
    since = _WAVEFORM_S - at_s
    return np.exp(-0.5 * (since / np.where(since < 0, rise_s, fall_s or rise_s)) ** 2)


def repeated(waveform: Floats, at: Floats, count: int, sizes: Floats | float = 1.0) -> Floats:
    """One lead with `waveform` at each of the samples `at`."""
    impulses = np.zeros(count + 2 * WORKING_HZ)
    inside = (at > -WORKING_HZ) & (at < count + WORKING_HZ - 1)
    impulses[np.rint(at[inside]).astype(int) + WORKING_HZ] = np.broadcast_to(sizes, at.shape)[inside]
    return np.convolve(impulses, waveform)[_CENTRE + WORKING_HZ :][:count]


def p_wave(rng: Generator, at_s: float) -> Floats:
    width_s = rng.uniform(0.014, 0.03)
    second_phase = rng.uniform(-0.8, 0.8) * wave(at_s + 2 * width_s, width_s) * (rng.random() < 0.4)
    return sign(rng) * (wave(at_s, width_s) + second_phase)


def t_wave(rng: Generator, rr_s: float) -> Floats:
    fall_s = rng.uniform(0.024, 0.06) * min(rr_s, 1) ** 0.3
    at_s = rng.uniform(0.2, 0.38) * min(rr_s, 1.3) ** 0.45
    return wave(at_s, fall_s * rng.uniform(1, 1.8), fall_s)


def _complex(rng: Generator, width_s: float, rr_s: float) -> Floats:
    """A QRS complex of two to four deflections, 1 peak to peak, and its T wave."""
    count = rng.integers(2, 5)
    peaks_s = (np.arange(count) - (count - 1) / 2 + rng.uniform(-0.2, 0.2, count)) * width_s / (count + 1)
    heights = rng.uniform(0.05, 1, count) ** 2 * (-1) ** np.arange(count)
    if rng.random() < 0.3:
        heights = np.abs(heights)
    flanks_s = np.maximum(rng.uniform(0.35, 0.8, (count, 2)) * width_s / (count + 1), 0.006)
    qrs = sum(h * wave(at, *flank) for h, at, flank in zip(heights, peaks_s, flanks_s, strict=True))
    qrs /= np.ptp(qrs)
    if width_s > 0.125:
        rise_s = rng.uniform(0.05, 0.09)
        t = -np.sign(qrs.sum()) * rng.uniform(0.15, 0.7) * wave(rng.uniform(0.2, 0.33) * rr_s**0.3, rise_s)
    else:
        t = sign(rng) * log_uniform(rng, 0.08, 1.5) * t_wave(rng, rr_s)
    return sign(rng) * (qrs + t)


def _beat_times(rng: Generator, rr_s: float, count: int) -> tuple[Floats, Floats]:
    """The samples of the conducted beats and of the ventricular ones."""
    scatter = 0.25 if rng.random() < 0.25 else 0.03
    ectopy = rng.choice([0, 0.15, 0.6])
    conducted, ventricular, now_s = [], [], -rng.uniform(0, rr_s)
    while now_s < count / WORKING_HZ + 0.5:
        conducted.append(now_s)
        if rng.random() < ectopy:
            cycle_s = max(min(rr_s, 1) * rng.uniform(0.4, 0.8), 0.26)
            for _ in range(rng.choice([1, 1, 1, 2, 3, 8, 25])):
                now_s += cycle_s * rng.normal(1, 0.04)
                ventricular.append(now_s)
            now_s += rng.uniform(0, 0.4) * rr_s
        now_s += max(rr_s * np.exp(rng.normal(0, scatter)), 0.23)
    return np.array(conducted) * WORKING_HZ, np.array(ventricular) * WORKING_HZ


def made_up_rhythm(rng: Generator, count: int) -> tuple[Floats, Floats]:
    """Leads × samples and the beats: any rate, with ectopy, heart block, atrial flutter or pacing."""
    rr_s = log_uniform(rng, 0.25, 2.2)
    conducted, ventricular = _beat_times(rng, rr_s, count)
    atrial, pq_s, p_limit = conducted, rng.uniform(0.11, 0.28), 0.4
    kind = rng.random()
    if kind < 0.3 and rr_s > 0.6:
        atrial = np.arange(0, count, rng.uniform(0.5, 1) * WORKING_HZ)
        if rng.random() < 0.5:
            start = rng.uniform(0, count)
            conducted = conducted[(conducted < start) | (conducted > start + rng.uniform(2, 9) * WORKING_HZ)]
    elif kind < 0.45:
        atrial, p_limit = np.arange(0, count, rng.uniform(0.17, 0.3) * WORKING_HZ), 0.3
    width_s = rng.uniform(0.06, 0.12) if rng.random() < 0.7 or rr_s < 0.35 else rng.uniform(0.12, 0.2)
    wide_s = rng.uniform(0.13, 0.22)
    mv = np.zeros((LEADS, count))
    for lead in mv:
        breathing = 1 + rng.uniform(0, 0.3) * np.sin(conducted / rng.uniform(50, 120))
        lead += repeated(_complex(rng, width_s, rr_s), conducted, count, breathing)
        lead += repeated(_complex(rng, wide_s, 0.6), ventricular, count, log_uniform(rng, 0.5, 3.5))
        lead += repeated(p_wave(rng, -pq_s), atrial, count, log_uniform(rng, 0.04, p_limit))
    return mv, np.sort(np.r_[conducted, ventricular])


def made_up_tachycardia(rng: Generator, count: int) -> tuple[Floats, Floats]:
    """A ventricular tachycardia of 130 to 280 a minute, whose complexes run into one another."""
    rr_s = rng.uniform(0.215, 0.46)
    beats = np.cumsum(rng.normal(rr_s, rr_s * rng.uniform(0.005, 0.05), count // 25)) * WORKING_HZ - 60
    width_s = rng.uniform(0.14, 0.26)
    mv = np.zeros((LEADS, count))
    for lead in mv:
        sizes = 1 + rng.uniform(0, 0.4) * np.sin(beats / rng.uniform(40, 200) + rng.uniform(0, 6))
        lead += repeated(_complex(rng, width_s, rr_s), beats, count, sizes)
    return mv, beats


def cut_complexes(mv: Floats, beats: Floats, is_wanted: Bools, most: int = 40) -> Floats:
    """Real beats that stand clear of the next one, with their T waves, on the time axis of a made-up beat."""
    is_clear = (np.diff(beats, append=-np.inf) > 0.6 * WORKING_HZ) & (beats > WORKING_HZ)
    at = np.rint(beats[is_wanted & is_clear]).astype(int)
    at = at[:: len(at) // most + 1]
    waves = mv.take(at[:, None] + np.arange(len(_WAVEFORM_S)) - _CENTRE, axis=1, mode="clip").swapaxes(0, 1)
    first, last = np.searchsorted(_WAVEFORM_S, [-0.12, 0.45])
    share = (np.arange(len(_WAVEFORM_S)) - first) / (last - first)
    line = waves[..., first, None] * (1 - share) + waves[..., last, None] * share
    return np.nan_to_num((waves - line) * ((share >= 0) & (share <= 1)))


def ventricular_burst(rng: Generator, after: float, real: Floats, count: int) -> tuple[Floats, Floats]:
    """Leads × samples and the beats of a run that follows the sample `after`. Its axis may twist."""
    cycle_s, length = log_uniform(rng, 0.19, 0.5), rng.choice([3, 4, 5, 7, 10, 20])
    rr_s = cycle_s * np.exp(rng.normal(0, rng.choice([0.02, 0.06, 0.12]), length))
    rr_s[0] = rng.uniform(0.28, 0.55)
    beats = after + np.cumsum(rr_s.clip(0.18)) * WORKING_HZ
    if rng.random() < 0.6:
        waveforms = real[rng.integers(len(real), size=2)]
        waveforms = np.array([augment.mixed_leads(rng, waveform) for waveform in waveforms])
    else:
        waveforms = np.array(
            [[_complex(rng, rng.uniform(0.14, 0.24), 0.6) for _ in range(LEADS)] for _ in "ab"]
        )
    # The faster the run, the sooner each T wave comes.
    squeezed_s = np.where(
        _WAVEFORM_S > 0.06, 0.06 + (_WAVEFORM_S - 0.06) * max(0.45 / cycle_s, 1), _WAVEFORM_S
    )
    waveforms = np.apply_along_axis(
        lambda waveform: np.interp(squeezed_s, _WAVEFORM_S, waveform), 2, waveforms
    )
    waveforms /= np.ptp(waveforms, axis=2, keepdims=True) + 1e-3
    angle = np.cumsum(rng.normal(rng.choice([0, 0.3]), rng.choice([0.03, 0.3, 0.8]), length))
    size = log_uniform(rng, 0.6, 3) * np.exp(rng.normal(0, 0.45, LEADS))
    mv = [
        gain * (repeated(first, beats, count, np.cos(angle)) + repeated(second, beats, count, np.sin(angle)))
        for gain, first, second in zip(size, *waveforms, strict=True)
    ]
    return np.array(mv), beats
