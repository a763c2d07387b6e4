"""The sheets of an xlsx, xlsm, xlsb, xls or ods workbook as rows of text.

python-calamine reads the values. What it does not report, such as number formats, is looked up in the file.
"""

import io
import re
import warnings
import zipfile
import zlib
from collections import defaultdict
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace
from datetime import datetime
from functools import cached_property
from xml.etree import ElementTree

import numpy as np
from python_calamine import CalamineError, CalamineWorkbook, PasswordError, SheetTypeEnum, SheetVisibleEnum

from evsched.model.errors import Caution, InputError, located, spelled
from evsched.readers.tables.numbers import parse_numbers, plain_digits
from evsched.readers.tables.table import MAX_COLUMNS, TEXT, Row, Table, Texts, cell_text

NO_RESULT = "a formula without a result"

# First row, last row and column of cells that are merged downwards, counted from 0.
Merge = tuple[int, int, int]

_ODF_TABLE = "{urn:oasis:names:tc:opendocument:xmlns:table:1.0}"
_FORMULA = re.compile(rb'<c r="([A-Z]+)(\d+)"([^>]*)><f\b[^>]*(?:/>|>[^<]*</f>)(?:<v>([^<]*)</v>)?')
_PERCENT_FORMAT = re.compile(rb'<xf [^>]*numFmtId="(9|10)"|formatCode="[^"]*(?<!&quot;)(?<!\\)%(?!&quot;)')
_XLSX_FROM_1904 = re.compile(rb"""date1904=["'](1|true)""")
# The record BrtWbProp of an xlsb file: its type, its length and the first byte of its flags.
_XLSB_FLAGS = re.compile(rb"\x99\x01.(.)", re.DOTALL)
# The record Date1904 of an xls file, and the start of the record that follows it.
_XLS_FROM_1904 = b"\x22\x00\x02\x00\x01\x00\x0e\x00\x02\x00"


