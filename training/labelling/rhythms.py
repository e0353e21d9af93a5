"""Invented rhythms for the labeller's training: those that the labelled records hold too few of.

A rhythm is a list of `Beat`s. The morphologies that play it come from real patients (`synthesis`).
"""

from dataclasses import dataclass, replace

import numpy as np

from holterui.model.ecg.labels import Label

_FUSING_S = 0.05
FOCI = 4  # ventricular morphologies; the first two are common


@dataclass(frozen=True)
class Beat:
    rr_s: float
    label: Label
    p_wave: str | None  # "sinus", "ectopic", "fibrillation" or None
    qrs: str = "own"  # or "blocked" (bundle branch block), "aberrant", "ventricular", "fusion"
    focus: int = 0  # which ectopic P wave or ventricular morphology
    lost_p: bool = False  # a P wave that was not conducted lies in the interval
    share: float = 0.0  # how aberrant it is, how much of a fusion is ventricular, or of a V beat conducted
    p_late_s: float = 0.0  # how much later than usual, against the QRS complex, the sinus P wave comes


class InventedHeart:
    """One invented patient: a sinus rate that wanders, and habits that last."""

    def __init__(self, rng: np.random.Generator) -> None:
        self.rng = rng
        self.rest_s = float(np.exp(rng.uniform(np.log(0.55), np.log(1.25))))
        self.swing = rng.choice([0.005, 0.015, 0.03, 0.06, 0.11]) * self.rest_s
        self.breath_beats = rng.uniform(3.5, 9)
        self.coupling_s = self.rest_s**0.7 * rng.uniform(0.45, 0.78, (2, 2))  # atrial, ventricular × focus
        if rng.random() < 0.3:  # a focus that barely outruns the sinus node
            self.coupling_s[0, rng.integers(2)] = self.rest_s * rng.uniform(0.78, 0.9)
        # Kept rare: early wide beats are nearly always ventricular, and some look just like aberrant ones.
        aberrant = rng.random() < 0.1 and self.coupling_s[0, 0] < 0.6
        self.refractory_s = aberrant * self.coupling_s[0, 0] * rng.uniform(0.88, 1.03)
        self.drift = self.phase = self.surge = self.surge_goal = 0.0
        self.beats: list[Beat] = []

    def sinus_s(self) -> float:
        rng = self.rng
        self.drift = 0.985 * self.drift + rng.normal(0, 0.012)
        self.phase += 2 * np.pi / self.breath_beats * rng.uniform(0.6, 1.4)
        if rng.random() < (0.02 if self.surge_goal else 0.003):  # effort or arousal: quick, but not abrupt
            self.surge_goal = 0.0 if self.surge_goal else rng.uniform(0.1, 0.5)
        self.surge += 0.12 * (self.surge_goal - self.surge)
        swing = self.swing * (np.sin(self.phase) + rng.normal(0, 0.3)) * (1 - self.surge)
        return max(self.rest_s * np.exp(self.drift + swing - self.surge), 0.38)

    def sinus(self, count: int, qrs: str = "own") -> None:
        self.beats += [Beat(self.sinus_s(), Label.N, "sinus", qrs) for _ in range(count)]

    def _about(self, value: float, spread: float) -> float:
        return value * float(np.exp(self.rng.normal(0, spread)))

    def _bursts(self, count: int):
        """Yields the length of each burst of ectopic beats, with sinus beats between them."""
        rng, end = self.rng, len(self.beats) + count
        every, goes_on = rng.choice([0, 1, -1, -1, -1]), rng.choice([0, 0, 0.3, 0.6, 0.85])
        share = rng.uniform(0.05, 0.6)
        while len(self.beats) < end:
            self.sinus(every if every >= 0 and rng.random() < 0.9 else rng.geometric(share) - 1)
            yield rng.geometric(1 - goes_on)

    def _conducted(self, rr_s: float, label: Label, p_wave: str, focus: int, refractory_s: float) -> None:
        """The sooner it comes, and the longer the interval before the last beat, the more aberrant it is."""
        limit_s = self._about(refractory_s, 0.04) * (self.beats[-1].rr_s / self.rest_s) ** 0.3
        share = min(0.25 + 6 * (1 - rr_s / limit_s), 1) if rr_s < limit_s else 0
        self.beats.append(Beat(rr_s, label, p_wave, "aberrant" if share else "own", focus, share=share))

    def _pac_burst(self, length: int, focus: int, refractory_s: float = 0) -> None:
        rng, sinus_s = self.rng, self.sinus_s()
        rr_s = min(self._about(self.coupling_s[0, focus], 0.08), 0.9 * sinus_s)
        if length > 5:
            rr_s = min(rr_s, self._about(0.45, 0.2))
        spread = rng.choice([0.01, 0.03, 0.07])
        for _ in range(length):
            self._conducted(max(self._about(rr_s, spread), 0.3), Label.S, "ectopic", focus, refractory_s)
        self.beats.append(Beat(sinus_s * rng.uniform(1.0, 1.3), Label.N, "sinus"))

    def atrial_ectopy(self, count: int) -> None:
        for length in self._bursts(count):
            self._pac_burst(length, int(self.rng.random() < 0.2), self.refractory_s)

    def atrial_tachycardia(self, count: int) -> None:
        self._pac_burst(count, int(self.rng.integers(2)), 0.9 * self.refractory_s)

    def sustained_svt(self, count: int) -> None:
        """Minutes of it, at a rate that drifts, with a V beat here and there."""
        rng, rr_s = self.rng, min(self.rng.uniform(0.3, 0.52), 0.7 * self.sinus_s())
        drift = np.cumsum(rng.normal(rng.uniform(-2e-4, 5e-4), 0.003, 150 + 2 * count))
        ectopic, jitter = rng.choice([0, 0, 0.01, 0.04]), rng.choice([0.005, 0.015, 0.03])
        for cycle_s in np.maximum(rr_s * np.exp(drift), 0.28):
            if rng.random() < ectopic:
                self.beats.append(Beat(0.9 * cycle_s, Label.V, None, "ventricular"))
                cycle_s *= 1.1
            self.beats.append(Beat(self._about(cycle_s, jitter), Label.S, "ectopic"))
        self.beats.append(Beat(self.sinus_s() * rng.uniform(1.0, 1.6), Label.N, "sinus"))

    def sick_sinus(self, count: int) -> None:
        """A slow sinus node, so that most beats come in atrial runs at an ordinary rate."""
        rng, end = self.rng, len(self.beats) + count
        run_s = rng.uniform(0.5, 0.85)
        slow_s, goes_on = run_s * rng.uniform(1.6, 2.8), rng.uniform(0.5, 0.88)
        while len(self.beats) < end:
            for _ in range(rng.geometric(0.7)):
                self.beats.append(Beat(self._about(slow_s, 0.12), Label.N, "sinus"))
            for _ in range(rng.geometric(1 - goes_on)):
                self.beats.append(Beat(self._about(run_s, 0.04), Label.S, "ectopic"))

    def junctional(self, count: int) -> None:
        """Escape beats, or a junctional rhythm that outruns the sinus node."""
        rng, end = self.rng, len(self.beats) + count
        rr_s = self.sinus_s() * rng.choice([rng.uniform(1.15, 1.6), rng.uniform(0.65, 0.95)])
        while len(self.beats) < end:
            self.beats += [Beat(self._about(rr_s, 0.012), Label.S, None) for _ in range(rng.geometric(0.1))]
            self.sinus(rng.geometric(0.08))

    def heart_block(self, count: int) -> None:
        """Dropped beats: the beats between the long intervals only seem early."""
        share = self.rng.choice([0.1, 0.3, 0.6, 0.95])
        for lost in self.rng.random(count) < share:
            self.beats.append(Beat(self.sinus_s() * (1 + lost), Label.N, "sinus", lost_p=bool(lost)))

    def bundle_branch_block(self, count: int) -> None:
        end = len(self.beats) + count
        while len(self.beats) < end:
            self.sinus(self.rng.geometric(0.03), "blocked")
            self.sinus(self.rng.geometric(0.1))

    def fibrillation(self, count: int) -> None:
        """With ventricular beats, and aberrant ones where a short interval follows a long one."""
        rng = self.rng
        mean_s, ectopic = rng.uniform(0.45, 0.95), rng.choice([0, 0.05, 0.2])
        # Where the patient conducts aberrantly at all, about the shortest twentieth of the intervals do.
        short_s = (0.28 + 0.4 * (mean_s - 0.28)) * (self.rest_s / mean_s) ** 0.3
        refractory_s = short_s if self.refractory_s else 0
        for _ in range(count):
            rr_s, last = 0.28 + (mean_s - 0.28) * rng.gamma(6, 1 / 6), self.beats[-1]
            if rng.random() < ectopic:
                rr_s = self._about(self.coupling_s[1, 0] * (mean_s / self.rest_s) ** 0.7, 0.06)
                self.beats.append(Beat(max(rr_s, 0.3), Label.V, "fibrillation", "ventricular"))
                if rng.random() < 0.03:
                    rr_s, focus = rng.uniform(0.26, 0.45), int(rng.integers(FOCI))
                    self.beats += [
                        Beat(self._about(rr_s, 0.06), Label.V, "fibrillation", "ventricular", focus)
                        for _ in range(rng.geometric(0.2))
                    ]
            else:
                rr_s += 0.15 * (last.label == Label.V)
                self._conducted(rr_s, Label.N, "fibrillation", 0, refractory_s)

    def _pvc_burst(self, length: int, focus: int) -> None:
        rng, sinus_s = self.rng, self.sinus_s()
        first_s = min(self._about(self.coupling_s[1, focus], 0.05), 0.9 * sinus_s)
        rr_s = rng.uniform(0.24 if length > 2 else 0.3, 0.6)
        is_multiform = length > 1 and rng.random() < (0.6 if length < 6 else 0.25)
        if length > 2 and rng.random() < 0.2:
            first_s = sinus_s * rng.uniform(0.8, 1)
        for at in range(length):
            morphology = int(rng.integers(FOCI)) if is_multiform else focus
            # Within a run, a beat may be partly conducted.
            own_share = rng.uniform(0.2, 0.55) * (is_multiform and rng.random() < 0.3)
            beat = Beat(first_s, Label.V, "sinus", "ventricular", morphology, share=own_share)
            if at:
                beat = replace(beat, rr_s=self._about(rr_s, 0.13 if is_multiform else 0.04), p_wave=None)
            self.beats.append(replace(beat, p_late_s=sinus_s - first_s))
        interpolated = length == 1 and sinus_s - first_s > 0.4 and rng.random() < 0.5
        pause_s = (
            (1.06 if interpolated else 2) * sinus_s - first_s
            if length == 1
            else sinus_s * rng.uniform(0.9, 1.6)
        )
        self.beats.append(Beat(pause_s, Label.N, "sinus"))

    def ventricular_ectopy(self, count: int) -> None:
        for length in self._bursts(count):
            self._pvc_burst(length, int(self.rng.random() < 0.25))

    def ventricular_tachycardia(self, count: int) -> None:
        self._pvc_burst(count, int(self.rng.integers(2)))

    def idioventricular(self, count: int) -> None:
        rr_s = self.sinus_s() * self.rng.uniform(0.8, 1.6)
        self.beats += [Beat(self._about(rr_s, 0.02), Label.V, None, "ventricular") for _ in range(count // 3)]

    def _meeting(self, sinus_s: float, early_s: float, rr_s: float | None = None) -> None:
        """A ventricular beat `early_s` before the conducted one is due. They fuse if that is little."""
        rr_s, share = rr_s or sinus_s - early_s, 0.2 + 0.6 * early_s / _FUSING_S
        kind = (Label.F, "sinus", "fusion") if early_s < _FUSING_S else (Label.V, "sinus", "ventricular")
        self.beats.append(Beat(rr_s, *kind, share=share, p_late_s=early_s))

    def late_ventricular(self, count: int) -> None:
        """A focus that fires at any time from early to when the sinus beat is due, some times twice."""
        rng = self.rng
        earliest_s, twice = rng.choice([0.12, 0.18, 0.25]) * self.rest_s**0.5, rng.choice([0, 0, 0.2, 0.7])
        for _ in self._bursts(count):
            self.sinus(self.beats[-1].label != Label.N)
            sinus_s = self.sinus_s()
            early_s = rng.uniform(0, _FUSING_S if rng.random() < 0.3 else earliest_s)
            self._meeting(sinus_s, early_s)
            if rng.random() < twice:
                second_s = max(sinus_s * rng.uniform(0.6, 0.85), 0.32)
                self.beats.append(Beat(second_s, Label.V, None, "ventricular"))
                early_s += sinus_s - second_s
            self.beats.append(Beat(sinus_s + early_s, Label.N, "sinus"))

    def isorhythmic(self, count: int) -> None:
        """A ventricular rhythm at about the sinus rate, which comes and goes through fusion beats."""
        rng, end = self.rng, len(self.beats) + count
        while len(self.beats) < end:
            sinus_s, length = self.sinus_s(), int(rng.integers(5, 25))
            early_s = rng.uniform(0.08, 0.25) * np.sin(np.linspace(0.1, np.pi - 0.1, length)) ** 1.5
            for lead_s, step_s in zip(early_s, np.diff(early_s, prepend=0), strict=True):
                self._meeting(sinus_s, lead_s, max(sinus_s - step_s, 0.32))
            self.sinus(rng.geometric(0.03))


_PATTERNS = {
    InventedHeart.atrial_ectopy: 4,
    InventedHeart.atrial_tachycardia: 2,
    InventedHeart.sustained_svt: 0.8,
    InventedHeart.sick_sinus: 1.2,
    InventedHeart.junctional: 1,
    InventedHeart.heart_block: 1,
    InventedHeart.bundle_branch_block: 1.5,
    InventedHeart.fibrillation: 2.5,
    InventedHeart.ventricular_ectopy: 4,
    InventedHeart.ventricular_tachycardia: 1.5,
    InventedHeart.idioventricular: 0.7,
    InventedHeart.late_ventricular: 2.5,
    InventedHeart.isorhythmic: 0.8,
}
_LASTING = (
    InventedHeart.sick_sinus,
    InventedHeart.fibrillation,
    InventedHeart.atrial_ectopy,
    InventedHeart.ventricular_ectopy,
    InventedHeart.late_ventricular,
)


# In these the timing misleads: most beats are S, or many only seem early. The records hold next to none.
_MISLEADING = {
    InventedHeart.sick_sinus: 3,
    InventedHeart.heart_block: 1.5,
    InventedHeart.atrial_tachycardia: 0.7,
    InventedHeart.sustained_svt: 0.7,
    InventedHeart.junctional: 0.5,
}


def invent_misleading_rhythm(count: int, rng: np.random.Generator) -> list[Beat]:
    """About `count` beats of a patient with one such habit."""
    heart = InventedHeart(rng)
    odds = np.array(list(_MISLEADING.values()))
    pattern = rng.choice(list(_MISLEADING), p=odds / odds.sum())
    most_sinus = rng.choice([1, 1, 100]) if pattern is InventedHeart.sick_sinus else 150
    heart.sinus(3)
    while len(heart.beats) < count:
        pattern(heart, int(rng.integers(20, 150)))
        heart.sinus(int(rng.integers(most_sinus)))
    return heart.beats


def invent_rhythm(count: int, rng: np.random.Generator) -> list[Beat]:
    """About `count` beats of a patient with a few habits. Some have hardly any plain sinus rhythm."""
    heart = InventedHeart(rng)
    odds = np.array(list(_PATTERNS.values()))
    habits = rng.choice(list(_PATTERNS), 3, replace=False, p=odds / odds.sum())
    lasting = habits[0] in _LASTING and rng.random() < 0.6
    heart.sinus(3)
    while len(heart.beats) < count:
        if lasting:
            habits[0](heart, 250)
        else:
            heart.sinus(int(rng.integers(20, 160)))
        rng.choice(habits)(heart, int(np.exp(rng.uniform(np.log(8), np.log(40 if lasting else 250)))))
    return heart.beats
