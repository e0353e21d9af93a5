"""Random valid edits of every kind."""

from tests.study import edits_averaging, edits_ph, edits_report, edits_rhythm, edits_st

_SUBJECTS = [edits_rhythm] * 4 + [edits_ph, edits_st, edits_averaging, edits_report]


def random_edit(results, rng):
    return _SUBJECTS[rng.integers(len(_SUBJECTS))].some_edit(results, rng)
