"""What the report says."""

import re
from dataclasses import replace

import pytest

from holterui.model.diary import DiaryEntry
from holterui.model.errors import InputError
from holterui.model.patient import Patient
from holterui.model.spans import Spans
from holterui.report.choice import report_strips
from holterui.report.compose import compose
from holterui.report.document import Figure, Paragraph, Table, Tiles
from holterui.report.sections import section_blocks
from holterui.report.sections.ecg.strips import strip_figures
from holterui.simulate.build import write_simulated
from holterui.study.config import Config, config_folders
from holterui.study.creation import Inputs, create_study
from holterui.study.editing import ecg_editing
from holterui.study.editing.verdicts import judge_event
from holterui.study.edits.analysis import SetCriteria
from holterui.study.edits.averaging import KeepAverage
from holterui.study.edits.beats import DeleteBeats
from holterui.study.edits.diary import ChangeDiary, SetPatient
from holterui.study.edits.report import SECTION_TITLES, ChooseFull, ChooseSection, SetConclusion
from holterui.study.edits.rhythm import JudgeEvent, MarkNoise, MarkVf
from holterui.study.edits.strips import KeepStrip
from holterui.study.findings import findings
from holterui.study.session import Session
from holterui.study.stages.labelling.beats import beats
from holterui.study.stages.signal import noise
from holterui.study.summary import summarise
from tests.keyboard import Keyboard
from tests.report.reading import Html, every_text, keep_sections, pdf_margins_mm, pdf_pages, words, written
from tests.simulate.signals import recipe_of
from tests.study import edits_averaging
from tests.study.ph_studies import diary_file, ecg_record, ph_file, ph_study

HOSTILE = "<script>alert(1)</script> [red]x[/red] <b>&amp; =1+1 </style> (a\\b) %d"


def blocks_of(session, key, kind):
    return [
        block for block in section_blocks(key, session.results, session.journal) if isinstance(block, kind)
    ]


def tiles_of(session):
    return {tile.label: tile.value for tile in blocks_of(session, "summary", Tiles)[0].tiles}


def strip_of(session, role):
    return next((strip for strip in report_strips(session.results) if strip.role == role), None)


def test_the_report_the_screen_and_the_json_give_the_same_numbers(session):
    session.apply(ecg_editing.relabel(session.results, session.results[beats].sample[100:104], "V"))
    summary, tiles = summarise(session.results), tiles_of(session)
    ecg, ph = summary["ecg"], summary["ph"]
    expected = {
        "Lowest rate": (ecg["heart_rate"]["min"], 0.55),
        "Mean rate": (ecg["heart_rate"]["mean"], 0.55),
        "Highest rate": (ecg["heart_rate"]["max"], 0.55),
        "PVCs": (ecg["beats"]["V"], 0),
        "PACs": (ecg["beats"]["S"], 0),
        "Pauses": (ecg["event_counts"]["pause"], 0),
        "AF burden": (ecg["af"]["burden_pct"], 0.051),
        "Acid exposure": (ph["acid_pct"]["total"], 0.051),
        "DeMeester": (ph["demeester"], 0.051),
    }
    for label, (value, rounding) in expected.items():
        assert float(re.sub("[,%]", "", tiles[label])) == pytest.approx(value, abs=rounding), label
    total = blocks_of(session, "hourly", Table)[0].rows[-1].cells
    assert [total[at] for at in (2, 6, 9)] == [f"{ecg['beats'][name]:,}" for name in ("total", "V", "S")]
    assert total[3:6] == (tiles["Lowest rate"], tiles["Mean rate"], tiles["Highest rate"])
    assert len(blocks_of(session, "reflux", Table)[-1].rows) == len(ph["episodes"])
    st_rows = blocks_of(session, "st_episodes", Table)[0].rows
    assert [float(row.cells[3]) for row in st_rows] == pytest.approx(
        [each["extreme_mv"] for each in ecg["st"]["episodes"]], abs=0.0056
    )
    assert float(blocks_of(session, "hrv", Table)[0].rows[0].cells[3]) == pytest.approx(
        ecg["hrv"]["sdnn_ms"], abs=0.06
    )
    keep_sections(session)
    texts = every_text(session) | {"screen": words(Keyboard.on_study(session, (320, 70)).text)}
    for name, text in texts.items():
        for finding in findings(session.results):
            assert words(f"{finding.title} {finding.text}") in text, name


