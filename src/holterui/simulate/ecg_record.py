"""A recipe's ECG: its signal, piece by piece, and its reference labels."""

from collections.abc import Iterator

import numpy as np

from holterui.formats.wfdb.writer import Annotation
from holterui.model.arrays import Floats
from holterui.model.runtime.progress import Progress, no_progress
from holterui.model.spans import Spans
from holterui.simulate.body import simulated_body
from holterui.simulate.heart_signal import HeartSignal
from holterui.simulate.interference import Interference
from holterui.simulate.morphologies import MORPHOLOGIES
from holterui.simulate.recipe import Ecg, Recipe
from holterui.simulate.rhythm import simulated_rhythm
from holterui.simulate.signal_buffer import SignalBuffer
from holterui.simulate.timeline import Timeline

_PIECE_SAMPLES = 2**17


class EcgRecord:
    def __init__(self, recipe: Recipe, ecg: Ecg, timeline: Timeline) -> None:
        self._recipe, self._ecg = recipe, ecg
        self._length = round(recipe.duration_s * ecg.sampling_hz)
        body = simulated_body(recipe, ecg, timeline)
        self.rhythm = simulated_rhythm(recipe, ecg, body)
        self.heart = HeartSignal(recipe.seed, ecg, body, self.rhythm, timeline.st)
        self._interference = Interference(recipe, ecg, body)

    def pieces(self, progress: Progress = no_progress) -> Iterator[Floats]:
        """Millivolts, leads × samples."""
        for start in range(0, self._length, _PIECE_SAMPLES):
            progress(start / self._length)
            stop = min(start + _PIECE_SAMPLES, self._length)
            buffer = SignalBuffer(start, stop, len(self._ecg.leads), self._ecg.sampling_hz)
            self.heart.draw(buffer)
            self._interference.draw(buffer)
            yield buffer.mv

    def labels(self) -> list[Annotation]:
        """A beat that no lead recorded has none."""
        hz, symbols = (
            self._ecg.sampling_hz,
            {int(origin): morphology.symbol for origin, morphology in MORPHOLOGIES.items()},
        )
        recorded = ~self._unrecorded().contains(self.rhythm.time_s)
        samples = np.rint(self.rhythm.time_s[recorded] * hz).astype(int).tolist()
        beats = zip(samples, self.rhythm.origin[recorded].tolist(), strict=True)
        marks = [Annotation(sample, symbols[origin]) for sample, origin in beats if symbols[origin]]
        changes = [Annotation(round(start_s * hz), "+", f"({name}") for start_s, name in self.rhythm.changes]
        marks += [change for change in changes if change.sample < self._length]
        for start_s, end_s in self.rhythm.spans("VF"):
            last = min(round(end_s * hz), self._length - 1)
            marks += [Annotation(round(start_s * hz), "["), Annotation(last, "]")]
        return sorted(marks, key=lambda mark: mark.sample)

    def _unrecorded(self) -> Spans:
        everywhere = ~Spans.of()
        for lead in self._ecg.leads:
            everywhere &= Spans.of(
                (start_s, start_s + episode.seconds)
                for episode in self._ecg.noise
                if episode.is_fault and lead in (episode.leads or self._ecg.leads)
                for start_s in self._recipe.times_s(episode)
            )
        return everywhere
