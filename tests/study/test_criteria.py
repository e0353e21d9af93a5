import pytest

from holterui import InputError
from holterui.study.config import config_folders, load_config
from holterui.study.criteria import Criteria, criteria_from, parse_value, value_text


def test_set_wins_over_the_file_and_the_file_over_the_defaults(tmp_path):
    path = tmp_path / "lab.toml"
    path.write_text('[Rhythm]\nPause_S = 3\nvt_bpm = 120\n[noise.lead_threshold_pct]\n"ECG 1" = 40\n')
    criteria = criteria_from(path, ["rhythm.pause_s=2.5", "st.protocol=R100", "recorder.calibration_s=0,30"])
    assert criteria.differences(Criteria()) == {
        "rhythm.pause_s": 2.5,
        "rhythm.vt_bpm": 120,
        "noise.lead_threshold_pct": {"ECG 1": 40},
        "st.protocol": "r100",
        "recorder.calibration_s": [0, 30],
    }


@pytest.mark.parametrize(
    ("text", "words"),
    [
        ("[rhythm]\npause_s = 'long'", "rhythm.pause_s must be a number from 0.5 to 60, not 'long'"),
        ("[rhythm]\nrun_beats = 3.5", "rhythm.run_beats must be a whole number"),
        ("[rhythm]\npause_s = true", "must be a number"),
        ("[rythm]\npause_s = 3", "did you mean rhythm"),
        ("pause_s = 3", "did you mean rhythm.pause_s"),
        ("[recorder]\ncalibration_s = [1]", "a list of 2 values"),
        ("[rhythm\n", "line 1"),
    ],
)
def test_a_bad_criteria_file_is_named_with_the_key_and_what_is_allowed(tmp_path, text, words):
    (tmp_path / "lab.toml").write_text(text)
    with pytest.raises(InputError, match=rf"lab\.toml.*{words}"):
        criteria_from(tmp_path / "lab.toml")


def test_every_value_reads_back_from_the_text_that_shows_it():
    criteria = Criteria().changed(
        {"noise.lead_threshold_pct": {"ECG 1": 40}, "noise.leads_off": ["V1", "ECG 1"]}
    )
    typed = {key: parse_value(value_text(value)) for key, value in criteria.values().items()}
    assert Criteria().changed(typed) == criteria


def test_every_criterion_says_what_it_means():
    assert [key for key, meaning in Criteria().meanings().items() if not meaning] == []


def test_the_users_config_wins_over_the_sites():
    for folder, text in zip(
        config_folders(), ['lab = "Site"\npaper = "letter"', 'lab = "Mine"'], strict=True
    ):
        folder.mkdir(parents=True)
        (folder / "config.toml").write_text(text)
    assert (load_config().lab, load_config().paper) == ("Mine", "Letter")
