import os
from datetime import date, time

import edfio
import numpy as np
import pytest

from holterui.formats.common.criteria import InputCriteria
from holterui.formats.ecg import open_recording, verify
from holterui.model.clock import Clock
from holterui.model.errors import InputError
from holterui.model.patient import Patient
from tests.formats.makers import edf_signal, patch, replace_in, waves, write_edf, write_interrupted_edf

MV = waves()
HEADER_SIZE, RECORD_COUNT, RECORD_LENGTH = 184, 236, 244


def opened(path, warning):
    recording = open_recording(path)
    assert any(warning in text for text in recording.info.warnings), recording.info.warnings
    return recording


@pytest.mark.parametrize(
    ("count", "warning"), [("-1", "no record count"), ("9", "cut off"), ("2", "longer than")]
)
def test_the_size_of_the_file_decides_over_a_wrong_record_count(tmp_path, count, warning):
    recording = opened(patch(write_edf(tmp_path, MV), RECORD_COUNT, count.ljust(8).encode()), warning)
    assert recording.info.length == 1000
    np.testing.assert_allclose(recording.read(0, 1000), MV, atol=1e-4)


def test_a_record_that_is_cut_off_is_left_out(tmp_path):
    path = write_edf(tmp_path, MV)
    os.truncate(path, path.stat().st_size - 3)
    assert opened(path, "middle of a record").info.length == 750


@pytest.mark.parametrize("padding", [0, 256])
def test_a_larger_header_is_believed_only_where_the_files_size_bears_it_out(tmp_path, padding):
    path = patch(write_edf(tmp_path, MV), HEADER_SIZE, b"1024")
    data = path.read_bytes()
    path.write_bytes(data[:768] + b" " * padding + data[768:])
    np.testing.assert_allclose(open_recording(path).read(0, 1000), MV, atol=1e-4)


def test_a_voltage_that_is_left_out_for_its_name_is_warned_of(tmp_path):
    path = write_edf(tmp_path, MV, [edf_signal(MV[0], "NASA", unit="uV")])
    assert opened(path, "lead's name: NASA; --set input.channels").info.leads == ("II", "V5")


def test_channels_that_share_a_label_get_names_of_their_own(tmp_path):
    path = replace_in(write_edf(tmp_path, MV), "V5  ", "II  ")
    assert opened(path, "share a label").info.leads == ("II", "II#2")
    np.testing.assert_allclose(
        open_recording(path, InputCriteria(("II#2",))).read(0, 1000), MV[1:], atol=1e-4
    )


@pytest.mark.parametrize(("length", "hz"), [("0.5", 500), ("0,8", 312.5), ("0.333333", 750)])
def test_a_fractional_record_length_gives_the_exact_rate(tmp_path, length, hz):
    path = patch(write_edf(tmp_path, MV), RECORD_LENGTH, length.ljust(8).encode())
    assert open_recording(path).info.sampling_hz == hz


def test_a_channel_whose_range_is_zero_is_left_out(tmp_path):
    path = write_edf(tmp_path, MV, [edf_signal(np.zeros(1000), "ECG3", limit=7)])
    assert opened(replace_in(path, "-7      ", "7       "), "ECG3 is left out").info.leads == ("II", "V5")


def test_an_empty_annotation_channel_is_ignored(tmp_path):
    path = write_edf(tmp_path, MV, annotations=[])
    for record in range(4):
        replace_in(path, f"+{record}\x14\x14", "\0\0\0\0")
    np.testing.assert_allclose(opened(path, "annotation channel is empty").read(0, 1000), MV, atol=1e-4)


@pytest.mark.parametrize("variant", ["EDF+D", "EDF+C"])
def test_gaps_lie_at_the_times_that_the_records_give(tmp_path, variant):
    mv = waves(seconds=6)
    recording = open_recording(write_interrupted_edf(tmp_path, mv, [0.5, 1.5, 4.5, 5.7, 6.7, 7.7], variant))
    expected = np.full((2, 2050), np.nan)
    expected[:, :500], expected[:, 1000:1250], expected[:, 1300:] = mv[:, :500], mv[:, 500:750], mv[:, 750:]
    assert (recording.info.length, recording.info.clock.start_time) == (2050, time(9, 30, 15, 500000))
    assert bool(recording.info.warnings) == (variant == "EDF+C")
    np.testing.assert_allclose(recording.read(0, 2050), expected, atol=1e-4)
    np.testing.assert_allclose(recording.read(700, 1400), expected[:, 700:1400], atol=1e-4)


def test_records_that_overlap_are_refused(tmp_path):
    with pytest.raises(InputError, match="out of order at record 3"):
        open_recording(write_interrupted_edf(tmp_path, MV, [0, 5, 2, 9]))


def test_the_patient_comes_from_the_header(tmp_path):
    patient = edfio.Patient(code="P-17", sex="F", birthdate=date(1961, 12, 31), name="Zoe_Brandt")
    info = open_recording(write_edf(tmp_path, MV, patient=patient)).info
    assert info.patient == Patient("Zoe Brandt", "P-17", "1961-12-31", "F")


def test_an_anonymised_start_is_unknown(tmp_path):
    edfio.Edf([edf_signal(MV[0], "ECG")]).write(tmp_path / "rec.edf")
    info = open_recording(tmp_path / "rec.edf").info
    assert (info.clock, info.patient) == (Clock(), Patient())


def test_marker_channels_give_pacing_marks_and_button_presses(tmp_path):
    pacing, button = np.zeros(2000), np.zeros(40)
    pacing[[100, 101, 900]], button[5:9], button[10], button[35] = 1, 1, 1, 1
    extra = [edf_signal(pacing, "Pacemaker marker", 500, ""), edf_signal(button, "Marker", 10, "")]
    recording = open_recording(
        write_edf(tmp_path, MV, [*extra, edf_signal(np.ones(100), "Accel X", 25, "g")])
    )
    assert recording.info.leads == ("II", "V5")
    assert recording.pacing_marks().tolist() == [50, 450]
    assert recording.button_presses_s().tolist() == [0.5, 3.5]


def test_a_marker_for_every_beat_is_not_the_patients_button(tmp_path):
    recording = open_recording(
        write_edf(tmp_path, waves(seconds=12), [edf_signal([0, 0, 0, 1] * 750, "Marker")])
    )
    assert len(recording.button_presses_s()) == 0
    assert "750 markers are too many" in verify(recording)[0]


def test_an_annotation_may_be_a_button_press(tmp_path):
    notes = [edfio.EdfAnnotation(0, None, "Recording starts"), edfio.EdfAnnotation(2.25, 1, "Patient event")]
    assert open_recording(write_edf(tmp_path, MV, annotations=notes)).button_presses_s().tolist() == [2.25]


def test_an_unknown_unit_names_the_option_that_settles_it(tmp_path):
    path = replace_in(write_edf(tmp_path, MV), "uV      ", "?V      ")
    with pytest.raises(InputError, match=r"II is in '\?V'.*input\.units"):
        open_recording(path)
    np.testing.assert_allclose(open_recording(path, InputCriteria(units="uV")).read(0, 1000), MV, atol=1e-4)
