"""The panes of the pH screen. Each draws itself under its heading."""

import numpy as np

from holterui.model.arrays import Ints
from holterui.model.clock import length_text
from holterui.model.wording import capitalised, counted, number_text, percent_text
from holterui.ph.association import Association
from holterui.ph.episodes import Reflux
from holterui.ph.scores import Scores
from holterui.study.findings.ph import (
    NO_VERDICT,
    conditions_text,
    demeester_verdict,
    window_text,
)
from holterui.study.findings.ph_caveats import ph_notes, ph_warnings, why_no_score
from holterui.study.reporting import ph_cells
from holterui.study.stages.ph import (
    ph_days,
    ph_is_by_days,
    ph_is_short,
    ph_other_sensors,
    ph_rules,
    ph_scores,
    ph_symptoms,
    reflux,
)
from holterui.tui.review import Review
from holterui.tui.roles import StudyInk
from holterui.tui.toolkit.canvas import Canvas, fitting, wrapped
from holterui.tui.toolkit.theme import Ink
from holterui.tui.toolkit.widgets.table import Cell, Column, Table

ORDERS = ("by time", "longest first", "lowest pH first", "supine first", "post-prandial first")
_LYON_TITLE = "Lyon band  "
_LYON_INKS: dict[str | None, Ink] = {"normal": "good", "inconclusive": "warning", "abnormal": "critical"}
_SCORES_WIDTH = 44
_FOURFOLD_WIDTH = 36


def ordered(found: Reflux, order: str) -> Ints:
    """The episodes' numbers, row by row."""
    keys = (
        found.spans.start_s,
        -found.spans.length_s,
        found.nadir,
        np.array([posture != "supine" for posture in found.posture]),
        np.array([not after_meal for after_meal in found.postprandial]),
    )
    return np.argsort(keys[ORDERS.index(order)], kind="stable")


class RefluxPane:
    def __init__(self) -> None:
        self.table, self.order = Table([]), ORDERS[0]

    def draw(self, canvas: Canvas, review: Review, focused: bool) -> None:
        rows = ordered(review[reflux], self.order).tolist()
        start, end, length, nadir, posture, *_ = ph_cells.REFLUX_HEADINGS
        self.table.columns = [
            Column(start, len(review.stamp(0))),
            Column(end, 8),
            Column(length, 11, right=True),
            Column(nadir, 5, right=True),
            Column(posture, 7),
            Column("Meal", 5),
            Column(ph_cells.nearby_heading(review.results)),
        ]

        def row(index: int) -> list[Cell]:
            *cells, after_meal, near = ph_cells.reflux_cells(review.results, rows[index])
            return [
                *cells,
                ({"yes": "after", "no": ""}.get(after_meal, after_meal), StudyInk.MEAL),
                (near, StudyInk.SYMPTOM),
            ]

        empty = "No reflux episode." if review[ph_scores].analysed_s else "No pH is analysed."
        note = f"{counted(len(rows), 'episode')}, {self.order}" if rows else ""
        self.table.draw(canvas.titled("Reflux", note, focused), len(rows), row, focused, empty)


class SymptomsPane:
    def __init__(self) -> None:
        name, _, *indices = ph_cells.ASSOCIATION_HEADINGS
        self.table = Table([Column(name), Column("n", 3, True), *(Column(f"{i} ", 7, True) for i in indices)])

    def draw(self, canvas: Canvas, review: Review, focused: bool) -> None:
        every = review[ph_symptoms]
        canvas = canvas.titled("Symptoms", f"with {window_text(review.results)}", focused)
        if not every:
            canvas.notice("The diary has no symptom.")
            return
        self.table.move(0, len(every))
        self.table.columns = [
            Column("n", max(len(ph_cells.association_cells(each)[1]) for each in every), True)
            if at == 1
            else column
            for at, column in enumerate(self.table.columns)
        ]
        chosen = every[self.table.index]
        note = ph_cells.association_note(review.results, chosen)
        if canvas.width >= 2 * _FOURFOLD_WIDTH:
            listed, detail = canvas.columns(None, _FOURFOLD_WIDTH - 4, gap=1)
        else:
            spare = canvas.height - 3 - len(wrapped(note, canvas.width - 1))
            rows = max(min(len(every) + 1, spare), 2)
            listed, detail = canvas.rows(rows, None, gap=int(spare > rows))

        def row(index: int) -> list[Cell]:
            name, count, *indices = ph_cells.association_cells(every[index])
            return [
                name,
                count,
                *((t, "critical" if t.endswith(ph_cells.POSITIVE_SIGN) else "text") for t in indices),
            ]

        self.table.draw(listed, len(every), row, focused)
        _draw_fourfold(detail.part(x=1), chosen, note)


