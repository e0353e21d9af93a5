"""The HL7 message, read by hl7apy."""

import base64
import re
import shutil
from pathlib import Path

import pytest
from hl7apy.consts import VALIDATION_LEVEL
from hl7apy.parser import parse_message

import holterui
from holterui.cli import run
from holterui.export import export
from holterui.export.hl7.figures import Observation
from holterui.model.patient import Patient
from holterui.report.signing import prepare_signing
from holterui.study.creation import Inputs, create_study
from holterui.study.edits.diary import SetPatient
from holterui.study.edits.rhythm import MarkAf, MarkNoise
from holterui.study.reporting import figures
from holterui.study.reporting.conclusion import write_conclusion
from holterui.study.session import Session
from tests.keyboard import Keyboard
from tests.report.reading import pdf_pages, written
from tests.samples import small_recording
from tests.study.ph_studies import ph_file, ph_study

_ESCAPES = {"F": "|", "S": "^", "T": "&", "R": "~", "E": "\\", ".br": "\n", "X2222": '""'}
# A delimiter of each kind, an escape, the bytes that frame a message, and a whole segment.
HOSTILE = "Zoë|李^a&b~c\\.br\\ \x0b\x1c\rOBX|9|NM|X||1"
HOSTILE_ON_ONE_LINE = "Zoë|李^a&b~c\\.br\\    OBX|9|NM|X||1"


def plain(encoded):
    return re.sub(r"\\([^\\]*)\\", lambda found: _ESCAPES[found[1]], encoded)


class Message:
    """Making one validates it."""

    def __init__(self, path):
        self.text = path.read_bytes().decode()
        self.segments = [line.split("|") for line in self.text.removesuffix("\r").split("\r")]
        assert parse_message(self.text, validation_level=VALIDATION_LEVEL.TOLERANT).validate()
        # hl7apy takes OBX-5 for a string of 199 characters whatever its type, so long ones are cut for it.
        cut = [[*each[:5], each[5][:199], *each[6:]] if each[0] == "OBX" else each for each in self.segments]
        self.parsed = parse_message("\r".join(map("|".join, cut)), validation_level=VALIDATION_LEVEL.STRICT)
        assert self.parsed.validate()
        result = self.parsed.oru_r01_patient_result
        self.pid, self.obr = result.oru_r01_patient.pid, result.oru_r01_order_observation.obr

    def every(self, name):
        return [each for each in self.segments if each[0] == name]

    def values(self, code):
        return [plain(each[5]) for each in self.every("OBX") if each[3].startswith(f"{code}^")]

    def number(self, code):
        (text,) = self.values(code)
        return float(text)

    @property
    def notes(self):
        return " ".join(plain(each[3]) for each in self.every("NTE"))

    @property
    def statuses(self):
        return {self.obr.obr_25.value, *(each[11] for each in self.every("OBX"))}

    @property
    def pdf(self):
        return base64.b64decode(self.values("REPORT_PDF")[0].removeprefix("^AP^PDF^Base64^"), validate=True)


@pytest.fixture
def small(tmp_path):
    with Session(create_study(Inputs(small_recording(tmp_path)))) as session:
        yield session


def exported(session, **options):
    (path,) = export(session, "hl7", session.path.parent / "out", **options)
    return Message(path)


def sign(session, name="Dr Okafor"):
    signing = prepare_signing(session, name, "")
    session.sign(signing.entry, signing.stored)


