"""The rhythms with their burdens, and their episodes."""

from collections.abc import Iterator

import numpy as np

from holterui.model.clock import length_text
from holterui.model.ecg.kinds import UNREADABLE
from holterui.model.ecg.naming import episode_name
from holterui.model.wording import capitalised, number_text
from holterui.report.document import Block, Column, Heading, Row
from holterui.report.sections.common import cut_short, figures, note, table, weightiest, without_empty_columns
from holterui.report.sections.ecg.trends import draw_rhythm_tracks, draw_rr, whole_study
from holterui.study.findings.episodes import burden_cells, review_text
from holterui.study.graph import Results
from holterui.study.stages.rhythm.all_events import events
from holterui.study.stages.rhythm.burdens import burdens, main_episodes
from holterui.study.stages.rhythm.events import rate
from holterui.study.stages.rhythm.naming import named_rhythms
from holterui.study.stages.signal.measurements import has_waves
from holterui.study.stages.timeline import stamp


def burden_blocks(results: Results) -> Iterator[Block]:
    """Nothing where there is only one rhythm, which page one gives."""
    if sum(each.rhythm is not UNREADABLE for each in results[burdens]) < 2 and not results[named_rhythms]:
        return
    rows = []
    for each in results[burdens]:
        at = int(each.spans.length_s.argmax())
        longest = [length_text(each.spans.length_s[at]), stamp(results, each.spans.start_s[at])]
        cells = (*burden_cells(each), *(longest if each.episodes else ["", ""]))
        rows.append(Row(cells, "critical" if each.critical else "plain"))
    yield Heading("Rhythms")
    yield without_empty_columns(
        table(["Rhythm", *figures("Episodes", "Time", "Burden", "Longest"), "From"], rows)
    )
    text = "Burdens are of the analysed time. AF, flutter and block include the runs and pauses within them."
    if named := results[named_rhythms].spans:
        text += f" The reviewer named the rhythm of {length_text(named.total_s)}."
    yield note(text + " AV block and flutter were not looked for." * (not results[has_waves]))


def episode_blocks(results: Results) -> Iterator[Block]:
    stack = whole_study(results)
    draw_rr(stack, results, 26)
    draw_rhythm_tracks(stack, results)
    yield stack.figure("Rhythms over the study", "a regular rhythm draws a line, and AF a cloud")
    yield from _episodes(results)


def _episodes(results: Results) -> Iterator[Block]:
    episodes = results[main_episodes]
    # The longest of each kind first, so that many episodes of one kind cannot crowd out another.
    rank = np.zeros(len(episodes))
    for kind in np.unique(episodes.kind).tolist():
        own = episodes.kind == kind
        rank[own] = np.argsort(np.argsort(-episodes.spans.length_s[own]))
    listed = weightiest((-rank).tolist())

    def row(index: int) -> tuple[str, ...]:
        kind, at = episodes[index]
        found = results[events][kind.key]
        edges_s = float(found.start_s[at]), float(found.end_s[at])
        low, high = results[rate].extremes_inside(*edges_s)
        return (
            capitalised(episode_name(kind, found, at)),
            *(stamp(results, edge_s) for edge_s in edges_s),
            length_text(found.length_s[at]),
            *(number_text(bpm) for bpm in (low, found.rate_bpm[at], high)),
            review_text(found, at),
        )

    columns = [Column("Length", True), *figures("Lowest", "Mean", "Highest", group="Heart rate, /min")]
    yield Heading("Episodes in order of time")
    yield without_empty_columns(table(["Rhythm", "Start", "End", *columns, "Review"], map(row, listed)))
    yield from cut_short("longest episodes", len(listed), len(episodes))