def test_a_full_report_has_every_section_and_every_page_is_marked(session):
    session.apply(ecg_editing.relabel(session.results, session.results[beats].sample[200:220], "P"))
    session.apply(KeepAverage(edits_averaging.some_average(("II", "V1"), 48)))
    session.apply(ChooseSection("disclosure", True))
    path = written(session, ".pdf", config=Config(lab="Harbour Lab"), full=True)
    pages = pdf_pages(path)
    with_titles = [title for title in SECTION_TITLES.values() if any(title in page for page in pages[1:])]
    assert with_titles == [title for key, title in SECTION_TITLES.items() if key not in ("previous", "days")]
    for number, page in enumerate(pages, 1):
        for text in ("UNREVIEWED", "Short Sample", "not a certified medical device", "Synthetic data"):
            assert text in page
        assert f"Page {number} of {len(pages)}" in page
    for text in ("Harbour Lab", "The recording is synthetic", "13:14 chest pain", "Conclusion"):
        assert text in pages[0]
    assert pages[0].index("▲") < pages[0].index("Sinus rhythm")
    assert pdf_margins_mm(path).min() > 8
    assert b"Helvetica" not in path.read_bytes()


def test_a_section_that_is_left_out_comes_back_with_undo(session):
    def keys():
        return [section.key for section in compose(session.results, session.journal, "").sections]

    keep_sections(session, "diary")
    session.apply(ChooseSection("diary", False))
    assert keys() == ["summary"]
    session.undo()
    assert keys() == ["summary", "diary"]


def test_the_telling_strips_lie_where_the_recipe_put_their_events(session):
    expected_s = {"vt": 510, "af_onset": 1380, "pause": 1980, "lowest": 2185, "st_low": 870}
    slack_s = {"vt": 3, "af_onset": 20, "pause": 3, "lowest": 35, "st_low": 120}
    for role, time_s in expected_s.items():
        assert strip_of(session, role).start_s == pytest.approx(time_s, abs=slack_s[role]), role
    symptoms = [strip.start_s for strip in report_strips(session.results) if strip.role == "symptom"]
    assert symptoms == [420, 840, 1440]


def test_a_critical_event_near_a_symptom_has_a_strip_though_another_is_worse(session):
    session.apply(SetCriteria({"rhythm.asystole_s": 2.5}))
    assert strip_of(session, "symptom_event") is None
    session.apply(DeleteBeats(session.results[beats].sample[session.results[beats].between(2300, 2310)]))
    shown_s = [strip.start_s for strip in report_strips(session.results) if strip.role == "symptom_event"]
    assert strip_of(session, "pause").start_s == pytest.approx(2300, abs=2)
    assert shown_s == pytest.approx([1980], abs=3)


def test_an_event_that_outlasts_the_recording_is_not_said_to_end(session):
    session.apply(MarkVf(2370, 2400, True))
    _, last = strip_figures(session.results, strip_of(session, "vf"))
    assert (last.title, last.remark[-8:]) == (
        "Ventricular flutter or VF, at the end of the recording",
        "13:40:00",
    )
    assert "no signal" not in repr(last)
    tiles = blocks_of(session, "summary", Tiles)[0].tiles
    assert [(tile.remark, tile.critical) for tile in tiles if tile.label == "PVCs"] == [
        ("VF, VT found", True)
    ]


def test_rejections_are_noted_each_with_what_it_did(session, monkeypatch):
    def notes():
        return " ".join(block.text for block in blocks_of(session, "events", Paragraph))

    monkeypatch.setattr(noise, "vf_spans", lambda *_: Spans.of([(200, 230)]))
    session.apply(MarkVf(100, 110, False))
    assert "reviewer" not in notes()
    session.apply(MarkVf(190, 220, False))
    assert "ruled out 20 s that was found as flutter or VF" in notes()
    session.apply(judge_event(session.results, "vt", 0, accept=False))
    assert notes().count("keep their labels: VT.") == 1


