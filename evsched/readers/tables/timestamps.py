"""Dates and times as people and programs write them, read a whole column at a time."""

from __future__ import annotations

import re
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from zoneinfo import ZoneInfo

import numpy as np

from evsched.model.errors import InputError
from evsched.model.units import DAY_S, HOUR_S, Bools, Floats, Ints
from evsched.readers.tables.numbers import decimal_mark, parse_numbers, plain_digits, shapes
from evsched.readers.tables.timestamp_shapes import is_afternoon, match_shape, month_number
from evsched.readers.tables.zones import fixed_offset_s, named_zone, to_utc

DATE_ORDERS = ("dmy", "mdy", "ymd")

_FIELDS = ("a", "b", "c", "year", "month", "day", "hour", "minute", "second")
_BLOCK_ROWS = 50_000
_YEARS = (1900, 2200)
# The first day of each month in those years, in days since 1970. Looking it up is faster than converting.
_MONTH_STARTS = np.arange("1900-01", "2201-02", dtype="datetime64[M]").astype("datetime64[D]").astype(int)
_REIWA_YEAR_0 = 2018
# The serial date of 1970-01-01 in a spreadsheet's two calendars.
_SERIAL_1970, _SERIAL_1970_FROM_1904 = 25_569, 24_107
# Plain numbers are dates only from 1990 to 2100, where the scales below cannot be confused.
_NUMERIC_RANGE_S = (631_152_000, 4_102_444_800)


class AmbiguousDatesError(InputError):
    """Dates such as 03/04/2022, with nothing to tell the day from the month. `row` has an example."""

    def __init__(self, cause: str, row: int) -> None:
        super().__init__(f"{cause}; write the dates as 2022-04-03.")
        self.cause, self.row = cause, row


@dataclass(frozen=True, eq=False)
class Timestamps:
    """Clock readings in seconds since 1970, NaN where a cell is not a real date.

    `offset_s` is the cell's own offset from UTC, NaN if it has none; `timed` is false for a bare date.
    `date_order` is the order taken for dates that do not begin with a year, if there were any.
    """

    wall_s: Floats
    offset_s: Floats
    timed: Bools
    date_order: str | None = None

    def utc_s(self, zone: ZoneInfo | None = None, *, late: bool = False) -> Floats:
        """The instants. Cells without an offset are read in `zone`, or else as UTC."""
        utc_s = self.wall_s - np.nan_to_num(self.offset_s)
        if zone is not None:
            bare = np.isnan(self.offset_s)
            utc_s[bare] = to_utc(self.wall_s[bare], zone, late=late)
        return utc_s

    def __getitem__(self, rows: slice | Bools | Ints) -> Timestamps:
        return Timestamps(self.wall_s[rows], self.offset_s[rows], self.timed[rows], self.date_order)


def parse_timestamps(
    cells: Sequence[str], date_order: str | None = None, *, from_1904: bool = False
) -> Timestamps:
    """Read dates with or without a time, Unix times and spreadsheet serial dates.

    Unless `date_order` is given, it is the one that cells such as 25/03/2022 show. `from_1904` says that
    serial dates count from 1904 and not from 1900.
    """
    fields = {name: np.full(len(cells), np.nan) for name in (*_FIELDS, "offset", "dotted")}
    zoned: list[tuple[Ints, ZoneInfo]] = []
    numeric = np.zeros(len(cells), dtype=bool)
    for shape, rows in group_by_shape(cells):
        if match := match_shape(shape):
            digits = digit_matrix(cells, rows)
            for name, values in _read_fields(match, digits).items():
                fields[name][rows] = values
            if not match["sign"] and "/" in (match["zone"] or "") and (zone := named_zone(match["zone"])):
                zoned.append((rows, zone))
        else:
            numeric[rows] = shape.startswith("0")
    days, date_order = _days(fields, cells, date_order)
    wall_s = days * DAY_S + _clock_s(fields)
    stamps = Timestamps(wall_s, fields["offset"], ~np.isnan(fields["hour"]), date_order)
    for rows, zone in zoned:
        stamps.offset_s[rows] = np.round(wall_s[rows] - to_utc(wall_s[rows], zone))
    _read_numeric(
        cells, np.flatnonzero(numeric), stamps, _SERIAL_1970_FROM_1904 if from_1904 else _SERIAL_1970
    )
    return stamps


def group_by_shape(cells: Sequence[str]) -> Iterator[tuple[str, Ints]]:
    """Each shape that could be a time, with the rows that have it. It may come again for later rows."""
    for start in range(0, len(cells), _BLOCK_ROWS):
        groups: defaultdict[str, list[int]] = defaultdict(list)
        for row, shape in enumerate(shapes(cells[start : start + _BLOCK_ROWS]), start):
            groups[shape].append(row)
        yield from (
            (shape, np.array(rows)) for shape, rows in groups.items() if "0" in shape and len(shape) < 90
        )


def digit_matrix(cells: Sequence[str], rows: Ints) -> Ints:
    """A matrix with a row for each of these cells of one shape, and the value of each digit in its place."""
    text = plain_digits("".join([cells[row] for row in rows.tolist()])).encode("ascii", errors="replace")
    return (np.frombuffer(text, dtype=np.uint8) - ord("0")).reshape(len(rows), -1)  # type: ignore[return-value]


def number_at(digits: Ints, span: tuple[int, int]) -> Floats:
    """The whole numbers that stand at this span of every row."""
    start, end = span
    return digits[:, start:end] @ 10.0 ** np.arange(end - start - 1, -1, -1)


