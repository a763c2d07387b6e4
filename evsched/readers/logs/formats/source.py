"""A log's file as a table, whatever its format."""

from collections.abc import Iterable, Iterator
from itertools import chain, islice
from pathlib import Path

import pandas as pd

from evsched.model.errors import InputError
from evsched.readers.logs.columns.vocabulary import is_column_name
from evsched.readers.logs.formats.alfen import alfen_table, is_alfen
from evsched.readers.logs.formats.json_records import Record, read_records
from evsched.readers.logs.formats.ocpi import cdr_fields, is_cdr, period_fields
from evsched.readers.logs.formats.ocpp import meter_wh
from evsched.readers.logs.options import ImportOptions
from evsched.readers.tables.numbers import number_text
from evsched.readers.tables.table import Table, build_table
from evsched.readers.tables.table_files import Layout, is_json, open_file, parse_table, read_table
from evsched.readers.tables.text import decode

# The fields of these first records become the columns.
_HEAD_RECORDS = 10_000
_NESTED = frozenset({dict, list})
_PEEK_BYTES = 200_000
_SEPARATOR_NAMES = {",": "commas", ";": "semicolons", "\t": "tabs"}


def read_source(path: Path | str | pd.DataFrame, options: ImportOptions) -> tuple[Table, str]:
    """The table, and a few words on how it was read."""
    if isinstance(path, pd.DataFrame):
        return read_table(path), "a DataFrame"
    layout = Layout(options.encoding, options.separator, options.sheet, options.header_line)
    content, source = open_file(path, is_column_name, layout=layout)
    if is_json(content):
        text = decode(content, source, options.encoding)
        del content
        return _json_table(text, source)
    if is_alfen(content[:_PEEK_BYTES].replace(b"\0", b"").decode(errors="ignore")):
        return alfen_table(decode(content, source, options.encoding), source), "an Alfen transaction log"
    table = parse_table(content, source, is_column_name, layout)
    header = f"the header on line {table.header_line}" if table.header_line else "no header"
    if table.separator is None and table.sheet is None:
        return table, "Parquet"
    if table.separator is None:
        return table, f"sheet {table.sheet!r} with {header} (--sheet, --header-line)"
    separator = _SEPARATOR_NAMES.get(table.separator, repr(table.separator))
    return table, f"text separated by {separator}, with {header} (--separator, --header-line, --encoding)"


def _json_table(text: str, source: str) -> tuple[Table, str]:
    records = read_records(text, source)
    first = next(records, None)
    if first is None or not _flattened(first[1]):
        raise InputError(f"{source}: no list of sessions in this JSON; export a period that has some.")
    fields, name = (cdr_fields, "OCPI CDRs") if is_cdr(first[1]) else (_flattened, "JSON records")
    rows = ((line, fields(record)) for line, record in chain([first], records))
    head = list(islice(rows, _HEAD_RECORDS))
    header = list(dict.fromkeys(key for _, record in head for key in record))
    # Lines alone do not find a record in JSON that is all on one line.
    cells = (
        (line, [f"#{number}", *_texts(map(record.get, header))])
        for number, (line, record) in enumerate(chain(head, rows), start=1)
    )
    return build_table(source, ["record", *header], cells), name


def _flattened(record: Record) -> Record:
    is_flat = _NESTED.isdisjoint(map(type, record.values()))
    fields = record if is_flat else dict(_leaves(record, ""))
    if "userInputs" in record:
        return fields | _first_statement(record["userInputs"])
    if "meterValue" in record:
        return fields | {"meter (Wh)": meter_wh(record)}
    return fields | period_fields(record) if "charging_periods" in record else fields


def _first_statement(inputs: object) -> Record:
    """What a driver in ACN-Data said on arrival. Later changes were not known when the car came."""
    first = inputs[0] if isinstance(inputs, list) and inputs and isinstance(inputs[0], dict) else {}
    return {"userInputs.requestedDeparture": first.get("requestedDeparture")}


def _leaves(record: Record, prefix: str) -> Iterator[tuple[str, object]]:
    """Nested fields under dotted names. Lists are left out."""
    for key, value in record.items():
        if isinstance(value, dict):
            yield from _leaves(value, f"{prefix}{key}.")
        elif not isinstance(value, list):
            yield prefix + key, value


def _texts(values: Iterable[object]) -> list[str]:
    return [value if isinstance(value, str) and value.isascii() else _text(value) for value in values]


def _text(value: object) -> str:
    if isinstance(value, str):
        return value.encode(errors="replace").decode()  # JSON can spell half a character.
    if isinstance(value, float):
        return number_text(value)
    return "" if value is None else str(value)
