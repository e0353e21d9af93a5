"""What a diary's rows say happened, and which of them end an earlier one."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path

from holterui.formats.diary.table import DiaryRow
from holterui.formats.diary.times import RowTime
from holterui.formats.diary.words import (
    Meaning,
    is_denial,
    is_end,
    is_start,
    meaning,
    same_subject,
    says_end,
    split_kind,
    symptom_name,
)
from holterui.formats.languages import words
from holterui.model.clock import DAY_S, HOUR_S
from holterui.model.diary import DIARY_KINDS, DiaryEntry, DiaryKind
from holterui.model.errors import InputError

# An end that is earlier than its start is of the next day, unless the entry would then be longer than this.
_LONGEST_OVERNIGHT_S = dict.fromkeys(DIARY_KINDS, 18 * HOUR_S) | {"meal": 6 * HOUR_S}
_LONGEST_AWAKE_IN_BED_S = 3 * HOUR_S  # "asleep" this soon after "to bed" is the same night
_LONGEST_BACK_TO_SLEEP_S = 8 * HOUR_S  # "got up" this soon after "woke" shows that the patient lay on
# Under these words, the text may say what kind of entry it is.
_VAGUE_KIND = re.compile(r"event|button|posture|position", re.I)
_NOTE = Meaning("note")


@dataclass(frozen=True)
class DiaryItem:
    line: int
    entry: DiaryEntry
    dated: bool
    what: Meaning

    @property
    def last_s(self) -> float:
        return self.entry.start_s if self.entry.end_s is None else self.entry.end_s


def row_items(path: Path, row: DiaryRow, time: RowTime, warnings: list[str]) -> list[DiaryItem]:
    """A row is one entry, or two where it has a symptom and something else."""
    word, text, symptom = _words(row)
    found = meaning(word)
    parts = [_symptom(symptom)] if symptom else []
    if found and found.kind == "symptom":
        name = symptom or (word if found.names or found.ends else text) or "symptom"
        if found.names and not symptom and is_denial(f"{word} {text}"):
            name, text = f"{word} {text}", ""
        parts = [_symptom(name)]
        if text and text.lower() != name.lower() and not is_start(text):
            parts.append((_NOTE, text))
    elif found:
        said = meaning(text)
        ends = found.ends or bool(said and said.ends and said.kind == found.kind and not row.end)
        parts.append((replace(found, ends=ends), text or word * (found.names or ends)))
    elif word or not row.symptom:
        parts.append((_NOTE, ": ".join(filter(None, [word, text]))))
        if (row.kind or not row.symptom) and not is_denial(word):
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


def paired(items: Sequence[DiaryItem], warnings: list[str]) -> list[DiaryItem]:
    """`got up`, `meal end` or `pain gone` closes the entry that it is about; with none open, it is a note."""
    items = sorted(items, key=lambda item: (item.entry.start_s, not item.what.ends))
    done: list[DiaryItem] = []
    open_at: dict[tuple[str, str], int] = {}
    for n, item in enumerate(items):
        entry, own = item.entry, _topic(item)
        topic = (
            next((each for each in reversed(open_at) if _closes(item, each)), None) if item.what.ends else own
        )
        at = open_at.get(topic) if topic else None
        open_for_s = math.inf if at is None else entry.start_s - done[at].entry.start_s
        falls_asleep = entry.kind == "supine" and entry.end_s is None and open_for_s < _LONGEST_AWAKE_IN_BED_S
        if (
            item.what.ends
            and topic
            and at is not None
            and not (item.what.wakes and _lies_on(entry, items[n + 1 :]))
        ):
            done[at] = replace(done[at], entry=replace(done[at].entry, end_s=entry.start_s))
            del open_at[topic]
        elif item.what.ends or falls_asleep:
            if at is None and (unbegun := _unbegun(entry, done)):
                warnings.append(f"Diary line {item.line} {unbegun}.")
            done.append(replace(item, entry=replace(entry, kind="note", text=entry.text or "still supine")))
        else:
            open_at.pop(own, None)
            if entry.end_s is None and entry.kind != "note":
                open_at[own] = len(done)
            done.append(item)
    return done


def _words(row: DiaryRow) -> tuple[str, str, str]:
    """The word for the row's kind, the text that goes with it, and the symptom from a column of its own."""
    word, text = (row.kind, row.text) if row.kind else (row.text, "")
    symptom = "" if is_denial(row.symptom) else row.symptom
    if (labelled := re.fullmatch(r"([^:(]+)[:(] ?(.+?)\)?", word)) and meaning(labelled[1]):  # `meal (soup)`
        word, text = labelled[1].strip(), "; ".join(filter(None, [labelled[2], text]))
    elif not meaning(word) and (row.kind or not symptom):
        word, rest = split_kind(word)
        text = "; ".join(filter(None, [rest, text]))
    if _VAGUE_KIND.fullmatch(word) and (said := meaning(text)):
        # `button, walking` is the patient's event, with what they were doing.
        is_event = said.kind == "activity" and meaning(word)
        word, text = (word, text) if is_event else (text, "")
    if (found := meaning(word)) and found.kind != "note" and not found.ends and is_end(text) and not row.end:
        word, text = f"{word} {text}", ""
    if not row.kind and (misplaced := meaning(symptom)) and misplaced.kind in ("meal", "supine"):
        return symptom, word, ""
    return word, text, symptom


