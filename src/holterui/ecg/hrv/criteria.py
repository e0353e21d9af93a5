"""The `[hrv]` criteria."""

from dataclasses import dataclass

from holterui.model.settings import setting


@dataclass(frozen=True)
class HrvCriteria:
    least_sinus_s: float = setting(300.0, "No HRV for a study with less sinus rhythm than this", 0, 86_400)
    least_sinus_pct: float = setting(
        50.0, "No HRV where less of the analysed time than this is sinus rhythm", 0, 100
    )
    least_intervals: int = setting(50, "A measure needs this many NN intervals, or differences", 2, 100_000)
    segment_nn_pct: float = setting(50.0, "A 5-minute segment counts if NN intervals fill this share", 1, 100)
    non_sinus_pct: float = setting(
        12.0, "No spectrum where over this share of the beats are not sinus", 0, 50
    )
    longest_gap_s: float = setting(15.0, "No spectrum across a longer time without NN intervals", 1, 60)
    band_edges_hz: tuple[float, float, float] = setting(
        (0.04, 0.15, 0.4), "The upper edges of VLF, LF and HF", 0.01, 0.5
    )
    night_hours: tuple[float, float] = setting(
        (22.0, 6.0), "The clock hours that start and end the night", 0, 24
    )

    def __post_init__(self) -> None:
        if not self.band_edges_hz[0] < self.band_edges_hz[1] < self.band_edges_hz[2]:
            raise ValueError(f"hrv.band_edges_hz must rise, unlike {list(self.band_edges_hz)}")
