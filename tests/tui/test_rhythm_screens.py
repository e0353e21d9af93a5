"""Keyboard stories on the Overview, ECG, Classes, Events, AF, Noise and Criteria screens."""

import re

import numpy as np
import pytest

from holterui.model.ecg.labels import Label
from holterui.study.edits.rhythm import MarkAf
from holterui.study.session import Session
from holterui.study.stages.labelling.beats import beat_total, beats, label_counts
from holterui.study.stages.labelling.classes import class_confidence, classes
from holterui.study.stages.review import kept_strips, review_queue, unchecked
from holterui.study.stages.rhythm.all_events import events
from holterui.study.stages.rhythm.underlying import af
from holterui.study.stages.roots import criteria
from holterui.study.stages.signal.measurements import classification
from holterui.study.stages.signal.noise import analysed, usable
from holterui.study.stages.signal.recorder import shown_signal
from holterui.study.stages.st import st_episodes
from tests.keyboard import Keyboard


def count(console, label):
    return console.review[label_counts][label]


def beat_at_cursor(console):
    return console.review[beats].nearest(console.review.cursor_s)


def class_at_cursor(console):
    return console.review[classes].id[beat_at_cursor(console)]


def class_count(console):
    return np.count_nonzero(console.review[classes].count)


def test_a_class_is_relabelled_with_one_key_and_the_edit_is_there_on_reopening(study_path):
    console = Keyboard.on_study(Session(study_path)).press("3 V")
    size, before = console.review[classes].count[class_at_cursor(console)], count(console, Label.V)
    console.press("f")
    assert console.message.startswith(f"{size} beats V → F")
    assert f"V {before - size} " in console.text.splitlines()[0]
    cursor_s = console.review.cursor_s
    assert console.press("q").has_left
    with Session(study_path) as session:
        console = Keyboard.on_study(session)
        assert (console.review.screen, console.review.cursor_s) == ("classes", cursor_s)
        assert count(console, Label.V) == before - size
        assert count(console.press("u"), Label.V) == before


def test_a_class_relabelled_between_two_deletions_has_the_labels_of_a_fresh_opening(study_path):
    with Session(study_path) as session:
        console = Keyboard.on_study(session).press("2 home . d 3 home s 2 . d")
        assert count(console, Label.S) > 1000
        shown = session.results[beats].code.tolist()
    with Session(study_path) as session:
        assert session.results[beats].code.tolist() == shown


def test_marked_members_alone_take_the_label(console):
    console.press("3 home tab down down * p")
    assert (count(console, Label.P), console.message[:13]) == (3, "3 beats N → P")


def test_a_main_class_takes_a_label_as_a_whole(console):
    console.press("3 + + V")
    grouped, chosen = console.review[classes], class_at_cursor(console)
    family = (grouped.main == grouped.main[chosen]) & (grouped.code == Label.V)
    assert count(console.press("* p"), Label.P) == grouped.count[family].sum()


@pytest.mark.parametrize(("keys", "column"), [("o", "oddness"), ("o o", "prematurity_pct")])
def test_members_are_ordered_with_the_extreme_one_first(console, keys, column):
    console.press(f"3 home {keys}")
    values = getattr(console.review[classification], column)
    assert values[beat_at_cursor(console)] == np.nanmax(
        values[console.review[classes].members(class_at_cursor(console))]
    )


def test_classes_split_and_merge_without_changing_a_label(console):
    before, codes = class_count(console), console.review[beats].code
    console.press("3 home tab space space |")
    assert (class_count(console), console.review[classes].count[class_at_cursor(console)]) == (before + 1, 2)
    console.press("tab space home M")
    assert class_count(console) == before
    assert (console.review[beats].code == codes).all()


def test_the_queue_shortens_as_its_items_are_accepted(console):
    queue = console.review[review_queue]
    assert {"vt", "af", "st"} <= {item.kind or item.subject for item in queue}
    console.press("a " * len(queue))
    assert "The queue is done" in console.text
    assert console.review[review_queue] == ()
    assert console.press("u").review[review_queue] == queue[-1:]


def test_the_queue_shows_an_st_episode_once_and_rejects_it_in_every_lead(console):
    subjects = [item.subject for item in console.review[review_queue]]
    assert (subjects.count("st"), len(console.review[st_episodes])) == (1, 2)
    assert "grey is rest" in console.press("down " * subjects.index("st")).text
    assert console.press("r").review[st_episodes] == ()
    assert len(console.press("u").review[st_episodes]) == 2


