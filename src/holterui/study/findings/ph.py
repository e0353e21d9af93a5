"""The pH results in words: findings, and the table cells that the console and the report share."""

from holterui.model.clock import length_text
from holterui.model.wording import UNKNOWN, counted, number_text, percent_text
from holterui.ph.association import Association, symptom_name
from holterui.ph.scores import COUNTS, NORMAL_AT_LIMIT, Parameter, Scores
from holterui.study.findings.base import Finding
from holterui.study.graph import Results
from holterui.study.stages.ph import ph_is_short, ph_rules, ph_scores, ph_symptoms, reflux
from holterui.study.stages.roots import criteria
from holterui.study.stages.timeline import clock, diary, has_ph, stamp

REFLUX_HEADINGS = ("Start", "End", "Length", "Nadir", "Posture", "After meal", "Symptoms nearby")
PARAMETER_HEADINGS = ("Parameter", "Value", "Normal", "", "Points")
ASSOCIATION_HEADINGS = ("Symptom", "Count", "SI", "SSI", "SAP")
SCORES_HEADINGS = ("Analysed", "Total", "Upright", "Supine", "Episodes", "Long", "Longest", "Score", "Lyon")
POSITIVE_SIGN = "+"
_MOST_SYMPTOMS_NAMED = 3


def ph_findings(results: Results) -> list[Finding]:
    scores, episodes = results[ph_scores], results[reflux].spans
    if scores.episodes is None:
        return [Finding("pH", "could not be analysed")]
    found = [Finding("Acid exposure", _exposure(results))]
    text = counted(scores.episodes, "episode")
    longest_s = float(episodes.start_s[episodes.length_s.argmax()]) if len(episodes) else None
    if longest_s is not None:
        text += (
            f", longest {length_text(episodes.length_s.max())} at {stamp(results, longest_s, seconds=False)}"
        )
    found.append(Finding("Reflux", f"{text}; DeMeester {demeester_text(scores)}", longest_s))
    if every := results[ph_symptoms]:
        parts = [f"{each.name} {association_text(each)}" for each in every[:_MOST_SYMPTOMS_NAMED]]
        if len(every) > len(parts):
            parts.append(f"{len(every) - len(parts)} more")
        window = length_text(results[ph_rules].symptom_window_s)
        found.append(Finding("After reflux", f"within {window}: {'; '.join(parts)}"))
    return found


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
    return f"{scores.demeester:.1f}, {'abnormal' if scores.demeester_abnormal else 'normal'}"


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
    """Under REFLUX_HEADINGS."""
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
        f"{'≤' if each.key == NORMAL_AT_LIMIT else '<'} {each.limit:g}{unit}",
        "high" if each.abnormal else "",
        number_text(each.points, 2),
    ]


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


def _exposure(results: Results) -> str:
    scores = results[ph_scores]
    time = "only " * results[ph_is_short] + length_text(scores.analysed_s)
    text = f"{percent_text(scores.total_pct)} of {time}, {scores.lyon} (Lyon)"
    for name, pct in (("upright", scores.upright_pct), ("supine", scores.supine_pct)):
        text += f"; {name} {percent_text(pct)}" * (pct is not None)
    return text
