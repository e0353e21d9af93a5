"""Whether the morphology of a ventricular run varies."""

import numpy as np

from holterui.ecg.labelling.morphology.vectors import QRS_FILTER, Morphologies, project, shifted_qrs
from holterui.model.arrays import Bools, Ints
from holterui.model.ecg.measurements import Classification

# Two beats this far apart, once aligned, differ in morphology. At one size it is a correlation of 0.6.
_OTHER_MORPHOLOGY = 0.9
# A run is multiform where more than this share of its beats differ from its commonest class.
_MOST_OTHER_SHARE = 0.25
# From this length the first beat is not counted: it often comes from elsewhere, or fuses with a sinus beat.
_LONG_RUN_BEATS = 5


def is_multiform(run: Ints, fine_class: Ints, classes: Classification, runs: int) -> Bools:
    """For each of `runs` runs, from the run and the fine class of each of their V beats, in order of time."""
    is_first = np.diff(run, prepend=-1) > 0
    counted = ~(is_first & (np.bincount(run, minlength=runs)[run] >= _LONG_RUN_BEATS))
    class_count = len(classes.class_uv)
    members, beats = np.unique(run[counted] * class_count + fine_class[counted], return_counts=True)
    if not len(members):
        return np.zeros(runs, bool)
    run, fine_class = np.divmod(members, class_count)
    commonest, by_size = np.zeros(runs, int), np.argsort(beats, kind="stable")
    commonest[run[by_size]] = fine_class[by_size]
    pairs, pair = np.unique(fine_class * class_count + commonest[run], return_inverse=True)
    differs = _differ(classes.class_uv[pairs // class_count], classes.class_uv[pairs % class_count])[pair]
    return np.bincount(run, beats * differs, runs) > _MOST_OTHER_SHARE * np.bincount(run, beats, runs)


def _differ(first_uv: Ints, second_uv: Ints) -> Bools:
    """Over the leads that are on in both."""
    is_on = np.asarray(first_uv.any(axis=2) & second_uv.any(axis=2), np.float32)
    morphologies = Morphologies(project(first_uv.astype(np.float32), QRS_FILTER), is_on)
    apart = [morphologies.paired_squared_distance(each) for each in shifted_qrs(second_uv.astype(np.float32))]
    return np.asarray(np.min(apart, axis=0) > _OTHER_MORPHOLOGY**2)
