"""Which strips a report prints: the telling ones, and those that the reviewer kept."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from holterui.model.ecg.events import EventList
from holterui.model.ecg.kinds import EVENT_KINDS, KINDS_BY_SEVERITY, Kind
from holterui.model.ecg.naming import span_name
from holterui.model.wording import capitalised
from holterui.ph.association import symptom_name
from holterui.report.document import Place
from holterui.study.edits.base import Edit
from holterui.study.edits.report import ChooseStrip
from holterui.study.edits.strips import KeepStrip
from holterui.study.findings.episodes import (
    clinical_name,
    event_size,
    finding_groups,
    most_telling_words,
    size_and_rate,
)
from holterui.study.findings.rhythm import rate_extremes
from holterui.study.findings.st import signed_text
from holterui.study.findings.symptoms import symptom_text
from holterui.study.graph import Results
from holterui.study.stages.labelling.beats import intervals
from holterui.study.stages.report import front_strip_s, strip_choices
from holterui.study.stages.review import ReviewItem, kept_strips
from holterui.study.stages.rhythm.all_events import events
from holterui.study.stages.rhythm.events import rate
from holterui.study.stages.rhythm.rhythms import rhythms
from holterui.study.stages.rhythm.rules import rhythm_rules
from holterui.study.stages.signal.display import p_marks
from holterui.study.stages.signal.measurements import detections
from holterui.study.stages.signal.noise import analysed, usable
from holterui.study.stages.signal.recorder import ecg_facts
from holterui.study.stages.st import st_events
from holterui.study.stages.symptoms import symptom_signs

STRIP_S = 7.0
# An event up to this long is on one strip, with the whole of the beats at its ends.
WHOLE_S = STRIP_S - 0.6
MOST_SYMPTOM_STRIPS = 20
# In the short report. Those that are critical, kept or chosen are in it however many they are.
MOST_STRIPS = 12
KEPT, USUAL = "kept", "usual"
_KEPT_TEXT = "Kept by the reviewer"

# Each row gives a strip to the first of its kinds that the study has, unless that has one already.
_LESSER_STRIPS = (
    ("pause", "dropped_beat"),
    ("v_couplet", "v_bigeminy", "v_trigeminy", "v_single"),
    ("svt", "s_run", "s_couplet", "s_single"),
    ("paced",),
)
# An episode that reaches this near an end of the recording, or near noise, was not seen to begin or end.
EDGE_S = 5.0
# Centred, this much of an episode's start leaves 2 s of the strip for the rhythm before it.
_ONSET_S = STRIP_S - 4
_USUAL_RATE_SHARE = 0.08
# Of the strips that the short report may do without, the lower ranks come first.
_NEEDED, _RHYTHM, _SYMPTOM, _RATE, _LESSER, _FULL_ONLY = range(6)


@dataclass(frozen=True)
class ChosenStrip:
    role: str  # stored in the edit that drops it
    title: str
    detail: str
    start_s: float  # of what it must show
    end_s: float
    lead: int | None = None  # that must be among those shown
    place: Place = "full"
    critical: bool = False
    rank: int = _LESSER
    item: ReviewItem | None = None  # the event that it shows, for a verdict
    kept: KeepStrip | None = None

    @property
    def is_minor(self) -> bool:
        """One lead is enough for it in the short report."""
        return self.rank >= _SYMPTOM and not (self.kept or self.item)

    @property
    def time_s(self) -> float:
        """By which an edit names it."""
        return self.kept.time_s if self.kept else self.start_s

    def switched(self) -> Edit:
        """Into the short report, or if it is there, out of every report."""
        if self.kept:
            return replace(self.kept, on=False)
        return ChooseStrip(self.role, self.start_s, self.place != "short")


def report_strips(results: Results, most: int = MOST_STRIPS) -> list[ChosenStrip]:
    """In the order of printing, the reviewer's own first, and the dropped automatic ones among them."""
    automatic = [*sorted(_events(results), key=lambda strip: not strip.critical), *_st(results)]
    automatic += _symptoms(results, {strip.start_s for strip in automatic})
    automatic += [*_rates(results), _usual(results)]
    choices, kept = results[strip_choices], [_kept(results, each) for each in results[kept_strips]]
    places: dict[ChosenStrip, Place] = dict.fromkeys(kept, "short")
    for strip in automatic:
        if (is_on := choices.get((strip.role, strip.start_s))) is not None:
            places[strip] = "short" if is_on else "out"
        elif strip.rank == _NEEDED or strip.time_s == results[front_strip_s]:
            places[strip] = "short"
    for strip in sorted((each for each in automatic if each not in places), key=lambda each: each.rank):
        shown = [each for each, place in places.items() if place == "short"]
        is_repeat = any(abs(_middle_s(each) - _middle_s(strip)) < STRIP_S / 2 for each in shown)
        has_room = len(shown) < most and strip.rank != _FULL_ONLY
        places[strip] = "short" if has_room and not is_repeat else "full"
    return [replace(strip, place=places[strip]) for strip in [*kept, *automatic]]


