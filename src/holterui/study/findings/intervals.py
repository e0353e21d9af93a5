"""PR, QRS, QT and QTc in words."""

from dataclasses import replace

from holterui.ecg.labelling.morphology.width import WIDE_QRS_MS
from holterui.ecg.waves.long_qtc import has_wide_qrs
from holterui.model.ecg.kinds import EVENT_KINDS
from holterui.model.ecg.waves import Fiducial
from holterui.model.ticks import range_around
from holterui.model.wording import in_sentence, number_text
from holterui.study.findings.base import Finding, listed
from holterui.study.findings.episodes import kind_findings
from holterui.study.graph import Results
from holterui.study.stages.signal.measurements import has_waves
from holterui.study.stages.waves import interval_medians, interval_rules, trend

NO_WAVES = (
    "AV block, flutter and the intervals were not looked for, as an earlier release analysed this study. "
    "To look for them, analyse the signal again in the console (Y); every edit is kept"
)
# By their names in the trend and the medians.
INTERVAL_TITLES = {"pr_ms": "PR", "qrs_ms": "QRS", "qt_ms": "QT", "qtcf_ms": "QTc"}
# By the criteria that move them.
MOVED_POINTS = {
    "p_onset_ms": (Fiducial.P_ONSET, "P onset"),
    "qrs_onset_ms": (Fiducial.QRS_ONSET, "QRS onset"),
    "qrs_end_ms": (Fiducial.QRS_END, "QRS end"),
    "t_end_ms": (Fiducial.T_END, "T end"),
}
# A chart reaches at least this far on either side of the median.
_LEAST_REACH_MS = 30


def interval_findings(results: Results) -> list[Finding]:
    if not results[has_waves]:
        text = "were not measured, and AV block was not looked for"
        return [Finding("Intervals", text, topic="Conduction", in_conclusion="AV block was not looked for")]
    found = []
    medians, rules = results[interval_medians], results[interval_rules]
    for finding in kind_findings(results, EVENT_KINDS["long_qtc"]):
        if _is_usually_long(results):
            median = f"(median {number_text(medians.qtcf_ms)} ms)"
            finding = replace(
                finding, text=f"was seen {median}", in_conclusion=f"{in_sentence(finding.title)} {median}"
            )
        wide = f", partly from a wide QRS of {number_text(medians.qrs_ms)} ms" * has_wide_qrs(results[trend])
        found.append(replace(finding, text=finding.text + wide, in_conclusion=finding.in_conclusion + wide))
    if medians.pr_ms and medians.pr_ms > rules.first_degree_ms:
        title, pr = "First-degree AV block", f"PR {_over(medians.pr_ms, rules.first_degree_ms)} ms"
        text, in_conclusion = f"was present (median {pr})", f"{in_sentence(title)} ({pr})"
        found.append(Finding(title, text, key="av_block_1", topic="Conduction", in_conclusion=in_conclusion))
    text = "; ".join(filter(None, [_medians_text(results), moved_text(results)]))
    return [*found, Finding("Intervals", text, topic="Conduction")]


def _medians_text(results: Results) -> str:
    """Such as `had medians of PR 160 and QRS 92 ms; QT and QTc were not measurable`."""
    values = {title: getattr(results[interval_medians], key) for key, title in INTERVAL_TITLES.items()}
    known = listed([f"{title} {ms:.0f}" for title, ms in values.items() if ms is not None])
    unknown = listed([title for title, ms in values.items() if ms is None])
    if not known:
        return "could not be measured"
    return f"had medians of {known} ms" + f"; {unknown} could not be measured" * bool(unknown)


def moved_text(results: Results) -> str:
    """Empty unless the reviewer moved a measuring point."""
    shifts = {title: getattr(results[interval_rules], key) for key, (_, title) in MOVED_POINTS.items()}
    moved = ", ".join(f"{title} {ms:+g} ms" for title, ms in shifts.items() if ms)
    return moved and f"moved by hand: {moved}"


def interval_limits_ms(results: Results) -> dict[str, float]:
    """Of the intervals that have one."""
    rules = results[interval_rules]
    return {"pr_ms": rules.first_degree_ms, "qrs_ms": WIDE_QRS_MS, "qtcf_ms": rules.long_qtc_ms}


def trend_range_ms(results: Results, key: str) -> tuple[float, float]:
    """For the chart of one interval."""
    median_ms = getattr(results[interval_medians], key) or 2 * _LEAST_REACH_MS
    return range_around(
        getattr(results[trend], key), median_ms - _LEAST_REACH_MS, median_ms + _LEAST_REACH_MS, 20
    )


def _is_usually_long(results: Results) -> bool:
    return round(results[interval_medians].qtcf_ms or 0) >= results[interval_rules].long_qtc_ms


def _over(value: float, limit: float) -> str:
    """So that it is not rounded down to the limit."""
    return number_text(value, int(round(value) <= limit))
