import pytest

from holterui.formats.common.text import find_encoding, read_text, text_blocks
from holterui.formats.common.toml import read_toml
from holterui.model.errors import InputError
from tests.formats.makers import write_lines

WESTERN = "12:30,meal,café crème für Jürgen"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
@pytest.mark.parametrize("ending", ["\n", "\r\n", "\r"])
def test_unicode_in_any_form_reads_alike_in_blocks_of_any_size(tmp_path, encoding, ending):
    path = write_lines(tmp_path, [WESTERN, "", "µV"], encoding=encoding, ending=ending)
    found = find_encoding(path, None)
    assert read_text(path) == "".join(text_blocks(path, found, 3)) == f"{WESTERN}\n\nµV\n"
    assert found.warnings == ()


@pytest.mark.parametrize(
    ("encoding", "line"),
    [
        ("cp1252", WESTERN),
        ("cp850", WESTERN),
        ("mac_roman", WESTERN),
        ("cp1250", "12:30,symptom,pálení žáhy, ból w klatce, duszność"),
        ("cp1251", "12:30,symptom,сильная изжога и боль в груди после обеда"),
    ],
)
def test_a_code_page_is_guessed_and_the_guess_is_said(tmp_path, encoding, line):
    path = write_lines(tmp_path, [line], encoding=encoding)
    assert read_text(path) == f"{line}\n"
    assert "input.encoding" in find_encoding(path, None).warnings[0]


def test_a_stray_byte_does_not_spoil_utf8(tmp_path):
    (tmp_path / "text").write_bytes(WESTERN.encode() + b"\x96")
    assert read_text(tmp_path / "text") == f"{WESTERN}\ufffd"


def test_the_user_can_name_the_encoding(tmp_path):
    path = write_lines(tmp_path, ["ağrı"], encoding="cp1254")  # noqa: RUF001
    assert read_text(path, "cp1254") == "ağrı\n"  # noqa: RUF001
    for name in ("klingon", "hex", "idna"):
        with pytest.raises(InputError, match="not an encoding"):
            read_text(path, name)


def test_toml_from_a_windows_editor_reads_as_clean_toml(tmp_path):
    lines = ["[st]", "protocol\u00a0= \u201cj60\u201d  # critères"]
    assert read_toml(write_lines(tmp_path, lines, encoding="utf-16", ending="\r\n")) == {
        "st": {"protocol": "j60"}
    }


def test_a_toml_error_names_the_file_and_the_line(tmp_path):
    with pytest.raises(InputError, match=r"site\.toml: .*line 2.*needs a point"):
        read_toml(write_lines(tmp_path, ["[rhythm]", "pause_s = 2,5"], "site.toml"))