def front_strip(results: Results, strips: Sequence[ChosenStrip]) -> ChosenStrip | None:
    """The reviewer's choice; or else the most severe critical one, a kept one, or the most telling."""

    def drawbacks(strip: ChosenStrip) -> tuple[bool, ...]:
        is_finding = strip.item is not None and strip.rank <= _RHYTHM
        is_captioned = bool(strip.kept and strip.kept.caption)
        fits = (strip.critical, is_captioned, bool(strip.kept), is_finding, strip.rank == _SYMPTOM)
        lesser = (strip.item is not None and strip.item.subject == "event", strip.role == USUAL)
        return strip.time_s != results[front_strip_s], *(not each for each in (*fits, *lesser))

    return min((strip for strip in strips if strip.place == "short"), key=drawbacks, default=None)


def _middle_s(strip: ChosenStrip) -> float:
    return (strip.start_s + strip.end_s) / 2


def _moment(role: str, title: str, detail: str, time_s: float, rank: int) -> ChosenStrip:
    return ChosenStrip(role, title, detail, round(float(time_s), 2), round(float(time_s), 2), rank=rank)


def _kept(results: Results, kept: KeepStrip) -> ChosenStrip:
    """Kept at any moment of a pause or a run, it shows that whole, unless it must show measurements."""
    start_s = end_s = kept.time_s
    for kind in (kind for kind in KINDS_BY_SEVERITY if not (kind.is_lasting or kept.measurements)):
        found = results[events][kind.key]
        slack_s = (STRIP_S - WHOLE_S) / 2
        is_here = (found.start_s - slack_s <= kept.time_s) & (kept.time_s <= found.end_s + slack_s)
        if len(here := np.flatnonzero(is_here & (found.length_s <= 2 * WHOLE_S))):
            start_s, end_s = float(found.start_s[here[-1]]), float(found.end_s[here[-1]])
            break
    detail = " · ".join([_KEPT_TEXT.lower()] * bool(kept.caption) + [each.text for each in kept.measurements])
    return ChosenStrip(KEPT, kept.caption or _KEPT_TEXT, detail, start_s, end_s, kept=kept)


def _rhythm_text(results: Results, time_s: float) -> str:
    """Each rhythm on the strip around that moment."""
    line = results[rhythms].between(time_s - STRIP_S / 2, time_s + STRIP_S / 2)
    names = list(dict.fromkeys(span_name(line, at) for at in range(len(line))))
    return ", ".join(names[:3]) + ", …" * (len(names) > 3)


def _usual(results: Results) -> ChosenStrip:
    """Any edit may move it, so once it is dropped it stays at the dropped moment."""
    dropped_s = [time_s for (role, time_s), on in results[strip_choices].items() if role == USUAL and not on]
    if results[rate].mean_bpm is None:
        time_s = min(dropped_s, default=results[ecg_facts].duration_s / 2)
        return _moment(USUAL, "Sample of the signal", "no rhythm could be analysed", time_s, _NEEDED)
    time_s = min(dropped_s) if dropped_s else _most_usual_s(results)
    return _moment(USUAL, "Usual rhythm", _rhythm_text(results, time_s), time_s, _NEEDED)


def _most_usual_s(results: Results) -> float:
    """The middle of a stretch near the mean rate, with the cleanest leads and the fewest unusual beats."""
    rhythm, heart, duration_s = results[intervals], results[rate], results[ecg_facts].duration_s
    assert heart.mean_bpm is not None
    start_s = np.arange(0, max(duration_s - STRIP_S, 1), STRIP_S)
    end_s = start_s + STRIP_S
    off_bpm = np.abs(heart.mean_between(start_s, end_s) - heart.mean_bpm)
    is_far = off_bpm > _USUAL_RATE_SHARE * heart.mean_bpm
    leads_left_out = np.sum([lead.overlaps(start_s, end_s) for lead in results[usable].left_out], axis=0)
    line = results[rhythms].except_for("unreadable")
    is_commonest = line.code == np.bincount(line.code, line.length_s, minlength=1).argmax()
    is_rare_rhythm = line.select(~is_commonest).spans.overlaps(start_s, end_s)
    noise_pct = np.maximum.reduceat(results[detections].second_noise_pct, start_s.astype(int))
    leads_noisier_than_usual = (noise_pct > np.median(noise_pct, axis=0)).sum(axis=1)
    unusual_s = rhythm.time_s[rhythm.code != np.bincount(rhythm.code).argmax()]
    unusual_beats = np.searchsorted(unusual_s, end_s) - np.searchsorted(unusual_s, start_s)
    worst_fault_first = (
        np.isnan(off_bpm),
        is_far,
        leads_left_out,
        is_rare_rhythm,
        leads_noisier_than_usual,
        unusual_beats,
        off_bpm,
    )
    best = np.arange(len(start_s))
    for fault in map(np.nan_to_num, worst_fault_first):
        best = best[fault[best] == fault[best].min()]
    return float(start_s[best[0]]) + STRIP_S / 2


