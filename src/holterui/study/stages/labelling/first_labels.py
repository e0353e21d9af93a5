"""Labels and intervals before the rhythm is known. AF and the other rhythms are read from them."""

from dataclasses import replace

import numpy as np

from holterui.ecg.detection.silences import PLAIN_BEAT_CERTAINTY
from holterui.ecg.labelling.criteria import BeatCriteria
from holterui.ecg.labelling.prematurity import apply_criteria
from holterui.ecg.rhythm.intervals import beat_timing
from holterui.ecg.rhythm.relabelling import labels_in_named
from holterui.model.arrays import Bools, Ints
from holterui.model.ecg.beats import Intervals, Timing, per_beat
from holterui.model.ecg.labels import Label, has_label
from holterui.model.ecg.measurements import Classification, Detections
from holterui.model.ecg.rhythms import Rhythms
from holterui.model.spans import INSTANT_S, Spans
from holterui.study.edits.rhythm import EventVerdict
from holterui.study.graph import stage, use
from holterui.study.stages.labelling.chosen import chosen_codes, in_force
from holterui.study.stages.labelling.placing import Placed, placed
from holterui.study.stages.marks import Marks
from holterui.study.stages.rhythm.naming import named_rhythms
from holterui.study.stages.roots import criterion
from holterui.study.stages.signal.measurements import classification, detections
from holterui.study.stages.signal.noise import analysed, event_verdicts, vf
from holterui.study.stages.signal.recorder import calibration_span

# The beats at the ends of a rejected pause keep their other intervals.
_INSIDE_PAUSE_S = 0.2

_label_rules = criterion("beats", lambda every: replace(every.beats, class_level=BeatCriteria().class_level))


@stage
def _codes_by_criteria(
    classes: Classification = use(classification), rules: BeatCriteria = use(_label_rules)
) -> Ints:
    return apply_criteria(classes, rules)


@stage
def automatic_codes(
    beats: Placed = use(placed),
    found: Detections = use(detections),
    by_criteria: Ints = use(_codes_by_criteria),
    clean: Spans = use(analysed),
    flutter: Spans = use(vf),
    calibration: Spans = use(calibration_span),
) -> Ints:
    code = beats.per_beat(by_criteria, Label.UNKNOWN).copy()
    noisy = np.flatnonzero(~clean.covers_sorted(beats.time_s) & ~has_label(code, Label.ARTEFACT))
    is_plain = per_beat(found.certainty, beats.row[noisy], 1) >= PLAIN_BEAT_CERTAINTY
    code[noisy] = np.where(is_plain, Label.UNKNOWN, Label.ARTEFACT)
    code[(flutter | calibration).covers_sorted(beats.time_s)] = Label.ARTEFACT
    return code


@stage
def automatic_as_named(
    beats: Placed = use(placed), automatic: Ints = use(automatic_codes), named: Rhythms = use(named_rhythms)
) -> Ints:
    return labels_in_named(automatic, beats.time_s, named) if len(named) else automatic


@stage
def _first_codes(automatic: Ints = use(automatic_as_named), chosen: Ints = use(chosen_codes)) -> Ints:
    return in_force(automatic, chosen)


@stage
def is_true_beat(code: Ints = use(_first_codes)) -> Bools:
    return ~has_label(code, Label.ARTEFACT)


@stage
def _unmeasurable(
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
    beats: Placed = use(placed), is_true: Bools = use(is_true_beat), unmeasurable: Spans = use(_unmeasurable)
) -> Timing:
    return beat_timing(beats.time_s[is_true], beats.row[is_true], unmeasurable)


@stage
def intervals_before_af(
    beats: Timing = use(timing), code: Ints = use(_first_codes), is_true: Bools = use(is_true_beat)
) -> Intervals:
    return beats.labelled(code[is_true])
