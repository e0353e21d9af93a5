"""Putting each beat's fiducial point, its `position`, at one and the same place in its QRS complex.

The highest sample of a single beat jumps between R and S, and between leads. So beats are aligned by
correlation with the templates seen so far, and the main deflection is chosen once for each template.
"""

from dataclasses import dataclass
from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from holterui.ecg.matrices import product
from holterui.model.arrays import Bools, Floats, Ints

# Reaches on either side, in samples at the working rate.
_CUT, _COMPARED, _SHIFT, _DEFLECTION = 30, 10, 6, 9
_SHIFTS = 2 * _SHIFT + 1
# Reaches of the moving means taken off: for matching (about 5 Hz) and for finding deflections (2 Hz).
_MATCH_BASELINE, _DEFLECTION_BASELINE = 9, 20

_SAME, _SIMILAR = 0.9, 0.65  # correlations
_MAX_TEMPLATES = 16
_MEMORY = 0.8  # what a beat counts for one chunk later
_NEW_TEMPLATES_PER_CHUNK = 6
_LEAST_MEMBERS = 3
_SEEDS, _VOTERS = 12, 120
# An earlier deflection is the main one from this share of the largest: R rather than a deeper S.
_MAIN_SHARE = 0.65
# The first lead is the one that people read, so it decides unless it is much the worse.
_FIRST_LEAD_WEIGHT = 10


@dataclass(frozen=True, eq=False)
class Alignment:
    at: Floats
    likeness: Floats  # the correlation with the nearest known template
    size: Floats  # relative to that template
    share: Floats  # that template's share of the recent sure beats


@dataclass(eq=False)
class _Template:
    wave: Floats  # leads × the compared samples
    deflection: float  # samples from the wave's middle to its main deflection
    use: float  # how many beats it has had, the recent ones counting most


@dataclass(frozen=True, eq=False)
class _Beats:
    raw: Floats  # beats × leads × samples
    wave: Floats  # band-passed
    weight: Floats  # beats × leads

    def select(self, which: Ints) -> "_Beats":
        return _Beats(self.raw[which], self.wave[which], self.weight[which])


class Aligner:
    """Remembers the templates of one recording, whose chunks it must be given in order."""

    def __init__(self) -> None:
        self._templates: list[_Template] = []

    def align(self, mv: Floats, at: Floats, weight: Floats, sure: Bools) -> Alignment:
        """`weight` (beats × leads) is the trust in a lead per mV². Only `sure` beats make new templates."""
        middle = np.clip(np.rint(at).astype(int), _CUT, mv.shape[1] - _CUT - 1)
        raw = sliding_window_view(mv, 2 * _CUT + 1, axis=1).transpose(1, 0, 2)[middle - _CUT]
        beats = _Beats(raw, _band_passed(raw, _COMPARED + _SHIFT, _MATCH_BASELINE), weight)
        shift, likeness, size, nearest = self._match(beats)
        for _ in range(_NEW_TEMPLATES_PER_CHUNK):
            novel = np.flatnonzero(sure & (likeness < _SAME))
            if not self._learn(beats.select(novel), shift[novel], likeness[novel]):
                break
            novel = np.flatnonzero(likeness < _SAME)
            shift[novel], likeness[novel], size[novel], nearest[novel] = self._match(beats.select(novel))
        alone = likeness < _SIMILAR
        shift[alone] = _main_deflection(_strength(raw[alone], weight[alone]))
        share = self._tally(nearest[sure & (likeness >= _SAME)])
        return Alignment(middle + shift, likeness, size, share[nearest])

    def _match(self, beats: _Beats) -> tuple[Floats, Floats, Floats, Ints]:
        """For each beat: the shift to its position, its likeness and size, and the nearest template."""
        count = len(beats.wave)
        if not self._templates or not count:
            return np.zeros(count), np.zeros(count), np.zeros(count), np.zeros(count, int)
        likeness, size = _correlations(beats, np.array([template.wave for template in self._templates]))
        nearest, step = np.divmod(likeness.reshape(count, -1).argmax(axis=1), _SHIFTS)
        rows = np.arange(count)
        deflection = np.array([template.deflection for template in self._templates])[nearest]
        shift = _refined(likeness[rows, nearest], step) - _SHIFT + deflection
        return shift, likeness[rows, nearest, step], size[rows, step] / size[rows, _SHIFTS + nearest], nearest

    def _learn(self, novel: _Beats, old_shift: Floats, old_likeness: Floats) -> bool:
        """Add the commonest morphology among these beats as a template, if there is one."""
        least = _LEAST_MEMBERS if self._templates else 1
        if len(novel.wave) < least:
            return False
        voters = _spread(len(novel.wave), _VOTERS)
        seeds = novel.wave[_spread(len(novel.wave), _SEEDS), :, _SHIFT:-_SHIFT]
        likeness, _ = _correlations(novel.select(voters), seeds)
        agree = likeness.max(axis=2) >= _SAME
        seed = agree.sum(axis=0).argmax()
        members = voters[agree[:, seed]]
        if len(members) < least:
            return False
        shift = likeness[agree[:, seed], seed].argmax(axis=1) - _SHIFT
        samples = np.clip(np.arange(2 * _CUT + 1) + shift[:, None, None], 0, 2 * _CUT)
        weight = novel.weight[members, :, None]
        raw = np.take_along_axis(novel.raw[members], samples, 2)
        mean = ((raw * weight).sum(axis=0) / np.maximum(weight.sum(axis=0), 1e-9))[None]
        strength = _strength(mean, weight.mean(axis=0).T)
        if np.median(old_likeness[members]) >= _SIMILAR:
            deflection = _inherited(strength[0], float(np.median(old_shift[members] - shift)))
        else:
            deflection = float(_main_deflection(strength)[0])
        self._templates.append(_Template(_band_passed(mean, _COMPARED, _MATCH_BASELINE)[0], deflection, 0))
        return True

    def _tally(self, nearest: Ints) -> Floats:
        """Count a chunk's beats to their templates, forget the rarest, and give the share that each had."""
        for template, count in zip(
            self._templates, np.bincount(nearest, minlength=len(self._templates)), strict=True
        ):
            template.use = _MEMORY * template.use + count
        use = np.array([template.use for template in self._templates] or [0.0])
        self._templates = sorted(self._templates, key=lambda template: -template.use)[:_MAX_TEMPLATES]
        return np.asarray(use / max(use.sum(), 1))


