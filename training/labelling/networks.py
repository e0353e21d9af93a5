"""The twins, in PyTorch, of `holterui.ecg.labelling.networks`, which describes them.

All members learn side by side, each from its own draws: every tensor's first axis is the member.
"""

from collections.abc import Callable

import numpy as np
import torch
from torch import Tensor, nn

from holterui.ecg.labelling import networks

LEAD_CHANNELS, POOLED_CHANNELS, BEAT_CHANNELS, RHYTHM_CHANNELS = 48, 40, 64, 24


class Linear(nn.Module):
    def __init__(self, members: int, inputs: int, outputs: int) -> None:
        super().__init__()
        self.weight = nn.Parameter(torch.randn(members, inputs, outputs) / (2 * inputs) ** 0.5)
        self.bias = nn.Parameter(torch.zeros(members, 1, outputs))

    def forward(self, inputs: Tensor) -> Tensor:
        return torch.baddbmm(self.bias, inputs.flatten(1, -2), self.weight).unflatten(1, inputs.shape[1:-1])

    def matrix(self) -> Tensor:
        return torch.cat([self.weight, self.bias], 1)


class Standardised(Linear):
    """A first layer on standardised inputs, a share of which is dropped while it learns."""

    def __init__(self, members: int, sample: Tensor, outputs: int, dropped: float) -> None:
        super().__init__(members, sample.shape[1], outputs)
        self.mean, self.sd = sample.float().mean(0), sample.float().std(0) + 0.01
        self.masks = (torch.rand(4096, sample.shape[1]) > dropped) / (1 - dropped) / self.sd

    def forward(self, inputs: Tensor) -> Tensor:
        """One mask serves all the leads of a beat, or all the beats of a stretch."""
        drawn = torch.randint(len(self.masks), (*inputs.shape[:2], *[1] * (inputs.dim() - 3)))
        return super().forward((inputs - self.mean) * self.masks[drawn])

    def matrix(self) -> Tensor:
        weight = self.weight / self.sd[:, None]
        return torch.cat([weight, self.bias - (self.mean @ weight)[:, None]], 1)


class MorphologyNetwork(nn.Module):
    def __init__(self, members: int, lead_sample: Tensor, beat_sample: Tensor) -> None:
        super().__init__()
        pooled_sample = torch.randn(len(beat_sample), POOLED_CHANNELS)
        self.lead1 = Standardised(members, lead_sample, LEAD_CHANNELS, 0.1)
        self.attention = Linear(members, LEAD_CHANNELS, networks.HEADS)
        self.lead2 = Linear(members, LEAD_CHANNELS, POOLED_CHANNELS)
        self.beat1 = Standardised(members, torch.cat([pooled_sample, beat_sample], 1), BEAT_CHANNELS, 0.1)
        self.beat2 = Linear(members, BEAT_CHANNELS, BEAT_CHANNELS // 2)
        self.shape = Linear(members, BEAT_CHANNELS // 2, 4)

    def forward(self, leads: Tensor, log_weight: Tensor, beats: Tensor) -> Tensor:
        state = self.lead1(leads.float()).relu()
        odds = (self.attention(state).clamp(-20, 20) + log_weight[..., None]).exp()
        state = self.lead2(state).relu().unflatten(3, (networks.HEADS, -1))
        pooled = ((odds / odds.sum(2, keepdim=True))[..., None] * state).sum(2).flatten(2)
        return self.shape(self.beat2(self.beat1(torch.cat([pooled, beats], 2)).relu()).relu())


class RhythmNetwork(nn.Module):
    def __init__(self, members: int, sample: Tensor) -> None:
        super().__init__()
        self.entry = Standardised(members, sample, RHYTHM_CHANNELS, 0.08)
        for step in networks.DILATIONS:
            self.add_module(f"context{step}", Linear(members, 3 * RHYTHM_CHANNELS, RHYTHM_CHANNELS))
        self.label = Linear(members, RHYTHM_CHANNELS, 2)

    def forward(self, inputs: Tensor) -> Tensor:
        """It gives only the beats whose context is whole: `sum(DILATIONS)` fewer at either end."""
        state = self.entry(inputs).relu()
        for step in networks.DILATIONS:
            taps = [state[:, :, : -2 * step], state[:, :, step:-step], state[:, :, 2 * step :]]
            state = taps[1] + self.get_submodule(f"context{step}")(torch.cat(taps, 3)).relu()
        return self.label(state)


def fit(
    network: nn.Module, loss_at: Callable[[int], Tensor], steps: int, decay: float
) -> dict[str, np.ndarray]:
    """Train, and give the weights as the product stores them."""
    optimiser = torch.optim.AdamW(network.parameters(), weight_decay=decay, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(optimiser, 8e-3, total_steps=steps, pct_start=0.1)
    for step in range(steps):
        optimiser.zero_grad()
        loss_at(step).backward()
        optimiser.step()
        schedule.step()
    return {name: layer.matrix().detach().numpy() for name, layer in network.named_children()}
