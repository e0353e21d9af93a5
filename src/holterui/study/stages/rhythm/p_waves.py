"""The P waves that the search found, and the reviewer's edits of them. The rhythms are read from both."""

from dataclasses import dataclass

import numpy as np

from holterui.model.arrays import Floats
from holterui.model.ecg.waves import SURE_P, AtrialActivity, PWaves
from holterui.model.spans import Spans
from holterui.study.edits.waves import MarkPWave
from holterui.study.facts import EcgFacts
from holterui.study.graph import stage, use
from holterui.study.stages.roots import edits_of
from holterui.study.stages.signal.measurements import atrial_activity
from holterui.study.stages.signal.noise import analysed, vf
from holterui.study.stages.signal.recorder import ecg_facts

# An edit finds its P wave within this, even after a new signal pass has moved it a little.
SAME_P_S = 0.08

_p_edits = edits_of(MarkPWave)


@dataclass(frozen=True, eq=False)
class PEdits:
    marked_s: Floats  # where the reviewer added or removed one
    added_s: Floats  # ascending
    kept: Spans  # where those that the search found still count

    def applied(self, found: PWaves, within: Spans) -> PWaves:
        """Those `found` that are `within` the spans, and all of the reviewer's."""
        found = found.select((self.kept & within).covers_sorted(found.peak_s))
        if not len(self.added_s):
            return found
        at = np.searchsorted(found.peak_s, self.added_s)
        return PWaves(
            np.insert(found.peak_s, at, self.added_s),
            np.insert(found.score, at, 1),
            np.insert(found.edited, at, True),
        )


@stage
def p_edits(
    changes: tuple[MarkPWave, ...] = use(_p_edits), clean: Spans = use(analysed), beatless: Spans = use(vf)
) -> PEdits:
    added: list[float] = []
    for edit in changes:
        added = [time_s for time_s in added if abs(time_s - edit.time_s) > SAME_P_S] + [edit.time_s] * edit.on
    marked_s = np.array([edit.time_s for edit in changes])
    kept = clean - beatless - Spans.between(marked_s - SAME_P_S, marked_s + SAME_P_S)
    return PEdits(marked_s, np.sort(added), kept)


@stage
def p_candidates(activity: AtrialActivity = use(atrial_activity), ecg: EcgFacts = use(ecg_facts)) -> PWaves:
    """With the faint ones, which count only where a regular atrial series says that one must be."""
    peak_s = activity.p_position / ecg.sampling_hz
    return PWaves(peak_s, activity.p_score, np.zeros(len(peak_s), bool))


@stage
def sure_p_waves(found: PWaves = use(p_candidates)) -> PWaves:
    return found.select(found.score >= SURE_P)
