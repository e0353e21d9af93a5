"""Reading TOML: criteria, themes, key maps, recipes and the configuration."""

import re
from contextlib import suppress
from pathlib import Path
from typing import Any

import tomli

from holterui.formats.common.limits import MAX_HEADER_BYTES
from holterui.formats.common.text import read_text
from holterui.model.errors import InputError

# What a word processor or a web page puts in place of TOML's own signs.
_TYPOGRAPHIC = str.maketrans("\u00a0\u201c\u201d\u201e\u2212", ' """-')


def read_toml(path: Path) -> dict[str, Any]:
    text = read_text(path, most_bytes=MAX_HEADER_BYTES)
    try:
        with suppress(tomli.TOMLDecodeError):
            return tomli.loads(text)
        return tomli.loads(text.translate(_TYPOGRAPHIC))
    except (ValueError, RecursionError) as error:
        hint = "; a decimal needs a point, not a comma" * bool(re.search(r"(?m)=\s*-?\d+,\d+\s*$", text))
        raise InputError(f"{path}: not valid TOML: {error}{hint}") from error
