"""The rhythm line of the short sample: its layers, the reviewer's names, and what follows from them.

The recipe has VT at 510 s, SVT at 570 s, noise at 1230 s, AF from 1380 to 1620 s, a pause of 2.8 s at 1980 s,
a sinus rate of 44 from 2160 s, and symptoms at 420, 840 and 1440 s.
"""

import csv
import re
from itertools import pairwise

import edfio
import numpy as np
import pytest
import wfdb

import holterui
from holterui.export import export
from holterui.lab.worklist_entry import study_entry
from holterui.model.ecg.events import EventList
from holterui.model.ecg.kinds import EVENT_KINDS, RHYTHMS
from holterui.model.ecg.rhythms import Rhythms
from holterui.model.spans import Spans
from holterui.report.choice import report_strips
from holterui.report.document import Paragraph, Table
from holterui.report.sections.page_one.front import front_blocks
from holterui.study.editing import ecg_editing
from holterui.study.editing.verdicts import judge_event
from holterui.study.edits.analysis import SetCriteria
from holterui.study.edits.beats import DeleteBeats
from holterui.study.edits.rhythm import MarkNoise, NameRhythm
from holterui.study.stages.labelling.beats import beats
from holterui.study.stages.review import review_queue, unchecked
from holterui.study.stages.rhythm import all_events
from holterui.study.stages.rhythm import events as event_stages
from holterui.study.stages.rhythm.all_events import events
from holterui.study.stages.rhythm.underlying import wave_rhythms
from holterui.study.summary import summarise

_CLINICAL_NAMES = {
    "vf": "Ventricular flutter or VF",
    "vt": "Sustained VT",
    "av_block_2": "Second-degree AV block",
    "no_capture": "Failure to capture",
    "unclear": "Possible asystole",
}


@pytest.fixture
def by_waves(monkeypatch):
    """Makes the P waves tell these (kind, start, end, certain, text). Call it before any result is read."""

    def tell(*spans):
        layers = [Rhythms.of(kind, Spans.of([(start, end)]), *rest) for kind, start, end, *rest in spans]
        monkeypatch.setattr(wave_rhythms, "compute", lambda **_: Rhythms.stacked(*layers))

    return tell


def name(session, *given, **more):
    session.apply(ecg_editing.name_rhythm(session.results, *given, **more))


def label(session, start_s, end_s, text):
    found = session.results[beats]
    session.apply(ecg_editing.relabel(session.results, found.sample[found.between(start_s, end_s)], text))


def line_of(session, start_s=0, end_s=2400):
    spans = summarise(session.results)["ecg"]["rhythms"]
    return [span for span in spans if span["end_s"] > start_s and span["start_s"] < end_s]


def kinds_of(session, *span):
    return [span["kind"] for span in line_of(session, *span)]


def is_named(kind, line):
    names = [
        kind.title.rstrip("?").split(" or ")[0],
        kind.rhythm.name if kind.rhythm else kind.title,
        "words",
    ]
    return any(name.lower() in line.lower() for name in names)


def finding(session, key):
    return [each for each in summarise(session.results)["findings"] if each["key"] == key]


def test_the_line_covers_the_ecg_with_the_rhythms_of_the_recipe(session):
    line = line_of(session)
    assert (line[0]["start_s"], line[-1]["end_s"]) == (0, 2400)
    assert all(last["end_s"] == span["start_s"] for last, span in pairwise(line))
    others = [span for span in line if span["kind"] not in ("sinus", "unreadable")]
    assert [span["kind"] for span in others] == ["vt", "svt", "af"]
    assert [span["start_s"] for span in others] == pytest.approx([510, 570, 1380], abs=3)
    assert "unreadable" in kinds_of(session, 1230, 1260)
    assert [span["rate_bpm"] for span in others] == pytest.approx([165, 150, 105], rel=0.05)
    assert re.search(r"^NSVT .* 6 beats at 16\d/min \(1.8 s\)", finding(session, "vt")[0]["text"])


@pytest.mark.parametrize("kind", RHYTHMS)
def test_any_kind_can_be_named_over_any_span_and_undone(study_path, kind):
    with holterui.open_study(study_path) as study:
        before = study.summary()
        study.set_rhythm(1450, 1490.5, kind, text="words")
        named = [span for span in study.summary()["ecg"]["rhythms"] if span["text"] == "words"]
        assert [(span["kind"], span["start_s"], span["end_s"]) for span in named] == [(kind, 1450, 1490.5)]
        study.undo()
        assert study.summary() == before


