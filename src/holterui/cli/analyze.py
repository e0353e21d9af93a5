"""`holterui analyze`."""

from pathlib import Path

import click

from holterui.cli.common import PATH, input_options, json_option, progress_bar
from holterui.cli.summary import print_summary
from holterui.lab.digest import study_digest
from holterui.model.wording import plain_text
from holterui.study.creation import Inputs, create_study
from holterui.study.criteria import criteria_from
from holterui.study.session import Session


@click.command("analyze")
@click.argument("ecg", type=PATH, required=False)
@input_options
@click.option("-o", "--out", type=PATH, metavar="STUDY.holter", help="Default: beside the recording.")
@json_option
def command(
    ecg: Path | None,
    ph: Path | None,
    diary: Path | None,
    start: str | None,
    criteria_file: Path | None,
    assignments: tuple[str, ...],
    out: Path | None,
    as_json: bool,
) -> None:
    """Analyse an ECG, a pH trace or both, save the study and print its results."""
    inputs = Inputs(ecg, ph, diary, start, criteria_from(criteria_file, assignments))
    with progress_bar("Analysing") as progress:
        path = create_study(inputs, out, progress)
    click.echo(f"Saved {plain_text(str(path))}", err=True)
    with Session(path) as session:
        study_digest(session)
        print_summary(session.results, as_json)
