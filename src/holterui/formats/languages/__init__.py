"""The words that files use, one TOML file for each language. `en.toml` explains the tables."""

import re
import unicodedata
from functools import cache
from importlib.resources import files

import tomli

_OTHER_SPELLINGS = {"ä": "ae?", "ö": "oe?", "ü": "ue?", "ß": "ss", "œ": "oe", "'": "[’ ]"}


@cache
def languages() -> dict[str, dict[str, dict[str, str]]]:
    """By language, table and key."""
    found = sorted((file for file in files(__name__).iterdir() if file.name.endswith(".toml")), key=str)
    return {file.name.removesuffix(".toml"): tomli.loads(file.read_text("utf-8")) for file in found}


@cache
def words(table: str, key: str, language: str | None = None) -> str:
    """A regular expression for any of the key's phrases, with or without their accents."""
    texts = [own.get(table, {}).get(key, "") for name, own in languages().items() if language in (None, name)]
    phrases = {" ".join(phrase.split()) for text in texts for phrase in text.split(",")} - {""}
    longest_first = sorted(phrases, key=lambda phrase: (-len(phrase), phrase))
    pattern = re.sub(r"\((?!\?)", "(?:", "|".join(longest_first) or "(?!)")
    return "(?:" + re.sub(r"[\xdf-\u017f']", _spellings, pattern) + ")"


def is_word(table: str, key: str, text: str) -> bool:
    return bool(_compiled(table, key).fullmatch(text))


def key_of(table: str, text: str) -> str | None:
    """The first key, in the order of `en.toml`, of which the whole text is a phrase."""
    return next((key for key in languages()["en"][table] if is_word(table, key, text)), None)


@cache
def _compiled(table: str, key: str) -> re.Pattern[str]:
    return re.compile(words(table, key), re.IGNORECASE)


def _spellings(letter: re.Match[str]) -> str:
    plain = _OTHER_SPELLINGS.get(letter[0]) or unicodedata.normalize("NFKD", letter[0])[0]
    return f"(?:{letter[0]}|{plain})"
