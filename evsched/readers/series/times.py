"""Find the times of a solar table: in one column, as a date and a time, or as month, day and hour."""

import re
from itertools import islice
from typing import NamedTuple

import numpy as np

from evsched.model.errors import InputError
from evsched.model.units import DAY_S, Bools
from evsched.readers.series.clocks import TYPICAL_YEAR
from evsched.readers.tables.table import Table, name_key
from evsched.readers.tables.timestamps import AmbiguousDatesError, Timestamps, parse_timestamps
from evsched.readers.tables.zones import fixed_offset_s

_PARTS = {
    "year": ("year", "jaar", "jahr", "annee"),
    "month": ("month", "maand", "monat", "mois"),
    "day": ("day", "dag", "tag", "jour"),
    "hour": ("hour", "uur", "stunde", "heure"),
    "minute": ("minute", "minuut"),
}
_STAMP_WORDS = re.compile("time|date|datum|tijd|zeit|period")
TIME_WORDS = re.compile(f"{_STAMP_WORDS.pattern}|^(month|day|hour|heure)$")
_END = re.compile(r"(?<![a-z])(end|ending|ende|until|to|bis|tot|eind|einde|fin)(?![a-z])|(?<=[a-z])End")
_CLOCK = re.compile(r"\d\d?[:hu]\d\d(:\d\d)?( ?[ap]\.?m\.?)?", re.IGNORECASE)


class Times(NamedTuple):
    """`table` has only the dated rows. The times may mark the `ends` of intervals instead of their starts."""

    table: Table
    columns: list[int]
    stamps: Timestamps
    typical: bool
    ends: bool


def find_times(table: Table) -> Times:
    parts = {part: column for part, names in _PARTS.items() if (column := table.find(*names)) is not None}
    has_stamps = any(_STAMP_WORDS.search(name_key(name)) for name in table.header)
    if by_parts := {"month", "day", "hour"} <= parts.keys() and not has_stamps:
        columns, cells = list(parts.values()), _joined_parts(table, parts)
    else:
        columns = _stamp_columns(table)
        cells = [" ".join(texts).strip() for texts in zip(*map(table.cells, columns), strict=True)]
    stamps = _parse(cells, table)
    dated = ~np.isnan(stamps.wall_s)
    _refuse_false_dates(table, columns, dated)
    name = " ".join(table.header[column] for column in columns)
    if re.search(r"(utc|gmt)(?! ?[-+])", name, re.IGNORECASE):
        stamps.offset_s[np.isnan(stamps.offset_s)] = 0
    elif zone := re.search(r"(?:utc|gmt) ?([-+][\d:]+)", name, re.IGNORECASE):
        stamps.offset_s[np.isnan(stamps.offset_s)] = fixed_offset_s(zone[1])
    ends = bool(_END.search(name) or _END.search(name.lower()))
    if by_parts and "minute" not in parts:
        ends = "24" in table.cells(parts["hour"])  # Hours from 1 to 24 are named by their ends.
    return Times(table.where(dated), columns, stamps[dated], by_parts and "year" not in parts, ends)


def _joined_parts(table: Table, parts: dict[str, int]) -> list[str]:
    absent = {"year": [str(TYPICAL_YEAR)] * len(table), "minute": ["0"] * len(table)}
    cells = {part: table.cells(parts[part]) if part in parts else absent[part] for part in _PARTS}
    days = zip(cells["month"], cells["day"], strict=True)
    if "year" not in parts and any(day == "29" and month in ("2", "02") for month, day in days):
        cells["year"] = [str(TYPICAL_YEAR - 1)] * len(table)
    return ["{}-{}-{} {}:{}".format(*row) for row in zip(*cells.values(), strict=True)]


def _stamp_columns(table: Table) -> list[int]:
    """The first column of timestamps, by preference a named one, and one of clock times if need be."""
    columns = sorted(
        range(len(table.header)), key=lambda at: not TIME_WORDS.search(name_key(table.header[at]))
    )
    for column in columns:
        sample = table.sample(column)
        stamps = max((parse_timestamps(sample, order) for order in ("dmy", "mdy")), key=_real_dates)
        if not sample or 4 * _real_dates(stamps) < len(sample):
            continue
        if stamps.timed.any() and np.ptp(stamps.wall_s[~np.isnan(stamps.wall_s)] % DAY_S):
            return [column]
        clocks = (at for at in columns if any(map(_CLOCK.fullmatch, table.sample(at))))
        return [column, *islice(clocks, 1)]
    found = ", ".join(name[:40] for name in table.header[:20])
    raise InputError(
        f"{table.source}: no times were found (its columns are {found}). Give the columns time_s,fraction, "
        "an hourly file from PVGIS or PVWatts, or a column of dates and times beside one of power."
    )


def _real_dates(stamps: Timestamps) -> int:
    return int(np.isfinite(stamps.wall_s).sum())


def _parse(cells: list[str], table: Table) -> Timestamps:
    try:
        return parse_timestamps(cells, from_1904=table.from_1904)
    except AmbiguousDatesError as error:
        # A series goes from one day to the next; read the wrong way round, it leaps by months.
        readings = [parse_timestamps(cells, order) for order in ("dmy", "mdy")]
        spans = [np.nanmax(stamps.wall_s) - np.nanmin(stamps.wall_s) for stamps in readings]
        if spans[0] == spans[1]:
            raise InputError(f"{table.place(error.row)}: {error}") from None
        return readings[int(np.argmin(spans))]


def _refuse_false_dates(table: Table, columns: list[int], dated: Bools) -> None:
    """Rows of words, such as units, totals and legends, are skipped. A row that tries to be a date is not."""
    within = np.logical_or.accumulate(dated) & np.logical_or.accumulate(dated[::-1])[::-1]
    for row in np.flatnonzero(~dated).tolist():
        text = " ".join(table.columns[column][row] for column in columns).strip()
        remark = text.startswith((table.header[columns[0]], "#")) or table.columns[0][row].startswith("#")
        if text[:1].isdigit() or (within[row] and not remark):
            raise InputError(
                f"{table.place(row)}: {text[:60]!r} is not a date and time; write it as 2022-04-03 14:00."
            )
    if not dated.any():
        raise InputError(f"{table.source}: it has no rows with a time; export the hourly values again.")
