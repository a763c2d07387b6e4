import pytest

from evsched.model.errors import Caution, InputError
from evsched.readers.tables.text import decode, read_text

TEXT = "borne;énergie\r\nZürich Süd;12,5\r\n"


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32"])
def test_unicode_is_read_with_or_without_a_mark(encoding):
    assert decode(TEXT.encode(encoding), "log") == TEXT


@pytest.mark.parametrize(
    ("text", "encoding"),
    [
        (TEXT, "cp1252"),
        (TEXT, "cp850"),
        (TEXT, "mac_roman"),
        ("station,energy\nЗарядная станция на главной площади города,12\n" * 5, "cp1251"),  # noqa: RUF001
    ],
)
def test_a_code_page_is_found_and_named(text, encoding):
    with pytest.warns(Caution, match=encoding):
        assert decode(text.encode(encoding), "log") == text


def test_a_stray_byte_does_not_spoil_utf_8():
    with pytest.warns(Caution):
        assert decode(TEXT.encode() + "é".encode("cp1252"), "log") == TEXT + "é"


def test_a_given_encoding_is_obeyed():
    assert decode("Łódź".encode("cp1250"), "log", "cp1250") == "Łódź"


@pytest.mark.parametrize(
    ("content", "encoding", "message"),
    [
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR\0\x01", None, "not a text file"),
        (b"caf\xe9", "utf-8", "not valid utf-8"),
        (b"a,b", "klingon", "unknown encoding"),
        (b"x" * 101, None, "larger than the limit"),
    ],
)
def test_refusals(tmp_path, content, encoding, message):
    (tmp_path / "file").write_bytes(content)
    with pytest.raises(InputError, match=message):
        read_text(tmp_path / "file", max_bytes=100, encoding=encoding)


@pytest.mark.parametrize("name", ["absent.csv", "."])
def test_what_is_no_file_is_refused(tmp_path, name):
    with pytest.raises(InputError, match="cannot be read"):
        read_text(tmp_path / name, max_bytes=1_000_000)
