"""`holterui batch`."""

from collections import Counter
from itertools import starmap
from pathlib import Path
from typing import get_args

import click

from holterui.cli.common import PATH, criteria_options, print_warnings, progress_bar
from holterui.lab.batch import Result, run_batch
from holterui.lab.folder import SUMMARY_NAME, read_folder
from holterui.model.errors import InputError
from holterui.model.runtime.parallel import usable_cores
from holterui.model.wording import plain_text
from holterui.study.criteria import criteria_from
from holterui.study.findings.warnings import unused_text


@click.command("batch")
@click.argument("folder", type=PATH)
@click.option("-o", "--out", type=PATH, metavar="FOLDER", required=True, help="Where the studies go.")
@click.option(
    "--jobs", type=click.IntRange(min=1), metavar="N", help="How many at once; default: every core."
)
@criteria_options
def command(
    folder: Path, out: Path, jobs: int | None, criteria_file: Path | None, assignments: tuple[str, ...]
) -> int:
    """Analyse every recording in FOLDER that has no study in the output folder, and write summary.csv there.

    NAME_ph.csv and NAME_diary.csv go with the recording NAME, and a warning names each file that is not
    used. A bad recording does not stop the rest, but makes the exit status 2.
    """
    criteria = criteria_from(criteria_file, assignments)
    contents = read_folder(folder)
    print_warnings(starmap(unused_text, contents.unused_files.items()))
    if not contents.recordings:
        raise InputError(f"{folder}: holds no ECG or pH recording")
    with progress_bar("Analysing") as progress:
        outcomes = run_batch(contents.recordings, out, criteria, jobs or usable_cores(), progress)
    for outcome in outcomes:
        print_warnings(f"{outcome.file}: {sentence}" for sentence in outcome.unused)
        if outcome.error:
            click.echo(f"holterui: {plain_text(outcome.error)}", err=True)
    counts = Counter(outcome.result for outcome in outcomes)
    tally = ", ".join(f"{counts[result]} {result}" for result in get_args(Result))
    click.echo(plain_text(f"{tally}; see {out / SUMMARY_NAME}"))
    return 2 if counts["failed"] else 0
