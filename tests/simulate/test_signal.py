import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as some

from holterui.simulate import ecg_record
from holterui.simulate.recipe import RhythmKind
from tests.simulate.signals import STILL, beats_of, record_of, signal_of

HZ = 1000
FINE = {**STILL, "sampling_hz": HZ}


def mean_beat(record, mv, start_s, end_s, hz=HZ):
    """Leads × the second around the main deflection."""
    time_s = record.rhythm.time_s
    centres = np.rint(time_s[(time_s > start_s) & (time_s < end_s)] * hz).astype(int)
    return mv[:, centres[:, None] + np.arange(-hz // 2, hz // 2)].mean(axis=1)


def test_labels_sit_on_the_r_peaks():
    record = record_of({"leads": ["V5"], "sampling_hz": 500})
    mv = signal_of(record)[0]
    samples = np.rint(beats_of(record, 500)[0][:-1] * 500).astype(int)
    peaks = mv[samples[:, None] + np.arange(-50, 51)].argmax(axis=1) - 50
    assert len(peaks) > 60
    assert np.abs(peaks).max() <= 2


def test_beats_lie_between_samples():
    ecg = {**STILL, "awake_bpm": 71}
    coarse, fine = (signal_of(record_of({**ecg, "sampling_hz": hz})) for hz in (100, 1000))
    np.testing.assert_allclose(coarse, fine[:, ::10], atol=0.002)


def test_the_limb_leads_obey_einthoven():
    one, two, three = signal_of(record_of({**STILL, "leads": ["I", "II", "III"], "v_per_hour": 600}))
    assert two.max() > 0.8
    np.testing.assert_allclose(one + three, two, atol=1e-5)


def test_qt_shortens_as_the_rate_rises():
    def t_peak_ms(rate_bpm):
        record = record_of({**FINE, "awake_bpm": rate_bpm}, 0.5)
        return 100 + mean_beat(record, signal_of(record), 5, 25)[2, 600:850].argmax()

    assert 250 < t_peak_ms(60) < 300
    assert t_peak_ms(100) < t_peak_ms(60) - 35


@pytest.mark.parametrize(
    ("shape", "low_mv_s", "high_mv_s"),
    [("horizontal", -0.2, 0.2), ("downsloping", -2, -0.4), ("upsloping", 0.6, 2)],
)
def test_an_st_shift_has_its_size_and_shape(shape, low_mv_s, high_mv_s):
    st = {"episodes": [{"at": "00:03", "minutes": 3, "size_mv": -0.2, "shape": shape}]}
    record = record_of({**FINE, "leads": ["V5"], "awake_bpm": 70}, 6, st=st)
    mv = signal_of(record)
    rest, onset, full = (mean_beat(record, mv, *span)[0] for span in ((10, 60), (178, 182), (240, 290)))
    j, j60 = 548, 608
    assert full[j60] - rest[j60] == pytest.approx(-0.2, abs=0.015)
    assert onset[j60] - rest[j60] == pytest.approx(-0.1, abs=0.015)
    assert low_mv_s < (full[j60] - full[j]) / 0.06 < high_mv_s


def test_the_his_deflection_starts_hv_before_the_qrs_complex_in_the_oesophageal_lead_only():
    ecg = {**STILL, "leads": ["II", "ESO"], "sampling_hz": 4000}
    record = record_of({**ecg, "his": {"size_uv": 5, "hv_ms": 50}}, 0.3)
    without = mean_beat(record, signal_of(record_of(ecg, 0.3)), 2, 16, 4000)
    his = mean_beat(record, signal_of(record), 2, 16, 4000) - without
    his_onset = np.argmax(np.abs(his[1]) > 0.0003)
    qrs_onset = his_onset + np.argmax(np.abs(without[1, his_onset:]) > 0.0003)
    assert (qrs_onset - his_onset) / 4 == pytest.approx(50, abs=1)
    assert his[1].max() == pytest.approx(0.005, rel=0.05)
    assert np.abs(his[0]).max() < 1e-6


def test_af_has_f_waves_in_place_of_p_waves():
    record = record_of(
        {**FINE, "rhythm": [{"at": "00:00:30", "kind": "af", "seconds": 200, "rate_bpm": 50}]}, 4
    )
    mv = signal_of(record)
    before_qrs = slice(290, 440)
    assert np.ptp(mean_beat(record, mv, 2, 28)[0, before_qrs]) > 0.12
    assert np.ptp(mean_beat(record, mv, 35, 225)[0, before_qrs]) < 0.03
    assert mv[1, np.rint(record.rhythm.time_s[40:180] * HZ).astype(int) - 120].std() > 0.02


def test_vf_is_a_fast_wave_with_no_beats():
    record = record_of({**STILL, "rhythm": [{"at": "00:00:20", "kind": "vf", "seconds": 20}]})
    mv, time_s = signal_of(record)[0, 22 * 200 : 38 * 200], beats_of(record)[0]
    assert not ((time_s > 21) & (time_s < 39)).any()
    assert 3.5 < np.abs(np.fft.rfft(mv)).argmax() / 16 < 7
    assert mv.std() > 0.25


def test_every_pacemaker_spike_is_drawn_whether_or_not_it_captures():
    paced = {"at": "00:00:20", "kind": "paced", "seconds": 10, "rate_bpm": 60, "lost_captures": 2}
    record = record_of({**FINE, "rhythm": [paced]})
    steep = np.flatnonzero(np.diff(signal_of(record)[0]) < -0.5)
    assert 1 + (np.diff(steep) > 10).sum() == 10
    assert beats_of(record)[1].count("/") == 8


def test_the_calibration_signal_is_a_1_mv_square_wave_before_the_first_beat():
    record = record_of({"calibration_s": 10})
    square = np.tile(np.repeat([0.5, -0.5], 100), (3, 10))
    np.testing.assert_array_equal(signal_of(record)[:, :2000], square)
    assert record.rhythm.time_s[0] > 10


@pytest.mark.parametrize("kind", ["muscle", "movement"])
def test_noise_has_its_size_in_its_own_lead_and_time(kind):
    noise = {"at": "00:00:10", "kind": kind, "seconds": 40, "size_mv": 0.4, "leads": ["V1"]}
    added = signal_of(record_of({"noise": [noise]})) - signal_of(record_of({}))
    assert added[1, 2000:10000].std() == pytest.approx(0.4, rel=0.1)
    added[1, 2000:10000] = 0
    assert not added.any()


def test_the_noise_floor_has_its_size():
    added = signal_of(record_of({**STILL, "noise_uv": 20})) - signal_of(record_of(STILL))
    assert added.std(axis=1) == pytest.approx([0.02] * 3, rel=0.03)


def test_a_beat_is_labelled_unless_every_lead_lost_it():
    noise = [
        {"at": "00:00:10", "kind": "lead_off", "seconds": 10, "leads": ["II"]},
        {"at": "00:00:30", "kind": "gap", "seconds": 10},
    ]
    record = record_of({**STILL, "noise": noise})
    mv = signal_of(record)
    assert np.ptp(mv[0, 2600:4000]) < 0.001
    assert np.flatnonzero(np.isnan(mv).all(axis=0)).tolist() == list(range(6000, 8000))
    assert np.histogram(beats_of(record)[0], [10, 20, 30, 40])[0].tolist() == [10, 10, 0]


def test_pieces_join_without_a_seam(monkeypatch):
    ecg = {
        "noise_uv": 0,
        "v_per_hour": 300,
        "rhythm": [
            {"at": "00:00:20", "kind": "af", "seconds": 30},
            {"at": "00:01", "kind": "vf", "seconds": 9},
        ],
        "noise": [{"at": "00:00:05", "kind": "movement", "seconds": 30}],
    }
    st = {"episodes": [{"at": "00:01", "minutes": 1}]}
    whole = signal_of(record_of(ecg, 2, st=st))
    monkeypatch.setattr(ecg_record, "_PIECE_SAMPLES", 997)
    np.testing.assert_allclose(signal_of(record_of(ecg, 2, st=st)), whole, atol=0.002)


EPISODES = some.fixed_dictionaries(
    {
        "at": some.integers(0, 29).map("00:00:{:02}".format),
        "kind": some.sampled_from(RhythmKind.__args__),
        "beats": some.integers(1, 40),
        "seconds": some.floats(1, 60),
        "rate_bpm": some.floats(25, 250),
        "lost_captures": some.integers(0, 30),
    }
)


@settings(max_examples=60)
@given(
    some.fixed_dictionaries(
        {
            "sampling_hz": some.sampled_from([50, 128.5, 2000]),
            "awake_bpm": some.floats(30, 150),
            "variability": some.floats(0, 2),
            "pq_ms": some.floats(110, 320),
            "calibration_s": some.sampled_from([0, 5, 600]),
            "v_per_hour": some.sampled_from([0, 600]),
            "rhythm": some.lists(EPISODES, max_size=4),
        }
    ),
    some.floats(0.05, 0.5),
)
def test_any_allowed_recipe_gives_a_finite_signal_with_labels_inside_it(ecg, minutes):
    record = record_of(ecg, minutes, st={"episodes": [{"at": "00:00:02"}]})
    mv = signal_of(record)
    assert mv.shape == (3, round(minutes * 60 * ecg["sampling_hz"]))
    assert np.isfinite(mv).all()
    assert all(0 <= sample < mv.shape[1] for sample, *_ in record.labels())