def _spread(count: int, most: int) -> Ints:
    return np.linspace(0, count - 1, min(count, most)).astype(int)


def _correlations(beats: _Beats, waves: Floats) -> tuple[Floats, Floats]:
    """Beats × templates × shifts, each lead weighted; and the norms of the shifts, then of the templates."""
    count, leads, length = beats.wave.shape
    shifted = np.zeros((len(waves), _SHIFTS, leads, length), np.float32)
    inside = np.zeros((length, _SHIFTS), np.float32)
    for step in range(_SHIFTS):
        shifted[:, step, :, step : step + waves.shape[2]] = waves
        inside[step : step + waves.shape[2], step] = 1
    weighted = beats.wave * beats.weight[:, :, None]
    products = product(weighted.reshape(count, -1), shifted.reshape(-1, leads * length).T)
    beat_norm = np.sqrt((weighted * beats.wave).reshape(count, -1) @ np.tile(inside, (leads, 1)) + 1e-12)
    template_norm = np.sqrt(beats.weight @ np.square(waves).sum(axis=2).T + 1e-12)
    # Products with ones and zeros spread the norms several times faster than broadcasting does.
    products /= product(beat_norm, np.tile(np.eye(_SHIFTS, dtype=np.float32), len(waves)))
    products /= product(template_norm, np.eye(len(waves), dtype=np.float32).repeat(_SHIFTS, axis=1))
    return products.reshape(count, len(waves), _SHIFTS), np.concatenate([beat_norm, template_norm], axis=1)


def _strength(raw: Floats, weight: Floats) -> Floats:
    """Beats × samples: how far the leads together are from their baseline."""
    deflections = _band_passed(raw, _DEFLECTION, _DEFLECTION_BASELINE)
    weight = weight * np.r_[_FIRST_LEAD_WEIGHT, np.ones(weight.shape[1] - 1)]
    return np.asarray(np.sqrt((np.square(deflections) * weight[:, :, None]).sum(axis=1)))


def _peaks(strength: Floats, share: float) -> Bools:
    """The local maxima of each row that reach `share` of its highest."""
    rises = np.diff(strength, prepend=0, append=0) >= 0
    rises[:, -1] = False
    return np.asarray(rises[:, :-1] & ~rises[:, 1:] & (strength >= share * strength.max(1, keepdims=True)))


def _main_deflection(strength: Floats) -> Floats:
    return _refined(strength, _peaks(strength, _MAIN_SHARE).argmax(axis=1)) - _DEFLECTION


def _inherited(strength: Floats, similar_deflection: float) -> float:
    """The position that a similar template gives, unless no large deflection is there: then the nearest."""
    peaks = np.flatnonzero(_peaks(strength[None], _MAIN_SHARE / 2)[0]) - _DEFLECTION
    nearest = peaks[np.abs(peaks - similar_deflection).argmin()]
    return similar_deflection if abs(nearest - similar_deflection) <= 2 else float(nearest)


def _refined(rows: Floats, peak: Ints) -> Floats:
    """The top of the parabola through each row's peak and its two neighbours."""
    inner = np.clip(peak, 1, rows.shape[1] - 2)
    before, top, after = (rows[np.arange(len(rows)), inner + step] for step in (-1, 0, 1))
    return np.asarray(
        inner + np.clip((after - before) / np.maximum(4 * top - 2 * (before + after), 1e-9), -1, 1)
    )


def _band_passed(raw: Floats, reach: int, baseline: int) -> Floats:
    waves = product(raw.reshape(-1, raw.shape[2]), _band_pass(reach, baseline))
    return waves.reshape(*raw.shape[:2], 2 * reach + 1)


@cache
def _band_pass(reach: int, baseline: int) -> Floats:
    """From a cut beat to its middle samples: a short triangular mean less a long one."""
    apart = np.abs(np.arange(-_CUT, _CUT + 1)[:, None] - np.arange(-reach, reach + 1))
    short, long = (np.maximum(width - apart, 0) / width**2 for width in (2, baseline + 1))
    return np.asarray(short - long, np.float32)
