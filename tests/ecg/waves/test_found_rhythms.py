"""The shipped networks, end to end, on synthetic rhythms that no training used, and on real beats."""

import numpy as np
import pytest
import wfdb

import holterui
from holterui.ecg.rhythm.atria import Atria
from holterui.ecg.waves import search
from holterui.model.ecg.beats import Intervals
from holterui.model.ecg.kinds import AV_BLOCKS
from holterui.model.spans import Spans
from holterui.simulate.build import simulate
from holterui.study.edits.waves import MarkPWave
from holterui.study.session import Session
from holterui.study.stages.rhythm.underlying import p_waves
from holterui.study.stages.waves import is_p_conducted
from holterui.study.summary import summarise
from tests.ecg.waves.dropped_beats import dropping, with_beats_dropped
from tests.shared_data import DATA, needs_shared

# By the minute in which each starts.
EPISODES = {2: "wenckebach", 5: "av_block_2", 9: "av_block_3", 12: "junctional", 14: "flutter"}
RECIPE = 'minutes = 18\nstart = "2026-03-02 09:00"\n[ecg]\n' + "".join(
    f'[[ecg.rhythm]]\nat = "09:{minute:02}"\nkind = "{kind}"\nseconds = 50\n'
    for minute, kind in EPISODES.items()
)


@pytest.fixture(params=["read whole", "read where it changes"])
def _searched(request, monkeypatch):
    if request.param != "read whole":
        monkeypatch.setattr(search, "WHOLE_S", 0)


def spans_of(summary):
    return [span for span in summary["ecg"]["rhythms"] if span["kind"] not in ("sinus", "asystole")]


@pytest.mark.usefixtures("_searched")
def test_each_rhythm_of_a_recipe_is_named_where_it_lies(tmp_path):
    (tmp_path / "rhythms.toml").write_text(RECIPE)
    with holterui.analyze(simulate(tmp_path / "rhythms.toml", tmp_path).ecg) as study:
        spans = spans_of(study.summary())
    assert [span["kind"] for span in spans] == list(EPISODES.values())
    assert [span["start_s"] for span in spans] == pytest.approx([60 * minute for minute in EPISODES], abs=5)
    assert [span["end_s"] for span in spans] == pytest.approx(
        [60 * minute + 50 for minute in EPISODES], abs=5
    )


def real_record_with(tmp_path, keep_p, *drops):
    """Record 115 of mitdb, and the times of the beats that were taken out of it."""
    record, marks = wfdb.rdrecord(str(DATA / "mitdb/115")), wfdb.rdann(str(DATA / "mitdb/115"), "atr")
    beat_s = marks.sample[np.array(marks.symbol) == "N"] / record.fs
    dropped = np.any([dropping(beat_s, *drop) for drop in drops], axis=0)
    mv = with_beats_dropped(record.p_signal.T, record.fs, beat_s, dropped, keep_p, np.random.default_rng(0))
    wfdb.wrsamp("made", record.fs, record.units, record.sig_name, mv.T, fmt=["16"] * 2, write_dir=tmp_path)
    return tmp_path / "made.hea", beat_s[dropped]


@needs_shared
@pytest.mark.usefixtures("_searched")
def test_twelve_minutes_of_two_to_one_block_in_a_real_record_are_one_critical_episode(tmp_path):
    header, dropped_s = real_record_with(tmp_path, True, (200, 720, "x."))
    with holterui.analyze(header) as study:
        summary, labels = study.summary(), study.beats.label
    (block,) = [event for event in summary["ecg"]["events"] if event["kind"] in AV_BLOCKS]
    assert (block["start_s"], block["end_s"]) == pytest.approx(dropped_s[[0, -1]], abs=3)
    assert {span["text"] for span in spans_of(summary) if span["kind"] in AV_BLOCKS} == {"2:1"}
    assert [each["critical"] for each in summary["findings"] if each["key"] == "av_block_2"] == [True]
    assert "S" not in labels


@needs_shared
def test_block_is_followed_to_its_end_wherever_in_a_searched_piece_it_starts(tmp_path, monkeypatch):
    monkeypatch.setattr(search, "WHOLE_S", 0)
    header, dropped_s = real_record_with(tmp_path, True, *((80 + 161 * step, 70, "x.") for step in range(8)))
    with holterui.analyze(header) as study:
        blocks = [span for span in spans_of(study.summary()) if span["kind"] == "av_block_2"]
    assert Spans.of((span["start_s"], span["end_s"]) for span in blocks).contains(dropped_s).all()


@needs_shared
def test_sinus_pauses_in_a_real_record_are_no_block_until_the_reviewer_adds_a_p_wave(tmp_path):
    header, dropped_s = real_record_with(
        tmp_path, False, (200, 3, "x...."), (400, 60, "x..."), (700, 4, "xxx...")
    )
    holterui.analyze(header).close()
    with Session(tmp_path / "made.holter") as session:
        assert not [span for span in spans_of(summarise(session.results)) if span["kind"] in AV_BLOCKS]
        session.apply(MarkPWave(dropped_s[0] - 0.15, True))
        (block,) = [span for span in spans_of(summarise(session.results)) if span["kind"] in AV_BLOCKS]
        assert block["start_s"] < dropped_s[0] < block["end_s"] < dropped_s[0] + 2
        assert not session.results[is_p_conducted][session.results[p_waves].edited].any()


@needs_shared
def test_removing_the_blocked_p_wave_removes_the_block(tmp_path):
    header, (dropped_s,) = real_record_with(tmp_path, True, (200, 3, "x...."))
    holterui.analyze(header).close()
    with Session(tmp_path / "made.holter") as session:
        assert [span["text"] for span in spans_of(summarise(session.results)) if span["end_s"] < 300] == [
            "Mobitz II"
        ]
        found = session.results[p_waves]
        session.apply(MarkPWave(*found.peak_s[found.between(dropped_s - 0.3, dropped_s)], False))
        assert not [span for span in spans_of(summarise(session.results)) if span["end_s"] < 300]


def test_a_rhythm_that_is_under_way_at_the_first_beat_does_not_start_before_the_recording():
    beats = Intervals(
        np.array([0.01, 1, 2]), np.zeros(3, np.uint8), np.arange(3), np.array([np.nan, 0.99, 1])
    )
    atria = Atria(beats, *[None] * 4)
    assert list(atria.spans(np.array([1]), np.array([2]))) == [(0, 2.05)]
