"""What the files of PVGIS and PVWatts say, or are documented to mean, beyond their table."""

import re
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any, NamedTuple

from evsched.model.errors import InputError
from evsched.readers.series.clocks import TYPICAL_YEAR
from evsched.readers.tables.json_files import parse_json
from evsched.readers.tables.numbers import decimal_mark, parse_number
from evsched.readers.tables.table import Table, build_table
from evsched.readers.tables.text import decode

# PVGIS's default system loss is 14%, and panels are rated at 1000 W/m2.
FRACTION_PER_W_M2 = 0.86 / 1000

_PEAK = r"nominal power|dc system size"
_NUMBER = re.compile(r"-?\d[\d.,]*")
_PVWATTS_HOURS = 8760


class Facts(NamedTuple):
    """`power` is PVGIS's column in W. Without one, the `irradiance` columns add up to that on the panels."""

    is_pvgis: bool = False
    peak_kw: float | None = None
    longitude: float | None = None
    power: int | None = None
    irradiance: tuple[int, ...] = ()


def find_facts(table: Table) -> Facts:
    peak_kw = _stated(table, _PEAK)
    if table.find("time") is None or table.find("H_sun", "G(i)", "Gb(i)") is None:
        return Facts(peak_kw=peak_kw)
    power = table.find("P")
    parts = [table.find(name) for name in (["G(i)"] if table.find("G(i)") else ["Gb(i)", "Gd(i)", "Gr(i)"])]
    irradiance = tuple(part for part in parts if part is not None and power is None and None not in parts)
    return Facts(True, peak_kw, _stated(table, "longitude"), power, irradiance)


def is_json(content: bytes) -> bool:
    return (
        content[:400]
        .translate(None, b"\0\xef\xbb\xbf\xfe\xff")
        .lstrip()
        .startswith((b"{", b"[{", b"[\n", b"[\r"))
    )


def read_json(content: bytes, source: str) -> Table:
    """The JSON of either service, as the table that its CSV would be. Records stand in for lines."""
    top = parse_json(decode(content, source), source)
    if records := _at(top, "outputs", "hourly"):
        peak_kw = _at(top, "inputs", "pv_module", "peak_power")
    elif isinstance(watts := _at(top, "outputs", "ac"), list) and len(watts) == _PVWATTS_HOURS:
        peak_kw = _at(top, "inputs", "system_capacity")
        hours = (datetime(TYPICAL_YEAR, 1, 1) + timedelta(hours=hour) for hour in range(_PVWATTS_HOURS))
        records = [
            {"Month": at.month, "Day": at.day, "Hour": at.hour, "AC System Output (W)": power}
            for at, power in zip(hours, watts, strict=True)
        ]
    else:
        records, peak_kw = top, None
    if not (isinstance(records, list) and records and all(isinstance(row, dict) and row for row in records)):
        raise InputError(
            f"{source}: this JSON has no hourly values; in PVGIS download from the tab 'Hourly data' with "
            "'PV power' ticked, and from PVWatts ask for timeframe=hourly."
        )
    header = list(records[0])
    rows = ((number, [str(record.get(key)) for key in header]) for number, record in enumerate(records, 1))
    stated = [
        ["Nominal power", str(peak_kw)],
        ["Longitude", str(_at(top, "inputs", "location", "longitude"))],
    ]
    return replace(build_table(f"{source} (a line for each record)", header, rows), preamble=stated)


def _at(value: Any, *keys: str) -> Any:
    for key in keys:
        value = value.get(key) if isinstance(value, dict) else None
    return value


def _stated(table: Table, label: str) -> float | None:
    """The number after this label, in the lines above the header."""
    for cells in table.preamble:
        text = " ".join(cells)
        if re.match(label, text, re.IGNORECASE) and (number := _NUMBER.search(text)):
            mark = decimal_mark([number[0]]) or (
                "," if table.separator == ";" and "." not in number[0] else "."
            )
            return parse_number(number[0], mark)
    return None
