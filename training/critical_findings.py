"""What the physician gets: a record's critical findings against those that its labels give.

A finding is one kind in one record, as on page one. The labels' findings are worked out here, from the
limits alone, so that they share no code with the product's.
"""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass

import numpy as np

from holterui.model.ecg.events import Events
from holterui.model.ecg.labels import Label
from holterui.model.spans import Spans, runs
from holterui.validate.labels import Labels

_RUN_BEATS, _FAST_RR_S, _SUSTAINED_S, _PAUSE_S, _SLOW_RR_S = 3, 0.6, 30, 3, 1.5
# The product's kinds of event that show each finding.
SHOWN_BY = {
    "VT or VF": ("vt", "vf"),
    "AF or flutter": ("af", "flutter"),
    "SVT of 30 s": ("svt",),
    "Pause of 3 s": ("pause", "unclear"),
    "Severe bradycardia": ("severe_bradycardia",),
    "Critical AV block": ("av_block_2", "av_block_3"),
}
_OF_BEATS = ("VT or VF", "SVT of 30 s", "Pause of 3 s", "Severe bradycardia")
# The findings that each database's labels can confirm or deny.
LABELLED = {
    **dict.fromkeys(("mitdb", "mitdb-paced", "ltafdb-hours", "healthy"), tuple(SHOWN_BY)),
    **dict.fromkeys(("svdb", "svdb-more"), _OF_BEATS),
    "cpsc2021": ("VT or VF", "AF or flutter", "Pause of 3 s"),
    "vfdb": ("VT or VF",),
}


@dataclass(frozen=True)
class ScoredFinding:
    record: str
    kind: str
    is_true: bool
    shown: str  # "certain", "possible", "under another name" or "not"


def _beat_runs(labels: Labels, is_member: np.ndarray) -> Spans:
    """Those that are fast."""
    first, after = runs(is_member)
    start_s, end_s, beats = labels.time_s[first], labels.time_s[after - 1], after - first
    is_kept = (beats >= _RUN_BEATS) & (end_s - start_s <= _FAST_RR_S * (beats - 1))
    return Spans.between(start_s[is_kept], end_s[is_kept])


def _sustained(spans: Spans) -> Spans:
    return spans.select(spans.length_s >= _SUSTAINED_S)


def true_episodes(labels: Labels) -> dict[str, Spans]:
    time_s, ventricular = labels.time_s, labels.vf | labels.rhythm("(VT", "(VFL", "(VF", "(VFIB")
    intervals = Spans(time_s[:-1], time_s[1:])
    # An interval that ends at a beat of unknown type spans lost signal.
    is_measured = (labels.code[1:] != Label.UNKNOWN) & ~ventricular.overlaps(time_s[:-1], time_s[1:])
    first, after = runs(is_measured & (intervals.length_s > _SLOW_RR_S))
    return {
        "VT or VF": ventricular | _beat_runs(labels, labels.code == Label.V),
        "AF or flutter": _sustained(labels.af | labels.rhythm("(AFL")),
        "SVT of 30 s": _sustained(_beat_runs(labels, labels.code == Label.S) | labels.rhythm("(SVTA")),
        "Pause of 3 s": intervals.select(is_measured & (intervals.length_s >= _PAUSE_S)),
        "Severe bradycardia": _sustained(Spans.between(time_s[first], time_s[after])),
        "Critical AV block": labels.rhythm("(BII", "(B3"),
    }


def _critical(events: Events, keys: Iterable[str], only_certain: bool = False) -> Spans:
    spans = Spans.of()
    for found in (events[key] for key in keys):
        spans |= found.select(found.critical & (found.certain | (not only_certain))).spans
    return spans.widened(0.5, 0.5)


def findings_of(record: str, labels: Labels, events: Events) -> list[ScoredFinding]:
    """A true finding is shown if an event meets one of its episodes. Any other that is shown is false."""
    truth, findings = true_episodes(labels), []
    for kind in LABELLED[record.partition("/")[0]]:
        listed = {
            "certain": _critical(events, SHOWN_BY[kind], only_certain=True),
            "possible": _critical(events, SHOWN_BY[kind]),
        }
        if len(truth[kind]):
            listed["under another name"] = _critical(events, events)
            listed = {how: spans & truth[kind] for how, spans in listed.items()}
        shown = next((how for how, spans in listed.items() if len(spans)), "not")
        if len(truth[kind]) or shown != "not":
            findings.append(ScoredFinding(record, kind, bool(len(truth[kind])), shown))
    return findings


def findings_text(findings: list[ScoredFinding], ecg_s: float) -> str:
    lines = [f"Critical findings in {ecg_s / 3600:.1f} hours of ECG"]
    for kind in (*SHOWN_BY, "All"):
        own = [each for each in findings if kind in (each.kind, "All")]
        true, false = (Counter(each.shown for each in own if each.is_true == side) for side in (True, False))
        lines.append(f"{kind:20} true: {dict(true)}; false: {dict(false)}")
    lines.append(f"False ones in a day: {sum(not each.is_true for each in findings) * 86_400 / ecg_s:.1f}")
    lines += [
        f"  {each.record}: {each.kind}, {'true' if each.is_true else 'false'}, shown: {each.shown}"
        for each in findings
        if not (each.is_true and each.shown in ("certain", "possible"))
    ]
    return "\n".join(lines)
