"""How far the review has got, in words."""

from holterui.model.wording import counted
from holterui.study.edits.base import Edit
from holterui.study.edits.beats import ConfirmBeats
from holterui.study.edits.diary import SetPatient
from holterui.study.edits.report import ChooseSection, ChooseStrip, SetConclusion
from holterui.study.edits.rhythm import JudgeEvent
from holterui.study.edits.st import JudgeStEpisode, JudgeStEpisodes
from holterui.study.edits.strips import KeepStrip
from holterui.study.graph import Results
from holterui.study.stages.report import conclusion
from holterui.study.stages.review import review_queue, unchecked
from holterui.study.stages.roots import edits, has_ecg, source
from holterui.study.stages.timeline import patient


def unchecked_text(results: Results) -> str:
    """Such as `VT (16 of 19), ST (1)`; empty where all have a verdict."""
    return ", ".join(
        f"{title} ({left:,}{f' of {count:,}' * (left < count)})"
        for title, (left, count) in results[unchecked].items()
    )


def loose_ends(results: Results) -> list[str]:
    """What a reviewer would want to know before signing."""
    ends = []
    if results[has_ecg] and (queue := results[review_queue]):
        ends.append(f"{counted(len(queue), 'item')} in the review queue")
    if results[has_ecg] and results[unchecked]:
        ends.append(f"not checked: {unchecked_text(results)}")
    if results[conclusion] and (count := _corrections_since_conclusion(results[edits])):
        ends.append(f"{counted(count, 'edit')} since the conclusion was written")
    who = results[patient]
    lacking = {
        "no conclusion": not results[conclusion],
        "no patient name or ID": not (who.name or who.id),
        "no ECG strips, as the recording cannot be found": results[has_ecg] and not results[source],
    }
    return ends + [text for text, is_so in lacking.items() if is_so]


def _corrections_since_conclusion(every: tuple[Edit, ...]) -> int:
    written = max(at for at, edit in enumerate(every) if isinstance(edit, SetConclusion))
    return sum(map(_may_change_a_finding, every[written + 1 :]))


def _may_change_a_finding(edit: Edit) -> bool:
    if isinstance(edit, JudgeEvent | JudgeStEpisode | JudgeStEpisodes):
        return not edit.on
    return not isinstance(edit, ConfirmBeats | SetPatient | ChooseSection | ChooseStrip | KeepStrip)
