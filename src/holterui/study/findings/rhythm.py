"""Findings about rate, rhythm, pauses, AF and pacing."""

from collections.abc import Iterator
from dataclasses import replace

from holterui.ecg.rhythm.rates import RateAt
from holterui.model.clock import length_text
from holterui.model.ecg.kinds import ARRHYTHMIA_KINDS, EVENT_KINDS, Group
from holterui.model.ecg.labels import Label
from holterui.model.wording import counted, number_text, percent_text
from holterui.study.findings.base import Finding, clock_text, listed
from holterui.study.findings.ectopy import ectopy_finding, fusion_finding, unknown_beats_finding
from holterui.study.findings.episodes import THROUGHOUT_PCT, kind_findings
from holterui.study.findings.unseen import (
    can_pacing_hide_af,
    is_little_analysed,
    is_sinus_presumed,
    is_too_short_for_af,
    throughout_text,
    why_af_may_be_missed,
)
from holterui.study.graph import Results
from holterui.study.stages.labelling.beats import beat_total, label_counts
from holterui.study.stages.rhythm.all_events import events
from holterui.study.stages.rhythm.events import pacing, rate
from holterui.study.stages.rhythm.rhythms import sinus_rate, sinus_time
from holterui.study.stages.rhythm.rules import rhythm_rules
from holterui.study.stages.rhythm.underlying import burden_pct
from holterui.study.stages.signal.noise import analysed
from holterui.study.stages.signal.recorder import ecg_facts

# With less, sinus rhythm is not the one that a conclusion begins with.
_MAIN_RHYTHM_PCT = 50
# Less is only the edges of another rhythm.
_LEAST_SINUS_PCT = 1
# A few wide beats are more often noise than block.
_LEAST_BLOCK_PCT, _CONCLUDED_BLOCK_PCT = 1, 10
_RATES = {"heart_rate": rate, "sinus_rate": sinus_rate}


def rhythm_findings(results: Results) -> list[Finding]:
    severe = [
        _qualified_if_paced(results, finding)
        for kind in ARRHYTHMIA_KINDS
        for finding in kind_findings(results, kind)
    ]
    if results[events]["paced"].critical.any():  # by the reviewer's word
        severe += kind_findings(results, EVENT_KINDS["paced"])
    if results[rate].mean_bpm is None:
        # With no interval to judge by, "no pause" and "no AF" would be claims without grounds.
        unknown = Finding("Rhythm", "could not be analysed", in_conclusion="the rhythm could not be analysed")
        return [*severe, _analysed(results), unknown]
    found = [
        *(finding for finding in severe if finding.critical),
        _sinus(results),
        _pacing(results),
        *_rates(results),
        ectopy_finding(results, Label.V),
        fusion_finding(results),
        *_lesser(severe, "ventricular"),
        ectopy_finding(results, Label.S),
        *_lesser(severe, "atrial", "slow", "pacing", "signal", "other"),
        unknown_beats_finding(results),
        _no_af(results),
        _no_pause(results),
        _block(results),
        _analysed(results),
    ]
    return [finding for finding in found if finding]


def _analysed(results: Results) -> Finding:
    duration_s, analysed_s = results[ecg_facts].duration_s, results[analysed].total_s
    share = percent_text(100 * analysed_s / duration_s)
    text = f"was {length_text(analysed_s)} ({share}), with {counted(results[beat_total], 'beat')}"
    is_little = is_little_analysed(results) and results[rate].mean_bpm is not None
    in_conclusion = f"only {share} of the ECG could be analysed" * is_little
    return Finding("Analysed time", text, key="ecg_analysed", topic="Other", in_conclusion=in_conclusion)


def _sinus(results: Results) -> Finding | None:
    share_pct = burden_pct(results[sinus_time], results[analysed]) or 0
    if share_pct < _LEAST_SINUS_PCT:
        return None
    is_all = share_pct >= THROUGHOUT_PCT and not _has_other_rhythm(results)
    time = "analysed time" if is_little_analysed(results) else "time"
    extent = throughout_text(results) if is_all else f"for {percent_text(share_pct)} of the {time}"
    is_presumed = is_sinus_presumed(results)
    text = f"was presumed {extent}, as no PR could be measured" if is_presumed else f"was present {extent}"
    in_conclusion = f"{'mainly ' * (not is_all)}{'presumed ' * is_presumed}sinus rhythm"
    return Finding("Sinus rhythm", text, in_conclusion=in_conclusion * (share_pct >= _MAIN_RHYTHM_PCT))


