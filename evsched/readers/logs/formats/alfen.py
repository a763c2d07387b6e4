"""The transaction log of an Alfen charger, which has a line of free text for each event."""

import re
from collections.abc import Iterator

from evsched.readers.tables.table import Row, Table, build_table

_HEADER = ("device", "socket", "transaction id", "event", "timestamp", "meter (kWh)")
_TRANSACTION = re.compile(r"(?<![a-z])tx(start|stop|)\d?: ?id[ =]*(\w+)\W+socket ?(\d+)")
_READING = re.compile(r"(\d{4}-\d\d-\d\d[ T]\d\d:\d\d:\d\d)\S*(?:\s+([\d.]+) ?kWh)?")
_DEVICE = re.compile(r"# ?Device\W+([\w-]+)")
# What stands for the id when no back office has given one.
_NO_ID = re.compile(r"(0x)?(f+|0+)", re.IGNORECASE)


def is_alfen(beginning: str) -> bool:
    return _TRANSACTION.search(beginning) is not None


def alfen_table(text: str, source: str) -> Table:
    """A row for each start and each stop. Meter values and status lines are left out."""
    return build_table(source, _HEADER, _events(text))


def _events(text: str) -> Iterator[Row]:
    device = ""
    for number, line in enumerate(text.splitlines(), start=1):
        if named := _DEVICE.search(line):
            device = named[1]
        elif transaction := _TRANSACTION.search(line):
            event, name, socket = transaction.groups()
            readings = _READING.findall(line) or [("", "")]
            # A plain "tx:" line holds both ends of a finished transaction.
            for side, (time, kwh) in zip([event] if event else ["start", "stop"], readings, strict=False):
                yield number, [device, socket, "" if _NO_ID.fullmatch(name) else name, side, time, kwh]
