"""The manual says what the code does."""

import re
from pathlib import Path

import pytest

from holterui.study.criteria import Criteria, value_text
from holterui.tui.actions import Keymap

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *ROOT.glob("*/README.md"), *ROOT.glob("docs/**/*.md")]


def test_the_criteria_page_lists_every_criterion_with_its_default_and_meaning():
    meanings, defaults = Criteria().meanings(), Criteria().values()
    rows = [f"| `{key}` | `{value_text(value)}` | {meanings[key]} |" for key, value in defaults.items()]
    listed = re.findall(r"^\| `\w+\.\w+` .*", (ROOT / "docs/criteria.md").read_text(), re.MULTILINE)
    assert listed == rows


def test_the_keys_page_shows_the_key_of_every_action():
    page, keymap = (ROOT / "docs/console.md").read_text().replace("\\|", "|"), Keymap({})
    assert [name for name in keymap.keys if f"`{keymap.shown(name)}`" not in page] == []


@pytest.mark.parametrize(
    "page", [page for page in PAGES if not page.parent.name.startswith(".")], ids=lambda p: p.name
)
def test_every_link_leads_somewhere(page):
    targets = re.findall(r"\]\(([^)#]+)[^)]*\)", page.read_text())
    assert [target for target in targets if not (page.parent / target).exists()] == []
