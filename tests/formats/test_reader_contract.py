"""What every format promises, whatever is in the file."""

import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from holterui.formats.common import signals
from holterui.formats.common.criteria import InputCriteria
from holterui.formats.ecg import open_recording, recognise, verify
from holterui.model.clock import Clock
from holterui.model.errors import InputError
from tests.formats import makers
from tests.formats.makers import HZ, START, waves

MV = waves()
COUNTS = (100 * MV.T).round().astype(int)


def by_hand(fmt, data, **fields):
    return lambda folder, _: makers.write_by_hand(folder, fmt, data, len(COUNTS), **fields)


def in_threes(pack):
    values = [*(int(count) & 0x3FF for count in COUNTS.ravel()), 0]
    return b"".join(pack(*values[at : at + 3]).to_bytes(4, "little") for at in range(0, len(values), 3))


def in_segments(folder, mv):
    makers.write_wfdb(folder, mv[:, :301], "212", "part1")
    makers.write_wfdb(folder, mv[:, 301:], "16", "part2")
    lines = [f"rec/2 2 {HZ} 1000 09:30:15 01/03/2026", "part1 301", "part2 699"]
    return makers.write_lines(folder, lines, "rec.hea")


FORMATS = {
    **{
        f"wfdb {fmt}": lambda folder, mv, fmt=fmt: makers.write_wfdb(folder, mv, fmt)
        for fmt in ("16", "24", "32", "80", "212", "508", "516", "524")
    },
    "wfdb 8": by_hand(8, np.diff(COUNTS, axis=0, prepend=COUNTS[:1]).astype("i1").tobytes(), first=COUNTS[0]),
    "wfdb 61": by_hand(61, COUNTS.astype(">i2").tobytes()),
    "wfdb 160": by_hand(160, (COUNTS + 32768).astype("<u2").tobytes()),
    "wfdb 310": by_hand(310, in_threes(lambda a, b, c: a << 1 | (c & 31) << 11 | b << 17 | c >> 5 << 27)),
    "wfdb 311": by_hand(311, in_threes(lambda a, b, c: a | b << 10 | c << 20)),
    "wfdb segments": in_segments,
    "edf": makers.write_edf,
    "edf+c": lambda folder, mv: makers.write_edf(folder, mv, annotations=[]),
    "edf+d": lambda folder, mv: makers.write_interrupted_edf(folder, mv, [0, 1, 2, 3]),
    "edf in one record": lambda folder, mv: makers.write_edf(folder, mv, data_record_duration=4),
    "bdf": lambda folder, mv: makers.write_edf(folder, mv, kind="bdf"),
    "ishne": makers.write_ishne,
    "table": makers.write_table,
    "dicom": makers.write_dicom,
    "aecg": makers.write_aecg,
}
HELD_IN_MEMORY = ("dicom", "aecg")


@pytest.fixture(params=FORMATS)
def path(request, tmp_path):
    return FORMATS[request.param](tmp_path, MV)


def test_a_clean_file_gives_its_facts_and_no_warning(path):
    recording = open_recording(path)
    info = recording.info
    assert (info.name, info.leads, info.sampling_hz, info.length) == ("rec", ("II", "V5"), HZ, 1000)
    assert (info.clock, info.files[0], info.synthetic) == (Clock.starting(START), path, False)
    assert info.warnings == verify(recording) == ()
    assert recording.pacing_marks() is None
    assert len(recording.button_presses_s()) == 0
    assert [file for file in path.parent.iterdir() if recognise(file)] == [path]


def test_any_window_is_new_millivolts_with_nan_outside_the_recording(path, monkeypatch):
    monkeypatch.setattr(signals, "_LEAST_BLOCK", 1)
    monkeypatch.setattr(signals, "BLOCK_VALUES", 2 * 97)
    recording, padded = open_recording(path), np.pad(MV, ((0, 0), (50, 50)), constant_values=np.nan)
    windows = [(0, 1000), (1, 2), (2, 7), (249, 502), (-50, 3), (998, 1050), (-9, -2), (1000, 1001), (5, 5)]
    with ThreadPoolExecutor(3) as pool:
        results = list(pool.map(lambda window: recording.read(*window), windows))
    for (start, stop), window in zip(windows, results, strict=True):
        assert window.dtype == np.float32
        np.testing.assert_allclose(window, padded[:, start + 50 : stop + 50], atol=1e-4)
        window.fill(0)
    np.testing.assert_allclose(recording.read(0, 1000), MV, atol=1e-4)


def test_the_user_can_override_channels_and_rate(path):
    recording = open_recording(path, InputCriteria(channels=("v5", "1"), sampling_hz=500))
    assert (recording.info.leads, recording.info.duration_s) == (("V5", "II"), 2)
    np.testing.assert_allclose(recording.read(0, 1000), MV[::-1], atol=1e-4)


