"""The hourly table."""

from holterui.model.wording import number_text
from holterui.study.stages.rhythm.events import hourly
from holterui.tui.review import Review
from holterui.tui.roles import StudyInk
from holterui.tui.toolkit.theme import Ink
from holterui.tui.toolkit.widgets.table import Cell, Column, Table


def hourly_table(review: Review) -> Table:
    def number(title: str, width: int, from_width: int = 0) -> Column:
        return Column(title, width, True, from_width)

    return Table(
        [
            Column("From", len(review.stamp(0, seconds=False))),
            number("Used min", 8, 88),
            number("Beats", 6),
            *(number(title, 4) for title in ("Low", "Mean", "High")),
            *(number(title, 5) for title in ("V", "Pairs", "Runs", "S")),
            number("Pairs", 5, 94),
            number("Runs", 4),
            number("Pause", 5),
            number("AF min", 6),
        ]
    )


def hourly_row(review: Review, at: int) -> list[Cell]:
    table = review[hourly]
    rates = [number_text(bpm[at]) for bpm in (table.min_bpm, table.mean_bpm, table.max_bpm)]

    def count(value: float, ink: Ink) -> Cell:
        if not table.analysed_s[at]:
            return number_text(None), "faded"
        return ("<1" if 0 < value < 1 else number_text(value)), ink if value else "faded"

    return [
        review.stamp(table.start_s[at], seconds=False),
        count(table.analysed_s[at] / 60, "muted"),
        count(table.beats[at], "text"),
        *rates,
        *(count(column[at], StudyInk.V) for column in (table.v_beats, table.v_couplets, table.v_runs)),
        *(count(column[at], StudyInk.S) for column in (table.s_beats, table.s_couplets, table.s_runs)),
        count(table.pauses[at], "critical"),
        count(table.af_s[at] / 60, StudyInk.AF),
    ]
