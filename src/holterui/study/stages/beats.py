"""Labels, intervals and AF. AF is read from the first labels, and then takes away the S labels in it."""

from dataclasses import replace

import numpy as np

from holterui.ecg.detection.noise import PLAIN_BEAT_CERTAINTY
from holterui.ecg.labelling.criteria import BeatCriteria
from holterui.ecg.labelling.timing import apply_criteria
from holterui.ecg.rhythm.af import af_episodes, af_evidence, evidence_windows
from holterui.ecg.rhythm.af_criteria import AfCriteria
from holterui.ecg.rhythm.intervals import beat_timing
from holterui.model.arrays import Bools, Floats, Ints
from holterui.model.beats import Beats, Intervals, Timing, per_beat
from holterui.model.labels import Label, has_label
from holterui.model.measurements import Classification, Detections
from holterui.model.spans import INSTANT_S, Spans
from holterui.study.edits.beats import PlaceBeat, Regroup, Relabel
from holterui.study.edits.rhythm import EventVerdict, MarkAf, MarkVf
from holterui.study.facts import EcgFacts
from holterui.study.graph import Redo, Stage, stage, use, use_redo
from holterui.study.stages.marks import Marks
from holterui.study.stages.measurements import classification, detections
from holterui.study.stages.noise import analysed, event_verdicts, vf
from holterui.study.stages.placing import Placed, placed
from holterui.study.stages.recorder import calibration_span, ecg_facts
from holterui.study.stages.roots import criterion, edits_of

_LabelEdit = Relabel | Regroup | PlaceBeat | MarkVf
_NOT_CHOSEN = 255
# The beats at the ends of a rejected pause keep their other intervals.
_INSIDE_PAUSE_S = 0.2

af_rules = criterion("af", lambda every: every.af)
_label_rules = criterion("beats", lambda every: replace(every.beats, class_level=BeatCriteria().class_level))
_label_edits: Stage[tuple[_LabelEdit, ...]] = edits_of(Relabel, Regroup, PlaceBeat, MarkVf)
_af_edits: Stage[tuple[MarkAf | MarkVf, ...]] = edits_of(MarkAf, MarkVf)


@stage
def automatic_codes(
    beats: Placed = use(placed),
    found: Detections = use(detections),
    classes: Classification = use(classification),
    rules: BeatCriteria = use(_label_rules),
    clean: Spans = use(analysed),
    flutter: Spans = use(vf),
    calibration: Spans = use(calibration_span),
) -> Ints:
    code = per_beat(apply_criteria(classes, rules), beats.row, Label.UNKNOWN)
    noisy = np.flatnonzero(~clean.covers_sorted(beats.time_s) & ~has_label(code, Label.ARTEFACT))
    is_plain = per_beat(found.certainty, beats.row[noisy], 1) >= PLAIN_BEAT_CERTAINTY
    code[noisy] = np.where(is_plain, Label.UNKNOWN, Label.ARTEFACT)
    code[(flutter | calibration).covers_sorted(beats.time_s)] = Label.ARTEFACT
    return code


@stage
def _chosen_codes(beats: Placed = use(placed), changes: tuple[_LabelEdit, ...] = use(_label_edits)) -> Ints:
    """The reviewer's label for each beat, or `_NOT_CHOSEN`."""
    chosen = np.full(len(beats.sample), _NOT_CHOSEN, np.uint8)
    for edit in changes:
        if not isinstance(edit, MarkVf):
            chosen[beats.named_by(edit)] = Label.parse(edit.label)
        elif edit.on:
            chosen[slice(*np.searchsorted(beats.time_s, [edit.start_s, edit.end_s]))] = _NOT_CHOSEN
    return chosen


def _in_force(automatic: Ints, chosen: Ints) -> Ints:
    return np.where(chosen == _NOT_CHOSEN, automatic, chosen)


@stage
def _first_codes(automatic: Ints = use(automatic_codes), chosen: Ints = use(_chosen_codes)) -> Ints:
    return _in_force(automatic, chosen)


@stage
def _is_true_beat(code: Ints = use(_first_codes)) -> Bools:
    return ~has_label(code, Label.ARTEFACT)


