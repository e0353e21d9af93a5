import numpy as np
import pytest

from holterui.ecg.detection.alignment import Alignment
from holterui.ecg.detection.selection import select_beats

RR = 100  # samples at the working rate


def is_kept(at, logit, likeness=0.8, size=1.0, share=1.0, without=None):
    """Whether one more candidate is taken, in a steady rhythm of sure beats."""
    steady = np.array([beat * RR for beat in range(40) if beat != without], float)
    columns = [np.r_[np.ones(len(steady)), value] for value in (likeness, size, share)]
    beats, _ = select_beats(np.r_[np.full(len(steady), 8), logit], Alignment(np.r_[steady, at], *columns))
    assert set(range(len(steady))) <= set(beats)
    return len(steady) in beats


def test_a_weak_candidate_is_taken_only_where_a_beat_is_missing():
    assert is_kept(20 * RR, -2, without=20)
    assert not is_kept(20.5 * RR, -2)


def test_a_doubtful_candidate_between_two_beats_needs_a_known_shape():
    assert not is_kept(20.5 * RR, 1.5, likeness=0.6)
    assert is_kept(20.5 * RR, 1.5, likeness=0.95)


@pytest.mark.parametrize(("likeness", "kept"), [(0.86, False), (0.97, True)])
def test_a_rare_shape_counts_only_if_it_is_met_closely(likeness, kept):
    assert is_kept(20.5 * RR, 1.5, likeness=likeness, share=0.002) == kept


def test_a_sure_beat_stays_whatever_its_shape_and_timing():
    assert is_kept(20.3 * RR, 3.5, likeness=0.2, share=0)


def test_a_blocked_p_wave_is_not_taken_for_the_missing_beat():
    assert not is_kept(19.85 * RR, -3, likeness=0.93, size=0.12, without=20)


def test_of_two_candidates_for_one_complex_the_stronger_stays():
    assert not is_kept(20 * RR + 10, 4)
