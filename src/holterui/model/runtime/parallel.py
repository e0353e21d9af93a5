"""Spreading work over the cores.

The analysis makes many small numpy calls, so threads mostly wait for the interpreter's lock. Forked
processes do not, and they see the caller's arrays without a copy. Forking is safe only where no other
thread runs, so the console and other threaded programs start a new process for long work, and otherwise
get threads.
"""

import mmap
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
from itertools import accumulate, pairwise
from pathlib import Path
from typing import IO, Any, BinaryIO, NoReturn, TypeVar

from threadpoolctl import threadpool_limits

from holterui.model.errors import InputError
from holterui.model.runtime.progress import Progress

Item = TypeVar("Item")
Result = TypeVar("Result")

_MOST_WORKERS = 4
# With fewer items, starting the workers costs more than it saves.
_FEWEST_ITEMS = 4
_RESULTS_AHEAD = 3
# Only what is used of it takes memory. Arrays that do not fit go through the pipe.
_SLOT_BYTES = 1 << 24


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


def _pipe(stack: ExitStack) -> tuple[BinaryIO, BinaryIO]:
    reading, writing = os.pipe()
    return stack.enter_context(os.fdopen(reading, "rb")), stack.enter_context(os.fdopen(writing, "wb"))


class _Channel:
    """From a worker to its parent. Arrays cross in slots of shared memory, as a pipe is much slower."""

    def __init__(self, stack: ExitStack) -> None:
        self._from_worker, self._to_parent = _pipe(stack)
        # Each byte frees a slot. The parent keeps both ends, so that a worker's death cannot break it.
        self._from_parent, self._to_worker = _pipe(stack)
        self._slots = [stack.enter_context(mmap.mmap(-1, _SLOT_BYTES)) for _ in range(_RESULTS_AHEAD)]
        self._count = 0

    def send(self, outcome: object) -> None:
        """Waits for a free slot. Raises OSError once the parent has gone."""
        if self._count >= _RESULTS_AHEAD and not self._from_parent.read(1):
            raise BrokenPipeError
        slot, sizes = self._next_slot(), []

        def is_left_in(array: pickle.PickleBuffer) -> bool:
            if slot.tell() + array.raw().nbytes > _SLOT_BYTES:
                return True
            sizes.append(slot.write(array.raw()))
            return False

        rest = pickle.dumps(outcome, pickle.HIGHEST_PROTOCOL, buffer_callback=is_left_in)
        _send((rest, sizes), self._to_parent)

    def receive(self) -> Any:
        rest, sizes = _receive(self._from_worker)
        with memoryview(self._next_slot()) as slot:
            arrays = [bytearray(slot[start:end]) for start, end in pairwise(accumulate(sizes, initial=0))]
        self._to_worker.write(b".")
        self._to_worker.flush()
        return _raised_or_returned(pickle.loads(rest, buffers=arrays))

    def leave_to_parent(self) -> None:
        self._from_worker.close()
        self._to_worker.close()

    def leave_to_worker(self) -> None:
        self._to_parent.close()

    def _next_slot(self) -> mmap.mmap:
        slot = self._slots[self._count % _RESULTS_AHEAD]
        slot.seek(0)
        self._count += 1
        return slot


def _on_processes(
    work: Callable[[Item], Result], items: Sequence[Item], workers: int
) -> Generator[Result, None, None]:
    """Not a process pool, whose workers would outlive a killed parent and hold on to the study's lock."""
    with ExitStack() as stack:
        channels: list[_Channel] = []
        for first in range(workers):
            channels.append(_Channel(stack))
            if not (worker := os.fork()):
                _serve(work, items[first::workers], channels)
            stack.callback(_end, worker)
            channels[-1].leave_to_worker()
        for number in range(len(items)):
            yield channels[number % workers].receive()


def _serve(work: Callable[[Item], Result], items: Sequence[Item], channels: list[_Channel]) -> NoReturn:
    """The last of the channels is its own."""
    try:
        for channel in channels:
            channel.leave_to_parent()
        for item in items:
            channels[-1].send(_outcome(work, item))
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
    return _raised_or_returned(outcome)


def _raised_or_returned(outcome: Any) -> Any:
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
