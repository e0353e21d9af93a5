from datetime import datetime, timedelta

import edfio
import numpy as np
import pytest

from holterui.formats.common.criteria import InputCriteria
from holterui.formats.ecg import recognise
from holterui.formats.ph import has_ph_channel, read_ph
from holterui.model.errors import InputError
from holterui.model.patient import Patient
from holterui.model.ph_trace import ClockChange
from tests.formats.makers import edf_signal, waves, write_edf, write_lines, write_wfdb

START = datetime(2026, 3, 1, 23, 50)
PH = (5 + 2.5 * np.sin(np.arange(300) / 9)).round(2)
PH[[0, 40, 41]] = np.nan
TIME_S = 4.0 * np.arange(300)


def lines(head, row, time_s=TIME_S, start=START):
    cells = ("" if np.isnan(ph) else f"{ph:.2f}" for ph in np.resize(PH, len(time_s)))
    return [*head, *(row(start + timedelta(seconds=s), s, ph) for s, ph in zip(time_s, cells, strict=True))]


def read(tmp_path, text, **options):
    return read_ph(write_lines(tmp_path, text), InputCriteria(**options))


def iso(moment, _, ph):
    return f"{moment},{ph}"


DATED, UNDATED = "2026-03-01T23:50:00", "23:50:00"
LAYOUTS = {
    "clean": (["time,pH"], iso, DATED),
    "no titles": ([], iso, DATED),
    "columns swapped": (["PH,TIME"], lambda t, s, ph: f"{ph},{t.isoformat()}+01:00", DATED),
    "german": (
        ["sep=;", "Datum;Uhrzeit;pH-Wert"],
        lambda t, s, ph: f"{t:%d.%m.%Y;%H:%M:%S};{ph.replace('.', ',')}",
        DATED,
    ),
    "two-digit year": (["Datum;Zeit;pH"], lambda t, s, ph: f"{t:%d.%m.%y;%H:%M:%S};{ph}", DATED),
    "all in dots": (["Datum;Zeit;pH"], lambda t, s, ph: f"{t:%d.%m.%y;%H.%M.%S};{ph}", DATED),
    "date at midnight": (["date,time,pH"], lambda t, s, ph: f"{t:%Y-%m-%d 00:00:00,%H:%M:%S},{ph}", DATED),
    "compact date": (["date,time,pH"], lambda t, s, ph: f"{t:%Y%m%d,%H:%M:%S},{ph}", DATED),
    "date twice": (["time,date,pH"], lambda t, s, ph: f"{t},{t.date()},{ph}", DATED),
    "am and pm apart": (["date,time,,pH"], lambda t, s, ph: f"{t:%Y-%m-%d,%I:%M:%S,%p},{ph}", DATED),
    "no units in the units row": (["time,pH", ",-"], iso, DATED),
    "a flag beside it": (["time,pH<4,pH 5 cm"], lambda t, s, ph: f"{t},0,{ph}", DATED),
    "date of the export": (
        ["Date: 2026-03-05", "Start date: 2026-03-01", "Start time: 23:50", "seconds,pH"],
        lambda t, s, ph: f"{s},{ph}",
        DATED,
    ),
    "local beside UTC": (["UTC,local,pH"], lambda t, s, ph: f"{t - timedelta(hours=1)},{t},{ph}", DATED),
    "titled UTC": (["time (UTC),pH"], iso, DATED),
    "clock beside elapsed": (["time,when,pH"], lambda t, s, ph: f"{timedelta(seconds=s)},{t},{ph}", DATED),
    "day of the study": (["time,pH"], lambda t, s, ph: f"{t.day}/{t:%H:%M:%S},{ph}", UNDATED),
    "birth date": (["DOB,time,pH"], lambda t, s, ph: f"1961-12-31,{t:%H:%M:%S},{ph}", UNDATED),
    "a spreadsheet's no date": (["time,pH"], lambda t, s, ph: f"1899-12-30 {t:%H:%M:%S},{ph}", UNDATED),
    "american": (["Time\tpH"], lambda t, s, ph: f"{t.month}/{t.day}/{t:%y %I:%M:%S %p}\t{ph}", DATED),
    "month names": (
        ['"when","pH"'],
        lambda t, s, ph: f'"{t:%b %d, %Y %H:%M:%S}","{ph.replace(".", ",")}"',
        DATED,
    ),
    "spaces": (["date time pH"], lambda t, s, ph: f"{t}   {ph or 'NaN'}", DATED),
    "titles above": (["pH study,,", "Patient,Zoe Brandt,", "1 probe", ",,", "time,pH,"], iso, DATED),
    "empty rows": (["time,pH", ""], lambda t, s, ph: f"{t},{ph or 'n/a'}\n,", DATED),
    "row numbers first": (["No,time,pH"], lambda t, s, ph: f"{s / 4 + 1:.0f},{t},{ph}", DATED),
    "seconds dropped": (["time,pH"], lambda t, s, ph: f"{t:%d/%m/%Y %H:%M},{ph}", DATED),
    "spreadsheet days": (["time,pH"], lambda t, s, ph: f"{46082 + (85800 + s) / 86400:.6f},{ph}", DATED),
    "start above": (
        ["Date: 2026-03-01", "Start time: 23:50", "seconds,pH"],
        lambda t, s, ph: f"{s},{ph}",
        DATED,
    ),
    "clock": (["time,pH"], lambda t, s, ph: f"{t:%H:%M:%S},{ph}", UNDATED),
    "compact clock": (["time,pH"], lambda t, s, ph: f"{int(f'{t:%H%M%S}')},{ph}", UNDATED),
    "compact stamps": (["time,pH"], lambda t, s, ph: f"{t:%Y%m%d%H%M%S},{ph}", DATED),
    "shares of a day": (["time,pH"], lambda t, s, ph: f"{(85800 + s) / 86400 % 1:.8f},{ph}", UNDATED),
    "dotted clock": (["time;pH"], lambda t, s, ph: f"{t:%H.%M.%S};{ph}", UNDATED),
    "elapsed clock": (["time,pH"], lambda t, s, ph: f"{timedelta(seconds=s)},{ph}", None),
    "minutes and seconds": (["time (mm:ss),pH"], lambda t, s, ph: f"{s // 60:.0f}:{s % 60:02.0f},{ph}", None),
    "seconds": (["time_s,pH"], lambda t, s, ph: f"{s:.0f},{ph}", None),
    "bare seconds": (["time,pH"], lambda t, s, ph: f"{s:.0f},{ph}", None),
    "thousands": (["t [s];pH"], lambda t, s, ph: f"{s:_.0f};{ph}".replace(".", ",").replace("_", "."), None),
    "rounded minutes": (["Time (min),pH"], lambda t, s, ph: f"{s / 60:.2f},{ph}", None),
    "hours and a units row": (["time,probe", "h,pH"], lambda t, s, ph: f"{s / 3600:.5f},{ph}", None),
    "interval above": (["# sample interval: 4 s", "pH"], lambda t, s, ph: ph or "NA", None),
}


