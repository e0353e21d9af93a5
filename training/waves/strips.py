"""Real strips with what is known of their rhythm and P waves, and the waves that can be cut out of them."""

import pickle
from dataclasses import dataclass
from functools import cache
from pathlib import Path

import numpy as np

from holterui.ecg.detection.resample import WORKING_HZ
from holterui.ecg.waves.averages import averaged, long_windows
from holterui.ecg.waves.delineation import delineate
from holterui.ecg.weights import Weights
from holterui.model.arrays import Bools, Floats, Ints
from holterui.model.ecg.labels import Label, has_label, is_sinus
from holterui.model.ecg.measurements import WINDOW_STEP_MS
from holterui.model.ecg.waves import Fiducial, Reading
from holterui.model.spans import runs
from holterui.validate.reference import read_reference
from training.corpus import patient_of
from training.waves.cut_waves import CutWave, Heart, cut_heart, cut_ventricular
from training.waves.records import WaveRecord, load_records, wave_marks

_STRIP_S, _STRIPS_OF_A_RECORD = 30, 60
# Some records start with a calibration wave.
_SETTLING_S = {"healthy": 600}
_SAME_BEAT = 0.15 * WORKING_HZ


@cache
def allowing(*readings: Reading) -> Bools:
    return np.isin(np.arange(len(Reading)), readings)


R = Reading
ANY, SINUS = ~allowing(), allowing(R.SINUS)
_SUPRAVENTRICULAR = allowing(R.ATRIAL, R.JUNCTIONAL, R.SVT, R.AF, R.FLUTTER)
_BY_NOTE = {
    "(AFIB": allowing(R.AF),
    "(AFL": allowing(R.AF, R.FLUTTER),
    "(NOD": allowing(R.JUNCTIONAL),
    "(SVTA": allowing(R.SVT, R.ATRIAL),
    "(VT": allowing(R.VT, R.IDIOVENTRICULAR),
    "(IVR": allowing(R.VT, R.IDIOVENTRICULAR),
    "(VFL": ANY,
    "(P": ~allowing(R.WENCKEBACH, R.AV_BLOCK_2, R.NOISE),
}
_BY_LETTER = {
    "N": SINUS,
    "A": allowing(R.AF),
    "O": allowing(R.SINUS, R.ATRIAL, R.JUNCTIONAL, R.SVT, R.FLUTTER, R.WENCKEBACH, R.IDIOVENTRICULAR),
    "~": allowing(R.NOISE),
}
# The first of these that a diagnosis holds decides.
_BY_WORDS = {
    "pacing": ANY,
    "atrial fibrillation": allowing(R.AF),
    "atrial flutter": allowing(R.FLUTTER),
    "iii degree": allowing(R.AV_BLOCK_3),
    "; atrioventricular block": ANY,
    "escape": ANY,
    "sinus": SINUS,
}


@dataclass(frozen=True, eq=False)
class WaveStrip:
    """Times are in samples at the working rate."""

    mv: Floats
    at: Floats
    allowed: Bools  # beats × readings: those that its labels leave possible
    p_at: Floats
    p_known: Bools  # for each sample: that `p_at` is complete there


@dataclass(frozen=True, eq=False)
class StripSource:
    """A real strip, and what can be taken from it."""

    database: str
    patient: str
    fold: int
    strip: WaveStrip
    heart: Heart | None


@dataclass(frozen=True, eq=False)
class Sources:
    strips: list[StripSource]
    ventricular: list[tuple[int, CutWave]]  # each with its fold


def load_sources(data: Path, work: Path, delineator: Weights) -> Sources:
    kept = work / "strips.pickle"
    if not kept.exists():
        sources, rng = Sources([], []), np.random.default_rng(0)
        for record in load_records(data, work):
            allowed, code = _labels(record)
            sources.ventricular.extend((record.fold, wave) for wave in cut_ventricular(record, code))
            for first in _starts(rng, record, allowed, code):
                sources.strips.append(_source(record, allowed, code, first, delineator))
        kept.write_bytes(pickle.dumps(sources))
    return pickle.loads(kept.read_bytes())


