"""Reading the patient's diary."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from holterui.formats.common.criteria import FROM_THE_FILE, InputCriteria
from holterui.formats.diary.days import JUST_OUTSIDE_S, Mention, place
from holterui.formats.diary.table import DiaryRow, read_diary_table
from holterui.formats.diary.times import RowTime, row_times
from holterui.formats.diary.words import Meaning, is_denial, meaning
from holterui.model.clock import DAY_S, HOUR_S, MINUTE_S, Clock, length_text
from holterui.model.diary import DIARY_KINDS, Diary, DiaryEntry, DiaryKind
from holterui.model.errors import InputError
from holterui.model.patient import Patient

# An end that is earlier than its start is of the next day, unless the entry would then be longer than this.
_LONGEST_OVERNIGHT_S = dict.fromkeys(DIARY_KINDS, 18 * HOUR_S) | {"meal": 6 * HOUR_S}
_LONGEST_AWAKE_IN_BED_S = 3 * HOUR_S  # "asleep" this soon after "to bed" is the same night
_LONGEST_BACK_TO_SLEEP_S = 8 * HOUR_S  # "got up" this soon after "woke" shows that the patient lay on
# Under these words, the text may say what kind of entry it is.
_VAGUE_KIND = re.compile(r"event|button|posture|position", re.I)
_SAYS_END = re.compile(r"end(ed|s)?|stop(ped)?|finish(ed)?|off", re.I)
_MOST_WARNINGS = 12


@dataclass(frozen=True)
class _Item:
    line: int
    entry: DiaryEntry
    dated: bool
    what: Meaning


@dataclass(frozen=True)
class DiaryFile:
    entries: Diary
    warnings: tuple[str, ...]
    patient: Patient


def read_diary(
    path: Path, clock: Clock, duration_s: float, options: InputCriteria = FROM_THE_FILE
) -> DiaryFile:
    """The entries that lie within the study, and a warning for each that is left out, cut or in doubt."""
    table = read_diary_table(path, options)
    warnings = list(table.warnings)
    rows, times = row_times(path, table, clock, duration_s, options, warnings)
    items = [
        item for row, time in zip(rows, times, strict=True) for item in _items(path, row, time, warnings)
    ]
    if not items:
        return DiaryFile((), (*warnings, "The diary has no entries."), table.patient)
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
    entries = _within(path, _paired(items, warnings), clock, duration_s, warnings)
    if len(warnings) > _MOST_WARNINGS:
        warnings[_MOST_WARNINGS:] = [f"The diary has {len(warnings) - _MOST_WARNINGS} more such problems."]
    return DiaryFile(entries, tuple(warnings), table.patient)


def _items(path: Path, row: DiaryRow, time: RowTime, warnings: list[str]) -> list[_Item]:
    """A row is one entry, or two where it has a symptom and something else."""
    word, text, symptom = _words(row)
    found = meaning(word)
    if found and found.kind != "note" and _SAYS_END.fullmatch(text) and not row.end:
        found, text = replace(found, ends=True), ""
    parts = [(Meaning("symptom"), symptom)] if symptom else []
    if found and found.kind == "symptom":
        name = symptom or (word if found.names else text) or "symptom"
        parts = [(Meaning("note") if is_denial(name) else found, name)]
        if text and text.lower() != name.lower():
            parts.append((Meaning("note"), text))
    elif found:
        said = meaning(text)
        ends = found.ends or bool(said and said.ends and said.kind == found.kind and not row.end)
        parts.append((replace(found, ends=ends), text or word * (found.names or ends)))
    elif word or not row.symptom:
        parts.append((Meaning("note"), ": ".join(filter(None, [word, text]))))
        if row.kind or not row.symptom:
            warnings.append(
                f"Diary line {row.line}: {word[:40]!r} is not a kind of entry, so it is kept as a note; "
                f"the kinds are {', '.join(DIARY_KINDS)}."
            )
    is_counted = any(what.kind == "symptom" and name.lower() == text.lower() for what, name in parts)
    if found and not is_counted and (hidden := _hidden_kind(found.kind, text)):
        warnings.append(
            f"Diary line {row.line}: {text[:40]!r} is kept as text; to count, it needs a row of the kind "
            f"{hidden}."
        )
    return [_item(path, row, time, what, name) for what, name in parts]


def _words(row: DiaryRow) -> tuple[str, str, str]:
    """The word for the row's kind, the text that goes with it, and the symptom from a column of its own."""
    word, text = (row.kind, row.text) if row.kind else (row.text, "")
    symptom = "" if is_denial(row.symptom) else row.symptom
    if (labelled := re.fullmatch(r"([^:(]+)[:(] ?(.+?)\)?", word)) and meaning(labelled[1]):  # `meal (soup)`
        word, text = labelled[1].strip(), "; ".join(filter(None, [labelled[2], text]))
    if _VAGUE_KIND.fullmatch(word) and (said := meaning(text)):
        # `button, walking` is the patient's event, with what they were doing.
        is_event = said.kind == "activity" and meaning(word)
        word, text = (word, text) if is_event else (text, "")
    if not row.kind and (misplaced := meaning(symptom)) and misplaced.kind in ("meal", "supine"):
        return symptom, word, ""
    return word, text, symptom


def _hidden_kind(kind: DiaryKind, text: str) -> DiaryKind | None:
    """A kind that changes the results but stands only in a row's text, as in `woke up with heartburn`."""
    found = meaning(re.sub(r"^(with|and|then|\+|&) ", "", text, flags=re.I))
    if found is None or found.ends or kind == "note":
        return None
    is_symptom = found.kind == "symptom" and found.names
    return found.kind if is_symptom or (kind == "activity" and found.kind in ("meal", "supine")) else None


