"""When the simulated heart beats, and from where."""

import math
from array import array
from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from holterui.model.arrays import Floats, Ints
from holterui.model.spans import Spans
from holterui.simulate.body import Body
from holterui.simulate.chance import random_times_s, stream
from holterui.simulate.morphologies import Origin
from holterui.simulate.recipe import Ecg, Recipe, RhythmEpisode, RhythmKind

_VENTRICLES = {"right": Origin.RIGHT_VENTRICLE, "left": Origin.LEFT_VENTRICLE}
# A focus fires after a share of the sinus interval plus a fixed time in seconds.
_COUPLING = {
    Origin.RIGHT_VENTRICLE: (0.3, 0.24),
    Origin.LEFT_VENTRICLE: (0.34, 0.26),
    Origin.ATRIUM: (0.55, 0.08),
}
_ATRIAL_WAVES = (Origin.BLOCKED_P, Origin.CONDUCTED_P, Origin.FLUTTER_WAVE)
_REFRACTORY_S = 0.24
_USUAL_BPM = {"v_run": 160, "s_run": 150, "af": 105, "paced": 70, "av_block_3": 37, "junctional": 48}
_FLUTTER_S = 0.2
# How much longer PR is in the last beat of a Wenckebach cycle than in the first.
_WENCKEBACH_DELAY_S = 0.15
# A rhythm is labelled from this long after the last beat before it.
_ONSET_S = 0.15
# Random ectopic beats keep this far from what the recipe sets, which therefore stays as it is written.
_CLEAR_OF_EPISODE_S = 8


@dataclass(frozen=True, eq=False)
class BeatSeries:
    time_s: Floats  # of each beat's main deflection, or where it would be if it were conducted
    origin: Ints  # an Origin
    changes: tuple[tuple[float, str], ...]  # when each rhythm starts, by its WFDB name

    def spans(self, name: str) -> Spans:
        ends_s = [start_s for start_s, _ in self.changes[1:]] + [math.inf]
        return Spans.of(
            (s, end_s) for (s, kind), end_s in zip(self.changes, ends_s, strict=True) if kind == name
        )


def simulated_rhythm(recipe: Recipe, ecg: Ecg, body: Body) -> BeatSeries:
    heart = _Heart(recipe, ecg, body)
    fixed = [(start_s, episode) for episode in ecg.rhythm for start_s in recipe.times_s(episode)]
    agenda = [(start_s, True, episode) for start_s, episode in fixed if episode.kind != "sinus"]
    near_fixed = Spans.of((start_s - _CLEAR_OF_EPISODE_S, start_s) for start_s, _, _ in agenda)
    agenda += [(start_s, False, episode) for start_s, episode in _random_ectopy(recipe, ecg, near_fixed)]
    free_s = 0.0
    for start_s, is_fixed, episode in sorted(agenda, key=lambda item: item[0]):
        if is_fixed or start_s > free_s:
            heart.sinus_until(start_s)
            heart.play(episode)
            free_s = heart.next_sinus_s + (_CLEAR_OF_EPISODE_S if is_fixed else 1)
    heart.sinus_until(recipe.duration_s)
    time_s, origin = np.array(heart.times_s), np.array(heart.origins, np.uint8)
    order = np.flatnonzero(time_s < recipe.duration_s - 0.1)
    order = order[np.argsort(time_s[order], kind="stable")]
    changes = [(min(start_s, recipe.duration_s), name) for start_s, name in heart.changes]
    return BeatSeries(time_s[order], origin[order], (*changes, (recipe.duration_s, "N")))


def _random_ectopy(recipe: Recipe, ecg: Ecg, barred: Spans) -> list[tuple[float, RhythmEpisode]]:
    rng = stream(recipe.seed, "ectopy")
    single = RhythmEpisode(at="00:00", kind="v_run")
    couplet, left = replace(single, beats=2, rate_bpm=135), ecg.v_left_share
    per_hour = (
        (single, ecg.v_per_hour * (1 - left)),
        (replace(single, origin="left"), ecg.v_per_hour * left),
        (couplet, ecg.v_couplets_per_hour * (1 - left)),
        (replace(couplet, origin="left"), ecg.v_couplets_per_hour * left),
        (replace(single, kind="s_run"), ecg.s_per_hour),
    )
    ectopy = []
    for episode, rate in per_hour:
        start_s = random_times_s(rng, 24 * rate, recipe.duration_s)
        ectopy += [(time_s, episode) for time_s in start_s[~barred.contains(start_s)].tolist()]
    return ectopy


def _rate_bpm(episode: RhythmEpisode) -> float:
    return episode.rate_bpm or _USUAL_BPM[episode.kind]


