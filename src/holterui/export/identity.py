"""Taking the patient's identity out of a study's facts and edits, leaving every result as it was."""

import re
import zlib
from dataclasses import replace
from datetime import date, timedelta

from holterui.model.clock import Clock
from holterui.model.diary import Diary
from holterui.model.patient import Patient
from holterui.study.edits.base import Edit
from holterui.study.edits.diary import ChangeDiary, SetPatient, SetStart
from holterui.study.edits.ph import AttachPh
from holterui.study.edits.report import SetConclusion, WordSymptom
from holterui.study.edits.rhythm import NameRhythm
from holterui.study.edits.strips import KeepStrip
from holterui.study.facts import Facts, PhFacts
from holterui.study.graph import Results
from holterui.study.sources import Source
from holterui.study.stages.roots import edits, facts, store
from holterui.study.stages.timeline import clock, ph_facts

_PLAIN_NAME = re.compile(r"\d+|ph|ecg", re.IGNORECASE)
_FIRST_DAY = date(2000, 1, 1)
_FILE = re.compile(
    r"(?:(?<!\S)/|\S*\.(?:hea|dat|mat|edf|bdf|ecg|csv|tsv|txt|holter)\b)[^\s:,;]*", re.IGNORECASE
)
_DATE = re.compile(r"\b\d{4}-\d\d-\d\d|\b\d\d?[/.-]\d\d?[/.-]\d{4}\b")
# What a warning quotes from a file: in quotation marks, or in brackets after a line's number.
_QUOTED = re.compile(r"""(?<!\w)(['"]).*?\1(?!\w)|(?<=\d )\(.*\)""")


class Anonymiser:
    """Dates move by whole days to 1 January 2000. Of free text only the names of symptoms stay."""

    def __init__(self, results: Results) -> None:
        study, ph = results[facts], results[ph_facts]
        # From the signal's checksums, so that two patients' files do not replace one another.
        checksums = [file.crc for file in results[store].get_as(Source, "source").files]
        self._name = f"anonymous-{zlib.crc32(repr((checksums, ph and ph.stored_as)).encode()):08x}"
        dates = [results[clock].start_date, Clock.from_iso(ph.start if ph else None).start_date]
        self._shift = next((_FIRST_DAY - day for day in dates if day), timedelta())
        patients = [study.patient, *(edit.patient for edit in results[edits] if isinstance(edit, SetPatient))]
        words = {word for who in patients for word in (*re.findall(r"\w{2,}", who.name), who.id, who.born)}
        words |= {
            part.name for part in (study.ecg, study.ph, ph) if part and not _PLAIN_NAME.fullmatch(part.name)
        }
        choices = "|".join(map(re.escape, sorted(words - {""}, key=len, reverse=True))) or "(?!)"
        self._identity = re.compile(rf"(?<!\w)(?:{choices})(?!\w)", re.IGNORECASE)

    def text(self, text: str) -> str:
        """For a warning, which may name a file or quote from one."""
        return self._identity.sub("…", _DATE.sub("…", _QUOTED.sub("…", _FILE.sub("a file", text))))

    def facts(self, study: Facts) -> Facts:
        return replace(
            study,
            ecg=study.ecg and replace(study.ecg, name=self._name),
            ph=study.ph and self._ph(study.ph),
            start=self._start(study.start),
            patient=Patient(),
            diary=self._diary(study.diary),
            warnings=tuple(map(self.text, study.warnings)),
        )

    def edit(self, edit: Edit) -> Edit | None:
        """None for an edit that holds nothing else."""
        match edit:
            case SetPatient() | SetConclusion() | WordSymptom():
                return None
            case SetStart():
                return replace(edit, start=self._start(edit.start) or edit.start)
            case ChangeDiary():
                entries = self._diary(edit.removed), self._diary(edit.added)
                return ChangeDiary(
                    *entries, file=edit.file and "a file", warnings=tuple(map(self.text, edit.warnings))
                )
            case AttachPh():
                return replace(edit, ph=self._ph(edit.ph))
            case NameRhythm():
                return replace(edit, text="")
            case KeepStrip():
                return replace(edit, caption="")
        return edit

    def _ph(self, ph: PhFacts) -> PhFacts:
        return replace(
            ph, name=self._name, start=self._start(ph.start), warnings=tuple(map(self.text, ph.warnings))
        )

    def _start(self, iso: str | None) -> str | None:
        start = Clock.from_iso(iso)
        return replace(start, start_date=start.start_date and start.start_date + self._shift).iso

    def _diary(self, diary: Diary) -> Diary:
        return tuple(
            replace(entry, text=self._identity.sub("…", entry.text) if entry.kind == "symptom" else "")
            for entry in diary
        )
