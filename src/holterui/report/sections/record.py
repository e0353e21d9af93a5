"""What the results rest on: the diary, the criteria and corrections, and the review."""

from collections import Counter
from collections.abc import Iterator
from itertools import count

from holterui.model.wording import counted
from holterui.report.document import Block, Details, Heading, Paragraph
from holterui.report.history import minute_text, steps
from holterui.report.sections.common import MOST_ROWS, cut_short, note, table, without_empty_columns
from holterui.study.criteria import Criteria, value_text
from holterui.study.findings.diary import DIARY_HEADINGS, diary_cells
from holterui.study.graph import Results
from holterui.study.journal import Journal
from holterui.study.stages.beats import beats
from holterui.study.stages.recorder import correction_note
from holterui.study.stages.review import review_queue
from holterui.study.stages.roots import criteria, has_ecg
from holterui.study.stages.timeline import clock, diary, has_ph

_MOST_DIARY_ROWS = 300


def diary_blocks(results: Results) -> Iterator[Block]:
    entries, numbers = results[diary], count(1)
    rows = [
        (*diary_cells(results, entry), str(next(numbers)) if entry.kind == "symptom" else "")
        for entry in entries[:_MOST_DIARY_ROWS]
    ]
    yield without_empty_columns(table([*DIARY_HEADINGS, "Symptom no."], rows))
    yield from cut_short("first entries", len(rows), len(entries))


def criteria_blocks(results: Results) -> Iterator[Block]:
    rules, defaults = results[criteria], Criteria().values()
    if results[has_ecg]:
        yield Paragraph(f"Recorder corrections: {results[correction_note] or 'none'}.")
    if changed := rules.differences(Criteria()):
        meanings = rules.meanings()
        yield Heading("Changed from the defaults")
        yield table(
            ["Criterion", "Value", "Default", "Meaning"],
            ((key, value_text(v), value_text(defaults[key]), meanings[key]) for key, v in changed.items()),
        )
    else:
        yield Paragraph("Every criterion has its default value.")
    tables: dict[str, list[str]] = {}
    for key, value in rules.values().items():
        name, _, short = key.partition(".")
        if results[has_ph if name == "ph" else has_ecg] or name == "correlate":
            tables.setdefault(name, []).append(f"{short}={value_text(value)}".replace(", ", ","))
    yield Heading("All criteria in force")
    yield table(["Table", "Values"], ((name, ", ".join(values)) for name, values in tables.items()))


def edit_blocks(results: Results, journal: Journal) -> Iterator[Block]:
    history = steps(journal)
    by_user = Counter(step.entry.user for step in history if step.entry.act == "edit" and not step.is_void)
    made = [("Edits in force", f"{len(journal.edits):,}"), ("Undone", f"{sum(s.is_void for s in history):,}")]
    made += [("Made by", ", ".join(f"{user} ({n:,})" for user, n in by_user.most_common()))] * bool(by_user)
    state = []
    if results[has_ecg]:
        state = [
            ("Labelled by the reviewer", counted(int(results[beats].edited.sum()), "beat")),
            ("Left in the review queue", counted(len(results[review_queue]), "item")),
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