@pytest.mark.parametrize(("screen", "span_s"), [("5", (1360, 1640)), ("7", (740, 1000))])
def test_an_episode_out_of_view_is_not_judged_and_the_refusal_names_the_way_to_it(console, screen, span_s):
    console.press(f"2 end {screen} a a")
    assert console.message == "Nothing was accepted: the cursor is in no episode. ↑ goes to the nearest"
    assert (console.review.session.journal.edits, console.review.cursor_s) == ((), 2400)
    assert span_s[0] < console.press("up").review.cursor_s < span_s[1]
    assert len(console.press("a").review.session.journal.edits) == 1


def test_a_strip_with_room_for_one_lead_shows_one_that_was_analysed(session):
    console = Keyboard.on_study(session, (80, 24))
    console.review.set_criteria({"noise.leads_off": ["II"]})
    assert re.findall(r"(II|V1|V5) [\d.]+ mV", console.press("4").text) == ["V1"]
    assert re.findall(r"(II|V1|V5) [\d.]+ mV", console.press("w w w").text) == ["II"]


def mark_as(console, choice):
    """The ten seconds from 13:10:30."""
    console.press("2 g").type("13:10:30").press("space g").type("13:10:40")
    return console.press(f"c {choice}")


def test_a_marked_span_is_made_vf_even_after_a_rejection_and_is_drawn_as_such(console):
    before = console.review[beat_total]
    assert list(mark_as(console, 1).review[events]["vf"].spans) == [(630, 640)]
    assert console.review[beat_total] < before - 8
    assert "a wave of ventricular flutter" in console.press("left left").text
    assert "! VF" in console.text
    assert console.press("4 r").review[beat_total] == before
    assert len(mark_as(console, 1).review[events]["vf"]) == 1
    assert len(mark_as(console, 2).review[events]["vf"]) == 0


def test_marking_vf_overrules_earlier_labels_and_af_and_needs_no_second_verdict(console):
    v_beats = count(console, Label.V)
    console.review.apply(MarkAf(600, 700, True))
    console.press("2 g").type("13:10:32").press("space g").type("13:10:38").press("v")
    mark_as(console, 1)
    assert count(console, Label.V) <= v_beats
    assert list(console.review[af])[:2] == [(600, 630), (640, 700)]
    assert "V flutter or VF" not in console.review[unchecked]


def test_extending_an_af_episode_a_little_is_not_accepting_it(console):
    end_s = console.review[af].end_s[0]
    console.review.apply(MarkAf(end_s - 2, end_s + 2, True))
    assert console.review[unchecked]["AF"] == (1, 1)


def test_a_span_marked_as_noise_is_not_quietly_left_so_when_called_vf(console):
    assert not mark_as(console, 5).review[analysed].overlaps(631, 639)
    assert "mark it as usable first" in mark_as(console, 1).message


def test_accepting_a_class_ticks_it(console):
    console.press("3 home")
    chosen = class_at_cursor(console)
    assert console.press("a").review[class_confidence].unreviewed[chosen] == 0
    assert "✓" in console.text


def test_enter_shows_the_ecg_and_going_back_returns_to_the_same_place(console):
    shown, cursor_s = console.press("4 down right").text, console.review.cursor_s
    assert console.press("enter").review.screen == "ecg"
    assert console.review.cursor_s == cursor_s
    assert console.press(". . escape").text == shown


def test_the_ecg_goes_to_a_typed_time_and_refuses_one_outside_the_study(console):
    console.press("2 g").type("1:05:30pm")
    assert console.review.cursor_s == 330
    console.press("g").type("0900")
    assert "outside the study" in console.text
    assert "0900" in console.text


def test_the_next_v_beat_is_found_and_relabelled(console):
    before = count(console, Label.V)
    console.press("2 home V V R")
    assert beat_at_cursor(console) == np.flatnonzero(console.review[beats].code == Label.V)[0]
    assert count(console.press("n"), Label.V) == before - 1


def test_a_pq_interval_is_given_only_for_a_beat_that_came_from_the_atria(console):
    vars(console.review[classification])["pq_ms"] = np.full(len(console.review[beats]), 160.0)
    assert "PQ 160 ms" in console.press("2 home right right").text
    assert "· PQ " not in console.press("v").text


def test_a_remembered_drawing_follows_the_lead_the_gain_and_an_edit(console):
    def around():
        return console.text.partition("Around the strip")[2].splitlines()[1:10]

    def cards():
        return tuple(line[:100] for line in console.text.splitlines()[7:13])

    console.press("2 home right right")
    assert len({tuple(around()) for key in ("right", "w", ">", "v") if console.press(key)}) == 4
    assert len({cards() for keys in ("3", "w", "2 > 3", "2 home 3 tab . . * p") if console.press(keys)}) == 4


