"""Where the labelled recordings and their tools are, for the tests that skip without them."""

import os
import subprocess
import sys
from pathlib import Path

import pytest

SHARED = Path(os.environ.get("HOLTERUI_SHARED", Path(__file__).resolve().parents[2] / "shared"))
DATA = SHARED / "data"

needs_shared = pytest.mark.skipif(not DATA.is_dir(), reason="the labelled recordings are absent")


def run_tool(name, *arguments):
    """Run one of the scorers or makers of test recordings, and return what it printed."""
    command = [sys.executable, "-B", SHARED / "tools" / name, *map(str, arguments)]
    return subprocess.run(command, check=True, capture_output=True, text=True).stdout
