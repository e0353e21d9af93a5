"""Labels, intervals and AF. AF is read from the first labels, and then takes away the S labels in it."""

from dataclasses import replace

import numpy as np

from holterui.ecg.detection.noise import PLAIN_BEAT_CERTAINTY
from holterui.ecg.labelling.criteria import BeatCriteria
from holterui.ecg.labelling.timing import apply_criteria
from holterui.ecg.rhythm.af import af_episodes, af_evidence, evidence_windows
from holterui.ecg.rhythm.af_criteria import AfCriteria
from holterui.ecg.rhythm.intervals import beat_intervals
from holterui.model.arrays import Floats, Ints
from holterui.model.beats import Beats, Intervals, per_beat
from holterui.model.labels import Label, has_label
from holterui.model.measurements import Classification, Detections
from holterui.model.spans import Spans
from holterui.study.edits.base import Edit
from holterui.study.edits.beats import PlaceBeat, Regroup, Relabel
from holterui.study.edits.rhythm import JudgeEvent, MarkAf
from holterui.study.facts import EcgFacts
from holterui.study.graph import Redo, stage, use, use_redo
from holterui.study.stages.marks import Marks
from holterui.study.stages.measurements import classification, detections
from holterui.study.stages.noise import analysed, event_verdicts, vf
from holterui.study.stages.placing import Placed, placed
from holterui.study.stages.recorder import calibration_span, ecg_facts
from holterui.study.stages.roots import criterion, edits_of

af_rules = criterion("af", lambda every: every.af)
_label_rules = criterion("beats", lambda every: replace(every.beats, class_level=BeatCriteria().class_level))
_label_edits = edits_of(Relabel, Regroup, PlaceBeat)
_af_edits = edits_of(MarkAf)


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
def beats_before_af(
    beats: Placed = use(placed),
    automatic: Ints = use(automatic_codes),
    changes: tuple[Edit, ...] = use(_label_edits),
) -> Beats:
    code, edited = automatic.copy(), np.zeros(len(automatic), bool)
    for edit in changes:
        if isinstance(edit, Relabel | Regroup | PlaceBeat):
            named = beats.named_by(edit, edit.samples)
            code[named], edited[named] = Label.parse(edit.label), True
    return Beats(beats.sample, beats.time_s, code, beats.row, automatic, edited)


@stage
def _void(
    clean: Spans = use(analysed),
    flutter: Spans = use(vf),
    verdicts: tuple[JudgeEvent, ...] = use(event_verdicts),
) -> Spans:
    """Where an interval means nothing. A rejected pause was none, so it must not lower the heart rate."""
    rejected = Marks.of(verdict for verdict in verdicts if verdict.event == "pause").off
    middle_s = (rejected.start_s + rejected.end_s) / 2
    return ~clean | flutter | rejected.widened(-0.2, -0.2) | Spans.between(middle_s, middle_s + 0.001)


@stage
def intervals_before_af(labelled: Beats = use(beats_before_af), void: Spans = use(_void)) -> Intervals:
    return beat_intervals(labelled, void)


@stage
def af_windows(
    rhythm: Intervals = use(intervals_before_af),
    classes: Classification = use(classification),
    ecg: EcgFacts = use(ecg_facts),
    redo: Redo = use_redo(),
) -> Floats:
    return redo.rows(*evidence_windows(ecg.duration_s), lambda windows: af_evidence(rhythm, classes, windows))


@stage
def af_marks(changes: tuple[MarkAf, ...] = use(_af_edits)) -> Marks:
    return Marks.of(changes)


@stage
def found_af(
    evidence: Floats = use(af_windows),
    rhythm: Intervals = use(intervals_before_af),
    clean: Spans = use(analysed),
    rules: AfCriteria = use(af_rules),
) -> Spans:
    return af_episodes(evidence, rhythm, clean, rules)


@stage
def af(found: Spans = use(found_af), marks: Marks = use(af_marks), flutter: Spans = use(vf)) -> Spans:
    return marks.over(found - flutter)


@stage
def af_burden_pct(episodes: Spans = use(af), clean: Spans = use(analysed)) -> float | None:
    """The share of analysed time."""
    return 100 * (episodes & clean).total_s / clean.total_s if len(clean) else None


@stage
def beats(labelled: Beats = use(beats_before_af), episodes: Spans = use(af)) -> Beats:
    conducted = episodes.covers_sorted(labelled.time_s) & has_label(labelled.automatic, Label.S)
    if not conducted.any():
        return labelled
    n, nb = (np.count_nonzero(has_label(labelled.automatic, label)) for label in (Label.N, Label.NB))
    automatic = labelled.automatic.copy()
    automatic[conducted] = Label.NB if nb > n else Label.N
    return replace(labelled, automatic=automatic, code=np.where(labelled.edited, labelled.code, automatic))


@stage
def intervals(first: Intervals = use(intervals_before_af), labelled: Beats = use(beats)) -> Intervals:
    return replace(first, code=labelled.code[~has_label(labelled.code, Label.ARTEFACT)])


@stage
def label_counts(labelled: Beats = use(beats)) -> dict[Label, int]:
    return {label: int(np.count_nonzero(has_label(labelled.code, label))) for label in Label}


@stage
def beat_total(counts: dict[Label, int] = use(label_counts)) -> int:
    return sum(counts.values()) - counts[Label.ARTEFACT]
