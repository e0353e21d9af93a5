import os
import signal
import subprocess
import sys
from functools import partial

import pytest

from holterui import InputError
from holterui.model.parallel import in_own_process

# In a process of its own, since the test runner's threads would rule forking out.
SCRIPT = """
import os, threading
from holterui import InputError
from holterui.model.parallel import in_order

os.cpu_count = lambda: 2
if {threaded}:
    threading.Thread(target=threading.Event().wait, daemon=True).start()

def work(number):
    if number == 7:
        raise InputError("seven.dat: is gone")
    return number, os.getpid()

done = []
try:
    done.extend(in_order(work, range(20)))
except InputError as error:
    print([number for number, _ in done], len({{process for _, process in done}}), error)
try:
    os.wait()
except ChildProcessError:
    print("no worker is left")
"""


@pytest.mark.parametrize(("threaded", "processes"), [(False, 2), (True, 1)])
def test_results_and_errors_come_in_order_and_no_worker_is_left(threaded, processes):
    command = [sys.executable, "-c", SCRIPT.format(threaded=threaded)]
    printed = subprocess.run(command, capture_output=True, text=True, check=True).stdout
    assert printed == f"[0, 1, 2, 3, 4, 5, 6] {processes} seven.dat: is gone\nno worker is left\n"


def fail_after(shares, progress):
    for share in shares:
        progress(share)
    raise InputError(f"ended in process {os.getpid()}")


def test_work_in_its_own_process_reports_its_progress_and_its_error():
    shares = []
    with pytest.raises(InputError, match=rf"ended in process (?!{os.getpid()}$)"):
        in_own_process(partial(fail_after, [0.0, 0.5]), shares.append)
    assert shares == [0.0, 0.5]


def wait_for_ever(progress):
    progress(os.getpid())
    signal.pause()


def test_cancelling_ends_the_work_in_its_own_process():
    def cancel(process):
        raise KeyboardInterrupt(process)

    with pytest.raises(KeyboardInterrupt) as cancelled:
        in_own_process(wait_for_ever, cancel)
    with pytest.raises(ProcessLookupError):
        os.kill(cancelled.value.args[0], 0)
