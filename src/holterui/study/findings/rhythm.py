"""Findings about rate, ectopy, pauses, AF and pacing."""

import math

from holterui.model.clock import HOUR_S, length_text
from holterui.model.events import EVENT_KINDS, EventList
from holterui.model.labels import Label
from holterui.model.wording import counted, number_text, percent_text
from holterui.study.findings.base import Finding
from holterui.study.graph import Results
from holterui.study.stages.beats import af, af_burden_pct, beat_total, label_counts
from holterui.study.stages.events import events, pacing, rate, rhythm_rules
from holterui.study.stages.noise import analysed
from holterui.study.stages.recorder import ecg_facts
from holterui.study.stages.timeline import stamp

# A few wide beats are more often noise than block.
_LEAST_BLOCK_PCT = 1
# AF is told by the intervals between conducted beats, which pacing takes away.
_AF_HIDDEN_FROM_PACED_PCT = 25


def event_size(kind: str, found: EventList, at: int) -> str:
    """Such as `7 beats at 152/min` or `3.2 s`."""
    length_s, bpm = float(found.length_s[at]), float(found.rate_bpm[at])
    if kind in ("pause", "dropped_beat"):
        return f"{length_s:.2f} s"
    if not length_s:
        return "" if math.isnan(bpm) else f"coupling {60000 / bpm:.0f} ms"
    if math.isnan(bpm):
        return length_text(length_s)
    by_length = kind in ("bradycardia", "tachycardia", "paced")
    return f"{length_text(length_s) if by_length else counted(int(found.beats[at]), 'beat')} at {bpm:.0f}/min"


def rhythm_findings(results: Results) -> list[Finding]:
    duration_s, analysed_s = results[ecg_facts].duration_s, results[analysed].total_s
    share = percent_text(100 * analysed_s / duration_s)
    text = f"{length_text(analysed_s)} of {length_text(duration_s)} ({share})"
    time = Finding("ECG analysed", f"{text}; {counted(results[beat_total], 'beat')}")
    urgent = [_worst(results, kind) for kind in ("vf", "vt", "unclear", "no_capture")]
    if results[rate].mean_bpm is None:
        # With no interval to judge by, "no pause" and "no AF" would be claims without grounds.
        return [*filter(None, urgent), time, Finding("Rhythm", "could not be analysed")]
    no_pause = Finding("Pause", f"none of {results[rhythm_rules].pause_s:g} s or more")
    found = [
        *urgent,
        time,
        _rate(results),
        _block(results),
        _ectopy(results, Label.V, "v", "vt"),
        _fusion(results),
        _worst(results, "v_run"),
        _ectopy(results, Label.S, "s", "svt"),
        _worst(results, "svt"),
        _worst(results, "pause") or no_pause,
        _af(results),
        _worst(results, "bradycardia"),
        _worst(results, "tachycardia"),
        _pacing(results),
    ]
    return list(filter(None, found))


def _worst(results: Results, key: str) -> Finding | None:
    kind, found = EVENT_KINDS[key], results[events][key]
    if not len(found):
        return None
    at = int(found.worst_first(kind)[0])
    time_s = float(found.start_s[at])
    example = ", ".join(filter(None, [event_size(key, found, at), stamp(results, time_s)]))
    text = f"once; {example}" if len(found) == 1 else f"{len(found):,}; {kind.worst} {example}"
    return Finding(kind.title, text, time_s, kind.critical)


def _rate(results: Results) -> Finding:
    heart, is_brief = results[rate], results[ecg_facts].duration_s < HOUR_S
    parts = [f"mean {number_text(heart.mean_bpm)}/min"]
    for word, extreme in (("lowest", heart.lowest), ("highest", heart.highest)):
        if extreme:
            parts.append(f"{word} {extreme.bpm:.0f} at {stamp(results, extreme.time_s, seconds=is_brief)}")
    return Finding("Heart rate", "; ".join(parts), heart.lowest.time_s if heart.lowest else None)


def _count_and_share(results: Results, label: Label) -> str:
    count = results[label_counts][label]
    return f"{count:,} ({percent_text(100 * count / results[beat_total])})"


def _block(results: Results) -> Finding | None:
    if 100 * results[label_counts][Label.NB] < _LEAST_BLOCK_PCT * results[beat_total]:
        return None
    return Finding("Nb beats", f"{_count_and_share(results, Label.NB)}: wide, as in bundle branch block")


def _ectopy(results: Results, label: Label, prefix: str, fast_kind: str) -> Finding:
    count, found, title = results[label_counts][label], results[events], f"{label.text} beats"
    if not count:
        return Finding(title, "none")
    groups = {
        "couplet": len(found[f"{prefix}_couplet"]),
        "run": len(found[f"{prefix}_run"]) + len(found[fast_kind]),
    }
    patterns = [name for name in ("bigeminy", "trigeminy") if len(found[f"{prefix}_{name}"])]
    parts = [*(counted(number, name) for name, number in groups.items() if number), *patterns]
    kinds = [fast_kind, *(kind for kind in found if kind.startswith(f"{prefix}_"))]
    first_s = min((float(found[kind].start_s[0]) for kind in kinds if len(found[kind])), default=None)
    text = _count_and_share(results, label)
    return Finding(title, "; ".join(filter(None, [text, ", ".join(parts)])), first_s)


def _fusion(results: Results) -> Finding | None:
    if not results[label_counts][Label.F]:
        return None
    return Finding("Fusion beats", f"{_count_and_share(results, Label.F)}, not among the V beats")


def _af(results: Results) -> Finding:
    episodes, paced = results[af], results[pacing]
    is_hidden = paced and (paced.paced_pct or 0) >= _AF_HIDDEN_FROM_PACED_PCT
    doubt = "; uncertain, as pacing can hide it" if is_hidden else ""
    if not len(episodes):
        return Finding("AF", f"none{doubt}")
    longest = int(episodes.length_s.argmax())
    start_s = float(episodes.start_s[longest])
    share = f"{percent_text(results[af_burden_pct])} in {counted(len(episodes), 'episode')}"
    length = f"{'longest ' * (len(episodes) > 1)}{length_text(episodes.length_s[longest])}"
    return Finding("AF", f"{share}; {length} from {stamp(results, start_s)}{doubt}", start_s, critical=True)


def _pacing(results: Results) -> Finding | None:
    paced = results[pacing]
    if paced is None:
        return None
    spikes = ", ".join(f"{count:,} {kind}" for kind, count in paced.counts.items() if count)
    return Finding(
        "Pacing", f"{percent_text(paced.paced_pct)} of beats" + f"; spikes: {spikes}" * bool(spikes)
    )
