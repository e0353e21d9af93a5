"""Aligning beats to a QRS template, rejecting the poor ones and adding up the rest."""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from holterui.ecg.averaging.criteria import AveragingCriteria
from holterui.ecg.averaging.filters import FAST_BAND_HZ, forward_band
from holterui.ecg.averaging.windows import WindowReader
from holterui.model.arrays import Bools, Floats, Ints
from holterui.model.ecg.recording import Recording
from holterui.model.errors import InputError
from holterui.model.runtime.progress import Progress

TEMPLATE_BEATS = 10
# The signal that is added up, from the beat's fiducial point. It gives the filters time to settle.
WINDOW_MS = (-600, 350)
_QRS_MS = (-50, 50)
# Noise is judged on both sides of the QRS, as a burst may set in just before it.
_NOISE_MS = ((-350, -60), (100, 220))
_LARGEST_SHIFT_MS = 12
_SAMPLED_BEATS = 40
_SMALLEST_QRS_UV = 20
FLAT_UV = 1
# Beats are dealt into this many averages, whose differences are the noise.
_PARTS = 16
# An error this many robust SD over the median is gross.
_GROSS_SD = 5
_SD_PER_MAD = 1.4826


@dataclass(frozen=True, eq=False)
class Stack:
    """Averages of separate sets of beats, on one alignment."""

    hz: float
    leads: tuple[int, ...]  # those that were recorded throughout
    parts_uv: Floats  # parts × leads × points, over `WINDOW_MS`
    shares: Floats  # of the beats, in each part
    used: int
    odd: int  # rejected for the morphology of their QRS
    noisy: int  # rejected for noise or a gap

    def mean(self, parts: Floats) -> Floats:
        """Of anything that is linear in `parts_uv`, with the parts along its first axis."""
        return np.asarray(np.tensordot(self.shares, parts, 1))

    def variance(self, parts: Floats) -> Floats:
        """Of `mean`, from how the parts differ."""
        return self.mean(np.square(parts - self.mean(parts))) / (len(parts) - 1)


def stack_beats(
    recording: Recording,
    beat_s: Floats,
    lead: int,
    trigger: int,
    rules: AveragingCriteria,
    progress: Progress,
) -> Stack:
    """Reads the beats twice: to align and judge them, and then to add up those that pass."""
    reader, names = WindowReader(recording), recording.info.leads
    matcher = _Matcher(reader, lead, trigger)
    first = np.rint(beat_s * reader.hz).astype(np.int64) + reader.points(WINDOW_MS[0])
    if not matcher.learn(first):
        both = " and ".join(dict.fromkeys([names[trigger], names[lead]]))
        raise InputError(f"fewer than {TEMPLATE_BEATS} normal beats there have a signal in {both}")
    shift, error_uv, noise_uv = np.zeros((3, len(first)))
    for some, uv in matcher.blocks(first):
        shift[some], error_uv[some], noise_uv[some] = matcher.judge(uv)
        progress(some.stop / len(first) / 2)
    quiet = noise_uv <= rules.noise_ratio * np.nanmedian(noise_uv) + 1e-6
    used = quiet & _is_usual(error_uv, quiet, rules.reject_sd)
    sums_uv, counts = _add_up(reader, np.sort((first + shift.astype(int))[used]), len(names), progress)
    leads = np.flatnonzero(counts.min(axis=0) > 0)
    return Stack(
        hz=reader.hz,
        leads=tuple(leads.tolist()),
        parts_uv=sums_uv[:, leads] / counts[:, leads, None],
        shares=counts[:, lead] / used.sum(),
        used=int(used.sum()),
        odd=int((quiet & ~used).sum()),
        noisy=int((~quiet).sum()),
    )


def _is_usual(error_uv: Floats, among: Bools, limit_sd: float) -> Bools:
    """Gross errors are left out of the mean and the SD, as a few of them would let every other beat pass."""
    errors = error_uv[among]
    median = np.median(errors)
    usual = errors[errors <= median + _GROSS_SD * _SD_PER_MAD * np.median(np.abs(errors - median))]
    return np.asarray(error_uv <= usual.mean() + limit_sd * usual.std() + 1e-6)


def _add_up(reader: WindowReader, first: Ints, leads: int, progress: Progress) -> tuple[Floats, Floats]:
    """The sums, parts × leads × points, and how many beats each lead of each part holds."""
    parts, length = min(_PARTS, len(first)), reader.points(WINDOW_MS[1] - WINDOW_MS[0])
    sums_uv, counts = np.zeros((parts, leads, length)), np.zeros((parts, leads))
    for some, uv in reader.blocks(first, length, range(leads)):
        for number, beat_uv in enumerate(uv, some.start):
            is_whole = ~np.isnan(beat_uv[:, 0])
            sums_uv[number % parts, is_whole] += beat_uv[is_whole]
            counts[number % parts] += is_whole
        progress(0.5 + some.stop / len(first) / 2)
    return sums_uv, counts


