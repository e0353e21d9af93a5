"""The items of the review queue: how each reads, where it is, and what accepting or rejecting it does."""

from dataclasses import dataclass

import numpy as np

from holterui.model.arrays import Ints
from holterui.model.clock import length_text
from holterui.model.ecg.kinds import EVENT_KINDS
from holterui.model.ecg.labels import Label
from holterui.model.errors import InputError
from holterui.model.wording import confidence_word, counted
from holterui.study.editing.verdicts import event_beats, has_beats, judge_event, judge_st_event
from holterui.study.edits.base import Edit
from holterui.study.edits.beats import ConfirmBeats
from holterui.study.findings.st import brief_reading, episode_reading, signed_text
from holterui.study.graph import Results
from holterui.study.stages.labelling.beats import beats
from holterui.study.stages.labelling.classes import class_confidence, classes
from holterui.study.stages.review import ReviewItem
from holterui.study.stages.rhythm.all_events import events
from holterui.study.stages.signal.recorder import ecg_facts
from holterui.study.stages.st import StEvent, st_events
from holterui.study.stages.timeline import stamp
from holterui.tui.roles import StudyInk
from holterui.tui.themes import LABEL_INKS
from holterui.tui.toolkit.canvas import Piece
from holterui.tui.toolkit.shell import Hint
from holterui.tui.widgets.event_words import event_sizes, verdict_hints

_EXAMPLES = 12


@dataclass(frozen=True)
class QueueEntry:
    results: Results
    item: ReviewItem

    @property
    def screen(self) -> str:
        """Where it can be looked into further."""
        if self.item.subject == "event":
            kind = EVENT_KINDS[self.item.kind]
            if kind.group == "interval":
                return "intervals"
            return "af" if kind.rhythm and kind.is_lasting else "ecg"
        return {"class": "classes", "st": "st"}[self.item.subject]

    @property
    def title(self) -> Piece:
        results, at = self.results, self.item.index
        if self.item.subject == "class":
            return results[classes].name(at), LABEL_INKS[Label(results[classes].code[at])]
        if self.item.subject == "st":
            return "ST episode", StudyInk.ST
        kind, found = EVENT_KINDS[self.item.kind], results[events][self.item.kind]
        return kind.title_if(bool(found.certain[at])), "critical" if found.critical[at] else "text"

    def details(self) -> list[str]:
        """From the whole to the briefest. Each wording of an event or an episode has its time."""
        results, at = self.results, self.item.index
        if self.item.subject == "class":
            sure = confidence_word(results[class_confidence].confidence[at])
            return [f"{counted(int(results[classes].count[at]), 'beat')}, {sure} sure"]
        if self.item.subject == "st":
            return self._st_details()
        kind, found = EVENT_KINDS[self.item.kind], results[events][self.item.kind]
        is_doubt_unsaid = not found.certain[at] and not self.title[0].endswith("?")
        doubt, time = f"possible {kind.title}" * is_doubt_unsaid, stamp(results, found.start_s[at])
        return [", ".join(filter(None, [doubt, size, time])) for size in event_sizes(kind.key, found, at)]

    @property
    def verdict_hints(self) -> list[Hint]:
        if self.item.subject == "event":
            found = self.results[events][self.item.kind]
            return verdict_hints(self.item.kind, bool(found.certain[self.item.index]))
        # A class is not rejected, but given its right label.
        return verdict_hints()[: 1 if self.item.subject == "class" else None]

    @property
    def takes_a_label(self) -> bool:
        return self.item.subject == "class" or (self.screen == "ecg" and has_beats(self.item.kind))

    @property
    def st_event(self) -> StEvent:
        return self.results[st_events][self.item.index]

    def span(self, example: int = 0) -> tuple[float, float]:
        """Of a class: one of a few members spread over the study, beginning in the middle."""
        if self.item.subject == "class":
            members = self.beats()
            count = min(_EXAMPLES, len(members))
            at = members[int(((example + count // 2) % count + 0.5) * len(members) / count)]
            return (float(self.results[beats].time_s[at]),) * 2
        if self.item.subject == "st":
            return (self.st_event.largest.extreme_s,) * 2
        found = self.results[events][self.item.kind]
        return float(found.start_s[self.item.index]), float(found.end_s[self.item.index])

    def beats(self) -> Ints:
        if self.item.subject == "class":
            return self.results[classes].members(self.item.index)
        if self.screen == "af":
            # One key must not relabel the thousands of beats of a lasting rhythm.
            raise InputError("Accept or reject it, or open it to name another rhythm")
        if self.screen == "ecg":
            return event_beats(self.results, self.item.kind, self.item.index)
        return np.empty(0, np.intp)

    def verdict(self, accept: bool) -> Edit:
        if self.item.subject == "event":
            return judge_event(self.results, self.item.kind, self.item.index, accept)
        if self.item.subject == "st":
            return judge_st_event(self.results, self.st_event, accept)
        if not accept:
            raise InputError("Give the class its right label instead: n, b, s, v, f, p, or x for artefact")
        members = self.beats()
        return ConfirmBeats(self.results[beats].sample[members], self.results[classes].holding(members))

    def _st_details(self) -> list[str]:
        largest = self.st_event.largest
        lead = self.results[ecg_facts].leads[largest.lead]
        shift, length = f"{signed_text(largest.extreme_mv)} mV", length_text(largest.length_s)
        wordings = (
            f"{shift} from rest in {lead}, {length}, {episode_reading(largest)}",
            f"{shift} in {lead}, {length}, {brief_reading(largest)}",
            f"{shift} in {lead}, {brief_reading(largest)}",
            f"{shift} in {lead}, {episode_reading(largest).partition(',')[0]}",
        )
        return [f"{each}, {stamp(self.results, largest.start_s, seconds=False)}" for each in wordings]
