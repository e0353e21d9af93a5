"""The main figures of a study, for setting beside those of another."""

import numpy as np

from holterui.model.clock import length_text
from holterui.model.ecg.events import EventList
from holterui.model.ecg.kinds import AV_BLOCKS, EVENT_KINDS, KINDS_BY_SEVERITY
from holterui.model.ecg.labels import Label
from holterui.model.version import VERSION
from holterui.model.wording import counted, number_text, percent_text
from holterui.study.findings.episodes import clinical_name, finding_groups, kind_findings
from holterui.study.findings.ph import NO_VERDICT, TOO_SHORT, demeester_text
from holterui.study.findings.unseen import why_af_may_be_missed
from holterui.study.graph import Results
from holterui.study.stages.labelling.beats import beat_total, label_counts
from holterui.study.stages.ph import ph_is_by_days, ph_is_short, ph_rules, ph_scores
from holterui.study.stages.rhythm.all_events import events
from holterui.study.stages.rhythm.events import rate
from holterui.study.stages.rhythm.rules import rhythm_rules
from holterui.study.stages.rhythm.underlying import burden_pct
from holterui.study.stages.roots import has_ecg
from holterui.study.stages.signal.measurements import has_waves
from holterui.study.stages.signal.noise import analysed
from holterui.study.stages.st import ischaemic_time
from holterui.study.stages.symptoms import diary_symptoms
from holterui.study.stages.timeline import diary, has_ph, patient
from holterui.study.stages.waves import interval_medians
from holterui.study.storage.journal import Journal, Signature


def main_figures(results: Results) -> dict[str, str]:
    """By their names. What the study cannot give is left out, and what is only possible is said to be."""
    figures = _of_ecg(results) if results[has_ecg] else {}
    figures |= _of_ph(results) if results[has_ph] else {}
    figures["Symptoms"] = f"{len(results[diary_symptoms]):,}" * bool(results[diary])
    figures["Medication"] = results[patient].medication
    return {name: text for name, text in figures.items() if text}


def is_signed_by_another_release(journal: Journal) -> bool:
    """This one works the figures out afresh, and they need not be those that were signed."""
    versions = [entry.content.version for entry in journal.entries if isinstance(entry.content, Signature)]
    return journal.signed and versions[-1] != VERSION


def _of_ecg(results: Results) -> dict[str, str]:
    heart, found, time = results[rate], results[events], results[ischaemic_time]
    figures = {"ECG analysed": length_text(results[analysed].total_s)}
    critical = [
        each.title for kind in KINDS_BY_SEVERITY for each in kind_findings(results, kind) if each.critical
    ]
    figures["Critical findings"] = "; ".join(critical) or "none" * (heart.mean_bpm is not None)
    if heart.mean_bpm is None:
        return figures
    rates = (
        heart.lowest.bpm if heart.lowest else None,
        heart.mean_bpm,
        heart.highest.bpm if heart.highest else None,
    )
    figures["Rate: lowest, mean, highest"] = ", ".join(map(number_text, rates)) + "/min"
    for label, name in ((Label.V, "Ventricular beats"), (Label.S, "Supraventricular beats")):
        count = results[label_counts][label]
        figures[name] = f"{count:,} (burden {percent_text(100 * count / results[beat_total])})"
    figures["Ventricular flutter or VF"] = _events_text(found["vf"], False)
    figures["VT runs"], figures["SVT runs"] = (_events_text(found[key], True) for key in ("vt", "svt"))
    figures["AF burden"] = _burden_text(results, found["af"])
    figures["AF burden"] += ", uncertain" * bool(not len(found["af"]) and why_af_may_be_missed(results))
    figures["Atrial flutter"] = _burden_text(results, found["flutter"]) * results[has_waves]
    pauses = _events_text(found["pause"].joined(found["unclear"]), False)
    figures["Pauses"] = f"{pauses} (limit {results[rhythm_rules].pause_s:g} s)"
    if results[has_waves]:
        blocks = [
            clinical_name(results, EVENT_KINDS[key], found[key].select(is_one))
            for key in AV_BLOCKS
            for is_one in finding_groups(EVENT_KINDS[key], found[key])
        ]
        medians = results[interval_medians]
        figures["AV block beyond first degree"] = "; ".join(blocks) or "not seen"
        figures["PR, QRS, QTc"] = (
            ", ".join(map(number_text, (medians.pr_ms, medians.qrs_ms, medians.qtcf_ms))) + " ms"
        )
    if time is not None:
        figures["Ischaemic time"] = length_text(time.total.total_s) if len(time.total) else "0"
    return figures


def _events_text(every: EventList, by_beats: bool) -> str:
    sure = every.select(every.certain)
    if not len(sure):
        return _with_possible("0", every)
    longest = counted(int(sure.beats.max()), "beat") if by_beats else length_text(sure.length_s.max())
    return _with_possible(f"{len(sure):,}, {'longest' if len(sure) > 1 else 'of'} {longest}", every)


def _burden_text(results: Results, every: EventList) -> str:
    sure = every.select(every.certain)
    share = percent_text(burden_pct(sure.spans, results[analysed]))
    return _with_possible(f"{share} in {counted(len(sure), 'episode')}" if len(sure) else "0", every)


def _with_possible(text: str, every: EventList) -> str:
    if not (count := np.count_nonzero(~every.certain)):
        return text
    return f"{count:,} possible" if text == "0" else f"{text}; {count:,} more possible"


def _of_ph(results: Results) -> dict[str, str]:
    scores = results[ph_scores]
    if not scores.analysed_s:
        return {}
    band = f"{scores.lyon}{' by its days' * results[ph_is_by_days]}"
    if not results[ph_rules].gives_verdicts:
        band = NO_VERDICT
    elif results[ph_is_short]:
        band = TOO_SHORT
    return {
        "pH analysed": length_text(scores.analysed_s),
        "Acid exposure": f"{percent_text(scores.total_pct)}, {band}",
        "Acid: upright, supine": ", ".join(map(percent_text, (scores.upright_pct, scores.supine_pct))),
        "Reflux episodes": number_text(scores.episodes),
        "DeMeester score": demeester_text(results),
    }
