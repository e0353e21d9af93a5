"""What the everyday words of a diary mean. The words themselves are in `formats/languages`."""

import re
from dataclasses import dataclass
from functools import lru_cache, partial

from holterui.formats.common.times import folded
from holterui.formats.languages import is_word, words
from holterui.model.diary import DIARY_KINDS, DiaryKind

_any = partial(words, "diary")
# These are long, so they are compiled only when first used.
_OF = rf"(?: {_any('of')})?"
_STARTS = rf"^{_any('starts')}{_OF} | (?:{_any('starts')}|{_any('starts_after')})$"
_ENDS = rf"^{_any('ends')}{_OF} | (?:{_any('ends')}|{_any('ends_after')})$"
_DENIALS = (
    rf"{_any('no')} (?:{_any('any')} )?(.*?)(?: {_any('at_all')})?",
    rf"(.*?) {_any('none')}(?: {_any('at_all')})?",
)
_MOST_KIND_WORDS = 5


@dataclass(frozen=True)
class Meaning:
    kind: DiaryKind
    ends: bool = False  # it ends an open entry of that kind
    names: bool = False  # the word says more than its kind, as "lunch" or "heartburn" does
    wakes: bool = False  # it ends sleep, but perhaps not lying down


@lru_cache(maxsize=4096)
def meaning(word: str) -> Meaning | None:
    """`lunch` is a meal, `lying down` supine, `heartburn` a symptom, and `got up` the end of supine."""
    phrase = _phrase(word)
    if is_word("diary", "getting_up", re.sub(_STARTS, "", phrase)):
        return Meaning("supine", ends=True)
    if is_word("diary", "waking", phrase):
        return Meaning("supine", ends=True, wakes=True)
    if is_denial(phrase):
        return None
    core, ends = _subject(phrase), bool(re.search(_ENDS, phrase))
    for kind in DIARY_KINDS:
        if is_word("kinds_alone", kind, core):
            return Meaning(kind, ends)
        if is_word("kinds", kind, core):
            return Meaning(kind, ends, kind not in ("supine", "note"))
    return None


def split_kind(text: str, loosely: bool = False) -> tuple[str, str]:
    """The words that give a phrase its kind, and the rest: `bad heartburn after lunch` is heartburn.

    The rest must be joined on by a word like `after`, unless the phrase is read `loosely`. A phrase that
    gives no kind comes back whole.
    """
    parts = text.split()
    if is_denial(text):
        return text, ""
    for first in range(min(len(parts), _MOST_KIND_WORDS)):
        if first and not re.fullmatch(rf"(?:{_any('lead_in')} )+", _phrase(" ".join(parts[:first])) + " "):
            continue
        for stop in range(min(len(parts), first + _MOST_KIND_WORDS), first, -1):
            word, rest = " ".join(parts[first:stop]), " ".join(parts[stop:])
            if (found := meaning(word)) and _may_follow(found, word, rest, loosely):
                return word.rstrip(",;:"), rest
    return ("medication", text) if _names_a_medicine(text) else (text, "")


def is_denial(text: str) -> bool:
    """Whether it says that there was no symptom. `no pain` and `dizzy no` do, but `no energy` is one."""
    phrase = _phrase(text)
    if re.fullmatch(
        rf"(?:{_any('lead_in')} )*(?:{_any('none')}|{_any('well')})(?: {_any('at_all')})?", phrase
    ):
        return True
    if re.search(rf"\b{_any('but')}\b", phrase):
        return False
    denied = (match[1] for pattern in _DENIALS if (match := re.fullmatch(pattern, phrase)))
    return any(all(map(_is_complaint, re.split(rf" {_any('or')} ", names))) for names in denied)


def is_end(text: str) -> bool:
    """Whether it says no more than that something is over."""
    return any(is_word("diary", key, _phrase(text)) for key in ("ends", "ends_after"))


def is_start(text: str) -> bool:
    return any(is_word("diary", key, _phrase(text)) for key in ("starts", "starts_after"))


def says_end(text: str) -> bool:
    return bool(re.search(_ENDS, _phrase(text)))


def is_later_meal(text: str) -> bool:
    return is_word("diary", "later_meal", _subject(_phrase(text)))


def symptom_name(text: str) -> str:
    return re.sub(_STARTS, "", text.lower().rstrip(",;.!"))


def same_subject(end: str, start: str) -> bool:
    """`dizziness gone` is about `dizzy`, and `pain stopped` about `chest pain`."""
    first, second = (
        {re.sub(r"(iness|ness|ing|ed|e?s|y|e)$", "", word) for word in _subject(_phrase(text)).split()}
        for text in (end, start)
    )
    return first <= second or second <= first


def _may_follow(found: Meaning, word: str, rest: str, loosely: bool) -> bool:
    is_joined = not rest or word[-1] in ",;:" or re.match(rf"{_any('joins')}\b|\W|\d", rest, re.IGNORECASE)
    if rest and is_word("diary", "joins", word.split()[-1]):  # `dizzy on standing`
        return False
    if found.kind == "medication" and rest:
        return not found.names and not _is_omitted(rest)
    return bool(is_joined or (loosely and (found.kind != "supine" or word.lower() == "supine")))


def _names_a_medicine(text: str) -> bool:
    medicine = rf"\b(?:{words('kinds', 'medication')}|{words('kinds_alone', 'medication')})\b"
    return bool(re.search(medicine, _phrase(text))) and not _is_omitted(text)


def _is_omitted(text: str) -> bool:
    return bool(re.search(rf"\b{_any('omitted')}\b", _phrase(text)))


def _is_complaint(name: str) -> bool:
    tables = (("diary", "trouble"), ("kinds", "symptom"), ("kinds_alone", "symptom"))
    return any(is_word(table, key, name) for table, key in tables)


def _subject(phrase: str) -> str:
    return re.sub(_ENDS, "", re.sub(_STARTS, "", phrase))


def _phrase(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", folded(text)))
