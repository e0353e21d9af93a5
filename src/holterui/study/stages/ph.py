"""The pH analysis, on the study's time axis. Ask for these only where `has_ph`."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from holterui.model.diary import Diary
from holterui.model.errors import InputError
from holterui.model.spans import Spans
from holterui.ph.association import Association, associations
from holterui.ph.calibration import BufferReadings, calibrated, calibration_of
from holterui.ph.criteria import PhCriteria
from holterui.ph.days import as_one_of_several, band_by_days, days_of, is_full, is_judged_by_days
from holterui.ph.episodes import Reflux, describe_episodes, find_episodes
from holterui.ph.routine import Routine, routine_of
from holterui.ph.scores import Scores, score
from holterui.ph.series import Levels, PhSeries, in_stomach, levels_of
from holterui.study.edits.ph import AttachPh, ExcludePh
from holterui.study.facts import PhFacts
from holterui.study.graph import Stage, stage, use
from holterui.study.ph_files import PhSamples
from holterui.study.stages.marks import Marks
from holterui.study.stages.roots import criterion, edits_of, store
from holterui.study.stages.timeline import diary, ph_facts, ph_span, ph_speed
from holterui.study.storage.store import Store

Span = tuple[float, float]

ph_rules = criterion("ph", lambda every: every.ph)
_exclusions: Stage[tuple[AttachPh | ExcludePh, ...]] = edits_of(AttachPh, ExcludePh)


@dataclass(frozen=True)
class SensorScores:
    """The normal limits hold only for a sensor 5 cm above the lower sphincter."""

    sensor: str
    scores: Scores


@stage
def ph_trace(ph: PhFacts | None = use(ph_facts)) -> PhFacts:
    if ph is None:
        raise InputError("the study has no pH trace")
    return ph


@stage
def ph_samples(ph: PhFacts = use(ph_trace), file: Store = use(store)) -> PhSamples:
    """As the file had them."""
    return file.get_arrays(PhSamples, ph.stored_as)


@stage
def ph_sensor(ph: PhFacts = use(ph_trace), rules: PhCriteria = use(ph_rules)) -> int:
    """The one that is scored, from 0; the first where the criteria name one that the trace lacks."""
    return rules.sensor - 1 if rules.sensor <= len(ph.sensors) else 0


@stage
def ph_calibrations(
    ph: PhFacts = use(ph_trace), rules: PhCriteria = use(ph_rules)
) -> tuple[BufferReadings | None, ...]:
    return tuple(calibration_of(sensor, ph.unit, rules) for sensor in range(len(ph.sensors)))


@stage
def ph_every_series(
    ph: PhFacts = use(ph_trace),
    samples: PhSamples = use(ph_samples),
    calibrations: tuple[BufferReadings | None, ...] = use(ph_calibrations),
    span: Span = use(ph_span),
    speed: float = use(ph_speed),
) -> tuple[PhSeries, ...]:
    """One for each sensor."""
    elapsed_share = samples.time_s / ph.duration_s
    edges_s = np.append(span[0] + samples.time_s * speed, span[1])
    every = []
    for name, values, calibration in zip(ph.sensors, samples.values, calibrations, strict=True):
        as_read = values if ph.unit == "pH" else np.full(len(values), np.nan)
        level = calibrated(values, elapsed_share, calibration) if calibration else as_read
        every.append(PhSeries(name, edges_s, level))
    return tuple(every)


@stage
def ph_series(every: tuple[PhSeries, ...] = use(ph_every_series), sensor: int = use(ph_sensor)) -> PhSeries:
    """The calibrated pH of the sensor that is scored."""
    return every[sensor]


@stage
def ph_every_levels(
    every: tuple[PhSeries, ...] = use(ph_every_series), rules: PhCriteria = use(ph_rules)
) -> tuple[Levels, ...]:
    return tuple(levels_of(series, rules) for series in every)


@stage
def ph_levels(every: tuple[Levels, ...] = use(ph_every_levels), sensor: int = use(ph_sensor)) -> Levels:
    return every[sensor]


@stage
def ph_excluded(
    changes: tuple[AttachPh | ExcludePh, ...] = use(_exclusions), span: Span = use(ph_span)
) -> Spans:
    """What the reviewer left out, rejected episodes among it."""
    marks: list[ExcludePh] = []
    for edit in changes:
        if isinstance(edit, AttachPh):
            marks.clear()
        else:
            by_s = span[0] - edit.trace_start_s
            marks.append(replace(edit, start_s=edit.start_s + by_s, end_s=edit.end_s + by_s))
    return Marks.of(marks).on


@stage
def routine(
    entries: Diary = use(diary), span: Span = use(ph_span), rules: PhCriteria = use(ph_rules)
) -> Routine:
    """Meals and posture within the trace."""
    return routine_of(entries, span, rules.postprandial_s)


@stage
def ph_left_out(
    excluded: Spans = use(ph_excluded), day: Routine = use(routine), rules: PhCriteria = use(ph_rules)
) -> Spans:
    """Whatever the signal was."""
    return excluded | day.meals if rules.exclude_meals else excluded


@stage
def ph_analysed(levels: Levels = use(ph_levels), left_out: Spans = use(ph_left_out)) -> Spans:
    """All but gaps, impossible values, meals and what the reviewer excluded."""
    return levels.valid - left_out


@stage
def reflux_spans(
    levels: Levels = use(ph_levels), analysed: Spans = use(ph_analysed), rules: PhCriteria = use(ph_rules)
) -> Spans:
    return find_episodes(levels, analysed, rules)


@stage
def reflux(
    episodes: Spans = use(reflux_spans), series: PhSeries = use(ph_series), day: Routine = use(routine)
) -> Reflux:
    return describe_episodes(episodes, series, day)


@stage
def ph_scorer(
    analysed: Spans = use(ph_analysed),
    levels: Levels = use(ph_levels),
    episodes: Spans = use(reflux_spans),
    day: Routine = use(routine),
    rules: PhCriteria = use(ph_rules),
) -> Callable[[Span], Scores]:
    """Scores any part of the trace."""
    return lambda span: score(span, analysed, levels.acid, episodes, day, rules)


@stage
def ph_days(
    scorer: Callable[[Span], Scores] = use(ph_scorer),
    span: Span = use(ph_span),
    rules: PhCriteria = use(ph_rules),
) -> tuple[Scores, ...]:
    """For each 24 h from the start of the trace."""
    days = tuple(map(scorer, days_of(span)))
    return tuple(as_one_of_several(day, rules) for day in days) if len(days) > 1 else days


@stage
def ph_is_by_days(days: tuple[Scores, ...] = use(ph_days), rules: PhCriteria = use(ph_rules)) -> bool:
    """Whether the study's Lyon band comes from those of its days."""
    return is_judged_by_days(days, rules)


