import random
import time

import pytest

from holterui.formats.common.criteria import InputCriteria
from holterui.formats.diary import read_diary
from holterui.formats.diary.words import meaning
from holterui.formats.ecg import recognise
from holterui.model.clock import Clock
from holterui.model.errors import InputError
from holterui.model.patient import Patient
from tests.formats.makers import write_lines

HEAD = "start,end,kind,text"
CLEAN = [
    "12:30,13:00,meal,",
    "15:00,,symptom,heartburn",
    "23:00,07:00,supine,",
    "02:30,,symptom,chest pain",
    "08:00,08:30,meal,",
]
# Hours from 09:00.
EXPECTED = [
    (3.5, 4, "meal"),
    (6, None, "heartburn"),
    (14, 22, "supine"),
    (17.5, None, "chest pain"),
    (23, 23.5, "meal"),
]


def read(tmp_path, lines, hours=24, start="2026-03-01T09:00:00", **options):
    diary = read_diary(
        write_lines(tmp_path, lines), Clock.from_iso(start), hours * 3600, InputCriteria(**options)
    )
    rows = [
        (e.start_s / 3600, e.end_s and e.end_s / 3600, e.text if e.kind == "symptom" else e.kind)
        for e in diary.entries
    ]
    return rows, " ".join(diary.warnings)


SPELLINGS = {
    "clean": [HEAD, *CLEAN],
    "no headings": CLEAN,
    "titles and empty rows": [
        "Diary of Zoe Brandt;;;",
        "",
        "START;END;KIND;TEXT",
        ";;;",
        *(r.replace(",", ";") for r in CLEAN),
    ],
    "other order": ["Notes\tType\tTo\tFrom", *("\t".join(row.split(",")[::-1]) for row in CLEAN)],
    "everyday words": [
        "Time,Event",
        "12.30 - 1pm,Lunch",
        "1500,Symptom: Heartburn",
        "11pm,went to bed",
        "2 30,Chest pain",
        "7am,got up",
        "0800,breakfast start",
        "08:30,breakfast finished",
    ],
    "typed": [
        "12:30-13:00 lunch",
        "15:00 heartburn",
        "23:00 to 07:00 lying down",
        "2:30 symptom chest pain",
        "8:00 8:30 meal",
    ],
    "dates that only the study settles": [
        HEAD,
        "03/01/2026 12:30,03/01/2026 13:00,meal,",
        "03/01/2026 15:00,,symptom,heartburn",
        "03/01/2026 23:00,07:00,supine,",
        "03/02/2026 02:30,,symptom,chest pain",
        "03/02/2026 08:00,08:30,meal,",
    ],
    "a date where it changes": [
        "date,time,duration (min),activity,symptom",
        "1 Mar,12:30,30,eating,",
        ",15:00,,,heartburn",
        ",23:00,8 h,sleep,",
        "2 Mar,02:30,,,chest pain",
        ",08:00,0:30,meal,",
    ],
    "typed with until": [
        "12:30 lunch until 1pm",
        "3pm heartburn.",
        "11pm bed till 7am",
        "2:30am chest pain",
        "8:00am-8:30am breakfast",
    ],
    "am and pm apart": [
        "Time started,,Time finished,,Event",
        "12:30,pm,1:00,pm,lunch",
        "3:00,PM,,,heartburn",
        "11:00,pm,7:00,am,bed",
        "2:30,am,,,chest pain",
        "8:00,am,8:30,am,meal",
    ],
    "a recorder's log": [
        "time,type,text",
        "12:30,meal,start",
        "13:00,meal,stop",
        "15:00,event,heartburn",
        "23:00,posture,supine",
        "02:30,event,chest pain",
        "07:00,posture,upright start",
        "08:00,event,meal",
        "08:30,event,meal end",
    ],
    "everything under symptom": [
        "from,to,symptom",
        *(row.replace("symptom,", "").strip(",") for row in CLEAN),
    ],
    "no symptom": [
        "from,to,activity,symptom",
        "12:30,13:00,lunch,no",
        "15:00,,,heartburn",
        "23:00,07:00,bed,0",
        "02:30,,,chest pain",
        "08:00,08:30,breakfast,no symptoms",
    ],
    "elapsed hours and minutes": [
        "Elapsed time,Duration (mm:ss),Event",
        "3:30,30:00,meal",
        "6:00,,heartburn",
        "14:00,8:00:00,supine",
        "17:30,,chest pain",
        "23:00,30:00,meal",
    ],
    "elapsed seconds": [
        "start_s,end_s,kind,text",
        *(f"{a * 3600},{b * 3600 if b else ''},{c}," for a, b, c in EXPECTED),
    ],
}


