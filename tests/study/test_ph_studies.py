import json
import re
from dataclasses import replace

import numpy as np
import pytest

from holterui.model.diary import BUTTON_TEXT, DiaryEntry
from holterui.model.errors import InputError
from holterui.report.output import write_report
from holterui.study.creation import Inputs, create_study
from holterui.study.editing import ecg_editing, ph_editing
from holterui.study.edits.diary import ChangeDiary, SetStart
from holterui.study.findings import findings
from holterui.study.findings.diary import diary_warnings
from holterui.study.findings.ph import ph_findings
from holterui.study.findings.ph_caveats import ph_warnings
from holterui.study.graph import Memory
from holterui.study.ph_files import load_diary
from holterui.study.reporting.ph_cells import sources_note
from holterui.study.session import Session
from holterui.study.stages.ph import ph_excluded, reflux
from holterui.study.stages.rhythm.all_events import events
from holterui.study.stages.rhythm.events import rate
from holterui.study.stages.roots import results_of
from holterui.study.stages.timeline import diary, duration_s, first_s
from holterui.study.summary import summarise
from holterui.study.summary.ph import ph_summary
from tests.shared_data import run_tool
from tests.study.edits_ph import some_edit
from tests.study.ph_studies import attach, diary_file, ecg_record, ph_file, ph_study

ONE_EPISODE = [(6.5, 10), (2.0, 2), (6.5, 28)]


def warned(session):
    return " | ".join(ph_warnings(session.results))


def change(session, key, value):
    session.apply(ecg_editing.set_criteria(session.results, {key: value}))


def assert_holds(found, truth):
    if isinstance(truth, dict):
        for key, value in truth.items():
            assert_holds(found[key], value)
    elif isinstance(truth, list):
        for one, other in zip(found, truth, strict=True):
            assert_holds(one, other)
    else:
        assert found == pytest.approx(truth, abs=0.05)


@pytest.mark.parametrize("seed", [1, 2])
def test_a_day_with_known_results_gives_every_one(tmp_path, seed):
    run_tool("make_ph.py", tmp_path, seed)
    with ph_study(tmp_path / "ph.csv", tmp_path / "diary.csv") as study:
        assert_holds(ph_summary(study.results), json.loads((tmp_path / "ph.truth.json").read_text()))
        assert not ph_warnings(study.results)


def test_without_a_diary_the_summary_has_nulls_and_says_why(tmp_path):
    with ph_study(ph_file(tmp_path, ONE_EPISODE)) as study:
        found = json.loads(json.dumps(ph_summary(study.results), allow_nan=False))
        assert found["acid_pct"] == {"total": 5, "upright": None, "supine": None}
        assert found["episodes"] == [
            {"start_s": 600, "end_s": 720, "nadir": 2, "posture": None, "postprandial": None}
        ]
        assert (found["demeester"], found["lyon"], found["symptoms"]) == (None, "inconclusive", {})
        assert "there is no diary" in warned(study)
        assert "Only 40 min of pH" in warned(study)
        assert (
            ph_findings(study.results)[0].text
            == "was 5.0% of only 40 min, in the inconclusive band (Lyon), but too short for a verdict"
        )


def test_two_days_and_two_sensors_each_have_results(tmp_path):
    pieces = [("2.1,3.1", 36), ("2.1,7.1", 36), ("7.1,7.1", 1368), ("2.1,7.1", 144), ("7.1,7.1", 1296)]
    ph = ph_file(tmp_path, pieces, columns="pH distal,pH proximal", step_s=60)
    with ph_study(ph, diary_file(tmp_path, "2026-03-01 23:00,2026-03-02 07:00,supine,")) as study:
        found = ph_summary(study.results)
        assert [day["acid_pct"]["total"] for day in found["days"]] == [5, 10]
        assert (found["acid_pct"]["total"], found["other_sensors"][0]["acid_pct"]["total"]) == (7.5, 1.25)
        assert "day 2 has no supine entry" in warned(study)
        assert "slipped into the stomach" in warned(study)
        assert "sampled only every 1 min" in warned(study)
        change(study, "ph.sensor", 2)
        assert ph_summary(study.results)["acid_pct"]["total"] == 1.25
        assert "only for the distal one" in warned(study)


