"""The `[averaging]` criteria."""

import re
from dataclasses import dataclass
from typing import Literal

from holterui.model.errors import InputError
from holterui.model.settings import setting

Notch = Literal["auto", "50", "60", "off"]


@dataclass(frozen=True)
class AveragingCriteria:
    band_hz: tuple[float, float] = setting(
        (30.0, 300.0), "The band shown, such as 30, 300 or 10, 1000", 0, 5000
    )
    notch: Notch = setting("auto", "The mains hum to take out: auto, 50, 60 or off")
    reject_sd: float = setting(2.0, "Reject a QRS whose error is this many SD over the mean", 1, 3)
    noise_ratio: float = setting(1.5, "Reject a beat with over this many times the usual noise", 1.1, 100)
    hv_range_ms: tuple[float, float] = setting((25.0, 100.0), "The HV intervals that are looked for", 15, 150)
    least_his_uv: float = setting(1.5, "A smaller deflection is ripple, not His activity", 0.1, 1000)
    least_his_sd: float = setting(6.0, "A His deflection is this many SD of its noise, or more", 4, 100)

    def __post_init__(self) -> None:
        for key, (low, high) in {"band_hz": self.band_hz, "hv_range_ms": self.hv_range_ms}.items():
            if low >= high:
                raise ValueError(f"averaging.{key} must give the lower end first, unlike [{low:g}, {high:g}]")


def parse_band(text: str) -> tuple[float, float]:
    edges = re.fullmatch(r"\s*(\d+(?:\.\d+)?)[-–, ]+(\d+(?:\.\d+)?)\s*(?:hz)?", text, re.IGNORECASE)
    if not edges:
        raise InputError(f"a band is two frequencies in Hz, such as 30-300 or 10-1000, not {text!r}")
    return float(edges[1]), float(edges[2])
