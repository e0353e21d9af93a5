"""Running the console on the real terminal."""

import codecs
import gc
import locale
import os
import sys
from collections.abc import Callable
from dataclasses import replace

from holterui.model.errors import InputError
from holterui.study.config import Config
from holterui.tui.app import Console
from holterui.tui.shell import Shell


def run_console(start: Callable[[Shell], None], config: Config) -> None:
    """Returns once the terminal is restored, and only then raises whatever ended the console."""
    if not (sys.stdin.isatty() and sys.stdout.isatty()):
        raise InputError(
            "the console needs a terminal. Over SSH use ssh -t; in a script use analyze or summary"
        )
    # Python takes the bare C locale for UTF-8, which suits SSH logins that pass no locale on.
    lacks_unicode = not sys.flags.utf8_mode and codecs.lookup(locale.getencoding()).name != "utf-8"
    lacks_braille = os.environ.get("TERM") in ("linux", "vt100", "vt220")
    console = Console(start, replace(config, ascii=config.ascii or lacks_unicode or lacks_braille))
    # Otherwise each full collection walks every loaded module, in the middle of some key.
    gc.freeze()
    try:
        console.run(mouse=config.mouse)
    finally:
        console.shell.close()
    if console.failure:
        raise console.failure
