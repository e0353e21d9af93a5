"""What the results rest on: the diary, the criteria and corrections, and the review."""

from collections import Counter
from collections.abc import Iterator
from itertools import count, groupby
from operator import itemgetter

from holterui.model.wording import counted
from holterui.report.document import Block, Details, Heading, Paragraph
from holterui.report.history import minute_text, steps
from holterui.report.sections.common import MOST_ROWS, cut_short, note, table, without_empty_columns
from holterui.study.criteria import Criteria, value_text
from holterui.study.findings.diary import DIARY_HEADINGS, diary_cells
from holterui.study.findings.review import unchecked_text
from holterui.study.graph import Results
from holterui.study.stages.labelling.beats import beats
from holterui.study.stages.review import review_queue
from holterui.study.stages.roots import criteria, has_ecg
from holterui.study.stages.signal.recorder import correction_note
from holterui.study.stages.timeline import clock, diary, has_ph
from holterui.study.storage.journal import Journal

_MOST_DIARY_ROWS = 300
_UNITS = {"s": " s", "ms": " ms", "bpm": "/min", "pct": "%", "mv": " mV", "hz": " Hz"}


def diary_blocks(results: Results) -> Iterator[Block]:
    entries, numbers = results[diary], count(1)
    rows = [
        (*diary_cells(results, entry), str(next(numbers)) if entry.kind == "symptom" else "")
        for entry in entries[:_MOST_DIARY_ROWS]
    ]
    yield without_empty_columns(table([*DIARY_HEADINGS, "Symptom no."], rows))
    yield from cut_short("earliest entries", len(rows), len(entries))


def changed_criteria_text(results: Results) -> str:
    """Empty where all are the defaults."""
    rules = results[criteria]
    values = {key: value_text(rules.values()[key]) for key in rules.differences(Criteria())}
    changes = "; ".join(f"{key} {text}{_unit(key, text)}" for key, text in values.items())
    return changes and f"Criteria that differ from the defaults: {changes}."


def criteria_blocks(results: Results) -> Iterator[Block]:
    rules, defaults, meanings = results[criteria], Criteria().values(), Criteria().meanings()
    changed = rules.differences(Criteria())
    values = {
        key: value_text(value)
        for key, value in rules.values().items()
        if key in changed
        or key.startswith("correlate.")
        or results[has_ph if key.startswith("ph.") else has_ecg]
    }
    corrections = f"Recorder corrections: {results[correction_note] or 'none'}. " if results[has_ecg] else ""
    differing = (
        counted(len(changed), "criterion differs", "criteria differ") if changed else "No criterion differs"
    )
    yield Paragraph(f"{corrections}{differing} from the defaults.")
    explained = [key for key in dict.fromkeys([*changed, *rules.definitions()]) if key in values]
    rows = (
        (
            meanings[key],
            values[key] + _unit(key, values[key]),
            value_text(defaults[key]) * (key in changed),
            key,
        )
        for key in explained
    )
    yield without_empty_columns(table(["Definition", "Value", "Changed from", "Criterion"], rows))
    others = [
        (*key.split("."), text.replace(", ", ","))
        for key, text in values.items()
        if key not in explained and text not in ("{}", "[]")
    ]
    lines = (
        f"[{table_name}] " + ", ".join(f"{name}={text}" for _, name, text in of_table)
        for table_name, of_table in groupby(others, itemgetter(0))
    )
    yield Heading("The other criteria")
    yield note("\n".join(lines))


def _unit(key: str, text: str) -> str:
    """A key ends in its unit."""
    return _UNITS.get(key.rpartition("_")[2], "") * text[-1:].isdigit()


def edit_blocks(results: Results, journal: Journal) -> Iterator[Block]:
    history = steps(journal)
    by_user = Counter(step.entry.user for step in history if step.entry.act == "edit" and not step.is_void)
    made = [("Edits in force", f"{len(journal.edits):,}"), ("Undone", f"{sum(s.is_void for s in history):,}")]
    if by_user:
        made.append(("Made by", ", ".join(f"{user} ({n:,})" for user, n in by_user.most_common())))
    state = []
    if results[has_ecg]:
        state = [
            ("Labelled by the reviewer", counted(int(results[beats].edited.sum()), "beat")),
            ("Left in the review queue", counted(len(results[review_queue]), "item")),
            ("Not checked one by one", unchecked_text(results) or "no critical event or episode"),
        ]
    yield Details((tuple(made), tuple(state)))
    standing = [s for s in history if s.entry.act not in ("undo", "redo") and not s.is_void]
    # Signatures and amendments are never left out.
    listed = [s for at, s in enumerate(standing) if at >= len(standing) - MOST_ROWS or not s.edit]
    if listed:
        rows = ((minute_text(s.entry.at), s.entry.user, s.text(results[clock])) for s in listed)
        yield table(["When", "User", "What"], rows)
    if len(listed) < len(standing):
        yield note(
            f"{counted(len(standing) - len(listed), 'earlier edit')} not listed; the study keeps them all."
        )
