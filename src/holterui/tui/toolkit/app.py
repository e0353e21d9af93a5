"""The Textual application: it carries keys to the shell, and the shell's picture to the terminal."""

import asyncio
import os
import signal
import threading
import time
from contextlib import suppress
from typing import ClassVar

from textual import events
from textual.binding import BindingType

from holterui.tui.toolkit.driver import Answered, Clicked, SshDriver
from holterui.tui.toolkit.painter import Painter
from holterui.tui.toolkit.pixels.asking import Enquiry
from holterui.tui.toolkit.shell import BaseShell
from holterui.tui.toolkit.terminal import window_px
from holterui.tui.toolkit.textual_internals import SelfPaintingApp

_RETRY_S = 0.01
_LONGEST_UNPAINTED_S = 0.25
# After a hang-up, how long a tidy exit may take before the process just ends. Every edit is on disk.
_GRACE_S = 3.0


class Console(SelfPaintingApp, inherit_bindings=False):
    ENABLE_COMMAND_PALETTE = False
    BINDINGS: ClassVar[list[BindingType]] = []
    TITLE = "holterui"

    def __init__(self, shell: BaseShell, painter: Painter, enquiry: Enquiry) -> None:
        super().__init__(SshDriver, ansi_color=True)
        self.shell, self._painter, self._enquiry = shell, painter, enquiry
        self._has_been_sized = False
        self._paint_is_due, self._due_since_s = False, 0.0

    def run_until_quit_or_hang_up(self) -> None:
        # Before Textual starts: a KeyboardInterrupt inside it would leave its tasks half done.
        for number in (signal.SIGHUP, signal.SIGTERM, signal.SIGINT):
            signal.signal(number, lambda *_: self._hang_up())
        self.run(mouse=False)  # the terminal is set up for it already

    def on_mount(self) -> None:
        self.shell.host.wake = lambda: self.call_later(self._wake)
        self._wake()

    def on_unmount(self) -> None:
        self.shell.close()

    async def on_event(self, event: events.Event) -> None:
        # Keys go straight to the shell, in order, whatever Textual has in focus.
        if isinstance(event, events.Key):
            if event.key == "ctrl+l":
                self._painter.forget()
            self.shell.press(event.character if event.is_printable and event.key != "space" else event.key)
        elif isinstance(event, events.Paste):
            self.shell.paste(event.text)
        elif isinstance(event, Clicked):
            self.shell.click(event.click.x, event.click.y)
        elif not await self._follow_terminal(event):
            return
        self._repaint()
        if time.monotonic() - self._due_since_s > _LONGEST_UNPAINTED_S and not self._link_is_behind:
            self._draw()
        # A queue of keys would otherwise keep output and signals waiting until its end.
        await asyncio.sleep(0)

    def fail(self, error: Exception | None) -> None:
        self.shell.host.leave(error)

    async def _follow_terminal(self, event: events.Event) -> bool:
        """Returns whether to paint."""
        if isinstance(event, Answered):
            self._enquiry.take_answer(event.text)
        else:
            await super().on_event(event)
        if isinstance(event, events.Resize):
            # Textual always begins with one. Any other may have moved or lost what was shown.
            if self._has_been_sized or event.size != self.shell.size:
                self._painter.forget()
                self.send_frame(self._enquiry.resized(event.size, window_px()))
            self.shell.size, self._has_been_sized = event.size, True
        elif isinstance(event, events.AppFocus):
            # A window that was covered may have lost some of its pictures.
            self._painter.forget_sixels()
        elif self._enquiry.graphics == self.shell.graphics:
            return False
        self.shell.graphics = self._enquiry.graphics
        return True

    def _wake(self) -> None:
        self.shell.host.run_due()
        if self.shell.host.has_left:
            self.exit()
        else:
            self._repaint()

    def _repaint(self) -> None:
        """Behind the keys that are waiting, so that a held key is drawn once, where it has got to."""
        if not self._paint_is_due:
            self._paint_is_due, self._due_since_s = True, time.monotonic()
            self.call_later(self._paint)

    @property
    def _link_is_behind(self) -> bool:
        driver = self.terminal_driver
        return self._enquiry.is_behind or (isinstance(driver, SshDriver) and driver.is_behind)

    def _paint(self) -> None:
        if self._link_is_behind:
            self.set_timer(_RETRY_S, self._paint)
        else:
            self._paint_is_due = False
            self._draw()

    def _draw(self) -> None:
        # Straight to the driver: Textual's compositor would take as long again as the drawing.
        if changes := self._painter.paint(self.shell.picture(), self.shell.theme):
            self.send_frame(changes + self._enquiry.sent(len(changes.encode(errors="replace"))))
        self.shell.host.painted()
        self._due_since_s = time.monotonic()

    def _hang_up(self) -> None:
        deadline = threading.Timer(_GRACE_S, os._exit, [1])
        deadline.daemon = True
        deadline.start()
        self.shell.host.has_left = True
        with suppress(RuntimeError):  # the loop has not begun, or has ended
            loop = asyncio.get_running_loop()
            loop.call_soon_threadsafe(self.shell.close)
            loop.call_soon_threadsafe(self.exit)
