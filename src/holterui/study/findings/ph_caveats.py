"""What is unknown, assumed or doubtful in a pH study, and why."""

from holterui.model.clock import DAY_S, HOUR_S, length_text
from holterui.model.spans import Spans
from holterui.model.wording import counted
from holterui.ph.criteria import PhCriteria
from holterui.ph.days import is_full
from holterui.study.graph import Results
from holterui.study.ph_files import written_entries
from holterui.study.stages.ph import (
    ph_calibrations,
    ph_days,
    ph_excluded,
    ph_in_stomach,
    ph_is_short,
    ph_rules,
    ph_scores,
    ph_sensor,
    ph_trace,
    routine,
)
from holterui.study.stages.roots import facts, has_ecg
from holterui.study.stages.signal.recorder import ecg_facts
from holterui.study.stages.timeline import clock, has_ph, ph_alignment, ph_span, stamp

# Two recorders are put on at one visit; further apart than this, a missing date leaves the day in doubt.
_ONE_VISIT_S = 3 * HOUR_S


def ph_warnings(results: Results) -> list[str]:
    """The weightiest first; none for a study without pH."""
    if not results[has_ph]:
        return []
    own = [*_of_trace(results), *_of_probe(results[ph_rules]), *_of_alignment(results), *_of_posture(results)]
    return own + list(results[ph_trace].warnings)


def verdict_caveats(results: Results) -> list[str]:
    """In brief, each reason why the acid exposure may not be that of the lower oesophagus."""
    rules, caveats = results[ph_rules], []
    if len(results[ph_in_stomach]):
        caveats.append("the probe may have slipped into the stomach")
    if _of_probe(rules):
        caveats.append(f"the probe lay {rules.probe_cm:g} cm above the sphincter")
    if results[ph_sensor] > 0:
        caveats.append("the sensor that is scored is not the distal one")
    return caveats


def why_no_score(results: Results) -> str:
    """Why the DeMeester score, or a figure by posture, is unknown; empty where all are known."""
    scores, day = results[ph_scores], results[routine]
    if scores.demeester is not None:
        return ""
    if not scores.analysed_s:
        return "No pH could be analysed."
    if day.supine is None:
        cause = "The diary has no supine entry" if written_entries(results) else "There is no diary"
        return f"{cause}, so posture is unknown: no upright or supine figure, and no score."
    if len(day.unsure):
        since = stamp(results, float(day.unsure.start_s[0]), seconds=False)
        return f"The supine entry at {since} has no end: no supine figure, and no score."
    missing = "supine" if scores.supine_pct is None else "upright"
    return f"No {missing} time was analysed, so there is no score."


def ph_notes(results: Results) -> list[str]:
    """How the trace was treated, where that was not simply as recorded."""
    rules, excluded = results[ph_rules], results[ph_excluded]
    notes = _of_verdicts(results)
    if calibration := results[ph_calibrations][results[ph_sensor]]:
        drift = ", with drift corrected" * (calibration.before != calibration.after)
        notes.append(
            f"Calibrated in buffers of pH {rules.buffers_ph[0]:g} and {rules.buffers_ph[1]:g}{drift}."
        )
    if len(excluded):
        notes.append(
            f"The reviewer left out {length_text(excluded.total_s)} in {counted(len(excluded), 'span')}."
        )
    if rules.offset_s and results[has_ecg]:
        notes.append(f"The pH recorder's clock is corrected by {rules.offset_s:+g} s.")
    if results[routine].postprandial is None:
        notes.append("The diary has no meal, so none is left out and nothing is known to be post-prandial.")
    return notes


def _of_verdicts(results: Results) -> list[str]:
    rules, days = results[ph_rules], results[ph_days]
    if not rules.gives_verdicts:
        return ["The patient was on acid suppression, for which there are no normal limits."]
    notes = ["The verdicts hold only off acid suppression."] * (rules.suppression == "unknown")
    short = [str(number) for number, day in enumerate(days, 1) if not is_full(day, rules)]
    if short and len(days) > 1:
        notes.append(
            f"Under {rules.least_analysed_h:g} h were analysed on day {', '.join(short)}: such a day has a "
            f"band only if its acid alone fills {rules.lyon_pct[0]:g}% of 24 h."
        )
    return notes


