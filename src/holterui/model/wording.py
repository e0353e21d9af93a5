"""Numbers and users' text as every output shows them."""

import math
import unicodedata

UNKNOWN = "–"
DISCLAIMER = "holterui is not a certified medical device."


def counted(count: int, noun: str, plural: str = "") -> str:
    """`1 beat`, `1,204 beats`."""
    return f"{count:,} {noun if count == 1 else plural or noun + 's'}"


def capitalised(text: str) -> str:
    return text if text.startswith("pH") else text[:1].upper() + text[1:]


def in_sentence(title: str) -> str:
    """Without its capital, unless it starts with an abbreviation or a person's name."""
    first = title.split()[0]
    return title if first.isupper() or first == "Wenckebach" else title[0].lower() + title[1:]


def number_text(value: float | None, digits: int = 0, unit: str = "") -> str:
    """A dash where the value is unknown."""
    if value is None or math.isnan(value):
        return UNKNOWN
    return f"{round(value, digits) + 0.0:,.{digits}f}{unit}"


def percent_text(share_pct: float | None) -> str:
    """To one decimal, but never rounding some down to none or most up to all."""
    if share_pct is not None and 0 < share_pct < 0.05:
        return "<0.1%"
    if share_pct is not None and 99.95 <= share_pct < 100 - 1e-9:
        return ">99.9%"
    return number_text(share_pct, 1, "%")


def confidence_word(confidence: float) -> str:
    """An automatic label is never shown as certain."""
    return f"{min(100 * float(confidence), 99):.0f}%"


def json_number(value: float | None, digits: int = 3) -> float | None:
    """A plain rounded float, or None where the value is unknown."""
    return None if value is None or not math.isfinite(value) else round(float(value), digits) + 0.0


def plain_text(text: str) -> str:
    """One line that cannot act on a terminal: control codes and direction overrides become spaces."""
    if text.isprintable():
        return text
    return "".join(" " if unicodedata.category(c) in ("Cc", "Cf", "Cs", "Zl", "Zp") else c for c in text)