@pytest.mark.parametrize("layout", LAYOUTS)
def test_every_layout_gives_the_same_trace(tmp_path, layout):
    head, row, start = LAYOUTS[layout]
    trace = read(tmp_path, lines(head, row))
    np.testing.assert_allclose(trace.time_s, TIME_S, atol=1e-6)
    np.testing.assert_array_equal(trace.values, [PH])
    assert (trace.end_s, trace.unit, trace.clock.iso, trace.synthetic) == (1200, "pH", start, False)
    assert bool(trace.warnings) == (layout in ("seconds dropped", "bare seconds", "titled UTC"))


def test_newest_first_a_footer_and_repeated_titles_change_nothing(tmp_path):
    rows = lines([], iso)[::-1]
    trace = read(tmp_path, ["# synthetic", "time,pH", *rows[:99], "time,pH", *rows[99:], "Mean,5.0"])
    np.testing.assert_array_equal(trace.values, [PH])
    assert (trace.synthetic, trace.clock.iso) == (True, DATED)
    assert "line 304" in trace.warnings[0]


def test_missing_rows_are_a_gap_from_the_end_of_the_last_sample(tmp_path):
    trace = read(tmp_path, lines(["time,pH"], iso, np.delete(TIME_S, [100, *range(200, 250)])))
    assert trace.time_s[np.isnan(trace.values[0])].tolist() == [0, 160, 164, 400, 800]
    assert trace.time_s[201] == 1000


def test_a_slower_rate_for_a_while_is_no_gap(tmp_path):
    time_s = np.r_[0:1000:2, 1000:1100:10, 1100:1200:2].astype(float)
    np.testing.assert_array_equal(read(tmp_path, lines(["time,pH"], iso, time_s)).time_s, time_s)


