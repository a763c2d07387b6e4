"""An output table that a spreadsheet has saved again, in its own encoding, separator and decimal mark."""

import codecs
import csv
import io
import math
import re
from collections.abc import Collection
from pathlib import Path

from evsched.readers.tables.table import Table
from evsched.readers.tables.table_files import read_table

_BLOCK_BYTES = 1_000_000
_OTHER_SEPARATOR = re.compile(rb"[^,\r\n]*[;\t|\0]")
_QUOTED_DECIMAL_COMMA = re.compile(rb',"-?\d+,\d+"')


def as_written(path: Path | str, text_columns: Collection[str]) -> Path | str | io.StringIO:
    """The file itself if it is UTF-8 with commas and points, and otherwise its content in that form."""
    if _is_as_written(Path(path)):
        return path
    table = read_table(path, lambda name: name in text_columns)
    table.require_aligned()
    columns = [
        table.cells(column) if name in text_columns else _with_points(table, column)
        for column, name in enumerate(table.header)
    ]
    text = io.StringIO(newline="")
    csv.writer(text).writerows([table.header, *zip(*columns, strict=True)])
    text.seek(0)
    return text


def _is_as_written(path: Path) -> bool:
    decoder = codecs.getincrementaldecoder("utf-8")()
    with path.open("rb") as file:
        block = file.read(_BLOCK_BYTES)
        if _OTHER_SEPARATOR.match(block) or _QUOTED_DECIMAL_COMMA.search(block):
            return False
        try:
            while block:
                decoder.decode(block)
                block = file.read(_BLOCK_BYTES)
        except UnicodeDecodeError:
            return False
    return True


def _with_points(table: Table, column: int) -> list[str]:
    """Whole numbers and words, such as inf, stay as they are."""
    cells = table.cells(column)
    return [
        cell if math.isnan(value) or cell.removeprefix("-").isdigit() else repr(value)
        for cell, value in zip(cells, table.numbers(column).tolist(), strict=True)
    ]
