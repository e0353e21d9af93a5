"""An event's size for a place with little room, and what the keys that judge it mean."""

from holterui.model.clock import MINUTE_S, length_text
from holterui.model.ecg.events import EventList
from holterui.model.ecg.kinds import NON_SUSTAINED
from holterui.study.findings.episodes import event_size
from holterui.tui.toolkit.shell import Hint

SHORT_LENGTH_WIDTH = 6
# Where "accept" and "reject" would leave open which answer each gives.
_POSSIBLE_VERDICTS = {"unclear": ("is asystole", "is a fault"), "vt": ("is VT", "is not VT")}


def event_sizes(key: str, found: EventList, at: int) -> list[str]:
    """From the whole to the briefest, such as `7 beats at 152/min`."""
    whole, text = event_size(key, found, at), str(found.text[at])
    bare = whole.removesuffix(f", {text}").removeprefix(f"{text}, ")
    brief = bare.replace(f" in {length_text(found.length_s[at])}", "")
    detail = text.removeprefix(NON_SUSTAINED).strip(", ")
    return [whole, *(size + f", {detail}" * bool(detail) for size in (bare, brief)), brief]


def short_length(length_s: float) -> str:
    """`4.2 s`, `1m58s` or `3h05m`."""
    minutes, seconds = divmod(round(length_s), MINUTE_S)
    if not minutes:
        return length_text(length_s)
    return f"{minutes}m{seconds:02}s" if minutes < 60 else f"{minutes // 60}h{minutes % 60:02}m"


def verdict_hints(key: str = "", is_certain: bool = True) -> list[Hint]:
    """For an event of the kind `key`."""
    plain = ("accept", "reject")
    return list(zip(plain, plain if is_certain else _POSSIBLE_VERDICTS.get(key, plain), strict=True))
