"""The twins of `holterui.ecg.waves.layers`, and the loop that trains a network of them."""

import argparse
import time
from collections.abc import Callable
from pathlib import Path

import numpy as np
import torch
from torch import Tensor, nn

from training import command

_HIGHEST_RATE = 4e-3


class Layer(nn.Module):
    """A convolution over strips × frames × channels. A rectified one is batch-normalised while it learns."""

    def __init__(self, inputs: int, outputs: int, taps: int = 3, dilation: int = 1, rectified: bool = True):
        super().__init__()
        padding = (0, taps // 2 * dilation)
        self.conv = nn.Conv2d(inputs, outputs, (1, taps), 1, padding, (1, dilation), bias=not rectified)
        self.norm = nn.BatchNorm2d(outputs, momentum=0.02) if rectified else None

    def forward(self, x: Tensor) -> Tensor:
        x = self.conv(x[:, None].permute(0, 3, 1, 2))
        return (self.norm(x).relu_() if self.norm else x).permute(0, 2, 3, 1)[:, 0]

    def matrix(self) -> np.ndarray:
        weight, bias = self.conv.weight[:, :, 0], self.conv.bias
        if self.norm:
            gain = self.norm.weight / torch.sqrt(self.norm.running_var + self.norm.eps)
            weight, bias = weight * gain[:, None, None], self.norm.bias - gain * self.norm.running_mean
        return torch.cat([weight.permute(2, 1, 0).flatten(0, 1), bias[None]]).detach().numpy()


def parse_arguments(description: str, shipped: Path, steps: int) -> argparse.Namespace:
    parser = command.new_parser(description, shipped)
    parser.add_argument("work", type=Path, help="a folder for what one training keeps for the next")
    parser.add_argument("--leave-out", type=int, metavar="FOLD")
    parser.add_argument("--steps", type=int, default=steps)
    return command.start(parser)


def train(network: nn.Module, losses: Callable[[], dict[str, Tensor]], steps: int) -> dict[str, np.ndarray]:
    """Gives the weights of `network.layers`."""
    network.to(memory_format=torch.channels_last)
    optimiser = torch.optim.AdamW(network.parameters(), betas=(0.9, 0.98), weight_decay=0.05, fused=True)
    schedule = torch.optim.lr_scheduler.OneCycleLR(
        optimiser, _HIGHEST_RATE, steps, pct_start=0.05, anneal_strategy="linear", cycle_momentum=False
    )
    started, seen = time.monotonic(), []
    for step in range(1, steps + 1):
        parts = losses()
        optimiser.zero_grad()
        sum(parts.values()).backward()
        nn.utils.clip_grad_norm_(network.parameters(), 2.0, foreach=True)
        optimiser.step()
        schedule.step()
        seen.append([part.item() for part in parts.values()])
        if step % 500 == 0 or step == steps:
            means = (f"{name} {mean:.3f}" for name, mean in zip(parts, np.mean(seen, axis=0), strict=True))
            print(f"step {step}, {time.monotonic() - started:.0f} s:", *means, flush=True)
            seen.clear()
    return {name: layer.matrix().astype(np.float16) for name, layer in network.layers.items()}
