"""The kinds of rhythm and event. Every output takes from here what it lists, flags and calls them."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal

from holterui.model.ecg.labels import Label

Group = Literal["ventricular", "atrial", "slow", "pacing", "signal", "interval", "other"]


@dataclass(frozen=True)
class Rhythm:
    """A kind of span in the rhythm line."""

    key: str  # as in the summary
    name: str  # within a sentence
    short: str  # of at most 8 letters
    sign: str  # in a one-row track
    wfdb_note: str
    # Named over a span by the reviewer, it gives this label to the beats that make it.
    beats: Label | None = None
    # Its intervals are uneven by nature, so an early beat in it is no S beat.
    is_uneven: bool = False
    # An ST shift during it need not be ischaemia.
    confounds_st: bool = False


@dataclass(frozen=True)
class Kind:
    """A kind of event. With a `rhythm`, its events are that rhythm's episodes."""

    key: str  # as in the summary
    title: str
    group: Group
    worst: Literal["longest", "fastest", "slowest"] = "longest"
    rhythm: Rhythm | None = None
    # Its episodes run on through brief noise, runs and pauses, and are told by their length, not their beats.
    is_lasting: bool = False
    # From 1, it has a finding of its own. The most severe comes first everywhere.
    severity: int = 0
    critical: bool = False  # a physician must hear of even one
    critical_from: str = ""  # or of one that lasts as long as this `[rhythm]` criterion
    is_urgent: bool = False  # every one is reviewed before anything else
    possible_title: str = ""  # by default, the title with a question mark
    clinical_title: str = ""  # where a finding says more than the console's short title

    @property
    def name(self) -> str:
        return self.clinical_title or self.title

    def title_if(self, certain: bool) -> str:
        return self.title if certain else self.possible_title or f"{self.title}?"


SINUS = Rhythm("sinus", "sinus", "Sinus", "·", "N")
UNREADABLE = Rhythm("unreadable", "unreadable", "Noise", "░", "NOISE")
_VF = Rhythm("vf", "VF", "VF", "!", "VFL", Label.ARTEFACT)
_VT = Rhythm("vt", "VT", "VT", "V", "VT", Label.V, confounds_st=True)
_IDIOVENTRICULAR = Rhythm("idioventricular", "idioventricular rhythm", "Slow V", "v", "IVR", Label.V)
_AF = Rhythm("af", "AF", "AF", "~", "AFIB", is_uneven=True, confounds_st=True)
_FLUTTER = Rhythm("flutter", "atrial flutter", "Flutter", "F", "AFL", is_uneven=True, confounds_st=True)
_SVT = Rhythm("svt", "SVT", "SVT", "S", "SVTA", Label.S, confounds_st=True)
_ATRIAL = Rhythm("atrial", "atrial rhythm", "Atrial", "a", "EAR", Label.S)
_JUNCTIONAL = Rhythm("junctional", "junctional rhythm", "Junction", "J", "NOD")
_THIRD_DEGREE = Rhythm(
    "av_block_3", "complete AV block", "Block 3", "3", "B3", is_uneven=True, confounds_st=True
)
_SECOND_DEGREE = Rhythm(
    "av_block_2", "2nd-degree AV block", "Block 2", "2", "BII", is_uneven=True, confounds_st=True
)
_WENCKEBACH = Rhythm(
    "wenckebach", "Wenckebach block", "Wenck.", "W", "BII", is_uneven=True, confounds_st=True
)
_ASYSTOLE = Rhythm("asystole", "asystole", "Asystole", "_", "ASYS", Label.ARTEFACT)
_PACED = Rhythm("paced", "paced rhythm", "Paced", "P", "P", Label.P, confounds_st=True)
_OTHER = Rhythm("other", "other rhythm", "Other", "*", "OTHER")

