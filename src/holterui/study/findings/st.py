"""ST findings, and the words that the screen and the report share."""

import math
from collections.abc import Sequence

import numpy as np

from holterui.ecg.st.criteria import StCriteria
from holterui.ecg.st.episodes import QRS_CHANGE, StEpisode, episode_spans, overlapping_episodes
from holterui.ecg.st.measure import STEP_S
from holterui.model.clock import length_text
from holterui.model.ecg.labels import Label
from holterui.model.wording import UNKNOWN, counted
from holterui.study.findings.base import Finding, clock_text, times_text
from holterui.study.graph import Results
from holterui.study.stages.labelling.beats import label_counts
from holterui.study.stages.signal.recorder import ecg_facts
from holterui.study.stages.st import (
    IschaemicTime,
    found_st_episodes,
    ischaemic_time,
    st_episodes,
    st_measured,
    st_resting,
    st_rules,
    st_trend,
)
from holterui.study.stages.timeline import diary

PROTOCOL_TEXTS = {
    "j60": "60 ms after the J point",
    "j80": "80 ms after the J point, or 64 ms above 105/min",
    "r100": "104 ms after the R peak, against 64 ms before it",
    "r140": "140 ms after the R peak",
}
_LEAST_MEASURED_SHARE = 0.8
# An episode shows only beside a longer time at rest.
_FEWEST_EPISODE_LENGTHS = 2
# A resting level that is this many times the least shift of an episode gets a warning.
_SHIFTED_REST_TIMES = 2


def signed_text(value: float, digits: int = 2, unit: str = "") -> str:
    """`+0.12`, `-0.24`, `0.00`, or a dash where it is unknown."""
    if math.isnan(value):
        return UNKNOWN
    rounded = round(float(value), digits)
    return f"{rounded:+.{digits}f}{unit}" if rounded else f"{0:.{digits}f}{unit}"


def protocol_text(rules: StCriteria) -> str:
    """Where the level is read, with any point that was set by hand."""
    points = {"isoelectric": rules.isoelectric_ms, "J": rules.j_ms, "ST": rules.level_ms}
    by_hand = ", ".join(f"{name} at R{ms:+g} ms" for name, ms in points.items() if ms is not None)
    if by_hand:
        return f"{rules.protocol}, set by hand: {by_hand}"
    return f"{rules.protocol}: {PROTOCOL_TEXTS[rules.protocol]}"


def episode_reading(episode: StEpisode) -> str:
    """Such as `ischaemic` or `elevation, postural?`."""
    kind = "ischaemic" if episode.ischaemic else "elevation" if episode.extreme_mv > 0 else "not ischaemic"
    reason = f", {_reason(episode.confounder)}" * bool(episode.confounder)
    return kind + reason + ", postural?" * episode.postural


def brief_reading(episode: StEpisode) -> str:
    """For a narrow column, where the reason must not be cut off."""
    if not episode.confounder:
        return episode_reading(episode)
    return _reason(episode.confounder) + ", postural?" * episode.postural


def _reason(confounder: str) -> str:
    return f"{'with' if confounder == QRS_CHANGE else 'during'} {confounder}"


def st_findings(results: Results) -> list[Finding]:
    """Episodes that overlap in several leads count once."""
    time, episodes = results[ischaemic_time], results[st_episodes]
    if time is None or not episodes:
        return [Finding("ST", _no_episode_text(results), topic="ST")]
    found = []
    if depressions := [episode for episode in episodes if episode.extreme_mv < 0]:
        found.append(_worst(results, "ST depression", depressions))
    if elevations := [episode for episode in episodes if episode.extreme_mv > 0]:
        found.append(_worst(results, "ST elevation", elevations))
    if len(time.total):
        text = f"was {length_text(time.total.total_s)} ({silent_text(results, time)})"
        longest_s = float(time.total.start_s[time.total.length_s.argmax()])
        found.append(Finding("Ischaemic time", text, longest_s, topic="ST"))
    return found