def test_reading_changes_no_file_and_leaves_none_open(path):
    def state():
        return {file: file.read_bytes() for file in path.parent.iterdir()}, len(os.listdir("/dev/fd"))  # noqa: PTH208

    before = state()
    recording = open_recording(path)
    recording.read(0, 1000)
    assert state() == before


@pytest.mark.parametrize("name", [name for name in FORMATS if name not in HELD_IN_MEMORY])
def test_a_file_that_shrinks_or_vanishes_later_is_an_input_error(tmp_path, name):
    recording = open_recording(FORMATS[name](tmp_path, MV))
    data = recording.info.files[-1]
    os.truncate(data, data.stat().st_size // 2)
    with pytest.raises(InputError, match=data.name):
        recording.read(0, 1000)
    data.unlink()
    with pytest.raises(InputError, match="no such file"):
        recording.read(0, 1000)


@pytest.mark.parametrize("name", ["edf", "bdf", "ishne", "table", "wfdb 16", "dicom", "aecg"])
def test_the_format_is_told_by_content_and_not_by_name(tmp_path, name):
    renamed = FORMATS[name](tmp_path, MV).rename(tmp_path / "holter.xyz")
    np.testing.assert_allclose(open_recording(renamed).read(0, 1000), MV, atol=1e-4)


@pytest.mark.parametrize(
    "name", ["wfdb 16", "wfdb 212", "wfdb 80", "wfdb 24", "wfdb 516", "ishne", "table", "dicom"]
)
def test_invalid_samples_are_gaps(tmp_path, name):
    mv = MV.copy()
    mv[1, 100:200] = np.nan
    np.testing.assert_allclose(open_recording(FORMATS[name](tmp_path, mv)).read(0, 1000), mv, atol=1e-4)


def test_what_is_not_a_recording_says_what_it_is(tmp_path):
    os.mkfifo(tmp_path / "pipe")
    files = {
        "empty": b"",
        "book.xlsx": b"PK\x03\x04....",
        "lost.dat": bytes(range(256)),
        "notes.txt": b"Dear Sir\n",
        "cart": bytes(16) + b"SCPECG" + bytes(range(99)),
        "old cart": b"\1\2" + (99).to_bytes(4, "little") + bytes(93),
        "phone": b"ALIVE\0\0\0\4" + bytes(99),
        "lab": b"\0\0" + (45).to_bytes(4, "little") + (2976).to_bytes(4, "little") + bytes(range(99)),
        "mac lab": b"\0\0" + (128).to_bytes(4, "big") + (13104).to_bytes(4, "big") + bytes(range(99)),
        "scan": bytes(128) + b"DICM" + b"1.2.840.10008.5.1.4.1.1.2\0" + bytes(range(99)),
        "muse": b'<?xml version="1.0"?>\n<!DOCTYPE RestingECG SYSTEM "restecg.dtd">\n<RestingECG>',
        "philips": '<?xml version="1.0"?>\n<restingecgdata>'.encode("utf-16"),
        "vendor": b"<Heart>\n<lead>1,2</lead>",
    }
    for name, data in files.items():
        (tmp_path / name).write_bytes(data)
    causes = {
        "absent": "no such file",
        "pipe": "not a file",
        "": "is a folder",
        "empty": "it is empty",
        "book.xlsx": "save the table as CSV",
        "lost.dat": "needs its header, lost.hea",
        "notes.txt": "no rows of numbers",
        "cart": "SCP-ECG.*export it as DICOM",
        "old cart": "SCP-ECG",
        "phone": "Kardia.*EDF",
        "lab": "Biopac.*save it as text",
        "mac lab": "Biopac",
        "scan": "DICOM image",
        "muse": "GE MUSE XML; export",
        "philips": "Philips XML; export",
        "vendor": r"own XML \(Heart\).*export",
    }
    for name, cause in causes.items():
        with pytest.raises(InputError, match=f"{name}: .*{cause}"):
            open_recording(tmp_path / name)
        assert recognise(tmp_path / name) is None


def test_opening_a_binary_recording_loads_no_reader_of_tables(tmp_path):
    script = (
        "import sys, pathlib, holterui.formats.ecg as ecg; "
        "ecg.open_recording(pathlib.Path(sys.argv[1])).read(0, 9); print(*sys.modules)"
    )
    command = [sys.executable, "-c", script, makers.write_wfdb(tmp_path, MV)]
    loaded = {name.split(".")[-1] for name in subprocess.check_output(command, text=True).split()}
    assert "samples" in loaded
    assert not loaded & {"table", "cells", "diary", "cache", "soundfile", "pydicom", "charset_normalizer"}
