"""When the atria and the ventricles beat, in every rhythm that the atrial network reads."""

from dataclasses import dataclass, field
from enum import Enum, auto

import numpy as np
from numpy.random import Generator

from holterui.model.ecg.waves import Reading
from training.augment import log_uniform

R = Reading
# Flutter waves to a beat, from which each interval is drawn.
_FLUTTER_RATIOS = [[2], [2], [3], [4], [2, 3], [2, 4], [2, 3, 4], [2, 3, 4, 5], [3, 4, 5], [4, 5, 6]]
_FLUTTER_RATIOS += [[2, 2, 2, 3], [3, 4, 4, 4]]


class Focus(Enum):
    SINUS = auto()
    ECTOPIC = auto()
    SECOND_ECTOPIC = auto()
    RETROGRADE = auto()


class BeatSource(Enum):
    CONDUCTED = auto()
    JUNCTION = auto()
    ABERRANT = auto()
    VENTRICLE = auto()
    SECOND_VENTRICLE = auto()


@dataclass(frozen=True)
class TimedBeat:
    time_s: float
    origin: BeatSource
    readings: tuple[Reading, ...]  # any of these is right


@dataclass
class Score:
    """A heart that goes through rhythms. Each method carries on from the last beat, until `end_s`."""

    rng: Generator
    pr_excess_s: float  # how much longer a PR interval is than from the P wave's peak to the beat
    beats: list[TimedBeat] = field(default_factory=list)
    p_waves: list[tuple[float, Focus]] = field(default_factory=list)
    fibrillating: list[tuple[float, float]] = field(default_factory=list)
    fluttering: list[tuple[float, float, float]] = field(default_factory=list)  # with the length of a wave

    def __post_init__(self) -> None:
        rng = self.rng
        self.pp_s = float(np.clip(np.exp(rng.normal(np.log(0.85), 0.28)), 0.38, 1.9))
        self.pr_s = (
            rng.uniform(0.125, 0.21)
            if self.chance(0.78)
            else rng.uniform(0.2, 0.2 + 0.25 * min(self.pp_s, 1))
        )
        self.swing = log_uniform(rng, 0.004, 0.22 * min(self.pp_s, 1) ** 2)
        self.breath_s, self.drift = rng.uniform(2.8, 9), rng.normal(0, 0.006)
        self.beat(-4 - rng.random(), BeatSource.CONDUCTED, R.SINUS)
        self.p_waves.append((self.last_s - 0.12, Focus.SINUS))
        self.due_s = self.last_s - 0.12 + self.pp_s  # the next sinus P wave

    def chance(self, share: float) -> bool:
        return self.rng.random() < share

    @property
    def last_s(self) -> float:
        return self.beats[-1].time_s

    def beat(self, time_s: float, origin: BeatSource, *readings: Reading) -> None:
        self.beats.append(TimedBeat(time_s, origin, readings))

    def cycle_s(self) -> float:
        swing = self.swing * np.sin(2 * np.pi * self.due_s / self.breath_s) + self.drift * (self.due_s - 8)
        return self.pp_s * np.exp(swing + self.rng.normal(0, 0.005 + self.swing / 4))

    def sinus_p(self) -> float:
        time_s = self.due_s
        self.p_waves.append((time_s, Focus.SINUS))
        self.due_s += self.cycle_s()
        return time_s

    def conduct(self, p_s: float, pr_s: float, *readings: Reading) -> bool:
        """Unless the ventricles are still refractory."""
        time_s = p_s + pr_s - self.pr_excess_s + self.rng.normal(0, 0.003)
        if conducts := time_s > self.last_s + 0.22 + 0.12 * min(self.pp_s, 1.2):
            self.beat(time_s, BeatSource.CONDUCTED, *readings)
        return conducts

    def sinus_p_until(self, time_s: float) -> None:
        while self.due_s < time_s:
            self.sinus_p()

    def restart_sinus(self) -> None:
        self.due_s = self.last_s - 0.1 + self.cycle_s() * (1 + abs(self.rng.normal(0, 0.3)))

    def sinus(self, end_s: float) -> None:
        rng = self.rng
        disturbances = (self._pac, self._blocked_pac, self._pvc, self._sinus_pause)
        disturbance = disturbances[rng.choice(4, p=(0.33, 0.14, 0.35, 0.18))]
        every, share = rng.choice([0, 0, 0, 0, 1, 1, 2, 3]), rng.choice([0, 0, 0.06, 0.12, 0.3])
        if self.last_s > -3 and self.chance(0.7):
            every, share = 0, 0.03
        coupling, count = rng.uniform(0.5, 0.82), 0
        while self.due_s < end_s:
            if self.conduct(self.sinus_p(), self.pr_s, R.SINUS):
                count += 1
                if (count % every == 0 and disturbance != self._sinus_pause) if every else self.chance(share):
                    disturbance(coupling + rng.normal(0, 0.015 if every else 0.06))

    def _early_p(self, coupling: float) -> float:
        time_s = self.p_waves[-1][0] + max(coupling * min(self.pp_s, 1.1), 0.27)
        self.p_waves.append((time_s, Focus.ECTOPIC if self.chance(0.75) else Focus.SECOND_ECTOPIC))
        self.due_s = time_s + self.cycle_s() * self.rng.uniform(1, 1.3)
        return time_s

    def _pac(self, coupling: float) -> None:
        for _ in range(1 + self.chance(0.15)):
            pr_s = self.pr_s * self.rng.uniform(0.85, 1.25)
            if self.conduct(self._early_p(coupling), pr_s, R.SINUS) and self.chance(0.1):
                self.beat(self.beats.pop().time_s, BeatSource.ABERRANT, R.SINUS)

    def _blocked_pac(self, coupling: float) -> None:
        self._early_p(coupling * 0.72)

    def _pvc(self, coupling: float, *readings: Reading) -> None:
        origin = BeatSource.VENTRICLE if self.chance(0.85) else BeatSource.SECOND_VENTRICLE
        for _ in range(1 + self.chance(0.12)):
            time_s = self.last_s + max(coupling * min(self.pp_s, 1.05), 0.3)
            self.sinus_p_until(time_s + 0.1)
            self.beat(time_s, origin, *(readings or (R.SINUS,)))
        if self.due_s > self.last_s + 0.25 and self.chance(0.25):
            self.p_waves.append((self.last_s + 0.2, Focus.RETROGRADE))
            self.due_s = self.last_s + 0.2 + self.cycle_s()
        self.sinus_p_until(self.last_s + (0.25 if self.pp_s > 0.9 and self.chance(0.5) else 0.42))

    def _sinus_pause(self, _: float) -> None:
        self.due_s += self.pp_s * self.rng.choice(
            [1, 1, 2, self.rng.uniform(0.3, 1), self.rng.uniform(0.3, 4)]
        )
        if self.due_s > self.last_s + 1.9 and self.chance(0.3):
            escape_s = self.rng.uniform(self.last_s + 1.2, self.due_s - 0.5)
            self.beat(escape_s, BeatSource.JUNCTION, R.SINUS, R.JUNCTIONAL)

    def _ectopic_atrial(self, end_s: float, cycle_s: float, reading: Reading) -> None:
        rng = self.rng
        pr_s, scatter = min(rng.uniform(0.12, 0.22), cycle_s * 0.55), log_uniform(rng, 0.005, 0.13)
        time_s, warming = (
            self.last_s - 0.12 + min(cycle_s, self.pp_s) * rng.uniform(0.8, 1.1),
            rng.normal(0, 0.1),
        )
        if cycle_s > self.pp_s:
            time_s += cycle_s - self.pp_s
        origin = BeatSource.ABERRANT if reading == R.SVT and self.chance(0.1) else BeatSource.CONDUCTED
        for count in range(400):
            self.p_waves.append((time_s, Focus.ECTOPIC))
            self.beat(max(time_s + pr_s - self.pr_excess_s, self.last_s + 0.23), origin, reading)
            time_s += cycle_s * np.exp(rng.normal(0, scatter) + warming * 0.7**count)
            if time_s > end_s and count >= 2:
                break
        self.restart_sinus()

    def atrial(self, end_s: float) -> None:
        self._ectopic_atrial(
            end_s, float(np.clip(self.pp_s * self.rng.uniform(0.55, 1.1), 0.61, 1.3)), R.ATRIAL
        )

    def svt(self, end_s: float) -> None:
        cycle_s = self.rng.uniform(0.27, max(min(0.59, 0.78 * self.pp_s), 0.29))
        if cycle_s > 0.46 or self.chance(0.55):
            return self._ectopic_atrial(end_s, cycle_s, R.SVT)
        echo_s = self.rng.choice([np.nan, self.rng.uniform(0.04, 0.14)])
        return self._paced_by(end_s, cycle_s, BeatSource.CONDUCTED, R.SVT, echo_s)

    def _paced_by(
        self,
        end_s: float,
        cycle_s: float,
        origin: BeatSource,
        reading: Reading,
        echo_s: float | None,
    ) -> None:
        """A focus below the atria, which follow after `echo_s`, are unseen (NaN) or keep on (None)."""
        scatter, drift = log_uniform(self.rng, 0.003, 0.07), self.rng.normal(0, 0.004)
        for count in range(400):
            time_s = self.last_s + cycle_s * np.exp(self.rng.normal(0, scatter) + drift * min(count, 25))
            if time_s > end_s and count >= 3:
                break
            if echo_s is None:
                self.sinus_p_until(time_s + 0.25 * min(cycle_s, 1))
            elif np.isfinite(echo_s):
                self.p_waves.append((time_s + echo_s, Focus.RETROGRADE))
            morphology = (
                BeatSource.SECOND_VENTRICLE if reading == R.VT and self.chance(scatter * 4) else origin
            )
            self.beat(time_s, morphology, reading)
        if echo_s is None:
            self.sinus_p_until(self.last_s + 0.35)
        else:
            self.restart_sinus()

    def junctional(self, end_s: float) -> None:
        rng, kind = self.rng, self.rng.random()
        cycle_s = float(np.clip(self.pp_s * rng.uniform(0.7, 1.6), 0.6, 1.9))
        if kind < 0.3 and self.pp_s > 0.6:
            return self._isorhythmic(end_s, BeatSource.JUNCTION, R.JUNCTIONAL)
        if kind > 0.9:
            return self._escape_and_capture(end_s)
        before_s = self.pr_excess_s - rng.uniform(0.06, 0.11)
        echo_s = np.nan if kind < 0.65 else before_s if kind < 0.8 else rng.uniform(0.05, 0.22)
        return self._paced_by(end_s, cycle_s, BeatSource.JUNCTION, R.JUNCTIONAL, echo_s)

    def _escape_and_capture(self, end_s: float) -> None:
        """The sinus node is slower than the junction, and now and then gets a beat through."""
        cycle_s, pp_s = self.rng.uniform(1.0, 1.8), self.pp_s
        self.pp_s, self.due_s = (
            cycle_s * self.rng.uniform(1.1, 2),
            self.last_s + cycle_s * self.rng.uniform(1, 2),
        )
        while self.last_s < end_s:
            escape_s = self.last_s + cycle_s * self.rng.normal(1, 0.015)
            if self.due_s > escape_s - 0.12:
                self.beat(escape_s, BeatSource.JUNCTION, R.JUNCTIONAL)
            else:
                self.conduct(self.sinus_p(), self.pr_s + 0.03, R.JUNCTIONAL, R.SINUS)
        self.pp_s = pp_s

    def recover(self) -> None:
        """After a tachycardia a sick sinus node wakes late, and the junction may step in."""
        if self.chance(0.5):
            self.due_s += self.rng.uniform(0.3, 4)
            return
        self.beat(self.last_s + self.rng.uniform(1.3, 4), BeatSource.JUNCTION, R.SINUS, R.JUNCTIONAL)
        self.restart_sinus()
        if self.chance(0.6):
            self._paced_by(
                self.last_s + 6,
                self.rng.uniform(1.1, 2),
                BeatSource.JUNCTION,
                R.JUNCTIONAL,
                np.nan,
            )

    def _isorhythmic(self, end_s: float, origin: BeatSource, reading: Reading) -> None:
        """The sinus P waves drift into the QRS complexes, and out again."""
        start_s, depth_s = self.last_s, self.rng.uniform(0.03, 0.3)
        end_s, cycle_s = max(end_s, start_s + 3.6 * self.pp_s), self.pp_s * self.rng.uniform(0.97, 1.1)
        while (time_s := self.last_s + cycle_s * self.rng.normal(1, 0.006)) < end_s:
            depth = np.sin(np.pi * (time_s - start_s) / (end_s - start_s))
            self.p_waves.append((time_s + self.pr_excess_s - 0.1 + depth_s * depth, Focus.SINUS))
            self.beat(time_s, origin, reading)
        self.due_s = self.last_s + 0.97 * cycle_s + self.pr_excess_s - self.pr_s

    def idioventricular(self, end_s: float) -> None:
        if self.pp_s > 0.62 and self.chance(0.3):
            return self._isorhythmic(end_s, BeatSource.VENTRICLE, R.IDIOVENTRICULAR)
        echo_s = (None, np.nan, self.rng.uniform(0.12, 0.25))[self.rng.integers(3)]
        cycle_s = max(self.pp_s * self.rng.uniform(0.6, 1.05 if echo_s is None else 1.7), 0.61)
        return self._paced_by(end_s, cycle_s, BeatSource.VENTRICLE, R.IDIOVENTRICULAR, echo_s)

    def vt(self, end_s: float) -> None:
        echo_s = None if self.chance(0.7) else self.rng.uniform(0.12, 0.2)
        self._paced_by(end_s, self.rng.uniform(0.25, 0.59), BeatSource.VENTRICLE, R.VT, echo_s)

    def wenckebach(self, end_s: float) -> None:
        rng = self.rng
        first_s, growth_s = min(self.pr_s, 0.3), log_uniform(rng, 0.04, 0.3) * min(self.pp_s, 1)
        escape_s = self.pp_s * rng.uniform(1.4, 1.75) if self.chance(0.15) else np.inf
        usual, vagal = rng.choice([2, 2, 3, 3, 4, 5, 7]), rng.uniform(0, 0.3) * self.chance(0.4)
        first = True
        while self.due_s < end_s:
            count = max(usual + rng.choice([-1, 0, 0, 0, 1, 2]), 2 if first else 1)
            for beat in range(count):
                grown = (1 - 0.6**beat) / (1 - 0.6 ** max(count - 1, 1)) * rng.uniform(0.85, 1.15)
                far = 1 < beat < count - 3 or (first and beat < count - 1)
                also = (R.SINUS,) if far else (R.AV_BLOCK_2,) if count == 1 else ()
                self.conduct(self.sinus_p(), first_s + growth_s * grown, R.WENCKEBACH, *also)
            self.due_s += vagal * self.pp_s * rng.random()
            self.sinus_p()
            self.due_s += vagal * self.pp_s * rng.random()
            if max(escape_s, 1.2) < self.due_s - self.last_s + 0.05:
                self.beat(self.last_s + max(escape_s, 1.2), BeatSource.JUNCTION, R.WENCKEBACH)
            first = False
        self.conduct(self.sinus_p(), first_s, R.WENCKEBACH)

    def av_block_2(self, end_s: float) -> None:
        rng, kind = (
            self.rng,
            self.rng.choice(["2:1", "mobitz", "high", "standstill"], p=(0.45, 0.3, 0.15, 0.1)),
        )
        # An atrial cycle that holds a QRS complex is the shorter one.
        phasic_s = rng.uniform(0, 0.08) * self.pp_s * self.chance(0.6)
        while self.due_s < end_s:
            dropped = {"high": rng.integers(1, 4), "standstill": rng.integers(2, 9)}.get(kind, 1)
            self.due_s -= phasic_s
            for _ in range(dropped):
                self.sinus_p()
            self.due_s += phasic_s
            self.conduct(self.sinus_p(), self.pr_s - rng.uniform(0, 0.012), R.AV_BLOCK_2)
            if self.chance(0.04):
                self._pvc(rng.uniform(0.5, 0.8), R.AV_BLOCK_2, R.SINUS)
            for _ in range(
                rng.integers(1, 7) if kind in ("mobitz", "standstill") or self.chance(0.06) else 0
            ):
                self.conduct(self.sinus_p(), self.pr_s, R.AV_BLOCK_2, R.SINUS)

    def av_block_3(self, end_s: float) -> None:
        rng = self.rng
        origin = BeatSource.VENTRICLE if self.chance(0.4) else BeatSource.JUNCTION
        cycle_s = max(rng.uniform(1.0, 2.4), self.pp_s * rng.uniform(1.2, 1.5))
        scatter = log_uniform(rng, 0.003, 0.03)
        end_s = max(end_s, self.last_s + 3 * cycle_s)
        while self.last_s < end_s:
            self.beat(self.last_s + cycle_s * rng.normal(1, scatter), origin, R.AV_BLOCK_3)
            if self.chance(0.04):
                self.beat(self.last_s + rng.uniform(0.45, 0.8), BeatSource.SECOND_VENTRICLE, R.AV_BLOCK_3)
        self.sinus_p_until(self.last_s + 0.4)

    def af(self, end_s: float) -> None:
        rng, start_s = self.rng, self.last_s + 0.2
        mean_s, scatter = log_uniform(rng, 0.33, 1.5), rng.uniform(0.12, 0.42)
        shortest_s, wide = 0.2 + 0.25 * (mean_s - 0.2), rng.choice([0, 0, 0.05, 0.2])
        while self.last_s < max(end_s, start_s + 3):
            rr_s = shortest_s + (mean_s - shortest_s) * np.exp(rng.normal(0, scatter))
            origin = (
                rng.choice([BeatSource.ABERRANT, BeatSource.VENTRICLE])
                if self.chance(wide)
                else BeatSource.CONDUCTED
            )
            if origin != BeatSource.CONDUCTED:
                rr_s = min(rr_s, rng.uniform(0.4, 0.55))
            self.beat(self.last_s + rr_s, origin, R.AF)
        self.fibrillating.append((start_s, self.last_s))
        self.restart_sinus()

    def flutter(self, end_s: float) -> None:
        rng, start_s = self.rng, self.last_s + 0.2
        wave_s, delay_s = 60 / np.clip(rng.normal(280, 35), 205, 360), rng.uniform(0.15, 0.4)
        ratio, waves = _FLUTTER_RATIOS[rng.integers(len(_FLUTTER_RATIOS))], 0
        scatter_s = log_uniform(rng, 0.008, 0.05)
        while self.last_s < max(end_s, start_s + 4):
            step = rng.choice(ratio)
            waves += step
            # A long interval lets the node recover, and the next wave passes sooner.
            recovery_s = (len(ratio) > 1) * (rng.normal(0, scatter_s) - 0.02 * (step - 2))
            time_s = start_s + waves * wave_s + delay_s + recovery_s + rng.normal(0, 0.003)
            self.beat(max(time_s, self.last_s + 0.28), BeatSource.CONDUCTED, R.FLUTTER)
        self.fluttering.append((start_s, self.last_s, wave_s))
        self.restart_sinus()


