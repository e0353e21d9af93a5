"""Events and rhythms in words."""

import math
from collections import Counter

from holterui.ecg.rhythm.events import SLACK_S
from holterui.model.arrays import Bools
from holterui.model.clock import length_text
from holterui.model.ecg.events import EventList
from holterui.model.ecg.kinds import AV_BLOCKS, EVENT_KINDS, NON_SUSTAINED, RUNS, SUSTAINED, Kind
from holterui.model.wording import capitalised, counted, in_sentence, percent_text
from holterui.study.findings.base import Finding, Topic, clock_text, times_text
from holterui.study.findings.unseen import outlasts_recording, throughout_text
from holterui.study.graph import Results
from holterui.study.stages.rhythm.all_events import events
from holterui.study.stages.rhythm.burdens import Burden
from holterui.study.stages.rhythm.events import rate
from holterui.study.stages.rhythm.rules import rhythm_rules
from holterui.study.stages.rhythm.underlying import burden_pct
from holterui.study.stages.signal.noise import analysed

# Of the analysed time.
THROUGHOUT_PCT = 99.5
_LEAST_BURDEN_PCT = 0.5
_UNTIL_THE_END = "until the recording ended"
# As many as the analysis can give a VT, so that "sustained" is never left out.
_MOST_DETAILS = 5
_TOPICS: dict[str, Topic] = {
    **dict.fromkeys(("v_run", "svt", "s_run"), "Ectopy"),
    **dict.fromkeys((*AV_BLOCKS, "pause"), "Conduction"),
}
_RATE_LIMITS = {"tachycardia": ("over", "tachycardia_bpm"), "bradycardia": ("under", "bradycardia_bpm")}


def event_size(key: str, found: EventList, at: int) -> str:
    """Such as `7 beats in 2.4 s at 152/min, non-sustained` or `3.20 s, in AF`."""
    length_s, bpm, text = float(found.length_s[at]), float(found.rate_bpm[at]), str(found.text[at])
    kind = EVENT_KINDS[key]
    if kind.group == "slow" and not kind.is_lasting:
        return ", ".join(filter(None, [f"{length_s:.2f} s", text]))
    if not length_s:
        return "" if math.isnan(bpm) else f"coupling {60000 / bpm:.0f} ms"
    size = length_text(length_s)
    if not math.isnan(bpm):
        beats = counted(int(found.beats[at]), "beat")
        if not kind.is_lasting:
            size = f"{beats} in {size}" if kind.rhythm else beats
        size += f" at {bpm:.0f}/min"
    return ", ".join(filter(None, [text, size] if kind.is_lasting else [size, text]))


def finding_groups(kind: Kind, found: EventList) -> list[Bools]:
    """The certain and the possible ones make a finding each, and so does each of the reviewer's own names."""
    if kind.key == "other":
        return [found.text == words for words in dict.fromkeys(found.text.tolist())]
    return [is_one for is_one in (found.certain, ~found.certain) if is_one.any()]


def kind_findings(results: Results, kind: Kind) -> list[Finding]:
    every = results[events][kind.key]
    return [_finding(results, kind, every.select(is_one)) for is_one in finding_groups(kind, every)]


def clinical_name(results: Results, kind: Kind, found: EventList) -> str:
    """Of events that are all certain or all possible."""
    if not found.certain[0] or kind.key == "unclear":
        name = kind.name
        return kind.possible_title if kind.key == "vt" else f"Possible {in_sentence(name)}"
    if kind.key == "vt":
        if _is_sustained(results, found).all():
            return "Sustained VT"
        return "NSVT" if all(text.startswith(NON_SUSTAINED) for text in found.text.tolist()) else "VT"
    return "Pauses" if kind.key == "pause" and len(found) > 1 else kind.name


def _is_sustained(results: Results, found: EventList) -> Bools:
    return found.length_s >= results[rhythm_rules].sustained_s - SLACK_S


def most_telling_words(kind: Kind, found: EventList) -> str:
    """What `found.most_telling` is: such as `longest`, or `longest critical one` beside a longer one."""
    word = "most premature" if kind.key.endswith("single") else kind.worst
    is_passed_over = found.critical.any() and not found.critical[found.worst_first(kind)[0]]
    return word + " critical one" * bool(is_passed_over)


def size_and_rate(kind: Kind, found: EventList, at: int) -> str:
    """Such as `9 beats at 169/min (2.8 s)`, `47 min at 104/min` or `3.2 s (sinus arrest)`."""
    length, bpm = length_text(found.length_s[at]), float(found.rate_bpm[at])
    if kind.key == "pause":
        return f"{found.length_s[at]:.1f} s" + f" ({found.text[at]})" * bool(found.text[at])
    if math.isnan(bpm):
        return length * bool(found.length_s[at])
    if kind.is_lasting:
        return f"{length} at {bpm:.0f}/min"
    return f"{counted(int(found.beats[at]), 'beat')} at {bpm:.0f}/min ({length})"