class _Matcher:
    """Compares beats with a template: their QRS in the trigger lead, and what lies beside it in the other."""

    def __init__(self, reader: WindowReader, lead: int, trigger: int) -> None:
        self._reader, self._leads = reader, (trigger, lead)
        self._reach = reader.points(_LARGEST_SHIFT_MS)
        self._qrs, before, after = (
            np.arange(*(reader.points(ms) - reader.points(WINDOW_MS[0]) for ms in span))
            for span in (_QRS_MS, *_NOISE_MS)
        )
        self._beside, self._split = np.r_[before, after], [len(before)]
        self._qrs_uv, self._beside_uv = np.zeros(len(self._qrs)), np.zeros(len(self._beside))
        self._line = np.linalg.qr(np.vander(np.linspace(-1, 1, len(self._qrs)), 2))[0]

    def blocks(self, first: Ints) -> Iterator[tuple[slice, Floats]]:
        length = self._reader.points(WINDOW_MS[1] - WINDOW_MS[0]) + 2 * self._reach
        return self._reader.blocks(first - self._reach, length, self._leads)

    def learn(self, first: Ints) -> bool:
        """The template is the mean of the beats, from all over the span, that are most like their median."""
        uv = self._sample(first)
        if len(uv) < TEMPLATE_BEATS:
            return False
        self._qrs_uv = np.median(self._level(uv[:, 0, self._qrs + self._reach]), axis=0)
        shift, error_uv, _ = self.judge(uv)
        qrs_uv, beside_uv = self._aligned(uv, shift)
        self._qrs_uv = qrs_uv[np.argsort(error_uv)[:TEMPLATE_BEATS]].mean(axis=0)
        self._beside_uv = np.median(beside_uv, axis=0)
        return True

    def judge(self, uv: Floats) -> tuple[Ints, Floats, Floats]:
        """Each beat's shift of least squared error, that error as an RMS, and its RMS noise."""
        near_uv = uv[:, 0, self._qrs[0] : self._qrs[-1] + 2 * self._reach + 1]
        shifted_uv = sliding_window_view(near_uv - near_uv[:, :1], len(self._qrs), axis=1)
        # Beats × shifts: the squared error once a line is taken off, less the template's own square.
        squares = np.einsum("bsp,bsp->bs", shifted_uv, shifted_uv)
        squares -= np.square(np.einsum("bsp,pl->bsl", shifted_uv, self._line)).sum(axis=2)
        shift = (squares - 2 * np.einsum("bsp,p->bs", shifted_uv, self._qrs_uv)).argmin(axis=1) - self._reach
        qrs_uv, beside_uv = self._aligned(uv, shift)
        error_uv = (qrs_uv - self._qrs_uv).std(axis=1)
        sides_uv = np.split(beside_uv - self._beside_uv, self._split, axis=1)
        noise_uv = np.maximum(*(side_uv.std(axis=1) for side_uv in sides_uv))
        return shift, error_uv, np.where(self._has_signal(uv), noise_uv, np.nan)

    def _has_signal(self, uv: Floats) -> Bools:
        """A lead that is off or saturated is quiet, but holds no beat."""
        trigger_uv, signal_uv = np.ptp(uv[:, :, self._qrs + self._reach], axis=2).T
        return np.asarray((trigger_uv > _SMALLEST_QRS_UV) & (signal_uv > FLAT_UV))

    def _sample(self, first: Ints) -> Floats:
        """Evenly spread beats with a signal in both leads; more are tried while gaps leave too few."""
        found: list[Floats] = []
        step = max(len(first) // _SAMPLED_BEATS, 1)
        for offset in range(step):
            for _, uv in self.blocks(first[offset::step]):
                found.extend(uv[self._has_signal(uv)])
            if len(found) >= _SAMPLED_BEATS // 2:
                break
        return np.array(found)

    def _aligned(self, uv: Floats, shift: Ints) -> tuple[Floats, Floats]:
        moved = shift[:, None] + self._reach
        fast_uv = forward_band(uv[:, 1], self._reader.hz, FAST_BAND_HZ)
        qrs_uv = np.take_along_axis(uv[:, 0], self._qrs + moved, axis=1)
        return self._level(qrs_uv), np.take_along_axis(fast_uv, self._beside + moved, axis=1)

    def _level(self, qrs_uv: Floats) -> Floats:
        """Without the straight line that a wandering baseline adds."""
        return np.asarray(qrs_uv - qrs_uv @ self._line @ self._line.T)