def _read_fields(match: re.Match[str], digits: Ints) -> dict[str, Floats | float]:
    found = {name: text for name, text in match.groupdict().items() if text}
    numbers = {name: number_at(digits, match.span(name)) for name, text in found.items() if text.isdigit()}
    fields: dict[str, Floats | float] = {name: numbers[name] for name in _FIELDS if name in numbers}
    fields["dotted"] = found.get("mark") == "."
    if "name" in found:
        fields["month"] = month_number(found["name"]) or np.nan
    if "reiwa" in found:
        fields["year"] = _REIWA_YEAR_0 + numbers["reiwa"]
    if "fraction" in found:
        fields["second"] = numbers["second"] + numbers["fraction"] / 10 ** len(found["fraction"])
    if half := found.get("half") or found.get("half_before"):
        hour, afternoon = numbers["hour"], is_afternoon(half)
        fields["hour"] = np.where(hour <= 12, hour % 12 + 12 * afternoon, hour if afternoon else 99)
    if "sign" in found:
        offset_s = numbers["offset_h"] * HOUR_S + numbers.get("offset_min", 0) * 60
        fields["offset"] = offset_s if found["sign"] == "+" else -offset_s
    elif (named_s := fixed_offset_s(found.get("zone", ""))) is not None:
        fields["offset"] = named_s
    return fields


def _clock_s(fields: dict[str, Floats]) -> Floats:
    hour, minute, second = (np.nan_to_num(fields[name]) for name in ("hour", "minute", "second"))
    clock_s = hour * HOUR_S + minute * 60 + second
    return np.where((clock_s <= DAY_S) & (minute < 60) & (second < 61), clock_s, np.nan)


def _days(fields: dict[str, Floats], cells: Sequence[str], order: str | None) -> tuple[Floats, str | None]:
    """Each cell's date in days since 1970, and the order taken for dates such as 03/04/2022."""
    days = _days_since_1970(fields["year"], fields["month"], fields["day"])
    rows = np.flatnonzero(~np.isnan(fields["a"]))
    if not len(rows):
        return days, None
    a, b, c = (fields[name][rows] for name in "abc")
    parts = {"dmy": (c, b, a), "mdy": (c, a, b), "ymd": (a, b, c)}
    readings = {name: _days_since_1970(*parts[name]) for name in ([order] if order else parts)}
    order = order or _find_order(readings, bool(fields["dotted"][rows].all()), cells, rows)
    days[rows] = readings[order]
    return days, order


def _find_order(readings: dict[str, Floats], dotted: bool, cells: Sequence[str], rows: Ints) -> str:
    """The order of day, month and year under which the cells are real dates. Refuses to guess."""
    real = {name: ~np.isnan(days) for name, days in readings.items()}
    only_dmy, only_mdy = (real["dmy"] & ~real["mdy"]).sum(), (real["mdy"] & ~real["dmy"]).sum()
    order = "mdy" if only_mdy > only_dmy else "dmy"
    # 22-04-03 and 22-04-04 are more likely a day apart than a year.
    both = real["ymd"] & real[order]
    if real["ymd"].sum() >= real[order].sum() and both.any():
        span, year_first_span = (np.ptp(readings[name][both]) for name in (order, "ymd"))
        if span > 10 * year_first_span:
            row = int(rows[both][0])
            raise AmbiguousDatesError(f"{cells[row]!r} may have the year first or last", row)
    # A stray cell does not outvote the rest, and nobody puts the month first in 03.04.2022.
    settled = max(only_dmy, only_mdy) > 10 * min(only_dmy, only_mdy) or (dotted and order == "dmy")
    differ = rows[np.abs(readings["dmy"] - readings["mdy"]) > 0]
    if len(differ) and not settled:
        raise AmbiguousDatesError(f"{cells[differ[0]]!r} may have the day or the month first", int(differ[0]))
    return order


def _days_since_1970(year: Floats, month: Floats, day: Floats) -> Floats:
    year = np.where(year < 70, year + 2000, np.where(year < 100, year + 1900, year))
    real = (year >= _YEARS[0]) & (year <= _YEARS[1]) & (month >= 1) & (month <= 12) & (day >= 1)
    months = np.where(real, (year - _YEARS[0]) * 12 + month - 1, 0).astype(np.int64)
    first, next_first = _MONTH_STARTS[months], _MONTH_STARTS[months + 1]
    return np.where(real & (day <= next_first - first), first + day - 1, np.nan)


def _read_numeric(cells: Sequence[str], rows: Ints, stamps: Timestamps, serial_1970: int) -> None:
    texts = [cells[row] for row in rows.tolist()]
    values = parse_numbers(texts, decimal_mark(texts) or ".")
    serial_s = np.round((values - serial_1970) * DAY_S)
    # Unix times are in UTC, in seconds or thousandths of them and so on; serial dates are on the wall clock.
    for seconds, offset_s in (*((values / 1000**power, 0.0) for power in range(4)), (serial_s, np.nan)):
        fits = (seconds >= _NUMERIC_RANGE_S[0]) & (seconds < _NUMERIC_RANGE_S[1])
        stamps.wall_s[rows[fits]], stamps.offset_s[rows[fits]] = seconds[fits], offset_s
        stamps.timed[rows[fits]] = offset_s == 0 or (values[fits] % 1).any()