@pytest.mark.parametrize(
    ("start", "jump_h"), [(datetime(2026, 3, 29, 1, 50), 1), (datetime(2026, 10, 25, 2, 50), -1)]
)
def test_summer_time_shifts_nothing(tmp_path, start, jump_h):
    def local(moment, s, _):
        return moment + timedelta(hours=jump_h * int(s >= 600))

    naive = lines(["time,pH"], lambda t, s, ph: f"{local(t, s, ph)},{ph}", start=start)
    zoned = lines(
        ["time,pH"], lambda t, s, ph: f"{local(t, s, ph)}+0{2 + jump_h * (s >= 600)}:00,{ph}", start=start
    )
    for text in (naive, zoned):
        trace = read(tmp_path, text)
        np.testing.assert_array_equal(trace.time_s, TIME_S)
        assert "summer time" in trace.warnings[0]
        assert trace.clock_changes == (ClockChange(600, 3600 * jump_h),)


@pytest.mark.parametrize(("day", "options"), [(29, {"summer_time": False}), (25, {})])
def test_a_missing_hour_stays_a_gap_on_a_weekday_or_when_the_user_says_so(tmp_path, day, options):
    text = lines(["time,pH"], iso, TIME_S + 3600 * (TIME_S >= 600), datetime(2026, 3, day, 1, 50))
    assert read(tmp_path, text, **options).end_s == 4800


@pytest.mark.parametrize(
    ("head", "row", "options"),
    [
        (
            ["time,pH"],
            lambda t, s, ph: f"03/04/2026 {t - timedelta(hours=5):%H:%M:%S},{ph}",
            {"date_order": "dmy"},
        ),
        (["pH"], lambda t, s, ph: ph or "-", {"ph_interval_s": 4}),
        (["sample,pH"], lambda t, s, ph: f"{s / 4:.0f},{ph}", {"ph_interval_s": 4}),
        ([",pH"], lambda t, s, ph: f"{s / 4:.0f},{ph}", {"ph_interval_s": 4}),
        (["time,pH"], lambda t, s, ph: f"{s / 4:.0f},{ph}", {"ph_interval_s": 4}),
        (["time,pH"], lambda t, s, ph: f"{s / 60:.4f},{ph}", {"ph_time_unit": "min"}),
        (["time,pH"], lambda t, s, ph: f"{s // 60:02.0f}:{s % 60:02.0f},{ph}", {"ph_time_unit": "min"}),
        (["time,pH1,pH2,pH3"], lambda t, s, ph: f"{t},7,{ph},7", {"ph_channels": ("pH2",)}),
    ],
)
def test_an_ambiguous_table_names_the_option_that_settles_it(tmp_path, head, row, options):
    with pytest.raises(InputError, match=rf"input\.{next(iter(options))}"):
        read(tmp_path, lines(head, row))
    trace = read(tmp_path, lines(head, row), **options)
    np.testing.assert_allclose(trace.time_s, TIME_S)
    np.testing.assert_array_equal(trace.values, [PH])


@pytest.mark.parametrize(
    ("line", "text", "cause"),
    [
        (51, "2026-03-01 23:40:00,6.5", "line 51: its time is .* before that of line 50"),
        (51, "2026-03-01 23:5x:00,6.5", "line 51: .* is not a time"),
        (3, "2026-03-01 23:50:04,6,5", "line 3: 3 values for 2 columns; decimal commas"),
        (301, "2027-03-02 00:09:56,6.5", "limit is 31 days"),
    ],
)
def test_a_row_that_cannot_be_placed_is_refused_by_its_line(tmp_path, line, text, cause):
    rows = lines(["time,pH"], iso)
    rows[line - 1] = text
    with pytest.raises(InputError, match=cause):
        read(tmp_path, rows)


def test_a_decimal_comma_is_not_split_into_the_next_column(tmp_path):
    with pytest.raises(InputError, match="decimal comma"):
        read(tmp_path, lines(["time,pH,note"], lambda t, s, ph: f"{t},{ph.replace('.', ',')},"))


def test_two_sensors_in_whole_millivolts_are_not_one_split_decimal(tmp_path):
    def whole(moment, s, _):
        return f"{moment},{s / 4:.0f},{s / 4 + 7:.0f}"

    def split(moment, s, _):
        return f"{moment},{s / 7 - 9:.2f}".replace(".", ",")

    titled, bare = ["time,distal (mV),proximal (mV)"], ["time,pH1,pH2"]
    assert read(tmp_path, lines(titled, whole)).values[:, -1].tolist() == [299, 306]
    for text in (lines(titled, split), lines(bare, whole)):
        with pytest.raises(InputError, match=r"decimal comma.*input\.ph_units=mV"):
            read(tmp_path, text)
    assert read(tmp_path, lines(bare, whole), ph_units="mV").values[:, -1].tolist() == [299, 306]


