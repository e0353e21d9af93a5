"""Running the console on the real terminal."""

import codecs
import gc
import locale
import os
import sys
from collections.abc import Callable
from dataclasses import replace

from rich.color import ColorSystem

from holterui.model.errors import InputError
from holterui.study.config import Config
from holterui.tui.shell import Shell
from holterui.tui.themes import load_theme
from holterui.tui.toolkit.host import Host
from holterui.tui.toolkit.painter import Painter, colour_system
from holterui.tui.toolkit.pixels.asking import Enquiry
from holterui.tui.toolkit.terminal import (
    answers_so_far,
    send,
    swallow_answers,
    terminal_size,
    whole_screen,
    window_px,
)

# A key waits this long for a busy thread at each numpy call. Python's own 5 ms add up to a visible lag.
_SWITCH_INTERVAL_S = 0.0005


def run_console(start: Callable[[Shell], None], config: Config) -> None:
    """`start` gives the shell its first view. Whatever ends the console is raised on a restored terminal."""
    if not (sys.stdin.isatty() and sys.stdout.isatty()):
        raise InputError(
            "the console needs a terminal. Over SSH use ssh -t; in a script use analyze or summary"
        )
    colours = colour_system(os.environ)
    has_few_colours = colours is ColorSystem.STANDARD or "NO_COLOR" in os.environ
    theme = load_theme(config.theme or ("16-colour" if has_few_colours else "dark"))
    enquiry = Enquiry(config.graphics, os.environ)
    config = replace(config, ascii=config.ascii or _lacks_braille())
    shell = Shell(Host(), config, theme, terminal_size())
    painter = Painter(theme, colours, config.ascii)
    sys.setswitchinterval(_SWITCH_INTERVAL_S)
    try:
        with whole_screen(config.mouse):
            send(enquiry.opening(shell.size, window_px()))
            try:
                _run(start, shell, painter, enquiry)
            finally:
                send(painter.clear())
                if enquiry.expects_answer:
                    swallow_answers()
    finally:
        shell.close()
        shell.host.join()
    if shell.host.failure:
        raise shell.host.failure


def _run(start: Callable[[Shell], None], shell: Shell, painter: Painter, enquiry: Enquiry) -> None:
    # Starting makes no garbage, and what it loads need never be walked by a collection during a key.
    gc.disable()
    try:
        start(shell)
        for answer in answers_so_far():
            enquiry.take_answer(answer)
        shell.graphics = enquiry.graphics
        send(painter.paint(shell.picture(), shell.theme))
        # A dropped link would leave kitty's keyboard protocol on, and the user's shell unable to read a key.
        os.environ["TEXTUAL_DISABLE_KITTY_KEY"] = "1"
        # Textual takes a third of the start to load, so it loads while the user reads the first screen.
        from holterui.tui.toolkit.app import Console
    finally:
        gc.freeze()
        gc.enable()
    Console(shell, painter, enquiry).run_until_quit_or_hang_up()


def _lacks_braille() -> bool:
    # Python takes the bare C locale for UTF-8, which suits SSH logins that pass no locale on.
    lacks_unicode = not sys.flags.utf8_mode and codecs.lookup(locale.getencoding()).name != "utf-8"
    return lacks_unicode or os.environ.get("TERM") in ("linux", "vt100", "vt220")
