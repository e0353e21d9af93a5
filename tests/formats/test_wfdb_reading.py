import os
from datetime import date, time

import numpy as np
import pytest
import wfdb

from holterui.formats.common.criteria import InputCriteria
from holterui.formats.ecg import open_recording, recognise, verify
from holterui.formats.ph import read_ph
from holterui.model.clock import Clock
from holterui.model.errors import InputError
from holterui.model.patient import Patient
from tests.formats.makers import patch, replace_in, waves, write_lines, write_wfdb

MV = waves()


@pytest.fixture
def header(tmp_path):
    return write_wfdb(tmp_path, MV, "212")


@pytest.mark.parametrize("name", ["rec", "rec.dat", "rec.hea"])
def test_a_record_is_named_by_its_header_its_signal_or_bare(header, name):
    assert open_recording(header.parent / name).info.files == (header, header.with_suffix(".dat"))


@pytest.mark.parametrize("line", ["rec 2 250 0", "rec 2 250"])
def test_without_a_sample_count_the_file_gives_the_length(header, line):
    info = open_recording(replace_in(header, "rec 2 250 1000 09:30:15 01/03/2026", line)).info
    assert (info.length, info.clock) == (1000, Clock())
    assert "no sample count" in info.warnings[0]


@pytest.mark.parametrize(
    ("written", "read"),
    [
        ("1989", None),
        ("01-03-2026", date(2026, 3, 1)),
        ("2026-03-01", date(2026, 3, 1)),
        ("31/02/2026", None),
    ],
)
def test_an_odd_date_opens_with_a_warning(header, written, read):
    info = open_recording(replace_in(header, "01/03/2026", written)).info
    assert info.clock == Clock(time(9, 30, 15), read)
    assert written in info.warnings[0]


@pytest.mark.parametrize(("written", "read"), [("9:5:0", time(9, 5)), ("12:30.5", time(0, 12, 30, 500000))])
def test_start_times_follow_wfdb(header, written, read):
    assert open_recording(replace_in(header, "09:30:15", written)).info.clock.start_time == read


def test_a_start_that_may_be_hours_and_minutes_is_warned_of(header):
    info = open_recording(replace_in(header, "09:30:15", "09:30")).info
    assert (info.clock.start_time, "--start" in info.warnings[0]) == (time(0, 9, 30), True)


def test_wfdbs_unknown_start_is_not_midnight(header):
    assert open_recording(replace_in(header, "09:30:15 01/03/2026", "0:0:0 0/0/0")).info.clock == Clock()


def test_a_ph_signal_with_no_unit_is_not_in_wfdbs_millivolts(tmp_path):
    header = replace_in(write_wfdb(tmp_path, MV + 5, names=["II", "pH"]), "/mV", "")
    assert (open_recording(header).info.leads, read_ph(header).unit) == (("II",), "pH")


def test_a_wrong_checksum_is_found_by_verify_and_not_on_opening(header):
    patch(header.with_suffix(".dat"), 302, b"\x55")
    recording = open_recording(header)
    assert recording.info.warnings == ()
    assert verify(recording) == ("The checksum of V5 is wrong: the signal may be damaged.",)


def test_a_recording_cut_off_within_a_sample_keeps_its_whole_frames(header):
    os.truncate(header.with_suffix(".dat"), 3 * 700 + 2)
    recording = open_recording(header)
    assert recording.info.length == 700
    assert "holds 700 of the header's 1000" in recording.info.warnings[0]
    np.testing.assert_allclose(recording.read(0, 700), MV[:, :700], atol=1e-6)


