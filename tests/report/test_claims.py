"""Page one, the drafted conclusion, the comparison and HL7 claim no more than was seen, and hide nothing.

The short sample has NSVT of 6 beats from 510.3 to 512.1 s, AF from 1380 to 1620 s, a pause of 2.8 s at
1980 s, and 37 minutes of pH. Each of its three symptoms comes with reflux.
"""

import re

import pytest

from holterui.export.hl7.figures import known_figures
from holterui.model.diary import DiaryEntry
from holterui.model.ecg.labels import Label
from holterui.report.document import Tiles
from holterui.study.creation import Inputs, create_study
from holterui.study.editing import ecg_editing
from holterui.study.edits.beats import DeleteBeats
from holterui.study.edits.diary import ChangeDiary
from holterui.study.edits.rhythm import MarkAf, MarkNoise, MarkVf
from holterui.study.reporting.conclusion import present_conclusion
from holterui.study.reporting.figures import main_figures
from holterui.study.session import Session
from holterui.study.stages.labelling.beats import beats
from holterui.study.summary import summarise
from tests.report.reading import pdf_pages, written
from tests.report.test_content import blocks_of, strip_of
from tests.report.test_page_one import sentences, simulated
from tests.shared_data import DATA, needs_shared
from tests.study.ph_studies import diary_file, ecg_record, ph_file, ph_study


def draft(session):
    return present_conclusion(session.results).text


def remarks(session):
    return {tile.label: tile.remark for tile in blocks_of(session, "summary", Tiles)[0].tiles}


def hl7_codes(session):
    return {each.code for each in known_figures(session.results)}


def name(session, *arguments, **options):
    session.apply(ecg_editing.name_rhythm(session.results, *arguments, **options))


def relabel(session, share, label):
    samples = session.results[beats].sample[session.results[beats].code != Label.ARTEFACT]
    session.apply(ecg_editing.relabel(session.results, samples[: round(share * len(samples))], label))


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (MarkVf(512.3, 530, True), "running into VF"),
        (MarkVf(490, 510.1, True), "following VF"),
        (MarkNoise(512.3, 560, True), "partly unseen"),
        (MarkNoise(470, 510.1, True), "partly unseen"),
    ],
)
def test_vt_that_was_not_seen_to_begin_and_stop_by_itself_is_not_called_non_sustained(session, edit, words):
    session.apply(edit)
    assert sentences(session)["vt"].startswith(f"VT occurred once ({words})")
    assert (f"VT ({words}, 6 beats" in draft(session), "NSVT (" in draft(session)) == (True, False)
    assert strip_of(session, "vt").title == "VT"
    assert [
        span["text"] for span in summarise(session.results)["ecg"]["rhythms"] if span["kind"] == "vt"
    ] == [words]


def test_paced_rhythm_that_the_reviewer_calls_critical_is_a_critical_finding(session):
    session.apply(ecg_editing.name_rhythm(session.results, 100, 160, "paced", critical=True))
    found = summarise(session.results)["findings"]
    assert [each["critical"] for each in found if each["text"].startswith("Paced rhythm occurred once")] == [
        True
    ]
    assert "Paced rhythm occurred once" in pdf_pages(written(session, ".pdf"))[0]


def test_noise_beyond_the_next_beat_leaves_it_non_sustained(session):
    found = session.results[beats]
    session.apply(MarkNoise(found.time_s[found.time_s > 512.3][0] + 0.1, 560, True))
    assert sentences(session)["vt"].startswith("NSVT")


def test_the_draft_gives_the_length_of_a_sustained_run_and_says_that_it_had_not_stopped(session):
    name(session, 2340, 2400, "vt")
    assert "/min for 59 s, until the recording ended)" in draft(session)


def test_a_last_run_that_had_not_stopped_is_told_though_another_is_longer(session):
    name(session, 2397, 2400, "vt")
    assert sentences(session)["vt"].endswith("; the last went on until the recording ended.")
    assert "6 beats at 164/min, the last until the recording ended)" in draft(session)


def test_a_pause_that_had_not_stopped_reads_as_a_sentence(tmp_path):
    with simulated(tmp_path, 1) as session:
        name(session, 51.5, 60, "asystole")
        assert sentences(session)["pause"].endswith(" s occurred at 00:00:51, until the recording ended.")


def test_a_critical_episode_is_not_called_the_longest_beside_a_longer_one(session):
    name(session, 100, 160, "junctional")
    name(session, 200, 210, "junctional", critical=True)
    assert "the longest critical one, from 13:03:20, was 10 s" in sentences(session)["junctional"]
    assert strip_of(session, "junctional").detail.startswith("the longest critical one of 2")


def test_af_is_not_denied_in_an_ecg_too_short_to_hold_an_episode(tmp_path):
    with simulated(tmp_path, 1) as session:
        assert (sentences(session)["af"], remarks(session)["AF burden"]) == ("No AF was seen.", "")
        assert {"AF_COUNT", "AF_BURDEN"} <= hl7_codes(session)
        session.apply(MarkNoise(20, 60, True))
        assert sentences(session)["af"].startswith("AF could not be judged, as an episode needs over 30 s")
        assert "no AF" not in draft(session)
        assert remarks(session)["AF burden"] == "uncertain"
        assert main_figures(session.results)["AF burden"] == "0, uncertain"
        assert not {"AF_COUNT", "AF_BURDEN"} & hl7_codes(session)


@pytest.mark.parametrize(("label", "cause"), [("P", "pacing can hide it"), ("?", "no PR could be measured")])
def test_no_af_is_uncertain_in_every_output_where_the_atria_do_not_show(session, label, cause):
    session.apply(MarkAf(0, 2400, False))
    relabel(session, 1, label)
    assert sentences(session)["af"] == f"No AF was seen; this is uncertain, as {cause}."
    assert f"no AF (uncertain, as {cause})" in draft(session)
    assert (remarks(session)["AF burden"], "AF_BURDEN" in hl7_codes(session)) == ("uncertain", False)


