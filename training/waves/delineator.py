"""Train the network that finds the limits of the waves, on the cardiologists' marks of LUDB and QTDB.

python -m training.waves.delineator DATA WORK [--leave-out FOLD --out FOLDS/delineatorFOLD.npz]
"""

from dataclasses import dataclass

import numpy as np
import torch
from numpy.random import Generator
from torch import Tensor, nn
from torch.nn import functional

from holterui.ecg.waves.averages import averaged, long_windows
from holterui.ecg.waves.delineation import DILATIONS, INPUTS, WEIGHTS_PATH, network_inputs
from holterui.model.arrays import Floats
from holterui.model.ecg.measurements import WINDOW_STEP_MS
from holterui.model.ecg.waves import AVERAGE_MS, Fiducial
from training.augment import log_uniform, sign
from training.command import save_weights
from training.waves.layers import Layer, parse_arguments, train
from training.waves.records import WaveRecord, load_records, wave_marks

CHANNELS, PAIRS = 28, 24
# QTDB has one set of marks for both leads, and is drawn twice as often as it has fewer patients.
_SHARED_MARKS_ALONE = 0.3
_LUDB_LEADS = ("i", "ii", "iii", "avr", "avl", "avf", "v1", "v2", "v3", "v4", "v5", "v6")
# Where each wave's peak may lie, in samples from its beat, and the points that its marks give.
_WAVES = {"P": (-55, -4, (0, 1, 2)), "QRS": (-13, 13, (0, 2)), "T": (14, 85, (1, 2))}
_GROUP_BEATS = 10


@dataclass(frozen=True, eq=False)
class Marked:
    """An averaged beat of one morphology."""

    mv: Floats  # leads × points
    point_ms: Floats  # leads × points; NaN where unmarked
    rr_ms: float


def _offsets_ms(marks: dict[str, Floats], at: Floats) -> Floats:
    """Beats × points."""
    columns = []
    for wave, (earliest, latest, points) in _WAVES.items():
        rows = np.vstack([marks[wave], np.full(3, np.nan)])
        since = rows[:, 1] - at[:, None]
        near = (since >= earliest) & (since <= latest)
        nearest = np.where(near, np.abs(since), 1e9).argmin(axis=1)
        columns.append(rows[np.where(near.any(axis=1), nearest, -1)][:, points] - at[:, None])
    return np.hstack(columns) * WINDOW_STEP_MS


def _agreed(offsets_ms: Floats) -> Floats:
    """The median over beats, where most have the mark and it keeps step with them."""
    marks = np.ma.masked_invalid(offsets_ms)
    median = np.ma.median(marks, axis=0)
    steady = (np.abs(marks - median) < 40).filled(False).mean(axis=0) >= 0.5
    return np.where(steady, median.filled(np.nan), np.nan)


