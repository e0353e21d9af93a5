"""A study with waves must open whole for good. Never write its file again.

`format_2/waves.holter` is an archive of three synthetic minutes with a PQ of 160 ms, a QTc of 405 ms, and 2:1
block from 30 to 55 s. It has an edit of each kind that rhythms and waves have.
"""

import shutil
from pathlib import Path

import pytest

from holterui.study.session import Session
from holterui.study.stages.report import section_choices
from holterui.study.stages.rhythm.events import rate
from holterui.study.stages.rhythm.naming import named_rhythms
from holterui.study.stages.rhythm.underlying import p_waves
from holterui.study.summary import summarise

STUDY = Path(__file__).with_name("format_2") / "waves.holter"


def test_it_opens_whole(tmp_path):
    with Session(Path(shutil.copy(STUDY, tmp_path))) as session:
        results, summary = session.results, summarise(session.results)
        named, found = results[named_rhythms], results[p_waves]
        assert list(
            zip(named.kind_keys(), named.start_s, named.end_s, named.text, named.critical, strict=True)
        ) == [
            ("av_block_3", 80, 95, "", False),
            ("other", 110, 125, "wandering pacemaker", True),
        ]
        assert found.peak_s[found.edited].tolist() == [88.25]
        assert (abs(found.peak_s - 10.042) > 0.3).all()
        assert not 30 < results[rate].lowest.time_s < 45
        assert results[section_choices] == {"intervals": False}
    (block,) = [span for span in summary["ecg"]["rhythms"] if span["kind"] == "av_block_2"]
    assert (block["start_s"], block["end_s"]) == pytest.approx((30, 55), abs=2)
    assert (block["certain"], block["text"]) == (True, "2:1")
    assert [summary["ecg"]["intervals"][key] for key in ("pr_ms", "qtcf_ms")] == pytest.approx(
        [160, 405 + 8], abs=15
    )
    assert summary["symptoms"][0]["text"] == "dizzy in 2:1 block"