class _Heart:
    """A sinus node that runs on, and the episodes that interrupt it."""

    def __init__(self, recipe: Recipe, ecg: Ecg, body: Body) -> None:
        self._rng = stream(recipe.seed, "rhythm")
        self._sinus_rr_s = _sinus_node(ecg, body)
        self._end_s = recipe.duration_s
        self.times_s, self.origins = array("d"), array("B")
        self.changes = [(ecg.calibration_s, "N")]
        self.last_s = self.next_sinus_s = ecg.calibration_s + 0.6
        self._sinus()

    def sinus_until(self, end_s: float, origin: Origin = Origin.SINUS) -> None:
        """`_sinus` over and over, written out because nearly every beat of a day passes through here."""
        time_s, end_s = self.next_sinus_s, min(end_s, self._end_s)
        while time_s < end_s:
            self.times_s.append(time_s)
            self.origins.append(origin)
            self.last_s = time_s
            time_s += self._sinus_rr_s(time_s)
        self.next_sinus_s = time_s

    def play(self, episode: RhythmEpisode) -> None:
        players: dict[RhythmKind, Callable[[RhythmEpisode], None]] = {
            "v_run": self._v_run,
            "v_bigeminy": lambda episode: self._v_pattern(episode, 1, "B"),
            "v_trigeminy": lambda episode: self._v_pattern(episode, 2, "T"),
            "fusion": lambda _: self._sinus(Origin.FUSION),
            "vf": self._vf,
            "s_run": self._s_run,
            "af": self._af,
            "pause": lambda episode: self._resume_after(max(episode.seconds, self._rr_s())),
            "dropped_beat": lambda _: self._sinus(Origin.BLOCKED_P),
            "bundle_branch_block": lambda episode: self.sinus_until(
                self.last_s + episode.seconds, Origin.BUNDLE_BRANCH_BLOCK
            ),
            "paced": self._paced,
            "wenckebach": lambda episode: self._second_degree(episode, "4:3", _WENCKEBACH_DELAY_S),
            "av_block_2": lambda episode: self._second_degree(episode, "2:1", 0),
            "av_block_3": self._third_degree,
            "junctional": self._junctional,
            "flutter": self._flutter,
        }
        players[episode.kind](episode)
        self._enter("N", self.next_sinus_s - 0.3)
        self._sinus()

    def _rr_s(self) -> float:
        return self._sinus_rr_s(self.last_s)

    def _enter(self, rhythm: str, start_s: float) -> None:
        if self.changes[-1][1] != rhythm:
            self.changes.append((start_s, rhythm))

    def _add(self, time_s: float, origin: Origin) -> None:
        self.times_s.append(time_s)
        self.origins.append(origin)
        if origin not in _ATRIAL_WAVES:
            self.last_s = time_s

    def _sinus(self, origin: Origin = Origin.SINUS) -> None:
        self._add(self.next_sinus_s, origin)
        self.next_sinus_s += self._sinus_rr_s(self.next_sinus_s)

    def _resume_after(self, rr_s: float) -> None:
        self.next_sinus_s = self.last_s + rr_s

    def _run(self, origin: Origin, episode: RhythmEpisode) -> None:
        share, fixed_s = _COUPLING[origin]
        coupling_s = min(share * self._rr_s() + fixed_s, 0.76 * self._rr_s())
        self._add(self.last_s + max(coupling_s * self._rng.normal(1, 0.025), _REFRACTORY_S), origin)
        for _ in range(episode.beats - 1):
            self._add(self.last_s + 60 / _rate_bpm(episode) * self._rng.normal(1, 0.02), origin)

    def _v_run(self, episode: RhythmEpisode) -> None:
        """The sinus node keeps its time, so the pause that follows is fully compensatory."""
        if episode.beats >= 3:
            self._enter("VT" if _rate_bpm(episode) >= 100 else "IVR", self.last_s + _ONSET_S)
        self._run(_VENTRICLES[episode.origin], episode)
        while self.next_sinus_s < min(self.last_s + 0.9 * self._rr_s(), self._end_s):
            self._sinus(Origin.BLOCKED_P)

    def _v_pattern(self, episode: RhythmEpisode, sinus_beats: int, name: str) -> None:
        self._enter(name, self.last_s + _ONSET_S)
        single = replace(episode, beats=1)
        self._v_run(single)
        for _ in range(episode.beats - 1):
            for _ in range(sinus_beats):
                self._sinus()
            self._v_run(single)

    def _s_run(self, episode: RhythmEpisode) -> None:
        """An atrial beat resets the sinus node, so the pause that follows is less than compensatory."""
        if episode.beats >= 3:
            self._enter("SVTA", self.last_s + _ONSET_S)
        self._run(Origin.ATRIUM, episode)
        self._resume_after(self._rr_s() * (1.1 if episode.beats < 3 else 1.3))

    def _af(self, episode: RhythmEpisode) -> None:
        """Each interval is the AV node's refractory time plus an independent gamma-distributed wait."""
        self._enter("AFIB", self.last_s + _ONSET_S)
        end_s, mean_s = min(self.last_s + episode.seconds, self._end_s), 60 / _rate_bpm(episode)
        while self.last_s < end_s:
            mean_now_s = mean_s * (1 + 0.06 * math.sin(self.last_s / 47) + 0.05 * math.sin(self.last_s / 173))
            rr_s = mean_now_s * (0.58 + self._rng.gamma(3.5, 0.42 / 3.5))
            self._add(self.last_s + max(rr_s, _REFRACTORY_S), Origin.AV_NODE)
        self._resume_after(1.4 * self._rr_s())

    def _second_degree(self, episode: RhythmEpisode, usual_ratio: str, last_delay_s: float) -> None:
        """Whole cycles. PR grows by less at each beat, so the beats before a dropped one come closer."""
        self._enter("BII", self.last_s + _ONSET_S)
        waves, beats = episode.waves_to_beats(usual_ratio)
        end_s = min(self.last_s + episode.seconds, self._end_s)
        while self.next_sinus_s < end_s:
            for beat in range(beats):
                self._add(
                    self.next_sinus_s + last_delay_s * (beat / max(beats - 1, 1)) ** 0.6, Origin.AV_NODE
                )
                self._sinus(Origin.CONDUCTED_P)
            for _ in range(waves - beats):
                self._sinus(Origin.BLOCKED_P)

    def _third_degree(self, episode: RhythmEpisode) -> None:
        self._enter("B3", self.last_s + _ONSET_S)
        self._escape(
            episode, Origin.JUNCTION if episode.escape == "junction" else _VENTRICLES[episode.origin]
        )
        while self.next_sinus_s < min(self.last_s + 0.7, self._end_s):
            self._sinus(Origin.BLOCKED_P)

    def _junctional(self, episode: RhythmEpisode) -> None:
        """The sinus node is silent meanwhile."""
        self._enter("NOD", self.last_s + _ONSET_S)
        self._escape(episode, Origin.JUNCTION)
        self._resume_after(min(self._rr_s(), 0.9 * 60 / _rate_bpm(episode)))

    def _escape(self, episode: RhythmEpisode, origin: Origin) -> None:
        end_s = min(self.last_s + episode.seconds, self._end_s)
        while self.last_s < end_s:
            self._add(self.last_s + 60 / _rate_bpm(episode) * self._rng.normal(1, 0.008), origin)

    def _flutter(self, episode: RhythmEpisode) -> None:
        """Without a ratio, every second, third or fourth wave is conducted, by chance."""
        self._enter("AFL", self.last_s + _ONSET_S)
        wave_s, end_s = self.last_s + 0.3, min(self.last_s + episode.seconds, self._end_s)
        while self.last_s < end_s:
            for _ in range(episode.waves_to_beats(f"{self._rng.integers(2, 5)}:1")[0]):
                self._add(wave_s, Origin.FLUTTER_WAVE)
                wave_s += _FLUTTER_S
            self._add(wave_s + self._rng.normal(0.04, 0.003), Origin.AV_NODE)
        self._resume_after(1.4 * self._rr_s())

    def _vf(self, episode: RhythmEpisode) -> None:
        self._enter("VF", self.last_s + 0.3)
        self._enter("N", self.last_s + 0.3 + episode.seconds)
        self._resume_after(episode.seconds + 1.5)

    def _paced(self, episode: RhythmEpisode) -> None:
        rr_s = 60 / _rate_bpm(episode)
        self._enter("P", self.last_s + _ONSET_S)
        spikes = max(round(episode.seconds / rr_s), 1)
        lost = {spikes * (n + 1) // (episode.lost_captures + 1) for n in range(episode.lost_captures)}
        for spike in range(spikes):
            self._add(self.last_s + rr_s, Origin.LOST_CAPTURE if spike in lost else Origin.PACEMAKER)
        self._resume_after(min(self._rr_s(), 0.95 * rr_s))


def _sinus_node(ecg: Ecg, body: Body) -> Callable[[float], float]:
    """The sinus interval that follows a beat at a given time. It runs for every beat, so on plain floats."""
    slow_s, swing_s, breaths = body.rr_s.data, body.respiratory_swing_s.data, body.breaths.data
    sines = [(math.tau * sine.hz, sine.amplitude_ms / 1000) for sine in ecg.modulation]
    last_second = len(body.rr_s) - 2

    def rr_s(time_s: float) -> float:
        second, part = int(time_s) if time_s < last_second else last_second, time_s % 1
        breath = breaths[second] + part * (breaths[second + 1] - breaths[second])
        rr = slow_s[second] + part * (slow_s[second + 1] - slow_s[second])
        rr -= swing_s[second] * math.sin(math.tau * breath)
        if sines:
            # Read each sine where the interval ends, which is where a spectrum places it.
            plain = rr
            for _ in range(3):
                rr = plain + sum(size_s * math.sin(speed * (time_s + rr)) for speed, size_s in sines)
        return max(rr, _REFRACTORY_S)

    return rr_s
