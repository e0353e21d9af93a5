"""Whether two files give one name, or one ID, in their own ways."""

import re
import unicodedata
from difflib import SequenceMatcher
from functools import cache

_TITLES = frozenset(
    {"mr", "mrs", "ms", "miss", "mx", "dr", "prof", "herr", "frau", "mme", "mlle", "sra", "dott"}
)
# What recorders and anonymisers put where they know nothing.
_PLACEHOLDER = re.compile(r"x+|0+|na|none|null|unknown|anon(ym\w*)?|no(name|id)|patient|notgiven")
# Spellings of one sound, replaced in this order. Vowels stay apart, or Maria would be Mario.
_SOUNDS = (
    (r"(?<=[aou])e(?=[^aeiou].)", ""),  # Mueller, Müller
    (r"^chr", "kr"),
    (r"ph|[vw]", "f"),
    (r"(?<=[aeiourtdkg])h(?![aeiou])|(?<=[rt])h", ""),  # John, Jon; Thomas, Tomas
    (r"ck|c(?![eihy])|q(?=u)", "k"),
    (r"x", "ks"),
    (r"(?<=.)z(?!h)", "s"),
    (r"dt", "t"),
    (r"y", "i"),
    (r"ai(?=er)", "ei"),  # Maier, Meyer
    (r"([^aeiou])\1", r"\1"),
    (r"aa", "a"),
)
_LEAST_LIKENESS = 0.7
_MOST_WORDS = 8
# How many words of each name may make up one: Vanderberg is van der Berg.
_JOININGS = ((1, 1), (1, 2), (2, 1), (1, 3), (3, 1))


def words_of(text: str) -> list[str]:
    """In lower case and in Latin letters without accents. An apostrophe does not part a word."""
    if not text.isascii():
        from anyascii import anyascii  # most names do not need it

        # A Chinese or Korean syllable comes with a capital, and is a word of its own.
        text = "".join(f" {anyascii(c)} " if _is_wide(c) else anyascii(c) for c in _composed(text))
    return re.findall(r"[a-z0-9]+", re.sub(r"['`]", "", text.lower()))


def is_stated(text: str) -> bool:
    words = words_of(text)
    return not (_PLACEHOLDER.fullmatch("".join(words)) or all(map(_PLACEHOLDER.fullmatch, words)))


def is_same_id(first: str, second: str) -> bool:
    """Whatever its case, punctuation and leading zeros, and also among words, as in `MRN 4471`."""
    return _bare(first) in _ids_in(second) or _bare(second) in _ids_in(first)


def is_same_name(first: str, second: str, allow_slips: bool = False) -> bool:
    """Each word of one is in the other, in any order: in full, as an initial or run into its neighbour.

    `allow_slips` also takes words that only look alike, for where an ID has settled who it is.
    """
    if all(any(map(_is_wide, name)) for name in (first, second)):
        # Many characters share one sound.
        signs = [sorted(filter(str.isalnum, _composed(name).casefold())) for name in (first, second)]
        if signs[0] != signs[1] and not allow_slips:
            return False
    one, other = (
        tuple(word for word in words_of(name)[:_MOST_WORDS] if word not in _TITLES)
        for name in (first, second)
    )
    return _lies_within(one, other, allow_slips) or _lies_within(other, one, allow_slips)


def _ids_in(text: str) -> list[str]:
    parts = text.split()
    return [_bare(part) for part in (text, *(parts if any(map(str.isalpha, parts)) else ()))]


def _bare(identifier: str) -> str:
    return "".join(words_of(identifier)).lstrip("0")


def _lies_within(words: tuple[str, ...], others: tuple[str, ...], allow_slips: bool) -> bool:
    @cache
    def fits(done: int, used: frozenset[int]) -> bool:
        return done == len(words) or any(
            _is_same_word(words[done : done + own], others[first : first + theirs], allow_slips)
            and fits(done + own, used.union(range(first, first + theirs)))
            for own, theirs in _JOININGS
            if done + own <= len(words)
            for first in range(len(others) - theirs + 1)
            if used.isdisjoint(range(first, first + theirs))
        )

    return fits(0, frozenset())


def _is_same_word(parts: tuple[str, ...], other_parts: tuple[str, ...], allow_slips: bool) -> bool:
    one, other = "".join(parts), "".join(other_parts)
    if any(map(str.isdigit, one + other)):
        return one == other
    if _sound(one) == _sound(other):
        return True
    is_initial = 1 in (len(one), len(other)) and one[0] == other[0]
    is_slip = allow_slips and SequenceMatcher(None, one, other).ratio() >= _LEAST_LIKENESS
    return len(parts) == len(other_parts) and (is_initial or is_slip)


def _sound(word: str) -> str:
    for spelling, sound in _SOUNDS:
        word = re.sub(spelling, sound, word)
    return word


def _composed(text: str) -> str:
    return unicodedata.normalize("NFKC", text)


def _is_wide(character: str) -> bool:
    return unicodedata.east_asian_width(character) == "W"