@pytest.mark.parametrize(
    "names",
    [
        "pH upper,pH lower",
        "pH Magen,pH Ösophagus",
        "pH (stomach),pH (esophagus)",
        "pharynx,oesophagus",
        "pH raw,pH",
    ],
)
def test_the_sensor_in_the_lower_oesophagus_comes_first_by_any_name(tmp_path, names):
    trace = read(tmp_path, lines([f"time,{names}"], lambda t, s, ph: f"{t},1.5,{ph}"))
    assert (trace.sensors, trace.warnings) == (tuple(names.split(",")[::-1]), ())
    np.testing.assert_array_equal(trace.values[0], PH)


def test_a_sensor_elsewhere_and_unread_events_are_warned_of(tmp_path):
    path = write_lines(tmp_path, lines(["time,pH gastric,Posture"], lambda t, s, ph: f"{t},{ph},2"))
    elsewhere, events = read_ph(path).warnings
    assert "pH gastric is not in the distal oesophagus" in elsewhere
    assert "column Posture are not understood" in events


def test_zeros_that_may_be_dropouts_are_warned_of(tmp_path):
    (warning,) = read(tmp_path, lines(["time,pH"], lambda t, s, ph: f"{t},{ph or '0.00'}")).warnings
    assert "exactly 0 in 3 samples" in warning


def test_elapsed_times_may_begin_after_the_stated_start(tmp_path):
    text = lines(["Start: 2026-03-01 09:00", "time,pH"], lambda t, s, ph: f"{timedelta(seconds=s + 60)},{ph}")
    assert read(tmp_path, text).clock.iso == "2026-03-01T09:01:00"


def test_a_row_for_an_event_does_not_hide_the_sample_at_its_time(tmp_path):
    text = lines(["time,pH,note"], lambda t, s, ph: f"{t},,meal\n" * int(s == 400) + f"{t},{ph},")
    np.testing.assert_array_equal(read(tmp_path, text).values, [PH])


@pytest.mark.parametrize(
    ("head", "row", "cause"),
    [
        ("time,sensor,pH", lambda t, s, ph: f"{t},1,{ph}\n{t},2,7.0", "take turns by sensor"),
        ("time,pH", lambda t, s, ph: f"{t:%Y-%m-%d %H}:{t.minute // 10}0,{ph}", "only every 10 min"),
    ],
)
def test_rows_that_share_a_time_are_not_spread_out_in_every_case(tmp_path, head, row, cause):
    with pytest.raises(InputError, match=cause):
        read(tmp_path, lines([head], row, 3 * TIME_S))


def test_text_among_the_values_is_a_gap_with_a_warning(tmp_path):
    trace = read(tmp_path, lines(["time,pH"], lambda t, s, ph: f"{t},{'ERR' if s == 8 else ph}"))
    assert (len(trace.time_s), np.isnan(trace.values[0, 2])) == (300, True)
    assert "'ERR' on line 4" in trace.warnings[0]


def test_the_distal_sensor_comes_first_and_other_columns_are_left_out(tmp_path):
    trace = read(tmp_path, lines(["time,Proximal,Temp,Distal"], lambda t, s, ph: f"{t},7.0,36.6,{ph}"))
    assert trace.sensors == ("Distal", "Proximal")
    np.testing.assert_array_equal(trace.values[0], PH)


def test_millivolts_are_never_taken_for_ph(tmp_path):
    def row(moment, s, _):
        return f"{moment},{s / 4 - 20}"

    assert read(tmp_path, lines(["time,pH (mV)"], row)).unit == "mV"
    assert read(tmp_path, lines(["time,mV"], row)).unit == "mV"
    with pytest.raises(InputError, match=r"not pH.*input\.ph_units=mV"):
        read(tmp_path, lines(["time,pH"], row))
    assert read(tmp_path, lines(["time,pH"], row), ph_units="mV").values[0, -1] == 279


