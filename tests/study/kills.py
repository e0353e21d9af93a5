"""Killing a reviewer at random moments. `benchmarks/durability.py` does it in full."""

import random
import shutil
import time
from collections import Counter
from itertools import count

from holterui.export import EXPORTS, export
from holterui.report.history import signatures
from holterui.report.signing import prepare_signing, signed_document
from holterui.study.creation import Inputs, create_study
from holterui.study.edits.beats import Relabel
from holterui.study.edits.report import SetConclusion
from holterui.study.session import Session
from holterui.study.stages.labelling.beats import beats
from holterui.study.storage.journal_records import record_of
from holterui.study.storage.store import has_unfinished_write
from tests.processes import forked
from tests.study.ph_studies import ecg_record

_ROUNDS_ON_ONE_STUDY = 30


def small_signed_study(folder):
    study = create_study(Inputs(ecg_record(folder, "09:00:00 01/03/2026")))
    with Session(study) as session:
        session.apply(Relabel(session.results[beats].sample[5:8], "V"))
        session.apply(SetConclusion("One run."))
        signing = prepare_signing(session, "Test Reviewer", "Test Lab")
        session.sign(signing.entry, signing.stored)
    return study


def kill_each(signed, rounds, seed):
    """Raises AssertionError if anything finished is lost. Counts the kills, and those within a write."""
    chance, outcomes = random.Random(seed), Counter()
    study, out = signed.with_name("killed.holter"), signed.with_name("out")
    for number in range(rounds):
        if number % _ROUNDS_ON_ONE_STUDY == 0:
            shutil.copy(signed, study)
        work = (_editing, _signing, _exporting)[number % 3]
        with Session(study, write=False) as session:
            acts, before = _acts(session), _files(out)
        said = _killed(work, study, out, chance)
        outcomes[work.__name__[1:]] += 1
        outcomes["in a transaction"] += has_unfinished_write(study)
        outcomes["in a file"] += any(out.glob(".*.part"))
        with Session(study) as session:
            assert not session.read_only
            _check_study(session, acts + [line for line in said if line not in EXPORTS])
            if work is _exporting:
                _check_exports(session, out, before, said)
    return outcomes


def _killed(work, study, out, chance):
    """What it said was finished. The first step shows how long one takes, and the kill falls in the next."""
    seed = chance.random()

    def run(say):
        with Session(study) as session:
            for finished in work(session, out, random.Random(seed)):
                say(finished)

    with forked(run) as child:
        assert child.next_line() == "ready"
        began = time.perf_counter()
        first = child.next_line()
        time.sleep(chance.uniform(0, 3) * min(time.perf_counter() - began, 0.1))
        return [first, *child.kill()]


def _editing(session, out, chance):
    samples = session.results[beats].sample
    yield "ready"
    for number in count():
        if session.journal.signed:
            session.amend("More")
        elif chance.random() < 0.3 and session.journal.next_undo:
            session.undo()
        elif chance.random() < 0.5 and session.journal.next_redo:
            session.redo()
        else:
            session.apply(chance.choice([Relabel(samples[number % 9 :], "S"), SetConclusion("x" * 2000)]))
        yield _acts(session)[-1]


def _signing(session, out, chance):
    # Composing writes nothing, so each signature takes the first report again.
    report = session.store.journal.signed_report(signatures(session.journal)[0][0])
    yield "ready"
    while True:
        if session.journal.signed:
            session.amend("Again")
        else:
            session.sign(session.signature("Test Reviewer"), report)
        yield _acts(session)[-1]


def _exporting(session, out, chance):
    forms = chance.sample(list(EXPORTS), len(EXPORTS))
    yield "ready"
    for form in forms:
        export(session, form, out)
        yield form


def _acts(session):
    return [record_of(entry).decode() for entry in session.journal.entries]


def _files(folder):
    return {path.name: _content(path) for path in folder.glob("[!.]*")}


def _content(path):
    """Without an HL7 message's header, which has the time of writing and a number of its own."""
    return path.read_bytes().partition(b"\r")[2] if path.suffix == ".hl7" else path.read_bytes()


def _check_study(session, finished):
    """One more act may have been stored than was reported."""
    acts = _acts(session)
    assert acts[: len(finished)] == finished
    assert len(acts) - len(finished) in (0, 1)
    session.store.check_whole()
    assert signed_document(session, len(signatures(session.journal))).letterhead.fingerprint


def _check_exports(session, out, before, finished):
    """Each file is whole: the earlier one, or the new one. The next run then clears the drafts away."""
    left = _files(out)
    for archive in out.glob("*.holter"):
        archive.unlink()
    for form in EXPORTS:
        for path in export(session, form, out):
            allowed = [_content(path), *([] if form in finished else [before.get(path.name)])]
            assert left.get(path.name) in allowed, path.name
            if form == "archive":
                path.unlink()
    assert not list(out.glob(".*"))
