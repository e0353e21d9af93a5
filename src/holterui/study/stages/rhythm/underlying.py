"""The underlying rhythm: what the atria and the AV node do, through runs, pauses and brief noise."""

from collections.abc import Mapping
from dataclasses import replace

import numpy as np

from holterui.ecg.rhythm.fibrillation.af import af_episodes, af_evidence, evidence_windows
from holterui.ecg.rhythm.fibrillation.af_criteria import AfCriteria
from holterui.model.arrays import Floats
from holterui.model.ecg.beats import Intervals
from holterui.model.ecg.kinds import EPISODE_KINDS
from holterui.model.ecg.measurements import Classification
from holterui.model.ecg.rhythms import Rhythms
from holterui.model.ecg.waves import AtrialActivity, PWaves
from holterui.model.spans import Spans
from holterui.study.edits.rhythm import MarkAf, MarkVf
from holterui.study.facts import EcgFacts
from holterui.study.graph import Redo, Stage, stage, use, use_redo
from holterui.study.stages.labelling.first_labels import intervals_before_af
from holterui.study.stages.marks import Marks
from holterui.study.stages.rhythm.naming import named_rhythms
from holterui.study.stages.rhythm.p_waves import PEdits, p_edits, sure_p_waves
from holterui.study.stages.rhythm.verdicts import EventVerdicts, verdicts
from holterui.study.stages.rhythm.wave_rhythms import wave_rhythms
from holterui.study.stages.roots import criterion, edits_of
from holterui.study.stages.signal.measurements import atrial_activity, classification
from holterui.study.stages.signal.noise import analysed, vf
from holterui.study.stages.signal.recorder import ecg_facts

af_rules = criterion("af", lambda every: every.af)
_af_edits: Stage[tuple[MarkAf | MarkVf, ...]] = edits_of(MarkAf, MarkVf)


@stage
def af_windows(
    rhythm: Intervals = use(intervals_before_af),
    classes: Classification = use(classification),
    atria: AtrialActivity = use(atrial_activity),
    ecg: EcgFacts = use(ecg_facts),
    redo: Redo = use_redo(),
) -> Floats:
    return redo.rows(
        *evidence_windows(ecg.duration_s),
        lambda windows: af_evidence(rhythm, classes, windows, atria.reading),
    )


@stage
def found_af(
    evidence: Floats = use(af_windows),
    rhythm: Intervals = use(intervals_before_af),
    clean: Spans = use(analysed),
    rules: AfCriteria = use(af_rules),
) -> Spans:
    return af_episodes(evidence, rhythm, clean, rules)


@stage
def _found_rhythms(
    fibrillation: Spans = use(found_af),
    by_waves: Rhythms = use(wave_rhythms),
    rules: AfCriteria = use(af_rules),
    beatless: Spans = use(vf),
) -> Rhythms:
    """What VF and the other rhythms leave of AF or flutter must be long enough by itself."""

    def too_short(spans: Spans) -> Spans:
        return spans.select(spans.length_s < rules.min_episode_s)

    by_waves = by_waves.without(beatless)
    flutter = by_waves.only("flutter")
    # Coarse AF passes for flutter at times, so a possible flutter stands only where it fills most of the AF.
    mostly_af = fibrillation.select(
        flutter.spans.seconds_within(fibrillation.start_s, fibrillation.end_s) < fibrillation.length_s / 2
    )
    coarse_af = flutter.select(~flutter.certain).spans & mostly_af
    by_waves = by_waves.without(coarse_af | too_short(flutter.spans - coarse_af))
    found = Rhythms.stacked(Rhythms.of("af", fibrillation - beatless), by_waves)
    return found.without(too_short(found.only("af", "flutter").spans))


@stage
def _af_marks(changes: tuple[MarkAf | MarkVf, ...] = use(_af_edits)) -> Marks:
    return Marks.of(
        edit if isinstance(edit, MarkAf) else replace(edit, on=False)
        for edit in changes
        if isinstance(edit, MarkAf) or edit.on
    )


@stage
def underlying(
    found: Rhythms = use(_found_rhythms),
    judged: Mapping[str, EventVerdicts] = use(verdicts),
    marks: Marks = use(_af_marks),
    named: Rhythms = use(named_rhythms),
) -> Rhythms:
    """After the reviewer's verdicts, marks and names. Where it has a gap, no rhythm but sinus was found."""
    certain, is_kept = found.certain.copy(), np.ones(len(found), bool)
    for rhythm in found.kinds():
        if rhythm.key != "af" and (verdict := judged.get(EPISODE_KINDS[rhythm.key].key)):
            certain |= found.is_of(rhythm.key) & verdict.mostly_accepted(found.start_s, found.end_s)
            is_kept &= ~(found.is_of(rhythm.key) & verdict.mostly_rejected(found.start_s, found.end_s))
    found = replace(found, certain=certain).select(is_kept)
    found = found.without(found.only("af").spans & marks.off)
    return Rhythms.stacked(found, Rhythms.of("af", marks.on), named)


@stage
def _without_p_waves(rhythms: Rhythms = use(underlying)) -> Spans:
    return rhythms.only("af", "flutter").spans


@stage
def p_waves(
    found: PWaves = use(sure_p_waves), changes: PEdits = use(p_edits), none: Spans = use(_without_p_waves)
) -> PWaves:
    """Every P wave, conducted or not. In AF and flutter there are only the reviewer's."""
    return changes.applied(found, ~none)


@stage
def af(rhythms: Rhythms = use(underlying)) -> Spans:
    """Where it is certain."""
    return rhythms.select(rhythms.is_of("af") & rhythms.certain).spans


@stage
def af_burden_pct(episodes: Spans = use(af), clean: Spans = use(analysed)) -> float | None:
    return burden_pct(episodes, clean)


def burden_pct(spans: Spans, clean: Spans) -> float | None:
    """The share of analysed time."""
    return 100 * (spans & clean).total_s / clean.total_s if len(clean) else None
