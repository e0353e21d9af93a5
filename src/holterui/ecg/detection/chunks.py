"""Reading a stretch of a recording at the working rate."""

import math
from dataclasses import dataclass

import numpy as np

from holterui.ecg.detection.conditioning import bridge, fast_waves, flat_lines, remove_hum
from holterui.ecg.detection.resample import WORKING_HZ, resample
from holterui.ecg.recorder.finding import find_waves
from holterui.ecg.rhythm.pacemaker.spikes import find_spikes, remove_spikes
from holterui.model.arrays import Bools, Floats, Ints
from holterui.model.ecg.recording import Recording
from holterui.model.spans import Spans, runs

# A few lost samples cannot hide a beat, and are no gap once they are bridged.
_DROPOUT_S = 0.025
# The transient of switching a calibration signal on or off belongs to it.
_SWITCHING_S = 0.3
_EVERY_LEAD = slice(None)


@dataclass(frozen=True, eq=False)
class Native:
    """A chunk at the recording's own rate, with its gaps bridged and its pacemaker spikes removed."""

    first: int  # the sample of the recording at which it starts
    mv: Floats
    spikes: Ints  # in samples from `first`


@dataclass(frozen=True, eq=False)
class Chunk:
    """Whole seconds of signal. Each array is leads × samples at the working rate."""

    start_s: int
    mv: Floats  # bridged where the lead is off
    fast_mv: Floats  # its part over about 8 Hz
    gap: Bools  # nothing was recorded, or only a calibration signal
    off: Bools  # in a gap, flat or saturated
    hum_mv: Floats  # leads × seconds: the mains hum that was taken out of `mv`
    native: Native
    calibration: Spans  # where some lead has a calibration signal, in seconds of the recording


def read_chunk(recording: Recording, start_s: int, end_s: int, pacing_marks: Ints | None = None) -> Chunk:
    """The stretch may reach beyond the recording; that time is a gap."""
    info, hz = recording.info, recording.info.sampling_hz
    first, native, recorded = read_bridged(recording, start_s, end_s)
    gap = np.zeros((len(native), (end_s - start_s) * WORKING_HZ), bool)
    gap[:, : max(-start_s, 0) * WORKING_HZ] = True
    gap[:, (math.ceil(info.duration_s) - start_s) * WORKING_HZ :] = True
    if recorded is not None:
        time_s = start_s + np.arange(gap.shape[1]) / WORKING_HZ
        for lead, present in enumerate(recorded):
            missing = Spans.between(*((edge + first) / hz for edge in runs(~present)))
            gap[lead] |= missing.select(missing.length_s > _DROPOUT_S).covers_sorted(time_s)
    spikes = find_spikes(native, hz)
    remove_spikes(native, hz, spikes)
    if pacing_marks is not None:
        spikes = remove_known_spikes(native, hz, first, pacing_marks)
    mv = at_working_rate(native, hz, first, start_s, end_s)
    calibration = Spans.of()
    for lead, waves in enumerate(map(find_waves, mv)):
        if len(waves):
            calibration |= Spans(waves.start_s + start_s, waves.end_s + start_s)
            gap[lead] |= waves.widened(_SWITCHING_S, _SWITCHING_S).covers_sorted(
                np.arange(gap.shape[1]) / WORKING_HZ
            )
    off = gap | flat_lines(mv, gap)
    bridge(mv, off)
    hum_mv = remove_hum(mv)
    return Chunk(start_s, mv, fast_waves(mv), gap, off, hum_mv, Native(first, native, spikes), calibration)


def read_bridged(
    recording: Recording, start_s: int, end_s: int, leads: Ints | slice = _EVERY_LEAD
) -> tuple[int, Floats, Bools | None]:
    """The first sample, the signal with its gaps bridged, and which samples were recorded unless all were."""
    info = recording.info
    first = max(math.floor(start_s * info.sampling_hz), 0)
    native = recording.read(first, min(math.ceil(end_s * info.sampling_hz), info.length))[leads]
    if (recorded := np.isfinite(native)).all():
        return first, native, None
    bridge(native, ~recorded)
    return first, native, recorded


def remove_known_spikes(native: Floats, sampling_hz: float, first: int, position: Floats | Ints) -> Ints:
    """Those of a recording's spikes that lie in `native`, which are returned as its samples."""
    inside = slice(*np.searchsorted(position, [first, first + native.shape[1]]))
    spikes: Ints = position[inside].astype(int) - first
    if len(spikes):
        remove_spikes(native, sampling_hz, spikes)
    return spikes


def at_working_rate(native: Floats, sampling_hz: float, first: int, start_s: int, end_s: int) -> Floats:
    return resample(native, sampling_hz, start_s * sampling_hz - first, (end_s - start_s) * WORKING_HZ)
