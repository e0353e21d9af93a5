"""The `[st]` criteria."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, get_args

from holterui.model.settings import setting

StProtocol = Literal["j60", "j80", "r100", "r140"]
PROTOCOLS: tuple[StProtocol, ...] = get_args(StProtocol)


@dataclass(frozen=True)
class LevelCriteria:
    """The criteria that the levels depend on. A change of any other measures no beat again."""

    protocol: StProtocol
    isoelectric_ms: float | None
    j_ms: float | None
    level_ms: float | None
    baseline_jump_mv: float


@dataclass(frozen=True)
class StCriteria:
    protocol: StProtocol = setting("j60", "Where the levels are read: j60, j80, r100 or r140", defines=True)
    isoelectric_ms: float | None = setting(None, "The isoelectric point, from the R peak", -200, -10)
    j_ms: float | None = setting(None, "The J point, from the R peak", 10, 160)
    level_ms: float | None = setting(None, "The point of the ST level, from the R peak", 30, 240)
    baseline_jump_mv: float = setting(0.4, "A beat whose baseline jumped this far is left out", 0.05, 10)
    resting_mv: Mapping[str, float] = setting({}, "Resting levels set by hand, by lead", -2, 2)
    drift_mv: float = setting(0.1, "How far the automatic resting level may follow a slow drift", 0, 1)
    episode_mv: float = setting(
        0.1, "The least shift from the resting level in an episode", 0.02, 2, defines=True
    )
    episode_s: float = setting(60.0, "The least time that the shift must last", 15, 3600, defines=True)
    apart_s: float = setting(60.0, "The time back at rest after which a shift is a new episode", 0, 3600)
    horizontal_mv_s: float = setting(0.4, "A slope within this, up or down, is horizontal", 0, 5)
    slow_upslope_mv_s: float = setting(1.0, "A slope up to this is slowly upsloping", 0, 10)
    upsloping_j_mv: float = setting(0.2, "The J depression that makes an upsloping ST ischaemic", 0, 2)
    postural_qrs_pct: float = setting(20.0, "The change of the QRS that marks a step as postural", 1, 1000)
    qrs_change_pct: float = setting(25.0, "A shift is not ischaemic if the QRS changes by this much", 1, 1000)
    qrs_change_ms: float = setting(
        25.0, "A shift is not ischaemic if the QRS width changes by this much", 1, 1000
    )
    confounded_pct: float = setting(
        30.0, "A shift is not ischaemic if this much of it is in AF, block or the like", 1, 100
    )

    def __post_init__(self) -> None:
        if self.slow_upslope_mv_s < self.horizontal_mv_s:
            raise ValueError("st.slow_upslope_mv_s must not be under st.horizontal_mv_s")
        if self.j_ms is not None and self.level_ms is not None and self.level_ms < self.j_ms:
            raise ValueError("st.level_ms must not be before st.j_ms")

    @property
    def reading(self) -> LevelCriteria:
        return LevelCriteria(
            self.protocol, self.isoelectric_ms, self.j_ms, self.level_ms, self.baseline_jump_mv
        )
