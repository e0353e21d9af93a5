"""The ST trend, the resting level, episodes and ischaemic time. None of them reads the signal."""

from dataclasses import dataclass
from typing import Literal

import numpy as np

from holterui.ecg.st.beat_table import StBeats, averaged_beat, beat_table
from holterui.ecg.st.confounders import with_confounder
from holterui.ecg.st.criteria import LevelCriteria, StCriteria
from holterui.ecg.st.episodes import StEpisode, episode_spans, find_episodes, overlapping_episodes
from holterui.ecg.st.measure import STEP_S, StSource
from holterui.ecg.st.resting import Resting, resting_levels
from holterui.ecg.st.trend import StTrend, step_reaches, trend_rows
from holterui.model.arrays import Floats
from holterui.model.diary import Diary
from holterui.model.ecg.beats import Intervals
from holterui.model.ecg.rhythms import Rhythms
from holterui.model.ecg.usable import Usable
from holterui.model.spans import Spans
from holterui.study.edits.st import JudgeStEpisode, JudgeStEpisodes
from holterui.study.facts import EcgFacts
from holterui.study.graph import Redo, Results, Stage, can_wait, stage, use, use_redo
from holterui.study.stages.labelling.beats import intervals
from holterui.study.stages.marks import Marks
from holterui.study.stages.rhythm.rhythms import (
    rhythms,
)
from holterui.study.stages.roots import criterion, edits_of
from holterui.study.stages.signal.measurements import StoredWindows, stored_windows
from holterui.study.stages.signal.noise import usable
from holterui.study.stages.signal.recorder import ecg_facts, polarity
from holterui.study.stages.timeline import diary

_StEdit = JudgeStEpisode | JudgeStEpisodes
StVerdict = Literal["accepted", "rejected"] | None

st_rules = criterion("st", lambda every: every.st)
_reading = criterion("st.reading", lambda every: every.st.reading)
_symptom_reach_s = criterion("correlate.window_s", lambda every: every.correlate.window_s)
_st_edits: Stage[tuple[_StEdit, ...]] = edits_of(JudgeStEpisode, JudgeStEpisodes)
# A verdict lapses when less than this share of an episode is the one that was judged.
_SAME_EPISODE_SHARE = 0.6
# An example of rest may be this much further from the resting level for each row that it is nearer.
_RESTING_MV_PER_ROW = 0.0002


@dataclass(frozen=True)
class IschaemicTime:
    """Time beyond the limit in any ischaemic episode. An episode is silent with no diary symptom near it."""

    silent: Spans
    with_symptoms: Spans

    @property
    def total(self) -> Spans:
        return self.silent | self.with_symptoms


@dataclass(frozen=True)
class StEvent:
    """Episodes of one sign that overlap, as in several leads."""

    episodes: tuple[StEpisode, ...]
    is_accepted: bool  # in the lead that shows it best

    @property
    def largest(self) -> StEpisode:
        return self.episodes[0]


@can_wait
@stage
def _st_rows(
    rhythm: Intervals = use(intervals),
    windows: StoredWindows = use(stored_windows),
    time: Usable = use(usable),
    sign: Floats = use(polarity),
    reading: LevelCriteria = use(_reading),
    ecg: EcgFacts = use(ecg_facts),
    redo: Redo = use_redo(),
) -> np.ndarray:
    source = StSource(rhythm, windows, time, sign, reading)
    return redo.rows(*step_reaches(ecg.duration_s), lambda steps: trend_rows(source, steps), windows.whole)


@stage
def st_trend(rows: np.ndarray = use(_st_rows)) -> StTrend:
    return StTrend.of(rows)


@stage
def st_resting(
    trend: StTrend = use(st_trend), ecg: EcgFacts = use(ecg_facts), rules: StCriteria = use(st_rules)
) -> Resting:
    return resting_levels(trend, ecg.leads, rules)


@stage
def st_shift_mv(trend: StTrend = use(st_trend), resting: Resting = use(st_resting)) -> Floats:
    """The trend's levels from the resting level, as rows × leads."""
    return trend.level_mv - resting.level_mv


@stage
def st_measured(trend: StTrend = use(st_trend), ecg: EcgFacts = use(ecg_facts)) -> Spans:
    """Where at least one lead has a level. Elsewhere, "no episode" is unknown."""
    any_lead = np.count_nonzero(~np.isnan(trend.level_mv), axis=1) > 0
    return Spans.where(any_lead, STEP_S) & Spans.of([(0, ecg.duration_s)])


@stage
def _st_shifts(
    trend: StTrend = use(st_trend),
    resting: Resting = use(st_resting),
    ecg: EcgFacts = use(ecg_facts),
    rules: StCriteria = use(st_rules),
) -> tuple[StEpisode, ...]:
    return find_episodes(trend, resting, ecg.duration_s, rules)