def _no_episode_text(results: Results) -> str:
    measured_s, rules = results[st_measured].total_s, results[st_rules]
    if results[ischaemic_time] is None:
        return "could not be measured: too few clean sinus beats"
    if rejected := rejected_text(results):
        return f"showed {rejected}, and no other in {length_text(measured_s)} measured"
    if measured_s < _FEWEST_EPISODE_LENGTHS * rules.episode_s:
        return f"was measured in only {length_text(measured_s)}: too little to judge"
    rule = f"{rules.episode_mv:g} mV for {rules.episode_s:g} s"
    return f"showed no shift of {rule} from rest in {length_text(measured_s)} measured"


def rejected_text(results: Results) -> str:
    """Empty unless an episode was rejected in every lead that shows it."""
    kept = set(results[st_episodes])
    count = sum(map(kept.isdisjoint, overlapping_episodes(results[found_st_episodes])))
    return f"{counted(count, 'episode')} rejected by the reviewer" if count else ""


def st_warnings(results: Results) -> list[str]:
    ecg, rules, counts = results[ecg_facts], results[st_rules], results[label_counts]
    measured_s, level_mv = results[st_measured].total_s, results[st_trend].level_mv
    if not measured_s:
        return []
    warnings = []
    lead_s = np.count_nonzero(~np.isnan(level_mv), axis=0) * STEP_S
    if measured_s < _LEAST_MEASURED_SHARE * (ecg.duration_s - STEP_S):
        warnings.append(
            f"ST could be measured in only {length_text(measured_s)} of {length_text(ecg.duration_s)}"
        )
    elif poor := [lead for lead, seconds in zip(ecg.leads, lead_s, strict=True) if seconds < measured_s / 2]:
        warnings.append(f"ST could not be measured in {', '.join(poor)} for most of the time")
    if counts[Label.NB] > counts[Label.N] and results[st_episodes]:
        warnings.append("Most beats show bundle branch block, in which an ST shift need not mean ischaemia")
    resting = zip(ecg.leads, results[st_resting].usual_mv.tolist(), strict=True)
    limit_mv = _SHIFTED_REST_TIMES * rules.episode_mv
    if shifted := [f"{lead} {signed_text(mv)} mV" for lead, mv in resting if abs(mv) >= limit_mv]:
        warnings.append(
            f"The resting ST level is itself shifted, which makes no episode: {', '.join(shifted)}"
        )
    return warnings


def _worst(results: Results, title: str, episodes: Sequence[StEpisode]) -> Finding:
    worst = max(episodes, key=lambda episode: abs(episode.extreme_mv))
    every = episode_spans(episodes)
    ischaemic = episode_spans(each for each in episodes if each.ischaemic)
    firm = episode_spans(each for each in episodes if not each.postural)
    others = every.select(~ischaemic.overlaps(every.start_s, every.end_s))

    def share(count: int, words: str) -> str:
        return words if len(every) == 1 else f"{'all' if count == len(every) else count} {words}"

    readings = []
    if worst.extreme_mv < 0:
        count, kind = len(every) - len(others), "of ischaemic type"
        readings.append(share(count, kind) if count else f"{'not' if len(every) == 1 else 'none'} {kind}")
    for name in dict.fromkeys(each.confounder for each in episodes if each.confounder):
        own = episode_spans(each for each in episodes if each.confounder == name)
        if count := int(np.count_nonzero(own.overlaps(others.start_s, others.end_s))):
            readings.append(share(count, _reason(name)))
    if postural := int(np.count_nonzero(~firm.overlaps(every.start_s, every.end_s))):
        readings.append(share(postural, "probably postural"))
    often = times_text(len(every)) + f" ({', '.join(readings)})" * bool(readings)
    size = f"{'up to ' * (len(every) > 1)}{abs(worst.extreme_mv):.2f} mV"
    place = f"in {results[ecg_facts].leads[worst.lead]} at {clock_text(results, worst.extreme_s)}"
    text = f"occurred {often}: {size} from rest, {worst.shape}, {place}"
    return Finding(
        title, text, worst.extreme_s, topic="ST", in_conclusion=f"{title} ({', '.join([size, *readings])})"
    )


def silent_text(results: Results, time: IschaemicTime) -> str:
    """How much of the ischaemic time was silent."""
    if not results[diary]:
        return "no diary to tell if silent"
    if not len(time.with_symptoms):
        return "all silent"
    return f"{length_text(time.silent.total_s)} silent" if len(time.silent) else "all with symptoms"