@pytest.mark.parametrize("spelling", SPELLINGS)
def test_every_spelling_gives_the_same_diary(tmp_path, spelling):
    assert read(tmp_path, SPELLINGS[spelling]) == (EXPECTED, "")
    assert recognise(tmp_path / "rec.csv") == "diary"


def test_within_one_day_the_order_of_the_rows_does_not_matter(tmp_path):
    for seed in range(30):
        assert read(tmp_path, [HEAD, *random.Random(seed).sample(CLEAN, 5)])[0] == EXPECTED


TWO_DAYS = [
    *CLEAN,
    "12:00,12:30,meal,",
    "14:30,,symptom,heartburn",
    "22:30,06:00,supine,",
    "05:00,,symptom,chest pain",
    "07:00,07:30,meal,",
]
SECOND_DAY = [
    (27, 27.5, "meal"),
    (29.5, None, "heartburn"),
    (37.5, 45, "supine"),
    (44, None, "chest pain"),
    (46, 46.5, "meal"),
]


@pytest.mark.parametrize(
    "order",
    [
        range(10),
        range(9, -1, -1),
        [0, 1, 2, 3, 4, 6, 5, 7, 9, 8],
        [0, 4, 5, 9, 2, 7, 1, 3, 6, 8],
    ],
    ids=["in order", "newest first", "slightly out of order", "grouped by kind"],
)
def test_times_run_on_over_several_days(tmp_path, order):
    assert read(tmp_path, [HEAD, *(TWO_DAYS[n] for n in order)], 48)[0] == EXPECTED + SECOND_DAY


def test_a_day_that_the_order_does_not_settle_is_warned_of_and_a_day_number_settles_it(tmp_path):
    rows, warning = read(tmp_path, [HEAD, "15:00,,symptom,cough", "14:00,,symptom,cough"], 48)
    assert ([row[0] for row in rows], "line 3 has no date and is put on day 1" in warning) == ([5, 6], True)
    rows, warning = read(tmp_path, [HEAD, "d1 15:00,,symptom,cough", "d2 14:00,,symptom,cough"], 48)
    assert ([row[0] for row in rows], warning) == ([6, 29], "")


@pytest.mark.parametrize(
    ("rows", "warning"),
    [
        (
            ["08:45,,note,hooked up", *CLEAN],
            "line 2 (note hooked up, 08:45) is 15 min before the study starts",
        ),
        ([*CLEAN, "09:10,,symptom,cough"], "line 7 (symptom cough, 09:10) is 10 min after the study ends"),
        ([*CLEAN, "2025-03-02 08:40,,symptom,cough"], "before the study starts"),
    ],
)
def test_an_entry_outside_the_study_is_left_out_with_a_warning(tmp_path, rows, warning):
    entries, warnings = read(tmp_path, [HEAD, *rows])
    assert entries == EXPECTED
    assert warning in warnings


def test_a_diary_that_outlasts_the_recorder_is_not_folded_onto_the_first_day(tmp_path):
    entries, warnings = read(tmp_path, [HEAD, *TWO_DAYS], 40)
    assert entries == [*EXPECTED, *SECOND_DAY[:2], (37.5, 40, "supine")]
    assert (warnings.count("after the study ends"), warnings.count("cut to fit")) == (2, 1)


def test_the_minute_of_the_start_is_within_the_study(tmp_path):
    assert read(tmp_path, [HEAD, "09:00,,symptom,cough"], start="09:00:40") == ([(0, None, "cough")], "")


def test_dates_need_no_start_date(tmp_path):
    rows = [HEAD, "2026-03-21 02:30,,symptom,cough", "2026-03-21 08:00,,symptom,cough"]
    assert [row[0] for row in read(tmp_path, rows, start="09:00:00")[0]] == [17.5, 23]