def test_a_marked_span_is_measured_and_relabelled(console):
    console.press("2 home right right space right right")
    time_s = console.review[beats].time_s
    assert f"Span {1000 * (time_s[3] - time_s[1]):.0f} ms" in console.text
    assert re.match(r"3 beats N → V; V runs \d+ → \d+", console.press("v").message)


def test_a_beat_is_deleted_inserted_and_moved(console):
    samples = console.review[beats].sample
    console.press("2 home right right d")
    assert samples[1] not in console.review[beats].sample
    assert console.press("i").review[beats].sample.tolist() == samples.tolist()
    moved = console.press("L L L c").review[beats].sample - samples
    assert np.flatnonzero(moved).tolist() == [1]
    assert moved[1] == pytest.approx(0.048 * console.review[shown_signal].info.sampling_hz, abs=1)


def test_paging_shows_every_second_once(console):
    console.press("2 home z")
    first = re.findall(r"^ (\d\d:\d\d:\d\d)", console.text, re.MULTILINE)
    second = re.findall(r"^ (\d\d:\d\d:\d\d)", console.press(".").text, re.MULTILINE)
    assert first + second == [console.review.clock.hms(20 * line) for line in range(2 * len(first))]


def test_only_the_chosen_leads_are_shown(console):
    first, _, third = console.review[shown_signal].info.leads
    console.press("2 /").type(third.lower())
    assert f"{third} " in console.text
    assert not re.search(rf"{first} [\d.]+ mV", console.text)


def test_a_strip_is_kept_with_its_caption_and_dropped_by_the_same_key(console):
    console.press("2 K").type("[red]felt dizzy")
    assert [strip.caption for strip in console.review[kept_strips]] == ["[red]felt dizzy"]
    assert console.press("K").review[kept_strips] == ()


def test_a_rejected_event_leaves_the_counts_and_a_relabelled_one_changes_kind(console):
    runs, v_beats = len(console.review[events]["vt"]), count(console, Label.V)
    console.press("4 r")
    assert (len(console.review[events]["vt"]), count(console, Label.V)) == (runs - 1, v_beats)
    fast = len(console.review[events]["svt"])
    console.press("u up up s")
    assert len(console.review[events]["svt"]) == fast + 1


def test_af_is_added_trimmed_split_and_rejected(console):
    found = list(console.review[af])
    console.press("5 i").type("13:00:10", "13:01:10")
    assert list(console.review[af]) == [(10, 70), *found]
    console.press("g").type("13:00:20").press("(").press("g").type("13:00:40").press("|")
    assert list(console.review[af]) == [(20, 40), (41, 70), *found]
    assert list(console.press("r").review[af]) == [(41, 70), *found]
    assert list(console.press("space right d").review[af]) == [(51, 70), *found]


def test_a_noise_threshold_moves_one_lead_and_switching_all_off_stops_the_analysis(console):
    before = console.review[usable].left_out
    console.press("6 c").type("3")
    after = console.review[usable].left_out
    assert after[0].total_s > before[0].total_s
    assert after[1:] == before[1:]
    console.press("d down d down d")
    assert console.review[analysed].total_s == 0
    assert "could not be analysed" in console.press("1").text


def test_stepping_a_noise_threshold_down_and_up_returns_to_the_default(console):
    default_pct = console.review[criteria].noise.threshold_pct
    assert console.press("6 < >").review[criteria].noise.threshold_for("II") == default_pct


def test_a_span_is_marked_as_noise_and_as_usable_again(console):
    before_s = console.review[analysed].total_s
    assert console.press("6 home space right r").review[analysed].total_s == before_s - 40
    assert console.press("space home a").review[analysed].total_s == before_s


def test_an_inverted_lead_is_drawn_upside_down_and_flagged(console):
    before = console.review[shown_signal].read(0, 500)
    after = console.press("6 I").review[shown_signal].read(0, 500)
    np.testing.assert_array_equal(after, before * [[-1], [1], [1]])
    assert "CORRECTED" in console.text


def test_a_criterion_is_changed_and_a_bad_value_stays_in_its_field(console):
    console.command("criteria").press("/").type("pause_s").press("enter").type("500")
    assert "from 0.5 to 60, not 500" in console.text
    console.press("backspace").type("")
    assert console.review[criteria].rhythm.pause_s == 50
    assert re.search(r"pauses \d+ → 0", console.message)
    assert console.press("d").review[criteria].rhythm.pause_s == 2