def _symptom(name: str) -> tuple[Meaning, str]:
    return _NOTE if is_denial(name) else Meaning("symptom", ends=says_end(name)), name


def _hidden_kind(kind: DiaryKind, text: str) -> DiaryKind | None:
    """A kind that changes the results but stands only in a row's text, as in `woke up with heartburn`."""
    found = meaning(re.sub(rf"^({words('diary', 'joins')}|\+|&) ", "", text, flags=re.I))
    if found is None or found.ends or kind == "note":
        return None
    is_symptom = found.kind == "symptom" and found.names
    return found.kind if is_symptom or (kind == "activity" and found.kind in ("meal", "supine")) else None


def _item(path: Path, row: DiaryRow, time: RowTime, what: Meaning, text: str) -> DiaryItem:
    end_s = time.end_s
    if end_s < time.start_s:
        end_s += DAY_S
        if time.end_dated or end_s - time.start_s > _LONGEST_OVERNIGHT_S[what.kind]:
            raise InputError(f"{path}, line {row.line}: it ends ({row.end}) before it starts ({row.start})")
    if what.ends and end_s > time.start_s:  # a span of being upright, or of a symptom that then passed
        what = replace(what, ends=False) if what.kind == "symptom" else _NOTE
    if what.kind == "symptom":
        text = symptom_name(text) or "symptom"
    entry = DiaryEntry(time.start_s, end_s if end_s > time.start_s else None, what.kind, text)
    return DiaryItem(row.line, entry, time.dated, what)


def _topic(item: DiaryItem) -> tuple[str, str]:
    """Several symptoms can be open at once, but only one entry of another kind."""
    return item.entry.kind, item.entry.text if item.entry.kind == "symptom" else ""


def _closes(end: DiaryItem, topic: tuple[str, str]) -> bool:
    kind, name = topic
    said = meaning(end.entry.text)
    is_general = bool(said and not said.names)  # `symptom over`
    return kind == end.entry.kind and (not name or is_general or same_subject(end.entry.text, name))


def _lies_on(waking: DiaryEntry, later: Sequence[DiaryItem]) -> bool:
    """Whether the patient next gets up, with no meal, activity or going to bed before that."""
    item = next((item for item in later if item.entry.kind in ("supine", "meal", "activity")), None)
    if item is None or item.entry.kind != "supine":
        return False
    return item.what.ends and item.entry.start_s - waking.start_s < _LONGEST_BACK_TO_SLEEP_S


def _unbegun(end: DiaryEntry, earlier: Sequence[DiaryItem]) -> str:
    """`upright` as the study starts, or `got up` just after a night that has its end, says nothing new."""
    if end.kind == "symptom":
        return f"({end.text[:40]}) ends a symptom that has no start, so it is kept as a note"
    last_s = max((item.last_s for item in earlier if item.entry.kind == "supine"), default=0.0)
    return "ends a time supine that has no start" * (end.kind == "supine" and end.start_s > last_s + HOUR_S)
