"""The findings in words, as the console and the report both give them."""

from holterui.study.findings.base import Finding
from holterui.study.findings.rhythm import rhythm_findings
from holterui.study.graph import Results
from holterui.study.stages.roots import has_ecg


def findings(results: Results) -> list[Finding]:
    """The critical ones first."""
    found = rhythm_findings(results) if results[has_ecg] else []
    return sorted(found, key=lambda finding: not finding.critical)
