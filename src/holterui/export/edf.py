"""The signals as EDF+, with the beats, episodes and diary as annotations."""

import math
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from holterui.export.content import Content
from holterui.formats.edf.writer import (
    EdfLayout,
    EdfNote,
    EdfSubject,
    SignalToWrite,
    finest_step,
    record_for,
    write_edf_plus,
)
from holterui.model.arrays import Floats
from holterui.model.clock import Clock
from holterui.model.ecg.kinds import EVENT_KINDS
from holterui.model.ecg.labels import LABEL_TEXTS
from holterui.model.ecg.recording import Recording
from holterui.model.runtime.progress import Progress, part
from holterui.model.spans import Spans
from holterui.ph.series import PhSeries
from holterui.study.findings.warnings import is_synthetic
from holterui.study.graph import Results
from holterui.study.stages.labelling.beats import beats
from holterui.study.stages.ph import ph_every_series, reflux_spans
from holterui.study.stages.rhythm.all_events import events
from holterui.study.stages.roots import has_ecg, recording_id
from holterui.study.stages.signal.noise import analysed
from holterui.study.stages.signal.recorder import ecg_facts, shown_signal
from holterui.study.stages.st import st_episodes
from holterui.study.stages.timeline import clock, diary, duration_s, first_s, has_ph, patient

_STEPS_MV = (0.0001, 0.00025, 0.0005, 0.001, 0.0025, 0.005, 0.01, 0.05, 0.25)
_STEP_PH = 0.001
# No probe gives it, and unlike the lowest count it leaves a viewer's scale readable.
_PH_GAP = -1.0
_SCAN_SAMPLES = 1 << 20
_SCAN_SHARE = 0.3


def write_edf(content: Content, folder: Path, progress: Progress) -> list[Path]:
    results, path = content.results, content.path(folder, ".edf")
    recording = results[shown_signal] if results[has_ecg] else None
    content.check_own(path)
    sensors = results[ph_every_series] if results[has_ph] else ()
    record_s, per_record = record_for(recording.info.sampling_hz) if recording else (1.0, 0)
    ph_per_record = math.ceil(record_s)
    # Whole records of lead-in, where the pH trace began before the ECG.
    early = math.ceil(-results[first_s] / record_s)
    signals = [SignalToWrite(_ph_label(series), "pH", _STEP_PH, ph_per_record) for series in sensors]
    if recording:
        peaks_mv = _peaks_mv(recording, part(progress, 0, _SCAN_SHARE))
        leads = zip(recording.info.leads, peaks_mv.tolist(), strict=True)
        signals[:0] = [
            SignalToWrite(lead, "mV", finest_step(peak, _STEPS_MV), per_record) for lead, peak in leads
        ]

    def read(first: int, after: int) -> list[Floats]:
        first, after = first - early, after - early
        ecg = list(recording.read(first * per_record, after * per_record)) if recording else []
        time_s = (np.arange(first * ph_per_record, after * ph_per_record) + 0.5) * record_s / ph_per_record
        return ecg + [_held(series, time_s) for series in sensors]

    layout = EdfLayout(signals, record_s, early + math.ceil(results[duration_s] / record_s - 1e-9))
    notes = [EdfNote(note.start_s + early * record_s, note.length_s, note.text) for note in _notes(results)]
    start = results[clock].moment(-early * record_s)
    wall = Clock(start.time(), results[clock].start_date and start.date())
    subject = EdfSubject(results[patient], wall, results[recording_id], is_synthetic(results))
    with content.writing(path) as draft:
        write_edf_plus(draft, layout, read, notes, subject, part(progress, _SCAN_SHARE, 1))
    return [path]


def _ph_label(series: PhSeries) -> str:
    return series.sensor if "ph" in series.sensor.lower() else f"pH {series.sensor}"


def _peaks_mv(recording: Recording, progress: Progress) -> Floats:
    peaks_mv, length = np.zeros(len(recording.info.leads)), recording.info.length
    for start in range(0, length, _SCAN_SAMPLES):
        mv = recording.read(start, min(start + _SCAN_SAMPLES, length))
        peaks_mv = np.fmax(peaks_mv, np.fmax.reduce(np.abs(mv), axis=1))
        progress(start / length)
    return peaks_mv


def _held(series: PhSeries, time_s: Floats) -> Floats:
    values = np.r_[np.nan, series.ph, np.nan][np.searchsorted(series.edges_s, time_s, "right")]
    return np.where(np.isnan(values), _PH_GAP, values)


def _notes(results: Results) -> list[EdfNote]:
    spans: dict[str, Spans] = {"reflux": results[reflux_spans]} if results[has_ph] else {}
    notes = [
        EdfNote(e.start_s, 0 if e.end_s is None else e.end_s - e.start_s, f"{e.kind}: {e.text}".rstrip(": "))
        for e in results[diary]
    ]
    if results[has_ecg]:
        ecg, labelled = results[ecg_facts], results[beats]
        spans["not analysed"] = Spans.of([(0, ecg.duration_s)]) - results[analysed]
        notes += _event_notes(results)
        times_s = (labelled.sample / ecg.sampling_hz).tolist()
        notes += [
            EdfNote(at, 0, LABEL_TEXTS[code])
            for at, code in zip(times_s, labelled.code.tolist(), strict=True)
        ]
        notes += [
            EdfNote(each.start_s, each.length_s, f"ST {each.extreme_mv:+.2f} mV in {ecg.leads[each.lead]}")
            for each in results[st_episodes]
        ]
    return notes + [EdfNote(start, end - start, text) for text, each in spans.items() for start, end in each]


def _event_notes(results: Results) -> Iterator[EdfNote]:
    for kind in EVENT_KINDS.values():
        found = results[events][kind.key]
        if kind.severity or kind.rhythm:
            columns = (found.start_s, found.length_s, found.certain, found.text)
            for start_s, length_s, certain, text in zip(*(each.tolist() for each in columns), strict=True):
                detail = f": {text}" * bool(text and kind.is_lasting)
                yield EdfNote(start_s, length_s, kind.title_if(certain) + detail)
