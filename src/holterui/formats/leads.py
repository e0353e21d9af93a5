"""The ECG leads among a file's channels, in millivolts and at one rate, as a `Recording`."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from holterui.formats import limits
from holterui.formats.channels import ecg_channels, listing, mv_per_unit, named_channels, role, unique_names
from holterui.formats.criteria import InputCriteria
from holterui.formats.markers import mark_times_s
from holterui.formats.signals import Channel, Signals
from holterui.model.arrays import Floats, Ints
from holterui.model.errors import InputError
from holterui.model.recording import RecordingInfo

_BUTTON_NOTE = re.compile(r"button|patient.?(event|mark)|event.?mark|^(event|marker|mark|symptom)\b", re.I)
_PACING_NOTE = re.compile(r"^(pace|pacing|pacer|pacemaker)([ _-]?(spike|pulse|mark|marker))?$", re.I)
_BUTTON_BOUNCE_S, _PACING_BOUNCE_S = 2.0, 0.02


@dataclass(frozen=True, eq=False)
class FileRecording:
    info: RecordingInfo
    signals: Signals
    chosen: tuple[int, ...]
    mv_per_value: tuple[float, ...]
    file_hz: float  # the rate by the file's own account, which the user may have overridden

    def read(self, start: int, stop: int) -> Floats:
        start, stop = int(start), int(stop)
        rates = [self.signals.channels[number].sampling_hz for number in self.chosen]
        if min(rates) == self.file_hz:
            window = self.signals.read(self.chosen, start, stop)
        else:
            window = np.empty((len(rates), max(stop - start, 0)), np.float32)
            for hz in set(rates):
                rows = [row for row, rate in enumerate(rates) if rate == hz]
                window[rows] = self._interpolated([self.chosen[row] for row in rows], hz, start, stop)
        for lead, factor in zip(window, self.mv_per_value, strict=True):
            if factor != 1:
                lead *= np.float32(factor)
        return window

    def _interpolated(self, channels: Sequence[int], hz: float, start: int, stop: int) -> Floats:
        """Slower leads at the fastest one's rate, by straight lines; the last sample before a gap is held."""
        if hz == self.file_hz or stop <= start:
            return self.signals.read(channels, start, stop)
        position = np.arange(start, stop) * hz / self.file_hz
        before = np.floor(position).astype(np.int64)
        slow = self.signals.read(channels, int(before[0]), int(before[-1]) + 2)
        slope = np.nan_to_num(np.diff(slow))
        return slow[:, before - before[0]] + slope[:, before - before[0]] * (position - before).astype(
            np.float32
        )

    def pacing_marks(self) -> Ints | None:
        times_s = self._marks_s("pacing", _PACING_NOTE, _PACING_BOUNCE_S)
        return None if times_s is None else np.unique(np.round(times_s * self.file_hz).astype(np.int64))

    def button_presses_s(self) -> Floats:
        times_s = self._marks_s("button", _BUTTON_NOTE, _BUTTON_BOUNCE_S)
        return np.empty(0) if times_s is None else times_s * (self.file_hz / self.info.sampling_hz)

    def _marks_s(self, kind: str, note: re.Pattern[str], bounce_s: float) -> Floats | None:
        found = [
            times_s
            for number, channel in enumerate(self.signals.channels)
            if number not in self.chosen and not channel.flaw and role(channel) == kind
            if (times_s := mark_times_s(self.signals, number)) is not None
        ]
        if noted := [time_s for time_s, text in self.signals.annotations() if note.search(text)]:
            found.append(np.array(noted))
        if not found:
            return None
        marks_s = np.sort(np.concatenate(found))
        marks_s = marks_s[(marks_s >= 0) & (marks_s * self.file_hz < self.info.length - 0.5)]
        return marks_s[np.diff(marks_s, prepend=-np.inf) > bounce_s]