def _rates(results: Results) -> Iterator[ChosenStrip]:
    """A sinus extreme has a strip where it is not the overall one."""
    overall = rate_extremes(results, "heart_rate")
    sinus = {word: at for word, at in rate_extremes(results, "sinus_rate").items() if at != overall[word]}
    for role, name, extremes in (("", "heart", overall), ("_sinus", "sinus", sinus)):
        for word, extreme in extremes.items():
            detail = f"{extreme.bpm:.0f}/min over {results[rhythm_rules].rate_beats} intervals"
            detail += f"; {_rhythm_text(results, extreme.time_s)}" * (not role)
            title, rank = f"{word.title()} {name} rate", _FULL_ONLY if role else _RATE
            yield _moment(word + role, title, detail, extreme.time_s, rank)


def _events(results: Results) -> Iterator[ChosenStrip]:
    """By severity. The strips of the lowest and highest rate stand for plain slow and fast rates."""
    found = results[events]
    severe = [
        kind
        for kind in KINDS_BY_SEVERITY
        if (kind.rhythm and len(found[kind.key])) or found[kind.key].critical.any()
    ]
    for kind in severe:
        for is_one in finding_groups(kind, found[kind.key]):
            yield from _of_kind(results, kind, np.flatnonzero(is_one).tolist())
    for keys in _LESSER_STRIPS:
        key = next((key for key in keys if len(found[key])), None)
        if key and EVENT_KINDS[key] not in severe:
            yield from _of_kind(results, EVENT_KINDS[key], list(range(len(found[key]))))


def _of_kind(results: Results, kind: Kind, places: list[int]) -> Iterator[ChosenStrip]:
    """`places` are those of one finding's events, among all of their kind."""
    found = results[events][kind.key].select(np.array(places))

    def strip(role: str, word: str, at: int) -> ChosenStrip:
        one = found.select(slice(at, at + 1))
        start_s, end_s = round(float(one.start_s[0]), 2), round(float(one.end_s[0]), 2)
        size = size_and_rate(kind, one, 0) if kind.severity else event_size(kind.key, one, 0)
        detail = f"the {word} of {len(found):,}: " * (len(found) > 1) + size
        is_critical, item = bool(one.critical[0]), ReviewItem("event", kind.key, places[at], 0)
        is_main = kind.severity > 1 or kind.key == "paced"
        rank = _NEEDED if is_critical else _RHYTHM if is_main else _LESSER
        if not (kind.severity or kind.is_lasting):
            end_s = min(end_s, start_s + WHOLE_S - 1)  # of a pattern, its start is enough
        title = _title(results, kind, one)
        return ChosenStrip(
            role, title, detail.removesuffix(": "), start_s, end_s, None, "full", is_critical, rank, item
        )

    worst = found.most_telling(kind)
    whole = strip(kind.key, most_telling_words(kind, found), worst)
    if kind.is_lasting and whole.end_s - whole.start_s > WHOLE_S:
        yield from _parts_of_episode(results, kind, whole)
    else:
        yield whole
    if kind.key == "vt" and found.fastest() != worst:
        yield replace(strip("fastest_vt", "fastest", found.fastest()), rank=_RHYTHM)


def _title(results: Results, kind: Kind, one: EventList) -> str:
    title, text = clinical_name(results, kind, one), one.text[0]
    return title + f" ({text})" * bool(text and kind.is_lasting)


