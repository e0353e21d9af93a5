import subprocess
import sys

import pytest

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
