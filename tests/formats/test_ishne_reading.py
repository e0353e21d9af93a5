import os

import pytest

from holterui.formats.common.criteria import InputCriteria
from holterui.formats.ecg import open_recording
from holterui.model.errors import InputError
from holterui.model.patient import Patient
from tests.formats.makers import waves, write_ishne

MV = waves()


def test_the_patient_comes_from_the_header(tmp_path):
    assert open_recording(write_ishne(tmp_path, MV)).info.patient == Patient(
        "Zoë Brandt", "P-17", "1961-12-31", "F"
    )


@pytest.mark.parametrize(
    ("fields", "warning"),
    [
        ({"crc": 1}, "CRC is wrong"),
        ({"count": 2000}, "all leads together"),
        ({"count": 77777}, "counts 77777"),
    ],
)
def test_a_wrong_crc_or_count_opens_with_a_warning(tmp_path, fields, warning):
    info = open_recording(write_ishne(tmp_path, MV, **fields)).info
    assert info.length == 1000
    assert [warning in text for text in info.warnings] == [True]


def test_a_file_cut_off_within_a_sample_keeps_its_whole_frames(tmp_path):
    path = write_ishne(tmp_path, MV)
    os.truncate(path, path.stat().st_size - 1)
    info = open_recording(path).info
    assert info.length == 999
    assert "middle of a sample" in info.warnings[1]


def test_a_missing_rate_can_be_given(tmp_path):
    path = write_ishne(tmp_path, MV, hz=-9)
    with pytest.raises(InputError, match=r"input\.sampling_hz"):
        open_recording(path)
    assert open_recording(path, InputCriteria(sampling_hz=200)).info.duration_s == 5
