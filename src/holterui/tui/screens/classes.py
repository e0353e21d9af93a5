"""The Classes screen."""

import numpy as np

from holterui.ecg.labelling.criteria import CLASS_LEVELS
from holterui.model.arrays import Ints
from holterui.model.ecg.labels import Label
from holterui.model.errors import InputError
from holterui.model.wording import counted
from holterui.study.editing import ecg_editing
from holterui.study.edits.beats import ConfirmBeats, Regroup
from holterui.study.stages.labelling.beats import beats
from holterui.study.stages.labelling.classes import (
    UNSORTED,
    class_confidence,
    class_level,
    classes,
    member_waveforms_mv,
    spread,
)
from holterui.study.stages.signal.measurements import beat_windows
from holterui.tui.review import Review
from holterui.tui.screens.common.labelling import LABEL_HINT, LabellingScreen
from holterui.tui.themes import LABEL_INKS
from holterui.tui.toolkit.actions import action
from holterui.tui.toolkit.canvas import Canvas
from holterui.tui.toolkit.shell import Hint
from holterui.tui.toolkit.stepping import following
from holterui.tui.widgets.beats.gallery import Gallery
from holterui.tui.widgets.beats.members import ORDERS, MemberList
from holterui.tui.widgets.beats.templates import draw_superimposed
from holterui.tui.widgets.strip import analysed_leads_first, draw_context

_SUPERIMPOSED_BEATS = 60
_NOTED_COLUMNS = 40
_CLASS_HINTS: tuple[Hint, ...] = (
    ("left right up down", "choose"),
    LABEL_HINT,
    ("accept", "accept"),
    ("pane", "members"),
    ("mark", "mark"),
    ("mark_many", "mark main class"),
    ("merge", "merge"),
    ("split", "split"),
    ("zoom_in zoom_out", "finer, coarser"),
)
_MEMBER_HINTS: tuple[Hint, ...] = (
    ("up down", "member"),
    LABEL_HINT,
    ("order", "order"),
    ("mark_many", "mark to here"),
    ("pane", "classes"),
    ("mark", "mark"),
    ("accept", "accept"),
    ("split", "split"),
    ("show", "ECG"),
)