@stage
def ph_scores(
    scorer: Callable[[Span], Scores] = use(ph_scorer),
    span: Span = use(ph_span),
    days: tuple[Scores, ...] = use(ph_days),
    by_days: bool = use(ph_is_by_days),
    rules: PhCriteria = use(ph_rules),
) -> Scores:
    whole = scorer(span)
    return replace(whole, lyon=band_by_days(days, rules)) if by_days else whole


@stage
def ph_is_short(whole: Scores = use(ph_scores), rules: PhCriteria = use(ph_rules)) -> bool:
    """Whether too little is analysed for the normal limits to hold."""
    return not is_full(whole, rules)


@stage
def ph_other_sensors(
    ph: PhFacts = use(ph_trace),
    every: tuple[Levels, ...] = use(ph_every_levels),
    scored: int = use(ph_sensor),
    span: Span = use(ph_span),
    left_out: Spans = use(ph_left_out),
    day: Routine = use(routine),
    rules: PhCriteria = use(ph_rules),
) -> tuple[SensorScores, ...]:
    def scores_of(levels: Levels) -> Scores:
        analysed = levels.valid - left_out
        return score(span, analysed, levels.acid, find_episodes(levels, analysed, rules), day, rules)

    return tuple(
        SensorScores(ph.sensors[at], scores_of(every[at])) for at in range(len(every)) if at != scored
    )


@stage
def ph_symptoms(
    entries: Diary = use(diary),
    episodes: Spans = use(reflux_spans),
    analysed: Spans = use(ph_analysed),
    span: Span = use(ph_span),
    rules: PhCriteria = use(ph_rules),
) -> tuple[Association, ...]:
    """One for each symptom name, the commonest first."""
    return associations(entries, episodes, analysed, span, rules)


@stage
def ph_in_stomach(
    levels: Levels = use(ph_levels), excluded: Spans = use(ph_excluded), rules: PhCriteria = use(ph_rules)
) -> Spans:
    """Where the probe may have slipped."""
    return in_stomach(levels, excluded, rules)