def test_wide_and_paced_beats_qualify_the_findings(session):
    def texts():
        return {finding.key: finding.text for finding in findings(session.results)}

    assert ("nb_beats" in texts(), "uncertain" in texts()["af"]) == (False, False)
    samples = session.results[beats].sample
    session.apply(ecg_editing.relabel(session.results, samples[:1000], "P"))
    session.apply(ecg_editing.relabel(session.results, samples[1000:1100], "Nb"))
    assert ("3.2% of beats" in texts()["nb_beats"], "uncertain" in texts()["af"]) == (True, True)


def test_a_dropped_strip_goes_and_a_kept_one_comes(session):
    session.apply(strip_of(session, "lowest").switched())
    session.apply(KeepStrip(100.0, "Look at this"))
    titles = [figure.title for figure in blocks_of(session, "strips", Figure)]
    assert "Lowest heart rate" not in titles
    assert titles[0] == "Look at this"
    session.apply(strip_of(session, "lowest").switched())
    assert strip_of(session, "lowest").place == "short"


def test_dropping_a_strip_does_not_hide_the_event_that_later_takes_its_place(session):
    first = strip_of(session, "vt")
    session.apply(first.switched())
    session.apply(ecg_editing.relabel(session.results, session.results[beats].sample[100:130], "V"))
    session.apply(ecg_editing.set_criteria(session.results, {"rhythm.vt_bpm": 60}))
    session.apply(JudgeEvent("vt", first.start_s - 1, first.end_s + 1, False))
    assert strip_of(session, "vt").place == "short"


def test_the_usual_rhythm_stays_dropped_when_an_edit_would_move_it(session):
    usual = strip_of(session, "usual")
    session.apply(usual.switched())
    session.apply(MarkNoise(usual.start_s - 5, usual.start_s + 5, True))
    assert strip_of(session, "usual").place == "out"
    session.apply(strip_of(session, "usual").switched())
    assert strip_of(session, "usual").place == "short"
    assert abs(strip_of(session, "usual").start_s - usual.start_s) > 5


def test_the_usual_rhythm_is_taken_from_clean_signal_even_if_that_has_ectopy(tmp_path):
    recipe = recipe_of(
        minutes=2,
        ecg={
            "variability": 0,
            "rhythm": [{"at": "00:00:01", "kind": "v_trigeminy", "beats": 35}],
            "noise": [{"at": "00:01:25", "kind": "muscle", "seconds": 35, "size_mv": 0.05}],
        },
    )
    with Session(create_study(Inputs(write_simulated(recipe, "a", tmp_path).ecg))) as session:
        assert strip_of(session, "usual").start_s < 85


def test_page_one_shows_a_stretch_that_may_be_asystole_before_the_usual_rhythm(tmp_path):
    recipe = recipe_of(minutes=3, ecg={"rhythm": [{"at": "00:00:40", "kind": "pause", "seconds": 90}]})
    with Session(create_study(Inputs(write_simulated(recipe, "a", tmp_path).ecg))) as session:
        assert blocks_of(session, "summary", Figure)[0].title == "Possible asystole, its start"


def test_a_note_on_the_symptom_indices_names_the_symptoms_that_it_is_of(tmp_path):
    lines = [f"09:{minute},,symptom,heartburn" for minute in (10, 20, 46)] + ["09:30,,symptom,cough"]
    with ph_study(
        ph_file(tmp_path, [(6.5, 45), (2.0, 6), (6.5, 9)]), diary_file(tmp_path, *lines)
    ) as session:
        text = words(written(session, ".txt").read_text())
    assert "For cough: No verdict under 3 symptoms." in text
    assert "For heartburn: + positive" in text


