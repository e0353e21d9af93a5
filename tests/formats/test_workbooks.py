"""The files in `workbooks` hold the same three sheets, as openpyxl, xlwt and odfpy write them."""

import zipfile
from pathlib import Path

import numpy as np
import pytest

from holterui.formats.diary import read_diary
from holterui.formats.ecg import recognise
from holterui.formats.ph import read_ph
from holterui.formats.tables import workbook
from holterui.model.clock import Clock
from holterui.model.diary import DiaryEntry
from holterui.model.errors import InputError
from holterui.model.patient import Patient

FOLDER = Path(__file__).with_name("workbooks")
DIARY = (
    DiaryEntry(4500, None, "symptom", "heartburn"),
    DiaryEntry(12600, 14400, "meal", 'with "wine"'),
    DiaryEntry(50400, 79200, "supine", ""),
)


def changed(tmp_path, suffix, member, old, new, zeros=0):
    path = tmp_path / f"changed.{suffix}"
    with (
        zipfile.ZipFile(FOLDER / f"study.{suffix}") as source,
        zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as out,
    ):
        assert old in source.read(member)
        for name in source.namelist():
            data = source.read(name)
            out.writestr(name, data.replace(old, new + b"0" * zeros, 1) if name == member else data)
    return path


@pytest.mark.parametrize("suffix", ["xlsx", "xls", "ods"])
def test_a_workbook_gives_its_ph_its_diary_and_its_patient(suffix):
    path, patient = FOLDER / f"study.{suffix}", Patient("Zoë Brandt", born="1961-12-31")
    diary = read_diary(path, Clock.from_iso("2026-03-02T09:00"), 86400)
    assert (diary.entries, diary.warnings, diary.patient) == (DIARY, (), patient)
    trace = read_ph(path)
    assert (trace.clock.iso, trace.diary, trace.patient, recognise(path)) == (
        "2026-03-02T09:00:00",
        DIARY,
        patient,
        "ph",
    )
    np.testing.assert_array_equal(trace.time_s, 3600 * np.arange(25))
    np.testing.assert_array_equal(trace.values[0], [np.nan if n == 3 else 6.5 - n / 8 for n in range(25)])


@pytest.mark.parametrize(
    "change",
    [
        ("xlsx", "xl/worksheets/sheet1.xml", b'r="B2"', b'r="XFD1048576"'),
        ("xlsx", "xl/worksheets/sheet1.xml", b"<v>", b"<v>", 80 << 20),
        (
            "ods",
            "content.xml",
            b"<table:table-row><table:table-cell ",
            b'<table:table-row table:number-rows-repeated="999999">'
            b'<table:table-cell table:number-columns-repeated="9999" ',
        ),
    ],
    ids=["a far cell", "a zip bomb", "repeated cells"],
)
def test_a_workbook_that_swells_is_refused_and_does_no_harm(tmp_path, monkeypatch, change):
    monkeypatch.setattr(workbook, "MAX_WORKBOOK_MEMORY_BYTES", 96 << 20)
    with pytest.raises(InputError, match=r"workbook.*save the table as CSV"):
        read_ph(changed(tmp_path, *change))
