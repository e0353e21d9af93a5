"""Stretches of beats to train the AF network on: real ones, spliced, with simulated mimics and faults.

A stretch has three rows: the interval that ends at each beat in seconds, its label, and the truth
(1 AF, 0 not, NaN unknown).
"""

import numpy as np

from holterui.model.ecg.labels import Label, has_label
from holterui.validate.labels import Labels

RR, CODE, TRUTH = range(3)


def stretch_of(labels: Labels) -> np.ndarray:
    intervals = labels.intervals()
    middle_s = intervals.time_s - 0.1
    truth = labels.af.contains(middle_s).astype(float)
    # These notes replace the AF note while AF goes on.
    masking = labels.rhythm("(SBR", "(VT", "(AFL", "(IVR", "(B", "(T") & labels.af.bridged(60)
    truth[masking.contains(middle_s)] = np.nan
    if len(labels.af):
        truth[~labels.rhythm(*labels.rhythms).contains(middle_s)] = np.nan
    return np.array([intervals.rr_s, intervals.code, truth])[:, 1:]


def doubt_unexplained(beats: np.ndarray) -> None:
    """For a database that does not label AF: where normal beats come irregularly, it may well be AF."""
    normal = beats[CODE] == Label.N
    change = np.abs(np.diff(np.log(np.where(normal & np.roll(normal, 1), beats[RR], np.nan)), prepend=np.nan))
    uneven = np.convolve(change > 0.15, np.ones(15), "same") >= 4
    beats[TRUTH, np.convolve(uneven, np.ones(21), "same") > 0] = np.nan


