"""The `[rhythm]` criteria."""

from dataclasses import dataclass

from holterui.model.settings import setting


@dataclass(frozen=True)
class RhythmCriteria:
    pause_s: float = setting(2.0, "An interval this long or longer is a pause", 0.5, 60, defines=True)
    asystole_s: float = setting(
        3.0, "A pause this long or longer is asystole, and critical", 0.5, 60, defines=True
    )
    dropped_beat_pct: float = setting(
        180.0, "A dropped beat lasts this share of the intervals before it", 130, 400
    )
    bradycardia_bpm: float = setting(50.0, "Bradycardia is a rate under this", 20, 100, defines=True)
    bradycardia_s: float = setting(15.0, "Shortest bradycardia", 2, 3600)
    severe_bradycardia_bpm: float = setting(
        40.0, "Severe bradycardia is a sinus rate under this", 20, 100, defines=True
    )
    severe_bradycardia_s: float = setting(30.0, "Shortest severe bradycardia", 2, 3600)
    tachycardia_bpm: float = setting(120.0, "Tachycardia is a rate over this", 60, 300, defines=True)
    tachycardia_s: float = setting(15.0, "Shortest tachycardia", 2, 3600)
    run_beats: int = setting(3, "Fewest beats in a run", 3, 30, defines=True)
    vt_bpm: float = setting(100.0, "A V run at this rate or more is VT", 60, 300, defines=True)
    svt_bpm: float = setting(100.0, "An S run at this rate or more is SVT", 60, 300, defines=True)
    sustained_s: float = setting(
        30.0, "From this length, VT is sustained and SVT is critical", 1, 3600, defines=True
    )
    pattern_cycles: int = setting(3, "Fewest cycles of bigeminy or trigeminy", 2, 30)
    r_on_t_ms: float = setting(360.0, "R-on-T: longest coupling at 60 a minute, scaled by √RR", 200, 600)
    early_p_pct: float = setting(
        20.0, "A P wave this much early is an atrial beat, and its block no AV block", 5, 60
    )
    pr_step_ms: float = setting(30.0, "Wenckebach: PR is this much shorter after the blocked P wave", 10, 200)
    rate_beats: int = setting(8, "Intervals averaged for the lowest and highest heart rate", 1, 120)
    unread_s: float = setting(
        10.0, "Beats labelled artefact for this long leave unread time, no pause", 2, 3600
    )
