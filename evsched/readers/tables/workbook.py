"""The sheets of an xlsx workbook as rows of text."""

import io
import warnings
import zipfile
from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta
from typing import Any

import openpyxl

from evsched.model.errors import InputError, located, spelled
from evsched.readers.tables.numbers import number_text
from evsched.readers.tables.table import MAX_COLUMNS, Row

MAX_UNPACKED_BYTES = 500_000_000
MAX_SHEET_ROWS = 1_048_576


def read_sheets(content: bytes, source: str, only: str | None = None) -> dict[str, Iterator[Row]]:
    """The filled rows of every visible sheet, or of the one named. They are read as they are asked for."""
    with _refusing_damage(source):
        unpacked = sum(member.file_size for member in zipfile.ZipFile(io.BytesIO(content)).infolist())
        if unpacked > MAX_UNPACKED_BYTES:
            raise InputError(
                f"{source}: unpacks to {unpacked / 1e6:,.0f} MB, and the limit is "
                f"{MAX_UNPACKED_BYTES / 1e6:,.0f} MB; save the sheet as CSV."
            )
        with warnings.catch_warnings(action="ignore"):  # About styles and extensions, which do not matter.
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    sheets = {sheet.title: sheet for sheet in book.worksheets}
    with located(source):
        shown = [name for name, sheet in sheets.items() if sheet.sheet_state == "visible"]
        names = [spelled("sheet", only, sheets)] if only else shown
    return {name: _rows(sheets[name], source) for name in names}


def _rows(sheet: Any, source: str) -> Iterator[Row]:
    sheet.reset_dimensions()  # Many programs state a wrong size.
    width = 0
    with _refusing_damage(source):
        for line, values in enumerate(sheet.iter_rows(values_only=True), start=1):
            if line > MAX_SHEET_ROWS:
                raise InputError(f"{source}: more than the limit of {MAX_SHEET_ROWS:,} rows; save it as CSV.")
            cells = [_text(value) for value in values[: MAX_COLUMNS + 1]]
            while cells and not cells[-1].strip():
                cells.pop()
            if cells:
                width = max(width, len(cells))
                yield line, cells + [""] * (width - len(cells))


def _text(value: object) -> str:
    if isinstance(value, datetime):
        return value.isoformat(" ")
    if isinstance(value, timedelta) and value >= timedelta(0):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60}:{minutes % 60:02}:{seconds:02}"
    if isinstance(value, float):
        return number_text(value)
    return "" if value is None else str(value)


@contextmanager
def _refusing_damage(source: str) -> Iterator[None]:
    try:
        yield
    except InputError:
        raise
    except Exception:  # openpyxl passes on whatever zipfile, zlib and the XML parser raise.
        raise InputError(
            f"{source}: not a readable xlsx workbook (an archive, an xls or ods file, damaged, or locked "
            "with a password); unpack it, or save it as xlsx or CSV."
        ) from None
