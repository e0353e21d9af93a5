import stat
from datetime import timedelta

import numpy as np
import platformdirs
import pytest

from holterui.formats.common.criteria import InputCriteria
from holterui.formats.ecg import open_recording
from holterui.formats.tables import table
from holterui.model.errors import InputError
from tests.formats.makers import HZ, START, heartbeats, write_lines, write_table

MV = heartbeats()
ROWS = list(enumerate(MV.T.tolist()))


@pytest.fixture(autouse=True)
def _several_blocks(monkeypatch):
    monkeypatch.setattr(table, "_BLOCK_BYTES", 9000)


def moment(n, start=START):
    return start + timedelta(seconds=n / HZ)


def read(tmp_path, head, row, rows=ROWS, **options):
    lines = [*head, *(row(n, *mv) for n, mv in rows)]
    recording = open_recording(write_lines(tmp_path, lines), InputCriteria(**options))
    return recording.info, recording.read(0, recording.info.length)


LAYOUTS = {
    "semicolons": (
        ["Zeit [ms];II [µV];V5 [µV]"],
        lambda n, a, b: f"{4 * n};{1e3 * a:.1f};{1e3 * b:.1f}".replace(".", ","),
    ),
    "thousands": (["t_s,II_uV,V5_uV"], lambda n, a, b: f'{n / HZ},"{1e3 * a:,.0f}","{1e3 * b:,.0f}"'),
    "volts and tabs": (["II (V)\ttime\tV5 (V)"], lambda n, a, b: f"{a / 1e3:e}\t{n / HZ}\t{b / 1e3:e}"),
    "spaces": (["  time (s)   II (mV)   V5 (mV)"], lambda n, a, b: f"{n / HZ:9.3f} {a:8} {b:8}"),
    "rdsamp": (
        ["'Elapsed time','II','V5'", "'hh:mm:ss.mmm','mV','mV'"],
        lambda n, a, b: f"'0:{n / HZ:06.3f}',{a},{b}",
    ),
    "rate above": (
        ["Holter export", "Frequency,50 Hz", "Sample Rate,250 hertz", "Unit,mV", "", "II,V5"],
        lambda n, a, b: f"{a},{b}",
    ),
    "row numbers": ([",time,II (mV),V5 (mV),note"], lambda n, a, b: f"{n},{4 * n},{a},{b},{'x' * (n == 9)}"),
    "stamps": (["timestamp,II mV,V5 mV"], lambda n, a, b: f"{moment(n).isoformat()},{a},{b}"),
    "whole seconds": (["clock,II mV,V5 mV"], lambda n, a, b: f"{moment(n + 100):%H:%M:%S},{a},{b}"),
    "past midnight": (
        ["clock,II mV,V5 mV"],
        lambda n, a, b: f"{moment(n, START.replace(hour=23, minute=59, second=58)):%H:%M:%S.%f},{a},{b}",
    ),
    "unix time": (["timestamp,II mV,V5 mV"], lambda n, a, b: f"{1772357415000 + 4 * n},{a},{b}"),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_ecg(tmp_path, layout):
    info, mv = read(tmp_path, *LAYOUTS[layout])
    assert (info.leads, info.sampling_hz) == (("II", "V5"), HZ)
    np.testing.assert_allclose(mv, MV, atol=1e-6)


@pytest.mark.parametrize("hz", [128, 360, 512, 1024, 249.89])
def test_times_rounded_to_milliseconds_give_the_exact_rate(tmp_path, hz):
    rows = [(n, (0.5, 0.5)) for n in range(9000)]
    info, _ = read(tmp_path, ["time (s),ECG (mV)"], lambda n, a, _: f"{n / hz:.3f},{a}", rows)
    assert (info.sampling_hz, info.length) == (hz, 9000)


@pytest.mark.parametrize("layout", ["semicolons", "stamps", "past midnight"])
def test_missing_rows_are_gaps_at_the_right_time(tmp_path, layout):
    _, mv = read(tmp_path, *LAYOUTS[layout], rows=ROWS[:300] + ROWS[301:700] + ROWS[1200:])
    expected = MV.copy()
    expected[:, 300] = expected[:, 700:1200] = np.nan
    np.testing.assert_allclose(mv, expected, atol=1e-6)


@pytest.mark.parametrize(
    ("head", "row", "cause", "options"),
    [
        (["II (mV),V5 (mV)"], lambda n, a, b: f"{a},{b}", "no time column", {"sampling_hz": HZ}),
        (["sample,II (mV),V5 (mV)"], lambda n, a, b: f"{n},{a},{b}", "sample numbers", {"sampling_hz": HZ}),
        (["time,II (mV),V5 (mV)"], lambda n, a, b: f"{n},{a},{b}", "times have no unit", {"sampling_hz": HZ}),
        ([], lambda n, a, b: f"{n + 1},{a},{b}", "sample numbers", {"sampling_hz": HZ}),
        (["time,II,V5"], lambda n, a, b: f"{n / HZ},{1e3 * a:.1f},{1e3 * b:.1f}", "no unit", {"units": "uV"}),
        (
            ["time,II,V5"],
            lambda n, a, b: f"{n / HZ},{200 * a:.0f},{200 * b:.0f}",
            "counts",
            {"counts_per_mv": 200},
        ),
        (["time,II (mV),V5 (mV)"], lambda n, a, b: f"{n % 256 / HZ},{a},{b}", "order", {"sampling_hz": HZ}),
    ],
)
def test_an_ambiguous_table_names_the_option_that_settles_it(tmp_path, head, row, cause, options):
    with pytest.raises(InputError, match=rf"(?=.*{cause}).*input\.{next(iter(options))}"):
        read(tmp_path, head, row)
    info, mv = read(tmp_path, head, row, **options)
    assert info.sampling_hz == HZ
    np.testing.assert_allclose(mv, MV, atol=1e-6)


def test_values_that_can_only_be_millivolts_are_read_so_with_a_warning(tmp_path):
    info, mv = read(tmp_path, ["time,II,V5"], lambda n, a, b: f"{n / HZ},{a},{b}")
    assert "taken as mV" in info.warnings[0]
    np.testing.assert_allclose(mv, MV, atol=1e-6)


def test_one_column_of_decimal_commas_is_not_two_columns(tmp_path):
    head = ["Name,Zoe Brandt", "Sample Rate,250 Hz", "Unit,mV", ""]
    info, mv = read(tmp_path, head, lambda n, a, b: f"{a}".replace(".", ","))
    assert info.patient.name == "Zoe Brandt"
    np.testing.assert_allclose(mv, MV[:1], atol=1e-6)


def test_a_rate_that_changes_is_refused(tmp_path):
    with pytest.raises(InputError, match="not evenly spaced"):
        read(tmp_path, ["time,ECG (mV)"], lambda n, a, b: f"{n / HZ + max(n - 700, 0) / HZ},{a}")


def test_numbers_in_a_form_that_is_not_understood_are_refused(tmp_path):
    with pytest.raises(InputError, match=r"'\(0\.\d+\)' is not a plain number"):
        read(tmp_path, ["time,ECG (mV)"], lambda n, a, b: f"{n / HZ},{a if a >= 0 else f'({-a})'}")


def test_a_column_of_marks_gives_button_presses(tmp_path):
    lines = ["time,ECG (mV),Event", *(f"{n / HZ},{a},{'1' * (n == 750)}" for n, (a, _) in ROWS)]
    assert open_recording(write_lines(tmp_path, lines)).button_presses_s().tolist() == [3]


def test_the_working_copy_is_private_made_once_and_made_again_when_needed(tmp_path):
    path = write_table(tmp_path, MV)
    recording = open_recording(path)
    (copy,) = (platformdirs.user_cache_path("holterui") / "recordings").iterdir()
    assert (stat.S_IMODE(copy.stat().st_mode), stat.S_IMODE(copy.parent.stat().st_mode)) == (0o600, 0o700)
    first = copy.stat().st_ino
    assert (open_recording(path).info, copy.stat().st_ino) == (recording.info, first)
    copy.unlink()
    np.testing.assert_allclose(recording.read(0, 1500), MV, atol=1e-6)
    np.testing.assert_allclose(open_recording(write_table(tmp_path, -MV)).read(0, 1500), -MV, atol=1e-6)


def test_a_cache_that_cannot_be_written_says_what_to_do(tmp_path, monkeypatch):
    path = write_table(tmp_path, MV)
    monkeypatch.setenv("XDG_CACHE_HOME", str(path))
    with pytest.raises(InputError, match="XDG_CACHE_HOME"):
        open_recording(path)


def test_text_among_counts_or_marks_is_warned_of(tmp_path):
    def row(n, a, _):
        return f"{n / HZ},{'ERR' if n == 9 else round(200 * a)},{'pressed' * (n == 750)}"

    info, _ = read(tmp_path, ["time,ECG,Button"], row, counts_per_mv=200)
    assert "'ERR' on line 11" in info.warnings[0]
    assert "'pressed' on line 752" in info.warnings[1]
