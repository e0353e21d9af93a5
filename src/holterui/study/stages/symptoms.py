"""Heart or oesophagus: symptoms, reflux and the ECG on one time axis. Any of the three may be missing."""

from dataclasses import dataclass, replace

import numpy as np

from holterui.correlate.coincidence import Episode, Sign, Signal, sign_near, window_around
from holterui.correlate.criteria import CorrelateCriteria
from holterui.correlate.response import MeanChange, change_after, mean_change
from holterui.correlate.rhythm_at import RhythmAt, rhythms_at
from holterui.correlate.shift_test import ShiftTest, shift_test
from holterui.ecg.rhythm.rates import HeartRate
from holterui.ecg.st.episodes import StEpisode, episode_spans
from holterui.ecg.st.measure import STEP_S
from holterui.ecg.st.trend import StTrend
from holterui.model.arrays import Bools, Floats
from holterui.model.diary import Diary, DiaryEntry
from holterui.model.ecg.events import Events
from holterui.model.ecg.kinds import (
    ARRHYTHMIA_KINDS,
)
from holterui.model.ecg.naming import episode_name
from holterui.model.ecg.rhythms import Rhythms
from holterui.model.spans import INSTANT_S, Spans
from holterui.ph.episodes import Reflux
from holterui.ph.series import Levels
from holterui.study.edits.report import WordSymptom
from holterui.study.facts import EcgFacts
from holterui.study.graph import Stage, only_if, stage, use
from holterui.study.stages.ph import ph_analysed, ph_excluded, ph_left_out, ph_levels, reflux, reflux_spans
from holterui.study.stages.rhythm.events import rate, rhythm_events
from holterui.study.stages.rhythm.rhythms import rhythms
from holterui.study.stages.roots import criterion, edits_of, has_ecg
from holterui.study.stages.signal.noise import analysed
from holterui.study.stages.signal.recorder import ecg_facts
from holterui.study.stages.st import st_episodes, st_measured, st_trend
from holterui.study.stages.timeline import diary, has_ph, ph_span

correlate_rules = criterion("correlate", lambda every: every.correlate)
_wordings = edits_of(WordSymptom)


@dataclass(frozen=True)
class SymptomSigns:
    entry: DiaryEntry
    reflux: Sign
    st: Sign
    arrhythmia: Sign
    rhythm: RhythmAt | None  # None where there was no ECG


@dataclass(frozen=True, eq=False)
class RefluxResponses:
    """For each reflux episode, the change from the window before its onset to the window after."""

    st_mv: Floats  # episodes × leads
    rate_bpm: Floats
    painful: Bools
    postprandial: Bools


@dataclass(frozen=True)
class ResponseGroup:
    name: str
    episodes: int
    st_mv: tuple[MeanChange, ...]  # for each lead
    rate_bpm: MeanChange


@stage
def has_both(ecg: bool = use(has_ecg), ph: bool = use(has_ph)) -> bool:
    return ecg and ph


@stage
def diary_symptoms(entries: Diary = use(diary)) -> Diary:
    return tuple(entry for entry in entries if entry.kind == "symptom")


@stage
def _reflux_signal(
    episodes: Spans = use(reflux_spans),
    levels: Levels = use(ph_levels),
    excluded: Spans = use(ph_excluded),
    left_out: Spans = use(ph_left_out),
    extent: tuple[float, float] = use(ph_span),
) -> Signal:
    """A meal with no acid in it shows that there was no reflux; acid during one may be food or reflux."""
    meals = left_out - excluded
    seen = levels.valid - excluded - meals.select(levels.acid.overlaps(meals.start_s, meals.end_s))
    return Signal([Episode(start_s, end_s, "reflux") for start_s, end_s in episodes], seen, extent)


@stage
def _st_signal(
    episodes: tuple[StEpisode, ...] = use(st_episodes),
    measured: Spans = use(st_measured),
    ecg: EcgFacts = use(ecg_facts),
) -> Signal:
    def named(each: StEpisode) -> Episode:
        change = f"ST {'elevation' if each.extreme_mv > 0 else 'depression'} {abs(each.extreme_mv):.2f} mV"
        name = f"{change} in {ecg.leads[each.lead]}" + " (probably postural)" * each.postural
        return Episode(each.start_s, each.end_s, name, rank=2 * each.postural + (not each.ischaemic))

    # Largest first, so that of the leads that show one event, the one that shows it best is named.
    return Signal(
        [named(e) for e in sorted(episodes, key=lambda e: -abs(e.extreme_mv))], measured, (0, ecg.duration_s)
    )


@stage
def arrhythmia_time(found: Events = use(rhythm_events)) -> Spans:
    kinds = [found[kind.key] for kind in ARRHYTHMIA_KINDS]
    start_s, end_s = np.concatenate([[each.start_s, each.end_s] for each in kinds], axis=1)
    return Spans.between(start_s, end_s + INSTANT_S)


