"""What the labeller learns from: real, altered and invented records, through the real signal pass."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path

import numpy as np
from scipy.ndimage import uniform_filter1d

from holterui.ecg.detection.resample import WORKING_HZ, resample
from holterui.ecg.detection.signal_pass import detect
from holterui.model.ecg.labels import Label, has_label, is_sinus
from holterui.model.ecg.measurements import BeatWindows, Detections
from holterui.model.ecg.recording import ArrayRecording
from holterui.model.spans import Spans
from holterui.validate.labels import Labels
from holterui.validate.scoring import MATCH_WINDOW_S, pair_beats
from training import augment, corpus
from training.labelling.rhythms import Beat, invent_misleading_rhythm, invent_rhythm
from training.labelling.synthesis import SAMPLING_HZ, donor_of, play

FOLDS = 4
ALTERED_COPIES = 6
# How each kind of invented record is made, and how many each patient lends their morphologies to.
_INVENTIONS = {"invented": (invent_rhythm, 6), "misleading": (invent_misleading_rhythm, 3)}
EXCERPT_S, INVENTED_BEATS = 600, 600
# Records without this many ectopic beats are altered once only.
_FEW_ECTOPICS = 15


@dataclass(frozen=True, eq=False)
class Example:
    name: str
    fold: int
    kind: str  # "real", "altered", "invented" or "misleading"
    sampling_hz: float
    detections: Detections
    windows: BeatWindows
    truth: np.ndarray  # each detection's Label; UNKNOWN where there is nothing to learn
    in_af: np.ndarray


def true_labels(reference: Labels, time_s: np.ndarray) -> np.ndarray:
    """The reference's label for each detection; ARTEFACT for a false one, and UNKNOWN in flutter or VF."""
    hz = reference.sampling_hz
    partner = pair_beats(reference.sample, np.rint(time_s * hz), round(MATCH_WINDOW_S * hz))
    truth = np.full(len(time_s), Label.ARTEFACT, np.uint8)
    truth[partner[partner >= 0]] = reference.code[partner >= 0]
    truth[reference.vf.contains(time_s)] = Label.UNKNOWN
    return truth


def _example(record: corpus.Record, kind: str, recording: ArrayRecording, labels: Labels) -> Example:
    detections, windows = detect(recording)
    hz = recording.info.sampling_hz
    time_s = detections.position / hz
    truth = true_labels(labels, time_s)
    in_af = (labels.af | labels.rhythm("(AFL")).contains(time_s)
    return Example(record.name, record.fold, kind, hz, detections, windows, truth, in_af)


def _turn(leads: np.ndarray, mv: np.ndarray, size: float, rng: np.random.Generator) -> np.ndarray:
    """What a turn of the heart's axis adds to the leads, without the recording's baseline."""
    change = (
        leads * rng.normal(0, size / 2, (len(leads), 1)) + rng.normal(0, size, (len(leads), len(mv))) @ mv
    )
    return change - uniform_filter1d(change, 2 * WORKING_HZ)


def _other_leads(mv: np.ndarray, rng: np.random.Generator) -> np.ndarray:
    """One to three other leads, perhaps moved by posture and breathing, or on another recorder."""
    mixed = augment.mixed_leads(rng, mv)
    leads = np.concatenate([rng.permutation(mv), mixed] if rng.random() < 0.6 else [mixed, mv])
    leads = leads[: rng.choice([1, 2, 3], p=[0.25, 0.6, 0.15])]
    time_s = np.arange(mv.shape[1]) / WORKING_HZ
    if rng.random() < 0.4:
        edges_s = np.sort(rng.uniform(0, time_s[-1], 6))
        edges_s[[3, 5]] = np.minimum(edges_s[[3, 5]], edges_s[[2, 4]] + rng.uniform(4, 60, 2))
        share = np.interp(time_s, np.sort(np.r_[edges_s, edges_s + 1.5]), [0, 1, 1, 0] * 3)
        leads += share * _turn(leads, mv, rng.choice([0.3, 0.6]), rng)
    if rng.random() < 0.35:
        breath = np.sin(2 * np.pi * time_s / rng.uniform(3, 6) + 3 * np.sin(time_s / 17))
        leads += breath * _turn(leads, mv, rng.choice([0.12, 0.25]), rng)
    return augment.other_recorder(rng, leads) if rng.random() < 0.25 else leads


def _add_noise(mv: np.ndarray, sample: np.ndarray, noises: list, rng: np.random.Generator) -> None:
    """Real electrode and muscle noise, a minute at a time, on some or all leads; now and then a lead off."""
    around = (sample[:300, None] + np.arange(-6, 7)).clip(0, mv.shape[1] - 1)
    signal_sd = np.median(np.ptp(mv[:, around], axis=2), axis=1) / np.sqrt(8)
    minute, noisy_share = 60 * WORKING_HZ, rng.choice([0, 0.2, 0.6])
    fade = np.minimum(np.minimum(np.arange(minute), np.arange(minute)[::-1]) / 60, 1)
    for start in range(0, mv.shape[1] - minute, minute):
        noisy, snr_db = rng.random() < noisy_share, rng.uniform(2, 16)
        stretches, spared = noises[int(rng.random() < 0.25)], rng.integers(3 * len(mv))
        for lead, part in enumerate(mv[:, start : start + minute]):
            lead_db = snr_db + rng.normal(0, 2) if noisy and lead != spared else rng.uniform(28, 45)
            part += fade * augment.real_noise(rng, stretches, minute) * signal_sd[lead] / 10 ** (lead_db / 20)
            if lead and rng.random() < 0.02:
                part[:] = np.nan


