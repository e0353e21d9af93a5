"""The pH results in words: findings, and the table cells that the console and the report share."""

from dataclasses import replace

from holterui.model.clock import length_text
from holterui.model.wording import UNKNOWN, counted, number_text, percent_text
from holterui.ph.association import Association, symptom_name
from holterui.ph.criteria import PhCriteria
from holterui.ph.scores import COUNTS, NORMAL_AT_LIMIT, Parameter, Scores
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
from holterui.study.stages.roots import criteria, has_ecg
from holterui.study.stages.timeline import clock, diary, has_ph, stamp

REFLUX_HEADINGS = ("Start", "End", "Length", "Nadir", "Posture", "After meal")
PARAMETER_HEADINGS = ("Parameter", "Value", "Normal", "", "Points")
ASSOCIATION_HEADINGS = ("Symptom", "Count", "SI", "SSI", "SAP")
SCORES_HEADINGS = ("Analysed", "Total", "Upright", "Supine", "Episodes", "Long", "Longest", "Score", "Lyon")
POSITIVE_SIGN = "+"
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
    text += f"; the DeMeester score was {concluded_demeester_text(results)}"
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


def nearby_heading(results: Results) -> str:
    """Over the last of `reflux_cells`."""
    return f"Felt ±{length_text(results[criteria].correlate.window_s)}"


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


def demeester_text(scores: Scores) -> str:
    if scores.demeester is None:
        return "unknown"
    return ", ".join(filter(None, [f"{scores.demeester:.1f}", demeester_verdict(scores)]))


def concluded_demeester_text(results: Results) -> str:
    """Without its verdict in a study that is too short for one."""
    scores = results[ph_scores]
    return demeester_text(replace(scores, demeester_abnormal=None) if results[ph_is_short] else scores)


def demeester_verdict(scores: Scores) -> str:
    return {None: "", True: "abnormal", False: "normal"}[scores.demeester_abnormal]


def association_text(each: Association) -> str:
    """Such as `5 of 7 (SAP 99.9%, associated)`."""
    if not each.judged:
        return "not judged"
    verdict = {None: "too few to judge", True: "associated", False: "not associated"}[each.sap_positive]
    sap = "" if each.sap_positive is None else f"SAP {percent_text(each.sap_pct)}, "
    return f"{each.table[0][0]} of {each.judged} ({sap}{verdict})"


def association_cells(each: Association) -> list[str]:
    """Under ASSOCIATION_HEADINGS. A positive index ends in POSITIVE_SIGN."""
    indices = (
        (each.si_pct, each.si_positive),
        (each.ssi_pct, each.ssi_positive),
        (each.sap_pct, each.sap_positive),
    )
    count = str(each.count) if each.judged == each.count else f"{each.judged}/{each.count}"
    return [each.name, count, *(percent_text(pct) + (POSITIVE_SIGN if on else " ") for pct, on in indices)]


def association_note(results: Results, each: Association) -> str:
    """What makes an index positive, or why none is."""
    rules = results[ph_rules]
    limits = f"SI ≥ {rules.si_pct:g}%, SSI > {rules.ssi_pct:g}%, SAP > {rules.sap_pct:g}%"
    note = f"{POSITIVE_SIGN} positive: {limits}"
    if each.judged < rules.fewest_symptoms:
        note = f"No verdict under {counted(rules.fewest_symptoms, 'symptom')}."
    unseen = each.count - each.judged
    return f"{unseen} of {each.count} had no analysed pH to be judged by. " * bool(unseen) + note


def reflux_cells(results: Results, at: int) -> list[str]:
    """Under REFLUX_HEADINGS and `nearby_heading`."""
    found, reach_s = results[reflux], results[criteria].correlate.window_s
    start_s, end_s = float(found.spans.start_s[at]), float(found.spans.end_s[at])
    near = (
        e for e in results[diary] if e.kind == "symptom" and start_s - reach_s <= e.start_s <= end_s + reach_s
    )
    return [
        stamp(results, start_s),
        results[clock].hms(end_s),
        length_text(end_s - start_s),
        number_text(float(found.nadir[at]), 1),
        found.posture[at] or UNKNOWN,
        {None: UNKNOWN, True: "yes", False: "no"}[found.postprandial[at]],
        ", ".join(dict.fromkeys(map(symptom_name, near))),
    ]


def parameter_cells(results: Results, each: Parameter) -> list[str]:
    """Under PARAMETER_HEADINGS."""
    scores, long = results[ph_scores], length_text(results[ph_rules].long_episode_s)
    title, unit = {
        "total_pct": ("Acid, total", "%"),
        "upright_pct": ("Acid, upright", "%"),
        "supine_pct": ("Acid, supine", "%"),
        "episodes": ("Episodes", ""),
        "long_episodes": (f"Over {long}", ""),
        "longest_min": ("Longest, min", ""),
    }[each.key]
    is_scaled = each.key in COUNTS and each.value != getattr(scores, each.key)
    digits = 0 if each.key in COUNTS and not is_scaled else 1
    return [
        title + "/24 h" * is_scaled,
        percent_text(each.value) if unit else number_text(each.value, digits),
        limit_text(results, f"{'≤' if each.key == NORMAL_AT_LIMIT else '<'} {each.limit:g}{unit}"),
        "high" if each.abnormal else "",
        number_text(each.points, 2),
    ]


def sources_note(results: Results) -> str:
    """Whose values the two columns rest on; empty where no limit is shown."""
    rules, usual = results[ph_rules], PhCriteria()
    if not (rules.gives_verdicts and results[ph_scores].analysed_s):
        return ""
    limits, controls = "Johnson and DeMeester's first volunteers", "other volunteers, of 1992"
    if rules.normal_limits != usual.normal_limits:
        limits = "limits set in the criteria"
    if (rules.control_means, rules.control_sds) != (usual.control_means, usual.control_sds):
        controls = "controls set in the criteria"
    return f"Normal: {limits}. Points: {controls}."


def limit_text(results: Results, limit: str) -> str:
    """A limit beside a figure is a verdict, so there is none on acid suppression."""
    return limit if results[ph_rules].gives_verdicts else UNKNOWN


def scores_cells(scores: Scores) -> list[str]:
    """Under SCORES_HEADINGS, for one day or one sensor."""
    return [
        length_text(scores.analysed_s) if scores.analysed_s else "none",
        *map(percent_text, (scores.total_pct, scores.upright_pct, scores.supine_pct)),
        number_text(scores.episodes),
        number_text(scores.long_episodes),
        number_text(scores.longest_min, 1, " min"),
        number_text(scores.demeester, 1),
        scores.lyon or UNKNOWN,
    ]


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
