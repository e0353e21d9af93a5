import pytest

from holterui.study.edits.rhythm import MarkNoise
from holterui.study.stages.st import ischaemic_time, st_episodes, st_resting, st_rules, st_trend, st_verdicts
from tests.keyboard import Keyboard


@pytest.fixture
def st(console):
    return console.press("7 home down")


def test_episodes_are_rejected_one_after_another_and_can_be_accepted_again(st):
    assert 750 < st.review.cursor_s < 990
    st.press("r")
    assert st.message.startswith("ST episode in V5 at 13:12")
    assert "ST episodes 2 → 1" in st.message
    st.press("r")
    assert (st.review[st_episodes], st.review[ischaemic_time].total.total_s) == ((), 0)
    st.press("up a")
    assert st.review[st_verdicts] == ("accepted", "rejected")
    assert "rejected" in st.text


def test_a_moved_point_is_only_tried_until_it_is_accepted(st):
    st.press("tab > > >")
    assert st.message.startswith("Trying ST at R+")
    assert not st.review.session.journal.edits
    st.press("r")
    assert len(st.review[st_episodes]) == 2
    st.press("> > > a")
    points, level_ms = st.review[st_trend].points[5], st.review[st_rules].level_ms
    assert points["level"] - points["r"] == pytest.approx(level_ms)
    assert f"set by hand: ST at R+{level_ms:g} ms" in st.text
    st.press("d")
    assert st.review[st_rules].level_ms is None


def test_a_protocol_clears_points_set_by_hand(st):
    st.press("> a P 3")
    assert (st.review[st_rules].protocol, st.review[st_rules].j_ms) == ("r100", None)
    assert "I -64" in st.text
    assert "S +104" in st.text


def test_the_resting_level_is_typed_or_found_again(st):
    st.press("Z").type("fast")
    assert "must be a number" in st.text
    st.press("ctrl+u").type("-0.19 mV")
    assert st.review[st_resting].usual_mv[2] == -0.19
    assert all(each.extreme_mv > 0 for each in st.review[st_episodes] if each.lead == 2)
    st.press("Z").type("auto")
    assert not st.review[st_resting].by_hand.any()


def test_the_table_steps_through_beats_and_enter_shows_one(st):
    st.press("z down")
    first_s = st.review.cursor_s
    assert "V5 beat by beat" in st.text
    assert ", ischaemic" in st.text
    st.press("down enter")
    assert 0.3 < st.review.cursor_s - first_s < 1.5
    assert st.review.screen == "ecg"


@pytest.mark.parametrize("size", [(160, 45), (80, 24)])
def test_every_view_copes_where_nothing_was_measured(session, size):
    session.apply(MarkNoise(0, 2400, True))
    st = Keyboard.on_study(session, size).press("7")
    assert "ST could not be measured." in st.text
    assert st.press("r").message == "There is no ST episode"
    assert st.press(">").message == "Put the cursor where ST is measured first"
    st.press("z down end z z w + -")
    assert len(session.journal.edits) == 1
