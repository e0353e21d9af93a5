import errno
import os
import signal

from holterui.formats.disk.atomic import written_whole
from tests.processes import forked


def write(path):
    with written_whole(path) as draft:
        draft.write_text("whole")


def test_the_next_run_removes_the_draft_of_a_killed_one_but_not_of_a_living_one(tmp_path):
    def write_for_ever(say):
        with written_whole(tmp_path / "a.edf") as draft:
            say(draft.name)
            signal.pause()

    (tmp_path / ".old.holter.0123abcd.part").write_text("as release 0.3 left it")
    (tmp_path / ".download.part").write_text("another program's")
    with forked(write_for_ever) as writer:
        draft = tmp_path / writer.next_line()
        write(tmp_path / "b.edf")
        assert draft.is_file()
    write(tmp_path / "c.edf")
    assert sorted(path.name for path in tmp_path.iterdir()) == [".download.part", "b.edf", "c.edf"]


def test_a_share_without_locks_is_written_and_its_drafts_are_left_alone(tmp_path, monkeypatch):
    def no_locks(*_):
        raise OSError(errno.ENOLCK, "No locks available")

    monkeypatch.setattr("fcntl.flock", no_locks)
    with written_whole(tmp_path / "a.edf"):
        write(tmp_path / "b.edf")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["a.edf", "b.edf"]


def test_the_new_name_and_each_new_folder_are_synced(tmp_path, monkeypatch):
    path, synced = tmp_path / "new" / "a.edf", []
    monkeypatch.setattr(os, "fsync", lambda handle: synced.append((os.fstat(handle).st_ino, path.exists())))
    write(path)
    inodes = [each.stat().st_ino for each in (path, path.parent, tmp_path)]
    assert synced == list(zip(inodes, [False, True, True], strict=True))
