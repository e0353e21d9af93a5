"""Comparing an analysis with reference labels by the rules of ANSI/AAMI EC57."""

from __future__ import annotations

from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np

from holterui.model.arrays import Bools, Floats, Ints
from holterui.model.ecg.labels import Label, has_label
from holterui.model.spans import Spans, ranges, runs
from holterui.validate.labels import Labels

LEARNING_S = 300.0
MATCH_WINDOW_S = 0.15
_FLUTTER_OR_VF = ("(VFL", "(VF", "(VFIB")
VENTRICULAR_RHYTHMS = ("(VT", *_FLUTTER_OR_VF)
_SUSTAINED_S = 10.0
_NO_BEAT = 255

# By their keys in the JSON.
MEASURES = {
    "qrs": "QRS",
    "veb": "VEB",
    "sveb": "SVEB",
    "paced": "Paced",
    "v_couplets": "V couplets",
    "v_short_runs": "V runs of 3–5",
    "v_long_runs": "V runs of 6+",
    "sustained_v": "VT/VF of 10 s+",
    "vf_episodes": "VF episodes",
    "af_episodes": "AF episodes",
    "af_duration": "AF duration",
    "af_episodes_strict": "AF episodes",
    "af_duration_strict": "AF duration",
}
# A class, and the reference beats that it is no error to give it to.
_CLASSES = {
    "veb": (Label.V, (Label.F, Label.P, Label.UNKNOWN)),
    "sveb": (Label.S, (Label.P, Label.UNKNOWN)),
    "paced": (Label.P, (Label.UNKNOWN,)),
}
_RUN_LENGTHS = {"v_couplets": (2, 2), "v_short_runs": (3, 5), "v_long_runs": (6, np.inf)}


@dataclass(frozen=True)
class Tally:
    """Beats, runs, episodes or seconds. One long run may meet two short ones, so each side has its hits."""

    found: float = 0  # of the reference's
    missed: float = 0
    confirmed: float = 0  # of the analysis's
    false: float = 0

    def __add__(self, other: Tally) -> Tally:
        return Tally(
            self.found + other.found,
            self.missed + other.missed,
            self.confirmed + other.confirmed,
            self.false + other.false,
        )

    @property
    def se_pct(self) -> float | None:
        """Sensitivity; None where the reference has nothing to find."""
        return _percent(self.found, self.missed)

    @property
    def pp_pct(self) -> float | None:
        """Positive predictivity; None where the analysis reported nothing."""
        return _percent(self.confirmed, self.false)


Scores = Mapping[str, Tally]


def gross(records: Iterable[Scores]) -> Scores:
    """All records pooled."""
    scores = list(records)
    held = [key for key in MEASURES if any(key in record for record in scores)]
    return {key: sum((record.get(key, Tally()) for record in scores), Tally()) for key in held}


def pair_beats(reference: Ints, test: Ints, window: int) -> Ints:
    """For each reference sample, the index of its test beat or -1. The closest pairs are made first."""
    first = np.searchsorted(test, reference - window, "left")
    after = np.searchsorted(test, reference + window, "right")
    left, right = np.repeat(np.arange(len(reference)), after - first), ranges(first, after)
    order = np.argsort(np.abs(reference[left] - test[right]), kind="stable")
    partner, taken = [-1] * len(reference), set()
    for beat, candidate in zip(left[order].tolist(), right[order].tolist(), strict=True):
        if partner[beat] < 0 and candidate not in taken:
            partner[beat] = candidate
            taken.add(candidate)
    return np.array(partner, int)


def score_beats(reference: Labels, test: Labels, skip_s: float = LEARNING_S) -> Scores:
    """Beat by beat, after the learning period and outside the reference's flutter or VF."""
    scored = _after(skip_s, reference) - reference.vf
    real = ~has_label(test.code, Label.ARTEFACT)
    partner = pair_beats(reference.sample, test.sample[real], round(MATCH_WINDOW_S * reference.sampling_hz))
    extra = scored.contains(test.time_s[real])
    extra[partner[partner >= 0]] = False
    kept = scored.contains(reference.time_s)
    partner_code = np.append(test.code[real], _NO_BEAT)[partner[kept]]
    # One pair for each reference beat, and then one for each test beat that has no partner.
    truth = np.r_[reference.code[kept], np.full(extra.sum(), _NO_BEAT)]
    called = np.r_[partner_code, test.code[real][extra]]
    scores = {"qrs": _beat_tally(truth != _NO_BEAT, called != _NO_BEAT)}
    for key, (label, excused) in _CLASSES.items():
        scores[key] = _beat_tally(truth == label, (called == label) & ~has_label(truth, *excused))
    return scores


def _score_runs(reference: Labels, test: Labels, skip_s: float) -> Scores:
    """Runs of V and F beats, each against the longest run that the other side has within its time.

    A run is met by one of its own kind or longer. As in `rxr`, flutter or VF is a long run, on either side.
    """
    scored = _after(skip_s, reference)
    length, met = _runs_met(reference, test, scored)
    called_length, called_met = _runs_met(test, reference, scored)
    scores = {}
    for key, (shortest, longest) in _RUN_LENGTHS.items():
        real, called = ((size >= shortest) & (size <= longest) for size in (length, called_length))
        scores[key] = _tally(met[real] >= shortest, called_met[called] >= shortest)
    return scores


