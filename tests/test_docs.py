"""The manual says what the code does."""

import re
import tomllib
from pathlib import Path

import pytest

from holterui.study.criteria import Criteria, value_text
from holterui.tui.keys import load_keymap

ROOT = Path(__file__).parents[1]
PACKAGE = ROOT / "src/holterui"
PAGES = [ROOT / "README.md", *ROOT.glob("[!.]*/README.md"), *ROOT.glob("docs/**/*.md")]


def test_the_criteria_page_lists_every_criterion_with_its_default_and_meaning():
    meanings, defaults = Criteria().meanings(), Criteria().values()
    rows = [f"| `{key}` | `{value_text(value)}` | {meanings[key]} |" for key, value in defaults.items()]
    listed = re.findall(r"^\| `\w+\.\w+` .*", (ROOT / "docs/criteria.md").read_text(), re.MULTILINE)
    assert listed == rows


def test_the_keys_page_shows_the_key_of_every_action():
    page, keymap = (ROOT / "docs/console.md").read_text().replace("\\|", "|"), load_keymap({})
    assert [name for name in keymap.keys if f"`{keymap.shown(name)}`" not in page] == []


@pytest.mark.parametrize("page", sorted(ROOT.glob("docs/methods/*.md")), ids=lambda page: page.name)
def test_a_page_on_a_method_names_only_criteria_that_exist(page):
    keys = Criteria().values()
    tables = "|".join({key.partition(".")[0] for key in keys})
    named = re.findall(rf"`((?:{tables})\.(?!py`|csv`)\w+)`", page.read_text())
    assert [name for name in named if name not in keys] == []


def test_the_glossary_gives_the_abbreviations_as_the_console_does():
    terms = tomllib.loads((PACKAGE / "tui/glossary/terms.toml").read_text())["abbreviations"]
    words, _, abbreviations = (ROOT / "docs/glossary.md").read_text().partition("| Abbreviation | Means |")
    row = re.compile(r"^\| (.+?) \| (.+) \|$", re.MULTILINE)
    assert dict(row.findall(abbreviations)) == terms
    assert not dict(row.findall(words)).keys() & terms.keys()


def test_the_architecture_page_has_the_layers_that_the_import_rule_holds():
    contracts = tomllib.loads((ROOT / "pyproject.toml").read_text())["tool"]["importlinter"]["contracts"]
    table = (ROOT / "docs/architecture.md").read_text().partition("## The engine")[0]
    rows = [re.findall(r"\w+", cell) for cell in re.findall(r"^\| (`.+?) \|", table, re.MULTILINE)]
    assert rows == [layer.split(" | ") for layer in contracts[0]["layers"]]


def anchors(page):
    titles = re.findall(r"^#+ (.*)", re.sub(r"\]\(.*?\)", "", page.read_text()), re.MULTILINE)
    return {re.sub(r"[^\w -]", "", title.lower()).replace(" ", "-") for title in titles}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_every_link_leads_somewhere(page):
    for path, anchor in re.findall(r"\]\(([^)#]*)#?([^)]*)\)", page.read_text()):
        target = page.parent / path if path else page
        assert target.exists()
        assert not anchor or anchor in anchors(target), f"{path}#{anchor}"