@pytest.mark.parametrize(
    ("length_s", "parts"),
    [(4, [""]), (10, [", first part", ", continued"]), (40, [", its start", ", its end"])],
)
def test_a_long_event_shows_both_of_its_ends(session, length_s, parts):
    strip = replace(strip_of(session, "usual"), role="vt", title="VT", start_s=300, end_s=300 + length_s)
    figures = list(strip_figures(session.results, strip))
    assert [figure.title for figure in figures] == [f"VT{part}" for part in parts]
    lettered = {each.text for figure in figures for each in figure.drawing.lettering}
    assert {"13:05:00", f"13:05:{length_s - 1:02}"} <= lettered


def test_users_text_stays_text_in_every_format(session):
    keep_sections(session, "diary")
    session.apply(
        SetPatient(Patient(name=f"{HOSTILE}\x1b[31m", indication="Жуков Ωμέγα Łódź Nguyễn Zoe\u0308"))
    )
    session.apply(ChangeDiary(added=(DiaryEntry(60.0, None, "note", "note\x07 " + HOSTILE),)))
    session.apply(SetConclusion(f"So: {HOSTILE}\u202e"))
    for name, text in every_text(session).items():
        assert f"So: {HOSTILE}" in text, name
        assert "Жуков Ωμέγα Łódź Nguyễn Zo" in text, name
        assert not re.search("[\x1b\x07\u202e]|U\\+", text), name
    page = Html(written(session, ".html"))
    assert "script" not in page.tags
    assert page.tags.count("style") == 1
    assert not {"src", "href"} & page.attributes


def test_a_character_that_the_pdf_cannot_print_is_numbered_and_explained(session):
    keep_sections(session)
    session.apply(SetPatient(Patient(name="王 Li", id="علي")))
    texts = every_text(session)
    for text in ("[U+738B] Li", "[U+0639][U+0644][U+064A]", "is the Unicode number"):
        assert text in texts["pdf"]
    assert all("王 Li" in texts[name] and "علي" in texts[name] for name in ("html", "txt"))


def test_a_site_font_is_read_only_when_needed_and_a_bad_one_is_named(tmp_path):
    font = config_folders()[-1] / "fonts" / "han.ttf"
    font.parent.mkdir(parents=True)
    font.write_bytes(b"not a font at all")
    with ph_study(ph_file(tmp_path, [(6.5, 5)])) as session:
        written(session, ".pdf")
        session.apply(SetPatient(Patient(name="王")))
        with pytest.raises(InputError, match=r"han\.ttf: cannot be used"):
            written(session, ".pdf")


def test_a_ph_study_has_no_heart_sections(tmp_path):
    ph = ph_file(tmp_path, [(6.5, 45), (2.0, 6), (6.5, 9)])
    with ph_study(ph, diary_file(tmp_path, "09:46,,symptom,heartburn")) as session:
        session.apply(ChooseFull(True))
        keys = [section.key for section in compose(session.results, session.journal, "", full=True).sections]
        assert keys == ["summary", "ph", "reflux", "around_symptoms", "diary", "criteria", "edits"]
        assert (tiles_of(session)["Acid exposure"], tiles_of(session)["DeMeester"]) == ("10.0%", "–")
        for text in every_text(session).values():
            assert "09:45:00 09:51:00 6 min 2.0" in text
            assert not re.search(r"Heart (rate|or)|ECG|gullet", text)


def test_what_could_not_be_analysed_is_unknown_and_never_nought(tmp_path):
    with Session(create_study(Inputs(ecg_record(tmp_path)))) as session:
        session.apply(MarkNoise(0, 60, True))
        session.apply(ChooseSection("disclosure", True))
        tiles = tiles_of(session)
        assert {tiles[name] for name in ("Mean rate", "PVCs", "Pauses", "AF burden")} == {"–"}
        assert set(blocks_of(session, "hourly", Table)[0].rows[0].cells[1:]) == {"–"}
        assert all("None of the ECG could be analysed" in text for text in every_text(session).values())


def test_changed_criteria_and_corrections_are_printed(session):
    keep_sections(session, "criteria")
    session.apply(
        ecg_editing.set_criteria(session.results, {"rhythm.pause_s": 2.5, "recorder.inverted": ["V1"]})
    )
    text = words(written(session, ".txt").read_text())
    assert "2.5 s 2 rhythm.pause_s" in text
    assert re.search(r"Corrections [^.]*V1", text)
