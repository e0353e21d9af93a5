"""The sheets of an xlsx, xls or ods workbook as lines of text, with tabs between the cells."""

import json
import subprocess
import sys
from functools import lru_cache
from pathlib import Path

from holterui.formats.common.limits import (
    MAX_TEXT_BYTES,
    MAX_WORKBOOK_BYTES,
    MAX_WORKBOOK_MEMORY_BYTES,
    MAX_WORKBOOK_S,
)
from holterui.formats.common.text import check_size
from holterui.model.errors import InputError

_CONVERTER = Path(__file__).with_name("workbook_converter.py")


def sheet_texts(path: Path) -> dict[str, str]:
    """By name, without the empty and the hidden ones. A row's number is its line's."""
    check_size(path, MAX_WORKBOOK_BYTES)
    status = path.stat()
    found = _converted(path.absolute(), (status.st_size, status.st_mtime_ns, status.st_ctime_ns))
    if isinstance(found, str):
        raise InputError(f"{path}: {found}; save the table as CSV")
    return found


@lru_cache(maxsize=2)
def _converted(path: Path, _state: tuple[int, ...]) -> dict[str, str] | str:
    """The sheets, or why there are none.

    A few bytes can claim billions of cells, and the library then aborts its process, so it gets its own.
    """
    limits = (MAX_WORKBOOK_MEMORY_BYTES, MAX_WORKBOOK_S, MAX_TEXT_BYTES)
    command = [sys.executable, "-P", str(_CONVERTER), str(path), *map(str, limits)]
    try:
        answer = subprocess.run(command, stdin=subprocess.DEVNULL, capture_output=True, check=False).stdout
        found: dict[str, str] | str = json.loads(answer)
    except OSError as error:
        return f"the reader of workbooks cannot be started: {error.strerror}"
    except ValueError:
        return (
            f"the workbook is damaged, or takes over {MAX_WORKBOOK_MEMORY_BYTES >> 20} MB or "
            f"{MAX_WORKBOOK_S} s to unpack"
        )
    return found or "the workbook is empty"