@stage
def found_st_episodes(
    shifts: tuple[StEpisode, ...] = use(_st_shifts),
    line: Rhythms = use(rhythms),
    beats: Intervals = use(intervals),
    rules: StCriteria = use(st_rules),
) -> tuple[StEpisode, ...]:
    """With those that the reviewer rejected."""
    return tuple(with_confounder(each, line, beats, rules.confounded_pct) for each in shifts)


@stage
def _st_marks(
    judged: tuple[_StEdit, ...] = use(_st_edits), ecg: EcgFacts = use(ecg_facts)
) -> tuple[Marks, ...]:
    single = [
        each for edit in judged for each in (edit.verdicts if isinstance(edit, JudgeStEpisodes) else [edit])
    ]
    return tuple(Marks.of(edit for edit in single if edit.lead == lead) for lead in ecg.leads)


@stage
def st_verdicts(
    found: tuple[StEpisode, ...] = use(found_st_episodes), marks: tuple[Marks, ...] = use(_st_marks)
) -> tuple[StVerdict, ...]:
    """One for each of `found_st_episodes`."""

    def covers(spans: Spans, episode: StEpisode) -> bool:
        least_s = _SAME_EPISODE_SHARE * episode.length_s
        return bool(len(spans) and spans.seconds_within(episode.start_s, episode.end_s) >= least_s)

    def verdict(episode: StEpisode) -> StVerdict:
        if covers(marks[episode.lead].off, episode):
            return "rejected"
        return "accepted" if covers(marks[episode.lead].on, episode) else None

    return tuple(map(verdict, found))


@stage
def st_episodes(
    found: tuple[StEpisode, ...] = use(found_st_episodes), verdicts: tuple[StVerdict, ...] = use(st_verdicts)
) -> tuple[StEpisode, ...]:
    """In order of their start, without the rejected ones. Each lead that shows an event lists it."""
    return tuple(episode for episode, verdict in zip(found, verdicts, strict=True) if verdict != "rejected")


@stage
def st_events(
    found: tuple[StEpisode, ...] = use(found_st_episodes), verdicts: tuple[StVerdict, ...] = use(st_verdicts)
) -> tuple[StEvent, ...]:
    """The largest first, without the rejected episodes."""
    verdict_of = dict(zip(found, verdicts, strict=True))
    groups = overlapping_episodes([each for each in found if verdict_of[each] != "rejected"])
    return tuple(StEvent(group, verdict_of[group[0]] == "accepted") for group in groups)


@stage
def ischaemic_time(
    episodes: tuple[StEpisode, ...] = use(st_episodes),
    measured: Spans = use(st_measured),
    entries: Diary = use(diary),
    reach_s: float = use(_symptom_reach_s),
) -> IschaemicTime | None:
    """None where ST was never measured."""
    if not len(measured):
        return None
    ischaemic = [episode for episode in episodes if episode.ischaemic]
    whole, beyond = episode_spans(ischaemic), Spans.of(part for each in ischaemic for part in each.beyond_s)
    symptoms = (entry for entry in entries if entry.kind == "symptom")
    near = Spans.of((s.start_s - reach_s, (s.end_s or s.start_s) + reach_s) for s in symptoms)
    felt = whole.select(near.overlaps(whole.start_s, whole.end_s))
    return IschaemicTime(beyond - felt, beyond & felt)


def st_beats(results: Results, beats: slice = slice(None)) -> StBeats:
    """The per-beat table of a range of the `intervals` stage's beats."""
    return beat_table(_source(results), beats)


def st_averaged_beat(results: Results, row: int, reading: LevelCriteria | None = None) -> Floats:
    """Leads × `WINDOW_MS`, in mV: the beat behind a row of the trend."""
    return averaged_beat(_source(results, reading), row)


def st_row(results: Results, row: int, reading: LevelCriteria) -> StTrend:
    """That one row of the trend as it would be with other points."""
    if reading == results[_reading]:
        return StTrend.of(results[_st_rows][row : row + 1])
    return StTrend.of(trend_rows(_source(results, reading), np.array([row])))


def resting_row(results: Results, lead: int, row: int) -> int | None:
    """A row near this one in which the lead is at its resting level; None if it was never measured."""
    shift_mv = results[st_shift_mv][:, lead]
    cost_mv = np.abs(shift_mv) + _RESTING_MV_PER_ROW * np.abs(np.arange(len(shift_mv)) - row)
    return None if np.isnan(cost_mv).all() else int(np.nanargmin(cost_mv))


def _source(results: Results, reading: LevelCriteria | None = None) -> StSource:
    measured = (results[intervals], results[stored_windows], results[usable], results[polarity])
    return StSource(*measured, reading or results[_reading])
