"""Comparing the rhythm line with a record's rhythm labels, kind by kind."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field

from holterui.model.ecg.kinds import RHYTHMS
from holterui.model.ecg.rhythms import Rhythms
from holterui.model.spans import Spans
from holterui.validate.labels import Labels
from holterui.validate.scoring import Tally, episode_tally

# What reference databases write for a kind, beside its own note. Bigeminy and trigeminy leave it sinus.
_OTHER_NOTES = {
    "sinus": ("NSR", "SBR", "B", "T", "AB", "BI", "SAB", "PREX"),
    "af": ("AF",),
    "junctional": ("J",),
    "av_block_3": ("BIII",),
    "idioventricular": ("VER",),
    "vf": ("VF", "VFIB"),
    "paced": ("PM",),
}
# They have one note for every kind of second-degree block.
_SCORED_WITH = {"av_block_2": ("wenckebach",)}
_NOT_SCORED_ALONE = ("wenckebach", "other", "unreadable")
_NOTES = {
    key: [f"({note}" for note in (rhythm.wfdb_note, *_OTHER_NOTES.get(key, ()))]
    for key, rhythm in RHYTHMS.items()
    if key not in _NOT_SCORED_ALONE
}


@dataclass(frozen=True)
class RhythmScore:
    episodes: Tally = field(default_factory=Tally)
    duration: Tally = field(default_factory=Tally)  # seconds


RhythmScores = Mapping[str, RhythmScore]


def score_rhythms(reference: Labels, line: Rhythms, skip_s: float) -> RhythmScores:
    """Of the kinds that either side has, in the time that has a known label. Possible rhythms count."""
    labelled = {kind: reference.rhythm(*notes) - reference.vf for kind, notes in _NOTES.items()}
    labelled["vf"] |= reference.vf
    # Brackets around VF say nothing of the time outside them.
    scored = reference.rhythm(*(note for notes in _NOTES.values() for note in notes)) - Spans.of(
        [(0, skip_s)]
    )
    scores = {}
    for kind, spans in labelled.items():
        real, called = spans & scored, line.only(kind, *_SCORED_WITH.get(kind, ())).spans & scored
        if len(real) or len(called):
            shared_s = (real & called).total_s
            duration = Tally(shared_s, (real - called).total_s, shared_s, (called - real).total_s)
            scores[kind] = RhythmScore(episode_tally(real, called, Spans.of()), duration)
    return scores


def gross_rhythms(records: Iterable[RhythmScores]) -> RhythmScores:
    """All records pooled."""
    scores = list(records)
    return {
        kind: RhythmScore(sum((s.episodes for s in own), Tally()), sum((s.duration for s in own), Tally()))
        for kind in _NOTES
        if (own := [record[kind] for record in scores if kind in record])
    }
