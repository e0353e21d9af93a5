"""What the diary says about meals and posture."""

from dataclasses import dataclass

from holterui.model.diary import Diary, DiaryEntry, DiaryKind
from holterui.model.spans import Spans

_UP_AGAIN_BY = ("meal", "activity", "supine")


@dataclass(frozen=True)
class Routine:
    """Within a pH trace. What the diary does not tell is None."""

    meals: Spans  # those that have an end
    postprandial: Spans | None
    supine: Spans | None
    upright: Spans | None
    unsure: Spans  # after lying down with no end: neither supine nor upright


def spans_of(diary: Diary, kind: DiaryKind) -> Spans:
    """The entries of a kind that have an end."""
    return Spans.of((e.start_s, e.end_s) for e in diary if e.kind == kind and e.end_s is not None)


def routine_of(diary: Diary, span: tuple[float, float], postprandial_s: float) -> Routine:
    """A diary with no supine entry tells nothing of posture, and one with no meal nothing of meals.

    After a supine entry with no end, posture is unknown until the next meal, activity or supine entry.
    """
    trace = Spans.of([span])
    eaten_s = [e.start_s if e.end_s is None else e.end_s for e in diary if e.kind == "meal"]
    meals = spans_of(diary, "meal") & trace
    after_meals = Spans.of((at_s, at_s + postprandial_s) for at_s in eaten_s) & trace
    supine = spans_of(diary, "supine") & trace
    open_ended = [entry for entry in diary if entry.kind == "supine" and entry.end_s is None]
    unsure = (Spans.of((e.start_s, _up_again_s(diary, e, span[1])) for e in open_ended) & trace) - supine
    tells_posture = len(supine) or len(unsure)
    return Routine(
        meals=meals,
        postprandial=after_meals if len(after_meals) or len(meals) else None,
        supine=supine if tells_posture else None,
        upright=trace - supine - unsure if tells_posture else None,
        unsure=unsure,
    )


def _up_again_s(diary: Diary, lay_down: DiaryEntry, end_s: float) -> float:
    later_s = (e.start_s for e in diary if e.kind in _UP_AGAIN_BY and e.start_s > lay_down.start_s)
    return min(later_s, default=end_s)
