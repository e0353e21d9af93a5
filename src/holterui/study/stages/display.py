"""What drawing the ECG needs, on screen and on paper."""

import numpy as np

from holterui.model.arrays import Bools, Floats, Ints
from holterui.model.labels import Label
from holterui.model.measurements import Classification
from holterui.model.recording import Recording
from holterui.study.facts import EcgFacts
from holterui.study.graph import Results, stage, use
from holterui.study.stages.beats import beats
from holterui.study.stages.measurements import classification
from holterui.study.stages.noise import vf
from holterui.study.stages.recorder import ecg_facts, polarity, shown_signal

_COMMON_CLASS_SHARE = 0.004
_SMALLEST_RANGE_MV = (-0.25, 0.45)
_RANGE_WITHOUT_BEATS_MV = (-1.0, 1.0)
_RANGE_STEP_MV = 0.1
# The baseline runs through the median of about this many samples of each block.
_BASELINE_BLOCK_S, _BASELINE_POINTS = 2.0, 100


@stage
def lead_ranges_mv(
    found: Classification = use(classification), ecg: EcgFacts = use(ecg_facts), sign: Floats = use(polarity)
) -> Floats:
    """For each lead, the lowest and highest that its common beats reach from the baseline."""
    sizes = np.bincount(found.fine_class, minlength=len(found.class_uv))
    if not sizes.any():
        return np.tile(_RANGE_WITHOUT_BEATS_MV, (len(ecg.leads), 1))
    mv = found.class_uv[sizes >= min(_COMMON_CLASS_SHARE * sizes.sum(), sizes.max())] * sign[:, None] / 1000
    low, high = _SMALLEST_RANGE_MV
    reach = np.column_stack([mv.min(axis=(0, 2), initial=low), mv.max(axis=(0, 2), initial=high)])
    return np.asarray((reach / _RANGE_STEP_MV).round() * _RANGE_STEP_MV, float)


def read_strip(results: Results, start_s: float, end_s: float) -> tuple[Floats, Floats]:
    """Times, and millivolts as leads × samples, with only the slow drift of the baseline taken off."""
    recording: Recording = results[shown_signal]
    hz = recording.info.sampling_hz
    # Whole blocks, fixed in the recording, so that a beat looks the same wherever it is on the page.
    block = round(_BASELINE_BLOCK_S * hz)
    first, after = int(start_s * hz) - 1, int(end_s * hz) + 2
    outer_first, outer_after = (first // block - 1) * block, (after // block + 2) * block
    mv = recording.read(outer_first, outer_after)
    medians = _upper_medians(mv.reshape(len(mv), -1, block)[:, :, :: max(block // _BASELINE_POINTS, 1)])
    centres, samples = np.arange(outer_first + block // 2, outer_after, block), np.arange(first, after)
    mv = mv[:, first - outer_first : after - outer_first]
    for lead, median in zip(mv, medians, strict=True):
        if (known := ~np.isnan(median)).any():
            lead -= np.interp(samples, centres[known], median[known])
    return samples / hz, mv


def is_vf_wave(results: Results, at: Ints | int) -> Bools:
    """Of beats. The waves of VF are stored as artefacts, which a reader would take to mean noise."""
    found = results[beats]
    return np.asarray((found.code[at] == Label.ARTEFACT) & results[vf].contains(found.time_s[at]))


def _upper_medians(blocks: Floats) -> Floats:
    """Of the known values along the last axis; NaN where there is none."""
    middle = np.count_nonzero(~np.isnan(blocks), axis=-1, keepdims=True) // 2
    return np.take_along_axis(np.sort(blocks), middle, axis=-1)[..., 0]
