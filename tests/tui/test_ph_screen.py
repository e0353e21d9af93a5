import pytest

from holterui.study.creation import Inputs, create_study
from holterui.study.session import Session
from holterui.study.stages.ph import ph_excluded, ph_scores, reflux
from tests.keyboard import Keyboard
from tests.study.ph_studies import diary_file, ph_file, ph_study

# From 09:00: episodes of 1, 6 and 3 minutes at 09:10, 09:20 and 09:40.
THREE = [(6.5, 10), (3.0, 1), (6.5, 9), (2.0, 6), (6.5, 14), (1.0, 3), (6.5, 57)]


@pytest.fixture
def keys(tmp_path):
    card = diary_file(tmp_path, "09:21,,symptom,heartburn", "09:35,10:25,supine,")
    with ph_study(ph_file(tmp_path, THREE), card) as study:
        yield Keyboard.on_study(study)


def test_it_shows_episodes_scores_and_symptoms_together(keys):
    text = " ".join(keys.text.split())
    assert "09:20:00 09:26:00 6 min 2.0 upright – heartburn" in text
    assert "Acid, supine 6.0% < 1.2% high 6.37" in text
    assert "Lyon band abnormal" in text
    assert "No verdict under 3 symptoms" in text


def test_the_table_sorts_and_moves_the_cursor_and_follows_it(keys):
    assert keys.press("down").review.cursor_s == 1200
    assert keys.press("o down").review.cursor_s == 2400
    assert keys.press("o").review.cursor_s == 2400
    assert "›09:10:00" in keys.press("g").type("0911").text


def test_an_episode_is_rejected_and_taken_back(keys):
    keys.press("down r")
    assert "acid 10.0% → 4.3%; episodes 3 → 2" in keys.message
    assert keys.review.cursor_s == 2400
    assert "Nothing was taken back" in keys.press("a").message
    assert "The nearest is at 09:20:00" in keys.message
    assert len(keys.review[reflux]) == 2
    keys.press("g").type("0920").press("a")
    assert len(keys.review[reflux]) == 3


def test_a_span_is_excluded_by_typing_or_by_marking(keys):
    keys.press("d").type("0900", "0915")
    keys.press("g").type("0930").press("space end d")
    assert list(keys.review[ph_excluded]) == [(0, 900), (1800, 6000)]
    assert keys.review[ph_scores].total_pct == 40


def test_a_small_terminal_shows_each_table_in_turn(keys):
    keys.shell.size = (80, 24)
    for expected in ("Longest, min", "no symptom", "scores are unreliable", "Nadir"):
        assert expected in keys.press("tab").text


def test_recording_acid_suppression_takes_the_verdicts_away(keys):
    assert "Type on or off" in keys.press("P").type("omeprazole").text
    keys.press("ctrl+u").type("on", "5")
    assert "no verdict on acid suppression" in keys.text
    assert "abnormal" not in keys.text
    assert "On acid suppression; probe 5 cm above" in keys.press("tab tab tab").text


def test_with_no_diary_it_says_why_there_is_no_score(tmp_path):
    with ph_study(ph_file(tmp_path, THREE)) as study:
        assert "There is no diary, so posture is unknown" in Keyboard.on_study(study).text


def test_millivolts_are_calibrated_and_the_other_sensor_chosen(tmp_path):
    ph = ph_file(
        tmp_path, [("380.5,380.5", 9), ("150.5,380.5", 1)], columns="pH distal (mV),pH proximal (mV)"
    )
    with ph_study(ph) as study:
        keys = Keyboard.on_study(study)
        assert "press % to calibrate" in keys.text
        assert "Type 2 or 4 numbers" in keys.press("%").type("", "400").text
        keys.type(" 103 400 103", "", "", "")
        assert keys.review[ph_scores].total_pct == 10
        assert "acid 10.0% → 0.0%" in keys.press("w").message


def test_an_episode_leads_to_its_ecg_and_moves_with_the_offset(console):
    assert console.press("8 home up enter").review.screen == "ecg"
    assert console.review.cursor_s == 360
    console.press("escape c").type("30")
    assert console.review[reflux].spans.start_s[0] == 390


def test_a_trace_is_added_to_a_study_that_lacks_one(built, tmp_path):
    ecg = built.study("short").with_suffix(".hea")
    with Session(create_study(Inputs(ecg), tmp_path / "ecg.holter")) as study:
        keys = Keyboard.on_study(study).press("8")
        assert "no pH trace" in keys.text
        keys.press("F").type(str(ph_file(tmp_path, THREE, start="2026-03-02T13:00")))
        assert "3 episodes" in keys.text
        assert "no pH trace" in keys.press("u").text


def test_episodes_before_the_ecg_can_be_reached_but_have_no_ecg(console, tmp_path):
    console.press("8 F").type(str(ph_file(tmp_path, THREE, start="2026-03-02T12:30")))
    assert console.press("home down").review.cursor_s == -600
    assert "does not cover" in console.press("enter").message


def test_a_study_too_short_for_a_verdict_gets_none_on_its_screen(console):
    """The sample has 37 minutes of pH."""
    text = console.press("8").text
    assert ("Lyon band  abnormal, but too short" in text, text.count("abnormal")) == (True, 1)