def _score_ventricular_rhythms(reference: Labels, test: Labels, skip_s: float) -> Scores:
    """Flutter or VF against the same, and VT, flutter or VF of 10 s or more against a run or VF."""
    scored = _after(skip_s, reference)
    vf = _flutter_or_vf(reference) & scored
    # Databases with rhythm labels alone mark some flutter as VT, and VF under resuscitation as noise.
    excused = Spans.of() if len(reference.sample) else reference.rhythm("(VT", "(NOISE")
    ventricular = (reference.vf | reference.rhythm(*VENTRICULAR_RHYTHMS)) & scored
    sustained = ventricular.select(ventricular.length_s >= _SUSTAINED_S)
    time_s, in_run = _ventricular_beats(test)
    first, after = runs(in_run)
    long = after - first >= 3
    events = test.vf | Spans.between(time_s[first[long]], time_s[after[long] - 1])
    return {
        "sustained_v": _tally(events.overlaps(sustained.start_s, sustained.end_s), np.empty(0, bool)),
        "vf_episodes": episode_tally(vf, test.vf & scored, excused),
    }


def score_af(reference: Labels, test: Labels, scored: Spans) -> Scores:
    """Episodes, which any overlap matches, and seconds.

    Calling atrial flutter AF is not counted, as with `epicmp -x`. In the strict figures it is false, as
    by `epicmp`'s default.
    """
    real, called = reference.af & scored, test.af & scored
    shared_s, missed_s = (real & called).total_s, (real - called).total_s
    scores = {}
    for ending, excused in (("", reference.rhythm("(AFL")), ("_strict", Spans.of())):
        scores[f"af_episodes{ending}"] = episode_tally(real, called, excused)
        false_s = (called - real - excused).total_s
        scores[f"af_duration{ending}"] = Tally(shared_s, missed_s, shared_s, false_s)
    return scores


def score_record(reference: Labels, test: Labels, skip_s: float = LEARNING_S) -> Scores:
    """Every measure that the reference has labels for."""
    rhythms = _score_ventricular_rhythms(reference, test, skip_s)
    if not len(reference.sample):
        return rhythms
    return {
        **score_beats(reference, test, skip_s),
        **_score_runs(reference, test, skip_s),
        **rhythms,
        **score_af(reference, test, _after(skip_s, reference)),
    }


def _percent(hits: float, errors: float) -> float | None:
    return 100 * hits / (hits + errors) if hits + errors else None


def _after(skip_s: float, labels: Labels) -> Spans:
    return Spans.of([(round(skip_s * labels.sampling_hz) / labels.sampling_hz, np.inf)])


def _tally(found: Bools, confirmed: Bools) -> Tally:
    return Tally(int(found.sum()), int((~found).sum()), int(confirmed.sum()), int((~confirmed).sum()))


def _beat_tally(real: Bools, called: Bools) -> Tally:
    return _tally(called[real], real[called])


def episode_tally(real: Spans, called: Spans, excused: Spans) -> Tally:
    """An episode that meets no real one is not counted if it meets an excused span."""
    confirmed = real.overlaps(called.start_s, called.end_s)
    counted = confirmed | ~excused.overlaps(called.start_s, called.end_s)
    return _tally(called.overlaps(real.start_s, real.end_s), confirmed[counted])


def _ventricular_beats(labels: Labels) -> tuple[Floats, Bools]:
    real = ~has_label(labels.code, Label.ARTEFACT)
    return labels.time_s[real], has_label(labels.code[real], Label.V, Label.F)


def _flutter_or_vf(labels: Labels) -> Spans:
    return labels.vf | labels.rhythm(*_FLUTTER_OR_VF)


def _runs_of(labels: Labels, scored: Spans) -> tuple[Floats, Floats, Floats]:
    """The start, end and length of each run of two or more. Flutter or VF is in it as endless beats."""
    time_s, ventricular = _ventricular_beats(labels)
    vf = _flutter_or_vf(labels) & scored
    outside = scored.contains(time_s) & ~vf.contains(time_s)
    start_s, end_s = np.r_[time_s[outside], vf.start_s], np.r_[time_s[outside], vf.end_s]
    beats = np.r_[ventricular[outside], np.full(len(vf), np.inf)]
    order = np.argsort(start_s, kind="stable")
    start_s, end_s, beats = start_s[order], end_s[order], beats[order]
    first, after = runs(beats > 0)
    length = np.array([beats[low:high].sum() for low, high in zip(first, after, strict=True)])
    return start_s[first[length >= 2]], end_s[after[length >= 2] - 1], length[length >= 2]


def _runs_met(labels: Labels, other: Labels, scored: Spans) -> tuple[Floats, Floats]:
    """The length of each run, and of the longest that `other` has at that time."""
    start_s, end_s, length = _runs_of(labels, scored)
    start_s, end_s = start_s - MATCH_WINDOW_S, end_s + MATCH_WINDOW_S
    other_s, other_ventricular = _ventricular_beats(other)
    met = np.zeros(len(length))
    for run, (low, high) in enumerate(np.searchsorted(other_s, np.column_stack([start_s, end_s]))):
        begins, ends = runs(other_ventricular[low:high])
        met[run] = (ends - begins).max(initial=0)
    return length, np.where(_flutter_or_vf(other).overlaps(start_s, end_s), np.inf, met)
