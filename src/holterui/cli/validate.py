"""`holterui validate`."""

from pathlib import Path

import click

from holterui.cli.common import PATH, criteria_options, json_option, print_json, print_warnings
from holterui.model.errors import InputError
from holterui.model.wording import plain_text
from holterui.study.criteria import Criteria, criteria_from
from holterui.validate.output import scores_json, scores_text
from holterui.validate.records import labelled_records, validate_record
from holterui.validate.scoring import LEARNING_S


@click.command("validate")
@click.argument("folder", type=PATH)
@json_option
@click.option(
    "--skip",
    "skip_s",
    type=float,
    default=LEARNING_S,
    metavar="SECONDS",
    help=f"The learning period, which is not scored; default {LEARNING_S:g}.",
)
@click.option("--annotator", default="atr", metavar="EXT", help="The reference files' ending; default atr.")
@criteria_options
def command(
    folder: Path,
    as_json: bool,
    skip_s: float,
    annotator: str,
    criteria_file: Path | None,
    assignments: tuple[str, ...],
) -> None:
    """Analyse every labelled WFDB record in FOLDER and compare the result with its labels, as EC57 does.

    It prints sensitivity and positive predictivity, for each record and gross, and writes nothing. A record
    that cannot be read is reported and skipped.
    """
    if not 0 <= skip_s < float("inf"):
        raise InputError(f"--skip is {skip_s:g}; it must be 0 or more seconds")
    criteria = criteria_from(criteria_file, assignments)
    paths = labelled_records(folder, annotator.removeprefix("."))
    outcomes = []
    for number, path in enumerate(paths, 1):
        click.echo(plain_text(f"{number}/{len(paths)} {path.stem}"), err=True)
        outcomes.append(validate_record(path, criteria, skip_s))
        if outcomes[-1].error:
            print_warnings([f"skipped {outcomes[-1].error}"])
    if all(outcome.error for outcome in outcomes):
        raise InputError(f"{folder}: no record in it could be read")
    changed = criteria.differences(Criteria())
    if as_json:
        print_json(scores_json(outcomes, skip_s, changed))
    else:
        click.echo(scores_text(outcomes, skip_s, changed))
