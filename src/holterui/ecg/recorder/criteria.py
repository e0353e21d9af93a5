"""The `[recorder]` criteria."""

from dataclasses import dataclass

from holterui.model.settings import setting


@dataclass(frozen=True)
class RecorderCriteria:
    calibration_s: tuple[float, float] | None = setting(None, "Start and end of a 1 mV square wave", 0)
    inverted: tuple[str, ...] = setting((), "Leads that were recorded upside down")
    speed: float = setting(1.0, "How many times faster than real time a tape was replayed", 0.01, 1000)