@pytest.mark.parametrize(
    ("given", "words"),
    [
        ((60, 90, "block"), "'block' is not a rhythm; the rhythms are sinus"),
        ((60, 90, "other"), "needs words"),
        ((60, 90, "other", 3), "are text"),
        ((60, 90, "other", "x" * 201), "200 letters"),
        ((60, 90, "sinus", "", True), "cannot be critical"),
        ((90, 60, "af"), "must end after it starts"),
    ],
)
def test_a_bad_name_is_refused(session, given, words):
    with pytest.raises(holterui.InputError, match=words):
        name(session, *given)


@pytest.mark.parametrize(
    "key", [key for key, k in EVENT_KINDS.items() if k.critical or k.critical_from] + ["other"]
)
def test_every_critical_kind_reaches_every_output(session, key, monkeypatch, by_waves, tmp_path):
    """Unreviewed where the analysis can find it, and over the first symptom."""
    kind, start_s, end_s = EVENT_KINDS[key], 415.0, 455.0
    if key in ("vf", "other"):
        name(session, start_s, end_s, key, "words", critical=True)
    elif key == "long_qtc":
        found = EventList.over(np.array([start_s]), np.array([end_s]))
        monkeypatch.setattr(all_events._long_qtc, "compute", lambda **_: found)
    elif kind.rhythm and kind.is_lasting:
        by_waves((kind.rhythm.key, start_s, end_s))
    else:
        found, stage = EventList.over(np.array([start_s]), np.array([end_s])), event_stages._events_of_beats
        monkeypatch.setattr(stage, "compute", lambda of=stage.compute, **given: of(**given) | {key: found})
    results, summary = session.results, summarise(session.results)

    assert [each["critical"] for each in finding(session, key)] == [True]
    assert any(e["kind"] == key and e["critical"] and e["start_s"] < 420 for e in summary["ecg"]["events"])
    title = _CLINICAL_NAMES.get(key, kind.title)
    assert title in study_entry(session).critical
    assert key == "long_qtc" or is_named(kind, summary["symptoms"][0]["text"])
    assert any(
        s.critical and s.title.startswith(title) and s.place == "short" for s in report_strips(results)
    )
    tables = [block for block in front_blocks(results, session.journal) if isinstance(block, Table)]
    assert [row.style for row in tables[0].rows if row.cells[0] == title] == ["critical"]
    if key not in ("vf", "other"):
        assert key in {item.kind for item in results[review_queue]}
        assert kind.title in results[unchecked]
    if kind.rhythm:
        assert summary["symptoms"][0]["rhythm"] == kind.rhythm.key
        export(session, "wfdb", tmp_path)
        marks = wfdb.rdann(str(tmp_path / "short"), "hui")
        notes = [
            note for at, note in zip(marks.sample, marks.aux_note, strict=True) if note and at < 420 * 200
        ]
        assert notes[-1].split()[0] == f"({kind.rhythm.wfdb_note}"
    notes = edfio.read_edf(export(session, "edf", tmp_path)[0]).annotations
    assert any(note.text.startswith(kind.title) and abs(note.onset - start_s) < 1.5 for note in notes)


def test_the_reviewers_words_are_text_and_leave_an_anonymous_export(session, tmp_path):
    name(session, 60, 95, "other", "=Torsades\x1b[2J of Smith", critical=True)
    name(session, 200, 230, "other", "wandering pacemaker")
    texts = [(each["critical"], each["text"]) for each in finding(session, "other")]
    assert [critical for critical, _ in texts] == [True, False]
    assert "=Torsades [2J of Smith" in texts[0][1]
    export(session, "csv", tmp_path / "named")
    with (tmp_path / "named" / "rhythms.csv").open(encoding="utf-8-sig") as file:
        words = [row["text"] for row in csv.DictReader(file) if row["kind"] == "other"]
    assert words == ["'=Torsades [2J of Smith", "wandering pacemaker"]
    for format in ("csv", "json", "wfdb", "edf"):
        for path in export(session, format, tmp_path / "anonymous", anonymous=True):
            assert b"Smith" not in path.read_bytes()