def test_a_channel_of_an_edf_keeps_its_rate_and_exact_values(tmp_path):
    path = write_edf(tmp_path, waves(), [edf_signal([4, 4, 3.9, 7], "Oesophageal pH", 1, "", 14)])
    trace = read_ph(path)
    assert (trace.values.tolist(), trace.end_s, trace.clock.iso) == (
        [[4, 4, 3.9, 7]],
        4,
        "2026-03-01T09:30:15",
    )
    assert (has_ph_channel(path), recognise(path)) == (True, "ecg")
    edfio.Edf([edf_signal([4, 5], "probe", 1, "pH", 14)]).write(path)
    assert recognise(path) == "ph"


def test_a_channel_at_the_rate_of_an_ecg_gives_a_value_a_second(tmp_path):
    values = np.array([waves()[0], np.repeat([4, 6.5, np.nan, 2], 250)])
    trace = read_ph(write_wfdb(tmp_path, values, names=["II", "pH"], units=["mV", "pH"]))
    np.testing.assert_array_equal([trace.time_s, trace.values[0]], [[0, 1, 2, 3], [4, 6.5, np.nan, 2]])


def test_a_channel_with_no_probe_does_not_make_a_ph_study(tmp_path):
    assert not has_ph_channel(write_edf(tmp_path, waves(), [edf_signal([0] * 4, "pH", 1, "pH", 14)]))


def test_a_recording_without_ph_lists_its_channels(tmp_path):
    path = write_edf(tmp_path, waves())
    assert not has_ph_channel(path)
    with pytest.raises(InputError, match=r"no pH channel.*1 II \(uV\), 2 V5"):
        read_ph(path)


def test_four_digits_a_minute_are_hours_and_minutes(tmp_path):
    start, time_s = datetime(2026, 3, 1, 9, 30), 60.0 * np.arange(1440)
    trace = read(tmp_path, lines(["time,pH"], lambda t, s, ph: f"{t:%H%M},{ph}", time_s, start))
    np.testing.assert_allclose(trace.time_s, time_s)


def test_unpadded_seconds_just_after_midnight_are_not_hours_and_minutes(tmp_path):
    start, time_s = datetime(2026, 3, 1, 0, 1), np.arange(7200.0)
    trace = read(tmp_path, lines(["time,pH"], lambda t, s, ph: f"{int(f'{t:%H%M%S}')},{ph}", time_s, start))
    np.testing.assert_allclose(trace.time_s, time_s)


def test_hours_and_minutes_that_run_past_2400_are_not_taken_for_seconds(tmp_path):
    rows = (f"{minute // 60}{minute % 60:02},6.5" for minute in range(540, 540 + 1440))
    with pytest.raises(InputError, match="'2400' is not a time"):
        read(tmp_path, ["time,pH", *rows])


def test_signed_whole_millivolts_beside_a_marker_are_not_one_split_decimal(tmp_path):
    text = lines(["time,pH (mV),marker"], lambda moment, s, _: f"{moment},{s / 4 - 120:.0f},{int(s == 40)}")
    assert read(tmp_path, text).values[0].tolist() == list(range(-120, 180))


def test_a_sensor_is_not_passed_over_for_a_sign_in_its_place(tmp_path):
    head = ["time,pH<4,pH distal (5 cm > LES),pH proximal"]
    trace = read(tmp_path, lines(head, lambda moment, _, ph: f"{moment},0,{ph},7.01"))
    assert trace.sensors == ("pH distal (5 cm > LES)", "pH proximal")


def test_hours_in_tenths_are_spread_but_a_clock_that_coarse_is_refused(tmp_path):
    time_s = 4.0 * np.arange(900)
    hours = lines(["time (h),pH"], lambda _, s, ph: f"{s // 360 / 10},{ph}", time_s)
    np.testing.assert_allclose(read(tmp_path, hours).time_s, time_s)
    clock = lines(["time,pH"], lambda _, s, ph: f"09:{s // 360 * 6:02.0f}:00,{ph}", time_s)
    with pytest.raises(InputError, match="advances only every 6 min"):
        read(tmp_path, clock)


def test_the_patient_comes_from_above_a_table_or_from_an_edf_header(tmp_path):
    patient = Patient("Zoe Brandt", "P-17", "1961-12-31", "F")
    above = ["# name: Zoe Brandt", "# id: P-17", "Date of birth\t31 Dec 1961", "Sex,female", "time,pH"]
    assert read(tmp_path, lines(above, iso)).patient == patient
    header = edfio.Patient(code="P-17", sex="F", birthdate=datetime(1961, 12, 31).date(), name="Zoe_Brandt")
    path = write_edf(tmp_path, waves(), [edf_signal([4, 4, 3.9, 7], "pH", 1, "", 14)], patient=header)
    assert read_ph(path).patient == patient