def days_file(folder, *days):
    """Each day is its minutes of acid and its minutes in all."""
    return ph_file(folder, [p for acid, whole in days for p in ((3.5, acid), (7, whole - acid))], step_s=60)


@pytest.mark.parametrize(
    ("acid_min", "last_day_min", "band", "text"),
    [
        (
            (101, 101, 14, 14),
            1440,
            "abnormal",
            "4.0% of 96 h 00 min, abnormal (Lyon 2.0: over 6% on 2 of 4 days)",
        ),
        ((317, 14, 14, 14), 1440, "inconclusive", "inconclusive (Lyon 2.0: over 6% on 1 of 4 days)"),
        ((72, 14), 1440, "inconclusive", "(Lyon 2.0: 4 to 6% on 1 of 2 days)"),
        ((57, 14), 1440, "normal", "(Lyon 2.0: under 4% on all 2 days)"),
        # 30 minutes are a tenth of the last 5 hours, but 2% of a day; 90 minutes are over 6% of a day.
        ((101, 14, 30), 300, "inconclusive", "over 6% on 1 of 2 days"),
        ((101, 14, 90), 300, "abnormal", "over 6% on 2 of 3 days"),
        ((144, 0), 300, "abnormal", "8.3% of 29 h 00 min, abnormal (Lyon)"),
    ],
)
def test_several_days_are_judged_by_their_days(tmp_path, acid_min, last_day_min, band, text):
    days = [*((acid, 1440) for acid in acid_min[:-1]), (acid_min[-1], last_day_min)]
    with ph_study(days_file(tmp_path, *days)) as study:
        assert ph_summary(study.results)["lyon"] == band
        assert text in ph_findings(study.results)[0].text


def test_on_acid_suppression_every_figure_stays_and_no_output_has_a_verdict(tmp_path):
    card = diary_file(tmp_path, "2026-03-01 23:00,2026-03-02 07:00,supine,")
    with ph_study(days_file(tmp_path, (144, 1440), (144, 1440)), card) as study:
        before = ph_summary(study.results)
        change(study, "ph.suppression", "on")
        after = ph_summary(study.results)
        assert (before["suppression"], before["lyon"], after["suppression"]) == (None, "abnormal", True)
        assert (after["acid_pct"]["total"], after["demeester"]) == (10, before["demeester"])
        assert {each["lyon"] for each in (after, *after["days"])} == {None}
        assert {each["abnormal"] for each in after["parameters"].values()} == {None}
        write_report(study, tmp_path / "on.txt")
        text = (tmp_path / "on.txt").read_text("utf-8").partition("criterion differs")[0]
        assert "on acid suppression" in text
        assert not re.search(r"abnormal|inconclusive|\bhigh\b|, normal", text)


def test_a_probe_away_from_its_usual_height_is_warned_of(tmp_path):
    with ph_study(ph_file(tmp_path, ONE_EPISODE), criteria={"ph.probe_cm": 5}) as study:
        assert "sphincter" not in warned(study)
        change(study, "ph.probe_cm", 10)
        assert "lay 10 cm above the lower sphincter" in warned(study)


def test_hours_just_over_ph_4_explain_no_symptom_except_in_a_study_stored_before_that_rule(tmp_path):
    card = diary_file(tmp_path, *(f"10:{minute},,symptom,pain" for minute in (10, 20, 30)))
    with ph_study(ph_file(tmp_path, [(6.5, 10), (3, 1), (4.6, 120), (6.5, 300)]), card) as study:
        found = ph_summary(study.results)
        assert (found["longest_min"], found["symptoms"]["pain"]["si_pct"]) == (1, 0)
        stored = {key: value for key, value in study.facts.criteria.items() if key != "ph.acid_free_s"}
        older = results_of(replace(study.facts, criteria=stored), (), study.store, None, Memory())
        assert ph_summary(older)["longest_min"] == 121


def test_a_symptom_counted_with_and_without_reflux_has_each_window_named(tmp_path):
    with ph_study(
        ph_file(tmp_path, ONE_EPISODE),
        diary_file(tmp_path, *(f"09:{minute},,symptom,pain" for minute in (18, 19, 20))),
    ) as study:
        texts = {each.key: each.text for each in findings(study.results)}
        assert "each time with reflux (within ±10 min)" in texts["symptoms"]
        assert "reflux in the 2 min before was negative for pain (0 of 3" in texts["after_reflux"]


