"""The one pass over the signal.

Workers read chunks, run the network on them and measure their noise. The caller takes them in
order, since the morphologies by which beats are aligned are carried from each chunk to the next.
"""

import math
from contextlib import closing
from dataclasses import dataclass
from pathlib import Path

import numpy as np

from holterui.ecg.detection import quality
from holterui.ecg.detection.alignment import Aligner
from holterui.ecg.detection.chunks import Chunk, read_chunk
from holterui.ecg.detection.network import FRAME_SAMPLES, WEIGHTS_PATH
from holterui.ecg.detection.qrs import Candidates, find_candidates, lead_scale_mv
from holterui.ecg.detection.resample import WORKING_HZ
from holterui.ecg.detection.selection import NEAR_MISS_LOGIT, REFRACTORY_S, SURE_LOGIT, select_beats
from holterui.ecg.detection.windows import cut_windows
from holterui.ecg.rhythm.fibrillation.vf import vf_scores
from holterui.ecg.rhythm.pacemaker.spikes import score_spikes
from holterui.ecg.weights import load_weights
from holterui.model.arrays import Floats
from holterui.model.ecg.measurements import WINDOW_MS, BeatWindows, Detections
from holterui.model.ecg.recording import Recording, RecordingInfo
from holterui.model.runtime.parallel import in_order
from holterui.model.runtime.progress import Progress, no_progress
from holterui.model.spans import Spans

CHUNK_S = 640
# Chunks are multiples of this, so that the network's frames fall alike in all of them.
_GRID_S = 32
_MARGIN_S = _GRID_S // 2
# At high rates and with many leads, chunks are shorter.
_CHUNK_VALUES = 3_000_000
_SURE_BEAT = 0.9
# What is smaller than this in every lead is the ripple of a flat line, however like a beat its morphology.
_LEAST_QRS_MV = 0.04


@dataclass(frozen=True, eq=False)
class _Scan:
    """What is learnt from a chunk alone."""

    chunk: Chunk
    candidates: Candidates
    lead_weight: Floats  # candidates × leads
    vf_score: Floats


@dataclass(frozen=True, eq=False)
class _Part:
    """The results of a chunk without its margins."""

    beat_s: Floats
    certainty: Floats
    size_mv: Floats
    offset_mv: Floats
    spike_score: Floats
    spike_position: Floats
    noise_mv: Floats
    hum_mv: Floats
    vf_score: Floats


