"""Names of leads, sensors and symptoms with only the words that are known to name nobody.

A study may not know its patient's name, so to look for that would not be enough.
"""

import re
from collections.abc import Collection, Iterable, Mapping

from holterui.model.names import words_of

_SITE = r"(ml|d)?i{1,3}|av[rlf]|v?[xyz]|[ae][si]|ra|la|ll|mcl|his|hbe|ecg|ekg|ph"
_NUMBERED_SITE = r"(v|mv|ml|mcl|cm|cc|cs|cb|d|ch|chv|ecg|ekg|ph|lead)\d\d?r?"
_CHANNEL_WORD = re.compile(
    rf"({_SITE}|{_NUMBERED_SITE})([-+/]({_SITE}|{_NUMBERED_SITE}))?|v|lead|mod|ch|chan|channel|kanal|signal"
    r"|sensor|probe|raw|mv|\d\d?cm|cm|les|ues|distal|dist|proximal|prox|upper|lower|gastric|stomach"
    r"|o?eso(ph(agus|ageal)?)?|pharynx|pharyngeal"
)
_SYMPTOM_WORDS = """
abdomen abdominal ache aches acid after angina anxiety anxious arm at attack awake back bad beat beats before
belch belching belly blackout bloated bloating breast breath breathing breathless breathlessness burn burning
burp burping button chest choking clearing cold collapse cough coughing cramp cramps crying difficulty
discomfort dizziness dizzy dull during dysphagia dyspnea dyspnoea eating epigastric event exercise exertion
extra faint fainted fainting fast fatigue feeling felt flutter fluttering fullness gagging globus head
headache headed heart heartbeat heartburn heaviness heavy hiccup hiccups hoarse hoarseness in indigestion
irregular jaw left light lightheaded lightheadedness lower lump lying meal mild missed moderate nausea near
neck night no not numbness odynophagia of on pain pains palpitation palpitations panic pounding presyncope
pressure pulse racing rapid reflux regurgitation rest retching retrosternal right severe sharp short
shortness shoulder sick skipped slight slow sob sore sour stabbing stairs standing stomach swallowing sweat
sweating symptom syncope taste throat thumping tight tightness tingling tired tiredness upper vertigo vomit
vomiting walking weak weakness wheeze wheezing when while with without and or
atemnot aufstossen brustschmerz brustschmerzen herzklopfen herzrasen herzstolpern husten ohnmacht schmerz
schmerzen schwindel sodbrennen ubelkeit
brulure brulures douleur douleurs dyspnee essoufflement estomac malaise nausee nausees poitrine pyrosis
thoracique toux vertige vertiges
acidez ardor disnea dolor mareo mareos nauseas palpitaciones pecho pirosis regurgitacion sincope toracico tos
"""
_WORD = re.compile(r"[^\W_]+")
_LEFT_OUT = "…"


def neutral_channels(names: Iterable[str], blank: str, secrets: Collection[str]) -> dict[str, str]:
    """By the old names: `V5 Quill` becomes `V5`, and `Quill` becomes `blank` and its number."""
    neutral: dict[str, str] = {}
    for number, name in enumerate(dict.fromkeys(names), 1):
        words = re.findall(r"[^\s_,.:;#()\[\]]+", name)
        kept = [
            word for word in words if _CHANNEL_WORD.fullmatch(word.lower()) and word.lower() not in secrets
        ]
        # One small number is no ID or date.
        rest = " ".join(word for word in words if word not in kept)
        is_plain = re.fullmatch(r"\d?\d?", rest) and rest not in secrets
        neutral[name] = _unused(name if is_plain else " ".join(kept) or f"{blank}{number}", neutral.values())
    return neutral


def neutral_pain_words(words: Iterable[str], secrets: Collection[str]) -> dict[str, str]:
    known = set(_SYMPTOM_WORDS.split()) - set(secrets)
    numbered = enumerate(dict.fromkeys(words), 1)
    return {word: word if word.lower() in known else f"(kind {number})" for number, word in numbered}


def neutral_symptoms(
    names: Iterable[str], pain_words: Mapping[str, str], secrets: Collection[str]
) -> dict[str, str]:
    """By the old names. Those that differed still do, and those that counted as painful still do."""
    known = set(_SYMPTOM_WORDS.split()) - set(secrets)

    def kept(word: re.Match[str]) -> str:
        return word[0] if "".join(words_of(word[0])) in known else _LEFT_OUT

    # A name that stays must not find its place taken by a shortened one.
    shortened = {name: _WORD.sub(kept, name) for name in names}
    neutral = {name: name for name, short in shortened.items() if short == name}
    for name, short in shortened.items():
        if name not in neutral:
            short = (
                re.sub(rf"{_LEFT_OUT}\W*", f"{_LEFT_OUT} ", short).strip()
                if _WORD.search(short)
                else "symptom"
            )
            lost = (new for old, new in pain_words.items() if old.casefold() in name.casefold())
            short = " ".join([short, *(word.lower() for word in lost if word.lower() not in short)])
            neutral[name] = _unused(short, neutral.values())
    return neutral


def _unused(name: str, taken: Collection[str]) -> str:
    numbered = (f"{name} {number}" for number in range(2, len(taken) + 3))
    return next(each for each in (name, *numbered) if each not in taken)
