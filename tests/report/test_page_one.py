"""What a physician reads first: the sentences, the strip and the conclusion; and how long the report is.

The short sample has NSVT of 6 beats at 510 s, AF from 1380 to 1620 s, and a pause of 2.8 s at 1980 s.
"""

import re

import pytest

from holterui.cli import run
from holterui.model.diary import DiaryEntry
from holterui.report import compose as composing
from holterui.report.compose import compose
from holterui.report.document import Figure, Table
from holterui.report.sections import section_blocks
from holterui.report.sections.ecg.strips import strip_figures
from holterui.simulate.build import write_simulated
from holterui.study.config import Config
from holterui.study.creation import Inputs, create_study
from holterui.study.editing import ecg_editing
from holterui.study.editing.verdicts import judge_event
from holterui.study.edits.beats import DeleteBeats
from holterui.study.edits.diary import ChangeDiary
from holterui.study.edits.report import ChooseFrontStrip, ChooseSection, SetConclusion
from holterui.study.edits.rhythm import MarkNoise
from holterui.study.edits.strips import KeepStrip
from holterui.study.findings import findings
from holterui.study.reporting.conclusion import present_conclusion, write_conclusion
from holterui.study.session import Session
from holterui.study.stages.labelling.beats import beats
from holterui.study.summary import summarise
from tests.report.reading import pdf_pages, written
from tests.report.test_content import blocks_of, strip_of
from tests.report.test_signing import sign
from tests.simulate.signals import recipe_of


def simulated(folder, minutes, **ecg):
    return Session(
        create_study(Inputs(write_simulated(recipe_of(minutes=minutes, ecg=ecg), "a", folder).ecg))
    )


def sentences(session):
    return {each.key: each.sentence for each in findings(session.results)}


def front_titles(session):
    return [figure.title for figure in blocks_of(session, "summary", Figure) if figure.true_scale]


def labels_of(figure):
    return "".join(each.text for each in figure.drawing.lettering if each.text in tuple("NSV"))


def test_the_demo_is_8_pages_and_page_one_has_its_findings_in_the_order_of_the_json(built, tmp_path):
    with Session(built.copy_of("demo", tmp_path)) as session:
        found = summarise(session.results)["findings"]
        pages = pdf_pages(written(session, ".pdf", config=Config(paper="Letter")))
    assert len(pages) <= 8
    places = [pages[0].index(each["text"]) for each in found]
    assert places == sorted(places)
    assert [each["key"] for each in found if each["critical"]] == ["vt", "av_block_2", "pause", "af"]
    keys_of_0_4 = "ecg_analysed heart_rate sinus_rate v_beats s_beats svt tachycardia wenckebach bradycardia"
    keys_of_0_4 += (
        " intervals st_depression ischaemic_time symptoms of_these acid_exposure reflux after_reflux hrv"
    )
    assert set(keys_of_0_4.split()) <= {each["key"] for each in found}
    for text in ("Chest pain and heartburn", "Heart or oesophagus?", "NSVT 9 beats at", "25 mm/s", "Draft:"):
        assert text in pages[0]
    assert not re.search("gullet|Of these|rhythm.pause_s", " ".join(pages))


def test_a_report_that_runs_over_moves_its_lesser_parts_to_the_full_one(session, monkeypatch):
    def titles(document):
        figures = [block for each in document.sections for block in each.blocks if isinstance(block, Figure)]
        return {figure.title for figure in figures}

    session.apply(KeepStrip(100.0, "My own"))
    before = compose(session.results, session.journal, "", full=True)
    monkeypatch.setattr(composing, "MOST_PAGES", 5)
    after = compose(session.results, session.journal, "", full=True)
    assert len(pdf_pages(written(session, ".pdf"))) <= 5
    assert {"My own", "NSVT", "AF, its onset"} <= titles(after.short()) < titles(before.short())
    assert titles(after) == titles(before)


def test_a_signed_report_has_both_lengths_with_one_fingerprint(session, tmp_path):
    sign(session)
    assert run(["report", str(session.path), "-o", str(tmp_path / "full.txt"), "--full"]) == 0
    short, full = written(session, ".txt").read_text(), (tmp_path / "full.txt").read_text()
    assert ("HEART-RATE VARIABILITY" in short, "HEART-RATE VARIABILITY" in full) == (False, True)
    assert len({*re.findall(r"Fingerprint\s+(\S+)", short + full)}) == 1


def test_a_section_of_the_full_report_can_be_put_into_the_short_one(session):
    session.apply(ChooseSection("hrv", True))
    assert "hrv" in [each.key for each in compose(session.results, session.journal, "").sections]


@pytest.mark.parametrize("is_kept", [False, True])
def test_a_pause_of_5_9_s_is_on_one_strip_with_the_beats_at_both_ends(tmp_path, is_kept):
    with simulated(tmp_path, 1, rhythm=[{"at": "00:00:30", "kind": "pause", "seconds": 5.9}]) as session:
        if is_kept:
            session.apply(KeepStrip(strip_of(session, "pause").start_s, "Look"))
        (figure,) = strip_figures(session.results, strip_of(session, "kept" if is_kept else "pause"))
    assert labels_of(figure) == "NN"
    assert any(re.fullmatch(r"5[89]\d\d", each.text) for each in figure.drawing.lettering)


