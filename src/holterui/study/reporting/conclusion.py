"""The conclusion: the reviewer's, or else a draft made from the findings by fixed rules."""

import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Literal

from holterui.model.wording import capitalised
from holterui.study.edits.base import Edit
from holterui.study.edits.beats import ConfirmBeats
from holterui.study.edits.diary import SetPatient
from holterui.study.edits.report import REPORT_EDITS, SetConclusion
from holterui.study.edits.rhythm import JudgeEvent
from holterui.study.edits.st import JudgeStEpisode, JudgeStEpisodes
from holterui.study.edits.strips import KeepStrip
from holterui.study.findings import findings
from holterui.study.findings.base import Finding
from holterui.study.graph import Results
from holterui.study.stages.report import conclusion
from holterui.study.stages.roots import edits


@dataclass(frozen=True)
class Conclusion:
    text: str
    # Stale is written by the reviewer, of findings that have changed since.
    state: Literal["draft", "written", "stale"]

    @property
    def caution(self) -> str:
        """What must stand beside the text wherever it is shown."""
        return {
            "draft": "Draft: made from the findings by fixed rules, and not edited.",
            "written": "",
            "stale": "Stale: the findings have changed since this was written.",
        }[self.state]


def present_conclusion(results: Results) -> Conclusion:
    found = findings(results)
    if not results[conclusion]:
        return Conclusion(drafted(found), "draft")
    at, written = max((at, e) for at, e in enumerate(results[edits]) if isinstance(e, SetConclusion))
    if written.basis is None:
        is_stale = any(map(_may_change_a_finding, results[edits][at + 1 :]))
    else:
        is_stale = written.basis != _basis(found)
    return Conclusion(written.text, "stale" if is_stale else "written")


def write_conclusion(results: Results, text: str) -> SetConclusion:
    """With no text, the draft comes back."""
    return SetConclusion(text, _basis(findings(results)))


def drafted(found: Sequence[Finding]) -> str:
    """A line each for what is critical, the rest of the heart, the oesophagus and the symptoms."""
    has_critical = any(each.critical for each in found)
    lines: dict[str, list[str]] = {"critical": [], "heart": [], "Reflux": [], "Symptoms": []}
    # What was not found comes last, and never beside what is critical, where it would reassure.
    for each in sorted(found, key=_is_absence):
        if each.in_conclusion and not (has_critical and _is_absence(each)):
            line = "critical" if each.critical else each.topic if each.topic in lines else "heart"
            lines[line].append(each.in_conclusion)
    # A phrase that ends in a colon introduces the next.
    return "\n".join(capitalised("; ".join(line).replace(":;", ":")) + "." for line in lines.values() if line)


def _is_absence(finding: Finding) -> bool:
    return finding.key in ("af", "pause") and finding.time_s is None


def _basis(found: Sequence[Finding]) -> int:
    return zlib.crc32("\n".join(each.sentence for each in found).encode(errors="replace"))


def _may_change_a_finding(edit: Edit) -> bool:
    if isinstance(edit, JudgeEvent | JudgeStEpisode | JudgeStEpisodes):
        return not edit.on
    return not isinstance(edit, (ConfirmBeats, SetPatient, KeepStrip, *REPORT_EDITS))