def _has_other_rhythm(results: Results) -> bool:
    return any(len(results[events][kind.key]) for kind in ARRHYTHMIA_KINDS if kind.rhythm)


def _lesser(severe: list[Finding], *groups: Group) -> list[Finding]:
    return [each for each in severe if not each.critical and EVENT_KINDS[each.key].group in groups]


def _no_pause(results: Results) -> Finding | None:
    if any(len(results[events][key]) for key in ("pause", "unclear")):
        return None
    text = f"reached {results[rhythm_rules].pause_s:g} s"
    return Finding(
        "No pause",
        text,
        key="pause",
        topic="Conduction",
        in_conclusion=f"no pause of {results[rhythm_rules].pause_s:g} s or more",
    )


def rate_extremes(results: Results, key: str) -> dict[str, RateAt]:
    """Those that the finding with this key gives, by their words; most findings have none."""
    if key not in _RATES:
        return {}
    heart = results[_RATES[key]]
    return {word: each for word, each in (("lowest", heart.lowest), ("highest", heart.highest)) if each}


def _rates(results: Results) -> Iterator[Finding]:
    overall, sinus = (rate_extremes(results, key) for key in _RATES)

    def span(extremes: dict[str, RateAt]) -> str:
        return " to ".join(f"{at.bpm:.0f} ({clock_text(results, at.time_s)})" for at in extremes.values())

    mean = f"{number_text(results[rate].mean_bpm)}/min"
    text = f"averaged {mean}" + f", from {span(overall)}" * bool(overall)
    text += ", both in sinus rhythm" * bool(sinus and sinus == overall and _has_other_rhythm(results))
    yield Finding(
        "Heart rate", text, overall["lowest"].time_s if overall else None, in_conclusion=f"mean rate {mean}"
    )
    if sinus and sinus != overall:
        yield Finding("Sinus rate", f"ranged from {span(sinus)}", sinus["lowest"].time_s)


def _block(results: Results) -> Finding | None:
    share_pct = 100 * results[label_counts][Label.NB] / results[beat_total]
    if share_pct < _LEAST_BLOCK_PCT:
        return None
    share = f"in {percent_text(share_pct)} of beats"
    text, in_conclusion = (
        f"as in bundle branch block was seen {share}",
        f"bundle branch block pattern {share}",
    )
    return Finding(
        "Wide QRS",
        text,
        key="nb_beats",
        topic="Conduction",
        in_conclusion=in_conclusion * (share_pct >= _CONCLUDED_BLOCK_PCT),
    )


def _no_af(results: Results) -> Finding | None:
    """Not beside flutter either, which is easily AF."""
    if any(len(results[events][key]) for key in ("af", "flutter")):
        return None
    cause = why_af_may_be_missed(results)
    if is_too_short_for_af(results):
        text = f"could not be judged, as {cause}"
        return Finding("AF", text, key="af", in_conclusion="AF not judged in so short an ECG")
    text, doubt = f"; this is uncertain, as {cause}", f" (uncertain, as {cause})"
    return Finding(
        "No AF", "was seen" + text * bool(cause), key="af", in_conclusion="no AF" + doubt * bool(cause)
    )


def _qualified_if_paced(results: Results, finding: Finding) -> Finding:
    if finding.key == "af" and can_pacing_hide_af(results):
        text = f"{finding.text}; the amount is uncertain, as pacing can hide it"
        return replace(finding, text=text, in_conclusion=f"{finding.in_conclusion}, and pacing may hide more")
    return finding


def _pacing(results: Results) -> Finding | None:
    paced = results[pacing]
    if paced is None:
        return None
    spikes = listed([f"{count:,} {kind}" for kind, count in paced.counts.items() if count])
    share = f"{percent_text(paced.paced_pct)} of beats"
    text = f"accounted for {share}" + f"; spikes: {spikes}" * bool(spikes)
    in_conclusion = f"ventricular pacing in {share}" if paced.paced_pct else "pacemaker spikes"
    return Finding("Pacing", text, in_conclusion=in_conclusion)
