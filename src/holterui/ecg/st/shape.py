"""The shape of the ST segment, and when a depression is ischaemic (Hickey 1990)."""

from typing import Literal

from holterui.ecg.st.criteria import StCriteria

Shape = Literal["downsloping", "horizontal", "slowly upsloping", "rapidly upsloping"]

# Levels are float32, so one that is exactly at a limit may fall just short of it.
ROUNDING = 1e-6


def st_shape(slope_mv_s: float, rules: StCriteria) -> Shape:
    if slope_mv_s < -rules.horizontal_mv_s - ROUNDING:
        return "downsloping"
    if slope_mv_s <= rules.horizontal_mv_s + ROUNDING:
        return "horizontal"
    return "slowly upsloping" if slope_mv_s <= rules.slow_upslope_mv_s + ROUNDING else "rapidly upsloping"


def is_ischaemic(shift_mv: float, j_shift_mv: float, shape: Shape, rules: StCriteria) -> bool:
    """Both shifts are signed, and from the resting level."""
    if shift_mv > -rules.episode_mv + ROUNDING:
        return False
    return shape in ("downsloping", "horizontal") or j_shift_mv <= -rules.upsloping_j_mv + ROUNDING