def test_pacing_casts_doubt_on_the_amount_of_af_but_not_on_af_that_was_seen(session):
    relabel(session, 0.4, "P")
    assert sentences(session)["af"].endswith("; the amount is uncertain, as pacing can hide it.")
    assert "AF (burden 10.0%), and pacing may hide more" in draft(session)


def test_hl7_has_no_af_burden_of_nought_beside_flutter(session):
    name(session, 1370, 1630, "flutter")
    assert ("af" in sentences(session), "AF_BURDEN" in hl7_codes(session)) == (False, False)


def test_hl7_has_no_counts_where_the_rhythm_could_not_be_analysed(session):
    session.apply(ecg_editing.relabel(session.results, session.results[beats].sample[1:], "A"))
    assert "could not be analysed" in sentences(session)["rhythm"]
    assert not {"VT_COUNT", "V_BEATS", "PAUSE_COUNT"} & hl7_codes(session)


def test_throughout_is_said_of_the_analysed_time_where_much_was_not_analysed(tmp_path):
    with simulated(tmp_path, 3) as session:
        session.apply(MarkNoise(60, 180, True))
        assert sentences(session)["sinus_rhythm"] == "Sinus rhythm was present throughout the analysed time."
        session.apply(MarkAf(0, 60, True))
        assert sentences(session)["af"].startswith("AF was present throughout the analysed time")
        assert draft(session).startswith("AF (throughout the analysed time)")


def test_beats_of_unknown_type_are_told_as_they_may_be_ectopic(session):
    assert "unknown_beats" not in sentences(session)
    relabel(session, 1, "N")
    relabel(session, 0.1, "?")
    assert sentences(session)["unknown_beats"] == "Beats of unknown type numbered 314 (10.0%)."
    assert "314 beats of unknown type (10.0%)" in draft(session)


def test_the_draft_says_that_a_symptom_is_counted_twice(session):
    """One more heartburn comes at the very end, where there is no ST change."""
    session.apply(ChangeDiary(added=(DiaryEntry(2390.0, None, "symptom", "heartburn"),)))
    assert re.search(r"heartburn \(2\), [^;]*1 with ST change[^;]* \(2 with several\);", draft(session))


def test_reflux_at_a_symptom_does_not_clear_a_heart_that_was_not_seen(session):
    session.apply(MarkNoise(0, 2400, True))
    assert "heartburn with reflux (heart not judged)" in draft(session)


def test_a_possible_arrhythmia_at_a_symptom_is_not_hidden_behind_its_reflux(tmp_path):
    ecg, diary = ecg_record(tmp_path, "09:00:00"), diary_file(tmp_path, "09:00:30,,symptom,faint")
    with Session(create_study(Inputs(ecg, None, diary))) as session:
        found = session.results[beats]
        session.apply(DeleteBeats(found.sample[found.time_s > 50]))
        assert "Faint with reflux and possible arrhythmia" in draft(session)


def test_page_one_gives_no_verdict_on_a_short_ph_study_that_its_conclusion_withholds(session):
    told = sentences(session)
    assert "in the abnormal band (Lyon), but too short for a verdict" in told["acid_exposure"]
    assert "abnormal" not in told["reflux"]
    assert (remarks(session)["Acid exposure"], remarks(session)["DeMeester"]) == ("too short", "too short")
    assert "abnormal" not in " ".join(main_figures(session.results).values())


@pytest.mark.parametrize(
    ("acid_min", "criteria", "caveat"),
    [
        (240, {}, ", but the probe may have slipped into the stomach."),
        (0, {"ph.probe_cm": 15}, ", but the probe lay 15 cm above the sphincter."),
        (0, {}, ")."),
    ],
)
def test_the_draft_says_why_its_verdict_on_acid_may_not_hold(tmp_path, acid_min, criteria, caveat):
    ph = ph_file(tmp_path, [(6.5, 1440 - acid_min), (1.2, acid_min)], step_s=30)
    with ph_study(ph, criteria=criteria) as session:
        assert draft(session).endswith(caveat)


def test_the_draft_of_ph_alone_is_not_silent_on_symptoms_too_few_to_judge(tmp_path):
    ph = ph_file(tmp_path, [(6.5, 45), (2.0, 6), (6.5, 9)])
    with ph_study(ph, diary_file(tmp_path, "09:46,,symptom,heartburn")) as session:
        assert draft(session).endswith("; too few symptoms to judge their association.")


def test_every_symptom_that_goes_with_reflux_is_named(tmp_path):
    """Each of four symptoms is felt in three of twelve episodes, which are an hour apart."""
    names = ["belching", "cough", "heartburn", "nausea"]
    rows = (f"{9 + hour}:58,,symptom,{names[hour % 4]}" for hour in range(12))
    ph = ph_file(tmp_path, [(6.5, 57), (2.0, 1), (6.5, 2)] * 12)
    with ph_study(ph, diary_file(tmp_path, *rows)) as session:
        assert "positive for belching, cough, heartburn and nausea." in draft(session)


@needs_shared
def test_real_vt_in_pieces_is_not_called_non_sustained_and_a_tall_strip_stays_on_page_one(tmp_path):
    """Its labels have 6 minutes of VT, and its two leads need 15 cm of paper."""
    with Session(create_study(Inputs(DATA / "vfdb/602.hea"), tmp_path / "602.holter")) as session:
        first = pdf_pages(written(session, ".pdf"))[0]
    assert ("NSVT occurred" in first, "25 mm/s" in first) == (False, True)
