"""Scores as JSON and as tables of text."""

import textwrap
from collections.abc import Mapping, Sequence
from dataclasses import asdict
from typing import Any

from holterui.model.ecg.kinds import (
    RHYTHMS,
)
from holterui.model.wording import UNKNOWN, capitalised, json_number, number_text, plain_text
from holterui.validate.records import RecordScores
from holterui.validate.rhythms import RhythmScores, gross_rhythms
from holterui.validate.scoring import MEASURES, Scores, Tally, gross

SCHEMA = 1
# Each with its caption.
_TABLES = {
    ("qrs", "veb", "sveb", "paced"): "",
    ("v_couplets", "v_short_runs", "v_long_runs"): "Flutter or VF counts as a run of 6 or more (as rxr):",
    ("af_episodes", "af_duration"): "AF called in atrial flutter is left out (as epicmp -x):",
    (
        "af_episodes_strict",
        "af_duration_strict",
    ): "AF called in atrial flutter is false (as epicmp's default):",
    ("sustained_v", "vf_episodes"): "",
}
_WIDTH, _CELL = 80, 16


def scores_json(
    outcomes: Sequence[RecordScores], skip_s: float, criteria: Mapping[str, Any]
) -> dict[str, Any]:
    """`criteria` are those that differ from the defaults."""
    return {
        "schema": SCHEMA,
        "skip_s": skip_s,
        "criteria": dict(criteria),
        "gross": _measures_json(gross(outcome.scores for outcome in outcomes)),
        "gross_rhythms": _rhythms_json(gross_rhythms(outcome.rhythms for outcome in outcomes)),
        "records": [
            {
                "name": one.name,
                **_measures_json(one.scores),
                "rhythms": _rhythms_json(one.rhythms),
                "notes": list(one.notes),
                "error": one.error,
            }
            for one in outcomes
        ],
    }


def scores_text(outcomes: Sequence[RecordScores], skip_s: float, criteria: Mapping[str, Any]) -> str:
    """Tables for 80 columns, each with the records and measures for which anything was counted."""
    used = ", ".join(f"{key}={value}" for key, value in criteria.items()) or "default"
    lines = [
        "Sensitivity (Se) and positive predictivity (+P) in %, by the rules of EC57.",
        f"The first {skip_s:g} s of each record are not scored. Criteria: {plain_text(used)}.",
    ]
    total = gross(outcome.scores for outcome in outcomes)
    for table, caption in _TABLES.items():
        keys = [key for key in table if _counted(total, key)]
        rows = [(one.name, one.scores) for one in outcomes if any(_counted(one.scores, key) for key in keys)]
        if keys:
            lines += ["", *filter(None, [caption]), *_table(keys, rows, total)]
    if by_kind := gross_rhythms(outcome.rhythms for outcome in outcomes):
        lines += ["", "Rhythms, in all the time that has rhythm labels:", *_rhythm_table(by_kind)]
    if absent := dict.fromkeys(MEASURES[key] for key in total if not _counted(total, key)):
        lines += ["", textwrap.fill(f"Neither labelled nor reported: {', '.join(absent)}.", _WIDTH)]
    if notes := _notes(outcomes):
        lines += ["", *(textwrap.fill(plain_text(note), _WIDTH, subsequent_indent="  ") for note in notes)]
    return "\n".join(lines)


def _notes(outcomes: Sequence[RecordScores]) -> list[str]:
    """Each once, after the names of the records that it is of."""
    names_by_note: dict[str, list[str]] = {}
    for one in outcomes:
        for note in ("could not be scored",) if one.error else one.notes:
            names_by_note.setdefault(note, []).append(one.name)
    return [f"{', '.join(names)}: {note}." for note, names in names_by_note.items()]


def _measures_json(scores: Scores) -> dict[str, Any]:
    return {key: _tally_json(scores[key]) if key in scores else None for key in MEASURES}


def _rhythms_json(scores: RhythmScores) -> dict[str, Any]:
    return {
        kind: {"episodes": _tally_json(score.episodes), "duration": _tally_json(score.duration)}
        for kind, score in scores.items()
    }


def _rhythm_table(scores: RhythmScores) -> list[str]:
    heading = f"{'Se':>7}{'+P':>7}{'Labelled':>12}"
    lines = [f"{'':24}{'Episodes':>14}{'':12}{'Duration':>14}", f"{'Rhythm':24}{heading}{heading}"]
    for kind, score in scores.items():
        cells = (
            _rates(tally) + number_text(tally.found + tally.missed, unit=unit).rjust(12)
            for tally, unit in ((score.episodes, ""), (score.duration, " s"))
        )
        lines.append(f"{capitalised(RHYTHMS[kind].name):24}{''.join(cells)}")
    return lines


def _tally_json(tally: Tally) -> dict[str, float | None]:
    rates = {"se_pct": json_number(tally.se_pct, 2), "pp_pct": json_number(tally.pp_pct, 2)}
    return rates | {name: round(count, 1) for name, count in asdict(tally).items()}


def _counted(scores: Scores, key: str) -> bool:
    return scores.get(key, Tally()) != Tally()


def _table(keys: Sequence[str], rows: Sequence[tuple[str, Scores]], total: Scores) -> list[str]:
    def line(name: str, cells: Sequence[str]) -> str:
        return (plain_text(name).ljust(width) + "".join(cell.rjust(_CELL) for cell in cells)).rstrip()

    def counts(key: str, count: float) -> str:
        return number_text(count, unit=" s" if key.startswith("af_duration") else "")

    width = max(len("In reference"), *(len(name) for name, _ in rows))
    return [
        line("", [MEASURES[key] for key in keys]),
        line("Record", [f"{'Se':>7}{'+P':>7}"] * len(keys)),
        *(
            line(name, [_rates(scores.get(key)) for key in keys])
            for name, scores in [*rows, ("Gross", total)]
        ),
        line("In reference", [counts(key, total[key].found + total[key].missed) for key in keys]),
        line("Missed", [counts(key, total[key].missed) for key in keys]),
        line("False", [UNKNOWN if key == "sustained_v" else counts(key, total[key].false) for key in keys]),
    ]


def _rates(tally: Tally | None) -> str:
    """Never 100.00 where there was an error."""
    rates = (tally.se_pct, tally.pp_pct) if tally else ()
    return "".join(
        number_text(min(rate, 99.99) if rate is not None and rate < 100 else rate, 2).rjust(7)
        for rate in rates
    )