_KINDS = (
    Kind("vf", "V flutter or VF", "ventricular", rhythm=_VF, severity=9, critical=True, is_urgent=True,
         clinical_title="Ventricular flutter or VF"),
    Kind("vt", "VT", "ventricular", rhythm=_VT, severity=8, critical=True,
         possible_title="Wide-complex tachycardia"),
    Kind("v_run", "Slow V run", "ventricular", rhythm=_IDIOVENTRICULAR, severity=2,
         clinical_title="Idioventricular rhythm"),
    Kind("v_couplet", "V couplet", "ventricular", "fastest", clinical_title="Ventricular couplet"),
    Kind("r_on_t", "R-on-T", "ventricular", "fastest"),
    Kind("v_bigeminy", "V bigeminy", "ventricular", clinical_title="Ventricular bigeminy"),
    Kind("v_trigeminy", "V trigeminy", "ventricular", clinical_title="Ventricular trigeminy"),
    Kind("v_single", "V single", "ventricular", "fastest", clinical_title="PVC"),
    Kind("af", "AF", "atrial", rhythm=_AF, is_lasting=True, severity=4, critical=True),
    Kind("flutter", "Atrial flutter", "atrial", rhythm=_FLUTTER, is_lasting=True, severity=4, critical=True),
    Kind("svt", "SVT", "atrial", rhythm=_SVT, severity=3, critical_from="sustained_s"),
    Kind("s_run", "Slow S run", "atrial", rhythm=_ATRIAL, severity=1, clinical_title="Ectopic atrial rhythm"),
    Kind("junctional", "Junctional rhythm", "atrial", rhythm=_JUNCTIONAL, is_lasting=True, severity=2),
    Kind("s_couplet", "S couplet", "atrial", "fastest", clinical_title="Atrial couplet"),
    Kind("s_bigeminy", "S bigeminy", "atrial"),
    Kind("s_trigeminy", "S trigeminy", "atrial"),
    Kind("s_single", "S single", "atrial", "fastest", clinical_title="PAC"),
    Kind("tachycardia", "Tachycardia", "atrial", "fastest", is_lasting=True, severity=1),
    Kind("av_block_3", "Complete AV block", "slow", rhythm=_THIRD_DEGREE, is_lasting=True, severity=8,
         critical=True),
    Kind("av_block_2", "2nd-degree block", "slow", rhythm=_SECOND_DEGREE, is_lasting=True, severity=7,
         critical=True, clinical_title="Second-degree AV block"),
    Kind("wenckebach", "Wenckebach block", "slow", rhythm=_WENCKEBACH, is_lasting=True, severity=3,
         clinical_title="Wenckebach AV block"),
    Kind("pause", "Pause", "slow", rhythm=_ASYSTOLE, severity=7, critical_from="asystole_s"),
    Kind("dropped_beat", "Dropped beat", "slow"),
    Kind("severe_bradycardia", "Severe bradycardia", "slow", "slowest", is_lasting=True, severity=5,
         critical=True),
    Kind("bradycardia", "Bradycardia", "slow", "slowest", is_lasting=True, severity=1),
    Kind("no_capture", "No capture", "pacing", severity=6, critical=True,
         clinical_title="Failure to capture"),
    Kind("paced", "Paced rhythm", "pacing", rhythm=_PACED, is_lasting=True),
    Kind("unclear", "Asystole or fault?", "signal", severity=6, critical=True, is_urgent=True,
         possible_title="Asystole or fault?", clinical_title="Asystole"),
    Kind("long_qtc", "Long QTc", "interval", is_lasting=True, severity=4, critical=True),
    Kind("other", "Other rhythm", "other", rhythm=_OTHER, is_lasting=True, severity=5),
)  # fmt: skip

EVENT_KINDS: Mapping[str, Kind] = {kind.key: kind for kind in _KINDS}
# The most severe first.
KINDS_BY_SEVERITY = tuple(sorted((kind for kind in _KINDS if kind.severity), key=lambda kind: -kind.severity))
# Those that can explain a symptom.
ARRHYTHMIA_KINDS = tuple(kind for kind in KINDS_BY_SEVERITY if kind.group != "interval")
RHYTHMS: Mapping[str, Rhythm] = {
    rhythm.key: rhythm for rhythm in (SINUS, *(kind.rhythm for kind in _KINDS), UNREADABLE) if rhythm
}
# By the key of the rhythm. Sinus rhythm and unreadable time are no events.
EPISODE_KINDS: Mapping[str, Kind] = {kind.rhythm.key: kind for kind in _KINDS if kind.rhythm}
AV_BLOCKS = tuple(each.key for each in (_THIRD_DEGREE, _SECOND_DEGREE, _WENCKEBACH))
# The text of a VT starts with one of these, unless it is short and was not seen whole.
SUSTAINED, NON_SUSTAINED = "sustained", "non-sustained"
RUNS = tuple(each.key for each in (_VT, _IDIOVENTRICULAR, _SVT, _ATRIAL))
