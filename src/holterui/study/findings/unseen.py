"""What the ECG could not show, and so what a finding must not claim."""

from holterui.ecg.rhythm.vt_length import NEXT_BEAT_S
from holterui.model.clock import length_text
from holterui.study.graph import Results
from holterui.study.stages.rhythm.events import pacing
from holterui.study.stages.rhythm.underlying import af_rules
from holterui.study.stages.signal.measurements import has_waves
from holterui.study.stages.signal.noise import analysed
from holterui.study.stages.signal.recorder import ecg_facts
from holterui.study.stages.waves import interval_medians

_LEAST_ANALYSED_SHARE = 0.8
# AF is told by the intervals between conducted beats, which pacing takes away.
_AF_HIDDEN_FROM_PACED_PCT = 25
# An episode reaches from a beat to a beat, so it never quite fills an ECG.
_BEYOND_EPISODE_S = 3


def is_little_analysed(results: Results) -> bool:
    return results[analysed].total_s < _LEAST_ANALYSED_SHARE * results[ecg_facts].duration_s


def throughout_text(results: Results) -> str:
    return "throughout" + " the analysed time" * is_little_analysed(results)


def outlasts_recording(results: Results, end_s: float) -> bool:
    return bool(end_s > results[ecg_facts].duration_s - NEXT_BEAT_S)


def is_sinus_presumed(results: Results) -> bool:
    """The rhythm line gives to sinus whatever it finds to be nothing else."""
    return results[has_waves] and results[interval_medians].pr_ms is None


def is_too_short_for_af(results: Results) -> bool:
    return results[analysed].total_s < results[af_rules].min_episode_s + _BEYOND_EPISODE_S


def can_pacing_hide_af(results: Results) -> bool:
    paced = results[pacing]
    return bool(paced and (paced.paced_pct or 0) >= _AF_HIDDEN_FROM_PACED_PCT)


def why_af_may_be_missed(results: Results) -> str:
    """Empty where finding none means that there was none."""
    if is_too_short_for_af(results):
        least_s, seen = results[af_rules].min_episode_s, length_text(results[analysed].total_s)
        return f"an episode needs over {least_s:g} s and only {seen} was analysed"
    if can_pacing_hide_af(results):
        return "pacing can hide it"
    return "no PR could be measured" * is_sinus_presumed(results)
