"""No refusal may advise an option that does not open the file."""

import re
from itertools import product

import pytest

from holterui.formats.ecg import open_recording
from holterui.formats.ph import read_ph
from holterui.model.errors import InputError
from holterui.study.criteria import criteria_from
from tests.formats.makers import heartbeats, write_lines

MV = heartbeats(1, 3.2, 100)[0]
# Titles, and the cell of each row.
TIMES = {
    "": None,
    "sample": lambda n: n,
    "time": lambda n: 7 * n,
    "time (s)": lambda n: n % 99 / 100,
    "Time (s)": lambda n: n**2,
    "stamp": lambda n: f"03/04/2026 09:00:{n / 100:05.2f}",
    "clock": lambda n: f"{n // 60:02}:{n % 60:02}",
}
VALUES = {
    "II": lambda n: round(200 * MV[n]),
    "foo": lambda n: f"{MV[n] + 5:.2f}",
    "pH": lambda n: n + 20.5,
    "ECG (mV)": lambda n: f"({n})",
}
FAULTS = {"none": lambda rows: rows, "a stray row": lambda rows: [*rows[:200], "1,2,3,4", *rows[200:]]}
TYPED = {"HZ": "100", "NAME": "1", "SECONDS": "1"}


def advised(message):
    """The first option of each piece of advice, with a value in place of its capitals."""
    firsts = (re.search(r"--set (input\.\w+)=(\w+)", part) for part in message.split(". Also, "))
    return [f"{found[1]}={TYPED.get(found[2], found[2])}" for found in firsts if found]


@pytest.mark.parametrize("read", [open_recording, read_ph])
def test_following_a_refusals_advice_opens_the_file(tmp_path, read):
    followed = set()
    for time, value, fault in product(TIMES, VALUES, FAULTS):
        columns = {title: cell for title, cell in ((time, TIMES[time]), (value, VALUES[value])) if cell}
        rows = [",".join(str(cell(n)) for cell in columns.values()) for n in range(len(MV))]
        path = write_lines(tmp_path, [",".join(columns), *FAULTS[fault](rows)])
        try:
            read(path)
        except InputError as error:
            if options := advised(str(error)):
                read(path, criteria_from(None, options).input)
                followed.add(tuple(option.partition("=")[0] for option in options))
    assert len(followed) >= 4
    assert max(map(len, followed)) > 1


def test_a_fault_that_no_option_mends_is_named_in_place_of_the_advice(tmp_path):
    rows = [f"{mv}" for mv in MV]
    with pytest.raises(InputError, match=r"no time column.*input\.sampling_hz"):
        open_recording(write_lines(tmp_path, ["II (mV)", *rows]))
    with pytest.raises(InputError, match="is not a plain number") as refusal:
        open_recording(write_lines(tmp_path, ["II (mV)", *rows, *["(0.5)"] * 9, *rows]))
    assert "--set" not in str(refusal.value)
