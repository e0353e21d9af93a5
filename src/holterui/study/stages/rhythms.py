"""The rhythm line, and how much of the ECG each rhythm fills."""

from holterui.ecg.rhythm.criteria import RhythmCriteria
from holterui.ecg.rhythm.line import rhythm_line
from holterui.ecg.rhythm.rates import HeartRate
from holterui.model.arrays import Floats
from holterui.model.beats import Intervals
from holterui.model.events import Events
from holterui.model.rhythms import Rhythms
from holterui.model.spans import Spans
from holterui.study.facts import EcgFacts
from holterui.study.graph import stage, use
from holterui.study.stages.beats import intervals
from holterui.study.stages.events import events, rate, rhythm_rules
from holterui.study.stages.naming import named_rhythms
from holterui.study.stages.noise import analysed
from holterui.study.stages.recorder import ecg_facts
from holterui.study.stages.underlying import underlying


@stage
def rhythms(
    ecg: EcgFacts = use(ecg_facts),
    clean: Spans = use(analysed),
    beats: Intervals = use(intervals),
    found: Events = use(events),
    beneath: Rhythms = use(underlying),
    named: Rhythms = use(named_rhythms),
    rules: RhythmCriteria = use(rhythm_rules),
) -> Rhythms:
    """They cover the whole ECG."""
    return rhythm_line(Spans.of([(0, ecg.duration_s)]), clean, beats, found, beneath, named, rules)


@stage
def rhythm_rates_bpm(line: Rhythms = use(rhythms), heart: HeartRate = use(rate)) -> Floats:
    """For each span of the line; NaN where it holds no interval."""
    return heart.mean_within(line.start_s, line.end_s)


@stage
def sinus_time(line: Rhythms = use(rhythms)) -> Spans:
    return line.only("sinus").spans
