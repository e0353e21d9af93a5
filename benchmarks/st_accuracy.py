"""ST and recorder correction against known shifts, experts' marks and labelled episodes.

    python benchmarks/st_accuracy.py DATA TOOLS [PART ...]

DATA holds mitdb, qtdb and ltstdb-50hz; TOOLS holds make_st.py and make_tape.py.
"""

import argparse
import json
import re
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
import wfdb

from holterui.model.spans import Spans
from holterui.study.creation import Inputs, create_study
from holterui.study.criteria import Criteria
from holterui.study.session import Session
from holterui.study.stages.beats import intervals
from holterui.study.stages.recorder import calibrations, ecg_facts
from holterui.study.stages.st import st_beats, st_episodes, st_measured, st_trend

NARROW_QRS = ("101", "112", "115", "116", "119", "122", "205", "209", "215", "220")
SEEDS = (1, 2, 3)


def analysed(record, scratch, criteria=None):
    """An open study of a WFDB record."""
    inputs = Inputs(record.with_suffix(".hea"), criteria=Criteria().changed(criteria or {}))
    return Session(create_study(inputs, Path(tempfile.mkdtemp(dir=scratch), "study.holter")))


def made(tool, source, scratch, seed):
    out = scratch / f"{tool.stem}_{source.name}_{seed}"
    subprocess.run([sys.executable, "-B", tool, source, out, str(seed)], check=True)
    return out, json.loads(out.with_suffix(".truth.json").read_text())


def known_shifts(data, tools, scratch):
    errors, missed, decoys, others = [], 0, 0, 0
    for name in NARROW_QRS:
        for seed in SEEDS:
            record, truth = made(tools / "make_st.py", data / "mitdb" / name, scratch, seed)
            with analysed(record, scratch) as study:
                episodes, leads = set(study.results[st_episodes]), study.results[ecg_facts].leads
            for shift in truth["shifts"]:
                start_s, end_s = shift["start_s"], shift["end_s"]
                hits = [e for e in episodes if leads[e.lead] == shift["lead"]]
                hits = [e for e in hits if e.start_s < end_s and e.end_s > start_s]
                episodes -= set(hits)
                if not shift["episode"]:
                    decoys += bool(hits)
                elif hits:
                    hit = max(hits, key=lambda episode: episode.length_s)
                    errors.append(
                        (hit.extreme_mv - shift["shift_mv"], hit.start_s - start_s, hit.end_s - end_s)
                    )
                else:
                    missed += 1
            others += len(episodes)
    size_mv, times_s, planted = np.abs(errors)[:, 0], np.abs(errors)[:, 1:], len(errors) + missed
    print(f"episodes found {len(errors)} of {planted}; decoys taken {decoys} of {planted}; others {others}")
    print(f"size error: median {np.median(size_mv):.3f} mV, largest {size_mv.max():.3f} mV")
    print(f"start and end error: median {np.median(times_s):.0f} s, largest {times_s.max():.0f} s")


