"""The files beside a recording that are not in its study."""

from collections.abc import Mapping

from holterui.study.edits.diary import ChangeDiary
from holterui.study.graph import Results
from holterui.study.stages.roots import edits, facts
from holterui.study.stages.timeline import ph_facts


def unused_warnings(results: Results, reasons: Mapping[str, str]) -> list[str]:
    """For each of these files, by name, that the study has not been given since."""
    ph, loaded = results[ph_facts], [edit.file for edit in results[edits] if isinstance(edit, ChangeDiary)]
    return [
        unused_text(name, reason)
        for name, reason in reasons.items()
        if name not in (results[facts].diary_file, *loaded) and not (ph and ph.is_from(name))
    ]


def unused_text(name: str, reason: str) -> str:
    return f"The file {name} was not used: {reason}"