def test_the_scores_say_whose_limits_and_controls_they_rest_on(tmp_path):
    with ph_study(ph_file(tmp_path, ONE_EPISODE)) as study:
        assert re.search("Normal: Johnson.* Points: other volunteers", sources_note(study.results))
        change(study, "ph.normal_limits", [5, 8, 3, 50, 3, 20])
        assert "Johnson" not in sources_note(study.results)


def test_millivolts_are_unknown_until_they_are_calibrated(tmp_path):
    with ph_study(ph_file(tmp_path, [(380, 9), (150, 1)], columns="pH (mV)")) as study:
        found = ph_summary(study.results)
        assert (found["acid_pct"]["total"], found["episodes"], found["long_episodes"]) == (None, None, None)
        assert "until it is calibrated" in warned(study)
        change(study, "ph.readings_before", [400, 103])
        assert ph_summary(study.results)["acid_pct"]["total"] == 10


def test_a_start_given_to_a_ph_study_renames_time_0(tmp_path):
    with ph_study(ph_file(tmp_path, ONE_EPISODE), start="10:00") as study:
        study.apply(SetStart("2026-05-01T11:00:00"))
        change(study, "ph.offset_s", 300)
        assert (list(study.results[reflux].spans), study.results[duration_s]) == ([(600, 720)], 2400)


def test_a_new_start_keeps_written_entries_on_the_clock_and_presses_on_the_recording(session):
    press, unnamed = (DiaryEntry(at_s, None, "symptom", BUTTON_TEXT) for at_s in (100.5, 200.5))
    study = replace(session.facts, diary=(DiaryEntry(60, 120, "meal"), press, unnamed))
    edits = (ChangeDiary((press,), (replace(press, text="cough"),)), SetStart("2031-01-01T13:05:00"))
    results = results_of(study, edits, session.store, None, Memory())
    assert [(e.start_s, e.end_s) for e in results[diary]] == [(-240, -180), (100.5, None), (200.5, None)]


def test_entries_that_a_new_start_leaves_outside_are_kept_and_warned_of(tmp_path):
    with ph_study(ph_file(tmp_path, ONE_EPISODE), diary_file(tmp_path, "09:11,,symptom,cough")) as study:
        study.apply(SetStart("2026-03-01T09:30:00"))
        assert diary_warnings(study.results) == ["1 diary entry lies outside the study: check the start time"]
        assert ph_summary(study.results)["symptoms"]["cough"]["si_pct"] is None


def test_ph_that_starts_before_the_ecg_is_analysed_whole_with_its_diary(session, tmp_path):
    attach(session, ph_file(tmp_path, [*ONE_EPISODE, (6.5, 50)], start="2026-03-02T12:30"))
    card = diary_file(tmp_path, "12:35,12:50,supine,", "12:41,,symptom,cough")
    session.apply(load_diary(session.results, card, replace=True))
    found = ph_summary(session.results)
    assert (session.results[first_s], session.results[duration_s], found["analysed_s"]) == (-1800, 3600, 5400)
    assert [(each["start_s"], each["posture"]) for each in found["episodes"]] == [(-1200, "supine")]
    assert found["symptoms"]["cough"]["si_pct"] == 100
    assert "assumed" not in warned(session)


def test_the_offset_moves_the_trace_and_what_was_excluded_from_it(session, tmp_path):
    attach(session, ph_file(tmp_path, ONE_EPISODE, start="2026-03-02T13:00"))
    session.apply(ph_editing.exclude_ph(session.results, 600, 660))
    change(session, "ph.offset_s", 90)
    assert (list(session.results[reflux].spans), session.results[duration_s]) == ([(750, 810)], 2490)
    attach(session, tmp_path / "probe.csv")
    assert not len(session.results[ph_excluded])


@pytest.mark.parametrize(
    ("start", "warning"),
    [
        (None, "assumed to start together"),
        ("2026-03-02T15:00", "do not overlap"),
        ("2020-01-01T13:00", "do not overlap"),
    ],
)
def test_an_assumed_or_missing_overlap_is_warned_of(session, tmp_path, start, warning):
    attach(session, ph_file(tmp_path, ONE_EPISODE, start=start))
    assert warning in warned(session)
    assert len(session.results[reflux]) == 1