def as_recording(signals: Signals, options: InputCriteria) -> FileRecording:
    path, warnings = signals.path, list(signals.warnings)
    chosen = _choose(signals, options, warnings)
    leads = [signals.channels[number] for number in chosen]
    all_names = unique_names([channel.name for channel in signals.channels], "ECG")
    names = tuple(all_names[number] for number in chosen)
    fastest = max(leads, key=lambda lead: lead.sampling_hz)
    hz = options.sampling_hz or fastest.sampling_hz
    if not limits.MIN_SAMPLING_HZ <= hz <= limits.MAX_SAMPLING_HZ:
        raise InputError(
            f"{path}: its ECG is sampled at {hz:.6g} Hz; the limits are {limits.MIN_SAMPLING_HZ} to "
            f"{limits.MAX_SAMPLING_HZ} Hz. If the file is wrong, give the rate with --set input.sampling_hz=HZ"
        )
    if not fastest.length:
        raise InputError(f"{path}: it holds no samples")
    limits.check_duration(path, fastest.length / hz)
    if (
        slowest_hz := min(lead.sampling_hz for lead in leads) * hz / fastest.sampling_hz
    ) < limits.COARSE_SAMPLING_HZ:
        warnings.append(
            f"The ECG is sampled at only {slowest_hz:g} Hz: QRS shapes, beat labels and HRV are less reliable."
        )
    if repeated := [
        name for name, lead in zip(names, leads, strict=True) if name.count("#") > lead.name.count("#")
    ]:
        warnings.append(f"Some channels share a label; the later ones are named {', '.join(repeated)}.")
    if not options.counts_per_mv:
        warnings += dict.fromkeys(lead.warning for lead in leads if lead.warning)
    info = RecordingInfo(
        name=path.stem,
        leads=names,
        sampling_hz=float(hz),
        length=fastest.length,
        clock=signals.clock,
        patient=signals.patient,
        files=signals.files,
        warnings=tuple(warnings),
        synthetic=signals.synthetic,
    )
    factors = tuple(
        _mv_per_value(signals, name, lead, options) for name, lead in zip(names, leads, strict=True)
    )
    return FileRecording(info, signals, tuple(chosen), factors, fastest.sampling_hz)


def _choose(signals: Signals, options: InputCriteria, warnings: list[str]) -> list[int]:
    path, channels = signals.path, signals.channels
    if options.channels:
        chosen = named_channels(path, channels, options.channels, "input.channels")
    else:
        found = ecg_channels(channels)
        chosen = [number for number in found if not channels[number].flaw]
        names = unique_names([channel.name for channel in channels], "ECG")
        warnings += [
            f"Channel {names[number]} is left out: {channel.flaw}."
            for number, channel in enumerate(channels)
            if channel.flaw
        ]
        # A trend that is derived from the ECG is often named after it.
        chosen = [
            number for number in chosen if channels[number].sampling_hz >= limits.MIN_SAMPLING_HZ
        ] or chosen
    if not chosen:
        advice = (
            "For a pH study, give it with --ph"
            if any(role(channel) == "ph" for channel in channels)
            else "If one is ECG, choose it with --set input.channels=NAME"
        )
        raise InputError(f"{path}: it has no ECG channel. Its channels are {listing(channels)}. {advice}")
    if len(chosen) > limits.MAX_LEADS:
        raise InputError(
            f"{path}: it has {len(chosen)} ECG leads; the limit is {limits.MAX_LEADS}. "
            f"Choose with --set input.channels=NAME,NAME from {listing(channels)}"
        )
    return chosen


def _mv_per_value(signals: Signals, name: str, lead: Channel, options: InputCriteria) -> float:
    if options.counts_per_mv:
        return math.fabs(lead.counts_per_unit) / options.counts_per_mv
    factor = mv_per_unit(options.units or lead.unit)
    if factor is None:
        stated = f"is in {lead.unit[:20]!r}, which is not a voltage" if lead.unit else "has no unit"
        raise InputError(
            f"{signals.path}: channel {name} {stated}. Give the unit with --set input.units=mV (or uV, or V), "
            "or the gain of raw counts with --set input.counts_per_mv=N"
        )
    return factor
