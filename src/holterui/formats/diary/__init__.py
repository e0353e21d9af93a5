"""Reading the patient's diary."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from holterui.formats.common.advice import read_or_advise
from holterui.formats.common.criteria import FROM_THE_FILE, InputCriteria
from holterui.formats.diary.days import JUST_OUTSIDE_S, Mention, place
from holterui.formats.diary.entries import DiaryItem, paired, row_items
from holterui.formats.diary.table import DiaryTable, read_diary_table
from holterui.formats.diary.times import is_elapsed, row_times
from holterui.model.clock import DAY_S, MINUTE_S, Clock, length_text
from holterui.model.diary import Diary, DiaryEntry
from holterui.model.errors import InputError
from holterui.model.patient import Patient
from holterui.model.ph_trace import ClockChange

_MOST_WARNINGS = 12


@dataclass(frozen=True)
class DiaryFile:
    entries: Diary
    warnings: tuple[str, ...]
    patient: Patient


def read_diary(
    path: Path,
    clock: Clock,
    duration_s: float,
    options: InputCriteria = FROM_THE_FILE,
    changes: Sequence[ClockChange] = (),
) -> DiaryFile:
    """The entries that lie within the study, and a warning for each that is left out, cut or in doubt."""
    table = read_diary_table(path, options)
    return read_or_advise(path, options, lambda own: diary_of(path, table, clock, duration_s, own, changes))


def diary_of(
    path: Path,
    table: DiaryTable,
    clock: Clock,
    duration_s: float,
    options: InputCriteria,
    changes: Sequence[ClockChange] = (),
) -> DiaryFile:
    warnings, changes = list(table.warnings), () if is_elapsed(table) else changes
    wall_s = duration_s + sum(change.by_s for change in changes)
    rows, times = row_times(path, table, clock, wall_s, options, changes, warnings)
    items = [
        item for row, time in zip(rows, times, strict=True) for item in row_items(path, row, time, warnings)
    ]
    if not items:
        return DiaryFile((), (*warnings, "The diary has no entries."), table.patient)
    placement = place([_mention(item.entry, item.dated) for item in items], wall_s)
    items = [
        replace(item, entry=_moved(item.entry, at_s))
        for item, at_s in zip(items, placement.times_s, strict=True)
    ]
    if placement.doubtful:
        item = items[placement.doubtful[0]]
        warnings.append(
            f"Diary line {item.line} has no date and is put on day {clock.day_number(item.entry.start_s)}; "
            f"{len(placement.doubtful)} of the entries could be of another day. Add dates to be sure."
        )
    elif not placement.ordered:
        warnings.append("The diary is not in order of time; each entry is put on the only day that it fits.")
    items = _on_the_starts_clock(items, changes, warnings)
    entries = _within(path, paired(items, warnings), clock, duration_s, warnings)
    if len(warnings) > _MOST_WARNINGS:
        warnings[_MOST_WARNINGS:] = [f"The diary has {len(warnings) - _MOST_WARNINGS} more such problems."]
    return DiaryFile(entries, tuple(warnings), table.patient)


def _on_the_starts_clock(
    items: Sequence[DiaryItem], changes: Sequence[ClockChange], warnings: list[str]
) -> list[DiaryItem]:
    """The patient's watch is taken to follow the recorder's clock into or out of summer time."""

    def elapsed_s(wall_s: float) -> float:
        for change in changes:
            # A time in the hour that comes twice is of the first; one in the missing hour is of the change.
            wall_s = max(wall_s - change.by_s, change.time_s) if wall_s >= change.time_s else wall_s
        return wall_s

    moved = [
        replace(
            item,
            entry=replace(
                entry, start_s=elapsed_s(entry.start_s), end_s=entry.end_s and elapsed_s(entry.end_s)
            ),
        )
        for item in items
        for entry in [item.entry]
    ]
    if moved != list(items):
        warnings.append(
            "Diary times after the change of summer time are moved with the recording's, to the clock of the "
            "start; correct them if the patient's watch did not follow the change."
        )
    return moved


def _mention(entry: DiaryEntry, dated: bool) -> Mention:
    length_s = 0 if entry.end_s is None else entry.end_s - entry.start_s
    return Mention(entry.start_s, dated, length_s, entry.kind, entry.text if entry.kind == "symptom" else "")


def _moved(entry: DiaryEntry, start_s: float) -> DiaryEntry:
    return replace(
        entry, start_s=start_s, end_s=None if entry.end_s is None else entry.end_s - entry.start_s + start_s
    )


def _within(
    path: Path, items: Sequence[DiaryItem], clock: Clock, duration_s: float, warnings: list[str]
) -> Diary:
    kept, nearest_s = [], math.inf
    for item in items:
        item = _nearest_day(item, duration_s)
        entry = item.entry
        what = f"{entry.kind} {entry.text[:30]}".strip()
        label = f"Diary line {item.line} ({what}, {clock.hm(entry.start_s)})"
        # A diary has whole minutes, so a moment in the minute of the start is within the study.
        early = entry.end_s <= 0 if entry.end_s is not None else entry.start_s <= -MINUTE_S
        if early or entry.start_s > duration_s:
            off_s = -item.last_s if early else entry.start_s - duration_s
            side = "before the study starts" if early else "after the study ends"
            warnings.append(f"{label} is {length_text(abs(off_s))} {side} and is left out.")
            nearest_s = min(nearest_s, off_s)
            continue
        if entry.start_s <= -MINUTE_S or item.last_s >= duration_s + MINUTE_S:
            warnings.append(f"{label} lies partly outside the study and is cut to fit.")
        start_s, end_s = max(entry.start_s, 0.0), min(item.last_s, duration_s)
        kept.append(replace(entry, start_s=start_s, end_s=end_s if end_s > start_s else None))
    if items and not kept and nearest_s > JUST_OUTSIDE_S:
        start = (clock.iso or "an unknown time").replace("T", " ")
        raise InputError(
            f"{path}: none of its entries lies within the study, which starts at {start} and lasts "
            f"{length_text(duration_s)}. If the start is wrong, give it with --start"
        )
    return tuple(sorted(kept, key=lambda entry: (entry.start_s, entry.kind, entry.text)))


def _nearest_day(item: DiaryItem, duration_s: float) -> DiaryItem:
    """A time of day that a short study never reaches may lie nearer its start than its end."""
    start_s = item.entry.start_s
    earlier = replace(item, entry=_moved(item.entry, start_s - DAY_S))
    unreached = not item.dated and duration_s < start_s < DAY_S
    return earlier if unreached and -earlier.last_s < start_s - duration_s else item
