"""The `ph` part of the summary."""

from typing import Any

from holterui.model.wording import json_number
from holterui.ph.association import Association
from holterui.ph.episodes import Reflux
from holterui.ph.scores import Scores
from holterui.study.graph import Results
from holterui.study.stages.ph import (
    ph_days,
    ph_is_by_days,
    ph_other_sensors,
    ph_rules,
    ph_scores,
    ph_series,
    ph_symptoms,
    reflux,
)


def ph_summary(results: Results) -> dict[str, Any]:
    scores, rules = results[ph_scores], results[ph_rules]
    return {
        "sensor": results[ph_series].sensor,
        "suppression": {"on": True, "off": False}.get(rules.suppression),
        "probe_cm": rules.probe_cm,
        **_scored(scores),
        "lyon_by_days": results[ph_is_by_days],
        "parameters": {
            each.key: {
                "value": json_number(each.value),
                "limit": each.limit,
                "abnormal": each.abnormal,
                "points": json_number(each.points),
            }
            for each in scores.parameters
        },
        "episodes": _episodes(results[reflux]) if scores.analysed_s else None,
        "symptoms": {each.name: _association(each) for each in results[ph_symptoms]},
        "days": [_scored(day) for day in results[ph_days]],
        "other_sensors": [
            {"sensor": each.sensor, **_measured(each.scores)} for each in results[ph_other_sensors]
        ],
    }


def _measured(scores: Scores) -> dict[str, Any]:
    return {
        "analysed_s": json_number(scores.analysed_s),
        "acid_pct": {
            "total": json_number(scores.total_pct),
            "upright": json_number(scores.upright_pct),
            "supine": json_number(scores.supine_pct),
        },
        "postprandial_acid_pct": json_number(scores.postprandial_pct),
        "episode_count": scores.episodes,
        "long_episodes": scores.long_episodes,
        "longest_min": json_number(scores.longest_min),
    }


def _scored(scores: Scores) -> dict[str, Any]:
    return {
        "start_s": json_number(scores.start_s),
        "end_s": json_number(scores.end_s),
        **_measured(scores),
        "demeester": json_number(scores.demeester),
        "lyon": scores.lyon,
    }


def _episodes(found: Reflux) -> list[dict[str, Any]]:
    return [
        {
            "start_s": json_number(start_s),
            "end_s": json_number(end_s),
            "nadir": json_number(found.nadir[at]),
            "posture": found.posture[at],
            "postprandial": found.postprandial[at],
        }
        for at, (start_s, end_s) in enumerate(found.spans)
    ]


def _association(each: Association) -> dict[str, Any]:
    return {
        "count": each.count,
        "judged": each.judged,
        "si_pct": json_number(each.si_pct),
        "ssi_pct": json_number(each.ssi_pct),
        "sap_pct": json_number(each.sap_pct),
        "table": [list(row) for row in each.table] if each.judged else None,
        "positive": {"si": each.si_positive, "ssi": each.ssi_positive, "sap": each.sap_positive},
    }
