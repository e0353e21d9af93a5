"""Reading the patient's diary."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import pairwise
from pathlib import Path

from holterui.formats.criteria import FROM_THE_FILE, InputCriteria
from holterui.formats.diary_days import JUST_OUTSIDE_S, Mention, place
from holterui.formats.diary_table import DiaryRow, read_diary_table
from holterui.formats.diary_times import RowTime, row_times
from holterui.formats.diary_words import Meaning, diary_kind, meaning
from holterui.model.clock import DAY_S, HOUR_S, MINUTE_S, Clock, length_text
from holterui.model.diary import DIARY_KINDS, Diary, DiaryEntry
from holterui.model.errors import InputError

__all__ = ["diary_kind", "read_diary"]

# An end that is earlier than its start is of the next day, unless the entry would then be longer than this.
_LONGEST_OVERNIGHT_S = dict.fromkeys(DIARY_KINDS, 18 * HOUR_S) | {"meal": 6 * HOUR_S}
_LONGEST_LIKELY_S = {"meal": 4 * HOUR_S, "supine": 16 * HOUR_S}
_MOST_WARNINGS = 12


@dataclass(frozen=True)
class _Item:
    line: int
    entry: DiaryEntry
    dated: bool
    ends: bool  # it is no entry, but the end of one


def read_diary(
    path: Path, clock: Clock, duration_s: float, options: InputCriteria = FROM_THE_FILE
) -> tuple[Diary, tuple[str, ...]]:
    """The entries that lie within the study, and a warning for each that is left out, cut or in doubt."""
    table = read_diary_table(path, options.encoding)
    warnings = list(table.warnings)
    if not table.rows:
        return (), (*warnings, "The diary has no entries.")
    rows, times = row_times(path, table, clock, duration_s, options, warnings)
    items = [
        item for row, time in zip(rows, times, strict=True) for item in _items(path, row, time, warnings)
    ]
    placement = place([_mention(item.entry, item.dated) for item in items], duration_s)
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
    items = _paired(
        sorted(items, key=lambda item: (item.entry.start_s, not item.ends, item.entry.kind, item.entry.text))
    )
    entries = _within(path, items, clock, duration_s, warnings)
    if len(warnings) > _MOST_WARNINGS:
        warnings[_MOST_WARNINGS:] = [f"The diary has {len(warnings) - _MOST_WARNINGS} more such problems."]
    return entries, tuple(warnings)


def _items(path: Path, row: DiaryRow, time: RowTime, warnings: list[str]) -> list[_Item]:
    """A row is one entry, or two where it has both an activity and a symptom."""
    word, text = (row.kind, row.text) if row.kind else (row.text, "")
    found, parts = meaning(word), []
    if found and found.kind == "symptom" and row.symptom:
        parts.append((found, row.symptom))
    elif row.symptom:
        parts.append((Meaning("symptom"), row.symptom))
    if found and found.kind == "symptom" and not row.symptom:
        parts.append((found, word if found.names else text or "symptom"))
        parts += [(Meaning("note"), text)] * bool(found.names and text and text.lower() != word.lower())
    elif found and found.kind != "symptom":
        by_text = meaning(text)
        ends = found.ends or bool(by_text and by_text.ends and by_text.kind == found.kind and not row.end)
        parts.append((replace(found, ends=ends), text or word * (found.names or ends)))
    elif not found and (word or not row.symptom):
        parts.append((Meaning("note"), ": ".join(filter(None, [word, text]))))
        if row.kind or not row.symptom:
            warnings.append(
                f"Diary line {row.line}: {word[:40]!r} is not a kind of entry, so it is kept as a note; "
                f"the kinds are {', '.join(DIARY_KINDS)}."
            )
    return [_item(path, row, time, what, name) for what, name in parts]


def _item(path: Path, row: DiaryRow, time: RowTime, what: Meaning, text: str) -> _Item:
    end_s = time.end_s
    if end_s < time.start_s:
        end_s += DAY_S
        if time.end_dated or end_s - time.start_s > _LONGEST_OVERNIGHT_S[what.kind]:
            raise InputError(f"{path}, line {row.line}: it ends ({row.end}) before it starts ({row.start})")
    if what.ends and end_s > time.start_s:  # a span of being upright
        what = Meaning("note")
    if what.kind == "symptom":
        text = re.sub(r" (starts?|started|begins?)$", "", text.lower())
    entry = DiaryEntry(time.start_s, end_s if end_s > time.start_s else None, what.kind, text)
    return _Item(row.line, entry, time.dated, what.ends)


def _mention(entry: DiaryEntry, dated: bool) -> Mention:
    length_s = 0 if entry.end_s is None else entry.end_s - entry.start_s
    return Mention(entry.start_s, dated, length_s, entry.kind, entry.text if entry.kind == "symptom" else "")


def _moved(entry: DiaryEntry, start_s: float) -> DiaryEntry:
    return replace(
        entry, start_s=start_s, end_s=None if entry.end_s is None else entry.end_s - entry.start_s + start_s
    )


def _paired(items: Sequence[_Item]) -> list[_Item]:
    """`got up` or `meal end` closes the last open entry of its kind; with none open, it stays as a note."""
    paired: list[_Item] = []
    open_at: dict[str, int] = {}
    for item in items:
        entry = item.entry
        if not item.ends:
            # "Asleep" after "to bed" is the same night.
            if entry.kind == "supine" and entry.end_s is None and "supine" in open_at:
                if entry.start_s - paired[open_at["supine"]].entry.start_s < 3 * HOUR_S:
                    continue
            open_at.pop(entry.kind, None)
            if entry.end_s is None:
                open_at[entry.kind] = len(paired)
            paired.append(item)
        elif (at := open_at.pop(entry.kind, None)) is not None and paired[at].entry.start_s < entry.start_s:
            paired[at] = replace(paired[at], entry=replace(paired[at].entry, end_s=entry.start_s))
        else:
            paired.append(replace(item, entry=replace(entry, kind="note"), ends=False))
    return paired


def _within(
    path: Path, items: Sequence[_Item], clock: Clock, duration_s: float, warnings: list[str]
) -> Diary:
    kept: list[_Item] = []
    furthest_s = 0.0
    for item in items:
        entry = item.entry
        label = f"Diary line {item.line} ({' '.join(filter(None, [entry.kind, entry.text[:30]]))}, {clock.hm(entry.start_s)})"
        if entry.start_s > duration_s and entry.start_s < DAY_S:  # as near the start as the end, perhaps
            earlier = _moved(entry, entry.start_s - DAY_S)
            entry = (
                earlier
                if (earlier.end_s or earlier.start_s) > duration_s - entry.start_s and not item.dated
                else entry
            )
        last_s = entry.start_s if entry.end_s is None else entry.end_s
        if entry.start_s > duration_s or last_s <= (-MINUTE_S if entry.end_s is None else 0):
            off_s, side = (
                (-last_s, "before the study starts")
                if last_s <= 0
                else (entry.start_s - duration_s, "after the study ends")
            )
            warnings.append(f"{label} is {length_text(off_s)} {side} and is left out.")
            furthest_s = max(furthest_s, off_s)
            continue
        if entry.start_s <= -MINUTE_S or last_s >= duration_s + MINUTE_S:
            warnings.append(f"{label} lies partly outside the study and is cut to fit.")
        if last_s - entry.start_s > _LONGEST_LIKELY_S.get(entry.kind, float("inf")):
            warnings.append(f"{label} lasts {length_text(last_s - entry.start_s)}: check its times.")
        if entry.kind == "supine" and entry.end_s is None:
            warnings.append(f"{label} has no end: add when the patient got up.")
        start_s, end_s = max(entry.start_s, 0.0), min(last_s, duration_s)
        kept.append(
            replace(item, entry=replace(entry, start_s=start_s, end_s=end_s if end_s > start_s else None))
        )
    if not kept and furthest_s > JUST_OUTSIDE_S:
        start = (clock.iso or "").replace("T", " ")
        raise InputError(
            f"{path}: none of its entries lies within the study, which starts at {start} and lasts "
            f"{length_text(duration_s)}. If the start is wrong, give it with --start"
        )
    kept.sort(key=lambda item: item.entry.start_s)
    for one, other in pairwise(item for item in kept if item.entry.kind == "supine"):
        if other.entry.start_s < (one.entry.end_s or 0):
            warnings.append(f"The supine spans on diary lines {one.line} and {other.line} overlap.")
    return tuple(item.entry for item in kept)
