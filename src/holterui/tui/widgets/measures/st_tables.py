"""The tables of the ST screen: episodes, and beat by beat."""

from collections.abc import Sequence

from holterui.ecg.st.beat_table import LEFT_OUT, StBeats
from holterui.ecg.st.measure import STEP_S
from holterui.ecg.st.shape import is_ischaemic, st_shape
from holterui.model.ecg.labels import LABEL_SIGNS
from holterui.model.wording import capitalised, number_text
from holterui.study.findings.st import brief_reading, episode_reading, signed_text
from holterui.study.stages.labelling.beats import intervals
from holterui.study.stages.roots import has_ecg
from holterui.study.stages.signal.recorder import ecg_facts
from holterui.study.stages.st import found_st_episodes, st_beats, st_resting, st_rules, st_verdicts
from holterui.tui.review import Review
from holterui.tui.roles import StudyInk
from holterui.tui.themes import LABEL_INKS
from holterui.tui.toolkit.canvas import Canvas, Piece, text_width, wrapped
from holterui.tui.toolkit.theme import Ink
from holterui.tui.toolkit.widgets.table import Cell, Column, Table
from holterui.tui.widgets.beats.beat_facts import rr_text
from holterui.tui.widgets.event_words import SHORT_LENGTH_WIDTH, short_length

_VERDICT_MARKS: dict[str | None, Piece] = {
    None: ("", "text"),
    "accepted": ("✓", "good"),
    "rejected": ("✗", "muted"),
}
_WIDEST_LEAD = 8
_SHORT_SHAPES = {
    "downsloping": "down",
    "horizontal": "flat",
    "slowly upsloping": "up",
    "rapidly upsloping": "steep",
}


def episode_table(review: Review) -> Table:
    leads = review[ecg_facts].leads if review[has_ecg] else ()
    lead_width = min(max([4, *map(text_width, leads)]), _WIDEST_LEAD)
    return Table(
        [
            Column("", 1),
            Column("Start", len(review.stamp(0, seconds=False))),
            Column("Lead", lead_width),
            Column("Length", SHORT_LENGTH_WIDTH, right=True),
            Column("mV", 5, right=True),
            Column("Slope", 5, from_width=50),
            Column("Reading"),
        ]
    )


def draw_episodes(canvas: Canvas, review: Review, table: Table, focused: bool, empty: str) -> None:
    """Rejected ones stay in the list, so that they can be accepted again."""
    found, verdicts = review[found_st_episodes], review[st_verdicts]

    def row(index: int) -> Sequence[Cell]:
        episode, is_rejected = found[index], verdicts[index] == "rejected"
        cells = (
            review.stamp(episode.start_s, seconds=False),
            review[ecg_facts].leads[episode.lead],
            short_length(episode.length_s),
            signed_text(episode.extreme_mv),
            _SHORT_SHAPES[episode.shape],
        )
        ink: Ink = "muted" if is_rejected else "text"
        reading: Piece = (brief_reading(episode), "critical" if episode.ischaemic else "text")
        marked = [_VERDICT_MARKS[verdicts[index]], *((cell, ink) for cell in cells)]
        return [*marked, ("rejected", ink) if is_rejected else reading]

    if found and text_width(brief_reading(found[table.index])) > table.areas(canvas)[-1].width:
        reading = capitalised(episode_reading(found[table.index]))
        rows = len(wrapped(reading, canvas.width - 1))
        canvas, below = canvas.rows(min(len(found) + 2, canvas.height - rows), rows)
        below.part(x=1).paragraph(0, reading, "accent")
    table.draw(canvas, len(found), row, focused, empty)


def beat_table(review: Review) -> Table:
    """Levels in mV, each followed by where it was read, in ms from the R peak."""
    return Table(
        [
            Column("Time", len(review.stamp(0))),
            Column("", 2),
            *(Column(title, width, right=True) for title, width in (("RR", 4), ("R", 5), ("Base", 5))),
            Column("at", 4, right=True, from_width=100),
            Column("J", 5, right=True),
            Column("at", 3, right=True, from_width=100),
            Column("ST", 5, right=True),
            Column("at", 3, right=True, from_width=100),
            *(Column(title, 5, right=True) for title in ("mV/s", "µV·s", "Index")),
            Column("Shape"),
        ]
    )


def draw_beats(canvas: Canvas, review: Review, table: Table, lead: int) -> None:
    """Only the beats that can be in view are measured."""
    first = max(table.index - canvas.height, 0)
    beats = st_beats(review.results, slice(first, table.index + canvas.height))

    def row(index: int) -> Sequence[Cell]:
        at = index - first
        label: Piece = (LABEL_SIGNS[beats.code[at]], LABEL_INKS[beats.code[at]])
        start: list[Cell] = [
            review.stamp(beats.time_s[at]),
            label,
            rr_text(1000 * beats.rr_s[at]),
        ]
        if reason := LEFT_OUT[beats.left_out[at, lead]]:
            return [*start, *[""] * (len(table.columns) - len(start) - 1), (reason, "muted")]
        return [*start, *_measured_cells(review, beats, at, lead)]

    table.draw(canvas, len(review[intervals]), row, empty="There is no beat.")


def _measured_cells(review: Review, beats: StBeats, at: int, lead: int) -> list[Cell]:
    resting, rules, row = review[st_resting], review[st_rules], int(beats.time_s[at] // STEP_S)
    j_mv, level_mv, slope_mv_s = (
        float(each[at, lead]) for each in (beats.j_mv, beats.level_mv, beats.slope_mv_s)
    )
    shape = st_shape(slope_mv_s, rules)
    ischaemic = is_ischaemic(
        level_mv - resting.level_mv[row, lead], j_mv - resting.j_mv[row, lead], shape, rules
    )
    return [
        number_text(float(beats.r_mv[at, lead]), 2),
        signed_text(beats.baseline_mv[at, lead], 2 if abs(beats.baseline_mv[at, lead]) < 9.9 else 1),
        (f"{beats.isoelectric_ms[at]:.0f}", "muted"),
        signed_text(j_mv),
        (f"{beats.j_ms[at]:.0f}", "muted"),
        (signed_text(level_mv), StudyInk.ST),
        (f"{beats.level_ms[at]:.0f}", "muted"),
        *(signed_text(value, 1) for value in (slope_mv_s, beats.area_uv_s[at, lead], beats.index[at, lead])),
        (f"{_SHORT_SHAPES[shape]}, ischaemic", "critical") if ischaemic else shape,
    ]
