"""Making a study in the console, with the questions that its files may raise."""

from dataclasses import replace
from pathlib import Path

from holterui.formats.tables.table import InputTable
from holterui.formats.unknown_table import Kind, table_in
from holterui.lab.folder import origin
from holterui.model.errors import InputError, cause_of
from holterui.model.runtime.progress import Progress
from holterui.study.creation import Inputs, create_study
from holterui.study.same_patient import OtherPatientError
from holterui.study.session import Session
from holterui.tui.dialogs.same_patient import ask_if_same_patient
from holterui.tui.dialogs.table_form import Answer, TableForm
from holterui.tui.opening import Leave, show_study
from holterui.tui.shell import Shell
from holterui.tui.unknown_table import UnknownTableView


def analyse_and_show(
    shell: Shell, inputs: Inputs, out: Path | None = None, leave: Leave = None, answered: Path | None = None
) -> None:
    """`answered` is a table whose view is open. If it is refused again, that view says why."""

    def make(progress: Progress) -> Path | InputError:
        try:
            return create_study(inputs, out, progress)
        except InputError as refusal:
            return refusal

    def show(made: Path | InputError) -> None:
        if isinstance(made, Path):
            show_study(shell, Session(made), leave)
        elif isinstance(made, OtherPatientError):
            if shell.view is None:
                raise made
            same = replace(inputs, is_same_patient=True)
            ask_if_same_patient(shell, made, lambda: analyse_and_show(shell, same, out, leave))
        elif (found := _refused_table(inputs, made)) and found[0].path != answered:
            _ask_how_to_read(shell, inputs, *found, made, out, leave)
        else:
            raise made

    shell.run_job(f"Analysing {origin(inputs).name}", make, show)


def _refused_table(inputs: Inputs, refusal: InputError) -> tuple[InputTable, Kind] | None:
    files: dict[Kind, Path | None] = {"ecg": inputs.ecg, "ph": inputs.ph}
    for kind, path in files.items():
        is_named = path and cause_of(refusal, path) != str(refusal)
        if path and is_named and (table := table_in(path, kind, inputs.criteria.input)):
            return table, kind
    return None


def _ask_how_to_read(
    shell: Shell,
    inputs: Inputs,
    table: InputTable,
    kind: Kind,
    refusal: InputError,
    out: Path | None,
    leave: Leave,
) -> None:
    def analyse(answer: Answer) -> None:
        told = replace(inputs, criteria=replace(inputs.criteria, input=answer.options))
        if answer.kind != kind:
            told = replace(told, ecg=inputs.ph, ph=inputs.ecg)
        analyse_and_show(shell, told, out, leave, table.path)

    form = TableForm(table, kind, inputs.criteria.input, not (inputs.ecg and inputs.ph), analyse)
    view = UnknownTableView(shell, table, form, leave)
    shell.show(view)
    view.explain(refusal)
    view.ask()
