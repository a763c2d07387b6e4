"""A table of text cells, as found in delimited text, a workbook or a DataFrame."""

from __future__ import annotations

import re
import unicodedata
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import date, datetime, timedelta
from decimal import Decimal
from functools import cache
from itertools import chain, islice
from operator import methodcaller
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evsched.model.errors import Caution, InputError
from evsched.model.units import Bools, Floats, Ints
from evsched.readers.tables.numbers import (
    decimal_mark,
    doubtful_number,
    number_text,
    parse_numbers,
    plain_digits,
)

MAX_BYTES = 500_000_000
MAX_ROWS = 5_000_000
MAX_COLUMNS = 1_000
MAX_CELLS = 60_000_000

# The line on which a row begins, and its cells.
Row = tuple[int, list[str]]
# Numpy's own strings take a quarter of the memory of Python's.
Texts = NDArray[Any]

TEXT = np.dtypes.StringDType()

_TOTAL = re.compile(
    r"(grand |sub|eind|tussen|zwischen|tages|wochen|monats|jahres|dag|week|maand|del)?"
    r"(total|totaal|totaux|sum\b|summe|som\b|somme|gesamt|summ?a\b|razem|yhteensä|toplam|i alt\b)"
    r"|[合小总總][计計]|[합소]계",
    re.IGNORECASE,
)
_DOTTED_DATE = re.compile(r"\d\d?\.\d\d?\.\d{4}\b")
_CHUNK_CELLS = 30_000
_SAMPLE_ROWS = 2_000


