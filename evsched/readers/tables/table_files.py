"""Find the table in a file: its separator or sheet, and its header under any title lines."""

import csv
import io
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import partial
from itertools import chain, islice
from pathlib import Path

from evsched.model.errors import InputError
from evsched.readers.tables.table import MAX_COLUMNS, Row, Table, build_table
from evsched.readers.tables.text import decode, read_bytes

MAX_BYTES = 500_000_000
MAX_LINES = 10_000_000
SEPARATORS = (",", ";", "\t", "|")

_HEAD_ROWS = 200
_HEAD_BYTES = 1_000_000
_DATA_CELL = re.compile(r"[-+]?[.,]?\d")

# Says whether a cell is the name of a column that the caller is looking for.
Known = Callable[[str], bool]


@dataclass(frozen=True)
class Layout:
    """What the user has said about a file. Whatever is None is found. `header_line` 0 means no header."""

    encoding: str | None = None
    separator: str | None = None
    sheet: str | None = None
    header_line: int | None = None


@dataclass(frozen=True)
class _Reading:
    """One way to cut a file into rows."""

    head: list[Row]
    rows: Callable[[], Iterator[Row]]
    separator: str | None = None
    sheet: str | None = None


def read_table(
    path: Path | str, known: Known | None = None, *, max_bytes: int = MAX_BYTES, layout: Layout | None = None
) -> Table:
    """The table in delimited text or a workbook. The header is the row with most `known` names."""
    return parse_table(read_bytes(path, max_bytes=max_bytes), str(path), known, layout)


def parse_table(
    content: bytes, source: str, known: Known | None = None, layout: Layout | None = None
) -> Table:
    """As `read_table`, from a file's content. Without a header, columns are named "column 1" and so on."""
    layout, known = layout or Layout(), known or (lambda _: False)
    readings = _sheets(content, source, layout) if is_workbook(content) else _splits(content, source, layout)
    candidates = [
        (reading, position)
        for reading in readings
        for position, (line, _) in enumerate(reading.head)
        if not layout.header_line or line == layout.header_line
    ]
    if not candidates:
        what = f"line {layout.header_line}" if layout.header_line else "the file"
        raise InputError(f"{source}: {what} is empty; a table needs a header with the names of its columns.")
    reading, position = max(candidates, key=lambda pick: _header_score(pick[0].head, pick[1], known))
    line, cells = reading.head[position]
    header, rows = [" ".join(cell.split()) for cell in cells], reading.rows()
    if layout.header_line == 0 or (layout.header_line is None and _is_data(header, known)):
        table = build_table(source, [f"column {number + 1}" for number in range(len(header))], rows)
    else:
        preamble = [[cell.strip() for cell in cells] for _, cells in islice(rows, position + 1)][:-1]
        table = replace(build_table(source, header, rows), preamble=preamble, header_line=line)
    return replace(table, separator=reading.separator, sheet=reading.sheet)


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def _sheets(content: bytes, source: str, layout: Layout) -> list[_Reading]:
    from evsched.readers.tables.workbook import read_sheets  # openpyxl is slow to import.

    readings = []
    for name, rows in read_sheets(content, source, layout.sheet).items():
        head = list(islice(rows, _head_rows(layout)))
        readings.append(_Reading(head, partial(chain, head, rows), sheet=name))
    return readings


def _splits(content: bytes, source: str, layout: Layout) -> list[_Reading]:
    if layout.encoding or not content.isascii() or b"\0" in content or content.endswith(b"\x1a"):
        content = decode(content, source, layout.encoding).encode(errors="replace")
    _require_modest_lines(content, source)
    start = content[:_HEAD_BYTES].decode(errors="ignore").encode()
    readings = []
    for separator in [layout.separator] if layout.separator else SEPARATORS:
        head: list[Row] = []
        with suppress(InputError):  # With the wrong separator, quotes need not pair up.
            head.extend(islice(_split(start, source, separator), _head_rows(layout)))
        readings.append(_Reading(head, partial(_split, content, source, separator), separator))
    if not any(reading.head for reading in readings):
        next(readings[0].rows(), None)  # Raises the fault, if that is why there are no rows.
    return readings


def _require_modest_lines(content: bytes, source: str) -> None:
    """Refuse at a glance what would take minutes or gigabytes to split."""
    if max(content.count(b"\n"), content.count(b"\r")) > MAX_LINES:
        raise InputError(f"{source}: more than the limit of {MAX_LINES:,} lines; split it.")
    for end in range(_HEAD_BYTES, len(content), _HEAD_BYTES):
        if all(content.find(sign, end - _HEAD_BYTES, end) < 0 for sign in (b"\n", b"\r")):
            raise InputError(
                f"{source}: a line is longer than the limit of 1 MB; give each row its own line."
            )


def _head_rows(layout: Layout) -> int:
    return max(_HEAD_ROWS, layout.header_line or 0)


def _split(content: bytes, source: str, separator: str) -> Iterator[Row]:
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


def _swallows_rows(cells: Sequence[str], separator: str, width: int) -> bool:
    """Whether a cell of several lines holds what looks like a row, and not just a remark."""
    later_lines = (text for cell in cells for text in cell.splitlines()[1:])
    return any(text.count(separator) >= max(2, width - 1) for text in later_lines)


def _header_score(head: Sequence[Row], position: int, known: Known) -> tuple[int, bool, int, int]:
    """A header has known names, stands above rows of its own width, and has words rather than numbers."""
    cells = [cell.strip() for cell in head[position][1][:MAX_COLUMNS] if cell.strip()]
    width = len(head[position][1])
    below = [len(cells) for _, cells in head[position + 1 : position + 6]]
    fitting = below.count(width) + below.count(width + 1)  # Some programs end every row with a separator.
    heads_rows = width > 1 and 2 * fitting >= len(below) > 0
    names = [cell for cell in cells if not _DATA_CELL.match(cell)]
    found = sum(map(known, set(names)))
    return found if found > 1 else 0, heads_rows, len(names), len(cells)


def _is_data(cells: Sequence[str], known: Known) -> bool:
    return sum(bool(_DATA_CELL.match(cell)) for cell in cells) >= 2 > sum(map(known, cells))
