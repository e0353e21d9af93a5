"""The classes that the reviewer sees: beats of one morphology and one label."""

from dataclasses import dataclass

import numpy as np

from holterui.ecg.labelling.review_weight import review_weight
from holterui.ecg.st.groups import known_median
from holterui.model.arrays import Bools, Floats, Ints
from holterui.model.ecg.beats import Beats
from holterui.model.ecg.labels import Label, class_name, has_label
from holterui.model.ecg.measurements import Classification, WindowSource
from holterui.model.spans import Spans
from holterui.study.edits.beats import ChosenClass, ConfirmBeats, Regroup
from holterui.study.graph import stage, use
from holterui.study.stages.labelling.beats import automatic_in_rhythm, beats
from holterui.study.stages.labelling.placing import Placed, placed
from holterui.study.stages.roots import criterion, edits_of
from holterui.study.stages.signal.measurements import classification
from holterui.study.stages.signal.noise import analysed, vf

# The main class of beats that were not sorted by morphology: those in noise or VF, and those placed by hand.
UNSORTED = -1
_LABELS = len(Label)
_TEMPLATE_MEMBERS = 48

class_level = criterion("beats.class_level", lambda every: every.beats.class_level)
_regroupings = edits_of(Regroup)
_confirmations = edits_of(ConfirmBeats)


@dataclass(frozen=True, eq=False)
class _Groups:
    """Each beat's group by morphology, and the number that each (group, label) had from the signal pass."""

    group: Ints
    is_regrouped: Bools
    main: Ints  # for each group
    first_ids: Ints  # by group × label; -1 for a pair that the pass did not give


@dataclass(frozen=True, eq=False)
class Classes:
    """`id` is for each beat; the other arrays are by id, and an id may have no members."""

    id: Ints
    count: Ints
    code: Ints
    main: Ints

    def members(self, class_id: int) -> Ints:
        return np.flatnonzero(self.id == class_id)

    def name(self, class_id: int) -> str:
        return class_name(Label(self.code[class_id]), class_id)

    def holding(self, chosen: Ints) -> tuple[ChosenClass, ...]:
        """The classes of these beats."""
        held = self.id[chosen]
        ids = held[:1].tolist() if (held == held[:1]).all() else np.flatnonzero(np.bincount(held)).tolist()
        return tuple(ChosenClass(Label(self.code[class_id]).text, class_id) for class_id in ids)

    @property
    def in_order(self) -> Ints:
        """The ids that have members: by type, then the larger main class, then the larger class."""
        ids = np.flatnonzero(self.count)
        _, family = np.unique(self.main[ids] * _LABELS + self.code[ids], return_inverse=True)
        family_size = np.bincount(family, self.count[ids])[family]
        return ids[np.lexsort((-self.count[ids], family, -family_size, self.code[ids]))]


@stage
def _measured_groups(
    found: Classification = use(classification), level: int = use(class_level)
) -> tuple[Ints, Ints]:
    """Each detection's group, and how many of them each group × label has."""
    group = found.class_tree[level].astype(np.int32)[found.fine_class]
    return group, np.bincount(group * _LABELS + found.code)


@stage
def _groups(
    where: Placed = use(placed),
    found: Classification = use(classification),
    level: int = use(class_level),
    measured: tuple[Ints, Ints] = use(_measured_groups),
    clean: Spans = use(analysed),
    flutter: Spans = use(vf),
    regroupings: tuple[Regroup, ...] = use(_regroupings),
) -> _Groups:
    group_of_fine = found.class_tree[level].astype(np.int64)
    groups = int(group_of_fine.max(initial=-1)) + 1
    # After the groups of the pass come one for the unsorted beats, and one for each regrouping.
    main = np.full(groups + 1 + len(regroupings), UNSORTED)
    # Backwards, so that a group's largest fine class has the last word.
    main[group_of_fine[::-1]] = found.main_class[::-1]
    measured_group, sizes = measured
    sizes = np.pad(sizes, (0, len(main) * _LABELS - len(sizes)))
    first_ids = np.where(sizes > 0, np.argsort(np.argsort(-sizes, kind="stable")), -1)
    group = where.per_beat(measured_group, groups).copy()
    group[(~clean | flutter).covers_sorted(where.time_s)] = groups
    for number, edit in enumerate(regroupings, groups + 1):
        named = where.named_by(edit)
        if len(named):
            main[number] = main[np.bincount(group[named]).argmax()]
            group[named] = number
    return _Groups(group, group > groups, main, first_ids)


