"""Findings about rate, ectopy, pauses, AF and pacing."""

from collections.abc import Iterator
from dataclasses import replace

from holterui.ecg.rhythm.rates import RateAt
from holterui.model.clock import HOUR_S, length_text
from holterui.model.kinds import ARRHYTHMIA_KINDS, EVENT_KINDS, GRAVE_KINDS, Group
from holterui.model.labels import Label
from holterui.model.wording import counted, number_text, percent_text
from holterui.study.findings.base import Finding
from holterui.study.findings.episodes import kind_findings
from holterui.study.graph import Results
from holterui.study.stages.all_events import events
from holterui.study.stages.beats import beat_total, label_counts
from holterui.study.stages.events import pacing, rate, rhythm_rules
from holterui.study.stages.noise import analysed
from holterui.study.stages.recorder import ecg_facts
from holterui.study.stages.rhythms import (
    sinus_rate,
)
from holterui.study.stages.timeline import stamp

# A few wide beats are more often noise than block.
_LEAST_BLOCK_PCT = 1
# AF is told by the intervals between conducted beats, which pacing takes away.
_AF_HIDDEN_FROM_PACED_PCT = 25
_RATES = {"heart_rate": rate, "sinus_rate": sinus_rate}


def rhythm_findings(results: Results) -> list[Finding]:
    duration_s, analysed_s = results[ecg_facts].duration_s, results[analysed].total_s
    share = percent_text(100 * analysed_s / duration_s)
    text = f"{length_text(analysed_s)} of {length_text(duration_s)} ({share})"
    time = Finding("ECG analysed", f"{text}; {counted(results[beat_total], 'beat')}")
    grave = [finding for kind in ARRHYTHMIA_KINDS for finding in kind_findings(results, kind)]
    if results[rate].mean_bpm is None:
        # With no interval to judge by, "no pause" and "no AF" would be claims without grounds.
        return [*grave, time, Finding("Rhythm", "could not be analysed")]
    found = [
        *(finding for finding in grave if finding.critical),
        time,
        *_rates(results),
        _block(results),
        _ectopy(results, Label.V, "v", "vt"),
        _fusion(results),
        *_lesser(grave, "ventricular"),
        _ectopy(results, Label.S, "s", "svt"),
        *_lesser(grave, "atrial"),
        _no_af(results),
        _no_pause(results),
        *_lesser(grave, "slow", "pacing", "signal", "other"),
        _pacing(results),
    ]
    return [_doubted_if_paced(results, finding) for finding in found if finding]


def _lesser(grave: list[Finding], *groups: Group) -> list[Finding]:
    return [each for each in grave if not each.critical and EVENT_KINDS[each.key].group in groups]


def _no_pause(results: Results) -> Finding | None:
    if any(len(results[events][key]) for key in ("pause", "unclear")):
        return None
    return Finding("Pause", f"none of {results[rhythm_rules].pause_s:g} s or more")


def rate_extremes(results: Results, key: str) -> dict[str, RateAt]:
    """Those that the finding with this key gives, by their words; most findings have none."""
    if key not in _RATES:
        return {}
    heart = results[_RATES[key]]
    return {word: each for word, each in (("lowest", heart.lowest), ("highest", heart.highest)) if each}


def _rates(results: Results) -> Iterator[Finding]:
    is_brief = results[ecg_facts].duration_s < HOUR_S
    overall, sinus = (rate_extremes(results, key) for key in _RATES)

    def texts(extremes: dict[str, RateAt]) -> list[str]:
        return [
            f"{word} {at.bpm:.0f} at {stamp(results, at.time_s, is_brief)}" for word, at in extremes.items()
        ]

    parts = [f"mean {number_text(results[rate].mean_bpm)}/min", *texts(overall)]
    parts += ["both in sinus rhythm"] * bool(sinus and sinus == overall)
    yield Finding("Heart rate", "; ".join(parts), overall["lowest"].time_s if overall else None)
    if sinus and sinus != overall:
        yield Finding("Sinus rate", "; ".join(texts(sinus)), sinus["lowest"].time_s)


def _count_and_share(results: Results, label: Label) -> str:
    count = results[label_counts][label]
    return f"{count:,} ({percent_text(100 * count / results[beat_total])})"


def _block(results: Results) -> Finding | None:
    if 100 * results[label_counts][Label.NB] < _LEAST_BLOCK_PCT * results[beat_total]:
        return None
    return Finding("Nb beats", f"{_count_and_share(results, Label.NB)}: wide, as in bundle branch block")


def _ectopy(results: Results, label: Label, prefix: str, fast_kind: str) -> Finding | None:
    count, found, title = results[label_counts][label], results[events], f"{label.text} beats"
    if not count:
        group = EVENT_KINDS[fast_kind].group
        has_rhythm = any(len(found[k.key]) for k in GRAVE_KINDS if k.group == group and not k.is_lasting)
        return None if has_rhythm else Finding(title, "none")
    groups = {
        "couplet": len(found[f"{prefix}_couplet"]),
        "run": len(found[f"{prefix}_run"]) + len(found[fast_kind]),
    }
    patterns = [name for name in ("bigeminy", "trigeminy") if len(found[f"{prefix}_{name}"])]
    parts = [*(counted(number, name) for name, number in groups.items() if number), *patterns]
    kinds = [fast_kind, *(kind for kind in found if kind.startswith(f"{prefix}_"))]
    first_s = min((float(found[kind].start_s[0]) for kind in kinds if len(found[kind])), default=None)
    text = _count_and_share(results, label)
    return Finding(title, "; ".join(filter(None, [text, ", ".join(parts)])), first_s)


def _fusion(results: Results) -> Finding | None:
    if not results[label_counts][Label.F]:
        return None
    return Finding("Fusion beats", f"{_count_and_share(results, Label.F)}, not among the V beats")


def _no_af(results: Results) -> Finding | None:
    """Not beside flutter either, which is easily AF."""
    if any(len(results[events][key]) for key in ("af", "flutter")):
        return None
    return Finding("AF", "none")


def _doubted_if_paced(results: Results, finding: Finding) -> Finding:
    paced = results[pacing]
    if finding.key == "af" and paced and (paced.paced_pct or 0) >= _AF_HIDDEN_FROM_PACED_PCT:
        text = "not seen" if finding.text == "none" else finding.text
        return replace(finding, text=f"{text}; uncertain, as pacing can hide it")
    return finding


def _pacing(results: Results) -> Finding | None:
    paced = results[pacing]
    if paced is None:
        return None
    spikes = ", ".join(f"{count:,} {kind}" for kind, count in paced.counts.items() if count)
    share = f"{percent_text(paced.paced_pct)} of beats"
    return Finding("Pacing", share + f"; spikes: {spikes}" * bool(spikes))
