"""The Averaging screen, by its keys."""

import numpy as np
import pytest

from holterui.study.findings.averaging import averaging_findings
from holterui.study.session import Session
from holterui.study.stages.averaging import kept_average
from tests.keyboard import Keyboard


@pytest.fixture
def his(built, tmp_path):
    with Session(built.copy_of("his", tmp_path)) as opened:
        yield opened


def open_averaging(session, size=(160, 45)):
    return Keyboard.on_study(session, size).command("Signal averaging")


def test_a_moved_onset_is_kept_with_its_traces_and_says_that_it_was_moved(his):
    console = open_averaging(his).press("a K")
    suggested = his.results[kept_average]
    assert suggested.onsets.hv_ms == pytest.approx(48, abs=4)
    assert "reviewer" not in averaging_findings(his.results)[0].text
    console.press("left left left K")
    with Session(his.path, write=False) as reopened:
        kept = reopened.results[kept_average]
        assert kept.onsets.hv_ms == suggested.onsets.hv_ms + 3
        assert np.array_equal(kept.trace_uv("ESO"), suggested.trace_uv("ESO"))
        assert "moved by the reviewer" in averaging_findings(reopened.results)[0].text
        assert f"HV {kept.onsets.hv_ms:.0f} ms" in open_averaging(reopened, (80, 24)).text
    console.press("K")
    assert averaging_findings(his.results) == []


def test_the_form_chooses_the_span_leads_and_band(his):
    console = open_averaging(his).press("c").type("11:02", "11:03", "V7")
    assert "there is no lead 'V7'" in console.text
    console.press("backspace backspace").type("II", "ESO", "10-1000", "off", "1").press("K")
    kept = his.results[kept_average]
    assert (kept.start_s, kept.end_s, kept.lead, kept.trigger) == (120, 180, "II", "ESO")
    assert (kept.band_hz, kept.notch_hz, kept.reject_sd, kept.onsets.hv_ms) == ((10, 1000), None, 1, None)
    console.press("i K")
    assert "H placed by the reviewer" in averaging_findings(his.results)[0].text
    assert "order P, H, V" in console.press(". . . . . . .").message


def test_a_holter_recording_is_averaged_but_offers_no_hv(session):
    console = open_averaging(session, (80, 24))
    assert "Nothing is averaged yet" in console.press("K").message
    console.press("a z > < + - - w up")
    assert "no HV: recorded at 200 Hz" in console.text
    assert "1,000 Hz" in console.press("i").message
