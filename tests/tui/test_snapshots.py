"""Pictures of every screen. After a deliberate change, look at the report, then use --snapshot-update."""

import pytest

from holterui.study.config import Config
from holterui.tui.app import Console
from holterui.tui.opening import show_study

STORIES = {
    "overview": "1",
    "ecg": "2 home V",
    "disclosure": "2 home z",
    "classes": "3 V",
    "events": "4",
    "af": "5 home down",
    "noise": "6",
    "st": "7",
    "ph": "8",
    "diary": "9",
    "report": "0",
    "symptoms": "m 1",
    "hrv": "m 2",
    "averaging": "m 3",
    "recorder": "m 4",
    "criteria": "m 5",
    "help": "2 ?",
}


@pytest.mark.parametrize("size", [(80, 24), (160, 45)], ids=["80x24", "160x45"])
@pytest.mark.parametrize("story", STORIES)
def test_screen(snap_compare, session, story, size):
    async def tell(pilot):
        for key in STORIES[story].split():
            await pilot.app.workers.wait_for_complete()
            await pilot.press(key)
        await pilot.app.workers.wait_for_complete()
        await pilot.pause()

    console = Console(lambda shell: show_study(shell, session), Config(theme="dark"))
    assert snap_compare(console, terminal_size=size, run_before=tell)
