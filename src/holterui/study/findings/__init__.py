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
_OF_THE_ECG = (rhythm_findings, st_findings, hrv_findings, averaging_findings)


def findings(results: Results) -> list[Finding]:
    """The critical ones first."""
    subjects = [*_OF_THE_ECG * results[has_ecg], *[ph_findings] * results[has_ph], symptom_findings]
    return sorted((finding for of in subjects for finding in of(results)), key=lambda each: not each.critical)
