import numpy as np

import holterui
from tests.shared_data import DATA, needs_shared

pytestmark = needs_shared


def vt_spans(study):
    return [span for span in study.summary()["ecg"]["rhythms"] if span["kind"] == "vt"]


def test_long_runs_of_aberrant_beats_are_possible_vt_until_the_reviewer_labels_them(tmp_path):
    """The reference labels of this record, which no network learnt from, hold no long run of V beats."""
    with holterui.analyze(DATA / "svdb-more/865.hea", out=tmp_path / "s.holter") as study:
        long = [span for span in vt_spans(study) if span["end_s"] - span["start_s"] > 5]
        assert long
        assert not any(span["certain"] for span in long)
        time_s = study.beats.sample / 128
        study.relabel(study.beats.sample[(time_s > long[0]["start_s"]) & (time_s < long[0]["end_s"])], "V")
        assert [s["certain"] for s in vt_spans(study) if np.isclose(s["start_s"], long[0]["start_s"])] == [
            True
        ]


def test_a_true_vt_is_certain(tmp_path):
    """The reference has two long runs of VT, of 97 and 67 beats."""
    with holterui.analyze(DATA / "mitdb/223.hea", out=tmp_path / "s.holter") as study:
        long = [span for span in vt_spans(study) if span["end_s"] - span["start_s"] > 20]
    assert [span["certain"] for span in long] == [True, True]
