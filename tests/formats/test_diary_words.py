"""Diaries as patients and staff type them. The study starts on Monday 2 March 2026 at 09:00."""

import pytest

from holterui.formats.diary import read_diary
from holterui.formats.ecg import recognise
from holterui.formats.languages import languages
from holterui.model.clock import Clock
from tests.formats.makers import write_lines


def read(tmp_path, text, hours=24, start="2026-03-02T09:00"):
    """Lines are given with ` / ` between. An entry comes back as its day, times, and kind or name."""
    clock = Clock.from_iso(start)
    diary = read_diary(write_lines(tmp_path, text.split(" / ")), clock, hours * 3600)
    entries = [
        f"d{clock.day_number(e.start_s)} {clock.hm(e.start_s)}"
        + (" " if e.end_s is None else f"-{clock.hm(e.end_s)} ")
        + (e.text if e.kind == "symptom" else e.kind.upper())
        for e in diary.entries
    ]
    return ", ".join(entries), " ".join(diary.warnings)


@pytest.mark.parametrize(
    "text",
    [
        "time,symptom / 13:00,pain free / 14:00,fine / 15:00,OK / 16:00,asymptomatic / 17:00,feels well",
        "15:00 dizzy no / 16:00 heartburn none / 17:00 pain free / 18:00 not dizzy / 19:00 chest pain: 0/10",
        "time,kind,text / 10:00,symptom,denies chest pain / 11:00,heartburn,no / 12:00,symptom,pain-free",
        "10:00 kein Sodbrennen / 11:00 beschwerdefrei / 12:00 pas de douleur / 13:00 sin dolor / "
        "14:00 geen pijn",
        "hora,sintoma / 10:00,sem dor / 11:00,nessun dolore / 12:00,RAS",
    ],
)
def test_a_denial_is_no_symptom(tmp_path, text):
    entries, _ = read(tmp_path, text)
    assert {entry.split()[-1] for entry in entries.split(", ") if entry} <= {"NOTE"}


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (
            "15:00 heartburn no better / 16:00 felt dizzy on standing",
            "d1 15:00 NOTE, d1 15:00 heartburn, d1 16:00 NOTE, d1 16:00 dizzy",
        ),
        (
            "10:00 took GTN spray / 11:00 took a nap / 11:30 got up",
            "d1 10:00 MEDICATION, d1 11:00-11:30 SUPINE",
        ),
        (
            "16:00 heartburn / 17:00 dizzy / 18:00 heartburn gone / 19:00 dizziness stopped",
            "d1 16:00-18:00 heartburn, d1 17:00-19:00 dizzy",
        ),
        ("time,symptom / 16:00,chest pain / 16:20,pain stopped", "d1 16:00-16:20 chest pain"),
        ("start,end,kind,text / 2:00 pm,3:00,supine,nap", "d1 14:00-15:00 SUPINE"),
        (
            "start,end,kind / 6:30 pm,7:00,meal / 11:00 pm,7:00,bed",
            "d1 18:30-19:00 MEAL, d1 23:00-07:00 SUPINE",
        ),
        (
            "11:30am-1:00 lunch / 14:00-3:00 nap / 11:00-7am bed",
            "d1 11:30-13:00 MEAL, d1 14:00-15:00 SUPINE, d1 23:00-07:00 SUPINE",
        ),
        ("date;heure;symptôme / 02/03/2026;15:10;brûlures", "d1 15:10 brûlures"),
        ("Fecha,Hora,Síntoma / 02/03/2026,14:30,ardor", "d1 14:30 ardor"),
        ("12:30 Uhr Mittagessen", "d1 12:30 MEAL"),
    ],
)
def test_everyday_entries_need_no_warning(tmp_path, text, expected):
    assert read(tmp_path, text) == (expected, "")
    assert recognise(tmp_path / "rec.csv") == "diary"


