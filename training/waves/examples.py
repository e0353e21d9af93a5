"""Strips to learn from: real ones, as they are or with waves moved, and real waves played to a score."""

from collections import defaultdict
from dataclasses import replace
from functools import cache
from pathlib import Path

import numpy as np
from numpy.random import Generator

from holterui.ecg.detection.filters import moving_mean
from holterui.ecg.detection.resample import WORKING_HZ
from holterui.model.arrays import Floats, Ints
from holterui.model.ecg.waves import Reading
from training import augment
from training.augment import log_uniform, sign
from training.corpus import training_noise
from training.waves.cut_waves import CutWave, Heart
from training.waves.strips import ANY, SINUS, Sources, StripSource, WaveStrip, allowing
from training.waves.timing import BeatSource, Focus, Score, random_score

_COMPOSED_SHARE, _EDITED_SHARE = 0.56, 0.08
_DATABASE_WEIGHT = {"cinc2017": 9, "chapman": 5, "ludb": 2, "mitdb": 3, "svdb": 3, "svdb-more": 1.5}
_DATABASE_WEIGHT |= {"qtdb": 1.2, "healthy": 1.2, "cpsc2021": 0.6, "ltafdb-hours": 0.5, "mitdb-paced": 0.1}
# Noise, from peak to peak as a share of the QRS complex, from which a strip may and must be called noise.
_MAY_BE_NOISE, _IS_NOISE = 0.6, 1.5


