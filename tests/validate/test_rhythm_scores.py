"""Rhythm figures from hand-made labels."""

import numpy as np

from holterui.model.ecg.rhythms import Rhythms
from holterui.model.spans import Spans
from holterui.validate.labels import labels_from_marks
from holterui.validate.output import scores_json, scores_text
from holterui.validate.records import RecordScores
from holterui.validate.rhythms import score_rhythms
from holterui.validate.scoring import Tally

MARKS = {0: "(N", 100: "(BII", 200: "(B", 300: "(BII", 320: "(XYZ", 400: "(N"}
REFERENCE = labels_from_marks(np.array(list(MARKS)), "+" * len(MARKS), list(MARKS.values()), 1.0, 500)
CALLED = (("sinus", 0, 500), ("wenckebach", 90, 150), ("av_block_2", 150, 180), ("flutter", 330, 410))
LINE = Rhythms.stacked(*(Rhythms.of(kind, Spans.of([span])) for kind, *span in CALLED))


def test_each_kind_is_scored_in_the_time_whose_label_is_known():
    scores = score_rhythms(REFERENCE, LINE, skip_s=50)
    assert list(scores) == ["sinus", "flutter", "av_block_2"]
    assert (scores["av_block_2"].episodes, scores["av_block_2"].duration) == (
        Tally(1, 1, 1, 0),
        Tally(80, 40, 80, 10),
    )
    assert (scores["flutter"].episodes, scores["flutter"].duration) == (Tally(0, 0, 0, 1), Tally(0, 0, 0, 10))
    assert scores["sinus"].duration == Tally(230, 20, 230, 40)


def test_the_figures_are_pooled_in_the_json_and_the_text():
    outcomes = [RecordScores(name, rhythms=score_rhythms(REFERENCE, LINE, 50)) for name in "ab"]
    duration = scores_json(outcomes, 50, {})["gross_rhythms"]["av_block_2"]["duration"]
    assert (duration["se_pct"], duration["found"]) == (66.67, 160)
    assert "2nd-degree AV block 50.00 100.00 4 66.67 88.89 240 s" in " ".join(
        scores_text(outcomes, 50, {}).split()
    )
