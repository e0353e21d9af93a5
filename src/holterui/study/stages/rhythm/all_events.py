"""Every kind of event: those of the rhythm, and those of the intervals, which are measured by the rhythm."""

from collections.abc import Mapping

from holterui.ecg.rhythm.criteria import RhythmCriteria
from holterui.ecg.waves.criteria import IntervalCriteria
from holterui.ecg.waves.intervals import IntervalTrend
from holterui.ecg.waves.long_qtc import long_qtc_episodes
from holterui.model.ecg.events import EventList, Events
from holterui.model.ecg.kinds import EVENT_KINDS
from holterui.model.ecg.rhythms import Rhythms
from holterui.study.facts import EcgFacts
from holterui.study.graph import stage, use
from holterui.study.stages.rhythm.events import judged_events, rhythm_events
from holterui.study.stages.rhythm.rules import rhythm_rules
from holterui.study.stages.rhythm.verdicts import EventVerdicts, verdicts
from holterui.study.stages.signal.recorder import ecg_facts
from holterui.study.stages.waves import interval_rules, trend


@stage
def _long_qtc(
    values: IntervalTrend = use(trend),
    ecg: EcgFacts = use(ecg_facts),
    rules: IntervalCriteria = use(interval_rules),
) -> EventList:
    return long_qtc_episodes(values, ecg.duration_s, rules)


@stage
def events(
    of_rhythm: Events = use(rhythm_events),
    long_qtc: EventList = use(_long_qtc),
    rules: RhythmCriteria = use(rhythm_rules),
    judged: Mapping[str, EventVerdicts] = use(verdicts),
) -> Events:
    """Without those that the reviewer rejected."""
    if verdict := judged.get("long_qtc"):
        long_qtc = long_qtc.select(~verdict.mostly_rejected(long_qtc.start_s, long_qtc.end_s))
    found = {
        **of_rhythm,
        "long_qtc": judged_events(EVENT_KINDS["long_qtc"], long_qtc, verdict, Rhythms.none(), rules),
    }
    return {key: found[key] for key in EVENT_KINDS}
