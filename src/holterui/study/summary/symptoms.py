"""The `symptoms` and `reflux_st` parts of the summary."""

from typing import Any

from holterui.model.wording import json_number
from holterui.study.findings.symptoms import symptom_text
from holterui.study.graph import Results
from holterui.study.stages.symptoms import symptom_signs, whole_day_test


def symptoms_summary(results: Results) -> list[dict[str, Any]]:
    return [
        {
            "time_s": json_number(signs.entry.start_s),
            "name": signs.entry.text,
            "reflux": signs.reflux.present,
            "st_episode": signs.st.present,
            "arrhythmia": signs.arrhythmia.present,
            "rhythm": signs.rhythm and signs.rhythm.kind,
            "rate_bpm": json_number(signs.rhythm.rate_bpm if signs.rhythm else None, 1),
            "text": symptom_text(results, signs.entry),
        }
        for signs in results[symptom_signs]
    ]


def reflux_st_summary(results: Results) -> dict[str, Any]:
    test = results[whole_day_test]
    return {
        "st_episodes": test.st_episodes,
        "following_reflux": test.following,
        "expected": json_number(test.expected),
        "p": json_number(test.p, 5),
        "positive": test.positive,
    }