@pytest.mark.parametrize(
    ("rows", "warning", "kinds"),
    [
        (["12:00,,yoga,hard"], "'yoga' is not a kind", ["note"]),
        (["12:30,,lunch,", "3:00,,meal,"], "line 3 (3:00) has no am or pm", ["meal", "meal"]),
        (["2026-03-01T12:30:00Z,,meal,"], "in UTC", ["meal"]),
        (["07:00,,got up,"], "line 2 ends a time supine that has no start", ["note"]),
        (["12:00,,walk,with chest pain"], "needs a row of the kind symptom", ["activity"]),
        (["12:00,,activity,lying down"], "needs a row of the kind supine", ["activity"]),
        (["11:00,7:00,bed,"], "ends .* before it starts", None),
        (["13:00,12:30,meal,"], "line 2: it ends .* before it starts", None),
        (["25:00,,meal,"], "line 2: '25:00' is not a time", None),
        ([",13:00,meal,"], "line 2: the entry has no start", None),
        (["2026-05-01 12:00,,meal,"], "none of its entries lies within.*--start", None),
        (['12:00,,note,"soup', "13:00,,meal,"], "line 2: a quotation mark is not closed", None),
    ],
)
def test_nothing_is_dropped_or_guessed_in_silence(tmp_path, rows, warning, kinds):
    if kinds is None:
        with pytest.raises(InputError, match=warning):
            read(tmp_path, [HEAD, *rows])
    else:
        entries, warnings = read(tmp_path, [HEAD, *rows])
        assert ([entry[2] for entry in entries], warning in warnings) == (kinds, True)


@pytest.mark.parametrize(
    "lines",
    [
        ["Day 1", "12:00 cough", "Day 2", "14:00 cough"],
        ["12:00 cough", "Monday 2 March", "14:00 cough"],
        ["date,time,event", "2026-03-01,,", ",12:00,cough", "2026-03-02,,", ",14:00,cough"],
        ["time,event", "1/12:00,cough", "2/14:00,cough"],
    ],
)
def test_a_day_may_stand_above_its_entries_or_before_a_slash(tmp_path, lines):
    assert read(tmp_path, lines, 48) == ([(3, None, "cough"), (29, None, "cough")], "")


def test_waking_in_the_night_is_not_getting_up(tmp_path):
    def supine(*lines):
        return [row[:2] for row in read(tmp_path, lines)[0] if row[2] == "supine"]

    assert supine("23:00 bed", "02:30 woke up", "02:30 heartburn", "07:00 got up") == [(14, 22)]
    assert supine("23:00 bed", "06:00 woke up", "06:30 breakfast", "07:00 standing") == [(14, 21)]
    assert supine("23:00 bed", "02:00 got up", "02:30 back to bed", "07:00 up") == [(14, 17), (17.5, 22)]


def test_a_typed_line_keeps_the_words_after_its_kind(tmp_path):
    path = write_lines(tmp_path, ["12:30 lunch with wine", "15:00 cough"])
    diary = read_diary(path, Clock.from_iso("09:00"), 86400)
    assert ([entry.text for entry in diary.entries], diary.warnings) == (["with wine", "cough"], ())


def test_times_under_an_unknown_heading_are_warned_of(tmp_path):
    assert (
        read(tmp_path, ["start,loppu,kind", "12:30,13:00,meal"])[1] == "The diary's column loppu is not read."
    )


def test_a_column_of_ticks_is_warned_of(tmp_path):
    assert "column cough is not read" in read(tmp_path, ["time,kind,cough", "12:30,meal,1"])[1]


def test_samples_with_a_posture_beside_each_are_no_diary(tmp_path):
    rows = (f"09:{n // 15:02}:{n % 15 * 4:02},6.5,upright" for n in range(200))
    assert recognise(write_lines(tmp_path, ["time,pH,event", *rows])) == "ph"


def test_another_column_does_not_change_a_symptoms_name(tmp_path):
    rows, warning = read(tmp_path, [f"notes,{HEAD}", "checked,15:00,,symptom,cough"])
    assert (rows, warning) == ([(6, None, "cough")], "The diary's column notes is not read.")


def test_text_keeps_its_commas_and_accents(tmp_path):
    path = write_lines(tmp_path, [HEAD, "12:00,,meal,soup, crème"], encoding="utf-16")
    assert read_diary(path, Clock.from_iso("09:00"), 86400).entries[0].text == "soup, crème"