class Examples:
    def __init__(self, data: Path, sources: Sources, leave_out: int | None, rng: Generator) -> None:
        self.rng = rng
        self._sources = [source for source in sources.strips if source.fold != leave_out]
        self._ventricular = [wave for fold, wave in sources.ventricular if fold != leave_out]
        self._noise = training_noise(data, "em") + training_noise(data, "ma")
        self._pools: dict[tuple[str, int, int], tuple[list[StripSource], Floats]] = {}

    def make(self, seconds: int, leads: int) -> WaveStrip:
        kind, samples = self.rng.random(), seconds * WORKING_HZ
        if kind < _COMPOSED_SHARE:
            return self._disturbed(self._composed(samples, leads), 0.36)
        source = self._draw(
            "editable" if kind < _COMPOSED_SHARE + _EDITED_SHARE else "labelled", leads, samples
        )
        chosen = self._leads(source.strip.mv, leads)
        strip = replace(source.strip, mv=source.strip.mv[chosen])
        if kind < _COMPOSED_SHARE + _EDITED_SHARE:
            strip = self._edited(strip, source.heart, chosen)
        return self._disturbed(self._cropped(strip, samples), 0.42)

    def _draw(self, use: str, leads: int = 1, samples: int = 0) -> StripSource:
        """A patient counts by the root of the number of their strips."""
        if (key := (use, leads, samples)) not in self._pools:
            pool = [
                s
                for s in self._sources
                if _serves(s, use) and np.all(s.strip.mv.shape >= np.r_[leads, samples])
            ]
            strips, totals = defaultdict(int), defaultdict(float)
            for source in pool:
                strips[source.database, source.patient] += 1
            weight = np.array([_rarity(s) / strips[s.database, s.patient] ** 0.7 for s in pool])
            if use == "labelled":
                for source, each in zip(pool, weight, strict=True):
                    totals[source.database] += each
                weight *= [_DATABASE_WEIGHT.get(s.database, 0) / totals[s.database] for s in pool]
            self._pools[key] = pool, weight.cumsum() / weight.sum()
        pool, total = self._pools[key]
        return pool[min(np.searchsorted(total, self.rng.random()), len(pool) - 1)]

    def _leads(self, mv: Floats, count: int) -> Ints:
        """Of a resting ECG, often lead II, which most Holter leads resemble."""
        leads = self.rng.choice(len(mv), count, replace=count > len(mv))
        if len(mv) >= 8 and 1 not in leads and self.rng.random() < 0.4:
            leads[0] = 1
        return leads

    def _cropped(self, strip: WaveStrip, samples: int) -> WaveStrip:
        speed = min(augment.random_speed(self.rng, 0.85, 1.18), strip.mv.shape[1] * 25 // samples / 25)
        first = self.rng.integers(strip.mv.shape[1] - int(samples * speed) + 1)
        known = strip.p_known.take(first + (np.arange(samples) * speed).astype(int), mode="clip")
        mv = augment.replayed(strip.mv, first, samples, speed)
        return replace(
            strip, mv=mv, at=(strip.at - first) / speed, p_at=(strip.p_at - first) / speed, p_known=known
        )

    def _edited(self, strip: WaveStrip, heart: Heart, leads: Ints) -> WaveStrip:
        rng, samples = self.rng, strip.mv.shape[1]
        p, rr, kind = heart.p.on_leads(leads), np.median(np.diff(strip.at)), rng.random()
        p_at, everywhere = strip.at - heart.p_lead, np.ones(samples, bool)
        bare, known = strip.mv - p.played(p_at, samples), replace(strip, p_at=p_at, p_known=everywhere)

        def whole(reading: Reading, mv: Floats, p_at: Floats) -> WaveStrip:
            return replace(known, mv=mv, p_at=p_at, allowed=np.tile(allowing(reading), (len(strip.at), 1)))

        if kind < 0.55:
            return self._with_beats_dropped(known, heart, leads, keeps_p=kind < 0.33)
        if kind < 0.65 and rr > 0.65 * WORKING_HZ:
            return whole(Reading.JUNCTIONAL, bare, np.empty(0))
        if kind < 0.85 and rr > 1.05 * WORKING_HZ:
            if rng.random() < 0.5:
                extra = p_at[:-1] + np.diff(p_at) * rng.uniform(0.47, 0.5)
                return whole(Reading.AV_BLOCK_2, strip.mv + p.played(extra, samples), np.r_[p_at, extra])
            free = np.cumsum(rng.normal(1, 0.015, 100)) * rr / rng.choice([1.3, 1.6, 2.35]) - rng.uniform(
                0, rr
            )
            return whole(Reading.AV_BLOCK_3, bare + p.played(free, samples), free)
        if np.diff(strip.at).std() < 0.02 * rr and not 0.52 < rr / WORKING_HZ < 0.6:
            ratio = round(rr / (rng.uniform(0.19, 0.26) * WORKING_HZ))
            edges = np.r_[strip.at[0] - 2 * rr, strip.at, strip.at[-1] + 2 * rr]
            cycles = np.interp(
                np.arange(samples), edges, ratio * np.r_[-2, : len(strip.at), len(strip.at) + 1]
            )
            return whole(Reading.FLUTTER, bare + self._flutter(cycles, p), np.empty(0))
        return strip

    def _with_beats_dropped(self, strip: WaveStrip, heart: Heart, leads: Ints, keeps_p: bool) -> WaveStrip:
        """With its P wave left, a dropped beat is AV block; without, it is a sinus pause."""
        rng, count, mv = self.rng, len(strip.at), strip.mv.copy()
        every = rng.choice([2, 2, 3, 4, 7, 12]) if keeps_p else rng.choice([3, 5, 8, 12])
        dropped = (np.arange(count) + rng.integers(every)) % every < (1 + (every > 2 and rng.random() < 0.25))
        dropped &= np.abs(np.arange(count) - rng.integers(count)) < rng.uniform(3, 50)
        start = -heart.qrst.zero // 4 if keeps_p else -heart.p_lead - heart.p.zero // 4
        length = (heart.qrst.mv.shape[1] - heart.qrst.zero) // 4 * rng.uniform(0.8, 1)
        noise = (
            self._residual("editable", len(mv), mv.shape[1])
            * heart.qrst.size_mv[leads, None]
            * rng.integers(2)
        )
        for at in strip.at[dropped]:
            first, after = max(int(at + start), 0), min(int(at + length), mv.shape[1] - 1)
            mv[:, first:after] = (
                np.linspace(mv[:, first], mv[:, after], after - first, axis=1) + noise[:, first:after] / 2
            )
        allowed = np.tile(SINUS, (count, 1))
        if keeps_p:
            allowed[np.convolve(dropped, np.ones(7), "same") > 0, Reading.AV_BLOCK_2] = True
            allowed[1:][dropped[:-1]] = allowing(Reading.AV_BLOCK_2)
        kept = ~dropped
        return WaveStrip(mv, strip.at[kept], allowed[kept], strip.p_at[kept | keeps_p], strip.p_known)

    def _composed(self, samples: int, count: int) -> WaveStrip:
        rng, heart = self.rng, self._draw("p", min(count, 2)).heart
        leads = self._leads(heart.p.mv, count)
        qrst, p = heart.qrst.on_leads(leads), heart.p.on_leads(leads, np.exp(rng.normal(0, 0.3)))
        if rng.random() < 0.3:
            other = self._other(self._draw("qrst").heart.qrst, count)
            qrst = other.on_leads(np.arange(count), qrst.size_mv)
        if rng.random() < 0.15:
            qrst = qrst.widened(rng.uniform(1.2, 1.7))
        score = random_score(rng, samples / WORKING_HZ, heart.pr_excess_s)
        score.beats.sort(key=lambda beat: beat.time_s)
        mv, at = self._ventricles(score, qrst, samples)
        mv += self._atria(score, p, qrst.size_mv, samples)
        mv += self._residual("editable", count, samples) * qrst.size_mv[:, None] * log_uniform(rng, 0.25, 1.6)
        allowed = np.array([allowing(*beat.readings) for beat in score.beats])
        p_at = np.array([time_s for time_s, _ in score.p_waves]) * WORKING_HZ
        return WaveStrip(mv, at, allowed, p_at, np.ones(samples, bool))

    def _other(self, wave: CutWave, count: int) -> CutWave:
        """Another patient's wave, with a size of 1."""
        leads = self._leads(wave.mv, count)
        return wave.on_leads(leads, 1 / wave.size_mv[leads])

    def _morphology_of(self, origin: BeatSource, qrst: CutWave) -> CutWave:
        rng, count = self.rng, len(qrst.mv)
        every, signs = np.arange(count), rng.choice([-1, 1], count)
        if origin == BeatSource.CONDUCTED:
            return qrst
        if origin in (BeatSource.JUNCTION, BeatSource.ABERRANT) and rng.random() < (
            0.4 if origin == BeatSource.ABERRANT else 0.1
        ):
            other = self._other(self._draw("qrst").heart.qrst, count).widened(rng.uniform(1, 1.4))
            return other.on_leads(every, qrst.size_mv)
        if origin == BeatSource.JUNCTION:
            return qrst.on_leads(every, np.exp(rng.normal(0, 0.12, count)))
        if origin == BeatSource.ABERRANT:
            return qrst.widened(rng.uniform(1.2, 1.6)).on_leads(every, np.exp(rng.normal(0, 0.2, count)))
        if rng.random() < 0.75:
            wave = self._ventricular[rng.integers(len(self._ventricular))]
        else:
            wave = self._draw("qrst").heart.qrst.widened(rng.uniform(1.5, 2.2))
        return self._other(wave, count).on_leads(
            every, signs * qrst.size_mv * np.exp(rng.normal(0.25, 0.4, count))
        )

    def _ventricles(self, score: Score, qrst: CutWave, samples: int) -> tuple[Floats, Floats]:
        rng, at = self.rng, np.array([beat.time_s for beat in score.beats]) * WORKING_HZ
        rr = np.diff(at, prepend=at[0] - score.pp_s * WORKING_HZ).clip(25, 190)
        recent = 0.45 * rr + 0.55 * moving_mean(np.roll(rr, 2)[None], 5)[0]
        breath = np.sin(2 * np.pi * at / WORKING_HZ / score.breath_s + rng.uniform(0, 7, (len(qrst.mv), 1)))
        gain = 1 + rng.uniform(0, 0.18) * breath + rng.normal(0, log_uniform(rng, 0.005, 0.06), breath.shape)
        origins, mv, found = np.array([beat.origin for beat in score.beats]), 0, at.copy()
        lengthening = rng.normal(1, 0.07) * rng.normal(1, 0.01, len(at))
        for origin in dict.fromkeys(origins):
            wave, rows = self._morphology_of(origin, qrst), origins == origin
            stretch = ((recent / wave.rr) ** 0.45 * lengthening)[rows].clip(0.45, 1.45)
            mv = mv + wave.played(at[rows], samples, gain[:, rows], stretch)
            found[rows] += rng.normal(0, 0.7 if origin == BeatSource.CONDUCTED else 1.2)
        return mv, found + rng.normal(0, 0.15, len(at))

    def _atria(self, score: Score, p: CutWave, qrs_mv: Floats, samples: int) -> Floats:
        rng, count = self.rng, len(p.mv)
        every, time_s = np.arange(count), np.arange(samples) / WORKING_HZ
        mv = np.zeros((count, samples))
        for focus in Focus:
            if len(at := np.array([at_s for at_s, each in score.p_waves if each == focus]) * WORKING_HZ):
                wave = p
                if focus != Focus.SINUS:
                    gain = np.exp(rng.normal(-0.1, 0.4, count))
                    other = self._other(self._draw("p").heart.p, count)
                    wave = other.on_leads(every, p.size_mv * gain * rng.choice([-1, 1], count))
                    if rng.random() < (0.7 if focus == Focus.RETROGRADE else 0.3):
                        wave = p.widened(rng.uniform(0.7, 1)).on_leads(every, -gain)
                mv += wave.played(at, samples, rng.normal(1, log_uniform(rng, 0.02, 0.2), (count, len(at))))
        for start_s, end_s in score.fibrillating:
            waves = (
                self._residual("fibrillating", count, samples) * qrs_mv[:, None] * log_uniform(rng, 0.25, 1.5)
            )
            mv += waves * ((time_s > start_s) & (time_s < end_s))
        for start_s, end_s, wave_s in score.fluttering:
            cycles = (time_s + rng.uniform(0, 0.015) * np.sin(time_s * rng.uniform(0.5, 3))) / wave_s
            mv += self._flutter(cycles, p) * ((time_s > start_s) & (time_s < end_s))
        return mv

    def _flutter(self, cycles: Floats, p: CutWave) -> Floats:
        """A saw-tooth or a train of bumps in each lead, about as large as the patient's P wave."""
        rng, harmonic, rows = self.rng, np.arange(1, 6)[:, None], []
        for size_mv in p.size_mv:
            phase = rng.choice([0, np.pi / 2]) + rng.normal(0, 0.5, harmonic.shape)
            height = harmonic ** -rng.uniform(0.7, 2.5) * rng.uniform(0.4, 1.2, harmonic.shape)
            wave = (height * np.cos(2 * np.pi * harmonic * (cycles + rng.random()) + phase)).sum(axis=0)
            rows.append(wave / np.ptp(wave) * size_mv * log_uniform(rng, 0.6, 3) * sign(rng))
        return np.array(rows)

    def _residual(self, use: str, leads: int, samples: int) -> Floats:
        """Real noise or fibrillation waves, as a share of the size of a QRS complex."""
        rows = []
        for _ in range(leads):
            left = _left_by_beats(self._draw(use))
            lead = left[self._leads(left, 1)[0]]
            rows.append(
                lead.take(self.rng.integers(len(lead)) + np.arange(samples), mode="wrap") * sign(self.rng)
            )
        return np.array(rows)

    def _disturbed(self, strip: WaveStrip, noisy_share: float) -> WaveStrip:
        """With more noise, through another recorder, and with the mistakes that a detector makes."""
        rng, (leads, samples) = self.rng, strip.mv.shape
        mv, rows = strip.mv * rng.choice([-1, 1], (leads, 1)), (strip.at >= 0) & (strip.at < samples - 1)
        at, allowed, known = strip.at[rows], strip.allowed[rows], strip.p_known.copy()
        qrs = mv.take(at.astype(int)[:, None] + np.arange(-8, 9), axis=1, mode="clip")
        size_mv = np.median(np.ptp(qrs, axis=2), axis=1) + 1e-3 if len(at) else np.ones(leads)
        level = np.zeros((leads, samples))
        if rng.random() < noisy_share:
            envelope, strength = augment.bursts(rng, samples), log_uniform(rng, 0.006, 0.12)
            if rng.random() < 0.1:
                strength = rng.uniform(0.15, 0.9)
            for lead in range(leads):
                noise = self._noise_of(samples) * envelope * strength * np.exp(rng.normal(0, 0.6))
                mv[lead] += noise * size_mv[lead]
                level[lead] = 7 * moving_mean(np.abs(noise - moving_mean(noise[None], 31)), 187)[0]
        level = level.min(axis=0)
        known &= level < _MAY_BE_NOISE
        false = np.flatnonzero(rng.random(samples) < 0.008 * (level - 0.4).clip(0, 1) + 1e-5)
        kept = rng.random(len(at)) > 0.004 + 0.25 * (level[at.astype(int)] - 0.4).clip(0, 1)
        order = np.argsort(np.r_[at[kept], false])
        at, allowed = (
            np.r_[at[kept], false][order],
            np.vstack([allowed[kept], np.tile(ANY, (len(false), 1))])[order],
        )
        allowed[level[at.astype(int)] > _MAY_BE_NOISE, Reading.NOISE] = True
        allowed[level[at.astype(int)] > _IS_NOISE] = allowing(Reading.NOISE)
        if rng.random() < 0.25:
            mv = augment.other_recorder(rng, mv) * 0.6 + 0.4 * mv
        if leads > 1 and rng.random() < 0.05:
            mv[rng.integers(leads)] = self._noise_of(samples) * size_mv[0] * log_uniform(rng, 0.01, 1)
        return WaveStrip(mv.astype(np.float32), at, allowed, strip.p_at, known)

    def _noise_of(self, samples: int) -> Floats:
        kind = self.rng.random()
        if kind < 0.6:
            return augment.real_noise(self.rng, self._noise, samples)
        return (
            augment.coloured_noise(self.rng, samples)
            if kind < 0.88
            else 4 * augment.electrode_pops(self.rng, samples)
        )


@cache
def _left_by_beats(source: StripSource) -> Floats:
    """A real strip without its own beats, forwards and then backwards so that it can be looped."""
    heart, count = source.heart, source.strip.mv.shape[1]
    mv = source.strip.mv - heart.qrst.played(heart.at, count)
    if heart.p:
        mv -= heart.p.played(heart.at - heart.p_lead, count)
    # What is left of the QRS complexes is cut out, and the pieces are joined without a step.
    qrs = heart.at.astype(int)[:, None] + np.arange(-heart.qrst.zero // 4, heart.qrst.rigid // 4)
    mv = np.delete(np.diff(mv), qrs.clip(0, count - 2).ravel(), axis=1).cumsum(axis=1)[:, 40:-60]
    mv = (mv - moving_mean(mv, 161)) / heart.qrst.size_mv[:, None]
    return np.hstack([mv, mv[:, ::-1]]).astype(np.float32)


def _rarity(source: StripSource) -> float:
    """Real flutter and noise are scarce, and the strips whose labels say little are many."""
    allowed = source.strip.allowed
    if not len(allowed):
        return 1.0
    only = allowed[allowed.sum(axis=1) == 1].any(axis=0)
    return 3.0 if only[Reading.FLUTTER] else 1.5 if only[Reading.AF] else 1.0 if only.any() else 0.5


def _serves(source: StripSource, use: str) -> bool:
    strip, heart = source.strip, source.heart
    if use == "labelled":
        return strip.p_known.any() or not strip.allowed.all()
    if heart is None or use == "qrst":
        return heart is not None
    plain = len(heart.at) == len(strip.at)
    if use == "fibrillating":
        return plain and (strip.allowed == allowing(Reading.AF)).all()
    if use == "p":
        return heart.p is not None
    rr = np.diff(strip.at)
    return plain and heart.p is not None and (strip.allowed == SINUS).all() and rr.max() < 1.3 * rr.min()
