"""From a recording and its beats to an averaged beat with suggested onsets."""

import math
from dataclasses import dataclass

import numpy as np

from holterui.ecg.averaging.criteria import AveragingCriteria
from holterui.ecg.averaging.filters import FAST_BAND_HZ, forward_band, remove_hum, smoothed
from holterui.ecg.averaging.his import HisSearch, find_his
from holterui.ecg.averaging.onsets import p_wave, qrs_onset
from holterui.ecg.averaging.result import LEAST_HIS_HZ, Average, Onsets
from holterui.ecg.averaging.stacking import FLAT_UV, TEMPLATE_BEATS, WINDOW_MS, Stack, stack_beats
from holterui.model.arrays import Bools, Floats, Ints
from holterui.model.ecg.recording import Recording
from holterui.model.errors import InputError
from holterui.model.runtime.progress import Progress, no_progress
from holterui.model.wording import counted

# From the onset of the QRS.
_TRACE_MS = (-350, 150)
_NOISE_MS = (-80, -5)
_ZERO_MS = (-20, 0)
_TRACE_HZ = 2000
# With fewer, the noise is too uncertain to judge a deflection by.
_LEAST_HIS_BEATS = 30
# A lead with over this many times the noise of the median lead has no say in the onsets.
_NOISY_LEAD_RATIO = 3
# From the beat's fiducial point: where each lead's noise is judged, before the onsets are known.
_LEAD_NOISE_MS = (-300, -120)


@dataclass(frozen=True)
class Request:
    start_s: float
    end_s: float
    lead: int  # in which to look for the His potential
    trigger: int
    rules: AveragingCriteria


def average_beats(
    recording: Recording, beat_s: Floats, is_normal: Bools, request: Request, progress: Progress = no_progress
) -> Average:
    """Average the normal beats of a span, in bounded memory. `beat_s` has every beat, in order."""
    info, rules = recording.info, request.rules
    own = slice(*np.searchsorted(beat_s, [request.start_s, request.end_s]))
    normal_s = beat_s[own][is_normal[own]]
    if len(normal_s) < TEMPLATE_BEATS:
        raise InputError(f"the span has {counted(len(normal_s), 'normal beat')}; it needs {TEMPLATE_BEATS}")
    stack = stack_beats(recording, normal_s, request.lead, request.trigger, rules, progress)
    parts_uv, notch_hz = remove_hum(stack.parts_uv, stack.hz, info.sampling_hz, rules.notch)
    time_ms, p_ms = _find_waves(stack, parts_uv, float(np.median(np.diff(beat_s[own]))))
    if info.sampling_hz < LEAST_HIS_HZ:
        his = HisSearch(None, f"recorded at {info.sampling_hz:g} Hz; HV needs {LEAST_HIS_HZ:,} Hz")
    elif stack.used < _LEAST_HIS_BEATS:
        his = HisSearch(None, f"HV needs {_LEAST_HIS_BEATS} beats or more")
    elif p_ms is None:
        his = HisSearch(None, "no P wave was found")
    else:
        his = find_his(stack, parts_uv[:, stack.leads.index(request.lead)], time_ms, p_ms, rules)
    band_hz = _band_at(info.sampling_hz, rules.band_hz)
    filtered_uv = forward_band(parts_uv, stack.hz, band_hz)
    raw_uv = stack.mean(parts_uv)
    raw_uv -= np.median(raw_uv[:, (time_ms > _ZERO_MS[0]) & (time_ms <= _ZERO_MS[1])], axis=1, keepdims=True)
    before_qrs = (time_ms >= _NOISE_MS[0]) & (time_ms <= _NOISE_MS[1])
    step = math.ceil(stack.hz / _TRACE_HZ)
    shown = np.flatnonzero((time_ms >= _TRACE_MS[0]) & (time_ms <= _TRACE_MS[1]))[::step]

    def trace_nv(uv: Floats) -> Ints:
        return np.rint(1000 * smoothed(uv, stack.hz, (step - 1) * 1000 / stack.hz)[:, shown]).astype(np.int64)

    onsets = Onsets(p_ms[0] if p_ms else None, his.onset_ms, 0.0)
    return Average(
        start_s=request.start_s,
        end_s=request.end_s,
        sampling_hz=info.sampling_hz,
        lead=info.leads[request.lead],
        trigger=info.leads[request.trigger],
        band_hz=band_hz,
        notch_hz=notch_hz,
        reject_sd=rules.reject_sd,
        beats_used=stack.used,
        beats_odd=stack.odd,
        beats_noisy=stack.noisy,
        beats_other=int(np.count_nonzero(~is_normal[own])),
        leads=tuple(info.leads[lead] for lead in stack.leads),
        first_ms=float(time_ms[shown[0]]),
        step_ms=1000 * step / stack.hz,
        raw_nv=trace_nv(raw_uv),
        filtered_nv=trace_nv(stack.mean(filtered_uv)),
        lead_noise_uv=tuple(_noise_uv(stack, filtered_uv[..., before_qrs]).tolist()),
        suggested=onsets,
        verdict=his.verdict,
        onsets=onsets,
    )


def _band_at(sampling_hz: float, band_hz: tuple[float, float]) -> tuple[float, float]:
    """A lower edge that would leave next to nothing of a slow recording is dropped."""
    low_hz, high_hz = band_hz
    return low_hz if low_hz < sampling_hz / 4 else 0.0, min(high_hz, sampling_hz / 2)


def _noise_uv(stack: Stack, parts_uv: Floats) -> Floats:
    """For each lead, the RMS noise in the mean of the parts. A part's own level is no noise."""
    return np.asarray(np.sqrt(stack.variance(parts_uv - parts_uv.mean(axis=2, keepdims=True)).mean(axis=1)))


def _find_waves(stack: Stack, parts_uv: Floats, rr_s: float) -> tuple[Floats, tuple[float, float] | None]:
    """The times of the points from the QRS onset, and the onset and end of the P wave."""
    position, first, after = (round((ms - WINDOW_MS[0]) * stack.hz / 1000) for ms in (0, *_LEAD_NOISE_MS))
    fast_parts_uv = forward_band(parts_uv, stack.hz, FAST_BAND_HZ)
    lead_noise_uv = _noise_uv(stack, fast_parts_uv[..., first:after])
    is_live = np.ptp(stack.mean(parts_uv), axis=1) > FLAT_UV
    clean = is_live & (lead_noise_uv <= _NOISY_LEAD_RATIO * np.median(lead_noise_uv[is_live]))
    noise_uv = math.sqrt(np.square(lead_noise_uv[clean]).mean())
    fast_uv = np.sqrt(np.square(stack.mean(fast_parts_uv)[clean]).mean(axis=0))
    qrs = qrs_onset(fast_uv, noise_uv, position, stack.hz)
    p = p_wave(stack.mean(parts_uv)[clean], fast_uv, noise_uv, qrs, rr_s, stack.hz)
    time_ms = (np.arange(len(fast_uv)) - qrs) * (1000 / stack.hz)
    return time_ms, (float(time_ms[p[0]]), float(time_ms[p[1]])) if p else None
