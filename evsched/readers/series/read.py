"""Solar files: the plain `time_s,fraction`, or a dated series that is lined up with the cars."""

import warnings
from collections.abc import Mapping
from pathlib import Path

import numpy as np

from evsched.model.errors import Caution, InputError, located, require_range
from evsched.model.limits import MAX_DAYS, MAX_POWER_KW, MAX_SOLAR_FRACTION
from evsched.model.ratings import is_rating, rating_kw
from evsched.model.series import Series
from evsched.model.sessions import Origin
from evsched.model.solar import SolarSeries
from evsched.model.units import DAY_S, Floats
from evsched.readers.series.calendar import line_up
from evsched.readers.series.dated import read_dated
from evsched.readers.series.power import is_solar_name
from evsched.readers.series.quantities import Quantity
from evsched.readers.series.services import is_json, read_json
from evsched.readers.series.timetable import from_timetable
from evsched.readers.tables.table import Table
from evsched.readers.tables.table_files import open_file, parse_table
from evsched.readers.tables.zones import find_zone

MAX_SOLAR_BYTES = 100_000_000


def read_solar(
    path: Path | str,
    *,
    origin: Origin | None,
    span_s: float,
    peak_kw: float | None = None,
    timezone: str | None = None,
) -> tuple[SolarSeries, str]:
    """The sun for cars that count their seconds from `origin` and are last due at `span_s`.

    `peak_kw` is the size of the system whose power the file gives. `timezone` is the zone of timestamps that
    name none, and of cars whose `origin` names none. One Caution says all that had to be assumed.
    """
    if peak_kw is not None:
        require_range("solar_peak_kw", peak_kw, 0.001, MAX_POWER_KW)
    with located("solar_timezone"):
        zone = None if timezone is None else find_zone(timezone)
    content, source = open_file(path, is_solar_name, max_bytes=MAX_SOLAR_BYTES)
    notes: list[str] = []
    table = read_json(content, source) if is_json(content) else parse_table(content, source, is_solar_name)
    time_s, fraction = table.find("time_s"), table.find("fraction")
    if time_s is None or fraction is None:
        series = line_up(read_dated(table, peak_kw, notes), origin, zone, span_s, notes)
    else:
        series = _read_plain(table, time_s, fraction)
        if peak_kw is not None or zone is not None:
            notes.append("It has seconds and fractions, so solar_peak_kw and solar_timezone are not used.")
    if notes:
        warnings.warn(f"{path}: {' '.join(notes)}", Caution, stacklevel=2)
    return (
        series,
        f"{path}: {len(series.time_s):,} steps, at most {series.fraction.max(initial=0):.3g} of peak",
    )


def read_series(
    spec: object, quantity: Quantity, *, origin: Origin | None, span_s: float
) -> tuple[Series, str]:
    """A load, a limit or a price in the cars' seconds, and one line that says how it was understood."""
    if isinstance(spec, Mapping) and spec and "file" not in spec:
        entries = {key: _number(value, quantity) for key, value in spec.items()}
        low, high = min(entries.values()), max(entries.values())
        return from_timetable(entries, origin, span_s), f"by time of day, {low:g} to {high:g} {quantity.unit}"
    if isinstance(spec, Path) or (isinstance(spec, str) and not is_rating(spec)):
        table = parse_table(*open_file(spec, max_bytes=MAX_SOLAR_BYTES))
        column = table.find("time_s")
        if column is None or len(table.header) != 2:
            raise InputError(f"{spec}: give the column time_s and one column of values.")
        with located(spec):
            series = Series(table.strict_numbers(column), table.strict_numbers(1 - column))
        return series, f"{spec}: {len(table):,} steps, at most {series.value.max():g} {quantity.unit}"
    value = _number(spec, quantity)
    return Series.constant(value), f"{value:g} {quantity.unit} at all times"


def _number(value: object, quantity: Quantity) -> float:
    number = rating_kw(value) if isinstance(value, str) else value
    require_range(f"the {quantity.name}", number, quantity.lowest, quantity.highest)
    return rating_kw(number)


def _read_plain(table: Table, time_column: int, fraction_column: int) -> SolarSeries:
    first_cells = table.columns[0]
    table = table.where(~np.strings.startswith(first_cells, "#") & (first_cells != table.header[0]))
    table.require_aligned()
    time_s = _within(table, time_column, 2 * MAX_DAYS * DAY_S)
    fraction = _within(table, fraction_column, MAX_SOLAR_FRACTION)
    order = np.argsort(time_s, kind="stable")
    for row in order[1:][np.diff(time_s[order]) == 0][:1]:
        raise InputError(f"{table.place(row)}: time_s {time_s[row]:.10g} is repeated; give each time once.")
    return SolarSeries(time_s[order], fraction[order])


def _within(table: Table, column: int, highest: float) -> Floats:
    values = table.strict_numbers(column)
    for row in np.flatnonzero((values < 0) | (values > highest))[:1]:
        with located(table.place(row)):
            require_range(table.header[column], float(values[row]), 0, highest)
    return values
