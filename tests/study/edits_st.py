"""Random valid edits of ST, and of the recorder corrections that need no new signal pass."""

from holterui.ecg.st.criteria import PROTOCOLS
from holterui.study.edits.analysis import SetCriteria
from holterui.study.edits.st import JudgeStEpisode, JudgeStInEveryLead
from holterui.study.stages.recorder import ecg_facts
from holterui.study.stages.st import found_st_episodes


def some_edit(results, rng):
    leads, found = results[ecg_facts].leads, results[found_st_episodes]
    if found and rng.random() < 0.4:
        episode = found[rng.integers(len(found))]
        verdict = (episode.start_s, episode.end_s, bool(rng.integers(2)))
        return (
            JudgeStEpisode(leads[episode.lead], *verdict) if rng.integers(2) else JudgeStInEveryLead(*verdict)
        )
    lead = leads[rng.integers(len(leads))]
    choices = {
        "st.protocol": PROTOCOLS,
        "st.j_ms": (None, 48.0, 72.0),
        "st.isoelectric_ms": (None, -72.0),
        "st.episode_mv": (0.05, 0.1, 0.2),
        "st.resting_mv": ({}, {lead: 0.12}),
        "recorder.inverted": ([], [lead]),
    }
    key = list(choices)[rng.integers(len(choices))]
    return SetCriteria({key: choices[key][rng.integers(len(choices[key]))]})
