"""Tables as devices and lab software write them."""

import json
from datetime import timedelta

import numpy as np
import pytest

import holterui
from holterui.formats.common.criteria import InputCriteria
from holterui.formats.common.details import read_details
from holterui.formats.ecg import open_recording, reopen_recording, row_order
from holterui.formats.tables import table
from holterui.model.errors import InputError
from holterui.model.patient import Patient
from tests.formats.makers import HZ, START, heartbeats, write_lines
from tests.shared_data import DATA, needs_shared, run_tool

MV = heartbeats(1)[0]
BELT = np.sin(np.arange(len(MV)) / 150).round(3)
SERIAL = 46082 + (9 * 3600 + 30 * 60 + 15) / 86400  # START, as spreadsheets count days


@pytest.fixture(autouse=True)
def _several_blocks(monkeypatch):
    monkeypatch.setattr(table, "_BLOCK_BYTES", 9000)
    monkeypatch.setattr(row_order, "_REACH_ROWS", 150)


def rows(layout):
    return [layout.format(n=n, s=n / HZ, mv=mv, uv=round(1000 * mv), belt=BELT[n]) for n, mv in enumerate(MV)]


def read(tmp_path, lines, **options):
    recording = open_recording(write_lines(tmp_path, lines), InputCriteria(**options))
    return recording.info, recording.read(0, recording.info.length)


def labchart(after_s=0, channels="Belt\tECG"):
    head = ["Interval=\t0.004 s", f"ExcelDateTime=\t{SERIAL + after_s / 86400:.12e}\t01/03/2026 09:30:15"]
    head += [
        f"ChannelTitle=\t{channels}",
        "Range=\t10.000 V\t5.000 mV",
        "UnitName=\tmV\t*",
        "TopValue=\t9.0\t9.0",
    ]
    return head + rows("{s:g}\t{belt}\t{mv}")


SENSORS = {"column": ["nSeq", "I1", "O1", "A1", "A2"], "label": ["A1", "A2"], "sensor": ["RESP", "ECG"]}
HEADS = {
    "lists": (labchart()[:6], "{s:g}\t{belt}\t{mv}", "ECG"),
    "lists with a column of text": (
        [*labchart()[:2], "ChannelTitle=\tECG\tBelt\tNotes", "UnitName=\tmV\tmV\t*"],
        "{s:g}\t{mv}\t{belt}\tchecked",
        "ECG",
    ),
    "a line a channel": (
        ["Fs [kHz]: 0.25", "Channel 1: Resp (mV)", "Channel 2: V5 (uV)", f"Recorded on: {START}"],
        "{belt},{uv}",
        "V5",
    ),
    "french": (
        [
            "Date d'enregistrement;01/03/2026 09:30:15",
            "Symptômes;",
            "Fréquence d’échantillonnage;250 hertz",
            "",
            "Dérivation;Dérivation I",
            "Unité;µV",
        ],
        "{uv}",
        "Dérivation I",
    ),
    "an unknown language": (
        [f"Tallennettu,{START} +0200", "Suodatin,50 Hz", "Näytetaajuus,250 Hz", "Yksikkö,µV", "Laite"],
        "{uv}",
        "Laite",
    ),
    "sections": (
        [
            "[Header]",
            "Date=2026-03-01",
            "Time=09:30:15",
            "SampleRate=250",
            "Labels=Belt,II",
            "Units=mV",
            "[Data]",
        ],
        "{belt},{mv}",
        "II",
    ),
    "json": (
        [
            "# "
            + json.dumps(
                {"A0": SENSORS | {"sampling rate": HZ, "date": "2026-3-1", "time": "9:30:15.0", "unit": "uV"}}
            ),
            "# End",
        ],
        "{n}\t1\t0\t{belt}\t{uv}\t",
        "ECG A2",
    ),
    "biopac with no times": (
        [
            "a.acq",
            f"Recording on: {START}",
            "4 msec/sample",
            "2 channels",
            "RSP100C",
            "Volts",
            "ECG100C",
            "mV",
            "CH1\tCH2\t",
            "1500\t1500\t",
        ],
        "{belt}\t{mv}\t",
        "ECG100C",
    ),
    "a step as the unit": (
        [f"# Start:= {START}", "'sample interval','II'", "'0.004 sec','mV'"],
        "{n},{mv}",
        "II",
    ),
    "samples titled Sample": ([f"Start: {START}", "Unit: uV", "time (s),Sample"], "{s},{uv}", "Sample"),
}


