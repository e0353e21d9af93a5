"""End-to-end figures on patients whom neither the detector nor the labeller was trained on.

    python -m training.cross_validate DATA FOLDS [NOISY_FOLDER ...]

FOLDS holds `detector0.npz` and `detector1.npz`, `labeller0.npz` to `labeller3.npz`, and `atrial0.npz`,
which left out only a third of the patients. A noisy folder holds altered copies of mitdb records under their
own names. Everything else is the product as it ships, with default criteria.
"""

import argparse
from collections import Counter
from itertools import pairwise
from pathlib import Path

import numpy as np

from holterui.ecg.detection.signal_pass import detect
from holterui.ecg.labelling.classify import classify
from holterui.ecg.waves import atrial_network
from holterui.ecg.waves.atrial_runs import with_atrial_runs
from holterui.ecg.waves.wave_pass import find_waves
from holterui.model.clock import Clock
from holterui.model.ecg.labels import Label, has_label
from holterui.model.ecg.measurements import BeatWindows
from holterui.model.patient import Patient
from holterui.model.spans import Spans, in_long_runs
from holterui.study.criteria import Criteria
from holterui.study.facts import EcgFacts, Facts
from holterui.study.graph import Memory, Results
from holterui.study.stages import roots
from holterui.study.stages.labelling.beats import beats
from holterui.study.stages.labelling.classes import classes, confidence
from holterui.study.stages.review import review_queue
from holterui.study.stages.rhythm.all_events import events
from holterui.study.stages.rhythm.underlying import af
from holterui.study.stages.signal.measurements import (
    atrial_activity,
    averages,
    classification,
    detections,
    has_waves,
    pass_name,
    stored_windows,
)
from holterui.study.stages.signal.noise import vf
from holterui.study.stages.signal.recorder import ecg_facts
from holterui.validate.labels import Labels
from holterui.validate.output import scores_text
from holterui.validate.records import RecordScores
from holterui.validate.scoring import LEARNING_S, MATCH_WINDOW_S, MEASURES, gross, score_beats, score_record
from training import corpus
from training.critical_findings import LABELLED, findings_of, findings_text
from training.labelling.calibration import outcomes
from training.labelling.examples import FOLDS, true_labels

DETECTOR_FOLDS = 2
QUEUE_ITEMS = 10
BEAT_DATABASES = ("mitdb", "svdb", "svdb-more")
AF_DATABASES = ("mitdb", "cpsc2021", "ltafdb-hours", "mitdb-paced")
SURE_BANDS = (0, 0.7, 0.9, 0.98, 1.01)


class HeldWindows:
    """The beats' windows in memory, in place of those of a study file."""

    def __init__(self, windows: BeatWindows) -> None:
        self._windows = windows

    def take(self, rows: np.ndarray) -> BeatWindows:
        return BeatWindows(self._windows.uv[rows], self._windows.offset_mv[rows])

    def whole(self) -> BeatWindows:
        return self._windows


def left_out_results(record: corpus.Record, folds: Path) -> Results:
    recording = record.recording()
    info = recording.info
    found, windows = detect(recording, weights=folds / f"detector{record.fold % DETECTOR_FOLDS}.npz")
    labelled = classify(found, windows, info.sampling_hz, folds / f"labeller{record.fold}.npz")
    atria, averaged = find_waves(recording, found, labelled)
    labelled = with_atrial_runs(labelled, atria, found.position / info.sampling_hz)
    ecg = EcgFacts(record.name, info.leads, info.sampling_hz, info.length, False)
    facts = Facts(ecg, None, Clock().iso, Patient(), (), Criteria().values(), ())
    given = {roots.facts: facts, roots.edits: (), ecg_facts: ecg, detections: found, classification: labelled}
    given |= {
        stored_windows: HeldWindows(windows),
        has_waves: True,
        atrial_activity: atria,
        averages: averaged,
    }
    return Results(given | {roots.store: None, pass_name: ""}, Memory())


def labels_of(results: Results, code: np.ndarray) -> Labels:
    return Labels(results[ecg_facts].sampling_hz, results[beats].sample, code, results[af], results[vf])


def reviewed(results: Results, reference: Labels, class_ids: list[int]) -> Labels:
    """The labels after each of these classes is given its members' most common true label."""
    truth = true_labels(reference, results[beats].time_s)
    truth[truth == Label.NB] = Label.N
    code, scored = results[beats].code.copy(), ~reference.vf.contains(results[beats].time_s)
    for class_id in class_ids:
        members = results[classes].id == class_id
        if (members & scored).any():
            code[members] = np.bincount(truth[members & scored]).argmax()
    return labels_of(results, code)


def review_text(analysed: list[tuple[Results, Labels]]) -> str:
    """How far relabelling whole classes takes VEB. Queued events count among the items, and mend nothing."""
    counts = [len(results[classes].in_order) for results, _ in analysed]
    lines = [f"Classes in a record: median {np.median(counts):g}, at most {max(counts)}"]
    choices = {
        "every class": lambda results: results[classes].in_order,
        f"the first {QUEUE_ITEMS} items of the queue": lambda results: [
            item.index for item in results[review_queue][:QUEUE_ITEMS] if item.subject == "class"
        ],
    }
    for name, chosen in choices.items():
        total = gross(
            score_beats(truth, reviewed(results, truth, chosen(results))) for results, truth in analysed
        )
        rates = [
            f"{key.upper()} {total[key].se_pct:.2f} / {total[key].pp_pct:.2f}" for key in ("veb", "sveb")
        ]
        lines.append(f"After {name}: {', '.join(rates)}")
    return "\n".join(lines)