def _of_probe(rules: PhCriteria) -> list[str]:
    low_cm, high_cm = rules.usual_probe_cm
    if rules.probe_cm is None or low_cm <= rules.probe_cm <= high_cm:
        return []
    return [
        f"The pH probe lay {rules.probe_cm:g} cm above the lower sphincter: the normal limits hold "
        f"from {low_cm:g} to {high_cm:g} cm"
    ]


def _of_trace(results: Results) -> list[str]:
    trace, rules, analysed_s = results[ph_trace], results[ph_rules], results[ph_scores].analysed_s
    warnings = []
    if trace.unit == "mV" and not results[ph_calibrations][results[ph_sensor]]:
        warnings.append(
            "The pH trace is in millivolts and is not analysed until it is calibrated, on the pH screen or "
            "with --set ph.readings_before=MV,MV"
        )
    elif not analysed_s:
        warnings.append("None of the pH trace could be analysed")
    elif results[ph_is_short]:
        warnings.append(
            f"Only {length_text(analysed_s)} of pH was analysed: under {rules.least_analysed_h:g} hours, "
            "the normal limits and scores are unreliable"
        )
    if len(stays := results[ph_in_stomach]):
        warnings.append(
            f"The pH probe may have slipped into the stomach: the pH stays under {rules.stomach_ph:g} for "
            f"{length_text(stays.total_s)}, first from {stamp(results, float(stays.start_s[0]), False)}. "
            "If it did, exclude that time"
        )
    if rules.sensor > len(trace.sensors):
        warnings.append(f"There is no pH sensor {rules.sensor}, so {trace.sensors[0]} is scored")
    elif rules.sensor > 1:
        name = trace.sensors[rules.sensor - 1]
        warnings.append(f"The pH sensor {name} is scored: the normal limits hold only for the distal one")
    return warnings


def _of_alignment(results: Results) -> list[str]:
    basis, (start_s, end_s) = results[ph_alignment].basis, results[ph_span]
    if basis == "one recorder":
        return []
    remedy = "Check the start on the Diary screen (--start), or set ph.offset_s"
    warnings = []
    if not Spans.of([(0, results[ecg_facts].duration_s)]).overlaps(start_s, end_s):
        starts = (str(iso).replace("T", " ") for iso in (results[clock].iso, results[ph_trace].start))
        when = "" if basis == "no clock" else ": they start at " + " and ".join(starts)
        warnings.append(f"The ECG and the pH trace do not overlap, so nothing is compared{when}. {remedy}")
    if basis == "no clock" or _has_borrowed_clock(results):
        untimed = "pH trace" if results[ph_trace].start is None else "ECG"
        together = f"{length_text(abs(start_s))} apart" if start_s else "together"
        warnings.append(
            f"The {untimed} does not say when it starts, "
            f"so ECG and pH are assumed to start {together}. {remedy}"
        )
    elif basis == "times of day" and abs(start_s) > _ONE_VISIT_S:
        side = "after" if start_s > 0 else "before"
        warnings.append(
            f"A date is missing, so the pH is assumed to start {length_text(abs(start_s))} {side} the ECG"
        )
    return warnings


def _has_borrowed_clock(results: Results) -> bool:
    """Whether the study took its start from the pH trace, for want of one in the ECG."""
    return results[facts].start_is_from_ph and results[clock].iso == results[facts].start


def _of_posture(results: Results) -> list[str]:
    if results[ph_scores].analysed_s and (reason := why_no_score(results)):
        return [f"pH: {reason[0].lower()}{reason[1:].removesuffix('.')}"]
    supine = results[routine].supine
    return [
        f"pH: day {number} has no supine entry, so all of it counts as upright"
        for number, day in enumerate(results[ph_days], 1)
        if supine and day.end_s - day.start_s >= DAY_S and not supine.overlaps(day.start_s, day.end_s)
    ]
