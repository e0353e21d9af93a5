"""Typed answers, checked at the field. What was typed stays until it is accepted."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from holterui.model.errors import InputError
from holterui.tui.toolkit.canvas import Canvas, Piece, text_width, wrapped
from holterui.tui.toolkit.dialogs.base import SAVE_KEYS, Dialog
from holterui.tui.toolkit.widgets.text_field import Completer, TextField, complete_path, typed_path

_WIDTH = 74
FIELD_HINT, CLOSE_HINT = ("up down", "field"), ("esc", "close unsaved")
_RESUMED = "Not saved yet: this is what you typed before closing the form"


@dataclass(frozen=True)
class Field:
    label: str
    initial: str = ""
    parse: Callable[[str], Any] = str  # gets the text, stripped; raises InputError with the reason
    note: str = ""  # shown while the field has the keys
    complete: Completer | None = None


def path_field(
    label: str,
    initial: str = "",
    note: str = "Tab completes the name",
    optional: bool = False,
    folder: Path | None = None,
) -> Field:
    """Its value is a Path, or None where it is optional and left empty. Names count from `folder`."""
    within = folder or Path()

    def parse(text: str) -> Path | None:
        if not (text or optional):
            raise InputError("Type the name of a file")
        return typed_path(text, within) if text else None

    return Field(label, initial, parse, note, lambda typed: complete_path(typed, within))


def yes_or_no(text: str) -> bool:
    if text.lower() not in ("y", "yes", "n", "no"):
        raise InputError("Type yes or no")
    return text.lower().startswith("y")


class FieldError(InputError):
    """From `submit`: a refusal that belongs to one field, by its number from 0."""

    def __init__(self, field: int, reason: str) -> None:
        super().__init__(reason)
        self.field = field


class Form(Dialog):
    """A save key calls `submit` with every parsed value, as does Enter in the last field."""

    def __init__(
        self,
        title: str,
        fields: Sequence[Field],
        submit: Callable[..., None],
        intro: str | Sequence[Piece] = "",
        act: str = "done",
    ) -> None:
        """`act` is the hint of Enter in a form of one field."""
        super().__init__(title)
        self.hints = (("enter", act), CLOSE_HINT)
        if len(fields) > 1:
            self.hints = (
                (SAVE_KEYS[0], "save"),
                ("enter", "next, or save at the last"),
                FIELD_HINT,
                CLOSE_HINT,
            )
        self.fields, self.inputs = fields, [TextField(field.initial, field.complete) for field in fields]
        self.at = 0
        self.error = ""
        self._is_resumed = False
        self._submit = submit
        self._intro: Sequence[Piece] = [(intro, "text")] * bool(intro) if isinstance(intro, str) else intro

    @property
    def is_unsaved(self) -> bool:
        return True

    @property
    def is_changed(self) -> bool:
        return any(
            typed.value != field.initial for typed, field in zip(self.inputs, self.fields, strict=True)
        )

    def resume(self, draft: Dialog) -> None:
        if isinstance(draft, Form) and [f.initial for f in draft.fields] == [f.initial for f in self.fields]:
            self.inputs = [
                TextField(old.value, field.complete)
                for old, field in zip(draft.inputs, self.fields, strict=True)
            ]
            self._is_resumed = self.is_changed

    def paste(self, text: str) -> None:
        self.inputs[self.at].insert(text)

    def press(self, key: str) -> None:
        self.error, self._is_resumed = "", False
        try:
            if key in ("up", "shift+tab"):
                self._focus(max(self.at - 1, 0))
            elif key in SAVE_KEYS or (key == "enter" and self.at == len(self.fields) - 1):
                self._submit(*(self._value(number) for number in range(len(self.fields))))
                self.is_done = True
            elif not self.inputs[self.at].press(key) and key in ("enter", "tab", "down"):
                self._value(self.at)
                self._focus(min(self.at + 1, len(self.fields) - 1))
        except InputError as error:
            self.error = str(error)
            self.at = error.field if isinstance(error, FieldError) else self.at

    def draw(self, canvas: Canvas) -> None:
        width = min(_WIDTH, canvas.width - 4)
        lines = [(line, ink) for text, ink in self._intro for line in wrapped(text, width)]
        intro = len(lines) + bool(lines)
        remark, ink = self._remark()
        inside = self.box(canvas, width, intro + len(self.fields) + max(len(wrapped(remark, width)), 2), True)
        for y, line in enumerate(lines):
            inside.text(0, y, *line)
        indent = max(text_width(field.label) for field in self.fields) + 2
        for number, (field, typed) in enumerate(zip(self.fields, self.inputs, strict=True)):
            inside.text(0, intro + number, field.label, "key" if number == self.at else "muted")
            typed.draw(inside.part(indent, intro + number, height=1), number == self.at)
        inside.part(y=intro, height=len(self.fields)).on_click(lambda _, number: self._focus(number))
        inside.paragraph(intro + len(self.fields), remark, ink)

    def _remark(self) -> Piece:
        if self.error:
            return self.error, "critical"
        return (_RESUMED, "warning") if self._is_resumed else (self.fields[self.at].note, "muted")

    def _focus(self, number: int) -> None:
        self.at = number
        self.inputs[number].select_all()

    def _value(self, number: int) -> Any:
        try:
            return self.fields[number].parse(self.inputs[number].value.strip())
        except InputError as error:
            raise FieldError(number, str(error)) from None
