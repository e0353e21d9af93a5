"""Whether a VT is sustained, non-sustained, or was not seen to begin and to stop."""

import numpy as np
from numpy.typing import NDArray

from holterui.ecg.rhythm.events import SLACK_S
from holterui.model.arrays import Floats, Ints
from holterui.model.ecg.events import EventList
from holterui.model.ecg.kinds import NON_SUSTAINED, SUSTAINED
from holterui.model.spans import INSTANT_S, Spans

# A run has stopped only once this long has passed without another of its beats.
NEXT_BEAT_S = 0.75


def vt_texts(
    runs: EventList, beat_s: Floats, analysed: Spans, vf: Spans, duration_s: float, sustained_s: float
) -> NDArray[np.object_]:
    """Each run's own text, after its length in a word and why it may be a part of something longer."""
    first, after = np.searchsorted(beat_s, [runs.start_s - INSTANT_S, runs.end_s + INSTANT_S])
    from_s = np.maximum(_picked(beat_s, first - 1, -np.inf), runs.start_s - NEXT_BEAT_S)
    to_s = np.minimum(_picked(beat_s, after, duration_s), runs.end_s + NEXT_BEAT_S)
    causes = {
        "running into VF": vf.overlaps(runs.end_s, to_s),
        "following VF": vf.overlaps(from_s, runs.start_s),
        "partly unseen": analysed.seconds_within(from_s, to_s) < to_s - from_s - INSTANT_S,
    }
    cause = np.select(list(causes.values()), list(causes), "").astype(object)
    is_whole = (cause == "") & (runs.end_s <= duration_s - NEXT_BEAT_S)
    words = [SUSTAINED, NON_SUSTAINED]
    texts = np.select([runs.length_s >= sustained_s - SLACK_S, is_whole], words, "").astype(object)
    for more in (runs.text, cause):
        at = np.flatnonzero(more != "")
        texts[at] = np.where(texts[at] == "", more[at], texts[at] + ", " + more[at])
    return texts


def _picked(values: Floats, at: Ints, beyond: float) -> Floats:
    """Without padding `values`, which may be a million."""
    picked, is_within = np.full(len(at), beyond, float), (at >= 0) & (at < len(values))
    picked[is_within] = values[at[is_within]]
    return picked