@stage
def _void(
    clean: Spans = use(analysed),
    flutter: Spans = use(vf),
    verdicts: tuple[EventVerdict, ...] = use(event_verdicts),
) -> Spans:
    """Where an interval means nothing. A rejected pause was none, so it must not lower the heart rate."""
    rejected = Marks.of(verdict for verdict in verdicts if verdict.event == "pause").off
    middle_s = (rejected.start_s + rejected.end_s) / 2
    middles = Spans.between(middle_s, middle_s + INSTANT_S)
    return ~clean | flutter | rejected.widened(-_INSIDE_PAUSE_S, -_INSIDE_PAUSE_S) | middles


@stage
def timing(
    beats: Placed = use(placed), is_true: Bools = use(_is_true_beat), void: Spans = use(_void)
) -> Timing:
    return beat_timing(beats.time_s[is_true], beats.row[is_true], void)


@stage
def intervals_before_af(
    beats: Timing = use(timing), code: Ints = use(_first_codes), is_true: Bools = use(_is_true_beat)
) -> Intervals:
    return beats.labelled(code[is_true])


@stage
def af_windows(
    rhythm: Intervals = use(intervals_before_af),
    classes: Classification = use(classification),
    ecg: EcgFacts = use(ecg_facts),
    redo: Redo = use_redo(),
) -> Floats:
    return redo.rows(*evidence_windows(ecg.duration_s), lambda windows: af_evidence(rhythm, classes, windows))


@stage
def _af_marks(changes: tuple[MarkAf | MarkVf, ...] = use(_af_edits)) -> Marks:
    return Marks.of(
        edit if isinstance(edit, MarkAf) else replace(edit, on=False)
        for edit in changes
        if isinstance(edit, MarkAf) or edit.on
    )


@stage
def found_af(
    evidence: Floats = use(af_windows),
    rhythm: Intervals = use(intervals_before_af),
    clean: Spans = use(analysed),
    rules: AfCriteria = use(af_rules),
    flutter: Spans = use(vf),
) -> Spans:
    """What VF leaves of an episode must be long enough by itself."""
    episodes = af_episodes(evidence, rhythm, clean, rules) - flutter
    return episodes.select(episodes.length_s >= rules.min_episode_s)


@stage
def af(found: Spans = use(found_af), marks: Marks = use(_af_marks)) -> Spans:
    return marks.over(found)


@stage
def is_af_accepted(episodes: Spans = use(af), marks: Marks = use(_af_marks)) -> Bools:
    """Whether the reviewer has marked most of each episode."""
    return marks.on.seconds_within(episodes.start_s, episodes.end_s) > episodes.length_s / 2


@stage
def af_burden_pct(episodes: Spans = use(af), clean: Spans = use(analysed)) -> float | None:
    """The share of analysed time."""
    return 100 * (episodes & clean).total_s / clean.total_s if len(clean) else None


@stage
def automatic_after_af(
    where: Placed = use(placed), automatic: Ints = use(automatic_codes), episodes: Spans = use(af)
) -> Ints:
    """Within AF, an S beat is one of the patient's usual conducted beats."""
    conducted = episodes.covers_sorted(where.time_s) & has_label(automatic, Label.S)
    n, nb = (np.count_nonzero(has_label(automatic, label)) for label in (Label.N, Label.NB))
    code = automatic.copy()
    code[conducted] = Label.NB if nb > n else Label.N
    return code


@stage
def beats(
    where: Placed = use(placed), automatic: Ints = use(automatic_after_af), chosen: Ints = use(_chosen_codes)
) -> Beats:
    return Beats(where.sample, where.time_s, _in_force(automatic, chosen), where.row, chosen != _NOT_CHOSEN)


@stage
def intervals(
    timed: Timing = use(timing), labelled: Beats = use(beats), is_true: Bools = use(_is_true_beat)
) -> Intervals:
    return timed.labelled(labelled.code[is_true])


@stage
def label_counts(labelled: Beats = use(beats)) -> dict[Label, int]:
    return {label: int(np.count_nonzero(has_label(labelled.code, label))) for label in Label}


@stage
def beat_total(counts: dict[Label, int] = use(label_counts)) -> int:
    return sum(counts.values()) - counts[Label.ARTEFACT]
