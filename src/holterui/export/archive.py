"""An archive: a study file that holds its own ECG, compressed without loss, and opens anywhere."""

from contextlib import closing
from pathlib import Path

from holterui.export.content import Content
from holterui.model.progress import Progress, part
from holterui.model.version import VERSION
from holterui.study.embedded import embed
from holterui.study.journal import Signature
from holterui.study.sources import EMBEDDED
from holterui.study.stages.recorder import recorded
from holterui.study.stages.roots import facts, has_ecg, store
from holterui.study.store import Store
from holterui.study.window_cache import CACHE_PREFIX

_COPYING_SHARE = 0.25


def write_archive(content: Content, folder: Path, progress: Progress) -> list[Path]:
    """Into a new file, never a copy, so that nothing left out of an anonymous one lingers in free pages."""
    results, path = content.results, content.path(folder, ".archive.holter")
    recording = results[recorded] if results[has_ecg] else None
    # An archive is a study, and may have been reviewed further: it is never replaced.
    with (
        content.writing(path, replace=False) as draft,
        closing(Store.create(draft, path, packed=True)) as copy,
    ):
        copy.put("facts", results[facts])
        copy.put("made_by", VERSION)
        copy.put("source", EMBEDDED)
        for entry in content.journal.entries:
            copy.append(entry)
            if isinstance(entry.content, Signature):
                copy.put(entry.content.stored_as, results[store].get(entry.content.stored_as))
        copy.copy_arrays(results[store], leaving_out=("signal/", CACHE_PREFIX))
        if recording:
            embed(recording, copy, part(progress, _COPYING_SHARE, 1))
    return [path]
