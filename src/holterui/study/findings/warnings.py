"""What a reader of the results must be told."""

from collections.abc import Mapping

from holterui.ecg.recorder.calibration import span_to_fit
from holterui.model.clock import length_text
from holterui.model.wording import counted
from holterui.study.edits.diary import ChangeDiary
from holterui.study.findings.diary import diary_warnings
from holterui.study.findings.intervals import NO_WAVES
from holterui.study.findings.ph_caveats import ph_warnings
from holterui.study.findings.st import st_warnings
from holterui.study.findings.unseen import is_little_analysed
from holterui.study.graph import Results
from holterui.study.same_patient import JOINED_ANYWAY
from holterui.study.stages.labelling.beats import beat_total
from holterui.study.stages.rhythm.all_events import events
from holterui.study.stages.roots import edits, facts, has_ecg, source
from holterui.study.stages.signal.measurements import has_waves
from holterui.study.stages.signal.noise import analysed, calibration_found
from holterui.study.stages.signal.recorder import ecg_facts, missing_warning, recorder_rules
from holterui.study.stages.timeline import ph_facts, stamp


def is_synthetic(results: Results) -> bool:
    return any(part and part.synthetic for part in (results[facts].ecg, results[ph_facts]))


def study_warnings(results: Results) -> list[str]:
    warnings = ["The recording is synthetic: it is not of a real patient"] if is_synthetic(results) else []
    warnings += [*results[facts].warnings, *unused_warnings(results, results[facts].unused_files)]
    if results[has_ecg]:
        warnings += _ecg_warnings(results) + _calibration_offer(results) + st_warnings(results)
    warnings += ph_warnings(results) + diary_warnings(results)
    # An ECG and a pH trace from one file both bring that file's warnings.
    return sorted(dict.fromkeys(warnings), key=lambda warning: not warning.startswith(JOINED_ANYWAY))


def unused_warnings(results: Results, reasons: Mapping[str, str]) -> list[str]:
    """For each of these files, by name, that the study has not been given since."""
    ph, loaded = results[ph_facts], [edit.file for edit in results[edits] if isinstance(edit, ChangeDiary)]
    return [
        unused_text(name, reason)
        for name, reason in reasons.items()
        if name not in (results[facts].diary_file, *loaded) and not (ph and ph.is_from(name))
    ]


def unused_text(name: str, reason: str) -> str:
    return f"The file {name} was not used: {reason}"


def _calibration_offer(results: Results) -> list[str]:
    span_s = span_to_fit(results[calibration_found])
    if span_s is None or results[recorder_rules].calibration_s:
        return []
    start_s, end_s = span_s
    return [
        f"A calibration signal of {length_text(end_s - start_s)} at {stamp(results, start_s)} is left out. "
        "If it is 1 mV, the recorder can be corrected from it, on the Recorder screen or with "
        f"--set recorder.calibration_s={start_s:.10g},{end_s:.10g}"
    ]


def _ecg_warnings(results: Results) -> list[str]:
    warnings = [] if results[source] else [results[missing_warning]]
    warnings += [] if results[has_waves] else [NO_WAVES]
    analysed_s, duration_s = results[analysed].total_s, results[ecg_facts].duration_s
    if not analysed_s:
        warnings.append("None of the ECG could be analysed: it is noise, or its leads are off")
    elif is_little_analysed(results):
        warnings.append(
            f"Only {length_text(analysed_s)} of {length_text(duration_s)} of ECG could be analysed"
        )
    elif not results[beat_total]:
        warnings.append("No beat was found in the ECG")
    if unclear := len(results[events]["unclear"]):
        warnings.append(f"The signal cannot tell asystole from a fault in {counted(unclear, 'place')}")
    return warnings
