"""The command line. A command's module is imported only when it runs, which keeps `--help` quick."""

import gc
import importlib
import os
import signal
import sys
import traceback
from pathlib import Path

import click

from holterui.model.errors import NOT_ON_WINDOWS, InputError
from holterui.model.runtime.memory import reuse_freed_memory
from holterui.model.version import VERSION
from holterui.model.wording import DISCLAIMER, plain_text

# Each is `command` in the module of its name.
_COMMANDS = {
    "demo": "Build the sample 24-hour ECG and pH study and open it.",
    "open": "Open a study, or analyse a recording and open that.",
    "worklist": "List the recordings and studies in a folder (the default).",
    "analyze": "Analyse an ECG, a pH trace or both, and save the study.",
    "summary": "Print a study's results.",
    "report": "Write a study's report as PDF, HTML or text.",
    "verify": "Check that a study is whole, and holds a signed report.",
    "export": "Export a study's labels, tables or signals.",
    "average": "Average the beats of a recording and look for the His potential.",
    "batch": "Analyse every recording in a folder.",
    "validate": "Score the analysis against a folder of labelled WFDB records.",
    "simulate": "Build a synthetic recording from a recipe.",
}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_COMMANDS)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _COMMANDS:
            return None
        command: click.Command = importlib.import_module(f"{__name__}.{cmd_name}").command
        return command

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(_COMMANDS.items()))

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        first = args[0] if args else "."
        if first not in _COMMANDS and first not in ("-h", "--help", "--version"):
            # Those of pathlib raise for a name that is too long, or in a closed folder.
            if not first.startswith("-") and not os.path.exists(first):  # noqa: PTH110
                raise InputError(f"{first}: no such command or folder; holterui --help lists the commands")
            args = ["open" if os.path.isfile(first) else "worklist", *args]  # noqa: PTH113
        return super().parse_args(ctx, args)


@click.group(
    cls=_Commands,
    subcommand_metavar="[FOLDER | COMMAND ...]",
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog=DISCLAIMER,
)
@click.version_option(VERSION, prog_name="holterui")
def _holterui() -> None:
    """Review 24-hour Holter ECG and oesophageal pH studies in the terminal.

    With no command, it opens the worklist of FOLDER, or of the current folder.
    """
    # Only under `main`, where the process is ours.
    if not gc.isenabled():
        reuse_freed_memory()
        gc.freeze()
        gc.enable()


def main() -> None:
    if sys.platform == "win32":
        sys.exit(NOT_ON_WINDOWS)
    # Until the command is loaded: loading makes no garbage, and collecting would cost a tenth of it.
    gc.disable()
    # The engine has its own threads; idle BLAS threads would only spin and slow the start.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    # On a busy or virtual machine, a huge page takes longer to come by than it saves.
    os.environ.setdefault("NUMPY_MADVISE_HUGEPAGE", "0")
    # So that being stopped tidies up as Ctrl-C does. Under nohup, a hang-up stays ignored.
    for number in (signal.SIGTERM, signal.SIGHUP):
        if signal.getsignal(number) is signal.SIG_DFL:
            signal.signal(number, signal.default_int_handler)
    # Some schedulers hand it down ignored, and a batch could then not wait for its workers.
    signal.signal(signal.SIGCHLD, signal.SIG_DFL)
    for stream in (sys.stdout, sys.stderr):
        getattr(stream, "reconfigure", lambda **_: None)(errors="replace")
    sys.exit(run(sys.argv[1:]))


def run(arguments: list[str]) -> int:
    """Returns the exit status: 0 done, 2 bad input or usage, 1 anything else."""
    try:
        return int(_holterui.main(arguments, "holterui", standalone_mode=False) or 0)
    except click.UsageError as error:
        command = error.ctx.command_path if error.ctx else "holterui"
        return _fail(f"{error.format_message()} See {command} --help", 2)
    except InputError as error:
        return _fail(str(error), 2)
    except (click.Abort, KeyboardInterrupt):
        return _fail("interrupted; nothing was left half-written", 1)
    except MemoryError:
        return _fail("out of memory; nothing was left half-written", 1)
    except Exception as error:
        return _fail(_unexpected(error), 1)


def _unexpected(error: Exception) -> str:
    """Where it happened and no more: an error's own text may quote patient data."""
    if os.environ.get("HOLTERUI_DEBUG"):
        raise error
    frames = traceback.extract_tb(error.__traceback__)[-4:]
    places = " > ".join(f"{Path(frame.filename).name}:{frame.lineno}" for frame in frames)
    cause = f" ({error.strerror})" if isinstance(error, OSError) and error.strerror else ""
    return (
        f"unexpected {type(error).__name__}{cause} at {places}, version {VERSION}. Every finished edit is "
        "saved. HOLTERUI_DEBUG=1 shows the full error, which may hold patient data"
    )


def _fail(message: str, status: int) -> int:
    click.echo(f"holterui: {plain_text(message)}", err=True)
    return status
