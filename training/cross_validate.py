"""End-to-end figures on patients whom neither the detector nor the labeller was trained on.

    python -m training.cross_validate DATA FOLDS_FOLDER [NOISY_FOLDER ...]

FOLDS_FOLDER holds `detector0.npz` and `detector1.npz`, and `labeller0.npz` to `labeller3.npz`. A noisy
folder holds altered copies of mitdb records under their own names. Everything after the two networks is
the product's own stage graph with default criteria, and without the atrial network, which has folds of
its own.
"""

import argparse
from pathlib import Path

import numpy as np

from holterui.ecg.detection.signal_pass import detect
from holterui.ecg.labelling.classify import classify
from holterui.model.labels import Label
from holterui.model.patient import Patient
from holterui.study.criteria import Criteria
from holterui.study.facts import EcgFacts, Facts
from holterui.study.graph import Memory, Results
from holterui.study.stages import roots
from holterui.study.stages.beats import beats
from holterui.study.stages.classes import classes
from holterui.study.stages.measurements import beat_windows, classification, detections, has_waves, pass_name
from holterui.study.stages.noise import vf
from holterui.study.stages.recorder import ecg_facts
from holterui.study.stages.review import review_queue
from holterui.study.stages.underlying import af
from holterui.validate.labels import Labels
from holterui.validate.output import scores_text
from holterui.validate.records import Outcome
from holterui.validate.scoring import LEARNING_S, gross, score_beats, score_record
from training import corpus
from training.labeller_examples import FOLDS, true_labels

DETECTOR_FOLDS = 2
QUEUE_ITEMS = 10


def left_out_results(record: corpus.Record, folds: Path) -> Results:
    recording = record.recording()
    info = recording.info
    found, windows = detect(recording, weights=folds / f"detector{record.fold % DETECTOR_FOLDS}.npz")
    labelled = classify(found, windows, info.sampling_hz, folds / f"labeller{record.fold}.npz")
    ecg = EcgFacts(record.name, info.leads, info.sampling_hz, info.length, False)
    facts = Facts(ecg, None, None, Patient(), (), Criteria().values(), ())
    given = {roots.facts: facts, roots.edits: (), ecg_facts: ecg, detections: found, classification: labelled}
    return Results(
        given | {beat_windows: windows, has_waves: False, roots.store: None, pass_name: ""}, Memory()
    )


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


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path, help="the folder of the databases")
    parser.add_argument("folds", type=Path, help="the folder of the folds' weights")
    parser.add_argument("noisy", type=Path, nargs="*")
    args = parser.parse_args()
    sets = {
        name: corpus.labelled_records(args.data, FOLDS, (name,))
        for name in ("mitdb", "svdb", "mitdb-paced", "cpsc2021")
    }
    for folder in args.noisy:
        sets[str(folder)] = [
            corpus.Record(folder / record.path.name, record.fold) for record in sets["mitdb"]
        ]
    for name, records in sets.items():
        # Most CPSC records are shorter than the learning period.
        skip_s = 0 if name == "cpsc2021" else LEARNING_S
        analysed = [(left_out_results(record, args.folds), record.labels()) for record in records]
        outcomes = [
            Outcome(record.path.name, score_record(truth, labels_of(results, results[beats].code), skip_s))
            for record, (results, truth) in zip(records, analysed, strict=True)
        ]
        print(f"\n{name}\n\n{scores_text(outcomes, skip_s, {})}", flush=True)
        if name in ("mitdb", "svdb"):
            print(f"\n{review_text(analysed)}\n{fusion_text(analysed)}")


if __name__ == "__main__":
    main()
