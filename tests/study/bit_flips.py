"""Changing one bit of a study at a time. `benchmarks/durability.py` does it in full."""

import random
import sqlite3
from collections import Counter
from contextlib import closing
from types import SimpleNamespace

from holterui import InputError
from holterui.report.history import signatures
from holterui.study.session import Session
from holterui.study.storage.journal_records import record_of

PAGE_BYTES = 16384
_CHUNK, _FILLING_STEP = 16, 64


def bits_of(study):
    """Every bit of SQLite's own bytes; and of checksummed data and empty room, one in each 64 bytes."""
    content, chance = study.read_bytes(), random.Random(0)
    with closing(sqlite3.connect(study)) as database:
        query = " UNION ALL ".join(
            f"SELECT data FROM {table}" for table in ("value", "array_part", "journal")
        )
        data = b"".join(row[0] for row in database.execute(query))
    bits = []
    for at in range(0, len(content), _CHUNK):
        around = content[max(at - _CHUNK, 0) : at + 2 * _CHUNK]
        if at % PAGE_BYTES and (not any(around) or around in data):
            bits += [8 * at + chance.randrange(8 * _CHUNK)] * (at % _FILLING_STEP == 0)
        else:
            bits += range(8 * at, 8 * (at + _CHUNK))
    return bits


def flip_each(study, bits, scratch):
    """Counts the outcomes: refused, harmless, or a sentence on what went wrong."""
    content, copy = study.read_bytes(), scratch / "flipped.holter"
    with closing(sqlite3.connect(study)) as database:
        tables = sorted(
            {name.rpartition("/")[0] for (name,) in database.execute("SELECT name FROM array_part")}
        )
    copy.write_bytes(content)
    whole, outcomes = _contents(copy, tables), Counter()
    for bit in bits:
        flipped = bytearray(content)
        flipped[bit // 8] ^= 1 << bit % 8
        copy.write_bytes(flipped)
        outcome = _outcome(copy, tables, whole)
        if outcome == "refused" and copy.read_bytes() != flipped:
            outcome = "refused, but changed"
        outcomes[outcome if outcome in ("refused", "harmless") else f"bit {bit}: {outcome}"] += 1
    return outcomes


def _outcome(copy, tables, whole):
    try:
        found = _contents(copy, tables)
    except InputError:
        return "refused"
    except Exception as error:
        return repr(error)
    if wrong := [name for name in whole if found[name] not in (None, whole[name])]:
        return f"read wrongly: {wrong}"
    return "harmless" if found == whole else "refused"


def _contents(study, tables):
    """All that results are made from. A part that is refused when it is first needed is None."""
    with Session(study, write=False) as session:
        store, journal = session.store, session.journal
        readers = {
            "facts": lambda: session.facts,
            "journal": lambda: [record_of(entry) for entry in journal.entries],
            "source": lambda: (store.get("source"), store.journal.recording_id()),
            "reports": lambda: [
                (store.journal.signed_report(s), session.fingerprint(s)) for s, _ in signatures(journal)
            ],
            "tables": lambda: list(map(store.has, tables)),
            **{name: lambda name=name: _arrays(store, name) for name in tables},
        }
        return {name: _unless_refused(read) for name, read in readers.items()}


def _arrays(store, table):
    arrays = vars(store.get_arrays(SimpleNamespace, table))
    return {name: (array.shape, array.tobytes()) for name, array in arrays.items()}


def _unless_refused(read):
    try:
        return read()
    except InputError:
        return None