def detect(
    recording: Recording, progress: Progress = no_progress, weights: Path = WEIGHTS_PATH
) -> tuple[Detections, BeatWindows]:
    """Find a recording's beats, cut their windows, and measure noise, pacing and fibrillation."""
    info, network, marks = recording.info, load_weights(weights), recording.pacing_marks()
    seconds = math.ceil(info.duration_s)
    grids = int(_CHUNK_VALUES / (info.sampling_hz * len(info.leads) * _GRID_S))
    chunk_s = min(max(grids, 2) * _GRID_S, CHUNK_S)

    def scan(start_s: int) -> _Scan:
        length_s = min(chunk_s, math.ceil((seconds - start_s) / _GRID_S) * _GRID_S)
        chunk = read_chunk(recording, start_s - _MARGIN_S, start_s + length_s + _MARGIN_S, marks)
        scale_mv = lead_scale_mv(chunk)
        candidates = find_candidates(chunk, scale_mv, network)
        weight = quality.lead_weights(
            chunk, candidates.at, scale_mv[:, (candidates.at // FRAME_SAMPLES).astype(int)]
        )
        return _Scan(chunk, candidates, weight, vf_scores(np.where(chunk.off, np.nan, chunk.mv)))

    # Once glibc has freed a block this large it keeps smaller ones, instead of faulting them in every chunk.
    np.empty(30_000_000, np.uint8)
    results = _Results(info)
    with closing(in_order(scan, range(0, seconds, chunk_s))) as scans:
        for done in scans:
            end_s = min(done.chunk.start_s + _MARGIN_S + chunk_s, seconds)
            results.add(done, end_s)
            progress(end_s / seconds)
    return results.finish()


class _Results:
    """Gathers the chunks of one recording, in order."""

    def __init__(self, info: RecordingInfo) -> None:
        self._info = info
        self._aligner = Aligner()
        self._last_beat_s = -math.inf
        self._calibration = Spans.of()
        self._uv = np.empty((0, len(info.leads), len(WINDOW_MS)), np.int16)
        none, no_leads = np.empty(0, np.float32), np.empty((0, len(info.leads)), np.float32)
        self._parts = [_Part(none, none, no_leads, no_leads, none, none, no_leads, no_leads, none)]

    def add(self, scan: _Scan, end_s: int) -> None:
        chunk, hz = scan.chunk, self._info.sampling_hz
        start_s = chunk.start_s + _MARGIN_S
        self._calibration |= chunk.calibration & Spans.of([(start_s, min(end_s, self._info.duration_s))])
        found = scan.candidates
        aligned = self._aligner.align(chunk.mv, found.at, scan.lead_weight, found.logit > SURE_LOGIT)
        beats, certainty = select_beats(found.logit, aligned)
        is_seen = quality.deflection_mv(chunk, aligned.at[beats]).max(axis=0, initial=0) >= _LEAST_QRS_MV
        at, certainty = aligned.at[beats[is_seen]], certainty[is_seen]
        seconds = slice(_MARGIN_S, end_s - chunk.start_s)
        near_misses = np.delete(found.at, beats)[np.delete(found.logit, beats) > NEAR_MISS_LOGIT]
        noise_mv = quality.second_noise_mv(chunk, at, near_misses)[seconds]

        # A beat on the edge may lie just beyond it for both chunks, so each takes up where the last left off.
        beat_s = chunk.start_s + at / WORKING_HZ
        own = (beat_s >= max(start_s - REFRACTORY_S, self._last_beat_s + REFRACTORY_S, 0)) & (
            beat_s < min(end_s, (self._info.length - 1) / hz)
        )
        native = chunk.native
        inside = (beat_s * hz >= native.first) & (beat_s * hz <= native.first + native.mv.shape[1] - 1)
        spike_score, spikes = score_spikes(native.mv, hz, beat_s[inside] * hz - native.first, native.spikes)
        spikes = spikes + native.first
        windows = cut_windows(chunk.mv, WORKING_HZ, at[own], chunk.off[:, at[own].astype(int)].T)
        self._last_beat_s = beat_s[own].max(initial=self._last_beat_s)

        # Grown in place: the windows of a long recording are too large to hold twice.
        count = len(self._uv)
        self._uv.resize((count + len(windows.uv), *self._uv.shape[1:]), refcheck=False)
        self._uv[count:] = windows.uv
        self._parts.append(
            _Part(
                beat_s[own],
                certainty[own],
                quality.qrs_size_mv(windows.uv),
                windows.offset_mv,
                spike_score[own[inside]],
                spikes[(spikes >= start_s * hz) & (spikes < end_s * hz)],
                noise_mv,
                chunk.hum_mv.T[seconds],
                scan.vf_score[seconds],
            )
        )

    def finish(self) -> tuple[Detections, BeatWindows]:
        whole = _Part(*map(np.concatenate, zip(*(vars(part).values() for part in self._parts), strict=True)))
        second_pct = quality.second_noise_pct(
            whole.noise_mv, whole.hum_mv, whole.beat_s, whole.certainty, whole.size_mv
        )
        # With beats in it, the signal was in some leads only, and the ECG goes on in the others.
        waves, sure_s = self._calibration, whole.beat_s[whole.certainty >= _SURE_BEAT]
        waves = waves.select(np.searchsorted(sure_s, waves.start_s) == np.searchsorted(sure_s, waves.end_s))
        detections = Detections(
            position=whole.beat_s.astype(float) * self._info.sampling_hz,
            certainty=whole.certainty,
            noise_pct=quality.beat_noise_pct(second_pct, whole.beat_s, whole.size_mv),
            spike_score=whole.spike_score,
            second_noise_pct=second_pct,
            second_vf_score=whole.vf_score,
            spike_position=whole.spike_position.astype(float),
            calibration_s=waves.edges_s.reshape(-1, 2),
        )
        return detections, BeatWindows(self._uv, whole.offset_mv)
