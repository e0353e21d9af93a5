"""Whatever is done to a file, the only error is InputError. HOLTERUI_FUZZ sets the number of examples."""

import os
import re
import shutil
from contextlib import suppress

import edfio
import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

from holterui.formats.common.criteria import InputCriteria
from holterui.formats.common.times import parse_date, parse_start, parse_time_of_day
from holterui.formats.common.toml import read_toml
from holterui.formats.diary import read_diary
from holterui.formats.ecg import open_recording, recognise, verify
from holterui.formats.ph import has_ph_channel, read_ph
from holterui.model.clock import Clock
from holterui.model.errors import InputError
from tests.formats import makers

fuzz = settings(
    max_examples=int(os.environ.get("HOLTERUI_FUZZ", "8")),
    suppress_health_check=[HealthCheck.function_scoped_fixture],
)
MV = makers.waves(seconds=2)
TOKENS = [
    *re.split(" ", "0 -1 1 2 8 24 60 212 310 516 99999999 1e308 1e-9 1e19 nan inf 0.5 1,5 x4 :3 +9 pm"),
    *'-~/(#",;.TZ',
    *[
        "",
        " ",
        "\n",
        "\n\n\n",
        "\t",
        "\0",
        "\x14",
        "²",
        "٣",
        "24:00",
        "9999-12-31",
        "01/02/03",
        "9" * 5000,
        "pH",
        "time",
        "d2",
    ],
]
# Where, as a share of the part that matters; how; and with what.
EDITS = st.lists(
    st.tuples(
        st.integers(0, 9999),
        st.sampled_from(["word", "word", "everywhere", "overwrite", "insert", "cut", "drop line"]),
        st.sampled_from(TOKENS).map(str.encode) | st.binary(max_size=4),
    ),
    min_size=1,
    max_size=4,
)
OPTIONS = st.just(InputCriteria()) | st.builds(
    InputCriteria,
    channels=st.sampled_from([(), ("2", "1")]),
    sampling_hz=st.sampled_from([None, 50, 250]),
    counts_per_mv=st.sampled_from([None, 200]),
    date_order=st.sampled_from([None, "mdy", "ymd"]),
    encoding=st.sampled_from([None, None, "utf-16", "cp1250"]),
    ph_channels=st.sampled_from([(), ("1",)]),
    ph_units=st.sampled_from([None, "mV"]),
    ph_time_unit=st.sampled_from([None, "min", "d"]),
    ph_interval_s=st.sampled_from([None, 4]),
)


def text(*lines):
    return lambda folder: makers.write_lines(folder, lines)


def segments(folder):
    makers.write_wfdb(folder, MV, name="a")
    return makers.write_lines(folder, ["rec/3 2 250 1100 9:00:00", "a 500", "~ 100", "a 500"], "rec.hea")


def full_edf(folder):
    extra = [makers.edf_signal([0, 1], "Marker", 1), makers.edf_signal([4, 7], "pH", 1, "", 14)]
    return makers.write_edf(folder, MV, extra, annotations=[edfio.EdfAnnotation(1, None, "button")])


