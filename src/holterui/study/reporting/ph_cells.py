"""The cells and notes of the pH tables, which the console and the report share."""

from holterui.model.clock import length_text
from holterui.model.wording import UNKNOWN, counted, number_text, percent_text
from holterui.ph.association import Association, symptom_name
from holterui.ph.criteria import PhCriteria
from holterui.ph.scores import COUNTS, NORMAL_AT_LIMIT, Parameter, Scores
from holterui.study.graph import Results
from holterui.study.stages.ph import (
    ph_rules,
    ph_scores,
    reflux,
)
from holterui.study.stages.roots import criteria
from holterui.study.stages.timeline import clock, diary, stamp

REFLUX_HEADINGS = ("Start", "End", "Length", "Nadir", "Posture", "After meal")
PARAMETER_HEADINGS = ("Parameter", "Value", "Normal", "", "Points")
ASSOCIATION_HEADINGS = ("Symptom", "Count", "SI", "SSI", "SAP")
SCORES_HEADINGS = ("Analysed", "Total", "Upright", "Supine", "Episodes", "Long", "Longest", "Score", "Lyon")
POSITIVE_SIGN = "+"


def nearby_heading(results: Results) -> str:
    """Over the last of `reflux_cells`."""
    return f"Felt ±{length_text(results[criteria].correlate.window_s)}"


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
