from hypothesis import given
from hypothesis import strategies as st

from holterui.study.edits.rhythm import MarkAf
from holterui.study.stages.marks import Marks

seconds = st.integers(0, 20)


@given(st.lists(st.builds(MarkAf, seconds, seconds, st.booleans()), max_size=8))
def test_each_moment_takes_the_last_mark_that_covers_it(made):
    latest = {second: mark.on for mark in made for second in range(mark.start_s, mark.end_s)}
    marks = Marks.of(made)
    for second in range(21):
        assert marks.on.contains(second) == (latest.get(second) is True)
        assert marks.off.contains(second) == (latest.get(second) is False)
