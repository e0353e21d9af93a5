"""The everyday words of a diary."""

import re
from dataclasses import dataclass

from holterui.formats.common.times import folded
from holterui.model.diary import DIARY_KINDS, DiaryKind

_SYMPTOM_ITSELF = r"symptoms?|sx|complaints?|event|episode|button|symptome?|sintoma|beschwerden"
# Each must fit the whole phrase: "pain after lunch" is no meal.
_PHRASES: dict[DiaryKind, str] = {
    "meal": (
        r"((had|ate|eat|eating|evening|light|main|late) )?(meals?|food|breakfast|brunch|lunch|dinner|supper"
        r"|snacks?)|eat|eats|eating|ate|drinks?|drinking|tea|coffee|juice|feed|feeding|mahlzeit|essen"
        r"|fruhstuck|mittagessen|abendessen|repas|(petit )?dejeuner|diner|comida|cena|pasto"
    ),
    "supine": (
        r"supine|recumbent|((went|go|going|gone) )?(back )?((to|in|into) )?(bed|sleep)|bed ?time|bed ?rest"
        r"|asleep|sleeping|slept|(lie|lies|lay|laid|lying|laying)( ?down| flat| in bed)?|nap|napping|night"
        r"|liegen|liegend|schlaf|schlafen|bett|couche|coucher|acostado|supino"
    ),
    "symptom": (
        rf"{_SYMPTOM_ITSELF}|(?!no |blood )(\w+ )?(pains?|ache|discomfort|tightness|pressure|burning)"
        r"|heart ?burn|reflux|regurgitation|belch(ing)?|burp(ing)?|cough(ing)?|nausea|vomit(ing)?|dysphagia"
        r"|indigestion|hiccups?|palpitations?|flutter(ing)?|(racing|pounding)( heart)?"
        r"|(skipped|missed) beats?|dizzy|dizziness|light ?headed(ness)?|faint(ed|ing)?|(pre ?)?syncope"
        r"|blackout|angina|breathless(ness)?|dyspno?ea|short(ness)? of breath|sob|fatigue|headache"
        r"|wheez(e|ing)|hoarse(ness)?"
    ),
    "activity": (
        r"activity|activities|exercise|exercising|sports?|walk(ed|ing)?|run|running|jog(ging)?|cycl(e|ing)"
        r"|bike|swim(ming)?|gym|workout|(climbing )?stairs|work(ing)?|housework|gardening|shopping|driv(e"
        r"|ing)|smok(e|ing)|cigarette|shower|toilet|rest(ing)?|sitting|reading|(watching )?tv|aktivitat"
        r"|activite"
    ),
    "medication": (
        r"((took|take|taking) )?(medications?|medicines?|meds?|drugs?|pills?|tablets?|dose|antacids?|ppi"
        r"|inhaler)|gtn|medikamente?|medicament"
    ),
    "note": r"notes?|comments?|remarks?|other|misc|info|notiz|bemerkung",
}
_GETTING_UP = re.compile(
    r"((got|get|gets|getting|stood|stand|standing) )?(up|out of bed)|upright"
    r"|rise|rose|standing|aufstehen|aufgestanden|aufrecht|leve|lever|debout"
)
_WAKING = re.compile(r"(woke|wake|waking)( ?up)?|awake")
_DENIAL = re.compile(
    r"0|n|no|nil|nothing|false|nein|keine?|non|(?:no|without) (?:any |more )?(?P<denied>.*?)"
    r"(?: at all| today| noted| felt| reported)?"
)
_ANY_TROUBLE = re.compile(r"(problem|issue|trouble|change|event|episode)s?")
_STARTS = re.compile(r"^(start(ed)?|begin|began)( of)? | (starts?|started|begins?|on)$")
_ENDS = re.compile(
    r"^(end(ed)?|stop(ped)?|finish(ed)?)( of)? | (ends?|ended|stop(ped)?|finish(ed)?|over|off|gone)$"
)


@dataclass(frozen=True)
class Meaning:
    kind: DiaryKind
    ends: bool = False  # it ends the last open entry of that kind
    names: bool = False  # the word says more than its kind, as "lunch" or "heartburn" does
    wakes: bool = False  # it ends sleep, but perhaps not lying down


def meaning(word: str) -> Meaning | None:
    """`lunch` is a meal, `lying down` supine, `heartburn` a symptom, and `got up` the end of supine."""
    phrase = _phrase(word)
    if _GETTING_UP.fullmatch(_STARTS.sub("", phrase)):
        return Meaning("supine", ends=True)
    if _WAKING.fullmatch(phrase):
        return Meaning("supine", ends=True, wakes=True)
    core = _ENDS.sub("", _STARTS.sub("", phrase))
    for kind, pattern in _PHRASES.items():
        if re.fullmatch(pattern, core):
            general = core.removesuffix("s") in DIARY_KINDS or re.fullmatch(_SYMPTOM_ITSELF, core)
            return Meaning(kind, bool(_ENDS.search(phrase)), not general and kind not in ("supine", "note"))
    return None


def is_denial(text: str) -> bool:
    """Whether it says that there was no symptom. `no pain` does, but `no energy` is one."""
    match = _DENIAL.fullmatch(_phrase(text))
    if match is None or match["denied"] is None:
        return match is not None
    return all(
        _ANY_TROUBLE.fullmatch(name) or re.fullmatch(_PHRASES["symptom"], name)
        for name in re.split(r" (?:n?or|(?:and )?no) ", match["denied"])
    )


def _phrase(text: str) -> str:
    return " ".join(re.findall(r"[^\W_]+", folded(text)))
