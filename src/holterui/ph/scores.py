"""Acid exposure, the six Johnson-DeMeester parameters, the DeMeester score and the Lyon band."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from holterui.model.clock import DAY_S, MINUTE_S
from holterui.model.spans import Spans
from holterui.ph.criteria import PhCriteria
from holterui.ph.routine import Routine
from holterui.ph.series import TIME_SLACK_S

LyonBand = Literal["normal", "inconclusive", "abnormal"]

PARAMETERS = ("total_pct", "upright_pct", "supine_pct", "episodes", "long_episodes", "longest_min")
COUNTS = ("episodes", "long_episodes")
# Every other parameter is normal only under its limit.
NORMAL_AT_LIMIT = "long_episodes"
# A value that is at a limit must not cross it by a rounding error.
_DIGITS = 9


@dataclass(frozen=True)
class Parameter:
    key: str  # one of PARAMETERS
    value: float | None  # as judged: with over 24 h analysed, a count is per 24 h
    limit: float
    abnormal: bool | None
    points: float | None  # its part of the DeMeester score


@dataclass(frozen=True)
class Scores:
    """Of the whole trace or of one day. None is unknown, as is every verdict on acid suppression."""

    start_s: float
    end_s: float
    analysed_s: float
    total_pct: float | None
    upright_pct: float | None
    supine_pct: float | None
    postprandial_pct: float | None
    episodes: int | None
    long_episodes: int | None
    longest_min: float | None
    parameters: tuple[Parameter, ...]
    demeester: float | None
    demeester_abnormal: bool | None
    lyon: LyonBand | None


def score(
    span: tuple[float, float],
    analysed: Spans,
    acid: Spans,
    episodes: Spans,
    routine: Routine,
    rules: PhCriteria,
) -> Scores:
    """Within `span`. An episode belongs, with all its length, to the span in which it starts."""
    analysed &= Spans.of([span])
    length_s = episodes.length_s[(episodes.start_s >= span[0]) & (episodes.start_s < span[1])]
    # A nap alone would stand for the night whose end is missing.
    supine = None if len(routine.unsure & analysed) else routine.supine
    total_pct, upright_pct, supine_pct, postprandial_pct = (
        None if part is None else _share_pct(acid, analysed & part)
        for part in (analysed, routine.upright, supine, routine.postprandial)
    )
    count = long_count = longest_min = None
    if len(analysed):
        count, long_count = len(length_s), int((length_s > rules.long_episode_s + TIME_SLACK_S).sum())
        longest_min = round(float(length_s.max(initial=0)) / MINUTE_S, _DIGITS)
    values = (total_pct, upright_pct, supine_pct, count, long_count, longest_min)
    parameters = judge_parameters(values, analysed.total_s, rules)
    points = [each.points for each in parameters if each.points is not None]
    demeester = sum(points) if len(points) == len(PARAMETERS) else None
    return Scores(
        *span,
        analysed_s=analysed.total_s,
        total_pct=total_pct,
        upright_pct=upright_pct,
        supine_pct=supine_pct,
        postprandial_pct=postprandial_pct,
        episodes=count,
        long_episodes=long_count,
        longest_min=longest_min,
        parameters=parameters,
        demeester=demeester,
        demeester_abnormal=(
            demeester > rules.demeester_limit if demeester is not None and rules.gives_verdicts else None
        ),
        lyon=None if total_pct is None else lyon_band(total_pct, rules),
    )


def judge_parameters(
    values: Sequence[float | None], analysed_s: float, rules: PhCriteria
) -> tuple[Parameter, ...]:
    """Points are `(x - mean) / SD + 1`, with the counts scaled to 24 h of analysed time.

    The normal limits are for one day's study, so against them a count is scaled down but never up.
    """
    judged = []
    rows = zip(PARAMETERS, values, rules.normal_limits, rules.control_means, rules.control_sds, strict=True)
    for key, value, limit, mean, sd in rows:
        if value is None:
            judged.append(Parameter(key, None, limit, None, None))
            continue
        per_day = value * DAY_S / analysed_s if key in COUNTS else value
        shown = round(min(value, per_day), _DIGITS)
        abnormal = shown > limit if key == NORMAL_AT_LIMIT else shown >= limit
        verdict = abnormal if rules.gives_verdicts else None
        judged.append(Parameter(key, shown, limit, verdict, (per_day - mean) / sd + 1))
    return tuple(judged)


def lyon_band(total_pct: float, rules: PhCriteria) -> LyonBand | None:
    if not rules.gives_verdicts:
        return None
    normal_under, abnormal_over = rules.lyon_pct
    if total_pct < normal_under:
        return "normal"
    return "abnormal" if total_pct > abnormal_over else "inconclusive"


def _share_pct(acid: Spans, time: Spans) -> float | None:
    return round(100 * (acid & time).total_s / time.total_s, _DIGITS) if len(time) else None
