"""Pictures of every screen. After a deliberate change, look at the report, then use --snapshot-update."""

import pytest
from rich.color import ColorSystem

from holterui.study.config import Config
from holterui.tui.app import Console
from holterui.tui.host import Host
from holterui.tui.opening import show_study
from holterui.tui.painter import Painter
from holterui.tui.shell import Shell
from holterui.tui.theme import load_theme

STORIES = {
    "overview": "1",
    "ecg": "2 home V",
    "disclosure": "2 home z",
    "classes": "3 V",
    "events": "4",
    "af": "5 home down",
    "noise": "6",
    "st": "7 home down",
    "ph": "8 home up",
    "diary": "9",
    "report": "0",
    "symptoms": "m 1",
    "hrv": "m 2",
    "averaging": "m 3",
    "recorder": "m 4",
    "criteria": "m 5",
    "intervals": "m 6",
    "help": "2 ?",
}


@pytest.mark.parametrize("size", [(80, 24), (160, 45)], ids=["80x24", "160x45"])
@pytest.mark.parametrize("story", STORIES)
def test_screen(snap_compare, session, story, size):
    theme = load_theme("dark")
    shell = Shell(Host(), Config(), theme, size)
    show_study(shell, session)

    async def tell(pilot):
        for key in STORIES[story].split():
            shell.host.join()
            await pilot.press(key)
        shell.host.join()
        await pilot.pause()

    console = Console(shell, Painter(theme, ColorSystem.TRUECOLOR, ascii_only=False))
    assert snap_compare(console, terminal_size=size, run_before=tell)
