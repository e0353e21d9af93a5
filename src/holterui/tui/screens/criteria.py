"""The Criteria screen."""

from pathlib import Path
from typing import Any

from holterui.model.errors import InputError
from holterui.model.version import VERSION
from holterui.model.wording import counted
from holterui.study import editing
from holterui.study.criteria import Criteria, criteria_from, parse_value, value_text
from holterui.study.edits.analysis import Reanalyse
from holterui.study.stages.roots import criteria, has_ecg
from holterui.tui.actions import action
from holterui.tui.canvas import Canvas
from holterui.tui.dialogs.form import Field, Form, path_field
from holterui.tui.review import Review
from holterui.tui.screens.listing import ListScreen
from holterui.tui.widgets.table import Cell, Column, Table


class CriteriaScreen(ListScreen):
    """Every rule and limit of the analysis; * marks one that differs from its default. A change is an edit
    like any other: the results follow at once, the report prints it, and it can be undone.
    """

    hints = (
        ("up down", "choose"),
        ("change", "change"),
        ("delete", "default"),
        ("filter", "find"),
        ("add_file", "load"),
    )

    def __init__(self, review: Review) -> None:
        super().__init__(review)
        columns = [
            Column("", 1),
            Column("Criterion", 30),
            Column("Value", 18),
            Column("Default", 12, from_width=110),
        ]
        self._table = Table([*columns, Column("Meaning")])
        self._defaults, self._meanings = Criteria().values(), Criteria().meanings()
        self._keys = list(self._defaults)

    def lacks(self) -> tuple[str, ...]:
        return ()

    def listed(self) -> tuple[Table, int]:
        return self._table, len(self._keys)

    def draw(self, canvas: Canvas) -> None:
        values = self.review[criteria].values()

        def row(index: int) -> list[Cell]:
            key = self._keys[index]
            differs = values[key] != self._defaults[key]
            return [
                ("*" * differs, "warning"),
                (key, "accent"),
                (value_text(values[key]), "warning" if differs else "text"),
                (value_text(self._defaults[key]), "muted"),
                self._meanings[key],
            ]

        changed = sum(values[key] != default for key, default in self._defaults.items())
        table, detail = canvas.titled("Criteria", f"{changed} changed from the defaults").rows(None, 3)
        self._table.draw(table, len(self._keys), row)
        detail.titled(self._key, f"default {value_text(self._defaults[self._key])}").paragraph(
            0, self._meanings[self._key]
        )

    @action("change", "Change the value")
    def change(self) -> None:
        self.review.session.check_editable()
        key = self._key
        field = Field(
            "Value", value_text(self.review[criteria].values()[key]), parse_value, self._meanings[key]
        )
        self.review.shell.open(Form(key, [field], lambda value: self._set({key: value})))

    @action("show", "Change the value")
    def open(self) -> None:
        self.change()

    @action("delete", "Put the default back")
    def reset(self) -> None:
        self._set({self._key: self._defaults[self._key]})

    @action("filter", "List only the criteria that mention a word")
    def find(self) -> None:
        def narrow(word: str) -> None:
            keys = [key for key, text in self._meanings.items() if word.lower() in f"{key} {text}".lower()]
            if not keys:
                raise InputError(f"No criterion mentions {word}")
            self._keys, self._table.index = keys, 0

        self.review.shell.open(Form("Find", [Field("Word", note="Leave it empty to list them all")], narrow))

    @action("add_file", "Load criteria from a TOML file")
    def load(self) -> None:
        def read(path: Path) -> None:
            self._set(criteria_from(path, base=self.review[criteria]).values())

        self.review.shell.open(Form("Load criteria", [path_field("File")], read))

    @action("reanalyse", "Analyse the signal again with this release, keeping every edit")
    def reanalyse(self) -> None:
        if not self.review[has_ecg]:
            raise InputError("This study has no ECG")
        self.review.apply(Reanalyse(VERSION))

    @property
    def _key(self) -> str:
        return self._keys[self._table.index]

    def _set(self, values: dict[str, Any]) -> None:
        edit = editing.set_criteria(self.review.results, values)
        if not edit.changes:
            self.review.shell.say("Nothing changed", "muted")
            return
        self.review.apply(
            edit, f"{counted(len(edit.changes), 'criterion', 'criteria')} set" if len(values) > 1 else None
        )