def marked_beats(record: WaveRecord) -> list[Marked]:
    suffixes = _LUDB_LEADS if record.database == "ludb" else ("q1c", "q1c")
    offsets_ms = np.stack([_offsets_ms(wave_marks(record.path, suffix), record.at) for suffix in suffixes], 1)
    is_marked = np.isfinite(offsets_ms[:, :, Fiducial.QRS_ONSET]).any(axis=1)
    rr_ms, found = np.gradient(record.at) * WINDOW_STEP_MS, []
    for morphology in np.unique(record.morphology[is_marked]):
        beats = np.flatnonzero(is_marked & (record.morphology == morphology))
        for group in np.array_split(beats, max(len(beats) // _GROUP_BEATS, 1))[:4]:
            mv = averaged(long_windows(record.mv, record.at[group]))[0]
            found += [Marked(mv, _agreed(offsets_ms[group]), float(np.median(rr_ms[group])))]
    return found


def _two_leads(rng: Generator, beat: Marked) -> tuple[Floats, Floats]:
    """Each is mostly a lead with its own marks, and otherwise a mix of two."""
    own, other = (rng.choice(len(beat.mv), 2, replace=False) for _ in range(2))
    if len(beat.mv) > 2 and rng.random() < 0.4:
        own[0] = _LUDB_LEADS.index("ii")
    share = (rng.uniform(0, 0.6, 2) * (rng.random(2) < 0.4))[:, None]
    mv = beat.mv[own] + sign(rng) * share * beat.mv[other]
    mixed_ms = (beat.point_ms[own] + share * beat.point_ms[other]) / (1 + share)
    return rng.choice([-1, 1], (2, 1)) * mv, np.where(np.isnan(mixed_ms), beat.point_ms[own], mixed_ms)


def _with_u_wave(rng: Generator, mv: Floats, point_ms: Floats) -> Floats:
    if np.isnan(point_ms[Fiducial.T_END]) or rng.random() > 0.3:
        return mv
    t_mv = np.diff(np.interp(point_ms[[Fiducial.T_END, Fiducial.T_PEAK]], AVERAGE_MS, mv))[0]
    since_ms = AVERAGE_MS - point_ms[Fiducial.T_END] - rng.uniform(60, 110)
    u_wave = np.exp(-0.5 * (since_ms / np.where(since_ms < 0, 32, rng.uniform(40, 65))) ** 2)
    return mv + np.nan_to_num(t_mv) * rng.normal(0.1, 0.2) * u_wave


def _rescaled(rng: Generator, mv: Floats, point_ms: Floats) -> tuple[Floats, Floats]:
    """With other sizes of P and T, and sometimes no P."""
    point_ms = point_ms.copy()
    for first, last in ((Fiducial.P_ONSET, Fiducial.P_END), (Fiducial.QRS_END, Fiducial.T_END)):
        if np.isfinite(point_ms[[first, last]]).all():
            ends_ms = np.add(point_ms[[first, last]], (-8, 8))
            chord = np.interp(AVERAGE_MS, ends_ms, np.interp(ends_ms, AVERAGE_MS, mv))
            gain = np.exp(rng.normal(0, 0.35))
            if first == Fiducial.P_ONSET and rng.random() < 0.08:
                gain, point_ms[: Fiducial.QRS_ONSET] = 0, np.nan
            mv = np.where(
                (ends_ms[0] < AVERAGE_MS) & (ends_ms[1] > AVERAGE_MS), chord + gain * (mv - chord), mv
            )
    return mv, point_ms


def _warped(rng: Generator, mv: Floats, point_ms: Floats, rr_ms: float) -> tuple[Floats, Floats, float]:
    """Each part of the beat gets a length of its own, the PR segment most of all. There are two leads."""
    onset_ms = np.nan_to_num(np.fmin(*point_ms[:, Fiducial.QRS_ONSET]), nan=-45)
    end_ms = np.nan_to_num(np.fmax(*point_ms[:, Fiducial.QRS_END]), nan=45)
    p_end_ms = np.fmin(np.fmax(*point_ms[:, Fiducial.P_END]), onset_ms - 20)
    old_ms = np.array([-2000, p_end_ms, onset_ms - 8, onset_ms, max(end_ms, onset_ms + 8), 2000])
    steps_ms = np.diff(old_ms) * np.exp(rng.normal(0, (0.12, 0.3, 0.05, 0.12, 0.12)))
    steps_ms[1] += rng.uniform(0, 200) * (rng.random() < 0.15)
    new_ms = np.r_[0, steps_ms.cumsum()]
    new_ms += rng.normal(0, 12) - np.interp(0, old_ms, new_ms)
    fine = np.fft.irfft(np.fft.rfft(np.hstack([mv, mv[:, ::-1]])), 8 * len(AVERAGE_MS)) * 4
    fine_ms = AVERAGE_MS[0] + np.arange(4 * len(AVERAGE_MS)) * WINDOW_STEP_MS / 4
    mv = [np.interp(np.interp(AVERAGE_MS, new_ms, old_ms), fine_ms, lead[: len(fine_ms)]) for lead in fine]
    return np.array(mv), np.interp(point_ms, old_ms, new_ms), float(np.interp(rr_ms, old_ms, new_ms))


def _disturbed(rng: Generator, mv: Floats) -> Floats:
    size = np.ptp(mv)
    if rng.random() < 0.25:
        side = rng.uniform(0, 0.25)
        mv = np.convolve(np.pad(mv, 1, "edge"), [side, 1 - 2 * side, side], "valid")
    if rng.random() < 0.2:  # a recorder's high-pass
        mv = mv - np.cumsum(mv - mv.mean()) * rng.uniform(0, 0.04)
    width = rng.integers(1, 8)
    noise = np.convolve(rng.standard_normal(len(mv) + width - 1), np.ones(width) / width**0.5, "valid")
    wander = np.sin(AVERAGE_MS / rng.uniform(150, 600) + rng.uniform(0, 7)) * rng.normal(0, 0.02)
    return mv + size * (noise * log_uniform(rng, 0.0003, 0.01) + wander)


def batch(rng: Generator, patients: list[list[Marked]]) -> tuple[Tensor, Tensor, Tensor]:
    """Pairs of leads, their marks, and how far those hold for each lead alone."""
    rows = []
    for patient in rng.integers(len(patients), size=PAIRS):
        beat = patients[patient][rng.integers(len(patients[patient]))]
        leads = zip(*_two_leads(rng, beat), strict=True)
        leads = [_rescaled(rng, _with_u_wave(rng, mv, point_ms), point_ms) for mv, point_ms in leads]
        mv, point_ms, rr_ms = _warped(rng, *map(np.array, zip(*leads, strict=True)), beat.rr_ms)
        alone = 1.0 if len(beat.mv) > 2 else _SHARED_MARKS_ALONE
        rows += [(_disturbed(rng, mv[lead]), point_ms[lead], rr_ms, alone) for lead in range(2)]
    mv, point_ms, rr_ms, alone = map(np.array, zip(*rows, strict=True))
    return torch.from_numpy(network_inputs(mv, rr_ms)), *(
        torch.from_numpy(a).float() for a in (point_ms, alone)
    )


def _cross_entropy(logits: Tensor, point_ms: Tensor) -> Tensor:
    """Rows × points; 0 where a point is unmarked."""
    apart_ms = torch.from_numpy(AVERAGE_MS).float()[:, None] - point_ms.nan_to_num()[:, None]
    cross_entropy = -((-0.5 * (apart_ms / 6) ** 2).softmax(1) * logits.log_softmax(1)).sum(1)
    return cross_entropy * ((point_ms > AVERAGE_MS[0]) & (point_ms < AVERAGE_MS[-1]))


class Delineator(nn.Module):
    """The twin of the network in `holterui.ecg.waves.delineation`."""

    def __init__(self) -> None:
        super().__init__()
        self.layers = nn.ModuleDict(
            {
                "first": Layer(INPUTS, CHANNELS),
                "points": Layer(CHANNELS, len(Fiducial) + 1, 1, rectified=False),
            }
            | {f"layer{layer}": Layer(CHANNELS, CHANNELS, 3, step) for layer, step in enumerate(DILATIONS)}
        )

    def losses(self, inputs: Tensor, point_ms: Tensor, alone: Tensor) -> dict[str, Tensor]:
        with torch.autocast("cpu"):
            x = self.layers["first"](inputs)
            for layer in range(len(DILATIONS)):
                x = x + self.layers[f"layer{layer}"](x)
        out = self.layers["points"](x.float())
        logits, has_p = out[..., :-1], point_ms[:, Fiducial.P_PEAK].isfinite().float()
        pairs = logits.unflatten(0, (-1, 2)).mean(1), point_ms.unflatten(0, (-1, 2)).nanmean(1)
        return {
            "alone": (_cross_entropy(logits, point_ms) * alone[:, None]).mean(),
            "together": 0.7 * _cross_entropy(*pairs).mean(),
            "p": 0.3 * functional.binary_cross_entropy_with_logits(out[..., -1].amax(1), has_p),
        }


if __name__ == "__main__":
    arguments = parse_arguments(__doc__, WEIGHTS_PATH, steps=3000)
    records = [r for r in load_records(arguments.data, arguments.work) if r.database in ("ludb", "qtdb")]
    records = [record for record in records if record.fold != arguments.leave_out]
    patients = [beats for record in records if (beats := marked_beats(record))]
    patients += [beats for beats in patients if len(beats[0].mv) == 2]
    rng, network = np.random.default_rng(arguments.seed), Delineator()
    weights = train(network, lambda: network.losses(*batch(rng, patients)), arguments.steps)
    save_weights(arguments.out, weights, arguments, [f"{r.database}/{r.path.name}" for r in records])