def test_a_change_of_summer_time_during_the_study_is_warned_of(tmp_path):
    with pytest.MonkeyPatch.context() as patch:
        patch.setenv("TZ", "CET-1CEST,M3.5.0,M10.5.0/3")
        time.tzset()
        over, before = (read(tmp_path, [HEAD, *CLEAN], start=f"2026-03-{day}T09:00") for day in (28, 27))
    time.tzset()
    assert (over[0], "Summer time" in over[1], before) == (EXPECTED, True, (EXPECTED, ""))


def test_clock_times_need_the_start_of_the_recording(tmp_path):
    with pytest.raises(InputError, match="--start"):
        read(tmp_path, [HEAD, *CLEAN], start=None)


def test_everyday_words_name_a_kind():
    words = {
        "meal": ["MEAL", "lunch", "Frühstück"],
        "supine": ["bed", "lying down", "Lying-Down", "nap"],
        "symptom": ["symptoms", "heartburn", "chest pain"],
        "activity": ["walking"],
        "medication": ["meds", "took tablets"],
        None: ["blood pressure", "no pain", "pain after lunch", "", "yoga"],
    }
    for kind, some in words.items():
        assert {word: meaning(word) and meaning(word).kind for word in some} == dict.fromkeys(some, kind)


@pytest.mark.parametrize("layout", ["start,kind,text\n10:00,symptom,{}", "time,activity,symptom\n10:00,,{}"])
def test_only_the_denial_of_a_symptom_is_no_symptom(tmp_path, layout):
    for text in ("no energy", "no feeling in left arm", "no pain but dizzy"):
        assert read(tmp_path, layout.format(text).split("\n"))[0] == [(1, None, text)]
    for text in ("no chest pain", "no pain or dizziness", "no problems today"):
        assert read(tmp_path, layout.format(text).split("\n"))[0] in ([], [(1, None, "note")])


def test_a_dated_remark_with_no_time_is_left_out_with_a_warning(tmp_path):
    rows, warnings = read(tmp_path, ["date,time,notes", "2026-03-01,12:00,lunch", "2026-03-01,,fainted"])
    assert rows == [(3, None, "meal")]
    assert "line 3 has no time and is left out: 'fainted'" in warnings


def test_a_stray_number_does_not_move_the_next_entry_to_another_day(tmp_path):
    rows, _ = read(tmp_path, ["12:00 lunch", "2", "16:00 heartburn", "18:00 dinner"], hours=48)
    assert rows == [(3, None, "meal"), (7, None, "heartburn"), (9, None, "meal")]


def test_a_start_just_after_midnight_does_not_share_the_pm_of_its_end(tmp_path):
    assert read(tmp_path, ["start,end,kind", "00:30,12:15pm,supine"], hours=30)[0] == [
        (15.5, 27.25, "supine")
    ]


def test_a_button_pressed_during_an_activity_stays_a_symptom(tmp_path):
    rows, _ = read(tmp_path, [HEAD, "12:00,,button,walking", "13:00,,event,driving"])
    assert rows == [(3, None, "walking"), (4, None, "driving")]


def test_a_note_keeps_a_text_that_would_end_another_kind_of_entry(tmp_path):
    path = write_lines(tmp_path, [HEAD, "12:00,,note,recorder", "13:00,,note,off"])
    diary = read_diary(path, Clock.from_iso("09:00:00"), 24 * 3600).entries
    assert [(entry.end_s, entry.text) for entry in diary] == [(None, "recorder"), (None, "off")]


@pytest.mark.parametrize(
    "body", [[HEAD, *CLEAN], CLEAN, ["12:30 lunch"], ["name,time,kind", "soup,12:30,meal"]]
)
@pytest.mark.parametrize("mark", ["# ", ""])
def test_the_patient_stands_above_the_entries(tmp_path, mark, body):
    above = [mark + line for line in ("Name: Zoe Brandt", "ID: P-17", "born: 1961-12-31", "sex: F")]
    diary = read_diary(write_lines(tmp_path, above + body), Clock.from_iso("09:00"), 86400)
    assert (diary.patient, diary.warnings) == (Patient("Zoe Brandt", "P-17", "1961-12-31", "F"), ())
    assert read_diary(write_lines(tmp_path, body), Clock.from_iso("09:00"), 86400).patient == Patient()
