"""The worklist: the view from which studies are opened and started."""

import threading
from collections.abc import Sequence
from datetime import date
from pathlib import Path

from holterui.lab.worklist import QUEUES, WorkItem, by_urgency, worklist
from holterui.lab.worklist_entry import WorklistEntry
from holterui.model.clock import length_text
from holterui.model.errors import InputError
from holterui.model.wording import DISCLAIMER, capitalised, counted
from holterui.study.creation import Inputs
from holterui.study.criteria import criteria_from
from holterui.tui.analysing import analyse_and_show
from holterui.tui.glossary import view_terms
from holterui.tui.opening import show_study
from holterui.tui.screens.common.listing import ListKeys
from holterui.tui.shell import Shell
from holterui.tui.toolkit.actions import Action, action, actions_of
from holterui.tui.toolkit.canvas import WIDE_COLUMNS, Canvas, Piece, text_width, wrapped
from holterui.tui.toolkit.dialogs.form import Field, Form, path_field
from holterui.tui.toolkit.dialogs.help import Terms
from holterui.tui.toolkit.shell import Hint, View
from holterui.tui.toolkit.stepping import following
from holterui.tui.toolkit.theme import Ink
from holterui.tui.toolkit.widgets.table import Column, Table

# A folder that is listed within this never shows that it was being read.
_WAIT_S = 0.2
_TITLES = ("File", "Patient", "ID", "Referrer", "Date", "Length", "State", "Waited", "Critical", "Not used")
_LESSER_TITLES = ("Length", "ID", "Referrer")
_CUT_WEIGHTS = {"File": 2, "Patient": 2, "Critical": 1}
_STATE_INKS: dict[str, Ink] = {
    "new": "key",
    "in review": "accent",
    "ready": "heading",
    "sent back": "warning",
    "signed": "good",
    "unreadable": "warning",
    "not used": "warning",
}


def item_cells(item: WorkItem) -> dict[str, Piece]:
    """By the titles of the columns."""
    entry = item.entry or WorklistEntry("")
    days, unused = entry.days_waited(date.today()), 0 if item.is_unused else len(item.unused)
    return {
        "File": (item.name, "accent" if item.folder else "text"),
        "Patient": (entry.name, "heading"),
        "ID": (entry.id, "muted"),
        "Referrer": (entry.referrer, "text"),
        "Date": ((entry.start or "").rpartition("T")[0], "text"),
        "Length": ("" if entry.duration_s is None else length_text(entry.duration_s), "text"),
        "State": (entry.state, _STATE_INKS.get(entry.state, "muted")),
        "Waited": ("" if days is None else f"{days} d", "text"),
        "Critical": (", ".join(entry.critical), "critical"),
        "Not used": (counted(unused, "file") if unused else "", "warning"),
    }


def _row(item: WorkItem) -> list[Piece]:
    cells = item_cells(item)
    return [cells[title] for title in _TITLES]


def _columns(rows: list[list[Piece]], width: int) -> list[Column]:
    """Those with any text, as wide as it is. For room the lesser ones go, and then names are cut."""
    padding = int(width > WIDE_COLUMNS)
    widths = {
        title: max([len(title), *(text_width(row[at][0]) for row in rows)]) + padding
        for at, title in enumerate(_TITLES)
        if any(row[at][0] for row in rows)
    }

    def is_too_wide() -> bool:
        return sum(widths.values()) + len(widths) + 1 > width

    for title in _LESSER_TITLES:
        if is_too_wide():
            widths.pop(title, None)
    while is_too_wide():
        widths[max(widths, key=lambda title: widths[title] * _CUT_WEIGHTS.get(title, 0))] -= 1
    return [
        Column(title, widths.get(title), from_width=0 if title in widths else width + 1) for title in _TITLES
    ]