def test_it_has_the_patient_the_order_the_figures_and_the_signed_pdf(session):
    """The recipe: 40 minutes from 13:00, with 4 of AF, a run of VT, and a pause of 2.8 s."""
    who = Patient("Quill, Ada", "4471", "1970-12-31", "F", "Syncope", "Sotalol", "Dr Reyes", "A-17")
    session.apply(SetPatient(who))
    session.apply(write_conclusion(session.results, "Paroxysmal AF.\nRefer."))
    session.mark_ready("Sam Lind")
    sign(session)
    message = exported(session)
    header, pid, obr = message.parsed.msh, message.pid, message.obr
    assert (header.msh_9.value, header.msh_11.value, header.msh_12.value) == ("ORU^R01^ORU_R01", "T", "2.5.1")
    assert (pid.pid_3.cx_1.value, pid.pid_7.value, pid.pid_8.value) == ("4471", "19701231", "F")
    assert (pid.pid_5.xpn_1.value, pid.pid_5.xpn_2.value) == ("Quill", "Ada")
    assert (obr.obr_2.value, obr.obr_16.xcn_2.value, obr.obr_31.ce_2.value) == ("A-17", "Dr Reyes", "Syncope")
    assert (obr.obr_7.value, obr.obr_8.value) == ("20260302130000", "20260302134000")
    assert (obr.obr_32.ndl_1.cnn_2.to_er7(), obr.obr_34.ndl_1.cnn_2.to_er7()) == ("Dr Okafor", "Sam Lind")
    assert message.values("CONCLUSION") == ["Paroxysmal AF.\nRefer."]
    assert message.number("AF_BURDEN") == pytest.approx(10, abs=0.3)
    assert message.number("PAUSE_LONGEST") == pytest.approx(2.8, abs=0.02)
    assert (message.number("VT_COUNT"), message.number("REFLUX_COUNT")) == (1, 3)
    critical = " ".join(each[5] for each in message.every("OBX") if each[8] == "AA")
    assert ("VT" in critical, "AF" in critical, "Reflux" in critical) == (True, True, False)
    assert all(each[3].endswith("^L") for each in message.every("OBX"))
    assert message.pdf == written(session, ".pdf").read_bytes()
    documented = (Path(__file__).parents[2] / "docs" / "exports.md").read_text()
    assert [each[3] for each in message.every("OBX") if f"`{each[3].split('^')[0]}`" not in documented] == []


def test_its_status_follows_the_study_and_each_export_replaces_the_last(small):
    first = exported(small)
    assert (first.statuses, first.obr.obr_32.to_er7() if first.obr.obr_32 else "") == ({"P"}, "")
    assert "UNREVIEWED" in first.notes
    sign(small)
    assert exported(small).statuses == {"F"}
    small.amend("Wrong lead")
    assert exported(small).statuses == {"P"}
    sign(small)
    last = exported(small)
    assert last.statuses == {"C"}
    assert last.obr.obr_3.value == first.obr.obr_3.value
    assert last.parsed.msh.msh_10.value != first.parsed.msh.msh_10.value


def test_a_draft_never_goes_out_as_the_conclusion_and_a_stale_one_says_so(small):
    sign(small)
    message = exported(small)
    assert message.values("CONCLUSION") == []
    assert message.values("DRAFT_CONCLUSION")[0].startswith("Draft")
    small.amend("To conclude")
    small.apply(write_conclusion(small.results, "Normal."))
    small.apply(MarkAf(0, 50, True))
    message = exported(small)
    assert message.values("DRAFT_CONCLUSION") == []
    assert re.fullmatch(r"Stale: .*\nNormal\.", message.values("CONCLUSION")[0])


def test_users_text_stays_text(small):
    small.apply(SetPatient(Patient(HOSTILE, HOSTILE, HOSTILE, HOSTILE, HOSTILE, HOSTILE, HOSTILE, '""')))
    small.apply(write_conclusion(small.results, f"{HOSTILE}\r\nEnd \ud800"))
    sign(small, HOSTILE)
    message = exported(small)
    (pid,), (obr,) = message.every("PID"), message.every("OBR")
    for field in (pid[3], pid[5], obr[16][1:], obr[31][1:], obr[32][1:]):
        assert plain(field) == HOSTILE_ON_ONE_LINE
        assert not set(field) & set("^&~")
    assert (pid[7], pid[8], obr[2]) == ("", "U", "\\X2222\\")
    assert message.values("CONCLUSION") == ["Zoë|李^a&b~c\\.br\\\nOBX|9|NM|X||1\nEnd"]
    assert message.values("X") == []
    assert message.text.replace("\r", "").isprintable()
    assert message.parsed.msh.msh_18.value == "UNICODE UTF-8"


def test_long_text_is_cut_so_that_the_file_is_still_known_but_an_id_never_is(small):
    long = "李|" * 400
    small.apply(SetPatient(Patient(f"{long},{long}", "李" * 66, "", "", long, long, long, "7" * 199)))
    exported(small)
    assert plain(exported(small).every("PID")[0][5]).endswith("...")
    small.apply(SetPatient(Patient(id="7" * 200)))
    with pytest.raises(holterui.InputError, match="small: the patient's ID is too long"):
        exported(small)


