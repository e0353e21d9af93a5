from dataclasses import replace

import numpy as np
import pytest

from holterui.model.runtime.shipped import shipped_folder
from holterui.model.spans import Spans
from holterui.simulate.ecg_record import EcgRecord
from holterui.simulate.oesophagus import ph_trace
from holterui.simulate.recipe import read_recipe
from holterui.simulate.timeline import diary_spans, plan
from tests.simulate.signals import recipe_of

DEMO = read_recipe(shipped_folder("sample_data") / "demo.toml")


def days(count, **tables):
    return [
        plan(recipe_of(seed=seed, minutes=1440, ph={"episodes_per_day": 30}, **tables))
        for seed in range(count)
    ]


def followed_share(timelines):
    """The share of reflux episodes in whose first 200 s an ST episode starts."""
    followed = [
        any(0 < shift.start_s - reflux.start_s < 200 for shift in day.st)
        for day in timelines
        for reflux in day.reflux
    ]
    return np.mean(followed)


def test_st_episodes_follow_the_planted_share_of_reflux():
    assert followed_share(days(40, st={"after_reflux_share": 0.3})) == pytest.approx(0.3, abs=0.05)


def test_without_a_link_st_episodes_follow_reflux_only_by_chance():
    chance = 10 * 200 / 86400
    assert followed_share(days(100, st={"episodes_per_day": 10})) == pytest.approx(chance, abs=0.01)


def test_reflux_is_commonest_after_a_meal_and_rarest_in_bed():
    diary = [
        {"at": "12:00", "minutes": 30, "kind": "meal"},
        {"at": "00:00", "minutes": 360, "kind": "supine"},
    ]
    hours = np.concatenate([day.reflux_spans.start_s for day in days(40, diary=diary)]) / 3600
    edges = [0, 6, 12, 12.5, 14]
    in_bed, fasting, eating, after_meal = np.histogram(hours, edges)[0] / np.diff(edges)
    assert eating == 0
    assert after_meal > 2.5 * fasting > 5 * in_bed > 0


def test_an_entry_recurs_daily_unless_it_names_its_day():
    diary = [{"at": "08:00", "kind": "meal"}, {"at": "08:00", "day": 2, "kind": "note"}]
    timeline = plan(recipe_of(start="2026-01-05T20:00:00", minutes=3 * 1440, ph={}, diary=diary))
    hours = [(entry.start_s / 3600, entry.kind) for entry in timeline.diary]
    assert hours == [(12, "meal"), (36, "meal"), (36, "note"), (60, "meal")]


@pytest.mark.parametrize("seed", range(3))
def test_the_ph_trace_holds_exactly_the_planned_episodes(seed):
    recipe = replace(DEMO, seed=seed)
    timeline = plan(recipe)
    time_s, ph = ph_trace(recipe, recipe.ph, timeline)
    np.testing.assert_array_equal(ph < 5, timeline.reflux_spans.contains(time_s))
    assert (ph[np.searchsorted(time_s, timeline.reflux_spans.start_s)] < 4).all()


def test_the_demo_has_mildly_abnormal_acid_exposure():
    timeline = plan(DEMO)
    time_s, ph = ph_trace(DEMO, DEMO.ph, timeline)
    assert 0.06 < np.mean(ph[~diary_spans(timeline.diary, "meal").contains(time_s)] < 4) < 0.08


def test_the_demo_has_one_chest_pain_of_each_kind():
    timeline = plan(DEMO)
    rhythm = EcgRecord(DEMO, DEMO.ecg, timeline).rhythm
    arrhythmia = rhythm.spans("VT") | rhythm.spans("SVTA") | rhythm.spans("AFIB")
    rate_bpm = np.bincount((rhythm.time_s // 15).astype(int)) * 4
    arrhythmia |= Spans.where((rate_bpm > 120) | (rate_bpm < 50), 15)
    kinds = [
        tuple(
            bool(spans.overlaps(pain.start_s - 600, pain.start_s + 600))
            for spans in (timeline.reflux_spans, timeline.st_spans, arrhythmia)
        )
        for pain in timeline.diary
        if pain.text == "chest pain"
    ]
    assert kinds == [
        (False, True, False),
        (True, False, False),
        (False, False, False),
        (False, False, True),
        (True, True, False),
    ]
