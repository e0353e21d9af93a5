"""The `ecg.hrv` part of the summary."""

from typing import Any

from holterui.model.wording import json_number
from holterui.study.graph import Results
from holterui.study.stages.hrv import hrv


def hrv_summary(results: Results) -> dict[str, Any]:
    whole = results[hrv]
    return {
        "sdnn_ms": json_number(whole.sdnn_ms),
        "sdann_ms": json_number(whole.sdann_ms),
        "asdnn_ms": json_number(whole.asdnn_ms),
        "nn50": whole.nn50,
        "pnn50_pct": json_number(whole.pnn50_pct),
        "rmssd_ms": json_number(whole.rmssd_ms),
        "vlf_ms2": json_number(whole.vlf_ms2),
        "lf_ms2": json_number(whole.lf_ms2),
        "hf_ms2": json_number(whole.hf_ms2),
    }
