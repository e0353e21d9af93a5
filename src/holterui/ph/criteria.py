"""The `[ph]` criteria."""

from dataclasses import dataclass
from typing import Literal

from holterui.model.settings import setting

# Total %, upright %, supine %, episodes, long episodes, longest episode in minutes.
Six = tuple[float, float, float, float, float, float]
Suppression = Literal["unknown", "off", "on"]


@dataclass(frozen=True)
class PhCriteria:
    sensor: int = setting(1, "The sensor that is scored, from 1; the distal one is first", 1, 16)
    offset_s: float = setting(0.0, "Added to the pH recorder's clock to match the ECG's", -86400, 86400)
    suppression: Suppression = setting("unknown", "Whether the patient was on or off acid suppression")
    probe_cm: float | None = setting(
        None, "How far above the lower sphincter the distal sensor lay; auto is not recorded", 0, 40
    )
    usual_probe_cm: tuple[float, float] = setting(
        (4.0, 6.0), "The probe heights at which the normal limits hold", 0, 40
    )

    acid_ph: float = setting(4.0, "Acid is a pH under this", 1, 7, defines=True)
    recovery_ph: float = setting(5.0, "An episode ends with a stretch over this pH", 1, 8, defines=True)
    recovery_s: float = setting(18.0, "How long the pH must stay recovered to end an episode", 0, 600)
    acid_free_s: float = setting(
        300.0, "An episode also ends after this long without acid; 0 for never", 0, 86400
    )
    valid_ph: tuple[float, float] = setting((0.0, 9.0), "A pH outside these two values is left out", -2, 16)
    exclude_meals: bool = setting(True, "Leave out meals that have an end time", defines=True)
    postprandial_s: float = setting(3600.0, "How long after a meal is post-prandial", 60, 21600)
    long_episode_s: float = setting(300.0, "A long episode lasts over this", 10, 3600, defines=True)

    lyon_pct: tuple[float, float] = setting(
        (4.0, 6.0), "Acid exposure is normal under the first and abnormal over the second", 0, 100
    )
    lyon_days: int = setting(2, "A study of several days is abnormal with this many abnormal days", 2, 14)
    normal_limits: Six = setting(
        (4.2, 6.3, 1.2, 50.0, 3.0, 9.2),
        "Limits of total, upright and supine %, episodes, long episodes and longest minutes",
        0,
    )
    control_means: Six = setting(
        (1.51, 2.34, 0.63, 19.0, 0.84, 6.74),
        "DeMeester's control means, in the order of the normal limits",
        0,
    )
    control_sds: Six = setting(
        (1.36, 2.34, 1.0, 12.76, 1.18, 7.85),
        "DeMeester's control SDs, in the order of the normal limits",
        0.001,
    )
    demeester_limit: float = setting(14.72, "A DeMeester score over this is abnormal", 0)

    symptom_window_s: float = setting(
        120.0, "Reflux counts for a symptom this long before it", 10, 1800, defines=True
    )
    si_pct: float = setting(50.0, "The symptom index is positive from this", 0, 100)
    ssi_pct: float = setting(10.0, "The symptom sensitivity index is positive over this", 0, 100)
    sap_pct: float = setting(95.0, "The symptom association probability is positive over this", 0, 100)
    fewest_symptoms: int = setting(3, "No verdict is given on fewer symptoms", 1, 100)

    least_analysed_h: float = setting(16.0, "The least analysed time of a full day", 0, 96)
    stomach_ph: float = setting(3.0, "A long stay under this pH suggests the stomach", 0, 7)
    stomach_s: float = setting(3600.0, "How long the pH must stay that low to suggest the stomach", 60, 86400)

    buffers_ph: tuple[float, float] = setting((7.01, 1.07), "The two calibration buffers", 0, 14)
    readings_before: tuple[float, ...] = setting(
        (), "Each sensor's readings in the two buffers before the study, in mV or pH as the trace is"
    )
    readings_after: tuple[float, ...] = setting(
        (), "The readings in the two buffers after the study, which correct drift"
    )
    buffer_c: float = setting(25.0, "The buffers' temperature, for a trace in mV", 0, 45)
    body_c: float = setting(37.0, "The temperature of the oesophagus, for a trace in mV", 30, 45)
    skin_offset_mv: float = setting(-15.0, "What the skin reference adds to a trace in mV", -100, 100)

    def __post_init__(self) -> None:
        if self.recovery_ph < self.acid_ph:
            raise ValueError("ph.recovery_ph must not be under ph.acid_ph")
        ranges = (self.lyon_pct, self.usual_probe_cm)
        if self.valid_ph[0] >= self.valid_ph[1] or any(low > high for low, high in ranges):
            raise ValueError("in ph.valid_ph, ph.lyon_pct and ph.usual_probe_cm the lower value comes first")
        if self.buffers_ph[0] == self.buffers_ph[1]:
            raise ValueError("ph.buffers_ph must be two different buffers")
        slopes = [_differences(getattr(self, key), key) for key in ("readings_before", "readings_after")]
        if any(before * after < 0 for before, after in zip(*slopes, strict=False)):
            raise ValueError("ph.readings_before and ph.readings_after have the buffers in different orders")

    @property
    def gives_verdicts(self) -> bool:
        """Every limit of acid is from people who took no acid suppression."""
        return self.suppression != "on"


def _differences(readings: tuple[float, ...], key: str) -> list[float]:
    if len(readings) % 2:
        raise ValueError(f"ph.{key} needs two readings for each sensor, one in each buffer")
    differences = [first - second for first, second in zip(readings[::2], readings[1::2], strict=True)]
    if not all(differences):
        raise ValueError(f"ph.{key}: a sensor cannot read the same in both buffers")
    return differences
