"""The network that finds P waves, conducted or not, and reads the rhythm at each beat.

Each lead passes through the same layers in frames of 40 ms. The leads are then averaged, each weighted by
the trust that the network gives it at that moment. Layers in frames of 80 and 400 ms weigh some 9 s on either
side, and hand what they find back down, so that a regular atrial series shows where a faint P wave must be.
`training/waves/atrial.py` makes the weights.
"""

from dataclasses import dataclass
from pathlib import Path

import numpy as np

from holterui.ecg.matrices import dense, probability, rectified
from holterui.ecg.waves.layers import convolved, folded, shares
from holterui.ecg.weights import Weights
from holterui.model.arrays import Bools, Floats

WEIGHTS_PATH = Path(__file__).with_name("atrial_network.npz")
FRAME_SAMPLES, MIDDLE_FRAMES, SLOW_FRAMES = 5, 2, 5
# The dilations of each group of layers, in the order in which the signal passes them.
DILATIONS = {
    "lead": (1, 2, 4),
    "rising": (1, 2, 4, 8),
    "slow": (1, 2, 4, 8),
    "falling": (9, 3, 1),
    "fine": (1,),
}
_OFF_LEAD_PENALTY = 30
_LEAST_P_SCORE = 0.15


@dataclass(frozen=True, eq=False)
class NetworkOutput:
    p_share: Floats  # strips × frames: the part of a P wave's peak that falls to each frame
    rhythm_logits: Floats  # strips × frames of 80 ms × readings

    def p_waves(self, strip: int) -> tuple[Floats, Floats]:
        """Their peaks in samples, and the probability of each."""
        share = np.zeros(self.p_share.shape[1] + 4, np.float32)
        share[2:-2] = self.p_share[strip]
        total = share[:-2] + share[1:-1] + share[2:]
        rank = np.zeros(len(total) + 6, np.float32)
        rank[3:-3] = total + share[1:-1] / 2
        frame = np.flatnonzero(total > _LEAST_P_SCORE)
        frame = frame[rank[frame[:, None] + np.arange(7)].argmax(axis=1) == 3]
        centre = frame - 1 + (share[frame + 2] - share[frame]) / total[frame]
        return centre * FRAME_SAMPLES + FRAME_SAMPLES // 2, total[frame].clip(max=1)

    def rhythm_at(self, strip: int, at: Floats) -> Floats:
        """Beats × readings: the probability of each."""
        frame = (at // (FRAME_SAMPLES * MIDDLE_FRAMES)).astype(int)
        return shares(self.rhythm_logits[strip].take(frame, axis=0, mode="clip"))


def read_strips(inputs: Floats, off: Bools, weights: Weights) -> NetworkOutput:
    """`inputs` is strips × leads × samples × inputs, in even seconds. `off` lacks the last axis."""

    def through(group: str, x: Floats) -> Floats:
        for layer, dilation in enumerate(DILATIONS[group]):
            x += convolved(x, weights[f"{group}{layer}"], dilation)
        return x

    def entering(group: str, x: Floats, frames: int) -> Floats:
        return through(group, rectified(dense(folded(x, frames), weights[f"to_{group}"])))

    def handed_down(group: str, x: Floats, finer: Floats) -> Floats:
        return through(group, finer + dense(x, weights[f"to_{group}"]).reshape(finer.shape))

    strips, leads = inputs.shape[:2]
    x = folded(inputs.reshape(strips * leads, *inputs.shape[2:]), FRAME_SAMPLES)
    x = through("lead", convolved(x, weights["to_lead"]))
    if leads > 1:
        trust = dense(x, weights["trust"]).reshape(strips, leads, -1, 1)
        trust -= np.float32(_OFF_LEAD_PENALTY) * off[:, :, ::FRAME_SAMPLES, None]
        x = (x.reshape(strips, leads, *x.shape[1:]) * shares(trust, axis=1)).sum(axis=1)
    middle = entering("rising", x, MIDDLE_FRAMES)
    middle = handed_down("falling", entering("slow", middle, SLOW_FRAMES), middle)
    fine = handed_down("fine", middle, x)
    return NetworkOutput(probability(dense(fine, weights["p"])[..., 0]), dense(middle, weights["rhythm"]))
