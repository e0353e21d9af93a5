"""The averaged beat that is kept for the report."""

from dataclasses import dataclass

from holterui.ecg.averaging.result import Average
from holterui.model.clock import Clock
from holterui.model.wording import counted
from holterui.study.edits.base import Edit


@dataclass(frozen=True, eq=False)
class KeepAverage(Edit, kind="keep_average"):
    """Replaces the one kept before; None drops it. It holds its traces, so later edits leave it as it is."""

    average: Average | None

    def describe(self, clock: Clock) -> str:
        if self.average is None:
            return "averaged beat dropped from the report"
        hv_ms = self.average.onsets.hv_ms
        result = "no HV" if hv_ms is None else f"HV {hv_ms:.0f} ms"
        return f"average of {counted(self.average.beats_used, 'beat')} kept for the report: {result}"
