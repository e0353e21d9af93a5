"""The rhythms that the P waves tell."""

from holterui.ecg.rhythm.atria import Atria, around, suspect_time
from holterui.ecg.rhythm.av_block import av_blocks
from holterui.ecg.rhythm.criteria import RhythmCriteria
from holterui.ecg.rhythm.supraventricular import flutter, junctional, shows_p_waves
from holterui.ecg.rhythm.wide_complex import unexplained_tachycardias
from holterui.model.ecg.beats import Intervals
from holterui.model.ecg.measurements import Detections
from holterui.model.ecg.rhythms import Rhythms
from holterui.model.ecg.waves import AtrialActivity, Averages, PWaves
from holterui.model.spans import Spans
from holterui.study.facts import EcgFacts
from holterui.study.graph import can_wait, stage, use
from holterui.study.stages.labelling.first_labels import intervals_before_af
from holterui.study.stages.rhythm.p_waves import PEdits, p_candidates, p_edits
from holterui.study.stages.rhythm.rules import rhythm_rules
from holterui.study.stages.signal.measurements import atrial_activity, averages, detections
from holterui.study.stages.signal.recorder import ecg_facts


@stage
def _suspect(
    activity: AtrialActivity = use(atrial_activity),
    found: Detections = use(detections),
    ecg: EcgFacts = use(ecg_facts),
) -> Spans:
    return suspect_time(activity, found.position / ecg.sampling_hz)


@stage
def atria(
    suspect: Spans = use(_suspect),
    beats: Intervals = use(intervals_before_af),
    activity: AtrialActivity = use(atrial_activity),
    found: PWaves = use(p_candidates),
    changes: PEdits = use(p_edits),
) -> Atria:
    """Only where the rhythm is in doubt, so that an edit of a day in sinus rhythm or AF costs little."""
    spans = suspect | around(changes.marked_s)
    return Atria.within(spans, beats, activity, changes.applied(found, spans), changes.marked_s)


@stage
def _has_p_waves(activity: AtrialActivity = use(atrial_activity), made: Averages = use(averages)) -> bool:
    return shows_p_waves(activity, made)


@can_wait
@stage
def wave_rhythms(
    seen: Atria = use(atria), has_p_waves: bool = use(_has_p_waves), rules: RhythmCriteria = use(rhythm_rules)
) -> Rhythms:
    """Junctional rhythm, flutter, AV block, and the possible VT that no V labels show."""
    if not len(seen.beats):
        return Rhythms.none()
    return Rhythms.stacked(
        unexplained_tachycardias(seen, rules),
        junctional(seen, rules, has_p_waves),
        flutter(seen),
        av_blocks(seen, rules),
    )