def test_an_onset_that_noise_hides_is_not_called_an_onset(session):
    assert strip_of(session, "af_onset").title == "AF, its onset"
    session.apply(MarkNoise(1360, 1385, True))
    assert (strip_of(session, "af_onset"), strip_of(session, "af").title) == (None, "AF")
    assert 1390 < strip_of(session, "af").start_s < 1615


def test_a_strip_of_block_shows_a_p_wave_that_is_not_conducted(tmp_path):
    block = {"at": "00:00:20", "kind": "wenckebach", "seconds": 60, "ratio": "7:6"}
    with simulated(tmp_path, 2, rhythm=[block]) as session:
        (figure,) = strip_figures(session.results, strip_of(session, "wenckebach"))
    assert "p×" in {each.text for each in figure.drawing.lettering}


def test_page_one_has_the_chosen_strip_or_the_gravest_or_a_captioned_one(session):
    session.apply(KeepStrip(100.0, "My own"))
    assert front_titles(session) == ["NSVT"]
    session.apply(ChooseFrontStrip(strip_of(session, "af_end").time_s))
    assert front_titles(session) == ["AF, its end"]
    for key in ("af", "vt"):
        session.apply(judge_event(session.results, key, 0, accept=False))
    assert front_titles(session) == ["My own"]


def test_each_morphology_has_its_own_burden(tmp_path):
    origins = ["right"] * 12 + ["left"] * 5
    rhythm = [
        {"at": f"00:{n // 6:02}:{n % 6}5", "kind": "v_run", "beats": 1, "origin": origin}
        for n, origin in enumerate(origins)
    ]
    with simulated(tmp_path, 3, rhythm=rhythm) as session:
        total, (listing,) = (
            summarise(session.results)["ecg"]["beats"]["total"],
            blocks_of(session, "morphologies", Table),
        )
        assert [row.cells[1:3] for row in listing.rows] == [
            (f"{n}", f"{100 * n / total:.1f}%") for n in (12, 5)
        ]
        assert (
            f"of 2 morphologies ({1200 / total:.1f}% and {500 / total:.1f}%)" in sentences(session)["v_beats"]
        )


def test_beats_that_mostly_lie_in_runs_are_not_called_premature(session):
    assert sentences(session)["v_beats"].startswith("PVCs")
    session.apply(ecg_editing.name_rhythm(session.results, 100, 200, "idioventricular"))
    assert sentences(session)["v_beats"].startswith("Ventricular beats")


def test_a_run_that_outlasts_the_recording_is_not_called_non_sustained(session):
    session.apply(ecg_editing.name_rhythm(session.results, 2390, 2400, "vt"))
    assert re.fullmatch(r"VT occurred twice; .*until the recording ended.*", sentences(session)["vt"])


def test_the_draft_says_what_is_absent_only_where_nothing_is_critical_or_in_doubt(tmp_path):
    with simulated(tmp_path, 3, variability=0, awake_bpm=60, asleep_bpm=60) as session:
        normal = "Sinus rhythm; mean rate 60/min; no AF; no pause of 2 s or more."
        assert present_conclusion(session.results).text == normal
        found = session.results[beats]
        session.apply(DeleteBeats(found.sample[found.time_s > 170]))
        text = present_conclusion(session.results).text
    assert text.startswith("Possible asystole")
    assert not re.search(r"\bno\b", text)


def test_a_conclusion_is_a_draft_until_it_is_written_and_stale_while_the_findings_differ(session):
    def state():
        conclusion, page = (
            present_conclusion(session.results),
            repr(list(section_blocks("summary", session.results, session.journal))),
        )
        assert ("Draft:" in page, "Stale:" in page) == (
            conclusion.state == "draft",
            conclusion.state == "stale",
        )
        return conclusion.state

    draft = present_conclusion(session.results).text
    assert (state(), draft[:16]) == ("draft", "NSVT (6 beats at")
    session.apply(write_conclusion(session.results, draft))
    session.apply(judge_event(session.results, "vt", 0, accept=True))
    assert state() == "written"
    session.apply(judge_event(session.results, "vt", 0, accept=False))
    assert state() == "stale"
    session.undo()
    assert state() == "written"
    session.apply(SetConclusion(""))
    assert state() == "draft"


def test_a_conclusion_of_an_earlier_release_goes_stale_with_the_next_correction(session):
    session.apply(SetConclusion("NSVT."))
    session.apply(KeepStrip(100.0, ""))
    assert present_conclusion(session.results).state == "written"
    session.apply(ChangeDiary(added=(DiaryEntry(60.0, None, "symptom", "cough"),)))
    assert present_conclusion(session.results).state == "stale"