@stage
def _arrhythmia_signal(
    found: Events = use(rhythm_events),
    clean: Spans = use(analysed),
    ecg: EcgFacts = use(ecg_facts),
    symptoms: Diary = use(diary_symptoms),
    rules: CorrelateCriteria = use(correlate_rules),
) -> Signal:
    """Only the episodes near a symptom. A critical one has a rank under 0."""
    near, episodes = Spans.of(window_around(entry, rules) for entry in symptoms).widened(1, 1), []
    for kind in ARRHYTHMIA_KINDS:
        if not len(each := found[kind.key]):
            continue
        for at in np.flatnonzero(near.overlaps(each.start_s, each.end_s)).tolist():
            rank = -kind.severity + (not each.critical[at]) * ARRHYTHMIA_KINDS[0].severity
            span = float(each.start_s[at]), float(each.end_s[at])
            episodes.append(Episode(*span, episode_name(kind, each, at), rank, bool(each.certain[at])))
    return Signal(episodes, clean, (0, ecg.duration_s))


@stage
def _rhythms_at_symptoms(
    symptoms: Diary = use(diary_symptoms),
    line: Rhythms = use(rhythms),
    found: Events = use(rhythm_events),
    heart: HeartRate = use(rate),
    rules: CorrelateCriteria = use(correlate_rules),
) -> list[RhythmAt | None]:
    return rhythms_at(
        np.array([entry.start_s for entry in symptoms], float), rules.rhythm_s, line, found, heart
    )


@stage
def symptom_words(changes: tuple[WordSymptom, ...] = use(_wordings)) -> dict[float, str]:
    """The lines that the reviewer rewrote, by the start of their symptom."""
    return {edit.time_s: edit.text for edit in changes}


def _signs_in(signal: Stage[Signal | None]) -> Stage[list[Sign]]:
    """One for each symptom. Each signal has a stage of its own, as an edit seldom changes more than one."""

    def signs(
        symptoms: Diary = use(diary_symptoms),
        seen: Signal | None = use(signal),
        rules: CorrelateCriteria = use(correlate_rules),
    ) -> list[Sign]:
        return [sign_near(entry, seen, rules) for entry in symptoms]

    return Stage(f"signs:{signal.name}", signs)


_reflux_signs = _signs_in(only_if(has_ph, _reflux_signal))
_st_signs = _signs_in(only_if(has_ecg, _st_signal))
_rhythm_signs = _signs_in(only_if(has_ecg, _arrhythmia_signal))


@stage
def _signs(
    symptoms: Diary = use(diary_symptoms),
    oesophagus: list[Sign] = use(_reflux_signs),
    st: list[Sign] = use(_st_signs),
    arrhythmia: list[Sign] = use(_rhythm_signs),
    moments: list[RhythmAt | None] | None = use(only_if(has_ecg, _rhythms_at_symptoms)),
) -> tuple[SymptomSigns, ...]:
    moments = moments or [None] * len(symptoms)
    arrhythmia = [
        replace(sign, present=True) if moment and moment.has_patterns else sign
        for sign, moment in zip(arrhythmia, moments, strict=True)
    ]
    return tuple(map(SymptomSigns, symptoms, oesophagus, st, arrhythmia, moments))


@stage
def _has_symptoms(symptoms: Diary = use(diary_symptoms)) -> bool:
    return bool(symptoms)


@stage
def symptom_signs(
    signs: tuple[SymptomSigns, ...] | None = use(only_if(_has_symptoms, _signs)),
) -> tuple[SymptomSigns, ...]:
    """One for each symptom of the diary, in order of time."""
    return signs or ()


@stage
def reflux_responses(
    episodes: Reflux = use(reflux),
    trend: StTrend = use(st_trend),
    symptoms: Diary = use(diary_symptoms),
    rules: CorrelateCriteria = use(correlate_rules),
) -> RefluxResponses:
    """Only where `has_both`."""
    start_s, end_s = episodes.spans.start_s, episodes.spans.end_s
    values = np.column_stack([trend.level_mv, trend.heart_rate])
    changes = change_after(start_s, trend.middle_s, values, rules.window_s, STEP_S)
    pains = [s for s in symptoms if any(word.casefold() in s.text.casefold() for word in rules.pain_words)]
    painful = Spans.of(window_around(pain, rules) for pain in pains).overlaps(start_s, end_s)
    postprandial = np.array([bool(is_after_meal) for is_after_meal in episodes.postprandial], bool)
    return RefluxResponses(changes[:, :-1], changes[:, -1], painful, postprandial)


@stage
def response_groups(each: RefluxResponses = use(reflux_responses)) -> tuple[ResponseGroup, ...]:
    groups = {
        "all": np.ones(len(each.painful), bool),
        "painful": each.painful,
        "post-prandial": each.postprandial,
    }
    return tuple(
        ResponseGroup(
            name,
            int(group.sum()),
            tuple(mean_change(lead, group) for lead in each.st_mv.T),
            mean_change(each.rate_bpm, group),
        )
        for name, group in groups.items()
    )


@stage
def whole_day_test(
    episodes: Spans = use(reflux_spans),
    oesophagus_seen: Spans = use(ph_analysed),
    st: tuple[StEpisode, ...] = use(st_episodes),
    st_seen: Spans = use(st_measured),
    rules: CorrelateCriteria = use(correlate_rules),
) -> ShiftTest:
    """Only where `has_both`. Episodes that overlap in several leads are one; postural ones do not count."""
    onsets_s = episode_spans(each for each in st if not each.postural).start_s
    return shift_test(episodes.start_s, onsets_s, oesophagus_seen & st_seen, rules)
