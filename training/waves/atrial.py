"""Train the network that finds P waves and reads the rhythm. It needs the delineator, to cut waves out.

python -m training.waves.atrial DATA WORK [--leave-out 0 --out FOLDS/atrial0.npz]
"""

import numpy as np
import torch
from torch import Tensor, nn
from torch.nn import functional

from holterui.ecg.waves import atrial_network, delineation
from holterui.ecg.waves.atrial_inputs import INPUTS, atrial_inputs
from holterui.ecg.waves.atrial_network import DILATIONS, FRAME_SAMPLES, MIDDLE_FRAMES, SLOW_FRAMES
from holterui.ecg.weights import load_weights
from holterui.model.ecg.waves import Reading
from training.command import save_weights
from training.corpus import NOISE_RECORDS
from training.waves.examples import Examples
from training.waves.layers import Layer, parse_arguments, train
from training.waves.records import folds_of
from training.waves.strips import load_sources

FINE, MIDDLE, SLOW = 32, 64, 96
_BATCH_S = 400
# Seconds, leads, and the share of batches.
_FORMS = ((10, 1, 0.14), (10, 2, 0.1), (10, 4, 0.06), (20, 2, 0.22), (20, 1, 0.48))


def example(examples: Examples, seconds: int, leads: int) -> tuple[np.ndarray, ...]:
    """The inputs, each frame's share of a P wave and whether that is known, and the readings allowed."""
    strip = examples.make(seconds, leads)
    frames = strip.mv.shape[1] // FRAME_SAMPLES
    centres = np.arange(frames) * FRAME_SAMPLES + FRAME_SAMPLES // 2
    p_share = (1 - np.abs(centres - strip.p_at[:, None]) / FRAME_SAMPLES).clip(0).sum(axis=0).clip(max=1)
    allowed = np.ones((frames // MIDDLE_FRAMES, len(Reading)), bool)
    allowed[(strip.at // (FRAME_SAMPLES * MIDDLE_FRAMES)).astype(int)] = strip.allowed
    return atrial_inputs(strip.mv, strip.at), p_share.astype(np.float32), strip.p_known[centres], allowed


class Batches:
    """Making a strip costs as much as learning from it, so each is used again with its leads turned over."""

    def __init__(self, examples: Examples, kept: int = 4000) -> None:
        self._examples, self._kept = examples, kept
        self._made: dict[int, list[tuple[np.ndarray, ...]]] = {form: [] for form in range(len(_FORMS))}

    def next(self) -> list[Tensor]:
        rng = self._examples.rng
        form = rng.choice(len(_FORMS), p=[share for *_, share in _FORMS])
        (seconds, leads, _), made = _FORMS[form], self._made[form]
        count = _BATCH_S // seconds
        made += [example(self._examples, seconds, leads) for _ in range(count // 3 if made else count)]
        del made[: -self._kept]
        rows = [
            *made[-(count // 3) :],
            *(made[row] for row in rng.integers(len(made), size=count - count // 3)),
        ]
        inputs, *targets = map(np.stack, zip(*rows, strict=True))
        inputs[..., :-1] *= rng.choice(np.float32([-1, 1]), (count, leads, 1, 1))
        return [torch.from_numpy(array) for array in (inputs, *targets)]


class AtrialNetwork(nn.Module):
    """The twin of `holterui.ecg.waves.atrial_network`, which describes it."""

    def __init__(self) -> None:
        super().__init__()
        widths = {"lead": FINE, "rising": MIDDLE, "slow": SLOW, "falling": MIDDLE, "fine": FINE}
        self.layers = nn.ModuleDict(
            {
                "to_lead": Layer(FRAME_SAMPLES * INPUTS, FINE),
                "trust": Layer(FINE, 1, 1, rectified=False),
                "to_rising": Layer(MIDDLE_FRAMES * FINE, MIDDLE, 1),
                "to_slow": Layer(SLOW_FRAMES * MIDDLE, SLOW, 1),
                "to_falling": Layer(SLOW, SLOW_FRAMES * MIDDLE, 1, rectified=False),
                "to_fine": Layer(MIDDLE, MIDDLE_FRAMES * FINE, 1, rectified=False),
                "p": Layer(FINE, 1, 1, rectified=False),
                "rhythm": Layer(MIDDLE, len(Reading), 1, rectified=False),
            }
            | {
                f"{group}{layer}": Layer(widths[group], widths[group], 3, dilation)
                for group, dilations in DILATIONS.items()
                for layer, dilation in enumerate(dilations)
            }
        )

    def _through(self, group: str, x: Tensor) -> Tensor:
        for layer in range(len(DILATIONS[group])):
            x = x + self.layers[f"{group}{layer}"](x)
        return x

    def _entering(self, group: str, x: Tensor, frames: int) -> Tensor:
        return self._through(group, self.layers[f"to_{group}"](x.reshape(len(x), x.shape[1] // frames, -1)))

    def _handed_down(self, group: str, x: Tensor, finer: Tensor) -> Tensor:
        return self._through(group, finer + self.layers[f"to_{group}"](x).reshape(finer.shape))

    def forward(self, inputs: Tensor) -> tuple[Tensor, Tensor]:
        strips, leads = inputs.shape[:2]
        x = self._entering("lead", inputs.flatten(0, 1), FRAME_SAMPLES)
        if leads > 1:
            trust = self.layers["trust"](x).reshape(strips, leads, -1, 1)
            x = (x.reshape(strips, leads, *x.shape[1:]) * trust.softmax(1)).sum(1)
        middle = self._entering("rising", x, MIDDLE_FRAMES)
        middle = self._handed_down("falling", self._entering("slow", middle, SLOW_FRAMES), middle)
        return self.layers["p"](self._handed_down("fine", middle, x))[..., 0], self.layers["rhythm"](middle)

    def losses(self, inputs: Tensor, p_share: Tensor, p_known: Tensor, allowed: Tensor) -> dict[str, Tensor]:
        with torch.autocast("cpu"):
            p_logits, rhythm_logits = self(inputs)
        p_loss = functional.binary_cross_entropy_with_logits(p_logits.float(), p_share, reduction="none")
        labelled = ~allowed.all(2)
        odds = rhythm_logits[labelled].float().log_softmax(1)
        # Slow rhythms have few beats, and must not count the less for it.
        weight = (labelled / labelled.sum(1, keepdim=True).clamp(min=8))[labelled]
        cross_entropy = -odds.masked_fill(~allowed[labelled], -1e4).logsumexp(1)
        return {"p": 12 * (p_loss * p_known).mean(), "rhythm": (cross_entropy * weight).sum() / len(inputs)}


if __name__ == "__main__":
    arguments = parse_arguments(__doc__, atrial_network.WEIGHTS_PATH, steps=27_000)
    sources = load_sources(arguments.data, arguments.work, load_weights(delineation.WEIGHTS_PATH))
    rng, network = np.random.default_rng(arguments.seed), AtrialNetwork()
    batches = Batches(Examples(arguments.data, sources, arguments.leave_out, rng))
    weights = train(network, lambda: network.losses(*batches.next()), arguments.steps)
    names = [name for name, fold in folds_of(arguments.data).items() if fold != arguments.leave_out]
    save_weights(arguments.out, weights, arguments, [*names, *NOISE_RECORDS])
