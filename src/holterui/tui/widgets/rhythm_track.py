"""The rhythm in one row, and the inks and signs of rhythms and events."""

import numpy as np

from holterui.model.ecg.events import EventList
from holterui.model.ecg.kinds import EPISODE_KINDS, Group, Kind, Rhythm
from holterui.model.ecg.naming import span_name, span_names
from holterui.model.ecg.rhythms import Rhythms
from holterui.model.spans import INSTANT_S
from holterui.study.stages.rhythm.rhythms import (
    rhythm_rates_bpm,
    rhythms,
)
from holterui.tui.review import Review
from holterui.tui.roles import StudyInk
from holterui.tui.toolkit.canvas import Canvas, Piece, fitting, text_width
from holterui.tui.toolkit.theme import Ink
from holterui.tui.toolkit.widgets.plot import Plot, Range, track

_BRIEF_S = 60
_GROUP_INKS: dict[Group, Ink] = {
    "ventricular": StudyInk.V,
    "atrial": StudyInk.S,
    "slow": "warning",
    "pacing": StudyInk.P,
    "signal": StudyInk.NOISE,
    "interval": StudyInk.ST,
}


def kind_ink(kind: Kind) -> Ink:
    return StudyInk.AF if kind.group == "atrial" and kind.critical else _GROUP_INKS.get(kind.group, "accent")


def rhythm_ink(rhythm: Rhythm) -> Ink:
    if rhythm.key in EPISODE_KINDS:
        return kind_ink(EPISODE_KINDS[rhythm.key])
    return "muted" if rhythm.key == "sinus" else StudyInk.NOISE


def verdict_sign(found: EventList, at: int) -> Piece:
    return ("✓", "good") if found.accepted[at] else ("" if found.certain[at] else "?", "warning")


def draw_rhythm_track(row: Plot, line: Rhythms) -> None:
    """Where rhythms share a cell, the most severe shows."""
    shown = line.between(*row.x_range)
    row.fill(shown.spans, "·", "rule")
    row.fill_where_much(shown.only("unreadable").spans, "░", StudyInk.NOISE)
    for kind in _most_severe_last(shown):
        assert kind.rhythm
        row.fill(shown.only(kind.rhythm.key).spans, kind.rhythm.sign, kind_ink(kind))


def most_severe_rhythm(line: Rhythms) -> Kind | None:
    return next(reversed(_most_severe_last(line)), None)


def _most_severe_last(line: Rhythms) -> list[Kind]:
    episodes = [EPISODE_KINDS[each.key] for each in line.kinds() if each.key in EPISODE_KINDS]
    return sorted(episodes, key=lambda kind: kind.severity)


def draw_rhythm_names(row: Plot, review: Review) -> None:
    """A rule under each span's name. Where the name does not fit, a briefer one may."""
    line = review[rhythms]
    first, after = (
        np.searchsorted(line.end_s, row.x_range[0], "right"),
        np.searchsorted(line.start_s, row.x_range[1]),
    )
    for at in range(first, after):
        left, right = max(row.column(line.start_s[at]), 0), min(row.column(line.end_s[at]), row.canvas.width)
        part, ink = row.canvas.part(left, width=max(right - left, 1)), rhythm_ink(line.kind(at))
        part.fill("─", "rule" if ink == "muted" else ink)
        start = "├" * bool(line.start_s[at] > row.x_range[0])
        name = fitting(
            [_caption(review, at), *span_names(line, at), line.kind(at).sign], part.width - len(start)
        )
        part.text(0, 0, (start + name + " ")[: part.width] if part.width > 1 else name, ink)


def draw_rhythm_caption(row: Canvas, review: Review, cursor_s: float, page: Range) -> None:
    """For a strip with no row to spare: of the page's rhythms but sinus, the nearest to the cursor."""
    line = review[rhythms]
    shown = np.flatnonzero((line.end_s > page[0]) & (line.start_s < page[1]) & ~line.is_of("sinus"))
    if len(shown):
        # Where one rhythm ends and another begins, the cursor is in the one that begins.
        time_s = cursor_s + INSTANT_S
        at = int(shown[np.maximum(line.start_s[shown] - time_s, time_s - line.end_s[shown]).argmin()])
        name = fitting(span_names(line, at), row.width // 2)
        is_over_it = track(row, page).column(line.end_s[at]) >= row.width - text_width(name)
        row.right(0, f" {name}" if is_over_it else f" ← {name}", rhythm_ink(line.kind(at)))


def _caption(review: Review, at: int) -> str:
    """A long span's mean rate need not be the rate on the page, so only a brief one's is given."""
    line, bpm = review[rhythms], review[rhythm_rates_bpm][at]
    is_brief = line.length_s[at] <= _BRIEF_S and not line.is_of("sinus")[at] and not np.isnan(bpm)
    return span_name(line, at) + f" {bpm:.0f}/min" * bool(is_brief)
