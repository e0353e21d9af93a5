"""Help, built from the actions that are on offer."""

from holterui.model.version import VERSION
from holterui.model.wording import DISCLAIMER
from holterui.tui.actions import Action, Keymap
from holterui.tui.canvas import Canvas, Piece, wrapped
from holterui.tui.dialogs.base import Dialog

_KEYS_WIDTH = 17
_COLUMN_WIDTH = 72
_SCROLL = {"up": -1, "k": -1, "down": 1, "j": 1}
_SCROLL |= {"pageup": -10, ",": -10, "pagedown": 10, ".": 10, "space": 10}


class Help(Dialog):
    hints = (("up down", "scroll"), ("space", "page"), ("esc", "close"))

    def __init__(self, guide: str, groups: dict[str, list[Action]], keymap: Keymap) -> None:
        super().__init__(f"Help · holterui {VERSION}")
        self._guide = f"{guide} {DISCLAIMER}"
        self._top = 0
        self._lines: list[list[Piece]] = []
        for title, group in groups.items():
            self._lines += [[], [(title, "heading")]] if group else []
            for each in (each for each in group if each.name):
                keys = keymap.all_shown(each.name)
                for number, line in enumerate(wrapped(each.title, _COLUMN_WIDTH - _KEYS_WIDTH)):
                    self._lines.append([(("" if number else keys).ljust(_KEYS_WIDTH), "key"), (line, "text")])
        del self._lines[0]

    def press(self, key: str) -> None:
        self._top = max(self._top + _SCROLL.get(key, 0), 0)
        self.is_done = key in ("?", "q", "enter", "backspace")

    def draw(self, canvas: Canvas) -> None:
        columns = max((canvas.width - 4) // _COLUMN_WIDTH, 1)
        width = min(columns * _COLUMN_WIDTH + 4, canvas.width - 4)
        guide = [*wrapped(self._guide, width), ""]
        per_column = -(-len(self._lines) // columns)
        inside = self.box(canvas, width, len(guide) + per_column)
        hidden = len(guide) + per_column - inside.height
        self._top = min(self._top, hidden)
        inside.paragraph(-self._top, self._guide)
        for number, line in enumerate(self._lines):
            column, row = divmod(number, per_column)
            inside.pieces(column * (_COLUMN_WIDTH + 2), len(guide) + row - self._top, line)
        if self._top < hidden:
            inside.right(inside.height - 1, " more below", "accent")
