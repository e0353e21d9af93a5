"""Finding the waves of a recording whose beats are labelled."""

from contextlib import closing
from operator import attrgetter

import numpy as np

from holterui.ecg.waves import atrial_network, delineation
from holterui.ecg.waves.pieces import Piece, PieceReader, TrueBeats
from holterui.ecg.waves.search import EDGE_BEATS, Search, State
from holterui.ecg.weights import Weights, load_weights
from holterui.model.arrays import Floats, Ints
from holterui.model.ecg.labels import Label, has_label, is_conducted, is_sinus
from holterui.model.ecg.measurements import WINDOW_MS, Classification, Detections
from holterui.model.ecg.recording import Recording
from holterui.model.ecg.waves import (
    AVERAGE_MS,
    CERTAIN,
    NONE,
    AtrialActivity,
    Averages,
    Fiducial,
    Reading,
    RhythmFamily,
)
from holterui.model.runtime.parallel import in_order
from holterui.model.runtime.progress import Progress, no_progress
from holterui.model.spans import runs

_MOST_LEADS = 4
_P_ZONE = slice(*np.searchsorted(WINDOW_MS, [-280, -70]))
_DELINEATED_CLASSES = 60
# A beat that was not searched has the P wave of its averaged beat if it looks at least this like the usual.
_LIKE_USUAL_P = 0.3
# Two pieces may each find the P wave that lies on their border.
_SAME_P_S = 0.1


def find_waves(
    recording: Recording,
    found: Detections,
    classes: Classification,
    progress: Progress = no_progress,
) -> tuple[AtrialActivity, Averages]:
    """A long recording is read only where it changes, as `search` says."""
    info = recording.info
    true = np.flatnonzero(~has_label(classes.code, Label.ARTEFACT))
    morphology = classes.main_class[classes.fine_class]
    beats = TrueBeats(found.position[true] / info.sampling_hz, classes.code[true], morphology[true])
    leads, delineator = _clearest_leads(found, classes), load_weights(delineation.WEIGHTS_PATH)
    reader = PieceReader(
        recording,
        leads,
        beats,
        found,
        load_weights(atrial_network.WEIGHTS_PATH),
        delineator,
    )
    search, pieces = Search(info.duration_s, beats, classes.p_score[true]), []
    for number, spans in enumerate(search.rounds()):
        with closing(in_order(reader.read, batches := reader.batches(spans))) as results:
            for done, batch in enumerate(results, 1):
                search.add(batch)
                pieces += batch
                # Each round takes half of what is left of the bar.
                progress(1 - 0.5**number * (1 - done / len(batches) / 2))
    pieces.sort(key=lambda piece: piece.start_s)

    averages = _averages(pieces, leads, found.position / info.sampling_hz, classes, delineator)
    steady = search.steady_state()
    reading, family = np.zeros((len(morphology), len(Reading)), np.uint8), np.zeros(len(morphology), np.uint8)
    reading[true], family[true] = _readings(pieces, steady)
    unsearched = true[
        (steady == State.SINUS) & is_sinus(beats.code) & (classes.p_score[true] >= _LIKE_USUAL_P)
    ]
    usual_ms = np.append(averages.point_ms[:, Fiducial.P_PEAK], np.nan)[averages.of_beat[unsearched]]
    p_s = np.concatenate(
        [found.position[unsearched] / info.sampling_hz + usual_ms / 1000, *(p.p_s for p in pieces)]
    )
    p_score = np.concatenate([0.5 + classes.p_score[unsearched] / 2, *(piece.p_score for piece in pieces)])
    order = np.argsort(p_s)
    order = order[np.diff(p_s[order], prepend=-np.inf) > _SAME_P_S]
    return AtrialActivity(
        p_s[order] * info.sampling_hz, p_score[order].astype(np.float32), reading, family
    ), averages


