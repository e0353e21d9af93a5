"""pH files with sections, impedance and the patient's buttons."""

from datetime import datetime, timedelta

import edfio
import numpy as np
import pytest

from holterui.formats.ecg import recognise
from holterui.formats.ph import read_ph
from holterui.formats.tables import sheets
from tests.formats.makers import edf_signal, write_edf, write_lines

START = datetime(2026, 3, 1, 23, 50)
SECONDS = range(0, 1200, 4)
PH = [2.5 if 300 <= s < 600 else 6.5 for s in SECONDS]
EVENTS = [(100, 400, "meal"), (320, None, "heartburn"), (800, 1000, "supine")]
PRESSES = {100: "Meal Start", 320: "Heartburn", 400: "Meal Stop", 800: "Recumbent", 1000: "Upright"}
TIMES = {
    "Time (ms)": lambda s: 1000 * (s + 60),
    "Elapsed time": lambda s: timedelta(seconds=s + 60),
    "Time": lambda s: f"{START + timedelta(seconds=s):%H:%M:%S}",
}


def events(trace):
    return [(e.start_s, e.end_s, e.text if e.kind == "symptom" else e.kind) for e in trace.diary]


@pytest.mark.parametrize("order", ["pid", "dip"])
@pytest.mark.parametrize("title", TIMES)
def test_sections_in_any_order_give_the_ph_the_patient_and_the_diary(tmp_path, monkeypatch, title, order):
    monkeypatch.setattr(sheets, "_BLOCK_BYTES", 700)
    time = TIMES[title]
    sections = {
        "p": [
            "Ph Array",
            "Channels\t1",
            "",
            f"{title}\tpH",
            *(f"{time(s)}\t{ph}" for s, ph in zip(SECONDS, PH, strict=True)),
        ],
        "i": ["[Impedance]", f"{title}\tZ1\tZ2", *(f"{time(s)}\t2.45\t3.1" for s in range(900))],
        "d": ["Diary:", *(f"{time(s)}\t{text}" for s, text in PRESSES.items())],
    }
    path = write_lines(
        tmp_path, ["Patient\tZoe Brandt", *(line for key in order for line in ["", *sections[key]])]
    )
    trace = read_ph(path)
    assert (trace.values.tolist(), trace.patient.name, events(trace)) == ([PH], "Zoe Brandt", EVENTS)
    assert (trace.warnings, recognise(path)) == (("Its impedance is not analysed.",), "ph")


def test_a_table_of_events_may_follow_with_no_heading(tmp_path):
    rows = [f"{s},{ph}" for s, ph in zip(SECONDS, PH, strict=True)]
    listed = [f"{s / 60},{text}" for s, text in PRESSES.items()]
    trace = read_ph(write_lines(tmp_path, ["time (s),pH", *rows, "", "time (min),event", *listed]))
    assert (trace.values.tolist(), events(trace), trace.warnings) == ([PH], EVENTS, ())


def test_a_diary_that_cannot_be_read_costs_only_the_diary(tmp_path):
    rows = [f"{s},{ph}" for s, ph in zip(SECONDS, PH, strict=True)]
    trace = read_ph(write_lines(tmp_path, ["time (s),pH", *rows, "Diary", "10:15,cough"]))
    assert (trace.values.tolist(), trace.diary) == ([PH], ())
    assert "Its diary is not read" in trace.warnings[0]


@pytest.mark.parametrize(
    ("titles", "cells"),
    [
        ("Event", lambda s: PRESSES.get(s, "")),
        ("Meal,Supine,Heartburn", lambda s: f"{100 <= s < 400:d},{800 <= s < 1000:d},{320 <= s < 330:d}"),
        (
            "Mahlzeit,Upright,Symptom",
            lambda s: f"{'x' * (100 <= s < 400)},{not 800 <= s < 1000},{'Heartburn' * (s == 320)}",
        ),
        (
            "Posture,Marker",
            lambda s: f"{'supine' if 800 <= s < 1000 else 'upright'},{PRESSES.get(s, '') * (s < 800)}",
        ),
    ],
)
def test_columns_of_buttons_give_the_diary(tmp_path, titles, cells):
    rows = (f"{s},2450,{ph},{cells(s)}" for s, ph in zip(SECONDS, PH, strict=True))
    trace = read_ph(write_lines(tmp_path, [f"time (s),Z1 (ohm),pH,{titles}", *rows]))
    assert [event for event in events(trace) if event[2] != "note"] == EVENTS
    assert (trace.sensors, trace.warnings) == (("pH",), ("Its impedance is not analysed.",))


def test_an_edf_gives_its_marks_and_the_annotations_that_name_an_entry(tmp_path):
    signals = [edf_signal([6.5] * 20, "pH", 1, "", 14), edf_signal(np.arange(20) == 7, "Marker", 1)]
    notes = [edfio.EdfAnnotation(1, None, "Recording starts"), edfio.EdfAnnotation(12, None, "Cough")]
    trace = read_ph(write_edf(tmp_path, [], signals, annotations=notes))
    assert events(trace) == [(7, None, "event button"), (12, None, "cough")]


def test_ph_at_the_rate_of_impedance_gives_a_value_a_second(tmp_path):
    rows = (f"2450,{9 if n == 3 else 4 + n // 50}.5" for n in range(150))
    trace = read_ph(
        write_lines(tmp_path, ["姓名,测试甲", "文件采样率,50", "Imp1,pH8", *rows], encoding="gbk")
    )
    assert (trace.values.tolist(), trace.end_s, trace.patient.name) == ([[4.5, 5.5, 6.5]], 3, "测试甲")


def test_a_block_that_was_recorded_later_keeps_its_time(tmp_path):
    blocks = (
        [f"Start: 2026-03-01 {start}", "seconds,pH", "0,6.1", "4,6.2", "8,6.3"]
        for start in ("09:00", "09:10")
    )
    trace = read_ph(write_lines(tmp_path, [line for block in blocks for line in block]))
    assert (trace.time_s.tolist(), trace.end_s) == ([0, 4, 8, 12, 600, 604, 608], 612)
    np.testing.assert_array_equal(trace.values, [[6.1, 6.2, 6.3, np.nan, 6.1, 6.2, 6.3]])
