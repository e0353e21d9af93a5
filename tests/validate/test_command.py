import json
import shutil

import pytest

from holterui.cli import run
from holterui.simulate.build import simulate

RECIPE = """
minutes = 9
[ecg]
leads = ["II", "V1"]
v_per_hour = 100
rhythm = [
    { at = "00:05:20", kind = "v_run", beats = 8, rate_bpm = 170 },
    { at = "00:06:00", kind = "af", seconds = 100 },
    { at = "00:08:20", kind = "vf", seconds = 15 },
]
"""


@pytest.fixture(scope="module")
def labelled(tmp_path_factory):
    folder = tmp_path_factory.mktemp("labelled")
    (folder / "good.toml").write_text(RECIPE)
    simulate(folder / "good.toml", folder)
    return folder


@pytest.fixture
def folder(labelled, tmp_path):
    return shutil.copytree(labelled, tmp_path / "records")


def validate(capsys, *arguments):
    status = run(["validate", *map(str, arguments)])
    return status, *capsys.readouterr()


def test_a_folder_is_scored_and_left_as_it_was(folder, capsys):
    before = sorted(folder.iterdir())
    status, out, err = validate(capsys, folder, "--json")
    result = json.loads(out)
    assert (status, err, sorted(folder.iterdir())) == (0, "1/1 good\n", before)
    assert result["records"][0]["qrs"] == result["gross"]["qrs"]
    for key in ("qrs", "af_duration", "v_long_runs", "vf_episodes"):
        assert min(result["gross"][key]["se_pct"], result["gross"][key]["pp_pct"]) > 90


def test_the_tables_fit_80_columns_and_name_changed_criteria(folder, capsys):
    _, out, _ = validate(capsys, folder, "--set", "af.min_episode_s=600")
    assert max(map(len, out.splitlines())) <= 80
    assert all(words in out for words in ("af.min_episode_s=600", "epicmp -x", "epicmp's default"))
    assert out.split("AF duration")[1].split("Gross")[1].split()[:4] == ["0.00", "–", "0.00", "–"]


def test_a_record_without_a_signal_is_scored_for_af_alone(folder, capsys):
    (folder / "good.dat").unlink()
    [record] = json.loads(validate(capsys, folder, "--json")[1])["records"]
    assert record["qrs"] is None
    assert record["af_duration"]["se_pct"] > 90
    assert "no signal file" in record["notes"][0]


def test_a_record_within_the_learning_period_says_so(folder, capsys):
    status, out, _ = validate(capsys, folder, "--skip", 600)
    assert status == 0
    assert "good: not scored" in out


@pytest.mark.parametrize(
    ("damage", "cause"),
    [
        (lambda data: data[:301], "cut short"),
        (lambda data: b"", "cut short"),
        (lambda data: b"N 12\nV 300\n", "not a WFDB annotation file"),
        (lambda data: bytes(2), "no beat and no rhythm"),
    ],
)
def test_a_bad_record_is_reported_and_skipped(folder, capsys, damage, cause):
    (folder / "good.dat").unlink()
    shutil.copy(folder / "good.hea", folder / "bad.hea")
    (folder / "bad.atr").write_bytes(damage((folder / "good.atr").read_bytes()))
    status, out, err = validate(capsys, folder, "--json")
    bad, good = json.loads(out)["records"]
    assert status == 0
    assert "bad.atr" in err
    assert cause in bad["error"]
    assert (bad["af_duration"], good["error"]) == (None, None)


def test_a_folder_with_nothing_to_score_is_bad_input(folder, capsys):
    (folder / "good.hea").unlink()
    for arguments, cause in [
        ([folder], "no record in it could be read"),
        ([folder, "--annotator", "ref"], "no reference labels (.ref files)"),
        ([folder / "absent"], "cannot be listed"),
        ([folder, "--skip", "nan"], "--skip is nan"),
    ]:
        status, out, err = validate(capsys, *arguments)
        assert (status, out) == (2, "")
        assert cause in err