def _clearest_leads(found: Detections, classes: Classification) -> Ints:
    """Those in which what comes before the commonest beat stands furthest out of the noise."""
    leads = found.noise_pct.shape[1]
    if leads <= _MOST_LEADS or not len(classes.class_uv):
        return np.arange(min(leads, _MOST_LEADS))
    uv = classes.class_uv[0].astype(float)
    noise_uv = np.median(found.noise_pct.clip(max=1000), axis=0) / 100 * np.ptp(uv, axis=1)
    before = (
        uv[:, _P_ZONE] - np.linspace(uv[:, _P_ZONE.start], uv[:, _P_ZONE.stop], uv[:, _P_ZONE].shape[1]).T
    )
    return np.sort(np.argsort(-np.ptp(before, axis=1) / (noise_uv + 100), kind="stable")[:_MOST_LEADS])


def _readings(pieces: list[Piece], steady: Ints) -> tuple[Ints, Ints]:
    """As they are stored, for the true beats. Steady AF or flutter has the reading of the beats around it."""
    reading, family = np.zeros((len(steady), len(Reading)), np.uint8), np.zeros(len(steady), np.uint8)
    for piece in pieces:
        reading[piece.rows], family[piece.rows] = np.rint(CERTAIN * piece.reading), piece.family
    for first, after in zip(*runs((steady == State.AF) | (steady == State.FLUTTER)), strict=True):
        sides = np.r_[max(first - EDGE_BEATS, 0) : first, after : min(after + EDGE_BEATS, len(steady))]
        reading[first:after], family[first:after] = reading[sides].mean(axis=0), RhythmFamily.AF_OR_FLUTTER
    return reading, family


def _averages(
    pieces: list[Piece], leads: Ints, beat_s: Floats, classes: Classification, delineator: Weights
) -> Averages:
    made = [piece.average for piece in pieces if piece.average]
    start_s, end_s = np.array([(p.start_s, p.end_s) for p in pieces if p.average], float).reshape(-1, 2).T

    def column(name: str, *shape: int) -> Floats:
        return np.array([*map(attrgetter(name), made)], np.float32).reshape(-1, *shape)

    morphology, of_beat = classes.main_class[classes.fine_class], np.full(len(beat_s), NONE, np.int32)
    for each in np.unique(of_average := column("beat.morphology")):
        rows, own = (
            np.flatnonzero((morphology == each) & is_conducted(classes.code)),
            np.flatnonzero(of_average == each),
        )
        of_beat[rows] = own[np.searchsorted((end_s[own[:-1]] + start_s[own[1:]]) / 2, beat_s[rows])]
    return Averages(
        start_s=start_s,
        end_s=end_s,
        beats=column("beat.beats").astype(np.int32),
        rr_ms=column("beat.rr_ms"),
        lead=leads,
        uv=np.rint(1000 * column("beat.mv", len(leads), len(AVERAGE_MS)).clip(-32, 32)).astype(np.int16),
        point_ms=column("point_ms", len(Fiducial)),
        spread_ms=column("spread_ms", len(Fiducial)),
        t_uv=1000 * column("t_mv"),
        t_noise_uv=1000 * column("t_noise_mv"),
        of_beat=of_beat,
        class_qrs_ms=_class_limits(classes, leads, delineator),
    )


def _class_limits(classes: Classification, leads: Ints, delineator: Weights) -> Floats:
    """The classes come in order of size. Their windows are padded to an averaged beat's length."""
    limits_ms = np.full((len(classes.class_uv), 2), np.nan, np.float32)
    if count := min(len(limits_ms), _DELINEATED_CLASSES):
        points = np.searchsorted(WINDOW_MS, AVERAGE_MS).clip(max=len(WINDOW_MS) - 1)
        mv = classes.class_uv[:count, leads][:, :, points] / np.float32(1000)
        found = delineation.delineate(mv, np.full(count, 1000.0), np.full(count, np.nan), delineator)
        limits_ms[:count] = found.point_ms[:, [Fiducial.QRS_ONSET, Fiducial.QRS_END]]
    return limits_ms
