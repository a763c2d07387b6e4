"""A user's file as text, whatever its encoding."""

import codecs
import re
import warnings
from collections.abc import Callable
from pathlib import Path

from evsched.model.errors import Caution, InputError

# Says whether a cell is the name of a column that the caller is looking for.
Known = Callable[[str], bool]

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
    codecs.BOM_UTF8: "utf-8",
}
_WESTERN_CODE_PAGES = ("cp1252", "cp850", "mac_roman")
_OTHER_CODE_PAGES = ("cp932", "gbk", "cp949", "big5", "euc_jp", "cp1250", "cp1251", "cp1254")
_WESTERN_SIGNS = frozenset("àáâãäåæçèéêëíîïñóôõöøùúûüßÄÅÆÇÉÖØÜ€£°²³µ«»\xa0\u2013\u2014\u2018\u2019“”")
_STRAYS = {0xDC00 + byte: bytes([byte]).decode("cp1252", errors="replace") for byte in range(128, 256)}
_CONTROL = re.compile(rb"[\x01-\x08\x0e-\x19]")
_SAMPLE_BYTES = 20_000
_HEADER_BYTES = 2_000


def read_text(path: Path | str, *, max_bytes: int, encoding: str | None = None) -> str:
    """The text of a file, without a byte-order mark. The encoding is found unless it is given."""
    return decode(read_bytes(path, max_bytes=max_bytes), str(path), encoding)


def read_bytes(path: Path | str, *, max_bytes: int) -> bytes:
    """The content of a file. One that is too large is refused unread."""
    try:
        if Path(path).stat().st_size <= max_bytes:
            with Path(path).open("rb") as file:
                content = file.read(max_bytes + 1)  # A pipe has no size.
            if len(content) <= max_bytes:
                return content
    except OSError as error:
        raise InputError(f"{path}: cannot be read ({error.strerror}); check the path.") from None
    raise InputError(f"{path}: larger than the limit of {max_bytes / 1e6:,.3g} MB; shorten or split it.")


def decode(content: bytes, source: str, encoding: str | None = None, known: Known | None = None) -> str:
    """`content` as text. A code page can only be guessed, so a Caution says which one was taken.

    A code page that gives more `known` column names is preferred.
    """
    encoding = encoding or _marked_encoding(content)
    if encoding is None and b"\0" in content and _CONTROL.search(content[:_SAMPLE_BYTES]):
        raise InputError(f"{source}: not a text file; export or save it as text in UTF-8.")
    try:
        text = content.decode(encoding or "utf-8")
    except LookupError:
        raise InputError(f"unknown encoding {encoding!r}; give one such as utf-8 or cp1252.") from None
    except UnicodeError:
        if encoding is not None:
            raise InputError(f"{source}: not valid {encoding} text; save it again as UTF-8.") from None
        text = _decode_code_page(content, source, known)
    return text.lstrip("\ufeff").replace("\0", "").rstrip("\x1a")  # Padding, and DOS's end of file.


def _marked_encoding(content: bytes) -> str | None:
    for mark, encoding in _MARKS.items():
        if content.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero byte beside every Latin letter.
    even, odd = content[:400:2], content[1:400:2]
    for high, low, encoding in ((odd, even, "utf-16-le"), (even, odd, "utf-16-be")):
        if high.count(0) > len(high) / 2 and low.count(0) < len(low) / 10:
            return encoding
    return None


def _decode_code_page(content: bytes, source: str, known: Known | None) -> str:
    start = re.search(rb"[\x80-\xff]", content)
    sample = content[max(0, start.start() - 200) if start else 0 :][:_SAMPLE_BYTES]
    as_utf8 = sample.decode(errors="surrogateescape")
    strays = sum("\udc80" <= sign <= "\udcff" for sign in as_utf8)
    if sum(not sign.isascii() for sign in as_utf8) >= 2 * strays:  # UTF-8, but edited in another program.
        encoding, text = "UTF-8 with some cp1252", content.decode(errors="surrogateescape").translate(_STRAYS)
    else:
        encoding = _western_code_page(sample) or _other_code_page(sample)
        if known:
            pages = (encoding, *_WESTERN_CODE_PAGES, *_OTHER_CODE_PAGES)
            encoding = max(pages, key=lambda page: _count_known(content, page, known))
        text = content.decode(encoding, errors="replace")
    message = f"{source} is not UTF-8 and was read as {encoding}; if names look wrong, save it as UTF-8."
    warnings.warn(message, Caution, stacklevel=2)
    return text


def _count_known(content: bytes, code_page: str, known: Known) -> int:
    """How many cells are known names only thanks to their letters beyond ASCII."""
    cells = set(re.split(r'[,;\t|"\r\n]', content[:_HEADER_BYTES].decode(code_page, errors="replace")))
    return sum(known(cell) and not known(re.sub(r"[^ -~]", " ", cell)) for cell in cells)


def _western_code_page(sample: bytes) -> str | None:
    """The Western code page in which these bytes are usual letters, if there is one.

    A few accents in a table of numbers are too little for a statistical detector.
    """
    if re.search(rb"[\x80-\xff]{4}", sample):
        return None
    accents = bytes(byte for byte in sample if byte > 127)
    usual = {
        page: sum(sign in _WESTERN_SIGNS for sign in accents.decode(page, errors="replace"))
        for page in _WESTERN_CODE_PAGES
    }
    best = max(usual, key=usual.__getitem__)
    return best if usual[best] >= 0.8 * len(accents) else None


def _other_code_page(sample: bytes) -> str:
    from charset_normalizer import from_bytes  # Slow to import, and seldom needed.

    match = from_bytes(sample.rpartition(b"\n")[0] or sample, cp_exclusion=["utf_8"]).best()
    if match is None or match.encoding.startswith("utf") or "cp1252" in match.could_be_from_charset:
        return "cp1252"
    return match.encoding