class Workbook:
    """A workbook whose sheets are read as they are asked for."""

    def __init__(self, content: bytes, source: str) -> None:
        self._content, self._source = content, source
        self._repeated_numbers: dict[str, int] = {}
        with self._refusing_damage():
            self._book = CalamineWorkbook.from_filelike(io.BytesIO(content))
            self._archive = zipfile.ZipFile(io.BytesIO(content)) if content.startswith(b"PK") else None

    def sheets(self, only: str | None = None) -> list[str]:
        """The names of the visible sheets, or of the one asked for."""
        sheets = [sheet for sheet in self._book.sheets_metadata if sheet.typ == SheetTypeEnum.WorkSheet]
        if only:
            with located(self._source):
                return [spelled("sheet", only, [sheet.name for sheet in sheets])]
        return [sheet.name for sheet in sheets if sheet.visible == SheetVisibleEnum.Visible]

    def rows(self, name: str) -> Iterator[Row]:
        """A sheet's filled rows. A cell that is merged over several rows stands in each of them."""
        with self._refusing_damage():
            sheet = self._book.get_sheet_by_name(name)
            ranges = sheet.merged_cell_ranges
            merges = self._ods_merges(name) if ranges is None else [(a[0], b[0], a[1]) for a, b in ranges]
        starts = defaultdict(list)
        for first, last, column in merges:
            starts[first].append((last, column))
        margin = [""] * sheet.start[1] if sheet.start else []
        merged: dict[int, tuple[int, str]] = {}
        width = 0
        for row, values in enumerate(sheet.iter_rows()):
            cells = [*margin, *map(cell_text, values[: MAX_COLUMNS + 1])]
            while cells and not cells[-1].strip():
                cells.pop()
            if not cells:
                continue
            width = max(width, len(cells))
            cells += [""] * (width - len(cells))
            if merges:
                merged = {column: cell for column, cell in merged.items() if cell[0] >= row}
                self._fill(name, row, cells, merged)
                merged |= {at: (last, cells[at]) for last, at in starts.get(row, ()) if at < width}
            yield row + 1, cells

    def as_shown(self, table: Table, sheet: str) -> Table:
        """The sheet's table, corrected where the stored values are not what a spreadsheet means by them."""
        with self._refusing_damage():
            columns = [_long_durations(cells, from_1904=self._from_1904) for cells in table.columns]
            for column, name in enumerate(table.header):
                if (
                    "%" in plain_digits(" ".join([name, *columns[column][:1]]))
                    and self._may_have_percent_cells
                ):
                    columns[column] = _percentages(columns[column])
            has_gaps = any(((cells == "") | (cells == "0")).any() for cells in columns)
            formulas = self._formulas_without_results(sheet) if has_gaps else {}
        unsaved = []
        for column, lines in formulas.items():
            rows = np.isin(table.lines, lines)
            if column < len(columns) and rows[: max(1, len(table) - 1)].any():  # The last may be a total.
                columns[column][rows] = NO_RESULT
                unsaved.append(table.header[column])
        if line := self._repeated_numbers.get(sheet):
            self._warn(
                f"a number is merged over several rows, such as line {line}, and counts in each of them; "
                "if it is their total, unmerge the cells."
            )
        return replace(table, columns=columns, from_1904=self._from_1904, unsaved=unsaved)

    def _fill(self, sheet: str, row: int, cells: list[str], merged: dict[int, tuple[int, str]]) -> None:
        for column, (_, text) in merged.items():
            cells[column] = text
            if re.fullmatch(r"-?\d+\.\d+", text):
                self._repeated_numbers.setdefault(sheet, row + 1)

    @cached_property
    def _from_1904(self) -> bool:
        if self._archive is None:
            return _XLS_FROM_1904 in self._content
        if flags := _XLSB_FLAGS.search(self._part("xl/workbook.bin")):
            return ord(flags[1]) % 2 == 1
        return _XLSX_FROM_1904.search(self._part("xl/workbook.xml")) is not None

    @cached_property
    def _may_have_percent_cells(self) -> bool:
        if styles := self._part("xl/styles.xml"):
            return _PERCENT_FORMAT.search(styles) is not None
        if sheets := self._part("content.xml"):
            return b'value-type="percentage"' in sheets
        return not self._part("xl/workbook.xml")  # The formats of xls and xlsb are not looked up.

    def _formulas_without_results(self, sheet: str) -> dict[int, list[int]]:
        """The lines of such formulas in an xlsx sheet, by column."""
        xml = self._xlsx_sheet(sheet)
        formulas = _FORMULA.findall(xml) if b"</f>" in xml else []
        # XlsxWriter stores 0 for every formula, and asks the spreadsheet program to work them out.
        placeholders = b"fullCalcOnLoad" in self._part("xl/workbook.xml") and all(
            result in (b"", b"0") for *_, result in formulas
        )
        lines = defaultdict(list)
        for letters, line, attributes, result in formulas:
            if (placeholders or not result) and b't="str"' not in attributes:
                column = sum((code - ord("A") + 1) * 26**power for power, code in enumerate(letters[::-1]))
                lines[column - 1].append(int(line))
        return lines

    def _xlsx_sheet(self, name: str) -> bytes:
        book, links = self._part("xl/workbook.xml"), self._part("xl/_rels/workbook.xml.rels")
        if not (book and links):
            return b""
        targets = {link.get("Id"): link.get("Target", "") for link in ElementTree.fromstring(links)}
        sheets = ElementTree.fromstring(book).findall(".//{*}sheet")
        keys = (v for s in sheets if s.get("name") == name for k, v in s.items() if k.endswith("}id"))
        target = targets.get(next(keys, None), "")
        return self._part(target[1:] if target.startswith("/") else f"xl/{target}")

    def _ods_merges(self, name: str) -> list[Merge]:
        xml = self._part("content.xml")
        if not re.search(rb'number-rows-spanned="(?!1")', xml):
            return []
        sheets = ElementTree.fromstring(xml).iter(f"{_ODF_TABLE}table")
        sheet = next(sheet for sheet in sheets if sheet.get(f"{_ODF_TABLE}name") == name)
        merges, row = [], 0
        for cells in sheet.iter(f"{_ODF_TABLE}table-row"):
            column = 0
            for cell in cells:
                if (height := _ods_count(cell, "rows-spanned")) > 1:
                    merges.append((row, row + height - 1, column))
                column += _ods_count(cell, "columns-repeated")
            row += _ods_count(cells, "rows-repeated")
        return merges

    def _part(self, name: str) -> bytes:
        """A file inside the workbook; empty if there is none of this name."""
        return self._archive.read(name) if self._archive and name in self._archive.namelist() else b""

    def _warn(self, message: str) -> None:
        warnings.warn(f"{self._source}: {message}", Caution, stacklevel=3)

    @contextmanager
    def _refusing_damage(self) -> Iterator[None]:
        try:
            yield
        except PasswordError:
            raise InputError(f"{self._source}: locked with a password; save a copy without one.") from None
        except (
            CalamineError,
            ElementTree.ParseError,
            zipfile.BadZipFile,
            zlib.error,
            OSError,
            ValueError,
        ) as error:
            if "limit exceeded" in str(error):
                cause = "a sheet spans too many cells; delete the stray cells far from its table"
            else:
                cause = "not a readable workbook, as it is damaged or of another kind; save it as xlsx or CSV"
            raise InputError(f"{self._source}: {cause}.") from None


def _ods_count(element: ElementTree.Element, what: str) -> int:
    return int(element.get(f"{_ODF_TABLE}number-{what}", 1))


def _long_durations(cells: Texts, *, from_1904: bool) -> Texts:
    """In the format h:mm, 30 hours come out as 1900-01-01 06:00. Such cells become "1 days 06:00:00"."""
    day_zero, first_day = (
        (datetime(1904, 1, 1), "1904-01-02") if from_1904 else (datetime(1899, 12, 31), "1900-01-01")
    )
    early = np.strings.startswith(cells, first_day[:5])
    if not early.any():
        return cells
    clocks = np.strings.find(cells, ":") == 2
    # A time of day may have been given the first day as its date, and a missing date may be written so.
    if 2 * (early | clocks).sum() <= (cells != "").sum() or not (
        clocks.any() or (early & ~np.strings.startswith(cells, first_day)).any()
    ):
        return cells
    cells = cells.copy()
    for row in np.flatnonzero(early):
        if re.fullmatch(r"\d{4}-\d\d-\d\d \d\d:\d\d:\d\d(\.\d+)?", cells[row]):
            moment = datetime.fromisoformat(cells[row])
            cells[row] = f"{(moment - day_zero).days} days {moment.time()}"
    return cells


def _percentages(cells: Texts) -> Texts:
    """A cell that shows 80% holds 0.8. A column that goes above 2 holds percentages already."""
    values = parse_numbers(cells.tolist())
    if np.nanmax(values, initial=0) > 2:
        return cells
    percentages = np.array([cell_text(value) for value in np.round(values * 100, 12).tolist()], dtype=TEXT)
    return np.where(np.isnan(values), cells, percentages)