def test_the_later_edit_wins_between_names_and_marks(session):
    name(session, 1400, 1500, "flutter")
    session.apply(ecg_editing.mark_af(session.results, 1420, 1440, True))
    session.apply(MarkNoise(1460, 1470, True))
    assert kinds_of(session, 1390, 1510) == ["af", "flutter", "af", "flutter", "unreadable", "flutter", "af"]
    name(session, 1450, 1480, "flutter")
    assert kinds_of(session, 1441, 1499) == ["flutter"]
    session.apply(NameRhythm(0, 2400, ""))
    assert "flutter" not in kinds_of(session)


def test_af_in_the_summary_is_af_alone_and_flutter_needs_its_length(session, by_waves):
    by_waves(("flutter", 1450, 1500), ("flutter", 100, 129))
    episodes = summarise(session.results)["ecg"]["af"]["episodes"]
    assert [(episodes[0]["end_s"], episodes[1]["start_s"])] == [(1450, 1500)]
    assert "flutter" not in kinds_of(session, 0, 200)


def test_a_possible_block_is_worded_so_and_heads_the_queue_until_a_verdict(session, by_waves):
    by_waves(("av_block_2", 400, 430, False, "2:1"))
    (possible,) = finding(session, "av_block_2")
    assert (possible["critical"], possible["certain"]) == (True, False)
    assert possible["text"].startswith("Possible second-degree AV block")
    assert "%" not in possible["text"]
    assert session.results[review_queue][0].kind == "av_block_2"
    assert "possible 2nd-degree AV block (2:1)" in summarise(session.results)["symptoms"][0]["text"]
    session.apply(judge_event(session.results, "av_block_2", 0, accept=True))
    assert [(span["certain"], span["text"]) for span in line_of(session, 401, 429)] == [(True, "2:1")]
    assert "ossible" not in finding(session, "av_block_2")[0]["text"]
    session.apply(judge_event(session.results, "av_block_2", 0, accept=False))
    assert (kinds_of(session, 401, 429), finding(session, "av_block_2")) == (["sinus"], [])


def test_the_queue_starts_with_possible_block_and_then_three_lesser_possible_episodes(session, by_waves):
    junctional = [("junctional", start_s, start_s + 20, False) for start_s in range(100, 300, 40)]
    by_waves(*junctional, ("av_block_2", 400, 410, False))
    kinds = [item.kind for item in session.results[review_queue]]
    assert (kinds[:4], kinds.count("junctional")) == (["av_block_2", *["junctional"] * 3], 3)
    assert session.results[unchecked]["Junctional rhythm"] == (5, 5)


def test_a_slow_v_run_in_complete_block_is_its_escape_but_vt_is_not(session, by_waves):
    by_waves(("av_block_3", 480, 540))
    label(session, 485, 495, "V")
    label(session, 200, 210, "V")
    assert kinds_of(session, 481, 539) == ["av_block_3", "vt", "av_block_3"]
    assert session.results[events]["v_run"].start_s.tolist() == [pytest.approx(200, abs=1)]


def test_block_takes_away_automatic_s_labels(session, by_waves):
    by_waves(("wenckebach", 560, 590))
    assert kinds_of(session, 561, 589) == ["wenckebach"]
    assert not len(session.results[events]["svt"])


def test_naming_a_run_anew_relabels_it_but_a_long_name_hides_no_vt(session):
    v_beats = summarise(session.results)["ecg"]["beats"]["V"]
    name(session, 400, 560, "flutter")
    assert len(finding(session, "vt")) == 1
    name(session, 509, 513, "svt")
    assert finding(session, "vt") == []
    assert summarise(session.results)["ecg"]["beats"]["V"] == v_beats - 6


@pytest.mark.parametrize(
    ("length_s", "vt_text", "critical"), [(25, "non-sustained", False), (35, "sustained", True)]
)
def test_from_30_s_vt_is_sustained_and_svt_critical(session, length_s, vt_text, critical):
    name(session, 100, 100 + length_s, "vt")
    name(session, 200, 200 + length_s, "svt")
    assert session.results[events]["vt"].text[0] == vt_text
    assert finding(session, "svt")[0]["critical"] is critical