def fusion_text(analysed: list[tuple[Results, Labels]]) -> str:
    """EC57 has no figure for F. These are for whole records."""
    truth = np.concatenate([true_labels(labels, results[beats].time_s) for results, labels in analysed])
    code = np.concatenate([results[beats].code for results, _ in analysed])

    def tally(codes: np.ndarray) -> str:
        return ", ".join(
            f"{count} {Label(one).text}" for one, count in enumerate(np.bincount(codes)) if count
        )

    given, true = tally(code[truth == Label.F]), tally(truth[code == Label.F])
    return f"Fusion beats are labelled {given}; the beats labelled F are {true}"


def calibration_text(analysed: list[tuple[Results, Labels]]) -> str:
    """By label and band of confidence: the beats, how sure they are shown to be, and the share right."""
    seen = [
        outcomes(
            results[beats].code,
            results[confidence],
            true_labels(labels, results[beats].time_s),
            (labels.af | labels.rhythm("(AFL") | results[af]).contains(results[beats].time_s),
        )
        for results, labels in analysed
    ]
    code, sure, is_right = (np.concatenate([getattr(each, name) for each in seen]) for name in vars(seen[0]))
    lines = ["Calibration"]
    for label in (Label.N, Label.S, Label.V):
        for low, high in pairwise(SURE_BANDS):
            if (rows := (code == label) & (sure >= low) & (sure < high)).any():
                shown, right = 100 * sure[rows].mean(), 100 * is_right[rows].mean()
                lines.append(
                    f"{label.text} from {low:.0%}: {rows.sum():7,}, {shown:.1f} sure, {right:.1f} right"
                )
    return "\n".join(lines)


def vt_text(analysed: list[tuple[Results, Labels]]) -> str:
    """How many of the certain and of the possible VTs meet a run of V or F beats in the labels."""
    is_certain, is_true = [], []
    for results, labels in analysed:
        vt, is_ventricular = results[events]["vt"], has_label(labels.code, Label.V, Label.F)
        time_s = labels.time_s[in_long_runs(is_ventricular, 3)]
        true = Spans.between(time_s - MATCH_WINDOW_S, time_s + MATCH_WINDOW_S) | labels.vf
        is_certain += vt.certain.tolist()
        is_true += true.overlaps(vt.start_s, vt.end_s).tolist()
    count = Counter(zip(is_certain, is_true, strict=True))
    return "; ".join(
        f"{name} VT: {count[certain, True]} true, {count[certain, False]} false"
        for name, certain in (("Certain", True), ("possible", False))
    )


def pooled_text(analysed: list[tuple[Results, Labels]], skip_s: float, *keys: str) -> str:
    total = gross(score_record(truth, labels_of(each, each[beats].code), skip_s) for each, truth in analysed)
    return ", ".join(f"{MEASURES[key]} {total[key].se_pct:.1f} / {total[key].pp_pct:.1f}" for key in keys)


def reference_of(record: corpus.Record) -> Labels:
    """A healthy volunteer's record needs no labels."""
    return (
        Labels(1, np.empty(0, int), np.empty(0, np.uint8))
        if record.database == "healthy"
        else record.labels()
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path, help="the folder of the databases")
    parser.add_argument("folds", type=Path, help="the folder of the folds' weights")
    parser.add_argument("noisy", type=Path, nargs="*")
    args = parser.parse_args()
    atrial_network.WEIGHTS_PATH = args.folds / "atrial0.npz"
    sets = {name: corpus.labelled_records(args.data, FOLDS, (name,)) for name in LABELLED}
    sets["healthy"] = [
        corpus.Record(path.with_suffix(""), 0) for path in sorted(args.data.glob("healthy/*.hea"))
    ]
    for folder in args.noisy:
        sets[str(folder)] = [corpus.Record(folder / each.path.name, each.fold) for each in sets["mitdb"]]
    analysed, findings, ecg_s = {}, [], 0.0
    for name, records in sets.items():
        analysed[name] = [(left_out_results(record, args.folds), reference_of(record)) for record in records]
        # Most CPSC records are shorter than the learning period.
        skip_s, scored = 0 if name == "cpsc2021" else LEARNING_S, []
        for record, (results, truth) in zip(records, analysed[name], strict=True):
            scored.append(
                RecordScores(
                    record.path.name, score_record(truth, labels_of(results, results[beats].code), skip_s)
                )
            )
            if name in LABELLED:
                findings += findings_of(record.name, truth, results[events])
                ecg_s += results[ecg_facts].duration_s
        if name != "healthy":
            print(f"\n{name}\n\n{scores_text(scored, skip_s, {})}", flush=True)
        if name in BEAT_DATABASES:
            print(f"\n{review_text(analysed[name])}\n{fusion_text(analysed[name])}")

    def pooled(*names: str) -> list[tuple[Results, Labels]]:
        return [pair for name in names for pair in analysed[name]]

    checked, with_af = pooled(*BEAT_DATABASES), pooled(*AF_DATABASES)
    print("\nsvdb with svdb-more:", pooled_text(pooled("svdb", "svdb-more"), LEARNING_S, "veb", "sveb"))
    print(
        f"{', '.join(BEAT_DATABASES)}:",
        pooled_text(checked, LEARNING_S, "v_couplets", "v_short_runs", "v_long_runs"),
    )
    print(f"{', '.join(AF_DATABASES)}, whole records:", pooled_text(with_af, 0, "af_duration"))
    print(f"\n{calibration_text(checked)}\n{vt_text(checked)}\n\n{findings_text(findings, ecg_s)}")


if __name__ == "__main__":
    main()
