"""Reading TOML: criteria, themes, key maps, recipes and the configuration."""

from pathlib import Path
from typing import Any

import tomli

from holterui.formats.limits import MAX_HEADER_BYTES
from holterui.formats.text import read_text
from holterui.model.errors import InputError


def read_toml(path: Path) -> dict[str, Any]:
    try:
        return tomli.loads(read_text(path, most_bytes=MAX_HEADER_BYTES))
    except (ValueError, RecursionError) as error:
        raise InputError(f"{path}: not valid TOML: {error}") from error
