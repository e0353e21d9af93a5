import numpy as np
import pytest

from holterui.formats.common.channels import ecg_channels, unique_names
from holterui.formats.common.criteria import InputCriteria
from holterui.formats.common.signals import Channel
from holterui.formats.ecg import open_recording, recognise
from holterui.model.errors import InputError
from tests.formats.makers import HZ, heartbeats, waves, write_lines, write_wfdb


def kept(*channels):
    return [channels[n][0] for n in ecg_channels([Channel(name, unit, 250, 1) for name, unit in channels])]


def test_any_plausible_name_is_ecg():
    names = "MLII,CM5,D3,ECG1,ESO,vx,ch1,,mod.V1,aVR,Lead II,EKG,ECG_A,MCL1,V4R,X,A-S,EcgWaveform,RA-LL,V1-V2"
    for unit in ("mV", "µV"):
        assert kept(*((name, unit) for name in names.split(","))) == names.split(",")


def test_other_signals_are_left_out_even_in_millivolts():
    names = "Accel_X,ABP,RESP,PLETH,EEG Fpz-Cz,pH,Marker,Temp,HR,Fp1,EMG chin,AccelY,ECG quality,Pacer"
    assert [name for name in names.split(",") if kept((name, "mV"))] == []


def test_a_unit_that_is_no_voltage_rules_a_channel_out():
    assert kept(("X", "mg"), ("V", "m/s"), ("ch1", "mmHg"), ("II", "mV")) == ["II"]


def test_an_unknown_name_is_ecg_in_millivolts_but_not_beside_eeg():
    assert kept(("noise1", "mV"), ("pink", "uV")) == ["noise1"]
    assert kept(("C3", "uV"), ("O2", "uV"), ("aux", "mV"), ("ECG", "uV")) == ["ECG"]


def test_names_are_distinct_and_cannot_act_on_a_terminal():
    assert unique_names(["II", "", "II", "V\x071\n"], "ECG") == ["II", "ECG2", "II#2", "V 1"]


@pytest.mark.parametrize(("channels", "cause"), [((), "no ECG channel"), (("II",), "names 'ii'")])
def test_a_refusal_lists_the_channels(tmp_path, channels, cause):
    header = write_wfdb(tmp_path, waves(), names=["ABP", "RESP"], units=["mmHg", "mV"])
    with pytest.raises(InputError, match=rf"{cause}.* 1 ABP \(mmHg\), 2 RESP \(mV\)"):
        open_recording(header, InputCriteria(channels))


def test_a_channel_with_a_neutral_name_must_show_heartbeats(tmp_path):
    time_s = np.arange(6 * HZ) / HZ
    others = {
        "belt": np.sin(1.6 * time_s).round(2),
        "counter": np.arange(len(time_s)) % 200 / 100,
        "pulse": np.abs(np.sin(4 * time_s)) ** 3,
        "noise": np.random.default_rng(1).normal(0, 0.3, len(time_s)),
        "switch": time_s % 0.8 > 0.4,
    }
    names = [f"ch{n}" for n in range(1, 8)]
    info = open_recording(write_wfdb(tmp_path, np.array([*others.values(), *heartbeats()]), names=names)).info
    assert info.leads == ("ch6", "ch7")
    assert "no heartbeats: ch1, ch2, ch3, ch4, ch5" in info.warnings[0]
    for values in others.values():
        lines = [
            "time (s),value (mV)",
            *(f"{at_s},{value:.3f}" for at_s, value in zip(time_s, values, strict=True)),
        ]
        with pytest.raises(InputError, match="no ECG channel"):
            open_recording(write_lines(tmp_path, lines))


def test_an_unknown_name_over_heartbeats_is_a_lead_and_makes_the_table_an_ecg(tmp_path):
    rows = (f"{n / HZ},{n % 7},{1000 * mv:.0f}" for n, mv in enumerate(heartbeats()[0]))
    path = write_lines(tmp_path, ["t,foo,bar (uV)", *rows])
    assert (open_recording(path).info.leads, recognise(path)) == (("bar",), "ecg")


def test_a_record_of_nothing_but_noise_opens_with_a_warning(tmp_path):
    noise = np.random.default_rng(1).normal(0, 0.3, (2, 6 * HZ))
    info = open_recording(write_wfdb(tmp_path, noise, names=["noise1", "noise2"])).info
    assert (info.leads, "check that this is an ECG" in info.warnings[0]) == (("noise1", "noise2"), True)