def test_an_ecg_with_no_clock_is_assumed_to_start_with_the_ph_until_it_is_given_one(tmp_path):
    inputs = Inputs(ecg_record(tmp_path), ph_file(tmp_path, ONE_EPISODE))
    with Session(create_study(inputs)) as study:
        assert "The ECG does not say when it starts" in warned(study)
        study.apply(SetStart("2026-03-01T09:10:00"))
        assert list(study.results[reflux].spans) == [(0, 120)]
        assert "assumed" not in warned(study)


def test_a_ph_channel_of_the_ecg_file_stays_with_the_ecg_at_any_start_and_speed(tmp_path):
    with Session(create_study(Inputs(ecg_record(tmp_path, "09:00:00"), start="11:00"))) as study:
        assert list(study.results[reflux].spans) == [(10, 20)]
        assert "ECG" not in warned(study)
        change(study, "recorder.speed", 2)
        assert list(study.results[reflux].spans) == [(20, 40)]


def test_a_diary_given_at_analysis_may_begin_before_the_ecg(tmp_path):
    files = ph_file(tmp_path, ONE_EPISODE), diary_file(tmp_path, "09:11,,symptom,cough")
    with Session(create_study(Inputs(ecg_record(tmp_path, "09:30:00"), *files))) as study:
        assert study.results[diary] == (DiaryEntry(-1140, None, "symptom", "cough"),)


def test_a_rejected_episode_counts_neither_as_acid_nor_as_analysed(tmp_path):
    with ph_study(ph_file(tmp_path, [*ONE_EPISODE, (3, 2)])) as study:
        study.apply(ph_editing.reject_reflux(study.results, 0))
        found = ph_summary(study.results)
        assert (found["episode_count"], found["analysed_s"], found["acid_pct"]["total"]) == (1, 2400, 5)
        with pytest.raises(InputError, match="no pH trace in that span"):
            ph_editing.exclude_ph(study.results, 3000, 4000)


def test_a_rejected_episode_stays_rejected_at_any_offset(session):
    count = len(session.results[reflux])
    change(session, "ph.offset_s", 0.7)
    session.apply(ph_editing.reject_reflux(session.results, 0))
    for offset_s in (0.1, -33.3, 1234.567, 7.77):
        change(session, "ph.offset_s", offset_s)
        assert len(session.results[reflux]) == count - 1


def test_a_diary_edit_runs_no_ecg_stage_and_reads_no_ph_sample(session):
    def ask():
        return session.results[events], session.results[rate], ph_summary(session.results)

    ask()
    before = session.memory.run_counts.copy()
    session.apply(ChangeDiary(added=(DiaryEntry(300, 600, "meal"),)))
    ask()
    ran = {name for name in session.memory.run_counts - before if not name.startswith("edits:")}
    assert ran == {
        *("diary", "routine", "ph_left_out", "ph_analysed", "reflux_spans", "reflux"),
        *("ph_scorer", "ph_scores", "ph_days", "ph_is_by_days", "ph_other_sensors", "ph_symptoms"),
    }


def test_after_any_edits_the_results_equal_those_of_the_study_opened_afresh(session):
    rng = np.random.default_rng(4)
    for _ in range(25):
        session.undo() if rng.random() < 0.15 else session.apply(some_edit(session.results, rng))
        with Session(session.path, write=False) as fresh:
            assert ph_summary(session.results) == ph_summary(fresh.results)
            assert ph_findings(session.results) == ph_findings(fresh.results)
            assert session.results[diary] == fresh.results[diary]


@pytest.mark.parametrize(
    ("entries", "warning"),
    [
        ([(600, None, "supine")], "has no end: add"),
        ([(600, 900, "supine"), (800, 1000, "supine")], "overlaps an earlier one"),
        ([(0, 5 * 3600, "meal")], "lasts 5 h"),
    ],
)
def test_a_doubt_about_the_diary_goes_with_its_entry(session, entries, warning):
    added = tuple(DiaryEntry(*entry, "") for entry in entries)
    session.apply(ChangeDiary(removed=session.results[diary], added=added))
    assert warning in " ".join(summarise(session.results)["warnings"])
    session.apply(ChangeDiary(removed=added[-1:]))
    assert warning not in " ".join(summarise(session.results)["warnings"])
