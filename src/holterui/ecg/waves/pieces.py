"""Reading the waves of pieces of a recording, each up to about a minute long."""

import math
from collections import defaultdict
from dataclasses import dataclass

import numpy as np

from holterui.ecg.detection.chunks import at_working_rate, read_bridged, remove_known_spikes
from holterui.ecg.detection.conditioning import remove_hum
from holterui.ecg.detection.quality import FLAT_PCT
from holterui.ecg.detection.resample import WORKING_HZ
from holterui.ecg.waves.atrial_inputs import atrial_inputs
from holterui.ecg.waves.atrial_network import read_strips
from holterui.ecg.waves.decoding import likeliest_families
from holterui.ecg.waves.template import Delineated, delineated, make_template
from holterui.ecg.weights import Weights
from holterui.model.arrays import Bools, Floats, Ints
from holterui.model.ecg.measurements import Detections
from holterui.model.ecg.recording import Recording
from holterui.model.ecg.waves import SURE_P

# In whole, even seconds.
Span = tuple[int, int]
# A piece gives an averaged beat if it holds a multiple of this time, or is as long as the second.
AVERAGE_EVERY_S, _AVERAGED_PIECE_S = 480, 24
# The network sees this much beyond either end of a piece.
_MARGIN_S = 4
# Pieces of one length pass the network together, up to about this much signal.
_BATCH_S = 130


@dataclass(frozen=True, eq=False)
class TrueBeats:
    """The detections that are no artefacts."""

    time_s: Floats
    code: Ints
    morphology: Ints  # the main class


@dataclass(frozen=True, eq=False)
class Piece:
    start_s: int
    end_s: float
    p_s: Floats
    p_score: Floats
    rows: slice  # of the true beats
    reading: Floats  # those beats × readings
    family: Ints
    average: Delineated | None


@dataclass(frozen=True, eq=False)
class _Strip:
    """A piece with its margins, at the working rate."""

    span: Span
    first_s: int
    mv: Floats
    off: Bools
    rows: slice
    at: Floats  # the samples of those beats


@dataclass(frozen=True, eq=False)
class PieceReader:
    recording: Recording
    leads: Ints
    beats: TrueBeats
    found: Detections
    atrial_network: Weights
    delineator: Weights

    def batches(self, spans: list[Span]) -> list[list[Span]]:
        by_length = defaultdict(list)
        for span in spans:
            first_s, last_s = self._with_margins(span)
            by_length[last_s - first_s].append(span)
        sizes = {length_s: max(_BATCH_S // length_s, 1) for length_s in by_length}
        return [
            like[at : at + sizes[s]] for s, like in by_length.items() for at in range(0, len(like), sizes[s])
        ]

    def read(self, batch: list[Span]) -> list[Piece]:
        strips = [self._strip(span) for span in batch]
        inputs = np.stack([atrial_inputs(strip.mv, strip.at) for strip in strips])
        output = read_strips(inputs, np.stack([strip.off for strip in strips]), self.atrial_network)
        p_waves, usual = [output.p_waves(number) for number in range(len(strips))], {}
        for number, (strip, (p_at, score)) in enumerate(zip(strips, p_waves, strict=True)):
            labels = self.beats.code[strip.rows], self.beats.morphology[strip.rows]
            if _is_averaged(strip.span) and (
                beat := make_template(strip.mv, strip.off, strip.at, *labels, p_at[score >= SURE_P])
            ):
                usual[number] = beat
        averages = dict(zip(usual, delineated(list(usual.values()), self.delineator), strict=True))
        return [
            self._piece(strip, *p_waves[number], output.rhythm_at(number, strip.at), averages.get(number))
            for number, strip in enumerate(strips)
        ]

    def _with_margins(self, span: Span) -> Span:
        return max(span[0] - _MARGIN_S, 0), min(
            span[1] + _MARGIN_S, 2 * math.ceil(self.recording.info.duration_s / 2)
        )

    def _strip(self, span: Span) -> _Strip:
        first_s, last_s = self._with_margins(span)
        rows = slice(*np.searchsorted(self.beats.time_s, [first_s, last_s]).tolist())
        at = (self.beats.time_s[rows] - first_s) * WORKING_HZ
        return _Strip(span, first_s, *self._signal(first_s, last_s), rows, at)

    def _signal(self, start_s: int, end_s: int) -> tuple[Floats, Bools]:
        """As the first pass read it, which found the spikes and the leads that are off."""
        hz = self.recording.info.sampling_hz
        first, native, _ = read_bridged(self.recording, start_s, end_s, self.leads)
        remove_known_spikes(native, hz, first, self.found.spike_position)
        mv = at_working_rate(native, hz, first, start_s, end_s)
        remove_hum(mv)
        noise_pct = self.found.second_noise_pct.take(np.arange(start_s, end_s), axis=0, mode="clip")
        return mv, (noise_pct.T[self.leads] >= FLAT_PCT).repeat(WORKING_HZ, axis=1)

    def _piece(
        self, strip: _Strip, p_at: Floats, score: Floats, odds: Floats, average: Delineated | None
    ) -> Piece:
        (start_s, end_s), p_s = strip.span, strip.first_s + p_at / WORKING_HZ
        is_own = (p_s >= start_s) & (p_s < end_s) & ~strip.off.all(axis=0).take(p_at.astype(int), mode="clip")
        start, stop = np.searchsorted(self.beats.time_s, strip.span).tolist()
        own, family = (
            slice(start - strip.rows.start, stop - strip.rows.start),
            likeliest_families(odds, strip.at / WORKING_HZ),
        )
        until_s = min(end_s, self.recording.info.duration_s)
        return Piece(
            start_s, until_s, p_s[is_own], score[is_own], slice(start, stop), odds[own], family[own], average
        )


def _is_averaged(span: Span) -> bool:
    start_s, end_s = span
    return -start_s % AVERAGE_EVERY_S < end_s - start_s or end_s - start_s >= _AVERAGED_PIECE_S