@dataclass(frozen=True, eq=False)
class Table:
    """Trimmed text cells under a header, without the empty rows.

    `preamble` has the rows above the header. `surplus` has, by line, the cells beyond the header's last
    column: such a row is probably shifted. `separator` is None unless the file is delimited text.
    `from_1904` is true for a workbook that counts its serial dates from 1904. `unsaved` names its columns
    of formulas without results.
    """

    source: str
    header: Sequence[str]
    columns: Sequence[Texts]
    lines: Ints
    surplus: dict[int, list[str]] = field(default_factory=dict)
    preamble: Sequence[Sequence[str]] = ()
    separator: str | None = None
    sheet: str | None = None
    header_line: int | None = None
    from_1904: bool = False
    unsaved: Sequence[str] = ()

    def __len__(self) -> int:
        return len(self.lines)

    def cells(self, column: int) -> list[str]:
        cells: list[str] = self.columns[column].tolist()
        return cells

    def sample(self, column: int) -> list[str]:
        """Some of a column's filled cells, from all over the table."""
        cells = self.columns[column]
        filled = np.flatnonzero(cells != "")
        sample: list[str] = cells[filled[:: len(filled) // _SAMPLE_ROWS + 1]].tolist()
        return sample

    def find(self, *names: str) -> int | None:
        """The first column with one of these names, whatever its case, accents and punctuation."""
        keys = [name_key(name) for name in self.header]
        return next((keys.index(key) for key in map(name_key, names) if key in keys), None)

    def where(self, keep: Bools) -> Table:
        """The table with only the rows for which `keep` is true."""
        if keep.all():
            return self
        lines = self.lines[keep]
        surplus = {line: self.surplus[line] for line in lines[np.isin(lines, list(self.surplus))].tolist()}
        return replace(self, columns=[cells[keep] for cells in self.columns], lines=lines, surplus=surplus)

    def place(self, row: int) -> str:
        return f"{self.source}, line {self.lines[row]}"

    def decimal_mark(self, cells: Sequence[str]) -> str | None:
        """The decimal mark of these cells, or else that of the rest of the table. None if neither shows."""
        if mark := decimal_mark(cells):
            return mark
        doubtful = doubtful_number(cells)
        if doubtful is None:
            return "."
        everywhere = [cell for column in range(len(self.header)) for cell in self.sample(column)]
        if mark := decimal_mark(cell for cell in everywhere if not cell.isdigit()):
            return mark
        # Those who write dates with points never group thousands with commas.
        if "," in doubtful and any(map(_DOTTED_DATE.match, everywhere)):
            return ","
        # Semicolons go with decimal commas, and commas with decimal points.
        usual = {";": ",", ",": "."}.get(self.separator or "")
        if usual and doubtful_number(cell for cell in everywhere if usual in cell):
            return usual
        return "." if "." in doubtful and decimal_mark(everywhere) == "." else None

    def numbers(self, column: int, decimal: str | None = None) -> Floats:
        """A column's numbers, with NaN wherever there is none. 80% is 0.8, but 80 under a name with %."""
        cells = self.cells(column)
        percent = np.strings.endswith(self.columns[column], "%")
        if percent.any():
            cells = [cell.removesuffix("%").rstrip() for cell in cells]
        decimal = decimal or self.decimal_mark(cells)
        if decimal is None:
            cell = str(doubtful_number(cells))
            small, large = plain_digits(cell).replace(",", ".") + "0", re.sub("[.,]", "", plain_digits(cell))
            raise InputError(
                f"{self.place(cells.index(cell))}: {self.header[column]} {cell!r} may be "
                f"{small} or {large}; write it in one of these ways."
            )
        values = parse_numbers(cells, decimal)
        return values if "%" in plain_digits(self.header[column]) else np.where(percent, values / 100, values)

    def strict_numbers(self, column: int) -> Floats:
        """A column's numbers, all of which must be there and finite."""
        values = self.numbers(column)
        if np.isnan(values).any():
            row = int(np.isnan(values).argmax())
            cell = self.columns[column][row]
            found = repr(cell[:60]) if cell else "empty"
            raise InputError(f"{self.place(row)}: {self.header[column]} is {found}; give a finite number.")
        return values

    def require_results(self, needed: Callable[[str], bool]) -> None:
        """Refuse formulas without results in a column whose name is `needed`."""
        if names := list(filter(needed, self.unsaved)):
            raise InputError(_unsaved_formulas(self.source, names[0])) from None

    def require_aligned(self) -> None:
        """Refuse a row with more cells than the header."""
        if self.surplus:
            line, cells = next(iter(self.surplus.items()))
            raise InputError(
                f"{self.source}, line {line}: {cells[-1][:60]!r} stands beyond the header's "
                f"{len(self.header)} columns; put quotes around any cell that holds the separator."
            )


def name_key(name: str) -> str:
    """A column's name in lower case, without accents, spaces and punctuation."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKD", name[:200]).casefold())


@contextmanager
def blaming_formulas(table: Table, needed: Callable[[str], bool] = bool) -> Iterator[None]:
    """If the block fails, formulas without results in a `needed` column are the error; else a warning."""
    try:
        yield
    except InputError:
        table.require_results(needed)
        raise
    for name in table.unsaved:
        warnings.warn(_unsaved_formulas(table.source, name), Caution, stacklevel=2)


def _unsaved_formulas(source: str, name: str) -> str:
    """The message for a workbook's column whose formulas were never worked out."""
    return (
        f"{source}: {name!r} holds formulas without results; open the workbook in a spreadsheet program "
        "and save it, which stores them."
    )


def is_totals_label(cell: str) -> bool:
    return _TOTAL.match(cell) is not None


def cell_text(value: object) -> str:
    """A value from a workbook or a DataFrame as a cell. Whole numbers have no decimals, like ids."""
    return _writer(type(value))(value)  # type: ignore[arg-type]


@cache
def _writer(kind: type) -> Callable[[Any], str]:
    return next((write for base, write in _WRITERS.items() if issubclass(kind, base)), str)


def _float_text(value: float) -> str:
    return str(int(value)) if value.is_integer() and abs(value) < 1e18 else number_text(float(value))


def _duration_text(value: timedelta) -> str:
    minutes, seconds = divmod(round(abs(value).total_seconds()), 60)
    return f"{'-' if value.days < 0 else ''}{minutes // 60}:{minutes % 60:02}:{seconds:02}"


_WRITERS: dict[type, Callable[[Any], str]] = {
    str: lambda text: text if text.isascii() else text.encode(errors="replace").decode(),
    bytes: lambda text: text.decode(errors="replace"),
    float: _float_text,
    Decimal: lambda value: _float_text(float(value)),
    datetime: methodcaller("isoformat", " "),
    date: "{} 00:00:00".format,
    timedelta: _duration_text,
}


def most_rows(width: int) -> int:
    """The limit on the rows of a table with this many columns."""
    return min(MAX_ROWS, MAX_CELLS // max(width, 1))


def require_size(source: str, rows: int, width: int) -> None:
    """Refuse a table with too many rows or columns."""
    if width > MAX_COLUMNS:
        raise InputError(f"{source}: {width:,} columns, and the limit is {MAX_COLUMNS:,}; delete some.")
    if rows > most_rows(width):
        raise InputError(f"{source}: more than the limit of {most_rows(width):,} rows; split it.")


def build_table(source: str, header: Sequence[str], rows: Iterable[Row]) -> Table:
    """Collect rows into columns, a few at a time so that memory stays small."""
    width = len(header)
    require_size(source, 0, width)
    surplus: dict[int, list[str]] = {}
    lines: list[int] = []
    fitted = _fitted(rows, width, lines, surplus)
    pieces: list[list[Texts]] = [[np.array([], dtype=TEXT)] for _ in header]
    # One flat list of cells, because the garbage collector would go through a list of rows again and again.
    while cells := list(map(str.strip, chain.from_iterable(islice(fitted, _CHUNK_CELLS // width)))):
        require_size(source, len(lines), width)
        for position, piece in enumerate(pieces):
            piece.append(np.array(cells[position::width], dtype=TEXT))
    columns = [np.concatenate(pieces.pop(0)) for _ in header]
    return Table(source, header, columns, np.array(lines, dtype=np.int64), surplus)


def _fitted(
    rows: Iterable[Row], width: int, lines: list[int], surplus: dict[int, list[str]]
) -> Iterator[list[str]]:
    """Each row's cells, padded or cut to `width`. Its line goes to `lines`, and what was cut to `surplus`."""
    for line, cells in rows:
        lines.append(line)
        if len(cells) > width and (beyond := [cell for cell in cells[width:] if cell.strip()]):
            surplus[line] = beyond
        yield cells if len(cells) == width else (cells + [""] * width)[:width]
