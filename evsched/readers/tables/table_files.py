"""Find the table in a file: its place in an archive, its separator or sheet, and its header."""

from __future__ import annotations

import os
import re
import warnings
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from itertools import chain, islice
from pathlib import Path
from typing import TYPE_CHECKING

from evsched.model.errors import Caution, InputError
from evsched.readers.tables.archives import File, unpack
from evsched.readers.tables.delimited import count_lines, count_rows, require_modest_lines, split_rows
from evsched.readers.tables.table import (
    MAX_BYTES,
    MAX_COLUMNS,
    Row,
    Table,
    build_table,
    most_rows,
    require_size,
)
from evsched.readers.tables.text import Known, decode, read_bytes

if TYPE_CHECKING:
    import pandas as pd

SEPARATORS = (",", ";", "\t", "|")

_HEAD_ROWS = 200
_HEAD_BYTES = 1_000_000
_PEEK_BYTES = 50_000
_DATA_CELL = re.compile(r"[-+]?[.,]?\d")
_MARKUP = re.compile(rb"\s*<(?:\?xml|!doctype|html|table|meta|style)\b", re.IGNORECASE)
_JSON_KEY = re.compile(r'"([^"]*)"\s*:')
# JSON under a comment or a code fence is refused as faulty JSON, and not puzzled over as a table.
_JSON = re.compile(rb'(?:\xef\xbb\xbf|\xff\xfe|\xfe\xff)?\s*(?:(?://|```).*\n\s*)*(?:\{\s*["}]|\[\s*[\[{\]])')


@dataclass(frozen=True)
class Layout:
    """What the user has said about a file. Whatever is None is found. `header_line` 0 means no header."""

    encoding: str | None = None
    separator: str | None = None
    sheet: str | None = None
    header_line: int | None = None


@dataclass(frozen=True)
class _Header:
    """The row that serves as the header, among the first rows under one separator or in one sheet."""

    choice: str
    position: int
    line: int
    names: list[str]
    is_data: bool


@dataclass(frozen=True, eq=False)
class _Member:
    """One of an archive's files, with its column names. Only delimited text has a `separator`."""

    file: File
    header: Sequence[str] = ()
    separator: str | None = None
    header_line: int | None = None

    def continues(self, other: _Member) -> bool:
        return self.separator is not None and (self.separator, self.header) == (other.separator, other.header)


def read_table(
    data: Path | str | pd.DataFrame,
    known: Known | None = None,
    *,
    max_bytes: int = MAX_BYTES,
    layout: Layout | None = None,
) -> Table:
    """The table in a DataFrame, or in delimited text, a workbook or a Parquet file, packed or not.

    The header is the row with most `known` names.
    """
    if not isinstance(data, str | os.PathLike):
        from evsched.readers.tables.frames import frame_table  # Files are read without pandas.

        return frame_table(data)
    content, source = open_file(data, known, max_bytes=max_bytes, layout=layout)
    return parse_table(content, source, known, layout)


def open_file(
    path: Path | str, known: Known | None = None, *, max_bytes: int = MAX_BYTES, layout: Layout | None = None
) -> File:
    """A file's content and name; for an archive, those of the file in it with most `known` column names.

    Text files with the same header, such as a file for each month, are joined into one.
    """
    files = unpack(File(read_bytes(path, max_bytes=max_bytes), str(path)), max_bytes)
    if len(files) == 1:
        return files[0]
    known, layout = known or _none_known, layout or Layout()
    members = [_peek(file, known, layout) for file in files]
    scores = [sum(map(known, member.header)) if member.header else -1 for member in members]
    best = [member for member, score in zip(members, scores, strict=True) if score == max(scores)]
    names = _listed(best, path)
    if len(best) > 1 and not all(member.continues(best[0]) for member in best):
        raise InputError(f"{path}: {names} may each be the table; unpack it and give one.")
    if left := [member for member in members if member not in best]:
        _warn(f"{path}: read {names}, and not {_listed(left, path)}; to choose another, unpack it.")
    if len(best) == 1:
        return best[0].file
    _warn(f"{path}: {names} have the same header, and are read as one table in that order.")
    return File(_joined(best, known, layout), str(path))


def parse_table(
    content: bytes, source: str, known: Known | None = None, layout: Layout | None = None
) -> Table:
    """As `read_table`, from what `open_file` gives. Without a header, columns are "column 1" and so on."""
    known, layout = known or _none_known, layout or Layout()
    if _is_parquet(content):
        from evsched.readers.tables.frames import parquet_table

        return parquet_table(content, source)
    if is_workbook(content):
        return _sheet_table(content, source, known, layout)
    return _text_table(content, source, known, layout)


def is_workbook(content: bytes) -> bool:
    return content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0"))


def is_json(content: bytes) -> bool:
    return _JSON.match(content[:4000].replace(b"\0", b"")) is not None


def _is_parquet(content: bytes) -> bool:
    return content.startswith(b"PAR1") and (content.endswith(b"PAR1") or content[4:5] == b"\x15")


