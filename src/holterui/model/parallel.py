"""Spreading work over the cores.

The analysis makes many small numpy calls, so threads mostly wait for the interpreter's lock. Forked
processes do not, and they see the caller's arrays without a copy. Forking is safe only where no other
thread runs, so the console and other threaded programs get threads.
"""

import os
import pickle
import signal
import sys
import threading
from collections import deque
from collections.abc import Callable, Generator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from contextlib import ExitStack
from typing import BinaryIO, NoReturn, TypeVar

from threadpoolctl import threadpool_limits

from holterui.model.errors import InputError

Item = TypeVar("Item")
Result = TypeVar("Result")

_MOST_WORKERS = 4
# With fewer items, starting the workers costs more than it saves.
_FEWEST_ITEMS = 4
_PIPE_BYTES = 1 << 20


def can_fork() -> bool:
    return sys.platform == "linux" and threading.active_count() == 1


def in_order(work: Callable[[Item], Result], items: Sequence[Item]) -> Generator[Result, None, None]:
    """`work` on each item, only a few ahead of the caller. Close it to stop early."""
    workers = min(os.cpu_count() or 1, _MOST_WORKERS)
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
            try:
                result = pickle.load(pipes[number % workers])
            except (EOFError, pickle.UnpicklingError):
                raise MemoryError("a worker process was ended") from None
            if isinstance(result, Exception):
                raise result
            yield result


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
                try:
                    outcome: object = work(item)
                except Exception as error:
                    outcome = InputError(str(error)) if isinstance(error, InputError) else error
                sent.append(writer.submit(_send, outcome, results))
                if len(sent) > 2:
                    sent.popleft().result()
    finally:
        os._exit(0)


def _send(outcome: object, results: BinaryIO) -> None:
    pickle.dump(outcome, results, pickle.HIGHEST_PROTOCOL)
    results.flush()


def _end(worker: int) -> None:
    os.kill(worker, signal.SIGKILL)
    os.waitpid(worker, 0)
