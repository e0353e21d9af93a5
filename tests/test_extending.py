"""The steps of docs/extending.md. Where the layers keep two lists apart, a test names the one left behind."""

import re
import sys
from pathlib import Path
from types import ModuleType

import numpy as np

from holterui.export import export
from holterui.model.ecg.kinds import EVENT_KINDS, RHYTHMS
from holterui.report import sections
from holterui.study.edits.analysis import Reanalyse
from holterui.study.edits.base import EDIT_KINDS
from holterui.study.edits.report import SECTION_TITLES
from holterui.study.stages.rhythm.events import rate
from holterui.study.summary import summarise
from holterui.tui.dialogs import rhythm_menu
from holterui.tui.screens import SCREENS, ScreenEntry
from tests.study.random_edits import random_edit
from tests.tui.test_snapshots import STORIES

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "src/holterui"


def page(name):
    return (ROOT / "docs" / name).read_text()


def code_words(name):
    return set(re.findall(r"[\w?]+", " ".join(re.findall("`(.*?)`", page(name)))))


def test_the_steps_name_files_that_exist():
    named = re.findall(r"`(\w+/[\w/.*]*)`", page("extending.md"))
    missing = {path for path in named if not any(next(base.glob(path), None) for base in (ROOT, PACKAGE))}
    assert missing == {"tui/screens/fastest.py"}


def test_the_example_of_a_screen_works(console, monkeypatch):
    module = ModuleType("holterui.tui.screens.fastest")
    exec(re.search(r"```python\n(.*?)```", page("extending.md"), re.DOTALL)[1], vars(module))
    monkeypatch.setitem(sys.modules, module.__name__, module)
    monkeypatch.setitem(
        SCREENS, "fastest", ScreenEntry("Fastest", "Fastest", "FastestScreen", under_more=True)
    )
    assert "Highest rate" in console.command("Fastest").press("home").text
    assert console.review.cursor_s == console.review[rate].highest.time_s


def test_every_screen_has_a_snapshot():
    assert not SCREENS.keys() - STORIES.keys(), "Add a story to tests/tui/test_snapshots.py"


def test_every_section_has_both_its_title_and_its_blocks():
    with_blocks = sections._SECTIONS.keys() - {sections.FRONT}
    assert not with_blocks - SECTION_TITLES.keys(), "Add its title to SECTION_TITLES in study/edits/report.py"
    assert not SECTION_TITLES.keys() - with_blocks, "Add its row to _SECTIONS in report/sections/__init__.py"


def test_every_section_is_in_the_manual():
    unlisted = [title for title in SECTION_TITLES.values() if title not in page("report.md")]
    assert not unlisted, "Say what it holds in docs/report.md"


def test_every_kind_of_edit_is_drawn_at_random(session):
    rng = np.random.default_rng(0)
    # A new signal pass is too slow to be drawn.
    undrawn = EDIT_KINDS.keys() - {Reanalyse.kind}
    for _ in range(3000):
        undrawn.discard(random_edit(session.results, rng).kind)
        if not undrawn:
            break
    assert not undrawn, "Add it to the edits that tests/study/random_edits.py draws from"


def test_the_reviewer_can_name_every_rhythm():
    offered = {kind for _, kind, _ in rhythm_menu._NAMES} | {"other"}
    assert not RHYTHMS.keys() - offered, "Give it a letter in tui/dialogs/rhythm_menu.py"


def test_every_kind_of_rhythm_and_event_is_defined_in_the_manual():
    assert not {*RHYTHMS, *EVENT_KINDS} - code_words("methods/rhythm.md"), (
        "Define it in docs/methods/rhythm.md"
    )
    notes = [rhythm.wfdb_note for key, rhythm in RHYTHMS.items() if key != "unreadable"]
    assert not [note for note in notes if f"`({note}`" not in page("exports.md")], (
        "List it in docs/exports.md"
    )


def test_every_csv_table_is_in_the_manual_with_its_columns(session, tmp_path):
    listed = dict(re.findall(r"^\| `(\w+)` \| .+ \| `([\w, ]+)` \|$", page("exports.md"), re.MULTILINE))
    written = {
        path.stem: path.read_text().split()[0].replace(",", ", ") for path in export(session, "csv", tmp_path)
    }
    assert {name: listed.get(name) for name in written} == written, "List it in docs/exports.md"


def keys_of(value):
    """Without those of the tables that go by the name of a lead, a symptom or a kind."""
    if isinstance(value, list):
        return set().union(*map(keys_of, value))
    if not isinstance(value, dict):
        return set()
    by_name = ("resting_mv", "symptoms", "event_counts")
    inner = [
        list(each.values()) if key in by_name and isinstance(each, dict) else each
        for key, each in value.items()
    ]
    return set(value) | keys_of(inner)


def test_every_key_of_the_summary_is_in_the_manual(session):
    assert not keys_of(summarise(session.results)) - code_words("summary.md"), "List it in docs/summary.md"