@pytest.mark.parametrize(
    ("text", "symptom"),
    [
        (
            "Datum;von;bis;Ereignis / Mo, 02.03.2026;12.30 Uhr;13 Uhr;Mittagessen / "
            ";15:10;;Sodbrennen / ;23 Uhr;7 Uhr;ins Bett",
            "sodbrennen",
        ),
        (
            "von 12:30 bis 13 Uhr Essen / um 15 Uhr 10 Herzrasen / 11 Uhr abends hingelegt / "
            "Dienstag 7 Uhr aufgestanden",
            "herzrasen",
        ),
        (
            "lundi 2 mars / de 12h30 à 13h déjeuner / à 15 h 10 douleur thoracique / 23h coucher / 7h lever",
            "douleur thoracique",
        ),
        (
            "Día,Hora inicio,Hora fin,Actividad / lunes,12:30 h,1:00 p. m.,almuerzo / "
            "lunes,3:10 de la tarde,,mareo / lunes,23:00,07:00,cama",
            "mareo",
        ),
        (
            "Data;Ora;Evento / 2 marzo 2026;ore 12.30;inizio pranzo / ;13.00;fine pranzo / "
            ";15.10;bruciore / ;23.00;a letto / ;7.00;in piedi",
            "bruciore",
        ),
        ("Segunda-feira / das 12h30 às 13h almoço / às 15h10 azia / 23h deitar / terça 7h levantar", "azia"),
        (
            "Dag;Tijd;Activiteit;Klacht / ma;12u30 tot 13 uur;eten;geen / "
            "ma;15.10 uur;;hartkloppingen / ma;23:00;naar bed; / di;07:00;opgestaan;",
            "hartkloppingen",
        ),
    ],
)
def test_headings_times_and_kinds_are_read_in_other_languages(tmp_path, text, symptom):
    assert read(tmp_path, text) == (f"d1 12:30-13:00 MEAL, d1 15:10 {symptom}, d1 23:00-07:00 SUPINE", "")


def test_no_language_has_a_key_that_is_not_read():
    known = {(table, key) for table, keys in languages()["en"].items() for key in keys}
    assert {(table, key) for own in languages().values() for table in own for key in own[table]} == known


@pytest.mark.parametrize("start", ["2026-03-02T09:00", "09:00"])
@pytest.mark.parametrize(
    "text",
    [
        "day,time,event / Mon,10:00,heartburn / Tue,15:00,heartburn",
        "Mon 10:00 heartburn / Tue 15:00 heartburn",
        "time,event / Monday 10am,heartburn / Tuesday 3pm,heartburn",
        "Monday / 10:00 heartburn / Tuesday: / 15:00 heartburn",
        "Mon,10:00,heartburn / Tue,15:00,heartburn",
    ],
)
def test_a_weekday_names_the_day(tmp_path, text, start):
    assert read(tmp_path, text, 48, start) == ("d1 10:00 heartburn, d2 15:00 heartburn", "")


def test_weekdays_run_on_in_a_study_of_over_a_week(tmp_path):
    entries, _ = read(tmp_path, "Tue 10:00 cough / Sun 10:00 cough / Tue 10:00 cough", 240)
    assert entries == "d2 10:00 cough, d7 10:00 cough, d9 10:00 cough"


@pytest.mark.parametrize(
    ("text", "hours", "expected", "warning"),
    [
        (
            "time,event / 08:58,note / 15:00,chest pain",
            48,
            "d1 15:00 chest pain",
            "2 min before the study starts",
        ),
        ("08:30 note / 08:45 note / 04:00 cough", 48, "d2 04:00 cough", "15 min before the study starts"),
        (
            "time,event / 10:00,chest pain / 15:00,heartburn / 12:30,lunch / 18:00,dinner / 20:00,heartburn",
            48,
            "d1 10:00 chest pain, d1 12:30 MEAL, d1 15:00 heartburn, d1 18:00 MEAL, d1 20:00 heartburn",
            "line 4 has no date and is put on day 1",
        ),
        (
            "15:00 cough / 10:00 cough",
            48,
            "d1 15:00 cough, d2 10:00 cough",
            "line 2 has no date and is put on day 2",
        ),
        (
            "16:00 heartburn / 19:00 palpitations stopped",
            24,
            "d1 16:00 heartburn, d1 19:00 NOTE",
            "line 2 (palpitations stopped) ends a symptom that has no start",
        ),
        (
            "time,event / 09:30,heartburn / 02:30,chest pain / 06:00,dinner",
            24,
            "d1 09:30 heartburn, d2 02:30 chest pain, d2 06:00 MEAL",
            "line 4 (06:00) has no am or pm",
        ),
        ("19:00-7:30 bed", 24, "d1 19:00-07:30 SUPINE", "read as the next morning"),
    ],
)
def test_what_is_in_doubt_is_warned_of(tmp_path, text, hours, expected, warning):
    entries, warnings = read(tmp_path, text, hours)
    assert entries == expected
    assert warning in warnings