def _finding(results: Results, kind: Kind, found: EventList) -> Finding:
    at, certain, title = found.most_telling(kind), bool(found.certain[0]), clinical_name(results, kind, found)
    is_critical, details = bool(found.critical.any()), _details(kind, found, title)
    if kind.key in _RATE_LIMITS:
        side, criterion = _RATE_LIMITS[kind.key]
        limit_bpm = getattr(results[rhythm_rules], criterion)
        text, brief = f"episodes {side} {limit_bpm:g}/min lasted {length_text(found.spans.total_s)}", ""
    else:
        text, brief = _occurrence(results, kind, found, at, details)
    in_conclusion = (
        in_sentence(title) + _bracketed(*details, brief) if is_critical or kind.severity > 1 else ""
    )
    topic = _TOPICS.get(kind.key, "Rhythm")
    return Finding(
        title, text, float(found.start_s[at]), is_critical, certain, kind.key, topic, in_conclusion
    )


def _bracketed(*parts: str) -> str:
    return f" ({', '.join(filter(None, parts))})" * any(parts)


def _occurrence(
    results: Results, kind: Kind, found: EventList, at: int, details: list[str]
) -> tuple[str, str]:
    """How often, when and how much: in full, and in brief."""
    size, count, is_rhythm = size_and_rate(kind, found, at), len(found), kind.rhythm and kind.is_lasting
    when = f"{'from' if kind.is_lasting else 'at'} {clock_text(results, found.start_s[at])}"
    share_pct = burden_pct(found.spans, results[analysed]) or 0
    if is_rhythm and share_pct >= THROUGHOUT_PCT:
        mean = f", at a mean of {bpm:.0f}/min" if (bpm := results[rate].mean_bpm) else ""
        throughout = throughout_text(results)
        return f"was present {throughout}{_bracketed(*details)}{mean}", throughout
    has_burden = is_rhythm and found.certain[0] and share_pct >= _LEAST_BURDEN_PCT
    burden = f"burden {percent_text(share_pct)}" if has_burden else ""
    often = f"occurred {times_text(count)}{_bracketed(*details, burden)}"
    if not size:
        return f"{often}, {'such as ' * (count > 1)}{when}", times_text(count)
    worst, is_run = most_telling_words(kind, found), kind.rhythm and kind.rhythm.key in RUNS
    several = f"{count:,} runs" if is_run else times_text(count)
    brief = burden or f"{several}, the {worst} " * (count > 1) + size.partition(" (")[0]
    if is_run and _is_sustained(results, found)[at] and found.rate_bpm[at] > 0:
        brief += f" for {length_text(found.length_s[at])}"
    is_ongoing, is_last = outlasts_recording(results, found.end_s[-1]), at == count - 1
    brief += f", {'the last ' * (not is_last)}{_UNTIL_THE_END}" * is_ongoing
    until = f", {_UNTIL_THE_END}" * (is_ongoing and is_last)
    if count == 1:
        text = f"of {size} occurred {when}" if kind.key == "pause" else f"{often}, {when}: {size}"
        return text + until, brief
    text = f"{often}; the {worst}, {when}, was {size}{until}"
    if kind.key == "vt" and (fastest := found.fastest()) != at and found.rate_bpm[fastest] > 0:
        text += f", and the fastest {found.rate_bpm[fastest]:.0f}/min"
    return text + f"; the last went on {_UNTIL_THE_END}" * (is_ongoing and not is_last), brief


def _details(kind: Kind, found: EventList, title: str) -> list[str]:
    """What the title does not say: such as `2:1`, or how many have each detail."""
    if kind.key == "pause":
        return []
    texts = found.text.tolist()
    if kind.key == "vt":
        texts = [part for text in texts for part in text.split(", ")]
    counts = Counter(filter(None, texts))
    del counts[NON_SUSTAINED], counts[SUSTAINED * (title == "Sustained VT")]
    parts = [
        text if count == len(found) else f"{text} {times_text(count)}"
        for text, count in counts.most_common(_MOST_DETAILS)
    ]
    caveats = {"vt": "possible VT", "unclear": "it may be a signal fault"}
    return [caveats[kind.key], *parts] if kind.key in caveats and not found.certain[0] else parts


def burden_cells(burden: Burden) -> list[str]:
    """Its name, its episodes, its time and its share."""
    return [
        capitalised("possible " * (not burden.certain) + burden.rhythm.name),
        "" if burden.episodes is None else f"{burden.episodes:,}",
        length_text(burden.spans.total_s),
        "" if burden.pct is None else percent_text(burden.pct),
    ]


def review_text(found: EventList, at: int) -> str:
    return "accepted" if found.accepted[at] else "" if found.certain[at] else "possible"
