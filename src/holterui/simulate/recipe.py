"""What a recipe may say. Each dataclass is a table of its TOML file."""

# setting() returns a dataclass field.
# ruff: noqa: RUF009

import re
from dataclasses import dataclass
from datetime import datetime, time
from pathlib import Path
from typing import Literal

from holterui.formats.common.toml import read_toml
from holterui.model.clock import DAY_S, HOUR_S, MINUTE_S, Clock, length_text
from holterui.model.diary import DiaryKind
from holterui.model.errors import InputError
from holterui.model.settings import build, setting

LeadName = Literal["I", "II", "III", "aVR", "aVL", "aVF", "V1", "V2", "V3", "V4", "V5", "V6", "ESO"]
VentricularOrigin = Literal["right", "left"]
StShape = Literal["horizontal", "downsloping", "upsloping"]
RhythmKind = Literal[
    "v_run", "v_bigeminy", "v_trigeminy", "fusion", "vf", "s_run", "af", "pause", "dropped_beat",
    "sinus", "bundle_branch_block", "paced", "wenckebach", "av_block_2", "av_block_3", "junctional",
    "flutter",
]  # fmt: skip


def _seconds_of_day(text: str, key: str) -> int:
    try:
        if re.fullmatch(r"\d\d:\d\d(:\d\d)?", text):
            moment = time.fromisoformat(text)
            return moment.hour * HOUR_S + moment.minute * MINUTE_S + moment.second
    except ValueError:
        pass
    raise ValueError(f"{key} is {text!r}; it must be a clock time such as '14:32' or '14:32:10'")


@dataclass(frozen=True)
class Timed:
    at: str = setting("", "The clock time, as 14:32 or 14:32:10")
    day: int | None = setting(None, "Which 24 hours from the start; without it, every day", 1, 31)

    def __post_init__(self) -> None:
        _seconds_of_day(self.at, "at")


@dataclass(frozen=True)
class DiaryLine(Timed):
    kind: DiaryKind = setting("note", "The kind of entry")
    text: str = setting("", "Its text; for a symptom, its name")
    minutes: float | None = setting(None, "Its length; without it, it has no end", 0.1, 1440)
    rate_rise_bpm: float = setting(0.0, "How far it raises the heart rate while it lasts", 0, 120)


@dataclass(frozen=True)
class RhythmEpisode(Timed):
    kind: RhythmKind = setting("v_run", "What the heart does")
    beats: int = setting(1, "The ectopic beats of a run, of bigeminy or of trigeminy", 1, 100_000)
    seconds: float = setting(3.0, "The length of a pause, or of a sustained rhythm", 1, DAY_S)
    rate_bpm: float | None = setting(None, "Its rate; without it, the usual one of its kind", 25, 250)
    origin: VentricularOrigin = setting("right", "The ventricle that its V beats come from")
    lost_captures: int = setting(0, "The spikes of a paced rhythm that no beat follows", 0, 1000)
    ratio: str = setting("", "Of P or flutter waves to beats, as 4:3; without it, the usual one of its kind")
    escape: Literal["junction", "ventricle"] = setting("junction", "What drives the heart in complete block")

    def __post_init__(self) -> None:
        super().__post_init__()
        if not self.ratio:
            return
        given = re.fullmatch(r"(\d\d?):(\d\d?)", self.ratio)
        if not given or not int(given[1]) > int(given[2]) > 0:
            raise ValueError(f"ratio is {self.ratio!r}; it must be more waves to fewer beats, such as '4:3'")
        if self.kind == "flutter" and int(given[2]) != 1:
            raise ValueError(f"ratio is {self.ratio!r}; that of flutter must be to one beat, such as '4:1'")

    def waves_to_beats(self, usual: str) -> tuple[int, int]:
        waves, beats = (self.ratio or usual).split(":")
        return int(waves), int(beats)


