"""The main figures of a study as numbers, under the local codes that docs/exports.md promises."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from holterui.model.clock import MINUTE_S
from holterui.model.ecg.labels import Label
from holterui.model.wording import json_number
from holterui.study.findings.unseen import why_af_may_be_missed
from holterui.study.graph import Results
from holterui.study.stages.hrv import hrv
from holterui.study.stages.labelling.beats import beat_total, label_counts
from holterui.study.stages.ph import ph_scores
from holterui.study.stages.rhythm.all_events import events
from holterui.study.stages.rhythm.events import rate
from holterui.study.stages.rhythm.underlying import burden_pct
from holterui.study.stages.roots import has_ecg
from holterui.study.stages.signal.noise import analysed
from holterui.study.stages.st import ischaemic_time
from holterui.study.stages.timeline import has_ph
from holterui.study.stages.waves import interval_medians


@dataclass(frozen=True)
class Observation:
    code: str
    name: str
    value: float | None
    unit: str = ""
    digits: int = 0

    @property
    def text(self) -> str:
        """Empty where it is not known. An amount that would round to nothing gets the digits to show it."""
        if self.value is None or json_number(self.value) is None:
            return ""
        if self.value and not round(self.value, self.digits):
            return np.format_float_positional(self.value, 1, fractional=False)
        return f"{self.value:.{self.digits}f}"


def known_figures(results: Results) -> list[Observation]:
    figures = [*(_of_ecg(results) if results[has_ecg] else ()), *(_of_ph(results) if results[has_ph] else ())]
    return [each for each in figures if each.text]


def _of_ecg(results: Results) -> Iterator[Observation]:
    heart, total = results[rate], results[beat_total]
    yield Observation("ECG_ANALYSED", "ECG analysed", results[analysed].total_s / MINUTE_S, "min", 1)
    if heart.mean_bpm is None:
        return  # counts of 0 would read as a normal study
    yield Observation("BEATS", "Beats", total)
    yield Observation("HR_MIN", "Lowest heart rate", heart.lowest.bpm if heart.lowest else None, "/min")
    yield Observation("HR_MEAN", "Mean heart rate", heart.mean_bpm, "/min")
    yield Observation("HR_MAX", "Highest heart rate", heart.highest.bpm if heart.highest else None, "/min")
    for label in (Label.V, Label.S):
        name, count = label.meaning.capitalize(), results[label_counts][label]
        yield Observation(f"{label.text}_BEATS", f"{name} beats", count)
        yield Observation(f"{label.text}_BURDEN", f"{name} burden", 100 * count / total, "%", 1)
    yield from _of_events(results)
    medians, time = results[interval_medians], results[ischaemic_time]
    yield Observation("PR", "Median PR interval", medians.pr_ms, "ms")
    yield Observation("QRS", "Median QRS duration", medians.qrs_ms, "ms")
    yield Observation("QT", "Median QT interval", medians.qt_ms, "ms")
    yield Observation("QTCF", "Median QTc by Fridericia", medians.qtcf_ms, "ms")
    yield Observation("SDNN", "SDNN", results[hrv].sdnn_ms, "ms")
    yield Observation("RMSSD", "rMSSD", results[hrv].rmssd_ms, "ms")
    if time is not None:
        yield Observation("ISCHAEMIC_TIME", "Ischaemic time", time.total.total_s / MINUTE_S, "min", 1)


def _of_events(results: Results) -> Iterator[Observation]:
    """A number cannot say "possible". So a kind that is in doubt has no figure, and its finding tells."""
    found = results[events]
    counted = {"vt": "VT runs", "svt": "SVT runs", "af": "AF episodes", "pause": "Pauses"}
    is_in_doubt = {
        "pause": len(found["unclear"]),
        "af": not len(found["af"]) and (len(found["flutter"]) or why_af_may_be_missed(results)),
    }
    certain = {key for key in counted if found[key].certain.all() and not is_in_doubt.get(key)}
    yield from (
        Observation(f"{key.upper()}_COUNT", counted[key], len(found[key]))
        for key in counted
        if key in certain
    )
    if "af" in certain:
        yield Observation("AF_BURDEN", "AF burden", burden_pct(found["af"].spans, results[analysed]), "%", 1)
    if "pause" in certain and len(found["pause"]):
        yield Observation("PAUSE_LONGEST", "Longest pause", float(found["pause"].length_s.max()), "s", 2)


def _of_ph(results: Results) -> Iterator[Observation]:
    scores = results[ph_scores]
    yield Observation("PH_ANALYSED", "pH analysed", scores.analysed_s / MINUTE_S, "min", 1)
    if scores.analysed_s:
        yield Observation("ACID_TOTAL", "Acid exposure, total", scores.total_pct, "%", 1)
        yield Observation("ACID_UPRIGHT", "Acid exposure, upright", scores.upright_pct, "%", 1)
        yield Observation("ACID_SUPINE", "Acid exposure, supine", scores.supine_pct, "%", 1)
        yield Observation("REFLUX_COUNT", "Reflux episodes", scores.episodes)
        yield Observation("REFLUX_LONG_COUNT", "Long reflux episodes", scores.long_episodes)
        yield Observation("REFLUX_LONGEST", "Longest reflux episode", scores.longest_min, "min", 1)
        yield Observation("DEMEESTER", "DeMeester score", scores.demeester, "", 1)