class ClassesScreen(LabellingScreen):
    """Each card is a class of beats of one shape and label. In the gallery, label keys act on the class, or
    on the marked classes; among the members, on the member, or on the marked ones. A card keeps its place
    until you leave.
    """

    needs = (beat_windows, class_confidence)

    def __init__(self, review: Review) -> None:
        super().__init__(review)
        self._gallery = Gallery(review, self._click_card)
        self._list = MemberList(review)
        self._list.table.on_click = self._click_member
        self._ids: list[int] = []
        self._level = review[class_level]
        self._at = 0
        self._in_members = False
        self._marked_classes: set[int] = set()

    @property
    def hints(self) -> tuple[Hint, ...]:
        return _MEMBER_HINTS if self._in_members else _CLASS_HINTS

    def arrive(self) -> None:
        """Onto the class of the beat at the cursor, or onto the commonest."""
        grouped, at = self.review[classes], self.review[beats].nearest(self.review.cursor_s)
        self._ids, self._level = grouped.in_order.tolist(), self.review[class_level]
        self._marked_classes = set()
        if at is not None and self.review.cursor_s:
            self._choose_class(self._ids.index(grouped.id[at]), at)
        elif self._ids:
            self._choose_class(0)

    def draw(self, canvas: Canvas) -> None:
        self._follow_edits()
        if not self._ids:
            canvas.notice("No beat was found.", "The Noise screen shows whether the leads were usable.")
            return
        roomy = canvas.is_wide
        top, strip = canvas.rows(None, max(canvas.height * 3 // 10, 7), gap=int(roomy))
        if roomy:
            gallery, side = top.columns(None, max(canvas.width * 3 // 10, 40))
            overlay, members = side.rows(None, max(side.height // 3, 5))
        else:
            gallery, overlay = top.columns(None, 27, gap=1)
            members = gallery
        if roomy or not self._in_members:
            marked = f", {len(self._marked_classes)} marked" * bool(self._marked_classes)
            note = f"{len(self._ids)} in all{marked} · level {self._level}"
            notes = [f"{note} (0 is the finest, {CLASS_LEVELS - 1} the coarsest)", note]
            area = gallery.titled("Classes", notes, not self._in_members)
            self._gallery.draw(area, self._ids, self._at, self._marked_classes, not self._in_members)
        if roomy or self._in_members:
            self._list.draw(members, self._members(), self._in_members)
        self._draw_overlay(overlay)
        time_s = float(self.review[beats].time_s[self._member()])
        draw_context(strip, self.review, time_s, leads=analysed_leads_first(self.review, time_s))

    def chosen_beats(self) -> Ints:
        members = self._members()
        if not self._in_members:
            ids = self._marked_classes or {self._class_id()}
            parts = [self._gallery.members(class_id) for class_id in ids]
            # A stable sort merges parts that are in order already.
            return np.sort(np.concatenate(parts), kind="stable") if len(parts) > 1 else parts[0]
        marked = members[np.isin(self.review[beats].sample[members], list(self._list.marked_samples))]
        return np.sort(marked) if len(marked) else np.array([self._member()])

    @property
    def labels_classes(self) -> bool:
        return True

    def after_labelling(self) -> None:
        self._marked_classes, self._list.marked_samples = set(), set()

    @action("left", "Previous class")
    def previous_class(self) -> None:
        self._choose_class(self._at - 1)

    @action("right", "Next class")
    def next_class(self) -> None:
        self._choose_class(self._at + 1)

    @action("up", "Class above, or previous member")
    def up(self) -> None:
        self._move(-1, -self._gallery.across)

    @action("down", "Class below, or next member")
    def down(self) -> None:
        self._move(1, self._gallery.across)

    @action("page_back", "A page up")
    def page_back(self) -> None:
        self._move(-self._list.table.page_rows, -self._gallery.across * self._gallery.down)

    @action("page_on", "A page down")
    def page_on(self) -> None:
        self._move(self._list.table.page_rows, self._gallery.across * self._gallery.down)

    @action("first", "To the first")
    def to_first(self) -> None:
        self._move(-len(self._members()), -len(self._ids))

    @action("last", "To the last")
    def to_last(self) -> None:
        self._move(len(self._members()), len(self._ids))

    @action("next_v", "To the V classes")
    def to_v(self) -> None:
        self._to_type(Label.V)

    @action("next_s", "To the S classes")
    def to_s(self) -> None:
        self._to_type(Label.S)

    @action("pane", "Switch between the gallery and the members")
    def switch_pane(self) -> None:
        self._in_members = not self._in_members

    @action("order", "Order members by time, oddness or prematurity")
    def next_order(self) -> None:
        self._list.order = following(ORDERS, self._list.order)
        self._choose_member(0)

    @action("mark", "Mark or unmark the class or member")
    def mark(self) -> None:
        if self._in_members:
            self._list.marked_samples ^= {int(self.review[beats].sample[self._member()])}
            self._choose_member(self._list.table.index + 1)
        else:
            self._marked_classes ^= {self._class_id()}
        self._say_what_is_marked()

    @action("mark_many", "Mark the whole main class, or every member down to this one")
    def mark_many(self) -> None:
        if self._in_members:
            above = set(self.review[beats].sample[self._members()[: self._list.table.index + 1]].tolist())
            self._list.marked_samples = set() if above == self._list.marked_samples else above
        else:
            grouped, chosen = self.review[classes], self._class_id()
            alike = (grouped.main == grouped.main[chosen]) & (grouped.code == grouped.code[chosen])
            family = set(np.flatnonzero(alike & (grouped.count > 0)).tolist())
            self._marked_classes = set() if family == self._marked_classes else family
        self._say_what_is_marked()

    @action("accept", "Accept the labels, and go on")
    def accept(self) -> None:
        chosen = self.chosen_beats()
        self.review.apply(
            ConfirmBeats(self.review[beats].sample[chosen], self.review[classes].holding(chosen))
        )
        self.after_labelling()
        self._move(1, 1)

    @action("merge", "Merge the marked classes, under the label of the largest")
    def merge(self) -> None:
        grouped, ids = self.review[classes], self._marked_classes | {self._class_id()}
        if len(ids) < 2:
            raise InputError(
                f"First mark the classes to merge, with {self.review.shell.keymap.shown('mark')}"
            )
        label = Label(grouped.code[max(ids, key=lambda class_id: grouped.count[class_id])])
        self._regroup(np.flatnonzero(np.isin(grouped.id, list(ids))), label)

    @action("split", "Split the marked members off as a class of their own")
    def split(self) -> None:
        if not (self._in_members and self._list.marked_samples):
            keys = self.review.shell.keymap.shown
            raise InputError(f"First go to the members with {keys('pane')} and mark some with {keys('mark')}")
        self._regroup(self.chosen_beats(), Label(self.review[classes].code[self._class_id()]))

    @action("zoom_in", "Finer classes")
    def finer(self) -> None:
        self._change_level(-1)

    @action("zoom_out", "Coarser classes")
    def coarser(self) -> None:
        self._change_level(1)

    def _say_what_is_marked(self) -> None:
        if self._in_members:
            self.review.say_marked(len(self._list.marked_samples), "beat")
        else:
            self.review.say_marked(len(self._marked_classes), "class", "classes")

    def _class_id(self) -> int:
        self._follow_edits()
        if not self._ids:
            raise InputError("There is no class")
        return self._ids[self._at]

    def _follow_edits(self) -> None:
        """Drop the classes that have gone, and put new ones after the chosen one."""
        if self._level != self.review[class_level]:
            self.arrive()
        present = set(np.flatnonzero(self.review[classes].count).tolist())
        if present != set(self._ids):
            before = [class_id for class_id in self._ids[: self._at + 1] if class_id in present]
            after = [class_id for class_id in self._ids[self._at + 1 :] if class_id in present]
            stays = bool(self._ids) and self._ids[self._at] in present
            self._ids = [*before, *sorted(present - set(self._ids)), *after]
            self._at = max(min(len(before) - stays, len(self._ids) - 1), 0)
            self._marked_classes &= present

    def _members(self) -> Ints:
        return self._list.in_order(self._gallery.members(self._class_id()))

    def _member(self) -> int:
        members = self._members()
        return int(members[min(self._list.table.index, len(members) - 1)])

    def _choose_class(self, at: int, beat: int | None = None) -> None:
        self._follow_edits()
        self._at, self._list.marked_samples = max(min(at, len(self._ids) - 1), 0), set()
        self._choose_member(0 if beat is None else int(np.argmax(self._members() == beat)))

    def _click_card(self, at: int) -> None:
        self._in_members = False
        self._choose_class(at)

    def _click_member(self, index: int) -> None:
        self._in_members = True
        self._choose_member(index)

    def _choose_member(self, index: int) -> None:
        self._list.table.move(index - self._list.table.index, len(self._members()))
        self.review.move_to(self.review[beats].time_s[self._member()])

    def _move(self, members: int, cards: int) -> None:
        if self._in_members:
            self._choose_member(self._list.table.index + members)
        else:
            self._choose_class(self._at + cards)

    def _to_type(self, label: Label) -> None:
        self._follow_edits()
        places = np.flatnonzero(self.review[classes].code[self._ids] == label)
        if not len(places):
            raise InputError(f"There is no {label.sign} class")
        self._choose_class(int(places[0]))

    def _regroup(self, chosen: Ints, label: Label) -> None:
        named = self.review[classes].holding(chosen)
        self.review.apply(Regroup(self.review[beats].sample[chosen], label.text, named))
        self.after_labelling()
        self._follow_edits()
        self._choose_class(self._ids.index(self.review[classes].id[chosen[0]]))

    def _change_level(self, step: int) -> None:
        level = self.review[class_level] + step
        if not 0 <= level < CLASS_LEVELS:
            raise InputError(f"The classes are at their {'finest' if step < 0 else 'coarsest'}")
        edit = ecg_editing.set_criteria(self.review.results, {"beats.class_level": level})
        count = np.count_nonzero(self.review.session.preview(edit)[classes].count)
        self.review.apply(edit, f"{counted(len(self._ids), 'class', 'classes')} → {count}")

    def _draw_overlay(self, canvas: Canvas) -> None:
        review, class_id = self.review, self._class_id()
        rows, windows = review[beats].row, review[beat_windows]
        members = self._gallery.members(class_id)
        waveforms = member_waveforms_mv(windows, rows[spread(members, _SUPERIMPOSED_BEATS)])
        main, note = review[classes].main[class_id], f"{len(waveforms)} overlaid"
        if canvas.width >= _NOTED_COLUMNS:
            note += " · unsorted" if main == UNSORTED else f" · main class {main + 1}"
        area = canvas.titled(review[classes].name(class_id), note)
        if len(waveforms):
            chosen = member_waveforms_mv(windows, rows[[self._member()]])
            ink = LABEL_INKS[review[classes].code[class_id]]
            draw_superimposed(area, review, waveforms, chosen, ink, review.shown_leads)