def _labels(record: WaveRecord) -> tuple[Bools, Ints]:
    beats, unknown = len(record.at), np.full(len(record.at), Label.UNKNOWN, np.uint8)
    if not (path := record.path.with_suffix(".atr")).exists():
        by_words = next((kinds for words, kinds in _BY_WORDS.items() if words in record.diagnosis), ANY)
        whole = SINUS if record.database == "healthy" else _BY_LETTER.get(record.diagnosis, by_words)
        return np.tile(whole, (beats, 1)), unknown
    labels = read_reference(path)[0]
    marked = labels.time_s * WORKING_HZ
    nearest = np.searchsorted(marked[:-1], record.at - _SAME_BEAT)
    code = np.where(np.abs(marked[nearest] - record.at) <= _SAME_BEAT, labels.code[nearest], unknown)
    # Without rhythm labels, N stands for any conducted beat.
    allowed = np.tile(
        SINUS if record.database in ("mitdb", "qtdb") else SINUS | _SUPRAVENTRICULAR, (beats, 1)
    )
    for label, kinds in ((Label.S, _SUPRAVENTRICULAR), (Label.V, _BY_NOTE["(VT"])):
        for first, after in zip(*runs(has_label(code, label)), strict=True):
            if after - first >= 3:
                allowed[first:after] = kinds
    for note, kinds in _BY_NOTE.items():
        allowed[labels.rhythm(note).contains(record.at / WORKING_HZ)] = kinds
    return allowed, code


def _starts(rng: np.random.Generator, record: WaveRecord, allowed: Bools, code: Ints) -> Ints:
    """Of a long record, mostly the strips that hold something other than sinus beats."""
    length = _STRIP_S * WORKING_HZ
    starts = np.arange(
        _SETTLING_S.get(record.database, 0) * WORKING_HZ, record.mv.shape[1] - length + 1, length
    )
    if len(starts) <= 2:
        return np.zeros(1, int)
    odd = ~allowed[:, R.SINUS] * 3 + has_label(code, Label.S, Label.V)
    weight = 1 + np.sqrt(
        np.diff(np.r_[0, odd.cumsum()][np.searchsorted(record.at, [*starts, starts[-1] + length])])
    )
    count = min(len(starts), _STRIPS_OF_A_RECORD)
    return rng.choice(starts, count, replace=False, p=weight / weight.sum())


def _source(record: WaveRecord, allowed: Bools, code: Ints, first: int, delineator: Weights) -> StripSource:
    mv = record.mv[:, first : first + _STRIP_S * WORKING_HZ]
    rows = slice(*np.searchsorted(record.at, [first, first + mv.shape[1] - 1]))
    at, allowed, code = record.at[rows] - first, allowed[rows].copy(), code[rows]
    usual = is_sinus(np.where(code == Label.UNKNOWN, record.code[rows], code))
    if usual.any():
        usual &= record.morphology[rows] == np.bincount(record.morphology[rows][usual]).argmax()
    heart, p_at, p_known = None, np.empty(0), np.zeros(mv.shape[1], bool)
    if usual.sum() >= 4:
        mean, noise = averaged(long_windows(mv, at[usual]))
        rr = float(np.median(np.diff(at)))
        found = delineate(mean[None], np.array([rr * WINDOW_STEP_MS]), np.full(1, np.nan), delineator)
        has_p = allowed[usual, R.SINUS].all() and found.p_seen.max() > 0.9
        has_p = has_p and found.spread_ms[0, Fiducial.P_PEAK] < 14
        heart = cut_heart(mean, noise, found, has_p, rr, at[usual])
        if has_p and not allowed[:, R.AV_BLOCK_2].any():
            p_at, p_known = _conducted_p_waves(at, usual, found.point_ms[0], len(p_known))
            if (code != Label.UNKNOWN).any():
                allowed[allowed[:, R.SINUS] & (usual | np.roll(usual, 1) | np.roll(usual, -1))] = SINUS
    fibrillating = ~(allowed & ~allowing(R.AF, R.FLUTTER)).any(axis=1)
    for start, stop in zip(*runs(fibrillating), strict=True):
        p_known[int(at[start]) : int(at[stop - 1])] = True
    if record.database == "ludb":
        p_at, p_known = _marked_p_waves(record)
    patient = patient_of(record.path)
    return StripSource(
        record.database, patient, record.fold, WaveStrip(mv.copy(), at, allowed, p_at, p_known), heart
    )


def _conducted_p_waves(at: Floats, usual: Bools, point_ms: Floats, samples: int) -> tuple[Floats, Bools]:
    """Each usual beat that is on time has the averaged beat's P wave, and no other since the last such."""
    rr = np.diff(at, prepend=np.nan)
    on_time = usual & (np.abs(np.log(rr / np.nanmedian(rr))) < 0.2)
    p_at, known = at + point_ms[Fiducial.P_PEAK] / WINDOW_STEP_MS, np.zeros(samples, bool)
    for beat in np.flatnonzero(on_time):
        known[max(int(at[beat - 1] if usual[beat - 1] else p_at[beat] - 10), 0) : int(at[beat])] = True
    return p_at[on_time], known


def _marked_p_waves(record: WaveRecord) -> tuple[Floats, Bools]:
    marks, known = wave_marks(record.path, "ii"), np.zeros(record.mv.shape[1], bool)
    known[int(marks["QRS"][0, 1]) : int(marks["QRS"][-1, 1])] = True
    return marks["P"][:, 1], known
