"""Which strips a report prints: the telling ones, and those that the reviewer kept."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import numpy as np

from holterui.model.events import EventList
from holterui.model.kinds import (
    EVENT_KINDS,
    GRAVE_KINDS,
    Kind,
)
from holterui.model.wording import capitalised
from holterui.study.edits.base import Edit
from holterui.study.edits.report import ChooseStrip
from holterui.study.edits.strips import KeepStrip
from holterui.study.findings.episodes import event_size, finding_groups
from holterui.study.findings.rhythm import rate_extremes
from holterui.study.findings.st import signed_text
from holterui.study.findings.symptoms import symptom_text
from holterui.study.graph import Results
from holterui.study.stages.all_events import events
from holterui.study.stages.beats import intervals
from holterui.study.stages.events import rate, rhythm_rules
from holterui.study.stages.measurements import detections
from holterui.study.stages.noise import usable
from holterui.study.stages.recorder import ecg_facts
from holterui.study.stages.report import dropped_strips
from holterui.study.stages.review import kept_strips
from holterui.study.stages.rhythms import rhythms
from holterui.study.stages.st import st_episodes
from holterui.study.stages.symptoms import symptom_signs

STRIP_S = 7.0
MOST_SYMPTOM_STRIPS = 20
KEPT, USUAL = "kept", "usual"
_KEPT_TEXT = "Kept by the reviewer"

# Each row gives a strip to the first of its kinds that the study has, unless that has one already.
_LESSER_STRIPS = (
    ("pause", "dropped_beat"),
    ("v_couplet", "v_bigeminy", "v_trigeminy", "v_single"),
    ("svt", "s_run", "s_couplet", "s_single"),
    ("paced",),
)
# An episode that reaches this near an end of the recording was not seen to begin or end.
EDGE_S = 5.0
_USUAL_RATE_SHARE = 0.08


@dataclass(frozen=True)
class Strip:
    role: str  # stored in the edit that drops it
    title: str
    detail: str
    start_s: float  # of what it must show
    end_s: float
    lead: int | None = None  # that must be among those shown
    on: bool = True
    critical: bool = False

    def switched(self) -> Edit:
        if self.role == KEPT:
            return KeepStrip(self.start_s, self.title, on=False)
        return ChooseStrip(self.role, self.start_s, not self.on)


def report_strips(results: Results) -> list[Strip]:
    """In the order of printing, the dropped automatic ones among them."""
    automatic = [_usual(results), *_rates(results), *_events(results), *_st(results)]
    automatic += _symptoms(results, {strip.start_s for strip in automatic})
    dropped = results[dropped_strips]
    return [replace(strip, on=(strip.role, strip.start_s) not in dropped) for strip in automatic] + [
        Strip(
            KEPT,
            kept.caption or _KEPT_TEXT,
            _KEPT_TEXT.lower() * bool(kept.caption),
            kept.time_s,
            kept.time_s,
        )
        for kept in results[kept_strips]
    ]


def _moment(role: str, title: str, detail: str, time_s: float, lead: int | None = None) -> Strip:
    return Strip(role, title, detail, round(float(time_s), 2), round(float(time_s), 2), lead)


def _usual(results: Results) -> Strip:
    """Any edit may move it, so once it is dropped it stays at the dropped moment."""
    dropped_s = [time_s for role, time_s in results[dropped_strips] if role == USUAL]
    if results[rate].mean_bpm is None:
        time_s = min(dropped_s, default=results[ecg_facts].duration_s / 2)
        return _moment(USUAL, "Sample of the signal", "no rhythm could be analysed", time_s)
    return _moment(USUAL, "Usual rhythm", "", min(dropped_s) if dropped_s else _most_usual_s(results))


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
    return float(start_s[np.lexsort(worst_fault_first[::-1])[0]]) + STRIP_S / 2


def _rates(results: Results) -> Iterator[Strip]:
    """A sinus extreme has a strip where it is not the overall one."""
    overall = rate_extremes(results, "heart_rate")
    sinus = {word: at for word, at in rate_extremes(results, "sinus_rate").items() if at != overall[word]}
    for role, name, extremes in (("", "heart", overall), ("_sinus", "sinus", sinus)):
        for word, extreme in extremes.items():
            detail = f"{extreme.bpm:.0f}/min over {results[rhythm_rules].rate_beats} intervals"
            yield _moment(word + role, f"{word.title()} {name} rate", detail, extreme.time_s)


def worst_word(key: str) -> str:
    """What the first of a kind's `worst_first` is."""
    return "most premature" if key.endswith("single") else EVENT_KINDS[key].worst


