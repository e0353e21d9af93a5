"""`holterui open`."""

from pathlib import Path

import click

from holterui.cli.common import PATH, console_options, input_options, recording_option
from holterui.cli.console import start_console
from holterui.model.errors import InputError
from holterui.study.creation import Inputs, create_study, existing_study, inputs_for
from holterui.study.criteria import criteria_from
from holterui.study.session import Session
from holterui.study.store import is_study_file
from holterui.tui.opening import make_and_show_study, show_study


@click.command("open")
@click.argument("path", type=PATH)
@input_options
@click.option("-o", "--out", type=PATH, metavar="STUDY.holter", help="Where a new study goes.")
@recording_option
@console_options
def command(
    path: Path,
    ph: Path | None,
    diary: Path | None,
    start: str | None,
    criteria_file: Path | None,
    assignments: tuple[str, ...],
    out: Path | None,
    recording: Path | None,
    theme: str | None,
    ascii_only: bool,
) -> None:
    """Open a study in the console. A recording that has no study yet is analysed first."""
    study: Path | None = path
    if not is_study_file(path):
        inputs = inputs_for(path, Inputs(None, ph, diary, start, criteria_from(criteria_file, assignments)))
        study = None if out else existing_study(inputs)
    if study is None:
        start_console(
            lambda shell: make_and_show_study(
                shell, f"Analysing {path.name}", lambda bar: create_study(inputs, out, bar)
            ),
            theme,
            ascii_only,
        )
    elif ph or diary or start or criteria_file or assignments or out:
        raise InputError(f"{study}: is a study already, so open it without options for a new one, or use -o")
    else:
        with Session(study, recording) as session:
            start_console(lambda shell: show_study(shell, session), theme, ascii_only)
