import numpy as np
import pytest

from tests.simulate.signals import STILL, beats_of, record_of


def played(minutes=1, **episode):
    time_s, symbols = beats_of(record_of({**STILL, "rhythm": [{"at": "00:00:20", **episode}]}, minutes))
    return np.diff(time_s, prepend=np.nan), symbols


def test_a_v_beat_is_early_and_its_pause_is_fully_compensatory():
    rr_s, symbols = played(kind="v_run")
    v = symbols.index("V")
    assert rr_s[v] < 0.7
    assert rr_s[v] + rr_s[v + 1] == pytest.approx(2, abs=0.006)


def test_an_s_beat_is_early_and_resets_the_sinus_node():
    rr_s, symbols = played(kind="s_run")
    s = symbols.index("A")
    assert rr_s[s] < 0.75
    assert 1 < rr_s[s + 1] < 2 - rr_s[s] - 0.1


@pytest.mark.parametrize(
    ("episode", "pattern"),
    [
        ({"kind": "v_run", "beats": 5}, "VVVVV"),
        ({"kind": "v_bigeminy", "beats": 3}, "VNVNV"),
        ({"kind": "v_trigeminy", "beats": 3}, "VNNVNNV"),
        ({"kind": "s_run", "beats": 4}, "AAAA"),
        ({"kind": "fusion"}, "F"),
        ({"kind": "bundle_branch_block", "seconds": 3.5}, "BBB"),
        ({"kind": "paced", "seconds": 4, "rate_bpm": 60}, "////"),
        ({"kind": "junctional", "seconds": 4, "rate_bpm": 50}, "jjjj"),
        ({"kind": "av_block_3", "seconds": 5, "rate_bpm": 30, "escape": "ventricle"}, "VVV"),
    ],
)
def test_an_episode_has_the_beats_that_it_asks_for(episode, pattern):
    assert played(**episode)[1].strip("N") == pattern


@pytest.mark.parametrize(
    ("episode", "longest_s"),
    [
        ({"kind": "pause", "seconds": 3.2}, 3.2),
        ({"kind": "dropped_beat"}, 2.0),
        ({"kind": "av_block_2", "seconds": 10, "ratio": "3:1"}, 3.0),
        ({"kind": "wenckebach", "seconds": 10}, 1.85),
        ({"kind": "paced", "seconds": 10, "rate_bpm": 75, "lost_captures": 1}, 1.6),
    ],
)
def test_a_missing_beat_leaves_the_right_interval(episode, longest_s):
    assert np.nanmax(played(**episode)[0]) == pytest.approx(longest_s, abs=0.006)


def block_of(**episode):
    """The P waves, whether each is conducted, and the beats, of 20 s of it at a sinus rate of 60."""
    record = record_of({**STILL, "rhythm": [{"at": "00:00:20", "seconds": 20, **episode}]}, 1)
    return (*record.heart.p_waves(), beats_of(record)[0])


@pytest.mark.parametrize(
    ("episode", "cycle", "growth_s"),
    [({"kind": "wenckebach"}, "ccc-", 0.15), ({"kind": "av_block_2", "ratio": "5:4"}, "cccc-", 0)],
)
def test_in_second_degree_block_the_p_waves_keep_time_and_only_wenckebach_stretches_pr(
    episode, cycle, growth_s
):
    p_s, conducted, beat_s = block_of(**episode)
    assert np.diff(p_s) == pytest.approx(1, abs=0.001)
    assert cycle * 4 in "".join("c" if each else "-" for each in conducted)
    assert np.ptp(beat_s - p_s[conducted]) == pytest.approx(growth_s, abs=0.006)


def test_in_complete_block_the_p_waves_keep_time_and_bear_no_relation_to_the_beats():
    p_s, conducted, beat_s = block_of(kind="av_block_3")
    assert np.diff(p_s) == pytest.approx(1, abs=0.001)
    assert not conducted[(p_s > 21) & (p_s < 39)].any()
    assert np.ptp(beat_s[(beat_s > 21) & (beat_s < 39)] % 1) > 0.7


def test_flutter_shows_300_waves_a_minute_and_conducts_by_its_ratio():
    episode = {"at": "00:00:05", "kind": "flutter", "seconds": 50, "ratio": "8:1"}
    record = record_of({**STILL, "rhythm": [episode]}, 1)
    beat_s = beats_of(record)[0]
    assert np.diff(beat_s)[8:30] == pytest.approx(1.6, abs=0.02)
    between = next(record.pieces())[0, round(200 * beat_s[10]) :][160:280].reshape(3, 40)
    assert np.ptp(between[0]) > 0.1
    assert between[1:] == pytest.approx(between[:-1], abs=0.02)


def test_af_is_irregularly_irregular_at_its_rate():
    rr_s = played(10, kind="af", seconds=560, rate_bpm=100)[0][25:-25]
    assert 60 / rr_s.mean() == pytest.approx(100, rel=0.05)
    assert 0.15 < rr_s.std() / rr_s.mean() < 0.3
    assert abs(np.corrcoef(rr_s[1:], rr_s[:-1])[0, 1]) < 0.2


def test_a_modulation_has_half_its_amplitude_squared_as_power_at_its_frequency():
    time_s = record_of({**STILL, "modulation": [{"hz": 0.25, "amplitude_ms": 40}]}, 5).rhythm.time_s
    rr_ms, turn = np.diff(time_s) * 1000, 2 * np.pi * 0.25 * time_s[1:]
    fit, misfit, *_ = np.linalg.lstsq(np.c_[np.sin(turn), np.cos(turn), np.ones(len(turn))], rr_ms)
    assert (fit[0] ** 2 + fit[1] ** 2) / 2 == pytest.approx(800, rel=0.01)
    assert misfit[0] / len(rr_ms) < 0.1


def test_the_rate_falls_in_bed_and_rises_with_effort():
    diary = [
        {"at": "00:10", "minutes": 10, "kind": "activity", "rate_rise_bpm": 40},
        {"at": "00:40", "minutes": 60, "kind": "supine"},
    ]
    time_s = record_of({"variability": 0, "awake_bpm": 75, "asleep_bpm": 55}, 100, diary=diary).rhythm.time_s
    per_minute = np.bincount((time_s // 60).astype(int))
    assert per_minute[[5, 18, 35, 95]] == pytest.approx([75, 115, 75, 55], abs=1)


def test_natural_variability_is_that_of_an_adult_at_rest():
    rr_ms = np.diff(record_of({}, 60).rhythm.time_s) * 1000
    assert 30 < rr_ms.std() < 90
    assert 12 < np.sqrt(np.mean(np.diff(rr_ms) ** 2)) < 45


def test_random_ectopic_beats_come_at_their_rates():
    symbols = beats_of(record_of({"v_per_hour": 100, "s_per_hour": 50}, 240))[1]
    assert symbols.count("V") == pytest.approx(400, rel=0.2)
    assert symbols.count("A") == pytest.approx(200, rel=0.25)