@pytest.mark.parametrize("head", HEADS)
def test_what_stands_above_the_table_gives_rate_start_unit_and_names(tmp_path, head):
    above, layout, lead = HEADS[head]
    info, mv = read(tmp_path, above + rows(layout))
    assert (info.leads, info.sampling_hz, info.clock.iso, info.warnings) == (
        (lead,),
        HZ,
        START.isoformat(),
        (),
    )
    np.testing.assert_allclose(mv, [MV], atol=1e-6)


@pytest.mark.parametrize(
    "lines",
    [
        ["Name,ID,DOB,Sex", "Zoe Brandt,P-17,1961-12-03,F"],
        ["Patient: Zoe Brandt   ID: P-17   Ward: 4   Sex: F, Born: 3 Dec 1961"],
        ["Name,Zoe Brandt,ID,P-17", "Geburtsdatum,03/12/1961,Geschlecht,weiblich"],
        ["Nom: Brandt", "Prénom: Zoe", "IPP: P-17", "Born: 03.12.1961", "Sexe: F"],
    ],
)
def test_the_patient_is_read_in_any_arrangement(lines):
    assert read_details(lines, None).patient == Patient("Zoe Brandt", "P-17", "1961-12-03", "F")


def test_the_order_of_a_date_comes_from_its_columns_unit(tmp_path):
    stamps = (START + timedelta(seconds=n / HZ) for n in range(len(MV)))
    body = [f"[{at:%H:%M:%S.%f %m/%d/%Y}],{mv}" for at, mv in zip(stamps, MV, strict=True)]
    info, _ = read(tmp_path, ["Time and date,II", "hh:mm:ss.mmm mm/dd/yyyy,mV", *body])
    assert info.clock.iso == START.isoformat()


def test_a_block_that_was_recorded_later_keeps_its_time(tmp_path):
    _, mv = read(tmp_path, [*labchart(), *labchart(10.5), *labchart(16.5)])
    np.testing.assert_allclose(mv[0], np.r_[MV, np.full(round(4.5 * HZ), np.nan), MV, MV], atol=1e-6)


@pytest.mark.parametrize(
    ("second", "cause"), [(labchart(2), "does not start after"), (labchart(9, "ECG\tBelt"), "other channels")]
)
def test_blocks_that_cannot_be_one_recording_are_refused(tmp_path, second, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, labchart() + second)


@pytest.mark.parametrize(
    ("layout", "kept", "ending"),
    [("{s:.3f},{mv:.2f}", 3, "\n"), ("{s:.3f},{mv:.2f}", -1, ""), ("{mv:.2f},{s:.3f}", -3, "\n")],
)
def test_a_cut_off_last_row_costs_that_row(tmp_path, layout, kept, ending):
    *whole, last = rows(layout)
    path = write_lines(tmp_path, [layout.replace("{s:.3f}", "time").replace("{mv:.2f}", "II (mV)"), *whole])
    path.write_text(path.read_text() + last[:kept] + ending)
    info = open_recording(path).info
    assert (info.length, info.warnings) == (
        len(MV) - 1,
        ("Its last row, line 1501, is cut off and is left out.",),
    )


@pytest.mark.parametrize("stamped", ["every row", "every packet", "its first row"])
def test_packets_that_come_late_or_twice_are_put_in_order(tmp_path, stamped):
    packets = [*range(3), 4, 3, *range(5, 12), 13, 14, 12, 15, 16, 15, *range(17, 30)]
    order = [50 * packet + n for packet in packets for n in range(50)]

    def stamp(n):
        if stamped == "every row" or not n % 50:
            return 4 * n
        return 4 * (n - n % 50) if stamped == "every packet" else ""

    info, mv = read(tmp_path, ["time (ms),II (mV)", *(f"{stamp(n)},{MV[n]}" for n in order)])
    np.testing.assert_allclose(mv, [MV], atol=1e-6)
    assert (info.sampling_hz, "(3 in all)" in info.warnings[0]) == (HZ, True)


