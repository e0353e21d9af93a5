"""Textual's terminal driver, made to survive what SSH does to it."""

import os
import signal
import time
from typing import Any

from textual import events

from holterui.tui.toolkit.key_stream import ESCAPE, NOT_AN_ESCAPE, Click, KeyStream, TerminalAnswer
from holterui.tui.toolkit.terminal import ALTERNATE_SCREEN, NORMAL_SCREEN, receive, send, take_unread
from holterui.tui.toolkit.textual_internals import KeyParser, RedirectedDriver

_POLL_S = 0.05


class Clicked(events.Event):
    def __init__(self, click: Click) -> None:
        super().__init__()
        self.click = click


class Answered(events.Event):
    def __init__(self, answer: TerminalAnswer) -> None:
        super().__init__()
        self.text = answer.text


class _Output:
    """The terminal's output, which never fails: an error in writing would hang Textual."""

    def __init__(self) -> None:
        self._pending: list[str] = []
        self.is_blocked = False

    def write(self, text: str) -> None:
        # The first screen is on the alternate screen already, and switching again would wipe it.
        if text not in (ALTERNATE_SCREEN, NORMAL_SCREEN):
            self._pending.append(text)

    def flush(self) -> None:
        self.is_blocked = True
        send("".join(self._pending))
        self._pending.clear()
        self.is_blocked = False


class SshDriver(RedirectedDriver):
    def __init__(self, *arguments: Any, **options: Any) -> None:
        super().__init__(*arguments, **options)
        self._output = _Output()
        self.write_through(self._output)

    @property
    def is_behind(self) -> bool:
        """Whether the link has yet to take the last frame."""
        return self._output.is_blocked

    def run_input_thread(self) -> None:
        stream, parser = KeyStream(), KeyParser()
        while not self.exit_event.is_set():
            if (data := take_unread() or receive(_POLL_S)) is None:
                # The end of input is a hang-up that sent no signal.
                os.kill(os.getpid(), signal.SIGHUP)
                return
            for item in stream.feed(data, time.monotonic()):
                if isinstance(item, Click):
                    self.process_message(Clicked(item))
                elif isinstance(item, TerminalAnswer):
                    self.process_message(Answered(item))
                elif item in (ESCAPE, NOT_AN_ESCAPE):
                    self.process_message(events.Key("escape" if item == ESCAPE else NOT_AN_ESCAPE, None))
                else:
                    for message in parser.feed(item):
                        self.process_message(message)
            for message in parser.tick():
                self.process_message(message)
