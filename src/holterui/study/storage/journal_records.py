"""The stored form of the journal's entries. See docs/study-file.md."""

from base64 import b64decode, b64encode
from datetime import datetime
from typing import Any

import numpy as np

from holterui.model.arrays import Ints
from holterui.model.errors import InputError
from holterui.model.settings import build
from holterui.study.edits.base import EDIT_KINDS, Edit
from holterui.study.storage.journal import Amendment, Entry, HandOver, Signature
from holterui.study.storage.rows import encoded

_OTHER_CONTENTS: dict[str, type] = {
    "ready": HandOver,
    "send_back": HandOver,
    "sign": Signature,
    "amend": Amendment,
}
# An edit that names more beats than this holds them packed.
_MOST_PLAIN_SAMPLES = 1000


def record_of(entry: Entry) -> bytes:
    content: Any = entry.content
    kind, words = content.kind if isinstance(content, Edit) else None, b""
    if len(getattr(content, "samples", ())) > _MOST_PLAIN_SAMPLES:
        content = dict(vars(content))
        words, far = _pack(content.pop("samples"))
        content["packed_samples"] = "", far
    record = {
        "act": entry.act,
        "kind": kind,
        "content": content,
        "user": entry.user,
        "at": entry.at.isoformat(),
    }
    # Base 64 needs no escapes, and the encoder would be slow to find that out for a million beats.
    before, opening, after = encoded(record).partition(b'"packed_samples":["')
    return b"".join([before, opening, words, after])


def entry_from(record: dict[str, Any], where: str) -> Entry:
    """Raises InputError, which starts with `where`."""
    cls, values = EDIT_KINDS.get(record["kind"]) or _OTHER_CONTENTS.get(record["act"]), record["content"]
    if cls is None and record["act"] == "edit":
        raise InputError(f"{where}: it holds an edit of the unknown kind {record['kind']}")
    if values and "packed_samples" in values:
        values["samples"] = _unpack(*values.pop("packed_samples"))
    content: Any = build(cls, values, where) if cls else None
    return Entry(record["act"], content, record["user"], datetime.fromisoformat(record["at"]))


def _pack(samples: Ints) -> tuple[bytes, Ints]:
    """The steps between them as 16-bit words in base 64, and each (index, step) that needs more bits."""
    steps = samples.astype(np.int64)
    steps[1:] -= samples[:-1]
    words = steps.astype("<u2")
    far = np.flatnonzero(words != steps)
    return b64encode(words.data), np.column_stack([far, steps[far]])


def _unpack(words: str, far: list[list[int]]) -> Ints:
    steps = np.frombuffer(b64decode(words), "<u2").astype(np.int64)
    for index, step in far:
        steps[index] = step
    return steps.cumsum()
