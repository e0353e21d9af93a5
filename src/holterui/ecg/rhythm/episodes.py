"""The events that are episodes of a rhythm: from runs of beats, the underlying rhythm and the reviewer."""

from dataclasses import replace

import numpy as np

from holterui.ecg.rhythm.criteria import RhythmCriteria
from holterui.ecg.rhythm.events import SLACK_S
from holterui.ecg.rhythm.rates import HeartRate
from holterui.model.arrays import Bools, Floats
from holterui.model.ecg.events import EventList, Events
from holterui.model.ecg.kinds import AV_BLOCKS, EPISODE_KINDS, RUNS
from holterui.model.ecg.rhythms import Rhythms
from holterui.model.spans import Spans

# A run's span reaches this far beyond its first and last beat, so that it holds them.
BEAT_MARGIN_S = 0.05
# A name that covers this much more than a VT was not given to that VT, and must not hide it.
_NAME_BEYOND_VT_S = 30.0
# A tachycardia that ends this near the beat before a pause ended with that beat.
_ENDS_WITHIN_S = 0.5
_BEATS_BEFORE_ARREST = 4
# From the peak of a P wave to its beat.
_LONGEST_P_LEAD_S = 0.4


def as_rhythms(kind: str, found: EventList, margin_s: float = BEAT_MARGIN_S) -> Rhythms:
    spans = Spans(found.start_s - margin_s, found.end_s + margin_s)
    return Rhythms.of(kind, spans, found.certain, found.text)


def rhythm_episodes(
    found: Events, underlying: Rhythms, named: Rhythms, heart: HeartRate, p_s: Floats, rules: RhythmCriteria
) -> dict[str, EventList]:
    """The kinds of `found` that the rhythm changes, and those that only it gives."""
    runs = _runs(found, underlying, named, heart, rules)
    episodes = {EPISODE_KINDS[key].key: _measured(runs.only(key), heart, is_of_beats=True) for key in RUNS}
    for key, kind in EPISODE_KINDS.items():
        if kind.key not in found:
            episodes[kind.key] = _measured(underlying.only(key), heart)
    not_sinus = underlying.except_for("sinus").spans | runs.spans | found["paced"].spans
    pauses, paced = _pauses(found["pause"], named), found["paced"]
    critical_pacing = named.select(named.is_of("paced") & named.critical).spans
    return episodes | {
        "paced": replace(paced, critical=critical_pacing.overlaps(paced.start_s, paced.end_s)),
        "pause": _with_causes(pauses, underlying, runs, _is_arrest(pauses, heart.time_s, p_s)),
        "severe_bradycardia": _in_sinus(found["severe_bradycardia"], not_sinus, heart, rules),
    }


def _runs(
    found: Events, underlying: Rhythms, named: Rhythms, heart: HeartRate, rules: RhythmCriteria
) -> Rhythms:
    layer = {key: as_rhythms(key, found[EPISODE_KINDS[key].key]) for key in RUNS}
    # A slow V run in complete block is its escape rhythm.
    slow_v = layer["idioventricular"].without(underlying.only("av_block_3").spans)
    by_waves = underlying.only("junctional", "vt")
    automatic = Rhythms.stacked(layer["atrial"], layer["svt"], by_waves, slow_v, layer["vt"]).without(
        named.spans
    )
    automatic = automatic.select(heart.beats_within(automatic.start_s, automatic.end_s) >= rules.run_beats)
    if not len(named):
        return automatic
    vt, over = layer["vt"], named.except_for(*RUNS)
    over_s = np.append(over.length_s, 0)[over.at(vt.start_s + BEAT_MARGIN_S)]
    return Rhythms.stacked(automatic, named, vt.select(over_s > vt.length_s + _NAME_BEYOND_VT_S))


def _measured(spans: Rhythms, heart: HeartRate, is_of_beats: bool = False) -> EventList:
    """One that `is_of_beats` reaches from its first beat to its last, if it has several."""
    start_s, end_s = spans.start_s.copy(), spans.end_s.copy()
    first, after = np.searchsorted(heart.time_s, [start_s, end_s])
    if is_of_beats:
        several = np.flatnonzero(after - first > 1)
        start_s[several], end_s[several] = heart.time_s[first[several]], heart.time_s[after[several] - 1]
    found = EventList.of(start_s, end_s, after - first, heart.mean_among(first, after))
    return replace(found, certain=spans.certain, critical=spans.critical, text=spans.text)


def _pauses(found: EventList, named: Rhythms) -> EventList:
    """What the reviewer calls asystole is a critical pause, however short."""
    asystoles = named.only("asystole")
    if not len(asystoles):
        return found
    unlisted = asystoles.select(~found.spans.overlaps(asystoles.start_s, asystoles.end_s))
    every = found.joined(EventList.over(unlisted.start_s, unlisted.end_s))
    is_named = asystoles.spans.overlaps(every.start_s, every.end_s)
    return replace(every, critical=is_named, accepted=is_named)


def _with_causes(pauses: EventList, underlying: Rhythms, runs: Rhythms, is_arrest: Bools) -> EventList:
    if not len(pauses):
        return pauses

    sure = underlying.select(underlying.certain)
    before_s, within_s = pauses.start_s - BEAT_MARGIN_S / 2, pauses.start_s + _ENDS_WITHIN_S
    fast = sure.only("af", "flutter").spans | runs.only("svt", "vt").spans
    causes = {
        "AV block": sure.only(*AV_BLOCKS).spans.contains(within_s),
        "in AF": sure.only("af").spans.contains(within_s),
        "in flutter": sure.only("flutter").spans.contains(within_s),
        "at the end of a tachycardia": fast.contains(before_s),
        "sinus arrest": is_arrest & ~underlying.except_for("sinus").spans.contains(within_s),
    }
    return replace(pauses, text=np.select(list(causes.values()), list(causes), "").astype(object))


def _is_arrest(pauses: EventList, beat_s: Floats, p_s: Floats) -> Bools:
    """No P wave is in it. That counts only where the beats before it show theirs."""
    last = np.searchsorted(beat_s, pauses.start_s, "right") - 1
    if not len(beat_s):
        return np.zeros(len(pauses), bool)
    before_s = beat_s.take(last[:, None] - np.arange(_BEATS_BEFORE_ARREST), mode="clip")
    has_p = np.searchsorted(p_s, before_s) > np.searchsorted(p_s, before_s - _LONGEST_P_LEAD_S)
    inside = np.searchsorted(p_s, pauses.end_s - _LONGEST_P_LEAD_S) - np.searchsorted(p_s, pauses.start_s)
    return np.asarray((inside == 0) & (has_p.mean(axis=1) > 0.5))


def _in_sinus(slow: EventList, not_sinus: Spans, heart: HeartRate, rules: RhythmCriteria) -> EventList:
    if not not_sinus.overlaps(slow.start_s, slow.end_s).any():
        return slow
    left = _measured(as_rhythms("sinus", slow).without(not_sinus), heart, is_of_beats=True)
    is_long = left.length_s >= rules.severe_bradycardia_s - SLACK_S
    return left.select(is_long & (left.rate_bpm < rules.severe_bradycardia_bpm))