@dataclass(frozen=True)
class NoiseEpisode(Timed):
    kind: Literal["muscle", "movement", "lead_off", "gap"] = setting("muscle", "What spoils the signal")
    seconds: float = setting(30.0, "Its length", 1, HOUR_S)
    size_mv: float = setting(0.3, "The RMS of muscle noise or movement", 0, 10)
    leads: tuple[LeadName, ...] = setting((), "The leads that it spoils; without it, all")

    @property
    def is_fault(self) -> bool:
        """Whether the heart's signal is lost altogether."""
        return self.kind in ("lead_off", "gap")


@dataclass(frozen=True)
class Modulation:
    hz: float = setting(0.1, "The frequency of a sine that is added to the RR interval", 0.001, 0.5)
    amplitude_ms: float = setting(30.0, "Its amplitude; its power is half the square of this", 0, 100)


@dataclass(frozen=True)
class His:
    size_uv: float = setting(0.0, "The peak of the His deflection in lead ESO; 0 for none", 0, 500)
    hv_ms: float = setting(45.0, "From its onset to that of the QRS complex", 20, 100)


@dataclass(frozen=True)
class Ecg:
    leads: tuple[LeadName, ...] = setting(("II", "V1", "V5"), "The leads; ESO is oesophageal")
    sampling_hz: float = setting(200.0, "Samples a second", 50, 10_000)
    resolution_uv: float = setting(2.5, "One step of the 16-bit samples", 0.1, 20)
    calibration_s: float = setting(0.0, "The length of a leading 1 mV, 1 Hz square wave", 0, 600)
    awake_bpm: float = setting(74.0, "The resting heart rate by day", 30, 150)
    asleep_bpm: float = setting(60.0, "The heart rate while the diary says supine", 30, 150)
    variability: float = setting(1.0, "Scales the natural variation of the rate; 0 for none", 0, 2)
    pq_ms: float = setting(160.0, "From the onset of P to that of the QRS complex, at rest", 110, 320)
    v_per_hour: float = setting(0.0, "Single V beats at random times", 0, 600)
    v_couplets_per_hour: float = setting(0.0, "V couplets at random times", 0, 100)
    v_left_share: float = setting(0.25, "The share of those that come from the left ventricle", 0, 1)
    s_per_hour: float = setting(0.0, "Single S beats at random times", 0, 600)
    noise_uv: float = setting(8.0, "The RMS of the noise at rest", 0, 1000)
    wander_mv: float = setting(0.04, "The RMS of the baseline's wander at rest", 0, 2)
    mains_uv: float = setting(0.0, "The amplitude of mains hum", 0, 1000)
    mains_hz: float = setting(50.0, "Its frequency", 45, 65)
    his: His = setting(His(), "The His deflection")
    modulation: tuple[Modulation, ...] = setting((), "Known swings of the RR interval")
    rhythm: tuple[RhythmEpisode, ...] = setting((), "Arrhythmias at set times")
    noise: tuple[NoiseEpisode, ...] = setting((), "Spoilt stretches")

    def __post_init__(self) -> None:
        if not self.leads or len(set(self.leads)) < len(self.leads):
            raise ValueError("leads must name one lead or more, each once")
        if unknown := [lead for episode in self.noise for lead in episode.leads if lead not in self.leads]:
            raise ValueError(f"noise names lead {unknown[0]}; the leads are {', '.join(self.leads)}")
        if self.his.size_uv and "ESO" not in self.leads:
            raise ValueError("his.size_uv needs ESO among the leads")


@dataclass(frozen=True)
class PlannedStEpisode(Timed):
    minutes: float = setting(5.0, "How long the shift is over half its size", 1, 240)
    size_mv: float = setting(-0.2, "The shift at J + 60 ms in the lead that shows most", -1, 1)
    shape: StShape = setting("horizontal", "The slope of the shifted segment")


@dataclass(frozen=True)
class St:
    episodes_per_day: float = setting(0.0, "Depressions at random times, unrelated to reflux", 0, 100)
    after_reflux_share: float = setting(0.0, "The share of reflux episodes that a depression follows", 0, 1)
    after_reflux_s: float = setting(120.0, "The mean delay from the start of such reflux", 0, HOUR_S)
    episodes: tuple[PlannedStEpisode, ...] = setting((), "Shifts at set times")


