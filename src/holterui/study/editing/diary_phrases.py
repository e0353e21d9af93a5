"""What happened, as typed from a diary card: `lunch`, `bed`, `got up`, `hea`, `symptom lump in throat`."""

from collections import Counter
from dataclasses import dataclass

from holterui.formats.diary.words import is_denial, meaning, split_kind
from holterui.model.diary import BUTTON_TEXT, DIARY_KINDS, Diary, DiaryKind
from holterui.model.errors import InputError
from holterui.ph.association import symptom_name

_USUAL_SYMPTOMS = (
    *("heartburn", "chest pain", "palpitations", "regurgitation", "cough", "dizziness", "belching"),
    *("nausea", "breathlessness", "fainting", "dysphagia"),
)
_USUAL_WORDS = ("breakfast", "lunch", "dinner", "snack", "bed", "lying down", "got up", "walking", "exercise")
_LONGEST_TEXT = 200
# The kinds that usually have an end.
SPAN_KINDS = ("meal", "supine", "activity")


@dataclass(frozen=True)
class Happening:
    kind: DiaryKind
    text: str = ""
    ends: bool = False  # it is no entry, but the end of the last open one of its kind

    @property
    def phrase(self) -> str:
        return f"{self.kind} {self.text}".strip()


class Phrases:
    """The everyday words, and the names that one diary has used so far."""

    def __init__(self, diary: Diary) -> None:
        used = Counter(
            Happening(entry.kind, symptom_name(entry) if entry.kind == "symptom" else entry.text)
            for entry in diary
            if entry.text and entry.text != BUTTON_TEXT and entry.kind != "note"
        )
        commonest = [each for each, _ in used.most_common()]
        self._own = {each.text.lower(): each for each in reversed(commonest)}
        symptoms = [*(each.text for each in commonest if each.kind == "symptom"), *_USUAL_SYMPTOMS]
        self._offered = [
            *(each.text for each in commonest),
            *(f"{kind} " if kind in ("symptom", "note") else kind for kind in DIARY_KINDS),
            *_USUAL_WORDS,
            *_USUAL_SYMPTOMS,
            *(f"symptom {name}" for name in symptoms),
        ]

    def complete(self, typed: str) -> str | None:
        """A phrase that says enough as it stands is never made longer."""
        name = typed.lower().removeprefix("symptom ")
        if name and (name.strip() in self._own or meaning(name)):
            return None
        return next((whole for whole in self._offered if whole.lower().startswith(typed.lower())), None)

    def read(self, typed: str) -> Happening:
        """It takes the completion, if there is one."""
        if not typed:
            raise InputError(f"Type what happened, or its kind: {', '.join(DIARY_KINDS)}")
        if len(typed) > _LONGEST_TEXT:
            raise InputError(f"An entry holds {_LONGEST_TEXT} characters at most")
        phrase = " ".join((self.complete(typed) or typed).split())
        found = (
            self._own.get(phrase.lower()) or _everyday(phrase) or _with_kind(phrase) or _by_keywords(phrase)
        )
        if found.kind == "symptom" and is_denial(found.text):
            return Happening("note", found.text)
        if found.kind in ("symptom", "note") and not found.text:
            example = "symptom heartburn" if found.kind == "symptom" else "note probe retaped"
            raise InputError(f"Add what it was, as in {example}")
        return Happening("symptom", found.text.lower()) if found.kind == "symptom" else found


def _everyday(phrase: str) -> Happening | None:
    found = meaning(phrase)
    if found and found.ends:
        return Happening(found.kind, ends=True) if found.kind in SPAN_KINDS else Happening("note", phrase)
    # Any word before "pain" makes a symptom's name, but "symptom pain" and "note pain" give the kind.
    if found is None or (" " in phrase and phrase.lower().split()[0].rstrip(":") in DIARY_KINDS):
        return None
    return Happening(found.kind, phrase if found.names else "")


def _with_kind(phrase: str) -> Happening | None:
    """The kind first or last."""
    first, _, rest = phrase.partition(" ")
    most, _, last = phrase.rpartition(" ")
    leading = meaning(first)
    if (
        leading
        and not leading.ends
        and not is_denial(phrase)
        and (not leading.names or leading.kind.startswith(first.lower()))
    ):
        return Happening(leading.kind, rest)
    for kind in DIARY_KINDS:
        if last.lower() == kind:
            return Happening(kind, most)
    return None


def _by_keywords(phrase: str) -> Happening:
    """`lunch at work`, `felt dizzy`, `took GTN spray`. A phrase that shows no kind is a note."""
    word, _ = split_kind(phrase, loosely=True)
    found = meaning(word)
    if found is None or (found.ends and found.kind not in SPAN_KINDS):
        return Happening("note", phrase)
    if found.ends:
        return Happening(found.kind, ends=True)
    # A symptom is counted by its name, so `felt dizzy` and `dizzy again` must have the same.
    return Happening(found.kind, word if found.kind == "symptom" and found.names else phrase)
