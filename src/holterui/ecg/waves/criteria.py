"""The `[intervals]` criteria."""

from dataclasses import dataclass

from holterui.model.settings import setting


@dataclass(frozen=True)
class IntervalCriteria:
    first_degree_ms: float = setting(
        200.0, "A PR interval over this is first-degree AV block", 120, 400, defines=True
    )
    long_qtc_ms: float = setting(500.0, "A QTc this long or longer is critical", 400, 700, defines=True)
    long_qtc_s: float = setting(
        1800.0, "Shortest stretch of long QTc, where the median is not long", 60, 86_400
    )
    flat_t_uv: float = setting(30.0, "QT is not measured where the T wave is lower than this", 0, 500)
    qtc_rr_s: float = setting(180.0, "QT is corrected by the mean RR over this time before it", 10, 900)
    p_onset_ms: float = setting(0.0, "The P onset is moved this much later than it was found", -200, 200)
    qrs_onset_ms: float = setting(0.0, "The QRS onset is moved this much later", -100, 100)
    qrs_end_ms: float = setting(0.0, "The QRS end is moved this much later", -100, 100)
    t_end_ms: float = setting(0.0, "The T end is moved this much later", -300, 300)