def _parts_of_episode(results: Results, kind: Kind, whole: ChosenStrip) -> Iterator[ChosenStrip]:
    """Its onset where that was seen and shows what it is, or else a telling moment in it; and its end."""

    def is_seen(edge_s: float) -> bool:
        is_clean = results[analysed].seconds_within(edge_s - EDGE_S / 2, edge_s + EDGE_S / 2) > EDGE_S - 0.01
        is_inside = EDGE_S < edge_s < results[ecg_facts].duration_s - EDGE_S
        return bool(kind.rhythm and is_clean and is_inside)

    start_s, end_s, role = whole.start_s, whole.end_s, kind.key + "_onset" * (kind.key == "af")
    blocked_s = []
    if kind.group == "slow" and kind.rhythm:
        blocked_s = [at_s for at_s, is_conducted in p_marks(results, start_s, end_s) if not is_conducted]
    if is_seen(start_s) and min(blocked_s, default=start_s) < start_s + _ONSET_S + 1:
        yield replace(whole, role=role, title=f"{whole.title}, its onset", end_s=start_s + _ONSET_S)
    else:
        within_s = _clear_moment_s(results, (start_s + STRIP_S / 2, end_s - STRIP_S / 2), blocked_s)
        yield replace(whole, start_s=within_s, end_s=within_s)
    if is_seen(end_s):
        yield _moment(f"{kind.key}_end", f"{whole.title}, its end", whole.detail, end_s, _FULL_ONLY)


def _clear_moment_s(results: Results, span_s: tuple[float, float], telling_s: Sequence[float]) -> float:
    """Of the telling moments, or else of the span, the one nearest its middle that is clear of noise."""
    middle_s = sum(span_s) / 2
    time_s = np.array(telling_s or [middle_s, *np.arange(*span_s, STRIP_S)])
    seen_s = results[analysed].seconds_within(time_s - STRIP_S / 2, time_s + STRIP_S / 2).round(1)
    return round(float(time_s[np.lexsort((np.abs(time_s - middle_s), -seen_s))[0]]), 2)


def _st(results: Results) -> Iterator[ChosenStrip]:
    for sign, role, title in (
        (-1, "st_low", "Deepest ST depression"),
        (1, "st_high", "Highest ST elevation"),
    ):
        shifts = [
            (at, e.largest) for at, e in enumerate(results[st_events]) if e.largest.extreme_mv * sign > 0
        ]
        if shifts:
            at, worst = max(shifts, key=lambda each: abs(each[1].extreme_mv))
            detail = f"{signed_text(worst.extreme_mv)} mV from rest in {results[ecg_facts].leads[worst.lead]}"
            rank = _LESSER if worst.confounder or worst.postural else _RHYTHM
            strip = _moment(role, title, detail, worst.extreme_s, rank)
            yield replace(strip, lead=worst.lead, item=ReviewItem("st", "", at, 0))


def symptoms_on_ecg(results: Results) -> list[int]:
    """Their places among the diary's symptoms."""
    duration_s = results[ecg_facts].duration_s
    return [at for at, each in enumerate(results[symptom_signs]) if 0 <= each.entry.start_s <= duration_s]


def telling_symptoms(results: Results, places: Sequence[int], most: int) -> list[int]:
    """Up to `most`, in order of time. Those that came with something of the heart are picked first."""

    def weight(at: int) -> tuple[bool, ...]:
        signs = results[symptom_signs][at]
        return tuple(not sign.present for sign in (signs.arrhythmia, signs.st, signs.reflux))

    return sorted(sorted(places, key=weight)[:most])


def _symptoms(results: Results, printed_s: set[float]) -> Iterator[ChosenStrip]:
    """At the diary's time, and then the critical event that came with it, unless that has a strip already."""
    every, places = results[symptom_signs], symptoms_on_ecg(results)
    by_name: dict[str, list[int]] = {}
    for at in places:
        by_name.setdefault(symptom_name(every[at].entry), []).append(at)
    # The most telling of each name stands for the rest.
    foremost = {at for alike in by_name.values() for at in telling_symptoms(results, alike, 1)}
    for at in telling_symptoms(results, places, MOST_SYMPTOM_STRIPS):
        signs, rank = every[at], _SYMPTOM if at in foremost else _LESSER
        title = f"Symptom {at + 1}: {signs.entry.text}".removesuffix(": ")
        yield _moment("symptom", title, symptom_text(results, signs.entry), signs.entry.start_s, rank)
        event = signs.arrhythmia.episode
        # The symptom's own strip shows a long episode that was under way.
        if not event or event.rank >= 0 or event.start_s + STRIP_S < signs.entry.start_s < event.end_s:
            continue
        if (start_s := round(event.start_s, 2)) not in printed_s:
            printed_s.add(start_s)
            title = f"{capitalised(event.name)} near symptom {at + 1}"
            yield ChosenStrip("symptom_event", title, "", start_s, round(event.end_s, 2), rank=_SYMPTOM)