class AfSampler:
    """Draws each patient about equally often, and hard stretches more often than easy ones."""

    def __init__(self, patients: list[np.ndarray], seed: int) -> None:
        self.rng = np.random.default_rng(seed)
        self.pools = {name: [] for name in ("af", "other", "ectopic", "edge")}
        for beats in patients:
            other = beats[TRUTH] == 0
            masks = {
                "af": beats[TRUTH] == 1,
                "other": other,
                "ectopic": other & has_label(beats[CODE], Label.S, Label.V),
                "edge": np.abs(np.diff(beats[TRUTH], prepend=np.nan)) == 1,
            }
            for name, mask in masks.items():
                copies = int(np.log10(mask.sum() + 1) ** 2 / 2)
                self.pools[name] += [(beats, np.flatnonzero(mask))] * copies

    def draw(self, length: int) -> np.ndarray:
        rng, parts, left = self.rng, [], length + 40
        while left > 0:
            parts.append(self._part(left if rng.random() < 0.6 else int(rng.integers(25, 200))))
            left -= parts[-1].shape[1]
        beats = _misread(np.concatenate(parts, axis=1), rng)[:, :length]
        return np.pad(beats, ((0, 0), (0, length - beats.shape[1])), "edge")

    def _real(self, pool: str, length: int) -> np.ndarray:
        beats, centres = self.pools[pool][self.rng.integers(len(self.pools[pool]))]
        first = max(0, min(centres[self.rng.integers(len(centres))] - length // 2, beats.shape[1] - length))
        part = beats[:, first : first + length].copy()
        part[RR] *= np.exp(self.rng.normal(0, 0.12))
        return part

    def _part(self, length: int) -> np.ndarray:
        rng = self.rng
        kind = rng.choice(["af", "other", "ectopic", "edge", "mimic"], p=[0.4, 0.08, 0.14, 0.1, 0.28])
        if kind != "mimic":
            part = self._real(kind, length)
            if kind == "af" and rng.random() < 0.25:
                _add_pvcs(part, rng)
            if kind == "af" and rng.random() < 0.06:
                _add_pacing(part, rng)
            return part
        part = self._real("other", length)
        if not (part[TRUTH] == 0).all():
            return part
        mimics = (
            _add_pacs,
            _add_sinus_arrhythmia,
            _add_erratic_sinus,
            _add_pvcs,
            _add_block,
            _add_pacing,
        )
        for mimic in rng.choice(mimics, rng.integers(1, 3), False, p=[0.42, 0.19, 0.15, 0.14, 0.07, 0.03]):
            mimic(part, rng)
        return part


def _add_pacs(beats, rng):
    """PACs, singly, in patterns or in runs, each time followed by a reset of the sinus node."""
    sinus = beats[RR].copy()
    coupling, spread = rng.uniform(0.45, 0.85), rng.uniform(0.01, 0.09)
    pause, every = rng.uniform(1.0, 1.35), rng.choice([1, 2, 3, 0, 0, 0])
    share, goes_on, slips = rng.uniform(0.05, 0.45), rng.choice([0, 0, 0.3, 0.6, 0.85]), rng.uniform(0, 0.4)
    beat = 0
    while (beat := beat + (every if every and rng.random() > slips else rng.geometric(share))) < len(sinus):
        after = min(beat + rng.geometric(1 - goes_on), len(sinus) - 1)
        early = sinus[beat] * coupling * np.exp(rng.normal(0, spread))
        beats[RR, beat:after] = np.maximum(early * np.exp(rng.normal(0, spread / 2, after - beat)), 0.28)
        beats[RR, after] = sinus[after] * pause * np.exp(rng.normal(0, 0.03))
        beat = max(after, beat)


def _add_pvcs(beats, rng):
    coupling_s = np.median(beats[RR]) * rng.uniform(0.5, 0.8)
    early = np.flatnonzero(rng.random(beats.shape[1] - 1) < rng.uniform(0.03, 0.45))
    if rng.random() < 0.7:
        early = early[np.diff(early, prepend=-2) > 1]
    gained_s = np.maximum(beats[RR, early] - coupling_s * np.exp(rng.normal(0, 0.07, len(early))), 0)
    beats[RR, early + 1] += gained_s * rng.choice([1, 1, 0.5])
    beats[RR, early] -= gained_s
    beats[CODE, early] = Label.V


def _add_sinus_arrhythmia(beats, rng):
    """Slow rhythms swing the most with breathing."""
    count = beats.shape[1]
    beats[RR] *= rng.uniform(0.75, 1.25) / np.median(beats[RR])
    phase = np.cumsum(2 * np.pi / rng.uniform(3.2, 10) * np.exp(rng.normal(0, 0.2, count)))
    depth = rng.uniform(0.03, 0.16) * np.interp(
        np.arange(count), np.linspace(0, count, 20), rng.gamma(8, 1 / 8, 20)
    )
    swing = np.sin(phase) + rng.uniform(0, 0.4) * np.sin(2 * phase + rng.uniform(0, 6))
    beats[RR] *= np.exp(depth * swing + rng.normal(0, rng.uniform(0, 0.025), count))


def _add_erratic_sinus(beats, rng):
    """An old sinus node wavers by a few percent, out of step with breathing."""
    count = beats.shape[1]
    beats[RR] *= rng.uniform(0.8, 1.25) / np.median(beats[RR])
    variation = np.convolve(rng.standard_t(6, count + 1), [1, rng.uniform(-0.3, 0.8)], "valid")
    beats[RR] *= np.exp(rng.uniform(0.015, 0.045) * variation)


def _add_block(beats, rng):
    """Dropped beats, or sinus pauses of any length."""
    dropped = rng.random(beats.shape[1]) < rng.uniform(0.05, 0.35)
    beats[RR, dropped] *= rng.uniform(1.6, 2.6) * np.exp(
        rng.normal(0, rng.choice([0.02, 0.2]), dropped.sum())
    )


def _add_pacing(beats, rng):
    """A demand pacemaker cuts every long interval short."""
    escape_s = np.quantile(beats[RR], rng.uniform(0.2, 0.9))
    paced = beats[RR] > escape_s
    beats[RR, paced], beats[CODE, paced] = escape_s, Label.P


def _misread(beats, rng):
    """What a detector and a labeller get wrong, and time lost to noise."""
    count = beats.shape[1]
    beats[RR] += np.diff(rng.normal(0, rng.choice([0.001, 0.003, 0.006]), count + 1))
    ventricular = beats[CODE] == Label.V
    beats[CODE, ventricular & (rng.random(count) < rng.choice([0, 0, 0, 0.1, 0.3, 1]))] = Label.N
    if rng.random() < 0.15:
        beats[CODE, rng.random(count) < rng.uniform(0, 0.15)] = rng.choice([Label.V, Label.UNKNOWN])
    if rng.random() < 0.03:
        beats[CODE, beats[CODE] != Label.P] = Label.V if rng.random() < 0.5 else Label.N
    if rng.random() < 0.2:
        share = rng.uniform(0, 0.07)
        beats[RR, rng.random(count) < share / 2] *= 2
        split = rng.random(count) < share
        first = np.flatnonzero(split) + np.arange(split.sum())
        beats, cut = np.repeat(beats, split + 1, axis=1), rng.uniform(0.3, 0.7, len(first))
        beats[RR, first] *= cut
        beats[RR, first + 1] *= 1 - cut
        beats[CODE, first] = rng.choice([Label.N, Label.V, Label.UNKNOWN], len(first))
    for _ in range(rng.choice([0, 0, 0, 1, 2, 8])):
        first = rng.integers(count)
        beats[[RR, TRUTH], first : first + int(np.exp(rng.uniform(0, 4.5)))] = np.nan
    return beats