def _excerpt(mv: np.ndarray, labels: Labels, ectopic_s: np.ndarray, rng: np.random.Generator):
    """A stretch with ectopic beats, played faster or slower. `mv` is at the working rate."""
    speed = augment.random_speed(rng, 0.84, 1.2)
    length_s = min(EXCERPT_S, mv.shape[1] // WORKING_HZ - 1)
    starts_s = rng.integers(mv.shape[1] // WORKING_HZ - length_s, size=2)
    start_s = max(starts_s, key=lambda at_s: np.ptp(np.searchsorted(ectopic_s, [at_s, at_s + length_s])))
    mv = augment.replayed(mv, start_s * WORKING_HZ, int(length_s * WORKING_HZ / speed), speed)
    sample = np.rint((labels.time_s - start_s) / speed * WORKING_HZ).astype(int)
    inside = (sample >= 0) & (sample < mv.shape[1])
    af, vf = (
        Spans.between((spans.start_s - start_s) / speed, (spans.end_s - start_s) / speed)
        for spans in (labels.af | labels.rhythm("(AFL"), labels.vf)
    )
    return mv, Labels(WORKING_HZ, sample[inside], labels.code[inside], af, vf)


def _altered(mv: np.ndarray, labels: Labels, noises: list, rng: np.random.Generator):
    """`mv` is at the working rate."""
    mv = _other_leads(mv, rng).astype(np.float32)
    _add_noise(mv, np.rint(labels.time_s * WORKING_HZ).astype(int), noises, rng)
    return ArrayRecording.of(mv, WORKING_HZ), labels


def _mostly_ectopic(example: Example, rng: np.random.Generator) -> Example:
    """With the plain sinus rhythm cut out, so that the commonest beat may be an ectopic one."""
    ectopic = has_label(example.truth, Label.S, Label.V, Label.F)
    kept = np.convolve(ectopic, [1, 1, 1], "same") > 0
    kept |= np.repeat(rng.random(len(kept) // 8 + 1) < 0.03, 8)[: len(kept)]
    kept &= (
        ectopic
        | np.roll(ectopic, 1)
        | ~np.roll(ectopic, -1)
        | ~is_sinus(example.truth)
        | (rng.random() < 0.5)
    )
    old = example.detections
    per_beat = {name: getattr(old, name)[kept] for name in ("certainty", "noise_pct", "spike_score")}
    detections = replace(old, position=np.diff(old.position, prepend=0)[kept].cumsum(), **per_beat)
    windows = BeatWindows(example.windows.uv[kept], example.windows.offset_mv[kept])
    return replace(
        example, detections=detections, windows=windows, truth=example.truth[kept], in_af=example.in_af[kept]
    )


def _invented(rhythm: list[Beat], donor, others: list, noises: list, rng: np.random.Generator):
    mv, sample = play(rhythm, donor, others, rng)
    af = Spans.between(
        *(sample[[beat.p_wave == "fibrillation" for beat in rhythm]] / SAMPLING_HZ + [[-0.1], [0.1]])
    )
    labels = Labels(SAMPLING_HZ, sample, np.array([beat.label for beat in rhythm], np.uint8), af)
    return _altered(resample(mv, SAMPLING_HZ), labels, noises, rng)


def examples(data: Path, rng: np.random.Generator) -> Iterator[Example]:
    """An invented record borrows only from patients of its own fold."""
    noises = [corpus.training_noise(data, name) for name in ("em", "ma")]
    donors = {}
    for record in corpus.labelled_records(data, FOLDS):
        recording, labels = record.recording(), record.labels()
        yield _example(record, "real", recording, labels)
        mv = resample(np.nan_to_num(recording.mv), recording.info.sampling_hz)
        ectopic_s = labels.time_s[has_label(labels.code, Label.S, Label.V)]
        for copy in range(ALTERED_COPIES if len(ectopic_s) > _FEW_ECTOPICS else 1):
            excerpt = _excerpt(mv, labels, ectopic_s, rng)
            example = _example(record, "altered", *_altered(*excerpt, noises, rng))
            thin = copy == 1 and len(ectopic_s) > 10 * _FEW_ECTOPICS
            yield _mostly_ectopic(example, rng) if thin else example
        if donor := donor_of(mv, WORKING_HZ, labels.time_s * WORKING_HZ, labels.code, labels.af):
            donors[record] = donor
    yield from _invented_examples("invented", donors, noises, rng)
    yield from _invented_examples("misleading", donors, noises, rng)


def _invented_examples(kind: str, donors: dict, noises: list, rng: np.random.Generator) -> Iterator[Example]:
    invent, copies = _INVENTIONS[kind]
    for record, donor in donors.items():
        others = [other for mate, other in donors.items() if mate.fold == record.fold]
        for _ in range(copies):
            yield _example(record, kind, *_invented(invent(INVENTED_BEATS, rng), donor, others, noises, rng))
