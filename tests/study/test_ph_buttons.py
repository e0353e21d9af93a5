"""What a pH file brings into a study beside its samples: the patient's buttons, and summer time."""

import shutil
from datetime import datetime, timedelta
from pathlib import Path

from holterui.study.edits.diary import SetStart
from holterui.study.ph_files import load_diary
from holterui.study.session import Session
from holterui.study.stages.timeline import diary
from holterui.study.summary import summarise
from tests.keyboard import Keyboard
from tests.study.ph_studies import diary_file, ph_file, ph_study

PRESSED = [("6.5,", 10), ("2.0,heartburn", 0.5), ("2.0,", 2), ("6.5,", 20)]


def summer_time_file(folder):
    """A day from 09:00 in winter time. It is acid from 06:00 to 06:03 in summer time, 20 hours in."""
    rows = ["time,pH,event"]
    for at_s in range(0, 86400, 60):
        summer = at_s >= 17 * 3600
        local = datetime(2026, 3, 28, 9 + summer) + timedelta(seconds=at_s)
        ph = 2 if 0 <= at_s - 20 * 3600 < 180 else 6.5
        rows.append(f"{local.isoformat()}+0{1 + summer}:00,{ph:.1f},{'cough' * (at_s == 600)}")
    (folder / "probe.csv").write_text("\n".join(rows))
    return folder / "probe.csv"


def starts_s(session):
    return [entry.start_s for entry in session.results[diary]]


def test_the_diary_follows_the_ph_recorder_into_summer_time(tmp_path):
    card = diary_file(tmp_path, "23:00,,bed,", "06:01,,heartburn,", "07:00,,got up,")
    with ph_study(summer_time_file(tmp_path), card) as session:
        summary = summarise(session.results)
        assert session.results[diary][1].end_s == 21 * 3600
    assert [(each["time_s"], each["reflux"]) for each in summary["symptoms"]] == [(600, False), (72060, True)]
    assert any("Diary times after the change of summer time" in warning for warning in summary["warnings"])


def test_a_stored_study_keeps_its_presses_and_its_change_of_clock(tmp_path):
    """`ph_buttons.holter` is an archive of `summer_time_file`. Never write it again."""
    stored = Path(shutil.copy(Path(__file__).with_name("format_2") / "ph_buttons.holter", tmp_path))
    with Session(stored) as session:
        session.apply(load_diary(session.results, diary_file(tmp_path, "06:01,,heartburn,"), replace=True))
        assert starts_s(session) == [600, 72060]


def test_a_press_that_is_on_the_card_too_counts_once_and_stays_on_the_trace(tmp_path):
    card = diary_file(tmp_path, "09:10,,heartburn,", "09:20,,heartburn,")
    with ph_study(ph_file(tmp_path, PRESSED, "2026-03-01T09:00:20", "pH,event"), card) as session:
        assert starts_s(session) == [600, 1180]
        session.apply(SetStart("2026-03-01T09:05:20"))
        assert starts_s(session) == [600, 880]


def test_a_trace_that_is_added_in_the_console_brings_its_presses_in_place_of_the_last_ones(session, tmp_path):
    before, start = starts_s(session), summarise(session.results)["start"]
    keys = Keyboard.on_study(session)
    for late_s in (30, 200):
        late = datetime.fromisoformat(start) + timedelta(seconds=late_s)
        keys.press("8 F").type(str(ph_file(tmp_path, PRESSED, late.isoformat(), "pH,event")))
        assert starts_s(session) == sorted([*before, 600 + late_s])
