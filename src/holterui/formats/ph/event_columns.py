"""The patient's buttons in columns beside the pH: flags of 0 and 1, codes, or words."""

import re
from collections.abc import Callable, Iterable, Iterator, Sequence

from holterui.formats.common.channels import printable, role_by_title
from holterui.formats.diary.words import is_denial, meaning
from holterui.formats.languages import key_of
from holterui.formats.tables.cells import bare, is_missing, number
from holterui.formats.tables.table import InputTable, RowBlock
from holterui.model.diary import BUTTON_TEXT

# Seconds, the end or None, and the words as a diary has them.
Event = tuple[float, float | None, str]

_POSTURE = re.compile(r"postur|position|lage|houding", re.IGNORECASE)
_TICKS = ("x", "y", "yes", "true", "on", "ja", "oui", "si", "sì", "sí", "sim")
_MOST_CHANGES = 20_000


class EventColumns:
    """Notes the lines on which such a column changes, while the table is read for its samples."""

    def __init__(self, table: InputTable, candidates: Sequence[int]) -> None:
        self.table = table
        self._changes: dict[int, dict[int, str]] = {
            n: {} for n in candidates if _holds_events(table.columns[n].name)
        }
        self._last = dict.fromkeys(self._changes, "")

    def watch(self, blocks: Iterable[RowBlock]) -> Iterator[RowBlock]:
        for block in blocks:
            for column, changes in self._changes.items():
                self._note(column, changes, block)
            yield block

    def events(
        self, time_of: Callable[[int], float], last_line: int, end_s: float, warnings: list[str]
    ) -> Iterator[Event]:
        for column, changes in self._changes.items():
            title, lines = self.table.columns[column].name, [line for line in changes if line <= last_line]
            runs = [
                (time_of(line), end_s if stop is None else time_of(stop), stop == line + 1, changes[line])
                for line, stop in zip(lines, [*lines[1:], None], strict=False)
                if changes[line]
            ]
            is_in_order = all(start_s <= stop_s for start_s, stop_s, _, _ in runs)
            found = _column_events(title, runs) if len(changes) < _MOST_CHANGES and is_in_order else None
            if found is None:
                warnings.append(
                    f"The marks in its column {title} are not understood; give them with --diary."
                )
            yield from found or ()

    def _note(self, column: int, changes: dict[int, str], block: RowBlock) -> None:
        cells, last = block.columns[column], self._last[column]
        states = {cell: _state(cell) for cell in set(cells)}
        if set(states.values()) != {last} and len(changes) < _MOST_CHANGES:
            for line, cell in zip(block.lines.tolist(), cells, strict=True):
                if states[cell] != last:
                    changes[line] = last = states[cell]
        self._last[column] = last


def _holds_events(title: str) -> bool:
    is_titled_so = key_of("headings", title) in ("kind", "symptom", "text") or title.lower() == "diary"
    return bool(is_titled_so or meaning(title) or _POSTURE.search(title) or role_by_title(title) == "button")


def _state(cell: str) -> str:
    """Empty for nothing, `1` for a tick."""
    value, text = number(cell), printable(bare(cell))
    if is_missing(cell) or value == 0 or text.lower() == "off" or is_denial(text):
        return ""
    return "1" if text.lower() in _TICKS else text if value is None else f"{value:g}"


def _column_events(title: str, runs: Sequence[tuple[float, float, bool, str]]) -> list[Event] | None:
    """A run has a start, an end, whether it is of one row, and its state. None where codes do not tell."""
    titled, codes = meaning(title), {state for *_, state in runs if number(state) is not None}
    is_button = role_by_title(title) == "button" or bool(
        titled and titled.kind == "symptom" and not titled.names
    )
    if codes and not is_button and (not titled or len(codes) > 1):
        return None
    if codes and titled and titled.ends:  # a flag for being upright
        pairs = (((start_s, None, title), (stop_s, None, "supine")) for start_s, stop_s, _, _ in runs)
        is_lying = not runs or runs[0][0] > 0
        return [*[(0.0, None, "supine")] * is_lying, *(event for pair in pairs for event in pair)]
    if codes and titled and titled.kind == "supine" and all(is_one_row for _, _, is_one_row, _ in runs):
        return None  # each press may be a start or an end
    events: list[Event] = []
    for start_s, stop_s, is_one_row, state in runs:
        if state not in codes:
            is_a_symptom = key_of("headings", title) == "symptom" and not meaning(state)
            words = f"symptom: {state}" if is_a_symptom else state
        elif is_button:
            words = f"symptom: {BUTTON_TEXT if len(codes) == 1 else f'button {state}'}"
        else:
            words = title
        what = meaning(words)
        lasts = what and not what.ends and what.kind in ("meal", "supine", "activity") and not is_one_row
        events.append((start_s, stop_s if lasts else None, words))
    return events