def test_a_pause_is_critical_and_asystole_from_3_s_and_has_its_cause(session):
    assert "sinus arrest" in finding(session, "pause")[0]["text"]
    assert (finding(session, "pause")[0]["critical"], kinds_of(session, 1970, 1990)) == (False, ["sinus"])
    name(session, 100, 140, "av_block_2")
    found, af_end_s = session.results[beats], session.results[events]["af"].end_s[0]
    for start_s in (120, 1500, af_end_s):
        session.apply(DeleteBeats(found.sample[found.between(start_s, start_s + 3.1)]))
    assert finding(session, "pause")[0]["critical"]
    assert kinds_of(session, 1490, 1510) == ["af", "asystole", "af"]
    assert session.results[events]["pause"].text[:3].tolist() == [
        "AV block",
        "in AF",
        "at the end of a tachycardia",
    ]


def test_only_a_slow_sinus_rhythm_is_severe_bradycardia(session):
    assert finding(session, "severe_bradycardia") == []
    session.apply(SetCriteria({"rhythm.severe_bradycardia_bpm": 50}))
    assert finding(session, "severe_bradycardia")[0]["critical"]
    name(session, 2150, 2200, "junctional")
    assert finding(session, "severe_bradycardia") == []


def test_hrv_is_of_sinus_rhythm_alone(session):
    session.apply(SetCriteria({"hrv.least_sinus_pct": 0}))
    name(session, 400, 1900, "junctional")
    name(session, 2100, 2400, "junctional")
    found = session.results[beats]
    is_n = found.code == 0
    rr_ms = 1000 * np.diff(found.time_s)[is_n[1:] & is_n[:-1]]
    end_s = found.time_s[1:][is_n[1:] & is_n[:-1]]
    start_s = end_s - rr_ms / 1000
    is_nn = ((end_s < 400) | ((start_s > 1900) & (end_s < 2100))) & (rr_ms < 2000)
    assert summarise(session.results)["ecg"]["hrv"]["sdnn_ms"] == pytest.approx(
        rr_ms[is_nn].std(ddof=1), abs=0.01
    )
    session.apply(SetCriteria({"hrv.least_sinus_pct": 50}))
    assert set(summarise(session.results)["ecg"]["hrv"].values()) == {None}
    assert re.search(r"only 25.\d% of the analysed time is sinus", finding(session, "hrv")[0]["text"])


def test_a_long_span_of_artefact_is_unread_time_and_no_pause(session):
    label(session, 100, 340, "A")
    assert kinds_of(session, 102, 338) == ["unreadable"]
    assert session.results[events]["pause"].length_s.tolist() == [pytest.approx(2.8, abs=0.05)]


def test_a_symptom_in_bigeminy_says_so_and_has_an_arrhythmia(session):
    session.apply(SetCriteria({"correlate.window_s": 60, "correlate.rhythm_s": 130}))
    first = summarise(session.results)["symptoms"][0]
    assert (first["rhythm"], first["arrhythmia"]) == ("sinus", True)
    assert first["text"].startswith(f"sinus {first['rate_bpm']:.0f}, ventricular bigeminy")


def test_an_st_shift_is_not_ischaemic_during_block_or_bundle_branch_block(session):
    """The recipe has a horizontal depression from 750 to 990 s."""

    def readings():
        return {
            (each["ischaemic"], each["confounder"])
            for each in summarise(session.results)["ecg"]["st"]["episodes"]
            if each["extreme_mv"] < 0
        }

    name(session, 800, 820, "av_block_2")
    assert readings() == {(True, None)}
    name(session, 740, 900, "av_block_2")
    assert readings() == {(False, "2nd-degree AV block")}
    assert "not of ischaemic type, during 2nd-degree AV block" in finding(session, "st_depression")[0]["text"]
    name(session, 740, 900, "sinus")
    label(session, 740, 1000, "Nb")
    assert readings() == {(False, "bundle branch block")}


def test_paced_rhythm_goes_on_through_a_couplet_but_takes_three_beats(session):
    time_s = session.results[beats].time_s[session.results[beats].between(660, 700)]
    for first, after in ((0, 2), (10, 14), (16, 20)):
        label(session, time_s[first], time_s[after], "P")
    paced = [(span["start_s"], span["end_s"]) for span in line_of(session) if span["kind"] == "paced"]
    assert paced == [pytest.approx((time_s[10], time_s[19]), abs=0.1)]


def test_page_one_of_a_signed_report_says_what_had_no_verdict(session):
    session.apply(judge_event(session.results, "af", 0, accept=True))
    signed = session.journal.after(session.signature("A Reviewer"))
    texts = [block.text for block in front_blocks(session.results, signed) if isinstance(block, Paragraph)]
    assert "Signed with no verdict on: VT (1), ST (1)" in texts[0]
