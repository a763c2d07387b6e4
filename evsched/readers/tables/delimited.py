"""Delimited text as rows of cells."""

import csv
import io
from collections.abc import Iterator, Sequence

import numpy as np

from evsched.model.errors import InputError
from evsched.readers.tables.table import Row

MAX_LINES = 10_000_000
MAX_LINE_BYTES = 1_000_000

_BLOCK_BYTES = 4_000_000


def split_rows(content: bytes, source: str, separator: str) -> Iterator[Row]:
    """The filled rows of UTF-8 text."""
    text = io.TextIOWrapper(io.BytesIO(content), encoding="utf-8", newline="")
    reader = csv.reader(text, delimiter=separator, skipinitialspace=separator != " ")
    line, width = 1, 2
    try:
        for cells in reader:
            if reader.line_num > line and _swallows_rows(cells, separator, width):
                raise csv.Error
            if any(map(str.strip, cells)):
                width = len(cells)
                yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        raise InputError(
            f"{source}, line {line}: a quote opens here and is not closed, or a cell is longer than "
            f"{csv.field_size_limit():,} characters; close or delete the quote, or shorten the cell."
        ) from None


def count_lines(content: bytes) -> int:
    return max(content.count(b"\n"), content.count(b"\r")) + 1


def count_rows(content: bytes, separator: str) -> int:
    """The number of filled rows, found without splitting them. A line break within quotes ends no row."""
    rows, quotes = 0, 0
    blanks = b" \t" + separator.encode()
    stream = io.BytesIO(content)
    while block := stream.read(_BLOCK_BYTES) + stream.readline():
        block = block.replace(b'""', b"").translate(None, blanks)
        signs = np.frombuffer(block, dtype=np.uint8)
        breaks = np.append(True, (signs == ord("\n")) | (signs == ord("\r")))
        row_starts = np.flatnonzero(breaks[:-1] & ~breaks[1:])
        quote_places = np.flatnonzero(signs == ord('"'))
        rows += int(((quotes + np.searchsorted(quote_places, row_starts)) % 2 == 0).sum())
        quotes += len(quote_places)
    return rows


def require_modest_lines(content: bytes, source: str) -> None:
    """Refuse text with so many or such long lines that splitting it would take minutes or gigabytes."""
    if count_lines(content) > MAX_LINES + 1:
        raise InputError(f"{source}: more than the limit of {MAX_LINES:,} lines; split it.")
    for end in range(MAX_LINE_BYTES, len(content), MAX_LINE_BYTES):
        if all(content.find(sign, end - MAX_LINE_BYTES, end) < 0 for sign in (b"\n", b"\r")):
            raise InputError(
                f"{source}: a line is longer than the limit of 1 MB; give each row its own line."
            )


def _swallows_rows(cells: Sequence[str], separator: str, width: int) -> bool:
    """Whether a cell of several lines holds what looks like a row, and not just a remark."""
    later_lines = (text for cell in cells for text in cell.splitlines()[1:])
    return any(text.count(separator) >= max(2, width - 1) for text in later_lines)
