"""Simulated recordings in memory, for tests that measure them."""

import numpy as np

from holterui.model.settings import build
from holterui.simulate.ecg_record import EcgRecord
from holterui.simulate.recipe import Recipe
from holterui.simulate.timeline import plan

# A metronome with a clean signal.
STILL = {"variability": 0, "noise_uv": 0, "wander_mv": 0, "awake_bpm": 60}


def recipe_of(**tables):
    return build(Recipe, tables, "test")


def record_of(ecg, minutes=1, **tables):
    recipe = recipe_of(ecg=ecg, minutes=minutes, **tables)
    return EcgRecord(recipe, recipe.ecg, plan(recipe))


def signal_of(record):
    return np.hstack(list(record.pieces()))


def beats_of(record, hz=200):
    """The times and symbols that the reference labels give."""
    beats = [(sample / hz, symbol) for sample, symbol, *_ in record.labels() if symbol not in "+[]"]
    return np.array([time_s for time_s, _ in beats]), "".join(symbol for _, symbol in beats)
