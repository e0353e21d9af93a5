"""The pH results in words."""

from holterui.model.clock import length_text
from holterui.model.wording import number_text, percent_text
from holterui.study.findings.base import Finding, listed, times_text
from holterui.study.findings.ph_caveats import verdict_caveats
from holterui.study.graph import Results
from holterui.study.stages.ph import (
    ph_days,
    ph_is_by_days,
    ph_is_short,
    ph_rules,
    ph_scores,
    ph_symptoms,
    reflux,
)
from holterui.study.stages.roots import has_ecg
from holterui.study.stages.timeline import has_ph, stamp

NO_VERDICT = "no verdict on acid suppression"
TOO_SHORT = "too short for a verdict"
_MOST_SYMPTOMS_NAMED = 3


def ph_findings(results: Results) -> list[Finding]:
    scores, episodes = results[ph_scores], results[reflux].spans
    if scores.episodes is None:
        return [
            Finding(
                "pH", "could not be analysed", topic="Reflux", in_conclusion="the pH could not be analysed"
            )
        ]
    text, longest_s = "episodes were not seen", None
    if len(episodes):
        longest_s = float(episodes.start_s[episodes.length_s.argmax()])
        length = f"for {length_text(episodes.length_s.max())} at {stamp(results, longest_s, seconds=False)}"
        text = f"occurred {times_text(scores.episodes)}, {'the longest ' * (len(episodes) > 1)}{length}"
    text += f"; the DeMeester score was {demeester_text(results)}"
    found = [_exposure(results), Finding("Reflux", text, longest_s, topic="Reflux")]
    return [*found, _association(results)] if results[ph_symptoms] else found


def _association(results: Results) -> Finding:
    every = results[ph_symptoms]
    most = max(_MOST_SYMPTOMS_NAMED, sum(bool(each.sap_positive) for each in every))
    named = sorted(every, key=lambda each: not each.sap_positive)[:most]
    parts, phrases = [], []
    for is_positive, verdict in ((True, "positive"), (False, "negative")):
        if alike := [each for each in named if each.sap_positive is is_positive]:
            counts = [
                f"{e.name} ({e.table[0][0]} of {e.judged}, SAP {percent_text(e.sap_pct)})" for e in alike
            ]
            parts.append(f"{verdict} for {listed(counts)}")
            phrases.append(f"{verdict} for {listed([each.name for each in alike])}")
    if unjudged := [each.name for each in named if each.sap_positive is None]:
        parts.append(f"not judged for {listed(unjudged)} (too few)")
    parts += [f"{len(every) - len(named)} more in the pH section"] * (len(every) > len(named))
    text = f"with {window_text(results)} was {'; '.join(parts)}"
    in_conclusion = f"symptom association {' and '.join(phrases)}" * bool(phrases)
    # With an ECG, the symptoms have a line of their own.
    if not phrases and not results[has_ecg]:
        in_conclusion = "too few symptoms to judge their association"
    return Finding("Association", text, key="after_reflux", topic="Reflux", in_conclusion=in_conclusion)


def window_text(results: Results) -> str:
    """The window of the indices. Symptom lines use a wider one, so every count names its own."""
    return f"reflux in the {length_text(results[ph_rules].symptom_window_s)} before"


def conditions_text(results: Results) -> str:
    """Such as `off acid suppression, probe 5 cm above the sphincter`."""
    rules = results[ph_rules]
    probe = "not recorded" if rules.probe_cm is None else f"{rules.probe_cm:g} cm above the sphincter"
    if rules.suppression != "unknown":
        return f"{rules.suppression} acid suppression; probe {'position ' * (rules.probe_cm is None)}{probe}"
    if rules.probe_cm is None:
        return "acid suppression and probe position not recorded"
    return f"acid suppression not recorded; probe {probe}"


def lyon_text(results: Results) -> str:
    """The band, with the days behind it where they decide it."""
    band, days, rules = results[ph_scores].lyon, results[ph_days], results[ph_rules]
    if not rules.gives_verdicts:
        return NO_VERDICT
    if results[ph_is_short]:
        return f"in the {band} band (Lyon), but {TOO_SHORT}"
    if not results[ph_is_by_days]:
        return f"{band} (Lyon)"
    bands, (low_pct, high_pct) = [day.lyon for day in days if day.lyon], rules.lyon_pct
    if band == "normal":
        why = f"under {low_pct:g}% on all"
    elif "abnormal" in bands:
        why = f"over {high_pct:g}% on {bands.count('abnormal')} of"
    else:
        why = f"{low_pct:g} to {high_pct:g}% on {bands.count('inconclusive')} of"
    return f"{band} (Lyon 2.0: {why} {len(bands)} days)"


def ph_figures(results: Results) -> dict[str, str]:
    """The numbers whose change an edit of the trace or of the diary reports."""
    if not results[has_ph]:
        return {}
    scores = results[ph_scores]
    return {
        "acid": percent_text(scores.total_pct),
        "supine": percent_text(scores.supine_pct),
        "episodes": number_text(scores.episodes),
        "DeMeester": number_text(scores.demeester, 1),
    }


def demeester_text(results: Results) -> str:
    if (score := results[ph_scores].demeester) is None:
        return "unknown"
    return ", ".join(filter(None, [f"{score:.1f}", demeester_verdict(results)]))


def demeester_verdict(results: Results) -> str:
    """Empty without a score, on acid suppression, and in a study that is too short for one."""
    verdict = {None: "", True: "abnormal", False: "normal"}[results[ph_scores].demeester_abnormal]
    return verdict * (not results[ph_is_short])


def _exposure(results: Results) -> Finding:
    scores, share = results[ph_scores], percent_text(results[ph_scores].total_pct)
    time = "only " * results[ph_is_short] + length_text(scores.analysed_s)
    postures = {"upright": scores.upright_pct, "supine": scores.supine_pct}
    by_posture = ", ".join(f"{name} {percent_text(pct)}" for name, pct in postures.items() if pct is not None)
    text = f"was {share} of {time}, {lyon_text(results)}" + f"; {by_posture}" * bool(by_posture)
    if not results[ph_rules].gives_verdicts:
        in_conclusion = f"oesophageal acid exposure of {share} on acid suppression"
    elif results[ph_is_short]:
        in_conclusion = f"oesophageal acid exposure of {share} in {time}, {TOO_SHORT}"
    else:
        basis = share + ", judged by the day" * results[ph_is_by_days]
        basis += ", if off acid suppression" * (results[ph_rules].suppression == "unknown")
        in_conclusion = f"{scores.lyon} oesophageal acid exposure ({basis})"
    if caveats := verdict_caveats(results):
        in_conclusion += f", but {listed(caveats)}"
    return Finding("Acid exposure", text, topic="Reflux", in_conclusion=in_conclusion)
