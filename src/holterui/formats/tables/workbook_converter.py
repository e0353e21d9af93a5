"""A script for `workbook.py`. It prints a workbook's sheets, or why it cannot, as JSON."""

import json
import resource
import sys
from contextlib import suppress
from datetime import timedelta
from pathlib import Path

from python_calamine import CalamineError, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum


def cell_text(value: object) -> str:
    if isinstance(value, float):
        return f"{value:.15g}"
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds(), 3), 60)
        return f"{minutes // 60:.0f}:{minutes % 60:02.0f}:{seconds:06.3f}".removesuffix(".000")
    text = " ".join(str(int(value) if isinstance(value, bool) else value).split())
    return '"' + text.replace('"', '""') + '"' if '"' in text else text


def sheet_texts(path: Path, most_characters: int) -> dict[str, str] | str:
    with path.open("rb") as file:
        book = CalamineWorkbook.from_filelike(file)
    texts = {}
    for sheet in book.sheets_metadata:
        if sheet.visible == SheetVisibleEnum.Visible and sheet.typ == SheetTypeEnum.WorkSheet:
            rows = book.get_sheet_by_name(sheet.name).to_python(skip_empty_area=False)
            texts[sheet.name] = "".join("\t".join(map(cell_text, row)) + "\n" for row in rows)
            if sum(map(len, texts.values())) > most_characters:
                return f"the workbook holds over {most_characters >> 20} MB of text"
    return {name: text for name, text in texts.items() if not text.isspace() and text}


def main(path: Path, memory_bytes: int, seconds: int, most_characters: int) -> None:
    limits = {resource.RLIMIT_AS: memory_bytes, resource.RLIMIT_CPU: seconds, resource.RLIMIT_CORE: 0}
    for kind, most in limits.items():
        with suppress(ValueError, OSError):  # a lower limit is in force, or the system has no such limit
            resource.setrlimit(kind, (most, most))
    try:
        found = sheet_texts(path, most_characters)
    except PasswordError:
        found = "the workbook is locked by a password"
    except CalamineError:
        found = "it is a damaged workbook, or an Office document or archive of another kind"
    json.dump(found, sys.stdout)


if __name__ == "__main__":
    main(Path(sys.argv[1]), *map(int, sys.argv[2:]))
