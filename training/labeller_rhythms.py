"""Invented rhythms for the labeller's training: those that the labelled records hold too few of.

A rhythm is a list of `Beat`s. The shapes that play it come from real patients (`labeller_synthesis`).
"""

from dataclasses import dataclass

import numpy as np

from holterui.model.labels import Label


@dataclass(frozen=True)
class Beat:
    rr_s: float
    label: Label
    p_wave: str | None  # "sinus", "ectopic", "fibrillation" or None
    qrs: str = "own"  # or "blocked" (bundle branch block), "ventricular", "fusion"
    focus: int = 0  # which ectopic P wave or ventricular shape
    lost_p: bool = False  # a P wave that was not conducted lies in the interval


class Heart:
    """One invented patient: a sinus rate that wanders, and habits that last."""

    def __init__(self, rng: np.random.Generator) -> None:
        self.rng = rng
        self.rest_s = float(np.exp(rng.uniform(np.log(0.55), np.log(1.25))))
        self.swing = rng.choice([0.005, 0.015, 0.03, 0.06, 0.11]) * self.rest_s
        self.breath_beats = rng.uniform(3.5, 9)
        self.coupling_s = self.rest_s**0.7 * rng.uniform(0.45, 0.78, (2, 2))  # atrial, ventricular × focus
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

    def _atrial_burst(self, length: int, focus: int, aberrant: float) -> None:
        rng, sinus_s = self.rng, self.sinus_s()
        rr_s = min(self._about(self.coupling_s[0, focus], 0.07), 0.86 * sinus_s)
        if length > 5:
            rr_s = min(rr_s, self._about(0.45, 0.2))
        spread = rng.choice([0.01, 0.03, 0.07])
        for place in range(length):
            qrs = "blocked" if rng.random() < aberrant * (place == 0) else "own"
            self.beats.append(Beat(max(self._about(rr_s, spread), 0.3), Label.S, "ectopic", qrs, focus))
        self.beats.append(Beat(sinus_s * rng.uniform(1.0, 1.3), Label.N, "sinus"))

    def atrial_ectopy(self, count: int) -> None:
        # Kept rare: early wide beats are nearly always ventricular, and some look just like these.
        aberrant = 0.15 * (self.rng.random() < 0.1)
        for length in self._bursts(count):
            self._atrial_burst(length, int(self.rng.random() < 0.2), aberrant)

    def atrial_tachycardia(self, count: int) -> None:
        self._atrial_burst(count, int(self.rng.integers(2)), 0.1)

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
        mean_s, ectopic, aberrant = (
            rng.uniform(0.45, 0.95),
            rng.choice([0, 0.05, 0.2]),
            rng.choice([0, 0, 0, 0.3]),
        )
        for _ in range(count):
            rr_s, last = 0.28 + (mean_s - 0.28) * rng.gamma(6, 1 / 6), self.beats[-1]
            if rng.random() < ectopic:
                rr_s = self._about(self.coupling_s[1, 0] * (mean_s / self.rest_s) ** 0.7, 0.06)
                self.beats.append(Beat(max(rr_s, 0.3), Label.V, "fibrillation", "ventricular"))
            else:
                ashman = rr_s < min(0.6 * last.rr_s, 0.5) and rng.random() < aberrant
                rr_s += 0.15 * (last.label == Label.V)
                self.beats.append(Beat(rr_s, Label.N, "fibrillation", "blocked" if ashman else "own"))

    def _ventricular_burst(self, length: int, focus: int) -> None:
        rng, sinus_s = self.rng, self.sinus_s()
        first_s = min(self._about(self.coupling_s[1, focus], 0.05), 0.9 * sinus_s)
        rr_s = rng.uniform(0.3, 0.6)
        self.beats.append(Beat(first_s, Label.V, None, "ventricular", focus))
        for _ in range(length - 1):
            focus = int(rng.integers(2)) if length < 4 else focus
            self.beats.append(Beat(self._about(rr_s, 0.04), Label.V, None, "ventricular", focus))
        interpolated = length == 1 and sinus_s - first_s > 0.4 and rng.random() < 0.5
        pause_s = (
            (1.06 if interpolated else 2) * sinus_s - first_s
            if length == 1
            else sinus_s * rng.uniform(0.9, 1.6)
        )
        self.beats.append(Beat(pause_s, Label.N, "sinus"))

    def ventricular_ectopy(self, count: int) -> None:
        for length in self._bursts(count):
            self._ventricular_burst(length, int(self.rng.random() < 0.25))

    def ventricular_tachycardia(self, count: int) -> None:
        self._ventricular_burst(count, int(self.rng.integers(2)))

    def idioventricular(self, count: int) -> None:
        rr_s = self.sinus_s() * self.rng.uniform(0.8, 1.6)
        self.beats += [Beat(self._about(rr_s, 0.02), Label.V, None, "ventricular") for _ in range(count // 3)]

    def late_ventricular(self, count: int) -> None:
        """Ventricular beats that fall after the P wave, and fuse with the conducted beat if late enough."""
        for _ in self._bursts(count):
            sinus_s, early_s = self.sinus_s(), self.rng.uniform(0, 0.12)
            kind = (Label.F, "sinus", "fusion") if early_s < 0.05 else (Label.V, "sinus", "ventricular")
            self.beats += [Beat(sinus_s - early_s, *kind), Beat(sinus_s + early_s, Label.N, "sinus")]


_HABITS = {
    Heart.atrial_ectopy: 4,
    Heart.atrial_tachycardia: 2,
    Heart.sick_sinus: 1.2,
    Heart.junctional: 1,
    Heart.heart_block: 1,
    Heart.bundle_branch_block: 1.5,
    Heart.fibrillation: 2.5,
    Heart.ventricular_ectopy: 4,
    Heart.ventricular_tachycardia: 1.5,
    Heart.idioventricular: 0.7,
    Heart.late_ventricular: 1.2,
}
_LASTING = (Heart.sick_sinus, Heart.fibrillation, Heart.atrial_ectopy, Heart.ventricular_ectopy)


def invent_rhythm(count: int, rng: np.random.Generator) -> list[Beat]:
    """About `count` beats of a patient with a few habits. Some have hardly any plain sinus rhythm."""
    heart = Heart(rng)
    odds = np.array(list(_HABITS.values()))
    habits = rng.choice(list(_HABITS), 3, replace=False, p=odds / odds.sum())
    lasting = habits[0] in _LASTING and rng.random() < 0.6
    heart.sinus(3)
    while len(heart.beats) < count:
        if lasting:
            habits[0](heart, 250)
        else:
            heart.sinus(int(rng.integers(20, 160)))
        rng.choice(habits)(heart, int(np.exp(rng.uniform(np.log(8), np.log(40 if lasting else 250)))))
    return heart.beats