@dataclass(frozen=True)
class RefluxEpisode(Timed):
    minutes: float = setting(2.0, "From the fall under pH 4 to the return over pH 5", 0.2, 240)
    nadir: float = setting(2.0, "The lowest pH", 0.5, 3.6)


@dataclass(frozen=True)
class Ph:
    interval_s: int = setting(4, "From one sample to the next", 1, 10)
    episodes_per_day: float = setting(0.0, "Reflux at random times, most of it after meals", 0, 200)
    median_minutes: float = setting(1.0, "Its median length when upright", 0.3, 10)
    episodes: tuple[RefluxEpisode, ...] = setting((), "Reflux at set times")


@dataclass(frozen=True)
class Person:
    name: str = setting("Simulated Patient (synthetic)", "The name")
    id: str = setting("SYNTHETIC", "The patient number")
    born: str = setting("", "The date of birth, as 1970-12-31")
    sex: Literal["F", "M", "X"] | None = setting(None, "The sex")
    indication: str = setting("", "Why the study was asked for")

    def __post_init__(self) -> None:
        if self.born:
            _check_moment(self.born, "born", "1970-12-31")


@dataclass(frozen=True)
class Recipe:
    seed: int = setting(1, "Fixes every random choice", 0)
    start: str = setting("2026-01-05T00:00:00", "The date and time at which recording starts")
    minutes: float = setting(10.0, "The length of the recording", 0.05, 31 * 1440)
    patient: Person = setting(Person(), "Who it pretends to be of")
    ecg: Ecg | None = setting(None, "The ECG; without it, none is written")
    st: St = setting(St(), "ST shifts in that ECG")
    ph: Ph | None = setting(None, "The pH trace; without it, none is written")
    diary: tuple[DiaryLine, ...] = setting((), "The diary, which also drives heart rate and reflux")

    def __post_init__(self) -> None:
        if self.ecg is None and self.ph is None:
            raise ValueError("a recipe needs an [ecg] table, a [ph] table or both")
        _check_moment(self.start, "start", "2026-01-05T09:00:00")

    @property
    def duration_s(self) -> float:
        return self.minutes * MINUTE_S

    @property
    def clock(self) -> Clock:
        return Clock.starting(datetime.fromisoformat(self.start))

    def times_s(self, entry: Timed) -> list[float]:
        """Each time at which the entry happens, in seconds from the start."""
        first_s = (_seconds_of_day(entry.at, "at") - self.clock.start_of_day_s) % DAY_S
        days = [entry.day - 1] if entry.day else range(int(self.duration_s // DAY_S) + 1)
        return [first_s + day * DAY_S for day in days if first_s + day * DAY_S < self.duration_s]


def _check_moment(text: str, key: str, example: str) -> None:
    try:
        moment = datetime.fromisoformat(text)
        if 1900 <= moment.year <= 2200 and moment.tzinfo is None and not moment.microsecond:
            return
    except ValueError:
        pass
    raise ValueError(f"{key} is {text!r}; it must be like {example!r}, between the years 1900 and 2200")


def read_recipe(path: Path) -> Recipe:
    recipe = build(Recipe, read_toml(path), str(path))
    timed: dict[str, tuple[Timed, ...]] = {
        "diary": recipe.diary,
        "st.episodes": recipe.st.episodes,
        "ecg.rhythm": recipe.ecg.rhythm if recipe.ecg else (),
        "ecg.noise": recipe.ecg.noise if recipe.ecg else (),
        "ph.episodes": recipe.ph.episodes if recipe.ph else (),
    }
    for key, entries in timed.items():
        if missed := [entry for entry in entries if not recipe.times_s(entry)]:
            raise InputError(
                f"{path}: {key} at {missed[0].at} is outside the recording, which starts at "
                f"{recipe.clock.hms(0)} and lasts {length_text(recipe.duration_s)}"
            )
    return recipe