SEEDS = {
    "wfdb": lambda folder: makers.write_wfdb(
        folder, MV + 3, "212", names=["II", "pH"], comments=["born: 1961-12-31"]
    ),
    "flac": lambda folder: makers.write_wfdb(folder, MV, "516").with_suffix(".dat"),
    "segments": segments,
    "edf": full_edf,
    "edf+d": lambda folder: makers.write_interrupted_edf(folder, MV, [0, 5]),
    "ishne": lambda folder: makers.write_ishne(folder, MV),
    "ecg table": lambda folder: makers.write_table(folder, MV[:, :12]),
    "stamped ecg": text("time ECG(mV) Event", *(f"23:59:59.{n}  0.{n} 0" for n in range(952, 1000, 4))),
    "dated ph": text(
        "# synthetic", "time,pH", *(f"01/03/2026 23:59:{n},6.{n}" for n in range(40, 60, 4)), "02/03/2026,4"
    ),
    "elapsed ph": text(
        "Interval: 6 s", "time;distal;proximal", "min;pH;pH", *(f"0,{n};6,{n};7" for n in range(9))
    ),
    "diary": text(
        "start,end,kind,text",
        "12:30,13:00,lunch,",
        "01/03/2026 15:00,,symptom,cough",
        "23:00,,bed,",
        "7am,,up,",
    ),
    "diary with days": text("date;time;duration;event", "1 Mar;12:30;30 min;meal", "2;23:00-07:00;;bed"),
    "typed diary": text("12:30-13:00 lunch", "2026-03-01 15:00 cough"),
    "dicom": lambda folder: makers.write_dicom(folder, MV[:, :40]),
    "aecg": lambda folder: makers.write_aecg(folder, MV[:, :12]),
    "two blocks": text(
        *(
            line
            for start in ("46082.39", "46082.4")
            for line in (
                "Interval=\t0.004 s",
                f"ExcelDateTime=\t{start}",
                "ChannelTitle=\tECG\tpH",
                "Range=\t5 mV\t14 pH",
                *(f"0.0{n}\t0.{n}\t6.{n}" for n in range(10, 30, 4)),
            )
        )
    ),
    "biopac": text(
        "a.acq",
        "2 msec/sample",
        "1 channels",
        "ECG",
        "mV",
        "sec\tCH1",
        "\t30",
        *(f"0.0{n}\t0.{n}" for n in range(10, 30, 2)),
    ),
    "json head": text(
        '# {"a": {"sensor": ["ECG"], "column": ["nSeq", "A1"], "label": ["A1"], "sampling rate": 100}}',
        *(f"{n}\t5{n}" for n in range(9)),
    ),
    "packets": text(
        "time,ecg [uV]",
        *(f"{'' if n % 3 else 1772357415000 + 8 * n},{n}" for n in (0, 1, 2, 6, 7, 8, 3, 4, 5, 9, 10, 11)),
    ),
    "ph sections": text(
        "Name,ID",
        "Zoe,17",
        "[pH]",
        "time (s),pH,Meal,Event",
        *(f"{n},6.{n},{n // 4 % 2},{'up' * (n == 5)}" for n in range(12)),
        "",
        "Diary",
        "3,cough",
    ),
    "weekday diary": text(
        "Tag;Uhrzeit;bis;Ereignis", "Mo;um 12:30 Uhr;1 Uhr;Mittagessen", "Di;2:00 pm;3:00;kein Schmerz"
    ),
    "toml": text("[st]", 'protocol = "j60"', "level = [1, 2.5]"),
}


def edited(data, edits):
    for place, how, new in edits:
        at = place * min(len(data), 1800) // 10000
        words = list(re.finditer(rb"[-+]?\w+", data[:1800]))
        word = words[place * len(words) // 10000] if words else None
        if how == "word" and word:
            padded = new[:8].ljust(len(word[0])) if b"\0" in data else new  # binary fields keep their place
            data = (
                data[: word.start()]
                + padded
                + data[word.start() + max(len(word[0]), len(padded) * (b"\0" in data)) :]
            )
        elif how == "everywhere" and word:
            data = data.replace(word[0], new[:20])
        elif how == "drop line":
            data = data[:at] + data[at:].partition(b"\n")[2]
        else:
            data = data[:at] + (b"" if how == "cut" else new + data[at + len(new) * (how == "overwrite") :])
    return data


def read_in_every_way(path, options):
    recognise(path)
    has_ph_channel(path)
    with suppress(InputError):
        recording = open_recording(path, options)
        info = recording.info
        for start in (-5, info.length - 300):
            window = recording.read(start, start + 600)
            assert window.shape == (len(set(info.leads)), 600)
            assert not np.isinf(window).any()
        verify(recording)
        recording.pacing_marks()
        recording.button_presses_s()
    with suppress(InputError):
        trace = read_ph(path, options)
        assert trace.time_s[0] == 0
        assert (np.diff(trace.time_s, append=trace.end_s) > 0).all()
        assert trace.values.shape == (len(trace.sensors), len(trace.time_s))
    for start in ("2026-03-01T09:00:00", "09:00:00"):
        with suppress(InputError):
            diary = read_diary(path, Clock.from_iso(start), 150_000, options).entries
            assert all(0 <= entry.start_s <= (entry.end_s or entry.start_s) <= 150_000 for entry in diary)
    with suppress(InputError):
        read_toml(path)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_damaged_file_raises_nothing_but_input_error(tmp_path, monkeypatch, seed):
    path = SEEDS[seed](tmp_path)
    clean = path.read_bytes()
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "cache"))

    @fuzz
    @given(EDITS, OPTIONS)
    def check(edits, options):
        shutil.rmtree(tmp_path / "cache", ignore_errors=True)
        path.write_bytes(edited(clean, edits))
        read_in_every_way(path, options)

    check()


@settings(fuzz, max_examples=10 * fuzz.max_examples)
@given(
    st.lists(st.sampled_from([*TOKENS, ":", "13", "56", "2026", "mar", "é", "\u202f", "\ud800"]), max_size=9)
)
def test_typed_text_raises_nothing_but_input_error(parts):
    for parse in (parse_time_of_day, parse_date, parse_start):
        with suppress(InputError):
            assert parse("".join(parts)) is not None