@stage
def _homes(grouped: _Groups = use(_groups), automatic: Ints = use(automatic_in_rhythm)) -> Ints:
    """Each beat's (group, label) as if none were relabelled, numbered as in `first_ids`."""
    home = grouped.group * _LABELS
    home += automatic * ~grouped.is_regrouped
    return home


@stage
def classes(
    grouped: _Groups = use(_groups), home: Ints = use(_homes), labelled: Beats = use(beats)
) -> Classes:
    """A class keeps its id when it is relabelled; members that are given another label leave it."""
    key = np.multiply(home, _LABELS, dtype=np.intp)
    key += labelled.code
    sizes = np.bincount(key, minlength=len(grouped.first_ids) * _LABELS).reshape(-1, _LABELS)
    ids = _class_ids(sizes, grouped.first_ids)
    count, code, main = np.zeros((3, ids.max() + 1), np.int64)
    homes, codes = np.nonzero(sizes)
    at = ids[homes, codes]
    count[at], code[at], main[at] = sizes[homes, codes], codes, grouped.main[homes // _LABELS]
    return Classes(ids.take(key), count, code, main)


def _class_ids(sizes: Ints, first_ids: Ints) -> Ints:
    """Homes × labels, as `sizes` is. The commonest label of a home keeps the id that the pass gave it."""
    is_commonest = np.arange(_LABELS) == sizes.argmax(axis=1)[:, None]
    ids = np.where(is_commonest, first_ids[:, None], -1).astype(np.int32)
    # Whole classes that the pass did not give come before split-off members, so that a split moves no id.
    for is_new in (is_commonest & (sizes > 0) & (ids < 0), ~is_commonest & (sizes > 0)):
        ids[is_new] = ids.max() + 1 + np.arange(np.count_nonzero(is_new))
    return ids


@stage
def _confirmed(where: Placed = use(placed), changes: tuple[ConfirmBeats, ...] = use(_confirmations)) -> Bools:
    confirmed = np.zeros(len(where.sample), bool)
    for edit in changes:
        confirmed[where.named_by(edit)] = True
    return confirmed


@stage
def confidence(where: Placed = use(placed), found: Classification = use(classification)) -> Floats:
    """Of each beat's automatic label, from 0 to 1."""
    return where.per_beat(found.confidence.astype(np.float32, copy=False), 1)


@dataclass(frozen=True, eq=False)
class ClassConfidence:
    """By class id."""

    unreviewed: Ints
    confidence: Floats  # the mean over the unreviewed members; NaN with none
    weight: Floats  # in the review queue


@stage
def class_confidence(
    grouped: Classes = use(classes),
    labelled: Beats = use(beats),
    sure: Floats = use(confidence),
    confirmed: Bools = use(_confirmed),
) -> ClassConfidence:
    is_open = ~(labelled.edited | confirmed)
    ids, sure, size = grouped.id[is_open].astype(np.intp), sure[is_open], len(grouped.count)
    unreviewed = np.bincount(ids, minlength=size)
    mean = np.bincount(ids, sure, size) / np.where(unreviewed > 0, unreviewed, np.nan)
    # What lies in noise or VF is judged on those screens, by its span.
    is_set_aside = (grouped.main == UNSORTED) & has_label(grouped.code, Label.UNKNOWN, Label.ARTEFACT)
    # A class's members share their label, so each weighs as much as one of their mean confidence.
    weight = unreviewed * review_weight(grouped.code, np.nan_to_num(mean), np.arange(size), size)
    return ClassConfidence(
        unreviewed, np.where(is_set_aside, np.nan, mean), np.where(is_set_aside, 0, weight)
    )


def spread(members: Ints, most: int = _TEMPLATE_MEMBERS) -> Ints:
    """Up to `most` of them, evenly."""
    return members.take(np.linspace(0, len(members) - 1, min(most, len(members))).astype(np.intp))


def member_waveforms_mv(windows: WindowSource, rows: Ints) -> Floats:
    """Of those `rows` that were measured, as beats × leads × points about their baseline."""
    mv = windows.take(rows[rows >= 0]).uv / np.float32(1000)
    return np.asarray(mv - known_median(mv)[:, :, None])


def template_mv(windows: WindowSource, rows: Ints) -> Floats | None:
    """The median beat, as leads × points; None where no row was measured."""
    waveforms = member_waveforms_mv(windows, spread(rows))
    return known_median(waveforms.transpose(1, 2, 0)) if len(waveforms) else None
