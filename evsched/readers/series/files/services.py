"""A series file as a table, and what the service that wrote it says or is documented to mean beyond that."""

import re
from pathlib import Path
from typing import NamedTuple
from zoneinfo import ZoneInfo

from evsched.readers.series import vocabulary as v
from evsched.readers.series.files.json_tables import json_table, with_units
from evsched.readers.series.files.nem12 import is_nem12, nem12_table
from evsched.readers.series.files.times import holds_stamps
from evsched.readers.series.quantities import LOAD, is_column_name, is_energy, unit_in
from evsched.readers.tables.json_files import parse_json
from evsched.readers.tables.numbers import decimal_mark, parse_number
from evsched.readers.tables.table import Table, name_key
from evsched.readers.tables.table_files import Layout, is_json, open_file, parse_table
from evsched.readers.tables.text import decode
from evsched.readers.tables.zones import named_zone

MAX_BYTES = 100_000_000

_NUMBER = re.compile(r"-?\d[\d.,]*")
_TIMES_IN_UTC = re.compile(r"(?i:time|zeit|tijd|heure|hora)\w* (?:\w+ ){0,3}?(?:in|en) (UTC)\b\D*$")
# "Prices in EUR/MWh" and "Load profile (kW)", but not "Contract: 250 kW".
_UNIT_IN_TITLE = re.compile(r"(?:\b[ie]n |[(\[\uff08])([^\s\d()\[\]\uff09]+)[)\]\uff09]?$")
# PVGIS's databases that hold what a satellite saw at one instant.
_SATELLITES = re.compile("SARAH|CMSAF|NSRDB", re.IGNORECASE)


class Facts(NamedTuple):
    """What a file says above its table. `offset_s` is that of all its times from UTC."""

    service: str | None = None
    peak_kw: float | None = None
    longitude: float | None = None
    offset_s: float | None = None
    zone: ZoneInfo | None = None
    unit: str = ""
    satellite: bool = False


def open_table(path: Path | str) -> Table:
    """The table in a file of any format. Units that are listed above it are added to its columns' names."""
    content, source = open_file(path, is_column_name, max_bytes=MAX_BYTES)
    if is_json(content):
        return json_table(parse_json(decode(content, source), source), source)
    if is_nem12(content):
        return nem12_table(decode(content, source), source)
    table = parse_table(content, source, is_column_name)
    if line := _later_header(table):
        table = parse_table(content, source, is_column_name, Layout(header_line=line))
    # Renewables.ninja: "# Units: time in UTC, electricity in kW".
    listed = (
        " ; ".join(cells) for cells in table.preamble if re.match(r"#? ?units:", cells[0], re.IGNORECASE)
    )
    return with_units(table, dict(re.findall(r"(\w+) in ([^\s,;]+)", " ; ".join(listed))))


def find_facts(table: Table) -> Facts:
    """The facts in the lines above the header, and those that follow from knowing the service."""
    lines = [" ".join(cells) for cells in table.preamble]
    for labels, values in zip(table.preamble, table.preamble[1:], strict=False):
        # Some have a row of labels over a row of values.
        if any(label == "utc_offset_seconds" or v.is_unit_column(label) for label in labels[2:]):
            lines = [f"{label} {value}" for label, value in zip(labels, values, strict=False)]
    longitude = _number(_after(lines, "longitude"), table)
    zone = re.search(r"([A-Za-z]+/[\w/+-]+|\b(?:UTC|GMT)$)", _after(lines, r"time.?zone\b|zeitzone|tijdzone"))
    titles = [line.strip() for cells in table.preamble if not any(cells[1:]) for line in cells[:1]]
    zone = zone or next(filter(None, map(_TIMES_IN_UTC.search, titles)), None)
    facts = Facts(
        peak_kw=_number(_after(lines, "nominal power|dc system size|peak_power|system_capacity"), table),
        longitude=longitude if longitude is not None and abs(longitude) <= 180 else None,
        zone=named_zone(zone[1]) if zone else None,
        unit=_after(lines, rf"(?:{'|'.join(v.UNIT_COLUMNS)})\b(?!.* in )")[:40]
        or _unit_in_titles(titles, table),
    )
    if table.find("time") is not None and table.find("H_sun", "G(i)", "Gb(i)") is not None:
        satellite = bool(_SATELLITES.search(_after(lines, "radiation.d")))
        return facts._replace(service="PVGIS", offset_s=0, satellite=satellite)
    if (offset_s := _number(_after(lines, "utc_offset_seconds"), table)) is not None:
        # One offset serves the whole answer, also where the zone's clocks change.
        return facts._replace(service="Open-Meteo", offset_s=offset_s)
    if any(name_key(name).startswith("electricity") for name in table.header):  # Renewables.ninja
        return facts._replace(peak_kw=_number(_after(lines, r"(?:#.*\W)?capacity\b"), table) or facts.peak_kw)
    if table.find("last_changed", "last_updated") is not None and table.find("state") is not None:
        return facts._replace(service="Home Assistant")
    return facts


def _unit_in_titles(titles: list[str], table: Table) -> str:
    """The one unit that the titles give, unless it is one of energy and a column says that it is power."""
    units = [unit for title in titles for unit in _UNIT_IN_TITLE.findall(title) if unit_in(unit, LOAD)]
    if len(units) != 1 or (is_energy(units[0]) and v.mentions(" ".join(table.header), v.POWER)):
        return ""
    return str(units[0])


def _later_header(table: Table) -> int | None:
    """The line of the real header, if a remark or a small table about the meter has been taken for it."""
    above = table.header[0].startswith("#")
    for row in range(min(len(table) - 1, 10)):
        cells = [str(column[row]) for column in table.columns]
        has_data = any(cell[:1].isdigit() for cell in cells)
        named = any(is_column_name(cell) and v.mentions(cell, v.TIME) for cell in cells) and all(cells[:2])
        if above and named and not has_data and cells[0] != table.header[0] and not cells[0].startswith("#"):
            return (
                int(table.lines[row])
                if holds_stamps([str(column[row + 1]) for column in table.columns][:2])
                else None
            )
        above = above or has_data
    return None


def _after(lines: list[str], label: str) -> str:
    """What follows this label in the first line that begins with it."""
    matches = (re.match(f"(?:{label})(.*)", line[:2000], re.IGNORECASE) for line in lines)
    return next((match[1].strip(" :=") for match in matches if match), "")


def _number(text: str, table: Table) -> float | None:
    number = _NUMBER.search(text)
    if number is None:
        return None
    usual = "," if table.separator == ";" and "." not in number[0] else "."
    return parse_number(number[0], decimal_mark([number[0]]) or usual)