def _item(path: Path, row: DiaryRow, time: RowTime, what: Meaning, text: str) -> _Item:
    end_s = time.end_s
    if end_s < time.start_s:
        end_s += DAY_S
        if time.end_dated or end_s - time.start_s > _LONGEST_OVERNIGHT_S[what.kind]:
            raise InputError(f"{path}, line {row.line}: it ends ({row.end}) before it starts ({row.start})")
    if what.ends and end_s > time.start_s:  # a span of being upright
        what = Meaning("note")
    if what.kind == "symptom":
        text = re.sub(r" (starts?|started|begins?)$", "", text.lower().rstrip(",;.!")) or "symptom"
    entry = DiaryEntry(time.start_s, end_s if end_s > time.start_s else None, what.kind, text)
    return _Item(row.line, entry, time.dated, what)


def _mention(entry: DiaryEntry, dated: bool) -> Mention:
    length_s = 0 if entry.end_s is None else entry.end_s - entry.start_s
    return Mention(entry.start_s, dated, length_s, entry.kind, entry.text if entry.kind == "symptom" else "")


def _moved(entry: DiaryEntry, start_s: float) -> DiaryEntry:
    return replace(
        entry, start_s=start_s, end_s=None if entry.end_s is None else entry.end_s - entry.start_s + start_s
    )


def _paired(items: Sequence[_Item], warnings: list[str]) -> list[_Item]:
    """`got up` or `meal end` closes the last open entry of its kind; with none open, it stays as a note."""
    items = sorted(items, key=lambda item: (item.entry.start_s, not item.what.ends))
    paired: list[_Item] = []
    open_at: dict[str, int] = {}
    for n, item in enumerate(items):
        entry, at = item.entry, open_at.get(item.entry.kind)
        open_for_s = math.inf if at is None else entry.start_s - paired[at].entry.start_s
        falls_asleep = entry.kind == "supine" and entry.end_s is None and open_for_s < _LONGEST_AWAKE_IN_BED_S
        if item.what.ends and at is not None and not (item.what.wakes and _lies_on(entry, items[n + 1 :])):
            paired[at] = replace(paired[at], entry=replace(paired[at].entry, end_s=entry.start_s))
            del open_at[entry.kind]
        elif item.what.ends or falls_asleep:
            if at is None and _gets_up_from_nothing(entry, paired):
                warnings.append(f"Diary line {item.line} ends a time supine that has no start.")
            paired.append(replace(item, entry=replace(entry, kind="note", text=entry.text or "still supine")))
        else:
            open_at.pop(entry.kind, None)
            if entry.end_s is None:
                open_at[entry.kind] = len(paired)
            paired.append(item)
    return paired


def _lies_on(waking: DiaryEntry, later: Sequence[_Item]) -> bool:
    """Whether the patient next gets up, with no meal, activity or going to bed before that."""
    item = next((item for item in later if item.entry.kind in ("supine", "meal", "activity")), None)
    if item is None or item.entry.kind != "supine":
        return False
    return item.what.ends and item.entry.start_s - waking.start_s < _LONGEST_BACK_TO_SLEEP_S


def _gets_up_from_nothing(end: DiaryEntry, earlier: Sequence[_Item]) -> bool:
    """`upright` as the study starts, or `got up` just after a night that has its end, says nothing new."""
    last_s = max((_last_s(item.entry) for item in earlier if item.entry.kind == "supine"), default=0.0)
    return end.kind == "supine" and end.start_s > last_s + HOUR_S


def _within(
    path: Path, items: Sequence[_Item], clock: Clock, duration_s: float, warnings: list[str]
) -> Diary:
    kept, nearest_s = [], math.inf
    for item in items:
        entry = _nearest_day(item, duration_s)
        what = f"{entry.kind} {entry.text[:30]}".strip()
        label = f"Diary line {item.line} ({what}, {clock.hm(entry.start_s)})"
        # A diary has whole minutes, so a moment in the minute of the start is within the study.
        early = entry.end_s <= 0 if entry.end_s is not None else entry.start_s <= -MINUTE_S
        if early or entry.start_s > duration_s:
            off_s = -_last_s(entry) if early else entry.start_s - duration_s
            side = "before the study starts" if early else "after the study ends"
            warnings.append(f"{label} is {length_text(abs(off_s))} {side} and is left out.")
            nearest_s = min(nearest_s, off_s)
            continue
        if entry.start_s <= -MINUTE_S or _last_s(entry) >= duration_s + MINUTE_S:
            warnings.append(f"{label} lies partly outside the study and is cut to fit.")
        start_s, end_s = max(entry.start_s, 0.0), min(_last_s(entry), duration_s)
        kept.append(replace(entry, start_s=start_s, end_s=end_s if end_s > start_s else None))
    if items and not kept and nearest_s > JUST_OUTSIDE_S:
        start = (clock.iso or "an unknown time").replace("T", " ")
        raise InputError(
            f"{path}: none of its entries lies within the study, which starts at {start} and lasts "
            f"{length_text(duration_s)}. If the start is wrong, give it with --start"
        )
    return tuple(sorted(kept, key=lambda entry: (entry.start_s, entry.kind, entry.text)))


def _last_s(entry: DiaryEntry) -> float:
    return entry.start_s if entry.end_s is None else entry.end_s


def _nearest_day(item: _Item, duration_s: float) -> DiaryEntry:
    """A time of day that a short study never reaches may lie nearer its start than its end."""
    entry, earlier = item.entry, _moved(item.entry, item.entry.start_s - DAY_S)
    unreached = not item.dated and duration_s < entry.start_s < DAY_S
    return earlier if unreached and -_last_s(earlier) < entry.start_s - duration_s else entry
