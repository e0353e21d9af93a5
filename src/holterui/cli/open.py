"""`holterui open`."""

import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click

from holterui.cli.common import PATH, console_options, input_options, recording_option
from holterui.cli.console import start_console
from holterui.model.errors import InputError
from holterui.study.config import GraphicsChoice
from holterui.study.session import Session
from holterui.study.storage.store import Store, is_study_file
from holterui.tui.opening import show_study
from holterui.tui.shell import Shell


@click.command("open")
@click.argument("path", type=PATH)
@input_options
@click.option("-o", "--out", type=PATH, metavar="STUDY.holter", help="Where a new study goes.")
@click.option("--previous", type=PATH, metavar="STUDY", help="An earlier study to set beside this one.")
@recording_option
@console_options
def command(
    path: Path,
    out: Path | None,
    previous: Path | None,
    recording: Path | None,
    theme: str | None,
    ascii_only: bool,
    graphics: GraphicsChoice | None,
    **given: Any,
) -> None:
    """Open a study in the console. A recording that has no study yet is analysed first."""

    def start(show: Callable[[Shell], None]) -> None:
        def begin(shell: Shell) -> None:
            shell.previous = previous
            show(shell)

        start_console(begin, theme, ascii_only, graphics)

    if previous:
        Store.open(previous).close()
    study = path
    if not is_study_file(path):
        # These load every reader, which reopening a study does not need.
        from holterui.cli.inputs import inputs_from
        from holterui.formats.ecg import open_recording
        from holterui.study.creation import existing_study, inputs_for
        from holterui.tui.analysing import analyse_and_show

        inputs = inputs_for(path, inputs_from(None, **given))
        if out or not (found := existing_study(inputs)):
            # A fault of the file says more than the missing terminal.
            if inputs.ecg and not sys.stdout.isatty():
                open_recording(inputs.ecg, inputs.criteria.input)
            start(lambda shell: analyse_and_show(shell, inputs, out))
            return
        study = found
    if out or any(given.values()):
        raise InputError(f"{study}: is a study already, so open it without options for a new one, or use -o")
    with Session(study, recording) as session:
        start(lambda shell: show_study(shell, session))
