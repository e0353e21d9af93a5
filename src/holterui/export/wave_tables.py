"""The tables of the waves and of the intervals between them."""

from collections.abc import Iterator

import numpy as np

from holterui.formats.tables.csv_writer import Columns, Table
from holterui.study.graph import Results
from holterui.study.stages.waves import is_p_conducted, limits, trend

_ROWS_AT_ONCE = 50_000
_TREND_COLUMNS = ("time_s", "rr_ms", "pr_ms", "qrs_ms", "qt_ms", "qtcf_ms")


def wave_tables(results: Results) -> Iterator[tuple[str, Table]]:
    yield "waves", _waves(results)
    yield "intervals", [{name: getattr(results[trend], name).round(1) for name in _TREND_COLUMNS}]


def _waves(results: Results) -> Iterator[Columns]:
    by_name = {"P": results[limits].p, "QRS": results[limits].qrs, "T": results[limits].t}
    names = np.repeat(list(by_name), [len(each.peak_s) for each in by_name.values()])
    onset_s, peak_s, end_s = np.hstack([[each.onset_s, each.peak_s, each.end_s] for each in by_name.values()])
    conducted = np.full(len(names), None, object)
    conducted[: len(results[is_p_conducted])] = results[is_p_conducted].tolist()
    order = np.argsort(np.fmin(peak_s, end_s), kind="stable")
    for rows in np.array_split(order, len(order) // _ROWS_AT_ONCE + 1):
        yield {
            "wave": names[rows].tolist(),
            "onset_s": onset_s[rows],
            "peak_s": peak_s[rows],
            "end_s": end_s[rows],
            "conducted": conducted[rows].tolist(),
        }
