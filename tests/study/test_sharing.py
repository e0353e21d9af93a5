"""Two accounts of one group at one study."""

import os
import shutil
import signal
import tempfile
from pathlib import Path

import pytest

from holterui.study.edits.report import SetConclusion
from holterui.study.session import Session
from tests.processes import forked

GROUP = 61_000

pytestmark = pytest.mark.skipif(os.geteuid() != 0, reason="only root can act as two users")


@pytest.fixture
def shared_study(built):
    with tempfile.TemporaryDirectory() as folder:  # pytest's own are closed to other users
        study = Path(shutil.copy(built.study("ph_only"), folder))
        for path, mode in ((study.parent, 0o770), (study, 0o660)):
            os.chown(path, 0, GROUP)
            path.chmod(mode)
        yield study


def editing_as(name, number, study, umask):
    def work(say):
        os.setgroups([GROUP])
        os.setgid(number)
        os.setuid(number)
        os.umask(umask)
        os.environ["LOGNAME"] = name
        session = Session(study)
        if not session.read_only:
            session.apply(SetConclusion(name))
        say(session.read_only or f"{len(session.journal.edits)} edits")
        signal.pause()

    return forked(work)


@pytest.mark.parametrize(("umask", "lock_mode"), [(0o022, None), (0o077, None), (0o022, 0o644)])
def test_the_second_user_is_told_the_holder_and_takes_over_once_that_is_killed(
    shared_study, umask, lock_mode
):
    with editing_as("first", 61_001, shared_study, umask) as first:
        assert first.next_line() == "1 edits"
        if lock_mode:  # as release 0.3 made it
            Path(f"{shared_study}.lock").chmod(lock_mode)
        with editing_as("second", 61_002, shared_study, umask) as second:
            assert second.next_line().startswith("it is held by first on ")
    with editing_as("second", 61_002, shared_study, umask) as second:
        assert second.next_line() == "2 edits"
