"""An averaged beat with its measurements. Studies store it, so a new field needs a default."""

from dataclasses import dataclass

import numpy as np

from holterui.model.arrays import Floats, Ints

# PH and HV need a recording at this rate or more.
LEAST_HIS_HZ = 1000


@dataclass(frozen=True)
class Onsets:
    """On the time axis of the traces. None where there is no such wave."""

    p_ms: float | None
    h_ms: float | None
    v_ms: float

    def __post_init__(self) -> None:
        known = [at_ms for at_ms in (self.p_ms, self.h_ms, self.v_ms) if at_ms is not None]
        if (np.diff(known) <= 0).any():
            raise ValueError("the onsets must be in the order P, H, V")

    @property
    def ph_ms(self) -> float | None:
        return None if self.p_ms is None or self.h_ms is None else self.h_ms - self.p_ms

    @property
    def hv_ms(self) -> float | None:
        return None if self.h_ms is None else self.v_ms - self.h_ms

    @property
    def pv_ms(self) -> float | None:
        return None if self.p_ms is None else self.v_ms - self.p_ms


@dataclass(frozen=True, eq=False)
class Average:
    start_s: float
    end_s: float
    sampling_hz: float  # of the recording
    lead: str  # in which the His potential was looked for
    trigger: str
    band_hz: tuple[float, float]  # as applied; a lower edge of 0 is none
    notch_hz: int | None
    reject_sd: float
    beats_used: int
    beats_odd: int  # rejected for the morphology of their QRS
    beats_noisy: int  # rejected for noise or a gap
    beats_other: int  # not labelled normal
    leads: tuple[str, ...]  # of the traces
    first_ms: float  # of the traces; 0 is the suggested onset of the QRS
    step_ms: float
    raw_nv: Ints  # leads × points, without hum, and 0 just before the QRS
    filtered_nv: Ints  # leads × points, in the band
    lead_noise_uv: tuple[float, ...]  # the RMS that is left in each filtered trace, before the QRS
    suggested: Onsets
    verdict: str  # why no H was suggested, or how clear it is
    onsets: Onsets  # where the reviewer left the cursors

    @property
    def time_ms(self) -> Floats:
        return self.first_ms + self.step_ms * np.arange(self.raw_nv.shape[1])

    @property
    def noise_uv(self) -> float:
        return self.lead_noise_uv[self.leads.index(self.lead)]

    @property
    def beats_rejected(self) -> int:
        return self.beats_odd + self.beats_noisy

    def trace_uv(self, lead: str, filtered: bool = True) -> Floats:
        return np.asarray((self.filtered_nv if filtered else self.raw_nv)[self.leads.index(lead)] / 1000)