# The share of strips that hold each rhythm, and how often it fills one; otherwise it starts or ends there.
_SHARES = {
    Score.sinus: (0.26, 1.0),
    Score.atrial: (0.08, 0.1),
    Score.svt: (0.09, 0.3),
    Score.junctional: (0.08, 0.35),
    Score.idioventricular: (0.045, 0.25),
    Score.vt: (0.035, 0.2),
    Score.wenckebach: (0.09, 0.45),
    Score.av_block_2: (0.075, 0.55),
    Score.av_block_3: (0.065, 0.8),
    Score.af: (0.11, 0.35),
    Score.flutter: (0.07, 0.75),
}
_BLOCKS = (Score.wenckebach, Score.av_block_2, Score.av_block_3)
_TACHYCARDIAS = (Score.svt, Score.af, Score.flutter)


def random_score(rng: Generator, length_s: float, pr_excess_s: float) -> Score:
    score, end_s = Score(rng, pr_excess_s), length_s + 1
    rhythm = list(_SHARES)[rng.choice(len(_SHARES), p=[share for share, _ in _SHARES.values()])]
    if rhythm in _BLOCKS:
        score.pp_s = log_uniform(rng, 0.5, 1.3)
        score.swing = min(score.swing, 0.1)
    elif rhythm != Score.sinus:
        score.pp_s = max(score.pp_s, rng.uniform(0.55, 0.8))
    elif score.chance(0.15):
        score.pp_s, score.pr_s, score.swing = rng.uniform(0.36, 0.58), rng.uniform(0.12, 0.19), 0.005
    if score.chance(_SHARES[rhythm][1]):
        rhythm(score, end_s)
        return score
    start_s = rng.uniform(-6, length_s - 2)
    score.sinus(start_s)
    rhythm(score, max(start_s + log_uniform(rng, 1.5, 1.5 * length_s), rng.uniform(1, 4)))
    if rhythm in _TACHYCARDIAS and score.chance(0.3):
        score.recover()
    elif rhythm in _BLOCKS and score.chance(0.15):
        _BLOCKS[rng.integers(3)](score, end_s)
    score.sinus(end_s)
    return score