def test_without_a_patient_id_it_says_so_and_makes_none_up(small):
    small.apply(SetPatient(Patient(id="unknown")))
    message = exported(small)
    assert (message.pid.pid_3.cx_1.value, message.pid.pid_3.cx_5.value) == (message.obr.obr_3.ei_1.value, "U")
    assert "no patient ID" in message.notes


def test_what_is_not_known_has_no_figure(small, tmp_path):
    small.apply(MarkNoise(0, 60, True))
    assert [each[3] for each in exported(small).every("OBX") if each[2] == "NM"] == [
        "ECG_ANALYSED^ECG analysed^L"
    ]
    with ph_study(ph_file(tmp_path, [(6.5, 90), (2.0, 10)])) as study:
        message = exported(study)
    assert (message.number("ACID_TOTAL"), message.values("ACID_SUPINE"), message.values("BEATS")) == (
        10,
        [],
        [],
    )


def test_a_small_burden_is_not_rounded_to_none():
    assert [Observation("", "", value, "%", 1).text for value in (0, 0.0041, 0.26)] == ["0.0", "0.004", "0.3"]


def test_a_study_that_another_release_signed_sends_only_what_was_signed(tmp_path):
    stored = Path(__file__).parents[1] / "study" / "format_2" / "study.holter"
    with Session(Path(shutil.copy(stored, tmp_path))) as session:
        assert session.journal.signed
        message = exported(session)
    assert {each[3].split("^")[0] for each in message.every("OBX")} == {"CONCLUSION", "FINDING", "REPORT_PDF"}
    assert message.values("CONCLUSION") == ["Second."]
    assert message.values("FINDING")[0] == "ECG analysed: 1 min of 1 min (100.0%); 64 beats"
    assert "only in the PDF" in message.notes
    assert "Signed" in pdf_pages(message.pdf)[0]


@pytest.mark.parametrize("is_written", [False, True])
def test_an_upgrade_loses_no_critical_flag_caution_or_warning_that_was_signed(small, monkeypatch, is_written):
    if is_written:
        small.apply(write_conclusion(small.results, "Normal."))
    small.apply(MarkAf(0, 50, True))
    sign(small)
    before = exported(small)
    monkeypatch.setattr(figures, "VERSION", "99.0.0")
    after = exported(small)
    assert after.values("AF_BURDEN") == []
    assert [each[5][:17] for each in after.every("OBX") if each[8] == "AA"] == ["AF: occurred once"]
    code, caution = ("CONCLUSION", "Stale") if is_written else ("DRAFT_CONCLUSION", "Draft")
    assert after.values(code) == before.values(code)
    assert after.values(code)[0].startswith(caution)
    assert "Warning: The recording is synthetic" in after.notes


def test_its_notes_have_every_warning_of_page_one(session):
    sign(session)
    session.amend("Wrong lead")
    sign(session)
    notes = exported(session).notes
    assert ("Wrong lead" in notes, "Signed with no verdict on: VT (1)" in notes) == (True, True)


def test_an_anonymous_one_is_preliminary_and_names_nobody(small):
    small.apply(SetPatient(Patient("Quill", "MRN4471", referrer="Reyes", order="Order17")))
    small.apply(write_conclusion(small.results, "Quill is well."))
    small.mark_ready("Lindqvist")
    sign(small)
    message = exported(small, anonymous=True)
    readable = message.text.partition("^Base64^")[0] + " ".join(pdf_pages(message.pdf))
    assert not re.search("Quill|MRN4471|Reyes|Order17|Lindqvist|Okafor", readable)
    assert (message.statuses, message.parsed.msh.msh_7.value[:8]) == ({"P"}, "20000101")


def test_the_command_the_console_and_python_all_write_it(small, tmp_path):
    console = Keyboard.on_study(small).press("X h l 7 ctrl+s")
    assert console.message.endswith("as a preliminary result")
    small.close()
    assert run(["export", str(small.path), "--format", "hl7", "-o", str(tmp_path / "command")]) == 0
    with holterui.open_study(small.path) as study:
        study.export("hl7", tmp_path / "python")
    folders = ("small-export", "command", "python")
    assert len({(tmp_path / each / "small.hl7").read_bytes().partition(b"\r")[2] for each in folders}) == 1
