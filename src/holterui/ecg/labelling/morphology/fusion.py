"""How far each class looks like a fusion: the sum of the dominant beat and an ectopic morphology."""

import numpy as np

from holterui.ecg.labelling.morphology.dominant import FAMILY_RADIUS, BlockClasses
from holterui.ecg.labelling.morphology.vectors import TINY, Features, dot, shifted_qrs
from holterui.model.arrays import Floats

_NAMES = (
    "fusion_misfit",
    "fusion_gain",
    "dominant_share",
    "ectopic_share",
    "lesser_share",
    "later_than_ectopic",
    "way_to_ectopic",
)
_MOST_ECTOPIC_CLASSES = 6
# A class is a fusion only with one whose squared distance from the dominant beat is this many times its own.
_FURTHER = 1.3
# Keeps the two shares steady where the two morphologies are nearly alike.
_RIDGE = 0.02
# A part of a fusion is hardly larger than it is alone.
_MOST_DOMINANT_SHARE, _MOST_ECTOPIC_SHARE = 1.2, 1.1


def _fit(targets: Floats, own: Floats, others: Floats) -> tuple[Floats, Floats, Floats]:
    """Least squares for every triple of rows: the share of `own`, that of `others`, the energy explained."""
    own_energy, other_energy = (1 + _RIDGE) * dot(own, own)[:, None], (1 + _RIDGE) * dot(others, others)
    cross, on_own, on_other = own @ others.T, (targets @ own.T)[:, :, None], (targets @ others.T)[:, None]
    determinant = own_energy * other_energy - cross**2 + TINY
    own_share = ((on_own * other_energy - on_other * cross) / determinant).clip(0, _MOST_DOMINANT_SHARE)
    other_share = ((on_other - own_share * cross) / (other_energy + TINY)).clip(0, _MOST_ECTOPIC_SHARE)
    explained = own_share * (2 * on_own - own_share * own_energy - 2 * other_share * cross)
    explained += other_share * (2 * on_other - other_share * other_energy)
    return own_share, other_share, explained


def fusion_features(classes: BlockClasses, dominant: Floats, to_dominant: Floats, early: Floats) -> Features:
    """For each class, of the sum that fits best, with each part shifted freely; 0 where there is none.

    `to_dominant` is each class's squared distance from the dominant beat, and `early` its mean log interval
    against the prevailing one.
    """
    count, ectopic = len(early), np.flatnonzero(to_dominant > FAMILY_RADIUS**2)
    if not len(ectopic):
        return dict.fromkeys(_NAMES, np.zeros(count, np.float32))
    ectopic = ectopic[np.argsort(-np.sqrt(classes.size[ectopic]) * to_dominant[ectopic])]
    ectopic = ectopic[:_MOST_ECTOPIC_CLASSES]
    lead_worth = np.sqrt(classes.morphologies.weight.T @ classes.size / classes.size.sum())[:, None]
    targets, own, others = (
        (qrs * lead_worth).reshape(-1, classes.morphologies.qrs[0].size).astype(np.float32)
        for qrs in (classes.morphologies.qrs, shifted_qrs(dominant), shifted_qrs(classes.wave[ectopic]))
    )
    class_of = np.tile(ectopic, len(own))  # each of `others`
    own_share, other_share, explained = _fit(targets, own, others)

    # Unlike `to_dominant`, this goes on growing with a morphology's size.
    apart = dot(targets, targets) + (dot(own, own) - 2 * targets @ own.T).min(axis=1)
    allowed = apart[class_of] > _FURTHER * apart[:, None]
    choice = np.where(allowed[:, None], explained, -np.inf).reshape(count, -1).argmax(axis=1)
    best = (np.arange(count), *np.divmod(choice, len(others)))
    partner = class_of[best[2]]
    misfit = 1 - explained[best] / (dot(targets, targets) + TINY)
    to_either = np.minimum(to_dominant, classes.squared_distance[best[0], partner])
    columns = (
        np.log(misfit.clip(0.01, 1)),
        np.log((misfit.clip(0) + 0.02) / (to_either + 0.02)),
        own_share[best],
        other_share[best],
        np.minimum(own_share[best], other_share[best]),
        early - early[partner],
        np.log(apart.clip(0) / (apart[ectopic[0]] + TINY) + 0.02),
    )
    return {name: column * allowed.any(axis=1) for name, column in zip(_NAMES, columns, strict=True)}
