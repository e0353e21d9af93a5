"""A file past the limits is refused from its header, with little memory."""

import os
import tracemalloc

import pytest

from holterui.formats import ecg
from holterui.formats.common.criteria import InputCriteria
from holterui.formats.common.toml import read_toml
from holterui.formats.diary import read_diary
from holterui.formats.ecg import open_recording
from holterui.formats.ph import read_ph
from holterui.model.clock import Clock
from holterui.model.errors import InputError
from tests.formats import makers

MV = makers.waves()


def header(record, line="rec.dat 16", signals=1, size=2000):
    def make(folder):
        (folder / "rec.dat").touch()
        os.truncate(folder / "rec.dat", size)
        return makers.write_lines(folder, [record, *[line] * signals], "rec.hea")

    return make


def edf(at, text):
    return lambda folder: makers.patch(makers.write_edf(folder, MV), at, text.encode())


def refusal(read, path):
    tracemalloc.start()
    try:
        with pytest.raises(InputError) as error:
            read(path)
        assert tracemalloc.get_traced_memory()[1] < 8 << 20
    finally:
        tracemalloc.stop()
    assert str(path) in str(error.value)
    return str(error.value)


@pytest.mark.parametrize(
    ("make", "cause"),
    [
        (header("rec 1 250 999999999999"), "limit is 31 days"),
        (header("rec 1 50", size=2 * 50 * 86400 * 32), "limit is 31 days"),
        (header("rec 17 250", signals=17), "17 ECG leads; the limit is 16"),
        (header("rec 999999999 250"), "claims 999999999 channels"),
        (header("rec/999999999 2 250"), "announces 999999999 segments"),
        (header("rec 1 49.9"), "limits are 50 to 10000 Hz"),
        (header("rec 1 10001"), "limits are 50 to 10000 Hz"),
        (header("rec 1 1", "rec.dat 16x99999"), "samples in a frame"),
        (header("rec 1 250", size=0), "no samples"),
        (edf(236, "99999999"), "limit is 31 days"),
        (edf(252, "9999"), "claims 9999 channels"),
        (edf(256 + 2 * 216, "99999999"), "one whole record"),
        (lambda folder: makers.write_interrupted_edf(folder, MV, [0, 1, 2, 99999999]), "limit is 31 days"),
        (lambda folder: makers.write_ishne(folder, MV, count=2**31 - 1), "limit is 31 days"),
        (lambda folder: makers.patch(makers.write_ishne(folder, MV), 156, b"\xff\x7f"), "32767 leads"),
        (lambda folder: makers.patch(makers.write_ishne(folder, MV), 22, b"\xff\xff\xff\x7f"), "at byte"),
        (lambda folder: makers.write_lines(folder, ["0.1," * 1000] * 3), "over 512 columns"),
        (lambda folder: makers.write_lines(folder, ["0.1," * 300_000]), "a line of over"),
    ],
)
def test_a_recording_past_a_limit_is_refused(tmp_path, make, cause):
    assert cause in refusal(open_recording, make(tmp_path))


@pytest.mark.parametrize("read", [read_ph, read_toml, lambda path: read_diary(path, Clock(), 1)])
def test_text_that_is_read_whole_has_a_size_limit(tmp_path, read):
    path = makers.write_lines(tmp_path, ["time (s),pH", *(f"{n},6.5" for n in range(9000))])
    os.truncate(path, 1 << 30)
    assert "too large" in refusal(read, path)


def test_an_ecg_table_at_an_impossible_rate_is_refused_from_its_first_rows(tmp_path, monkeypatch):
    monkeypatch.setattr(ecg, "_TRIED_BLOCKS", 1)
    path = makers.write_lines(tmp_path, ["time (s),II (mV)", *(f"{n},0.5" for n in range(30_000)), "0,0,0,0"])
    assert "sampled at 1 Hz" in refusal(open_recording, path)


def test_the_limits_themselves_are_within_the_limits(tmp_path):
    info = open_recording(header("rec 16 10000", signals=16, size=32 * 10_000 * 86400 * 31)(tmp_path)).info
    assert (len(info.leads), info.duration_s) == (16, 31 * 86400)


def test_too_many_leads_can_be_chosen_from_and_a_low_rate_is_warned_of(tmp_path):
    info = open_recording(
        header("rec 17 99 1", "rec.dat 16 200", 17, 34)(tmp_path), InputCriteria(("2", "17"))
    ).info
    assert info.leads == ("ECG2", "ECG17")
    assert ["only 99 Hz" in warning for warning in info.warnings] == [True]