class DaysPane:
    """Each day of the sensor that is scored, then the whole trace of each other sensor."""

    def __init__(self) -> None:
        analysed, total, upright, supine, _, long, longest, score, lyon = ph_cells.SCORES_HEADINGS
        self.table = Table(
            [
                Column(""),
                Column(analysed, 11, True, 76),
                *(Column(total, 6, True), Column(upright, 7, True), Column(supine, 6, True)),
                Column("Epis.", 5, True),
                *(Column(long, 4, True, 64), Column(longest, 9, True, 90)),
                *(Column(score, 5, True), Column(lyon, 12, False, 64)),
            ]
        )

    @staticmethod
    def rows(review: Review) -> list[tuple[str, Scores]]:
        days = [(f"day {number}", day) for number, day in enumerate(review[ph_days], 1)]
        return days + [(each.sensor, each.scores) for each in review[ph_other_sensors]]

    def draw(self, canvas: Canvas, review: Review, focused: bool) -> None:
        rows, days = self.rows(review), len(review[ph_days])

        def row(index: int) -> list[Cell]:
            name, scores = rows[index]
            *cells, score, lyon = ph_cells.scores_cells(scores)
            if index >= days:
                return [name, *cells, "", ""]
            (analysed, total, *others), ink = cells, _LYON_INKS.get(scores.lyon, "text")
            return [name, analysed, (total, ink), *others, score, (lyon, ink)]

        title = "Days" + " and sensors" * (len(rows) > days)
        note = f"24 h each from {review.clock.hm(review[ph_scores].start_s)}"
        self.table.draw(canvas.titled(title, note, focused), len(rows), row, focused, pointer=focused)


def draw_scores(canvas: Canvas, review: Review, focused: bool) -> None:
    scores, rules = review[ph_scores], review[ph_rules]
    note = f"{length_text(scores.analysed_s)} analysed" if scores.analysed_s else ""
    canvas = canvas.titled("Scores", note, focused)
    rows: list[list[Cell]] = []
    for each in scores.parameters:
        title, value, normal, flag, points = ph_cells.parameter_cells(review.results, each)
        rows.append(
            [title, (value, "critical" if flag else "text"), (normal, "muted"), (flag, "critical"), points]
        )
    flag, limit = (
        "high" * (demeester_verdict(review.results) == "abnormal"),
        ph_cells.limit_text(review.results, f"≤ {rules.demeester_limit:g}"),
    )
    total = number_text(scores.demeester, 2)
    rows.append([("DeMeester", "heading"), "", (limit, "muted"), (flag, "critical"), (total, "heading")])
    if canvas.width > _SCORES_WIDTH + 24:
        listed, rest = canvas.columns(_SCORES_WIDTH, None, gap=1)
    else:
        listed, rest = canvas.rows(len(rows) + 1, None, gap=int(canvas.height > 13))
    headings = zip(
        ph_cells.PARAMETER_HEADINGS, (None, 6, 7, 4, 6), (False, True, True, False, True), strict=True
    )
    Table([Column(*heading) for heading in headings]).draw(listed, len(rows), rows.__getitem__, pointer=False)
    rest = rest.part(x=1)
    lyon = (scores.lyon or "unknown") if rules.gives_verdicts else NO_VERDICT
    ink = _LYON_INKS.get(scores.lyon, "text")
    if scores.lyon is not None and review[ph_is_short]:
        lyon, ink = fitting([f"{lyon}, but too short", "too short"], rest.width - len(_LYON_TITLE)), "text"
    elif review[ph_is_by_days]:
        lyon += ", by its days"
    elif scores.lyon == "inconclusive":
        lyon += f" ({rules.lyon_pct[0]:g}–{rules.lyon_pct[1]:g}%)"
    rest.pieces(0, 0, [(_LYON_TITLE, "heading"), (lyon, ink)])
    rest.text(0, 1, f"Acid after meals  {percent_text(scores.postprandial_pct)}")
    y = rest.paragraph(2, reason, "warning") if (reason := why_no_score(review.results)) else 2
    rest.paragraph(y, ph_cells.sources_note(review.results), "muted")


def draw_notes(canvas: Canvas, review: Review, focused: bool) -> None:
    canvas, y = canvas.titled("Warnings and notes", "", focused).part(x=1), 0
    for text in ph_warnings(review.results):
        y = canvas.paragraph(y, f"! {text}", "warning")
    for text in (f"{capitalised(conditions_text(review.results))}.", *ph_notes(review.results)):
        y = canvas.paragraph(y, text)


def _draw_fourfold(canvas: Canvas, each: Association, note: str) -> None:
    names, with_reflux, without = canvas.part(width=_FOURFOLD_WIDTH).columns(None, 6, 9, gap=1)
    rows = [("periods", "reflux", "no reflux"), (each.name, *each.table[0]), ("no symptom", *each.table[1])]
    for y, (name, left, right) in enumerate(rows):
        names.text(0, y, name, "muted")
        with_reflux.right(y, str(left), "text" if y else "muted")
        without.right(y, str(right), "text" if y else "muted")
    canvas.paragraph(len(rows), note, "muted")
