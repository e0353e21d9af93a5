"""Events and rhythms in words."""

import math
from collections import Counter

from holterui.model.arrays import Bools
from holterui.model.clock import length_text
from holterui.model.events import EventList
from holterui.model.kinds import EVENT_KINDS, Kind
from holterui.model.wording import capitalised, counted, percent_text
from holterui.study.findings.base import Finding
from holterui.study.graph import Results
from holterui.study.stages.all_events import events
from holterui.study.stages.burdens import Burden
from holterui.study.stages.noise import analysed
from holterui.study.stages.timeline import stamp
from holterui.study.stages.underlying import burden_pct

_MOST_DETAILS = 4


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


def _finding(results: Results, kind: Kind, found: EventList) -> Finding:
    at, certain = found.most_telling(kind), bool(found.certain[0])
    time_s, size = float(found.start_s[at]), event_size(kind.key, found, at)
    if kind.rhythm and kind.is_lasting:
        share = f"{percent_text(burden_pct(found.spans, results[analysed]))} in " * certain
        count, example = share + counted(len(found), "episode"), f"{size} from {stamp(results, time_s)}"
    else:
        count = f"{len(found):,}" if len(found) > 1 else "once"
        example = ", ".join(filter(None, [size, stamp(results, time_s)]))
    if details := _details(kind, found):
        count += f" ({', '.join(details)})"
    worst = f"{kind.worst}: " if found.text[at] and kind.is_lasting else f"{kind.worst} "
    text = "possible: " * (not certain) + f"{count}; {worst * (len(found) > 1)}{example}"
    return Finding(kind.title_if(certain), text, time_s, bool(found.critical.any()), certain, kind.key)


def _details(kind: Kind, found: EventList) -> list[str]:
    """How many have each detail, where they differ."""
    if kind.key == "other" or (found.text == found.text[0]).all():
        return []
    counts = Counter(found.text.tolist())
    return [f"{text} ×{count:,}" for text, count in counts.most_common(_MOST_DETAILS) if text]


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
