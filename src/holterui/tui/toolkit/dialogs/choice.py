"""Picking one action from a list: the command palette, and menus."""

from collections.abc import Sequence

from holterui.tui.toolkit.actions import Action, Keymap
from holterui.tui.toolkit.canvas import Canvas
from holterui.tui.toolkit.dialogs.base import Dialog
from holterui.tui.toolkit.widgets.table import Cell, Column, Table
from holterui.tui.toolkit.widgets.text_field import TextField

_WIDTH = 72
_MOST_ROWS = 16
_HINTS = (("up down", "move"), ("enter", "choose"), ("esc", "close"))


class Choice(Dialog):
    """A searchable list narrows as one types; in a menu, a digit or one of `picks` picks at once."""

    def __init__(
        self, title: str, offered: Sequence[Action], keymap: Keymap, searchable: bool = False, picks: str = ""
    ) -> None:
        super().__init__(title)
        self._picks = list(picks or map(str, range(1, len(offered) + 1)))
        pick = ("a line's key", "picks it") if picks else (f"1-{len(offered)}", "pick")
        self.hints = (("type", "to find") if searchable else pick, *_HINTS)
        self._offered, self._keymap = offered, keymap
        self._search = TextField() if searchable else None
        self._table = Table([Column(""), Column("", 18 if searchable else 0, right=True)], header=False)
        self._table.on_click = self._pick
        self._matches = list(offered)

    def press(self, key: str) -> None:
        steps = {"up": -1, "down": 1, "tab": 1} | ({} if self._search else {"k": -1, "j": 1})
        if key in steps and key not in self._picks:
            self._table.move(steps[key], len(self._matches))
        elif key == "enter":
            self.is_done = bool(self._matches)
        elif self._search:
            self._search.press(key)
            self._matches, self._table.index = self._matching(self._search.value), 0
        elif key in self._picks:
            self._pick(self._picks.index(key))

    def after_closing(self) -> None:
        self._matches[self._table.index].run()

    def draw(self, canvas: Canvas) -> None:
        inside = self.box(
            canvas, _WIDTH, min(len(self._offered), _MOST_ROWS) + 2 if self._search else len(self._offered)
        )
        if self._search:
            self._search.draw(inside.row(0), focused=True)
            inside = inside.part(y=2)
        self._table.draw(inside, len(self._matches), self._row, empty="Nothing matches.")

    def _pick(self, index: int) -> None:
        self._table.index, self.is_done = index, True

    def _row(self, index: int) -> list[Cell]:
        each = self._matches[index]
        title = each.title if self._search else f"{self._picks[index]}  {each.title}"
        return [title, (self._keymap.all_shown(each.name), "key")]

    def _matching(self, text: str) -> list[Action]:
        words = text.lower().split()
        found = [each for each in self._offered if all(word in each.title.lower() for word in words)]
        return sorted(found, key=lambda each: not each.title.lower().startswith(text.lower()))
