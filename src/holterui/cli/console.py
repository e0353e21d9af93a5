"""Starting the console, for the commands that do."""

from collections.abc import Callable
from dataclasses import replace

from holterui.study.config import load_config
from holterui.tui.run import run_console
from holterui.tui.shell import Shell


def start_console(start: Callable[[Shell], None], theme: str | None, ascii_only: bool) -> None:
    config = load_config()
    run_console(start, replace(config, theme=theme or config.theme, ascii=ascii_only or config.ascii))