def _peek(file: File, known: Known, layout: Layout) -> _Member:
    """The file with its header, or with the first keys of its JSON; with neither if it is no table."""
    content, source = file
    with warnings.catch_warnings(action="ignore", category=Caution), suppress(InputError):
        if is_workbook(content) or _is_parquet(content):
            return _Member(file, parse_table(content, source, known, layout).header)
        text = _as_utf8(content, source, known, layout)
        if is_json(content):
            return _Member(file, sorted(set(_JSON_KEY.findall(text[:_PEEK_BYTES].decode(errors="ignore")))))
        first_lines = text[: text.find(b"\n", _PEEK_BYTES) + 1 or None]
        table = _text_table(first_lines, source, known, replace(layout, encoding=None))
        return _Member(file, table.header, table.separator, table.header_line)
    return _Member(file)


def _joined(members: Sequence[_Member], known: Known, layout: Layout) -> bytes:
    """The first file, followed by the lines under each other file's header."""
    texts = []
    for number, member in enumerate(members):
        lines = _as_utf8(*member.file, known, layout).splitlines()
        texts.append(b"\n".join(lines[member.header_line :] if number else lines))
    return b"\n".join(texts).decode().encode(layout.encoding or "utf-8", errors="replace")


def _listed(members: Sequence[_Member], archive: Path | str) -> str:
    names = ", ".join(repr(member.file.source.removeprefix(f"{archive}/")) for member in members[:5])
    return names if len(members) <= 5 else f"{names} and {len(members) - 5} more"


def _sheet_table(content: bytes, source: str, known: Known, layout: Layout) -> Table:
    from evsched.readers.tables.workbook import Workbook  # Text is read without calamine.

    book = Workbook(content, source)
    rows = {name: book.rows(name) for name in book.sheets(layout.sheet)}
    heads = {name: list(islice(rows[name], _head_rows(layout))) for name in rows}
    header = _find_header(heads, source, known, layout)
    sheet = header.choice
    titles = heads[sheet][header.position][1]
    if twins := [
        name for name, head in heads.items() if name != sheet and titles in dict(head[:-1]).values()
    ]:
        _warn(f"{source}: only the sheet {sheet!r} is read, though {twins[0]!r} has the same header.")
    table = _under_header(header, chain(heads[sheet], rows[sheet]), source)
    return book.as_shown(replace(table, sheet=sheet), sheet)


def _text_table(content: bytes, source: str, known: Known, layout: Layout) -> Table:
    content = _as_utf8(content, source, known, layout)
    require_modest_lines(content, source)
    if _MARKUP.match(content):
        raise InputError(
            f"{source}: this is HTML or XML, whatever its name; open it in a spreadsheet program and save it "
            "as xlsx or CSV."
        )
    if b"```" in content[:_PEEK_BYTES]:  # Pasted from Markdown.
        content = re.sub(rb"(?m)^```\w*(?=\r?$)", b"", content)
    start = content[:_HEAD_BYTES].decode(errors="ignore").encode()
    heads: dict[str, list[Row]] = {
        mark: [] for mark in ([layout.separator] if layout.separator else SEPARATORS)
    }
    for separator, head in heads.items():
        with suppress(InputError):  # With the wrong separator, quotes need not pair up.
            head.extend(islice(split_rows(start, source, separator), _head_rows(layout)))
    if not any(heads.values()):
        next(split_rows(content, source, next(iter(heads))), None)  # A fault may be why there are no rows.
    header = _find_header(heads, source, known, layout)
    separator, width = header.choice, len(header.names)
    if count_lines(content) > most_rows(width):
        require_size(source, count_rows(content, separator) - header.position - 1, width)
    return replace(_under_header(header, split_rows(content, source, separator), source), separator=separator)


def _as_utf8(content: bytes, source: str, known: Known, layout: Layout) -> bytes:
    if layout.encoding or not content.isascii() or b"\0" in content or content.endswith(b"\x1a"):
        return decode(content, source, layout.encoding, known).encode(errors="replace")
    return content


def _find_header(heads: dict[str, list[Row]], source: str, known: Known, layout: Layout) -> _Header:
    candidates = [
        (choice, position)
        for choice, head in heads.items()
        for position, (line, _) in enumerate(head)
        if not layout.header_line or line == layout.header_line
    ]
    if not candidates:
        what = f"line {layout.header_line}" if layout.header_line else "the file"
        raise InputError(f"{source}: {what} is empty; a table needs a header with the names of its columns.")
    choice, position = max(candidates, key=lambda pick: _header_score(heads[pick[0]], pick[1], known))
    line, cells = heads[choice][position]
    names = [" ".join(cell.split()) for cell in cells]
    is_data = layout.header_line == 0 or (layout.header_line is None and _is_data(names, known))
    return _Header(choice, position, line, names, is_data)


def _under_header(header: _Header, rows: Iterator[Row], source: str) -> Table:
    if header.is_data:
        return build_table(source, [f"column {number + 1}" for number in range(len(header.names))], rows)
    preamble = [[cell.strip() for cell in cells] for _, cells in islice(rows, header.position + 1)][:-1]
    return replace(build_table(source, header.names, rows), preamble=preamble, header_line=header.line)


def _head_rows(layout: Layout) -> int:
    return max(_HEAD_ROWS, layout.header_line or 0)


def _none_known(_: str) -> bool:
    return False


def _warn(message: str) -> None:
    warnings.warn(message, Caution, stacklevel=3)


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
