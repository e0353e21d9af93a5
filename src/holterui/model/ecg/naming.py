"""What one span of rhythm, or one event, is called within a sentence."""

from holterui.model.ecg.events import EventList
from holterui.model.ecg.kinds import EPISODE_KINDS, NON_SUSTAINED, Kind, Rhythm
from holterui.model.ecg.rhythms import Rhythms
from holterui.model.wording import in_sentence


def span_name(line: Rhythms, at: int) -> str:
    """Such as `possible 2nd-degree AV block (2:1)`, or the reviewer's words."""
    return _rhythm_name(line.kind(at), bool(line.certain[at]), line.text[at])


def span_names(line: Rhythms, at: int) -> list[str]:
    """From that name to the briefest: `possible 2nd-degree AV block`, `2nd-degree block?` and `Block 2?`."""
    rhythm, certain = line.kind(at), bool(line.certain[at])
    kind = EPISODE_KINDS.get(rhythm.key)
    briefer = [kind.title, rhythm.short] if kind and kind.is_lasting else [rhythm.short]
    return [
        span_name(line, at),
        _rhythm_name(rhythm, certain, ""),
        *(name + "?" * (not certain) for name in briefer),
    ]


def episode_name(kind: Kind, found: EventList, at: int) -> str:
    certain, text = bool(found.certain[at]), found.text[at]
    if kind.key == "pause":
        return f"pause of {found.length_s[at]:.1f} s" + f" ({text})" * bool(text)
    if kind.key == "unclear":
        return "possible asystole"
    return _rhythm_name(kind.rhythm, certain, text) if kind.rhythm else in_sentence(kind.title)


def listed_names(kind: Kind, found: EventList, at: int) -> list[str]:
    """For a column: such as `2nd-degree block, 2:1`, and then without the detail."""
    text = str(found.text[at])
    return [text] if kind.key == "other" and text else [kind.title + f", {text}" * bool(text), kind.title]


def _rhythm_name(rhythm: Rhythm, certain: bool, text: str) -> str:
    if rhythm.key == "other" and text:
        return text
    name = rhythm.name
    if certain and rhythm.key == "vt" and text.startswith(NON_SUSTAINED):
        name, text = "NSVT", text.partition(", ")[2]
    if not certain:
        name = in_sentence(EPISODE_KINDS[rhythm.key].possible_title or f"possible {name}")
    return name + f" ({text})" * bool(text)