class WorklistView(ListKeys, View):
    def __init__(self, shell: Shell, folder: Path, queue: str = "all") -> None:
        self._shell, self._folder, self._queue = shell, folder, queue
        self._items: list[WorkItem] = []
        self._filter = ""
        self._is_listing = False
        # Set once the latest listing has its names. An earlier one sees that it is no longer wanted.
        self._wanted: threading.Event | None = None
        self._table = Table([])
        self._table.on_click = self.choose_row

    def appear(self) -> None:
        """Show the list at once, fill in its lines as their files are read, and then put them in order."""
        host, folder = self._shell.host, self._folder
        known = {item.name: item.entry for item in self._items}
        self._shell.show(self)
        self._shell.previous = None
        self._is_listing = True
        self._wanted = wanted = threading.Event()

        def read() -> None:
            try:
                items = worklist(folder)
            except InputError as error:
                items = []
                self._shell.say(str(error), "critical")
            for item in items:
                item.entry = item.entry or known.get(item.name)
            if self._wanted is wanted:
                self._list(items)
            wanted.set()
            for item in items:
                host.from_background()
                if self._wanted is wanted:
                    item.describe()
            host.from_background(lambda: self._list(items) if self._wanted is wanted else None)

        host.in_background(read)
        wanted.wait(_WAIT_S)

    def close(self) -> None:
        self._wanted = None

    def listed(self) -> tuple[Table, int]:
        return self._table, len(self._shown())

    def action_groups(self) -> dict[str, list[Action]]:
        return {"Worklist": actions_of(self)}

    def hints(self) -> Sequence[Hint]:
        moving = [("up down", "choose"), ("show", "open")]
        return [
            *moving,
            ("view", f"list {following(list(QUEUES), self._queue).replace('-', ' ')}"),
            ("insert", "new study"),
            ("filter", "filter"),
            ("left", "folder above"),
        ]

    def guide(self) -> str:
        return (
            "The recordings and studies in this folder: the unsigned first, and of those the critical ones "
            "and then the longest waiting. Opening a recording analyses it first, together with "
            "NAME_ph.csv and NAME_diary.csv where those lie beside it. Quitting a study returns here."
        )

    def terms(self) -> dict[str, Terms]:
        return view_terms("worklist")

    def draw(self, canvas: Canvas) -> None:
        shown = self._shown()
        told = self._details(self._chosen()) if shown else []
        lines = [(line, ink) for text, ink in told for line in wrapped(text, canvas.width - 2)]
        heading, _, table, detail = canvas.rows(1, 1, None, min(max(len(lines), 2) + 2, canvas.height // 2))
        heading.shade("bar")
        tally = counted(sum(not item.folder for item in shown), "item")
        queue = "" if self._queue == "all" else f" {self._queue.replace('-', ' ')}"
        end = heading.right(0, f" {tally}{queue}" + f" matching {self._filter}" * bool(self._filter) + " ")
        heading.part(width=end).pieces(1, 0, [("Worklist ", "heading"), (str(self._folder), "muted")])
        nothing = "No recording or study is here. To see a sample study, quit and run: holterui demo"
        nothing = f"No study is{queue}." if queue else nothing
        empty = "Reading the folder…" if self._is_listing else "Nothing matches." if self._filter else nothing
        rows = [_row(item) for item in shown]
        self._table.columns = _columns(rows, table.width)
        self._table.draw(table, len(rows), rows.__getitem__, empty=empty)
        detail = detail.part(1, 0, detail.width - 2)
        if shown:
            item = shown[self._table.index]
            area = detail.part(height=detail.height - 1).titled(item.name, self._facts(item))
            for y, line in enumerate(lines):
                area.text(0, y, *line)
        detail.right(detail.height - 1, DISCLAIMER, "muted")

    @action("show", "Open the study, the recording or the folder")
    def open(self) -> None:
        item = self._chosen()
        if item.folder:
            self._enter(item.folder)
        elif item.study:
            show_study(self._shell, item.opened(), self.appear)
        elif item.inputs:
            self._analyse(item.inputs)
        else:
            key = self._shell.keymap.shown("insert")
            raise InputError(f"{item.name} is no recording. To make a study with it, press {key}")

    @action("left", "To the folder above")
    def up_a_folder(self) -> None:
        self._enter(self._folder.parent)

    @action("view", "List the next state: ready, to review, sent back, signed, all")
    def next_queue(self) -> None:
        self._queue, self._table.index = following(list(QUEUES), self._queue), 0

    @action("filter", "Filter by file, patient, referrer, date, state or finding")
    def filter(self) -> None:
        def narrow(text: str) -> None:
            self._filter, self._table.index = text, 0

        field = Field(
            "Words", self._filter, note="Such as a name, 2026-03, signed or VT; empty lists everything"
        )
        self._shell.open(Form("Filter", [field], narrow))

    @action("insert", "Start a study from an ECG, a pH file and a diary")
    def new_study(self) -> None:
        chosen = self._chosen() if self._shown() else None
        known = chosen.inputs if chosen and chosen.inputs and not chosen.study else Inputs()
        files = [
            path_field(
                label, path.name if path else "", "Tab completes the name; empty for none", True, self._folder
            )
            for label, path in (("ECG", known.ecg), ("pH", known.ph), ("Diary", known.diary))
        ]
        start = Field("Start", note="Only where the files lack it, such as 2026-03-01 09:00")
        settings = Field("Settings", note="Only where a file needs one, such as input.date_order=dmy")
        self._shell.open(Form("New study", [*files, start, settings], self._start_study))

    def _start_study(
        self, ecg: Path | None, ph: Path | None, diary: Path | None, start: str, settings: str
    ) -> None:
        if not (ecg or ph):
            raise InputError("A study needs an ECG, a pH file or both")
        self._analyse(Inputs(ecg, ph, diary, start or None, criteria_from(None, settings.split())))

    def _analyse(self, inputs: Inputs) -> None:
        analyse_and_show(self._shell, inputs, leave=self.appear)

    def _list(self, items: list[WorkItem]) -> None:
        """The pointer stays on its line while that is listed, unless it is at the top."""
        name = self._chosen().name if self._table.index and self._shown() else None
        self._items, self._is_listing = by_urgency(items, date.today()), False
        names = [item.name for item in self._shown()]
        self._table.index = names.index(name) if name in names else self._table.index

    def _enter(self, folder: Path) -> None:
        self._folder, self._items, self._filter, self._table.index = folder, [], "", 0
        self.appear()

    def _shown(self) -> list[WorkItem]:
        return [item for item in self._items if item.matches(self._filter, QUEUES[self._queue])]

    def _chosen(self) -> WorkItem:
        shown = self._shown()
        if not shown:
            raise InputError("There is nothing to open")
        return shown[min(self._table.index, len(shown) - 1)]

    def _facts(self, item: WorkItem) -> str:
        """Those that the table may have had to cut or leave out."""
        cells = item_cells(item)
        return " · ".join(
            cells[title][0] for title in ("Patient", "ID", "Referrer", "Length") if cells[title][0]
        )

    def _details(self, item: WorkItem) -> list[Piece]:
        unused: list[Piece] = [(sentence, "warning") for sentence in item.unused]
        if item.entry and item.entry.hand_over:
            return [(capitalised(item.entry.hand_over), "warning"), self._detail(item), *unused]
        return unused if item.is_unused else [self._detail(item), *unused]

    def _detail(self, item: WorkItem) -> Piece:
        if item.entry and item.entry.problem:
            return item.entry.problem, "warning"
        if item.study:
            critical = (
                f"Critical: {', '.join(found)}. " if item.entry and (found := item.entry.critical) else ""
            )
            return f"{critical}Study: {item.study}", "text"
        if item.inputs:
            others = [
                path.name for path in (item.inputs.ph, item.inputs.diary) if path and path.name != item.name
            ]
            beside = f", with {' and '.join(others)}," * bool(others)
            return (
                f"Press {self._shell.keymap.shown('show')} to analyse it{beside} and open the study.",
                "text",
            )
        return "A folder.", "text"