def test_a_flac_stream_that_is_cut_off_keeps_what_it_can_decode(tmp_path):
    mv = waves(seconds=100)
    data = write_wfdb(tmp_path, mv, "516").with_suffix(".dat")
    os.truncate(data, data.stat().st_size // 2)
    recording = open_recording(data)
    length = recording.info.length
    assert 8000 < length < 12600
    assert "cut off" in recording.info.warnings[0]
    np.testing.assert_allclose(recording.read(0, length), mv[:, :length], atol=1e-6)


def test_comments_fill_the_patient_and_mark_a_synthetic_record(tmp_path):
    comments = ["synthetic: made up", "name: Zoë Brandt", "id: P-17", "born: 1961-12-31", "sex: female"]
    header = write_wfdb(tmp_path, MV)
    header.write_text(header.read_text() + "".join(f"# {line}\r\n" for line in comments), "utf-8")
    info = open_recording(header).info
    assert (info.patient, info.synthetic) == (Patient("Zoë Brandt", "P-17", "1961-12-31", "F"), True)


def test_a_missing_gain_is_warned_of_unless_the_user_gives_it(header):
    replace_in(header, "100(3)/mV", "0(3)")
    assumed, given = open_recording(header), open_recording(header, InputCriteria(counts_per_mv=100))
    assert ("no gain" in assumed.info.warnings[0], given.info.warnings) == (True, ())
    np.testing.assert_allclose(assumed.read(0, 1000), MV / 2, atol=1e-6)
    np.testing.assert_allclose(given.read(0, 1000), MV, atol=1e-6)


def test_an_impossible_size_points_to_the_unit_which_the_user_can_correct(header):
    replace_in(header, "/mV", "/V")
    assert "input.units" in verify(open_recording(header))[0]
    corrected = open_recording(header, InputCriteria(units="mV"))
    assert verify(corrected) == ()
    np.testing.assert_allclose(corrected.read(0, 1000), MV, atol=1e-6)


def test_a_slower_lead_is_brought_to_the_faster_rate(tmp_path):
    (tmp_path / "rec.dat").write_bytes(np.array([[1, 2, 10], [3, 4, 20], [5, 6, 40]], "<i2").tobytes())
    lines = ["rec 2 125 3", "rec.dat 16x2 1 16 0 1 0 0 I", "rec.dat 16 1 16 0 10 0 0 II"]
    recording = open_recording(write_lines(tmp_path, lines, "rec.hea"))
    assert recording.info.sampling_hz == 250
    np.testing.assert_array_equal(
        recording.read(1, 7), [[2, 3, 4, 5, 6, np.nan], [15, 20, 30, 40, 40, np.nan]]
    )


def test_segments_may_have_gaps_and_their_own_signals_and_units(tmp_path):
    write_wfdb(tmp_path, MV[:, :400], name="a")
    write_wfdb(tmp_path, MV[1:, 500:] * 100, name="b", names=["V5"], units=["uV"])
    write_lines(tmp_path, ["all 2 250 0", "~ 0 100/mV 16 0 0 0 0 II", "~ 0 100/mV 16 0 0 0 0 V5"], "all.hea")
    header = write_lines(tmp_path, ["rec/4 2 250 1000", "all 0", "a 400", "~ 100", "b 500"], "rec.hea")
    expected = MV.copy()
    expected[:, 400:500] = expected[0, 500:] = np.nan
    expected[1, 500:] /= 10
    np.testing.assert_allclose(open_recording(header).read(0, 1000), expected, atol=1e-6)
    assert [file for file in tmp_path.iterdir() if recognise(file)] == [header]


def test_an_annotation_file_named_ecg_is_not_taken_for_ishne(header):
    wfdb.wrann("rec", "ecg", np.arange(10, 1000, 7), ["N"] * 142, write_dir=str(header.parent))
    with pytest.raises(InputError, match=r"annotations of rec\.hea"):
        open_recording(header.with_suffix(".ecg"))
    assert recognise(header.with_suffix(".ecg")) is None


def test_a_header_reaches_no_file_outside_its_folder(header):
    (header.parent / "inner").mkdir()
    moved = replace_in(header, "rec.dat", "../rec.dat").rename(header.parent / "inner" / "rec.hea")
    with pytest.raises(InputError, match=r"signal file 'rec\.dat' is missing"):
        open_recording(moved)
    assert recognise(moved) == "ecg"


def test_skew_counts_a_signals_own_samples(tmp_path):
    """Frames of two samples of II and one of V5, in which each count is its sample's number."""
    frames = [(2 * n, 2 * n + 1, n) for n in range(500)]
    (tmp_path / "rec.dat").write_bytes(np.array(frames, "<i2").tobytes())
    lines = ["rec 2 250 500", "rec.dat 16x2:3 1/mV 16 0 0 0 0 II", "rec.dat 16:3 1/mV 16 0 0 0 0 V5"]
    recording = open_recording(write_lines(tmp_path, lines, "rec.hea"))
    assert recording.read(0, 4).tolist() == [[3, 4, 5, 6], [3, 3.5, 4, 4.5]]
    np.testing.assert_array_equal(recording.read(995, 999)[0], [998, 999, np.nan, np.nan])


@pytest.mark.parametrize("date", ["01/03/2026", "2026-03-01", "01-Mar-2026"])
def test_the_date_may_stand_before_the_time(tmp_path, date):
    header = replace_in(write_wfdb(tmp_path, waves()), "09:30:15 01/03/2026", f"{date} 09:30:15")
    assert open_recording(header).info.clock.iso == "2026-03-01T09:30:15"
