"""The view of a table that was refused: its first rows, and its trace as the form says to read it."""

from collections.abc import Callable, Sequence
from contextlib import suppress

import numpy as np

from holterui.formats.tables.table import InputTable
from holterui.formats.unknown_table import TablePreview, preview, raw_preview
from holterui.model.errors import InputError
from holterui.tui.dialogs.table_form import CHANNELS, Answer, TableForm, plain_cause
from holterui.tui.shell import Shell
from holterui.tui.toolkit.actions import Action
from holterui.tui.toolkit.canvas import Canvas, Piece, text_width
from holterui.tui.toolkit.shell import Hint, View
from holterui.tui.toolkit.widgets.axes import GUTTER, chart, value_axis

_FORM_ROWS, _WIDEST_CELL, _LEAST_TRACE_ROWS = 10, 26, 4
_SECONDS_PER_CELL = 0.04  # at which an ECG still reads as one


class UnknownTableView(View):
    def __init__(
        self, shell: Shell, table: InputTable, form: TableForm, leave: Callable[[], None] | None
    ) -> None:
        self._shell, self._table, self._form, self._leave = shell, table, form, leave
        self._above = [
            line
            for line in table.sheet.head().split("\n")[: table.first_line - table.sheet.first_line]
            if line.strip() and line not in table.titles
        ]
        self._typed: list[str] = []
        self._answer: Answer | None = None
        self._preview: TablePreview | None = None
        self._verdict: Piece = ("", "text")

    def explain(self, refusal: InputError) -> None:
        """The fault may lie further down than the trace reaches."""
        self._follow_form()
        if self._verdict[1] == "good":
            self._verdict = (plain_cause(refusal, self._table), "warning")

    def ask(self) -> None:
        self._shell.open(self._form)

    def action_groups(self) -> dict[str, list[Action]]:
        back = [Action("quit", "Return to the worklist", self._leave)] if self._leave else []
        return {"Unknown table": [Action("show", "Say how to read it", self.ask), *back]}

    def hints(self) -> Sequence[Hint]:
        return [("show", "say how to read it")]

    def guide(self) -> str:
        return (
            "This file does not say enough about itself. Name its time column, its channels, its rate and "
            "its unit until the trace looks right. With a name under Save as, the next file like it opens at "
            "once."
        )

    def draw(self, canvas: Canvas) -> None:
        self._follow_form()
        if self._form in self._shell.dialogs:
            canvas = canvas.part(height=canvas.height - _FORM_ROWS)
        above = self._above[-4:] if canvas.is_tall else []
        heading, head, rows, trace = canvas.rows(1, len(above), 10 if canvas.is_tall else 4, None)
        heading.shade("bar")
        heading.pieces(
            1, 0, [(f"{self._table.path.name} ", "heading"), ("cannot be read as it stands", "muted")]
        )
        for y, line in enumerate(above):
            head.text(1, y, line.replace("\t", "  "), "muted")
        self._draw_rows(rows.part(x=1, height=rows.height - canvas.is_tall))
        trace = trace.part(1, 0, trace.width - 2)
        trace.row(0).fill("─", "rule")
        trace.text(0, 0, f"{self._verdict[0]} ", self._verdict[1])
        if self._preview:
            _draw_trace(trace.part(y=1), self._preview)

    def _follow_form(self) -> None:
        """The last trace stays while a field is half typed."""
        if (typed := [field.value for field in self._form.inputs[:-1]]) == self._typed:
            return
        self._typed = typed
        try:
            self._answer = answer = self._form.answer()
            self._preview = shown = preview(self._table, answer.kind, answer.options)
            self._verdict = (f"Reads as {', '.join(shown.names)} at {shown.sampling_hz:.5g} Hz", "good")
        except InputError as error:
            self._verdict = (plain_cause(error, self._table), "warning")
            with suppress(InputError):
                self._answer = self._form.answer(CHANNELS)
                self._preview = raw_preview(self._table, self._answer.columns)

    def _draw_rows(self, canvas: Canvas) -> None:
        """From the first column, or from as late a one as shows the last that is chosen."""
        times, chosen = (self._answer.time_columns, self._answer.columns) if self._answer else ((), ())
        signal = "pH" if self._answer and self._answer.kind == "ph" else "ECG"
        columns = []
        for n, column in enumerate(self._table.columns):
            title = f"{n + 1} {column.name}".strip() + f" ({column.unit})" * bool(
                column.unit not in ("", column.name)
            )
            role = " ◂ time" if n in times else f" ◂ {signal}" if n in chosen else ""
            cells = [cell.strip() for cell in column.sample[: canvas.height - 1]]
            width = min(max(map(text_width, [title + role, *cells])), _WIDEST_CELL + len(role))
            columns.append((title, role, cells, width + 3))
        first, last = 0, chosen[-1] if chosen else 0
        while first < last and sum(width for *_, width in columns[first : last + 1]) > canvas.width:
            first += 1
        x = 0
        for title, role, cells, width in columns[first:]:
            area = canvas.part(x, width=width - 3)
            area.part(width=area.width - len(role)).text(0, 0, title, "heading")
            area.text(min(text_width(title), area.width - len(role)), 0, role, "key")
            for y, cell in enumerate(cells, 1):
                area.text(0, y, cell, "text" if role else "muted")
            x += width
        if x - 3 > canvas.width or first:
            canvas.right(canvas.height - 1, f" of {len(columns)} columns ", "accent")


def _draw_trace(canvas: Canvas, shown: TablePreview) -> None:
    if len(shown.x) < 2:
        return
    end = shown.x[-1]
    if shown.sampling_hz > 10:
        end = min(end, _SECONDS_PER_CELL * (canvas.width - GUTTER))
    count = min(len(shown.names), max((canvas.height - 1) // _LEAST_TRACE_ROWS, 1))
    *areas, axis = canvas.rows(*[None] * count, 1)
    for area, name, values in zip(areas, shown.names, shown.values, strict=False):
        seen = values[(shown.x <= end) & np.isfinite(values)]
        low, high = (float(seen.min()), float(seen.max())) if len(seen) else (0.0, 0.0)
        margin = (high - low) / 20 or 1
        plot = chart(area, (0, end), (low - margin, high + margin))
        plot.line(shown.x, values, "trace")
        plot.canvas.right(0, f" {name}, {shown.unit}" if shown.unit else f" {name}", "muted")
    value_axis(axis, (0, end), "s" if shown.unit else "row")
