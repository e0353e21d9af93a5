"""Spreading work over the cores.

The analysis makes many small numpy calls, so threads mostly wait for the interpreter's lock. Forked
processes do not, and they see the caller's arrays without a copy. Forking is safe only where no other
thread runs, so the console and other threaded programs start a new process for long work, and otherwise
get threads.
"""

import os
import pickle
import signal
import subprocess
import sys
import threading
from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack, suppress
from functools import partial
from pathlib import Path
from typing import IO, Any, BinaryIO, NoReturn, TypeVar

from threadpoolctl import threadpool_limits

from holterui.model.errors import InputError
from holterui.model.progress import Progress

Item = TypeVar("Item")
Result = TypeVar("Result")

_MOST_WORKERS = 4
# With fewer items, starting the workers costs more than it saves.
_FEWEST_ITEMS = 4
_PIPE_BYTES = 1 << 20
_RESULTS_AHEAD = 2


def can_fork() -> bool:
    return sys.platform == "linux" and threading.active_count() == 1


def gains_by_own_process() -> bool:
    """Whether a new process could fork where this one cannot."""
    is_python = Path(sys.executable).name.startswith("python")  # and no program that embeds it
    return sys.platform == "linux" and not can_fork() and _workers() > 1 and is_python


def usable_cores() -> int:
    """Those that this process may run on, which under a scheduler or `taskset` are not all."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


def _workers() -> int:
    return min(usable_cores(), _MOST_WORKERS)


def in_order(work: Callable[[Item], Result], items: Sequence[Item]) -> Generator[Result, None, None]:
    """`work` on each item, only a few ahead of the caller. Close it to stop early."""
    workers = _workers()
    with threadpool_limits(1, "blas"):
        if workers == 1 or len(items) < _FEWEST_ITEMS:
            yield from map(work, items)
        else:
            yield from (_on_processes if can_fork() else _on_threads)(work, items, workers)


def _on_threads(
    work: Callable[[Item], Result], items: Sequence[Item], workers: int
) -> Generator[Result, None, None]:
    pending: deque[Future[Result]] = deque()
    with ThreadPoolExecutor(workers) as pool:
        try:
            for item in items:
                pending.append(pool.submit(work, item))
                if len(pending) > workers:
                    yield pending.popleft().result()
            while pending:
                yield pending.popleft().result()
        finally:
            pool.shutdown(cancel_futures=True)


def _on_processes(
    work: Callable[[Item], Result], items: Sequence[Item], workers: int
) -> Generator[Result, None, None]:
    """Not a process pool, whose workers would outlive a killed parent and hold on to the study's lock."""
    with ExitStack() as stack:
        pipes: list[BinaryIO] = []
        for first in range(workers):
            reading, writing = os.pipe()
            pipes.append(stack.enter_context(os.fdopen(reading, "rb", _PIPE_BYTES)))
            with os.fdopen(writing, "wb") as results:
                if not (worker := os.fork()):
                    _serve(work, items[first::workers], results, pipes)
            stack.callback(_end, worker)
        for number in range(len(items)):
            yield _receive(pipes[number % workers])


def _serve(
    work: Callable[[Item], Result], items: Sequence[Item], results: BinaryIO, pipes: list[BinaryIO]
) -> NoReturn:
    """Its results are written by a thread, so that it can work ahead while the pipe is full."""
    try:
        for pipe in pipes:
            pipe.close()
        with ThreadPoolExecutor(1) as writer:
            sent: deque[Future[None]] = deque()
            for item in items:
                sent.append(writer.submit(_send, _outcome(work, item), results))
                if len(sent) > _RESULTS_AHEAD:
                    sent.popleft().result()
    finally:
        os._exit(0)


def in_own_process(work: Callable[[Progress], Result], progress: Progress) -> Result:
    """`work` must be a module's function, or a `partial` of one. It ends when this process does."""
    command = [sys.executable, "-P", "-c", f"import {__name__} as here; here._serve_once()"]
    environment = os.environ | {"PYTHONPATH": os.pathsep.join(map(str, sys.path))}
    pipe, nowhere = subprocess.PIPE, subprocess.DEVNULL
    with subprocess.Popen(
        command, stdin=pipe, stdout=pipe, stderr=nowhere, env=environment, start_new_session=True
    ) as process:
        assert process.stdin
        assert process.stdout
        try:
            _send(work, process.stdin)
            while (share := _receive(process.stdout)) is not None:
                progress(share)
            result: Result = _receive(process.stdout)
            return result
        finally:
            process.kill()


def _serve_once() -> None:
    """Sends each share of progress, then None, then the outcome."""
    results = sys.stdout.buffer
    outcome = _outcome(_receive(sys.stdin.buffer), partial(_send, results=results))
    _send(None, results)
    _send(outcome, results)


def _outcome(work: Callable[[Item], Result], item: Item) -> Result | Exception:
    try:
        return work(item)
    except InputError as error:
        # A subclass with arguments of its own could not be made again from its message.
        return InputError(str(error))
    except Exception as error:
        return error


def _receive(results: IO[bytes]) -> Any:
    try:
        outcome = pickle.load(results)
    except (EOFError, pickle.UnpicklingError):
        raise MemoryError("a worker process was ended") from None
    if isinstance(outcome, Exception):
        raise outcome
    return outcome


def _send(outcome: object, results: IO[bytes]) -> None:
    pickle.dump(outcome, results, pickle.HIGHEST_PROTOCOL)
    results.flush()


def _end(worker: int) -> None:
    # Where SIGCHLD is ignored, a finished worker is gone at once, and its number may be another's by now.
    with suppress(ChildProcessError, ProcessLookupError):
        if not os.waitpid(worker, os.WNOHANG)[0]:
            os.kill(worker, signal.SIGKILL)
            os.waitpid(worker, 0)