def test_the_user_can_name_the_time_column_or_say_that_there_is_none(tmp_path):
    lines = ["time left,tick (ms),II (mV)", *(f"{99 - n // 99},{4 * n},{mv}" for n, mv in enumerate(MV))]
    for options in (
        {"time_columns": ("tick",)},
        {"time_columns": ("2",)},
        {"time_columns": ("0",), "sampling_hz": HZ},
    ):
        info, mv = read(tmp_path, lines, **options)
        assert (info.sampling_hz, info.warnings) == (HZ, ())
        np.testing.assert_allclose(mv, [MV], atol=1e-6)


@pytest.mark.parametrize(
    ("above", "leads"),
    [
        (["ChannelTitle=\tECG\tBelt", "Range=\t5.000 mV\t2.000 mV"], ("5.000", "2.000")),
        (["# Labels: ECG,Belt", "Unit: mV"], ("ECG1", "ECG2")),
    ],
)
def test_a_study_keeps_the_leads_that_release_0_3_read_from_its_table(tmp_path, above, leads):
    path = write_lines(tmp_path, above + rows("{s:g}\t{mv}\t{belt}"))
    recording = reopen_recording(path, InputCriteria(sampling_hz=HZ), leads, len(MV))
    assert recording.info.leads == leads
    np.testing.assert_allclose(recording.read(0, len(MV)), [MV, BELT], atol=1e-6)


def test_a_study_keeps_the_lines_that_release_0_3_took_for_samples(tmp_path):
    above = ["Interval=\t0.004 s", "Range=\t10.000 V\t10.000 V", "UnitName=\tmV\tmV", "TopValue=\t9.0\t9.0"]
    path = write_lines(tmp_path, above + rows("{s:g}\t{mv}\t{belt}"))
    recording = reopen_recording(path, InputCriteria(), ["10.000 V", "10.000 V#2"], len(MV) + 1)
    np.testing.assert_allclose(recording.read(0, len(MV) + 1), [[9, *MV], [9, *BELT]], atol=1e-6)


@needs_shared
def test_every_made_device_file_gives_its_expected_values(tmp_path):
    run_tool("make_device_files.py", tmp_path, DATA / "mitdb/115")
    for name, expected in json.loads((tmp_path / "expected.json").read_text()).items():
        files = {"ph" if "ph" in expected else "ecg": tmp_path / name}
        with holterui.analyze(
            **files, criteria=expected["options"], out=tmp_path / f"{name}.holter"
        ) as study:
            summary = study.summary()
        assert (name, summary["start"], summary["duration_s"]) == (
            name,
            expected["start"],
            expected["duration_s"],
        )
        if "ph" in expected:
            found = {
                "acid_pct": summary["ph"]["acid_pct"]["total"],
                "episodes": len(summary["ph"]["episodes"]),
            }
            assert found == expected["ph"], name
            continue
        ecg, options = (
            summary["ecg"],
            {key.removeprefix("input."): n for key, n in expected["options"].items()},
        )
        assert (len(ecg["leads"]), ecg["sampling_hz"]) == (expected["ecg_leads"], expected["sampling_hz"]), (
            name
        )
        assert abs(ecg["beats"]["total"] - expected["beats"]) <= 1, name
        recording = open_recording(tmp_path / name, InputCriteria(**options))
        assert np.ptp(recording.read(0, recording.info.length)[0]) == pytest.approx(
            expected["swing_mv"], abs=0.011
        )


def test_times_that_start_again_are_refused_at_their_own_line(tmp_path):
    with pytest.raises(InputError, match=r"line 1502: its time is 6\.0 s before that of line 1501"):
        read(tmp_path, ["time (s),II (mV)", *rows("{s},{mv}"), *rows("{s},{belt}")])


def test_commas_under_the_name_of_one_channel_are_decimal_commas(tmp_path):
    body = [f"{1000 * mv + 0.25:.2f}".replace(".", ",") for mv in MV + 1]
    info, mv = read(tmp_path, ["Messrate,250 Hertz", "Ableitung,Ableitung I", "Einheit,µV", *body])
    assert (info.leads, info.warnings) == (("Ableitung I",), ())
    np.testing.assert_allclose(mv, [MV + 1.00025], atol=1e-6)
