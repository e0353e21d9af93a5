"""Beats and events, and pacing."""

from collections.abc import Iterator

import numpy as np

from holterui.model.clock import HOUR_S, length_text
from holterui.model.ecg.kinds import (
    EVENT_KINDS,
    KINDS_BY_SEVERITY,
)
from holterui.model.ecg.labels import Label, has_label
from holterui.model.wording import UNKNOWN, counted, number_text, percent_text
from holterui.report.document import Block, Details, Heading, Paragraph, Row
from holterui.report.sections.common import figures, note, table, without_empty_columns
from holterui.report.sections.ecg.trends import ecg_not_analysed, step_text, whole_study
from holterui.study.findings.episodes import event_size, most_telling_words, review_text
from holterui.study.graph import Results
from holterui.study.stages.labelling.beats import beat_total, intervals, label_counts
from holterui.study.stages.rhythm.all_events import events
from holterui.study.stages.rhythm.events import pacing, rate
from holterui.study.stages.rhythm.verdicts import verdicts
from holterui.study.stages.signal.noise import analysed, vf_ruled_out
from holterui.study.stages.timeline import stamp

_LISTED_OF_A_KIND = 8
# Their absence is a finding; other kinds are listed only where they occur.
_ALWAYS_LISTED = {
    "vt",
    "v_couplet",
    "v_single",
    "svt",
    "s_couplet",
    "s_single",
    "tachycardia",
    "pause",
    "bradycardia",
}


def event_blocks(results: Results) -> Iterator[Block]:
    yield from _beat_counts(results)
    yield Heading("Events")
    if results[rate].mean_bpm is None:
        yield Paragraph("The rhythm could not be analysed, so the absence of an event means nothing.")
    if rows := list(_event_counts(results)):
        yield without_empty_columns(table(["Kind", *figures("Count", "Per hour"), "Example", "At"], rows))
    yield from _rejections(results)
    yield from _in_order_of_time(results)


def _rejections(results: Results) -> Iterator[Block]:
    rejected = [
        key for key, each in results[verdicts].items() if len(each.marks.off) and key not in ("vf", "af")
    ]
    if kinds := ", ".join(sorted(EVENT_KINDS[key].title for key in rejected)):
        yield note(f"The reviewer rejected some events, whose beats keep their labels: {kinds}.")
    if ruled_out := results[vf_ruled_out]:
        yield note(
            f"The reviewer ruled out {length_text(ruled_out.total_s)} that was found as flutter or VF."
        )


def _in_order_of_time(results: Results) -> Iterator[Block]:
    found = results[events]
    # The rhythms that last are listed in their own section.
    listed = [k.key for k in KINDS_BY_SEVERITY if len(found[k.key]) and not (k.rhythm and k.is_lasting)]
    if not any(len(found[key]) > 1 for key in listed):
        return
    chosen = sorted(
        (float(found[key].start_s[at]), key, int(at))
        for key in listed
        for at in found[key].worst_first(EVENT_KINDS[key])[:_LISTED_OF_A_KIND]
    )
    yield Heading("Runs, pauses and rate episodes in order of time")
    listing = table(
        ["Start", "Kind", "Length and rate", "Review"],
        (
            (
                stamp(results, start_s),
                EVENT_KINDS[key].title,
                event_size(key, found[key], at),
                review_text(found[key], at),
            )
            for start_s, key, at in chosen
        ),
    )
    yield without_empty_columns(listing)
    if len(chosen) < sum(len(found[key]) for key in listed):
        yield note(f"Of each kind, the {_LISTED_OF_A_KIND} longest, fastest or slowest are listed.")


def _beat_counts(results: Results) -> Iterator[Block]:
    counts, total = results[label_counts], results[beat_total]
    labels = [label for label in Label if label is not Label.ARTEFACT]
    shares = [percent_text(100 * counts[label] / total if total else None) for label in labels]
    yield table(
        ["", *figures(*(f"{label.text}, {label.meaning}" for label in labels), "All")],
        [("Beats", *(f"{counts[label]:,}" for label in labels), f"{total:,}"), ("Share", *shares, "")],
    )
    if counts[Label.ARTEFACT]:
        or_vf = ", which include the waves of flutter or VF" * bool(len(results[events]["vf"]))
        artefacts = f"{counted(counts[Label.ARTEFACT], 'artefact')} ({Label.ARTEFACT.sign})"
        yield note(f"Not counted as beats: {artefacts}{or_vf}.")


def _event_counts(results: Results) -> Iterator[Row]:
    hours = results[analysed].total_s / HOUR_S
    for key, kind in EVENT_KINDS.items():
        found = results[events][key]
        if len(found):
            at = found.most_telling(kind)
            which = f"{most_telling_words(kind, found)}: " * (len(found) > 1)
            example = (
                (which + event_size(key, found, at)).removesuffix(": "),
                stamp(results, found.start_s[at]),
            )
            hourly = len(found) / hours if hours else None
            often = "<0.1" if hourly is not None and hourly < 0.05 else number_text(hourly, 1)
            possible = np.count_nonzero(~found.certain)
            title = kind.title + f", {possible:,} only possible" * bool(
                possible and not kind.title.endswith("?")
            )
            yield Row(
                (title, f"{len(found):,}", often, *example), "critical" if found.critical.any() else "plain"
            )
        elif key in _ALWAYS_LISTED and results[rate].mean_bpm is not None:
            yield Row((kind.title, "0", "0", "", ""))


def pacing_blocks(results: Results) -> Iterator[Block]:
    paced, rhythm = results[pacing], results[intervals]
    assert paced
    shares = (
        ("Paced beats (P)", f"{results[label_counts][Label.P]:,} ({percent_text(paced.paced_pct)})"),
        ("Beats after an atrial spike", percent_text(paced.atrial_paced_pct)),
        (
            "Spikes with no capture",
            f"{len(results[events]['no_capture']):,}" if len(paced.spike_s) else UNKNOWN,
        ),
    )
    yield Details((shares, tuple((f"{kind.title()} spikes", f"{n:,}") for kind, n in paced.counts.items())))
    if not len(paced.spike_s):
        yield note("No pacemaker spike shows in this recording, so capture could not be judged.")
    stack = whole_study(results)
    edges_s, step_s = stack.bin_edges(100)
    every, own = (
        np.histogram(time_s, edges_s)[0]
        for time_s in (rhythm.time_s, rhythm.time_s[has_label(rhythm.code, Label.P)])
    )
    chart = stack.chart(
        "Paced beats, %", f"in each {step_text(step_s)}", 18, (0, 100), [ecg_not_analysed(results)]
    )
    chart.bars(edges_s, 100 * own / np.maximum(every, 1), "P")
    failed = results[events]["no_capture"]
    stack.track("No capture").marks(failed.start_s, failed.end_s, "critical")
    yield stack.figure("Pacing over the study", "grey: not analysed")
