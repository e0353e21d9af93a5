"""The one pass over the signal."""

import math

import numpy as np

from holterui.ecg.detection import quality
from holterui.ecg.detection.chunks import read_chunk
from holterui.ecg.detection.qrs import find_beats
from holterui.ecg.detection.resample import WORKING_HZ
from holterui.ecg.detection.windows import cut_windows
from holterui.model.measurements import BeatWindows, Detections
from holterui.model.progress import Progress, no_progress
from holterui.model.recording import Recording

CHUNK_S = 600
_MARGIN_S = 20


def detect(recording: Recording, progress: Progress = no_progress) -> tuple[Detections, BeatWindows]:
    """Find the beats of a recording, cut their windows and measure the noise."""
    info = recording.info
    seconds = math.ceil(info.duration_s)
    parts = []
    for start_s in range(0, seconds, CHUNK_S):
        end_s = min(start_s + CHUNK_S, seconds)
        chunk = read_chunk(recording, max(start_s - _MARGIN_S, 0), min(end_s + _MARGIN_S, seconds))
        at, certainty = find_beats(chunk)
        noise_mv = quality.second_noise_mv(chunk, at)[start_s - chunk.start_s : end_s - chunk.start_s]
        time_s = chunk.start_s + at / WORKING_HZ
        own = (time_s >= start_s) & (time_s < min(end_s, (info.length - 1) / info.sampling_hz))
        cut = cut_windows(chunk.mv, WORKING_HZ, at[own], chunk.off[:, at[own].astype(int)].T)
        parts.append((time_s[own], certainty[own], noise_mv, cut.uv, cut.offset_mv))
        progress(end_s / seconds)
    beat_s, certainty, noise_mv, uv, offset_mv = map(np.concatenate, zip(*parts, strict=True))
    size_mv = quality.qrs_size_mv(uv)
    second_pct = quality.second_noise_pct(noise_mv, beat_s, certainty, size_mv)
    detections = Detections(
        position=beat_s * info.sampling_hz,
        certainty=certainty,
        noise_pct=quality.beat_noise_pct(second_pct, beat_s, size_mv),
        spike_score=np.zeros(len(beat_s), np.float32),
        second_noise_pct=second_pct,
        second_vf_score=np.zeros(seconds, np.float32),
        spike_position=np.empty(0),
    )
    return detections, BeatWindows(uv, offset_mv)
