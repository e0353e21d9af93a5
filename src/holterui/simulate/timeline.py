"""The plan of a simulated study: diary, reflux and ST episodes. It takes no signal to make."""

from dataclasses import dataclass
from typing import TypeVar

import numpy as np

from holterui.model.arrays import Floats
from holterui.model.clock import HOUR_S
from holterui.model.diary import Diary, DiaryEntry, DiaryKind
from holterui.model.spans import Spans
from holterui.simulate.chance import random_times_s, stream
from holterui.simulate.recipe import Recipe, StShape

# Random episodes keep this far from a symptom, so that it coincides only with what the recipe sets.
_CLEAR_OF_SYMPTOM_S = 12 * 60
_REFLUX_APART_S, _ST_APART_S = 60, 240
# How often reflux comes, against an upright hour on an empty stomach, and how much slower it clears in bed.
_AFTER_MEAL_ODDS, _SUPINE_ODDS, _SUPINE_SLOWING = 4.0, 0.3, 2.5
_AFTER_MEAL_S = 1.5 * HOUR_S


@dataclass(frozen=True)
class PlannedReflux:
    start_s: float  # the pH falls under 4
    end_s: float  # it is back over 5
    nadir: float


@dataclass(frozen=True)
class StShift:
    start_s: float  # it passes half its size
    end_s: float
    size_mv: float
    shape: StShape


Episode = TypeVar("Episode", PlannedReflux, StShift)


@dataclass(frozen=True)
class Timeline:
    diary: Diary
    reflux: tuple[PlannedReflux, ...]
    st: tuple[StShift, ...]

    @property
    def reflux_spans(self) -> Spans:
        return Spans.of((episode.start_s, episode.end_s) for episode in self.reflux)

    @property
    def st_spans(self) -> Spans:
        return Spans.of((episode.start_s, episode.end_s) for episode in self.st)


def plan(recipe: Recipe) -> Timeline:
    entries = [
        DiaryEntry(
            start_s,
            None if line.minutes is None else min(start_s + line.minutes * 60, recipe.duration_s),
            line.kind,
            line.text,
        )
        for line in recipe.diary
        for start_s in recipe.times_s(line)
    ]
    diary = tuple(sorted(entries, key=lambda entry: entry.start_s))
    reflux = _plan_reflux(recipe, diary)
    return Timeline(diary, reflux, _plan_st(recipe, diary, reflux))


def diary_spans(diary: Diary, kind: DiaryKind) -> Spans:
    """An entry with no end counts as a second long."""
    return Spans.of((e.start_s, e.end_s or e.start_s + 1) for e in diary if e.kind == kind)


def _near_symptoms(diary: Diary) -> Spans:
    return diary_spans(diary, "symptom").widened(_CLEAR_OF_SYMPTOM_S, _CLEAR_OF_SYMPTOM_S)


def _plan_reflux(recipe: Recipe, diary: Diary) -> tuple[PlannedReflux, ...]:
    if recipe.ph is None:
        return ()
    fixed = [
        PlannedReflux(start_s, min(start_s + episode.minutes * 60, recipe.duration_s), episode.nadir)
        for episode in recipe.ph.episodes
        for start_s in recipe.times_s(episode)
    ]
    rng = stream(recipe.seed, "reflux")
    meals, supine = diary_spans(diary, "meal"), diary_spans(diary, "supine")
    even_s = random_times_s(rng, recipe.ph.episodes_per_day, recipe.duration_s)
    start_s = _crowded(even_s, recipe.duration_s, meals.widened(0, _AFTER_MEAL_S) - meals, supine)
    length_s = recipe.ph.median_minutes * 60 * rng.lognormal(0, 0.7, len(start_s)).clip(0.3, 6)
    length_s = np.maximum(length_s * np.where(supine.contains(start_s), _SUPINE_SLOWING, 1), 20)
    # More acid takes longer to clear.
    nadir = (rng.normal(2.6, 0.4, len(start_s)) - 0.5 * np.log(length_s / 60)).clip(1.1, 3.5)
    drawn = [PlannedReflux(*row) for row in np.column_stack([start_s, start_s + length_s, nadir]).tolist()]
    return _fitted_in(fixed, drawn, meals | _near_symptoms(diary), _REFLUX_APART_S, recipe.duration_s)


def _crowded(even_s: Floats, duration_s: float, after_meals: Spans, supine: Spans) -> Floats:
    """Evenly spread times, moved so that their density follows the odds of reflux."""
    edges_s = np.linspace(0, duration_s, int(duration_s / 60) + 2)
    odds = np.where(after_meals.contains(edges_s[1:]), _AFTER_MEAL_ODDS, 1)
    share = np.cumsum(np.r_[0, odds * np.where(supine.contains(edges_s[1:]), _SUPINE_ODDS, 1)])
    return np.asarray(np.interp(even_s / duration_s, share / share[-1], edges_s))


def _plan_st(recipe: Recipe, diary: Diary, reflux: tuple[PlannedReflux, ...]) -> tuple[StShift, ...]:
    st, rng = recipe.st, stream(recipe.seed, "st")
    fixed = [
        StShift(start_s, min(start_s + shift.minutes * 60, recipe.duration_s), shift.size_mv, shift.shape)
        for shift in st.episodes
        for start_s in recipe.times_s(shift)
    ]
    unlinked_s = random_times_s(rng, st.episodes_per_day, recipe.duration_s).tolist()
    linked_s = [
        episode.start_s + st.after_reflux_s * rng.uniform(0.5, 1.5)
        for episode in reflux
        if rng.random() < st.after_reflux_share
    ]
    shapes: tuple[StShape, ...] = ("horizontal", "downsloping")
    drawn = [
        StShift(start_s, start_s + rng.uniform(150, 480), rng.uniform(-0.28, -0.17), shapes[rng.integers(2)])
        for start_s in linked_s + unlinked_s
    ]
    return _fitted_in(fixed, drawn, _near_symptoms(diary), _ST_APART_S, recipe.duration_s)


def _fitted_in(
    fixed: list[Episode], drawn: list[Episode], barred: Spans, apart_s: float, duration_s: float
) -> tuple[Episode, ...]:
    """The fixed episodes, and each drawn one for which there is room, in order of time."""
    kept = list(fixed)
    clashes = barred.overlaps([new.start_s for new in drawn], [new.end_s for new in drawn])
    for new, clash in zip(drawn, clashes.tolist(), strict=True):
        crowds = any(new.start_s - apart_s < old.end_s and old.start_s < new.end_s + apart_s for old in kept)
        if not clash and not crowds and new.end_s <= duration_s:
            kept.append(new)
    return tuple(sorted(kept, key=lambda episode: episode.start_s))
