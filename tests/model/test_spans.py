import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from holterui.model.spans import Spans

SECONDS = 30
pairs = st.lists(st.tuples(st.integers(0, SECONDS), st.integers(0, SECONDS)), max_size=6)


def seconds_in(spans):
    return {second for start, end in spans for second in range(int(start), int(end))}


@given(pairs, pairs)
def test_spans_behave_as_sets_of_seconds(first, second):
    a, b = Spans.of(first), Spans.of(second)
    assert seconds_in(a | b) == seconds_in(first) | seconds_in(second)
    assert seconds_in(a & b) == seconds_in(first) & seconds_in(second)
    assert seconds_in(a - b) == seconds_in(first) - seconds_in(second)
    assert a.total_s == len(seconds_in(first))
    assert (a.start_s[1:] > a.end_s[:-1]).all()


@given(pairs, st.integers(0, SECONDS), st.integers(1, 9))
def test_questions_about_spans_agree_with_sets(given_pairs, start, length):
    spans, covered, times = Spans.of(given_pairs), seconds_in(given_pairs), np.arange(SECONDS + 1.0)
    shared = covered & set(range(start, start + length))
    assert set(times[spans.contains(times)]) == set(times[spans.covers_sorted(times)]) == covered
    assert times[spans.places_in(times)].tolist() == sorted(covered)
    assert spans.overlaps(start, start + length) == bool(shared)
    assert spans.seconds_within(start, start + length) == len(shared)