def _events(results: Results) -> Iterator[Strip]:
    """The gravest first. The strips of the lowest and highest rate stand for plain slow and fast rates."""
    found = results[events]
    grave = [
        kind
        for kind in GRAVE_KINDS
        if (kind.rhythm and len(found[kind.key])) or found[kind.key].critical.any()
    ]
    for kind in grave:
        for is_one in finding_groups(kind, found[kind.key]):
            yield from _of_kind(results, kind, found[kind.key].select(is_one))
    for keys in _LESSER_STRIPS:
        key = next((key for key in keys if len(found[key])), None)
        if key and EVENT_KINDS[key] not in grave:
            yield from _of_kind(results, EVENT_KINDS[key], found[key])


def _of_kind(results: Results, kind: Kind, found: EventList) -> Iterator[Strip]:
    def strip(role: str, word: str, at: int) -> Strip:
        title = kind.title_if(bool(found.certain[at])) + f" ({word} of {len(found):,})" * (len(found) > 1)
        start_s, end_s = (round(float(edge[at]), 2) for edge in (found.start_s, found.end_s))
        if not kind.gravity:
            end_s = min(end_s, start_s + STRIP_S / 2)  # of a pattern, its start is enough
        return Strip(
            role, title, event_size(kind.key, found, at), start_s, end_s, critical=bool(found.critical[at])
        )

    worst = found.most_telling(kind)
    whole = strip(kind.key, worst_word(kind.key), worst)
    if kind.key == "af":
        yield from _onset_and_end(results, whole, len(found))
    else:
        yield whole
    if kind.key == "vt" and found.fastest() != worst:
        yield strip("fastest_vt", "fastest", found.fastest())


def _onset_and_end(results: Results, af: Strip, count: int) -> Iterator[Strip]:
    title, detail = af.title.partition(" ")[0], f"{'longest episode, ' * (count > 1)}{af.detail}"
    if af.start_s > EDGE_S:
        yield replace(_moment("af_onset", f"{title} onset", detail, af.start_s), critical=True)
    else:
        detail += ", from the start of the recording"
        yield replace(_moment("af", title, detail, (af.start_s + af.end_s) / 2), critical=True)
    if af.end_s < results[ecg_facts].duration_s - EDGE_S:
        yield _moment("af_end", f"{title} end", detail, af.end_s)


def _st(results: Results) -> Iterator[Strip]:
    for sign, role, title in (
        (-1, "st_low", "Deepest ST depression"),
        (1, "st_high", "Highest ST elevation"),
    ):
        if episodes := [each for each in results[st_episodes] if each.extreme_mv * sign > 0]:
            worst = max(episodes, key=lambda each: abs(each.extreme_mv))
            detail = f"{signed_text(worst.extreme_mv)} mV from rest in {results[ecg_facts].leads[worst.lead]}"
            yield _moment(role, title, detail, worst.extreme_s, worst.lead)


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


def _symptoms(results: Results, printed_s: set[float]) -> Iterator[Strip]:
    """At the diary's time, and then the critical event that came with it, unless that has a strip already."""
    for at in telling_symptoms(results, symptoms_on_ecg(results), MOST_SYMPTOM_STRIPS):
        signs = results[symptom_signs][at]
        title = f"Symptom {at + 1}: {signs.entry.text}".removesuffix(": ")
        yield _moment("symptom", title, symptom_text(results, signs.entry), signs.entry.start_s)
        event = signs.arrhythmia.episode
        # The symptom's own strip shows a long episode that was under way.
        if not event or event.rank >= 0 or event.start_s + STRIP_S < signs.entry.start_s < event.end_s:
            continue
        if (start_s := round(event.start_s, 2)) not in printed_s:
            printed_s.add(start_s)
            title = f"{capitalised(event.name)} near symptom {at + 1}"
            yield Strip("symptom_event", title, "", start_s, round(event.end_s, 2))
