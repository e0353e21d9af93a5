"""The commands' output and exit status."""

import json
import subprocess
import sys
import zipfile
from pathlib import Path

import pytest

from holterui.cli import main, run
from holterui.model.runtime.shipped import shipped_folder
from tests.samples import small_recording

SUMMARY_KEYS = {
    "": "schema start duration_s warnings ecg ph symptoms",
    "ecg": "leads sampling_hz analysed_s beats heart_rate events af hrv st",
    "ecg.beats": "total N Nb S V F P ? A",
    "ecg.heart_rate": "min mean max",
    "ecg.events.0": "kind start_s end_s",
    "ecg.af": "burden_pct episodes",
    "ecg.af.episodes.0": "start_s end_s",
    "ecg.hrv": "sdnn_ms sdann_ms asdnn_ms nn50 pnn50_pct rmssd_ms vlf_ms2 lf_ms2 hf_ms2",
    "ecg.st.episodes.0": "lead start_s end_s extreme_mv shape ischaemic",
    "ph": "acid_pct long_episodes longest_min demeester episodes symptoms",
    "ph.acid_pct": "total upright supine",
    "ph.episodes.0": "start_s end_s nadir posture postprandial",
    "ph.symptoms.chest pain": "count si_pct ssi_pct sap_pct",
    "symptoms.0": "time_s name reflux st_episode arrhythmia",
}


@pytest.fixture
def holterui(capsys):
    def call(*arguments):
        status = run([str(argument) for argument in arguments])
        return status, *capsys.readouterr()

    return call


def modules_loaded_by(code):
    command = [sys.executable, "-c", f"import sys\n{code}\nprint(*sys.modules)"]
    names = (
        subprocess.run(command, capture_output=True, text=True, check=True).stdout.splitlines()[-1].split()
    )
    return {name.partition(".")[0] for name in names}


def test_the_summary_has_every_promised_key(holterui, study_path):
    status, out, _ = holterui("summary", study_path, "--json")
    assert status == 0
    for place, keys in SUMMARY_KEYS.items():
        part = json.loads(out)
        for key in filter(None, place.split(".")):
            part = part[int(key) if key.isdigit() else key]
        assert set(keys.split()) <= set(part)


@pytest.mark.parametrize("name", ["small.hea", "small.dat", "small"])
def test_analyze_prints_results_alone_and_saves_the_study_beside_the_recording(holterui, tmp_path, name):
    small_recording(tmp_path)
    status, out, err = holterui("analyze", tmp_path / name, "--json", "--start", "21:30")
    summary = json.loads(out)
    assert (status, summary["duration_s"], summary["ph"], summary["start"][-8:]) == (0, 60, None, "21:30:00")
    assert "synthetic" in err
    assert json.loads(holterui("summary", tmp_path / "small.holter", "--json")[1]) == summary


def test_the_plain_summary_puts_critical_findings_first_and_says_what_the_product_is_not(
    holterui, study_path
):
    lines = holterui("summary", study_path)[1].splitlines()
    assert lines[2].startswith("! NSVT")
    assert "not a certified medical device" in lines[-1]


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ("analyze", "needs an ECG recording, a pH file, or both"),
        ("analyze absent.hea", "absent.hea"),
        ("analyze small.hea --ph absent.csv", "absent.csv"),
        ("analyze small.hea --diary small.dat", "small.dat"),
        ("analyze small.hea --start soon", "soon"),
        ("analyze small.hea --set rhythm.pause_s", "KEY=VALUE"),
        ("analyze small.hea --set rhythm.pause_s=long", "must be a number"),
        ("analyze small.hea --criteria absent.toml", "absent.toml"),
        ("analyze small.hea -o small.dat", "never overwritten"),
        ("analyze small.hea -o small.dat/a.holter", "cannot be written"),
        ("summary absent.holter", "absent.holter: no such study"),
        ("summary small.hea", "small.hea: is not a holterui study"),
        ("export small.hea -o out", "--format"),
        ("open absent.hea", "absent.hea"),
        ("open small.hea", "needs a terminal"),
        ("simulate absent.toml -o out", "absent.toml"),
        ("batch absent -o out", "absent"),
        ("analyse small.hea", "no such command"),
    ],
)
def test_bad_input_gets_one_line_and_status_2_and_leaves_nothing(
    holterui, tmp_path, monkeypatch, arguments, words
):
    small_recording(tmp_path)
    monkeypatch.chdir(tmp_path)
    before = set(tmp_path.iterdir())
    status, out, err = holterui(*arguments.split())
    assert (status, out, len(err.splitlines())) == (2, "", 1)
    assert words in err
    assert set(tmp_path.iterdir()) == before


def test_into_a_pipe_the_worklist_is_printed(holterui, study_path):
    status, out, _ = holterui(study_path.parent)
    assert (status, out.split("\t")[:2]) == (0, ["short.holter", "Short Sample (synthetic)"])


def test_a_sample_recipe_is_found_beside_a_folder_of_its_name(holterui, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("ph_only").mkdir()
    status, out, _ = holterui("simulate", "ph_only", "-o", "ph_only")
    assert (status, out.split()) == (0, ["ph_only/ph_only_ph.csv", "ph_only/ph_only_diary.csv"])


def test_help_loads_no_heavy_library():
    assert not modules_loaded_by("from holterui.cli import run; run(['--help'])") & {"numpy", "textual"}


def test_analysing_and_opening_load_none_of_the_slow_libraries(tmp_path):
    code = (
        f"import holterui, holterui.cli.open; holterui.analyze({str(small_recording(tmp_path))!r}).summary()"
    )
    assert not modules_loaded_by(code) & {"scipy", "wfdb", "pandas", "reportlab"}


def test_the_wheel_holds_the_samples_the_themes_and_the_weights(tmp_path):
    root = Path(__file__).parents[2]
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", tmp_path], cwd=root, check=True
    )
    with zipfile.ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        names = set(wheel.namelist())
    shipped = [
        path.relative_to(root)
        for name in ("themes", "sample_data")
        for path in shipped_folder(name).iterdir()
    ]
    data = [
        path.relative_to(root / "src")
        for ending in ("npz", "toml", "ttf")
        for path in root.glob(f"src/**/*.{ending}")
    ]
    assert {f"holterui/{path}" for path in shipped} | set(map(str, data)) <= names


def test_on_windows_one_line_says_what_it_needs(monkeypatch):
    monkeypatch.setattr(sys, "platform", "win32")
    with pytest.raises(SystemExit, match=r"^holterui needs Linux, macOS or WSL.*$"):
        main()
    with pytest.raises(ImportError, match="needs Linux, macOS or WSL"):
        from holterui import open_study  # noqa: F401


def test_a_name_that_cannot_be_looked_up_is_bad_input(capsys):
    assert (run(["x" * 300]), "no such command or folder" in capsys.readouterr().err) == (2, True)