def expert_marks(data, tools, scratch):
    """The reference is the raw signal 60 ms after the marked J, against 20 ms before the marked onset."""
    errors_ms, levels_mv, means_mv = {}, [], []
    for header in sorted((data / "qtdb").glob("*.hea")):
        record = header.with_suffix("")
        signal, marks = wfdb.rdrecord(str(record)), wfdb.rdann(str(record), "q1c")
        at = [m.start() for m in re.finditer(r"\(N\)", "".join(marks.symbol))]
        onset_s, peak_s, j_s = (marks.sample[np.add(at, step)] / signal.fs for step in range(3))
        with analysed(record, scratch) as study:
            table, points = st_beats(study.results), study.results[st_trend].points
            time_s = study.results[intervals].time_s
        beat = np.abs(time_s[:, None] - peak_s).argmin(axis=0)
        found, position_s = points[(time_s[beat] // 30).astype(int)], time_s[beat]
        errors_ms[record.name] = np.column_stack(
            [found["onset"] - 1000 * (onset_s - position_s), found["j"] - 1000 * (j_s - position_s)]
        )
        for lead, mv in enumerate(signal.p_signal.T):
            st_mv, pr_mv = (
                np.mean(
                    [
                        np.interp((at_s + by_s) * signal.fs, np.arange(len(mv)), mv)
                        for by_s in (-0.008, 0, 0, 0.008)
                    ],
                    0,
                )
                for at_s in (j_s + 0.06, onset_s - 0.02)
            )
            pairs = np.column_stack([st_mv - pr_mv, table.level_mv[beat, lead]])
            pairs = pairs[~np.isnan(pairs[:, 1])]
            levels_mv.append(pairs)
            means_mv += [pairs[first : first + 5].mean(axis=0) for first in range(0, len(pairs) - 4, 5)]
    every_ms = np.concatenate(list(errors_ms.values()))
    for column, name in enumerate(("QRS onset", "J point")):
        error_ms = every_ms[~np.isnan(every_ms[:, column]), column]
        within_ms = np.mean([np.nanstd(each[:, column]) for each in errors_ms.values()])
        print(
            f"{name}: {len(error_ms)} of {len(every_ms)} beats, "
            f"{error_ms.mean():+.1f} ± {error_ms.std():.1f} ms; "
            f"SD within a record {within_ms:.1f} ms"
        )
    for name, pairs in (("single beats", np.concatenate(levels_mv)), ("means of five", np.array(means_mv))):
        (slope, intercept), r = np.polyfit(*pairs.T, 1), np.corrcoef(pairs.T)[0, 1]
        print(f"ST of {len(pairs)} {name}: found = {slope:.2f} × marked {intercept:+.3f} mV, r = {r:.3f}")


def labelled_episodes(data, tools, scratch):
    """An episode is matched where one of the other side overlaps it in the same lead."""
    for name, pattern, suffix, first_lead in (
        ("qtdb", "sele*.hea", "atr", 1),
        ("ltstdb-50hz", "*.hea", "sta", 0),
    ):
        counts = {}
        for header in sorted((data / name).glob(pattern)):
            with analysed(header, scratch) as study:
                episodes, measured = study.results[st_episodes], study.results[st_measured]
                ecg = study.results[ecg_facts]
            marks = wfdb.rdann(str(header.with_suffix("")), suffix)
            for lead in range(len(ecg.leads)):
                truth, extreme_mv = _labelled(marks, lead + first_lead, ecg.duration_s)
                seen = measured.seconds_within(truth.start_s, truth.end_s) >= truth.length_s / 2
                found = Spans.of((e.start_s, e.end_s) for e in episodes if e.lead == lead)
                hit = found.overlaps(truth.start_s, truth.end_s)
                for title, outcomes in {
                    "labelled episodes found": hit,
                    "of those mostly measured": hit[seen],
                    "and of 0.15 mV and 2 min": hit[seen & (extreme_mv >= 0.15) & (truth.length_s >= 120)],
                    "listed episodes that are labelled": truth.overlaps(found.start_s, found.end_s),
                }.items():
                    counts.setdefault(title, []).extend(outcomes)
        print(
            f"{name}: " + "; ".join(f"{title} {sum(hits)} of {len(hits)}" for title, hits in counts.items())
        )


def _labelled(marks, lead, duration_s):
    """A lead's episodes, ischaemic or rate-related, and their extremes in mV."""
    episodes, start_s, extreme_mv = [], 0.0, 0.0
    notes = [note.strip("\0").lower() for note in marks.aux_note]
    for time_s, note in [*zip(marks.sample / marks.fs, notes, strict=True), (duration_s, f"st{lead}+)")]:
        if match := re.fullmatch(rf"([(a]?)(?:rt)?st{lead}[+-](\d*)\)?", note):
            if match[1] == "(":
                start_s, extreme_mv = time_s, 0.0
            elif match[1] == "a":
                extreme_mv = int(match[2]) / 1000
            elif start_s is not None and (time_s < duration_s or start_s):
                episodes.append((start_s, time_s, extreme_mv))
                start_s = None
    start_s, end_s, extreme_mv = np.reshape(episodes, (-1, 3)).T
    return Spans(start_s, end_s), extreme_mv


def tape(data, tools, scratch):
    errors_mv, fits = [], []
    for seed, name in enumerate(NARROW_QRS, 1):
        record, truth = made(tools / "make_tape.py", data / "mitdb" / name, scratch, seed)
        trends = []
        for source, span_s in (
            (record.with_name(f"{record.name}_ideal"), None),
            (record, None),
            (record, [0, 30]),
        ):
            with analysed(
                source, scratch, {"st.protocol": "r100", "recorder.calibration_s": span_s}
            ) as study:
                trends.append(study.results[st_trend].level_mv[1:])
                fit = study.results[calibrations][0]
        errors_mv.append([np.nanmean(np.abs(trend - trends[0])) for trend in trends[1:]])
        fits.append({key: abs(getattr(fit.recorder, key) / value - 1) for key, value in truth.items()})
    for name, error_mv in zip(("uncorrected", "corrected"), np.transpose(errors_mv), strict=True):
        print(
            f"r100 trend, {name}: mean error {error_mv.mean():.4f} mV, worst record {error_mv.max():.4f} mV"
        )
    print(
        "largest error of the fit: " + ", ".join(f"{key} {max(f[key] for f in fits):.1%}" for key in fits[0])
    )


PARTS = {"shifts": known_shifts, "marks": expert_marks, "episodes": labelled_episodes, "tape": tape}

if __name__ == "__main__":
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("data", type=Path)
    parser.add_argument("tools", type=Path)
    parser.add_argument("parts", nargs="*", metavar="PART", help=", ".join(PARTS))
    arguments = parser.parse_args()
    for part in arguments.parts or PARTS:
        with tempfile.TemporaryDirectory() as folder:
            PARTS[part](arguments.data, arguments.tools, Path(folder))
