"""A log's columns of dates: the order of day and month, and dates that a spreadsheet has turned round."""

from collections.abc import Sequence

import numpy as np

from evsched.model.errors import InputError
from evsched.model.units import DAY_S, Floats
from evsched.readers.logs.columns.content import Column
from evsched.readers.logs.log import Log
from evsched.readers.tables.table import Table
from evsched.readers.tables.timestamps import AmbiguousDatesError, Timestamps, parse_timestamps


def read_dates(table: Table, columns: Sequence[Column], date_order: str | None) -> list[Timestamps]:
    """These columns' dates, read in one go, since one 25/03 anywhere settles the order for all."""
    rows, cells = len(table), [cell for column in columns for cell in table.cells(column.position)]
    try:
        stamps = parse_timestamps(cells, date_order, from_1904=table.from_1904)
    except AmbiguousDatesError as error:
        orders = "ymd or dmy" if "year" in error.cause else "dmy or mdy"
        place = table.place(error.row % rows)
        raise InputError(f"{place}: {error.cause}; say which with --date-order {orders}.") from None
    return [stamps[number * rows : (number + 1) * rows] for number in range(len(columns))]


def repair_swapped_dates(log: Log, dates: Sequence[Timestamps]) -> None:
    """Turn day and month back where a spreadsheet swapped them, which it does only for days up to 12.

    It shows in dates that jump from month to month, and run on from day to day when turned back.
    """
    if log.options.swapped_dates is False:
        return
    if not log.options.swapped_dates:
        written_s = np.column_stack([stamps.wall_s for stamps in dates[:2]])
        turned_s = np.column_stack([_turned_round(stamps) for stamps in dates[:2]])
        changed = np.abs(turned_s - written_s) > 0
        if len(np.unique(turned_s[changed] // DAY_S)) < 2 or 3 * _jumps_s(turned_s) >= _jumps_s(written_s):
            return
        rows = log.name_rows(changed.sum(axis=1) > 0)
        seem = f"day and month seem swapped where the day is 12 or less ({rows})"
        if not (_day_of_month(written_s[~np.isnan(written_s)]) > 12).any():
            log.warn(f"{seem}, but no later day proves it. If so, give --swapped-dates.")
            return
        log.warn(f"{seem}, as a spreadsheet does it. They are turned back; --no-swapped-dates keeps them.")
    for stamps in dates:
        stamps.wall_s[:] = _turned_round(stamps)


def _turned_round(stamps: Timestamps) -> Floats:
    """The readings with day and month exchanged where that is possible. Spreadsheets leave offsets alone."""
    wall_s = stamps.wall_s.copy()
    rows = np.flatnonzero(~np.isnan(wall_s) & np.isnan(stamps.offset_s))
    rows = rows[_day_of_month(wall_s[rows]) <= 12]
    months = (wall_s[rows] // DAY_S).astype("datetime64[D]").astype("datetime64[M]").astype(np.int64)
    month = months % 12 + 1
    turned_months = (months - month + _day_of_month(wall_s[rows]).astype(np.int64)).astype("datetime64[M]")
    turned_days = turned_months.astype("datetime64[D]").astype(np.int64) + month - 1
    wall_s[rows] = turned_days * DAY_S + wall_s[rows] % DAY_S
    return wall_s


def _day_of_month(wall_s: Floats) -> Floats:
    days = (wall_s // DAY_S).astype("datetime64[D]")
    return np.asarray(days - days.astype("datetime64[M]"), dtype=np.float64) + 1


def _jumps_s(wall_s: Floats) -> float:
    """The sum of the leaps of more than a weekend from each time to the next, row by row."""
    steps_s = np.abs(np.diff(wall_s[wall_s > 0]))
    return float(steps_s[steps_s > 3 * DAY_S].sum())
