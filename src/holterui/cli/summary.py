"""`holterui summary`."""

from pathlib import Path

import click

from holterui.cli.common import PATH, json_option, print_json, print_warnings, recording_option
from holterui.model.clock import length_text
from holterui.model.wording import DISCLAIMER, plain_text
from holterui.study.findings import findings
from holterui.study.findings.warnings import study_warnings
from holterui.study.graph import Results
from holterui.study.session import Session
from holterui.study.stages.timeline import clock, duration_s, patient, study_name
from holterui.study.summary import summarise


@click.command("summary")
@click.argument("study", type=PATH)
@recording_option
@json_option
def command(study: Path, recording: Path | None, as_json: bool) -> None:
    """Print a study's results, with every edit so far."""
    with Session(study, recording, write=False) as session:
        print_summary(session.results, as_json)


def print_summary(results: Results, as_json: bool) -> None:
    print_warnings(study_warnings(results))
    if as_json:
        print_json(summarise(results))
        return
    start = (results[clock].iso or "an unknown time").replace("T", " ")
    who = [results[patient].name, results[study_name], f"{length_text(results[duration_s])} from {start}"]
    found = findings(results)
    width = max(len(finding.title) for finding in found)
    lines = [f"{'!' if each.critical else ' '} {each.title:{width}}  {each.text}" for each in found]
    for line in (", ".join(filter(None, who)), "", *lines, "", DISCLAIMER):
        click.echo(plain_text(line))
