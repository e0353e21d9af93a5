"""P waves and intervals as the user meets them. The short sample has a PQ of 160 ms and a QTc of 405 ms."""

import csv
import shutil
from pathlib import Path

import numpy as np
import pytest

from holterui.ecg.waves.criteria import IntervalCriteria
from holterui.ecg.waves.intervals import IntervalTrend
from holterui.ecg.waves.long_qtc import long_qtc_episodes
from holterui.export import export
from holterui.study.editing.verdicts import judge_event
from holterui.study.edits.analysis import SetCriteria
from holterui.study.edits.waves import MarkPWave
from holterui.study.session import Session
from holterui.study.stages.labelling.beats import beat_total
from holterui.study.stages.rhythm.all_events import events
from holterui.study.stages.rhythm.underlying import p_waves
from holterui.study.summary import summarise
from tests.keyboard import Keyboard
from tests.report.reading import words, written


def findings_of(session):
    return {each["key"]: each for each in summarise(session.results)["findings"]}


def intervals_of(session):
    return summarise(session.results)["ecg"]["intervals"]


def test_the_medians_are_those_of_the_recipe_and_raise_no_finding(session):
    medians = intervals_of(session)
    assert [medians[key] for key in ("pr_ms", "qrs_ms", "qtcf_ms")] == pytest.approx([160, 92, 405], abs=15)
    assert f"PR {medians['pr_ms']:.0f}" in findings_of(session)["intervals"]["text"]
    assert not {"av_block_1", "long_qtc"} & set(findings_of(session))


def test_a_long_pr_is_first_degree_block_and_a_long_qtc_is_critical_until_rejected(session):
    session.apply(SetCriteria({"intervals.p_onset_ms": -70, "intervals.t_end_ms": 130}))
    found = findings_of(session)
    assert (found["av_block_1"]["critical"], found["long_qtc"]["critical"], found["long_qtc"]["certain"]) == (
        False,
        True,
        True,
    )
    assert "moved by hand: P onset -70 ms, T end +130 ms" in found["intervals"]["text"]
    while len(session.results[events]["long_qtc"]):
        session.apply(judge_event(session.results, "long_qtc", 0, accept=False))
    assert "long_qtc" not in findings_of(session)


@pytest.mark.parametrize(
    ("long_rows", "qrs_ms", "expected"),
    [
        (5, 90, []),
        (7, 90, [(3000, 5100, False)]),
        (20, 90, [(3000, 9000, True)]),
        (20, 120, [(3000, 9000, False)]),
    ],
)
def test_qtc_is_long_for_half_an_hour_or_by_its_median_and_certain_with_a_narrow_qrs(
    long_rows, qrs_ms, expected
):
    """A value for each 5 minutes of 2.5 hours."""
    time_s, (weight_s, rr_ms, pr_ms, qrs, qtc_ms) = (
        150 + 300.0 * np.arange(30),
        np.tile([300.0, 1000, 160, qrs_ms, 499], (30, 1)).T,
    )
    qtc_ms[10 : 10 + long_rows] = 500
    trend = IntervalTrend(time_s, weight_s, rr_ms, pr_ms, qrs, qtc_ms, qtc_ms)
    found = long_qtc_episodes(trend, 9000, IntervalCriteria())
    assert list(zip(found.start_s, found.end_s, found.certain, strict=True)) == expected


def test_waves_csv_lists_every_wave_in_order_and_follows_the_edits(session, tmp_path):
    session.apply(MarkPWave(1981.4, on=True))  # in the pause
    export(session, "csv", tmp_path)
    with (tmp_path / "waves.csv").open() as file:
        rows = list(csv.DictReader(file))
    assert list(rows[0]) == ["wave", "onset_s", "peak_s", "end_s", "conducted"]
    peaks_s = [float(row["peak_s"]) for row in rows]
    assert peaks_s == sorted(peaks_s)
    assert sum(row["wave"] == "QRS" for row in rows) == session.results[beat_total]
    assert [(row["wave"], row["conducted"]) for row in rows if row["peak_s"] == "1981.4"] == [("P", "false")]
    first = next(at for at, row in enumerate(rows) if row["wave"] == "P" and peaks_s[at] > 10)
    p, qrs, t = rows[first : first + 3]
    assert [(row["wave"], row["conducted"]) for row in (p, qrs, t)] == [("P", "true"), ("QRS", ""), ("T", "")]
    assert float(qrs["onset_s"]) - float(p["onset_s"]) == pytest.approx(0.16, abs=0.02)


def test_a_p_wave_is_removed_and_added_by_keys_and_one_with_no_beat_is_marked(console):
    console.press("2 g").type("13:00:20").press("tab right")
    peak_s, count = console.review.cursor_s, len(console.review[p_waves])
    assert "P wave conducted" in console.text
    assert peak_s not in console.press("d").review[p_waves].peak_s
    assert "no P wave" in console.press("d").message
    assert len(console.press("i").review[p_waves]) == count
    console.press("g").type("13:33:01")
    assert "p×" not in console.text
    assert "p×" in console.press("i").text
    assert "not conducted" in console.text


@pytest.mark.parametrize("size", [(80, 24), (160, 45)])
def test_a_point_is_tried_and_then_discarded_applied_or_put_back(session, size):
    console, before = Keyboard.on_study(session, size), intervals_of(session)
    console.press("m 6 down z z > >")
    assert f"QT median {before['qt_ms'] + 8:.0f} ms" in console.text
    assert intervals_of(session) == before
    console.press("r tab < a")
    assert intervals_of(session) == pytest.approx(before | {"pr_ms": before["pr_ms"] + 4}, abs=0.11)
    console.press("d")
    assert intervals_of(session) == before


def test_a_study_with_no_waves_says_so_everywhere_and_is_analysed_again_with_its_edits(tmp_path):
    with Session(Path(shutil.copy(Path(__file__).with_name("format_1") / "study.holter", tmp_path))) as old:
        if old.journal.signed:
            old.amend("to look for block")
        before, console = summarise(old.results), Keyboard.on_study(old)
        assert set(before["ecg"]["intervals"].values()) == {None}
        assert any("intervals were not looked for" in warning for warning in before["warnings"])
        assert "were not looked for" in console.message
        assert "were not looked for" in console.press("m 6").text
        assert "intervals were not looked for" in words(written(old, ".txt").read_text("utf-8"))
        assert "Averaged beat" in console.press("Y").text
        after = summarise(old.results)
    assert not any("not looked for" in warning for warning in after["warnings"])
    assert after["ecg"]["af"]["episodes"] == before["ecg"]["af"]["episodes"]
    assert after["ecg"]["beats"]["F"] == before["ecg"]["beats"]["F"]
