"""The findings in words, as the console and the report both give them."""

from holterui.study.findings.averaging import averaging_findings
from holterui.study.findings.base import Finding
from holterui.study.findings.hrv import hrv_findings
from holterui.study.findings.ph import ph_findings
from holterui.study.findings.rhythm import rhythm_findings
from holterui.study.findings.st import st_findings
from holterui.study.findings.symptoms import symptom_findings
from holterui.study.graph import Results, only_if
from holterui.study.stages.hrv import hrv
from holterui.study.stages.roots import has_ecg
from holterui.study.stages.st import st_episodes
from holterui.study.stages.timeline import has_ph

# Those of its stages whose first run takes a while.
SLOW_FINDINGS = (only_if(has_ecg, st_episodes), only_if(has_ecg, hrv))


def findings(results: Results) -> list[Finding]:
    """The critical ones first."""
    found = []
    if results[has_ecg]:
        for subject in (rhythm_findings, st_findings, hrv_findings, averaging_findings):
            found += subject(results)
    if results[has_ph]:
        found += ph_findings(results)
    return sorted(found + symptom_findings(results), key=lambda each: not each.critical)
