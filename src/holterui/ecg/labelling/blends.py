"""How far each class looks like a blend of the patient's own beat and a stranger one, as a fusion does."""

import numpy as np

from holterui.ecg.labelling.dominant import FAMILY_RADIUS, BlockClasses
from holterui.ecg.labelling.shapes import TINY, dot, shifted_qrs
from holterui.model.arrays import Floats

_FEATURES = 7
_MOST_STRANGERS = 6
# A class is a blend only of a shape whose squared distance from the own beat is this many times its own.
_FURTHER = 1.3
# Keeps the two shares steady where the two shapes are nearly alike.
_RIDGE = 0.02


def _fit(targets: Floats, own: Floats, others: Floats) -> tuple[Floats, Floats, Floats]:
    """Least squares for every triple of rows: the share of `own`, that of `others`, the energy explained."""
    own_energy, other_energy = (1 + _RIDGE) * dot(own, own)[:, None], (1 + _RIDGE) * dot(others, others)
    cross, on_own, on_other = own @ others.T, (targets @ own.T)[:, :, None], (targets @ others.T)[:, None]
    determinant = own_energy * other_energy - cross**2 + TINY
    own_share = ((on_own * other_energy - on_other * cross) / determinant).clip(0, 1.2)
    other_share = ((on_other - own_share * cross) / (other_energy + TINY)).clip(0, 1.1)
    explained = own_share * (2 * on_own - own_share * own_energy - 2 * other_share * cross)
    explained += other_share * (2 * on_other - other_share * other_energy)
    return own_share, other_share, explained


def blend_features(classes: BlockClasses, dominant: Floats, to_dominant: Floats, early: Floats) -> Floats:
    """Classes × features of the blend that fits best, with each part shifted freely; 0 where there is none.

    `to_dominant` is each class's squared distance from the own beat, and `early` its mean log interval
    against the prevailing one.
    """
    count, strange = len(early), np.flatnonzero(to_dominant > FAMILY_RADIUS**2)
    if not len(strange):
        return np.zeros((count, _FEATURES), np.float32)
    strange = strange[np.argsort(-np.sqrt(classes.size[strange]) * to_dominant[strange])[:_MOST_STRANGERS]]
    lead_worth = np.sqrt(classes.shapes.weight.T @ classes.size / classes.size.sum())[:, None]
    targets, own, others = (
        (qrs * lead_worth).reshape(-1, classes.shapes.qrs[0].size).astype(np.float32)
        for qrs in (classes.shapes.qrs, shifted_qrs(dominant), shifted_qrs(classes.wave[strange]))
    )
    class_of = np.tile(strange, len(own))  # each of `others`
    own_share, other_share, explained = _fit(targets, own, others)

    # Unlike `to_dominant`, this goes on growing with a shape's size.
    apart = dot(targets, targets) + (dot(own, own) - 2 * targets @ own.T).min(axis=1)
    allowed = apart[class_of] > _FURTHER * apart[:, None]
    choice = np.where(allowed[:, None], explained, -np.inf).reshape(count, -1).argmax(axis=1)
    best = (np.arange(count), *np.divmod(choice, len(others)))
    partner = class_of[best[2]]
    misfit = 1 - explained[best] / (dot(targets, targets) + TINY)
    unblended = np.minimum(to_dominant, classes.squared_distance[best[0], partner])
    columns = [
        np.log(misfit.clip(0.01, 1)),
        np.log((misfit.clip(0) + 0.02) / (unblended + 0.02)),
        own_share[best],
        other_share[best],
        np.minimum(own_share[best], other_share[best]),
        early - early[partner],
        np.log(apart.clip(0) / (apart[strange[0]] + TINY) + 0.02),
    ]
    return np.asarray(np.stack(columns, axis=1) * allowed.any(axis=1)[:, None], np.float32)
