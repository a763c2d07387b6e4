"""Tables that give their times as the cars' own seconds, in a column named time_s."""

import numpy as np

from evsched.model.errors import InputError, located, require_range
from evsched.model.limits import MAX_DAYS, MAX_SOLAR_FRACTION
from evsched.model.supply.series import Series
from evsched.model.supply.solar import SolarSeries
from evsched.model.units import DAY_S, Floats, Ints
from evsched.readers.series import vocabulary as v
from evsched.readers.series.exports import figures
from evsched.readers.series.files.choice import choose
from evsched.readers.series.files.layouts import Channel
from evsched.readers.series.quantities import LOAD, Hints, Quantity, Unit, is_money, unit_in
from evsched.readers.tables.table import Table


def sun_by_seconds(table: Table, time_column: int, fraction_column: int) -> SolarSeries:
    """The sun in a table of seconds and fractions."""
    table = _data_rows(table)
    time_s, order = _times(table, time_column)
    fraction = table.strict_numbers(fraction_column)
    _require_within(table, table.header[fraction_column], fraction, 0, MAX_SOLAR_FRACTION)
    return SolarSeries(time_s, fraction[order])


def series_by_seconds(
    table: Table, time_column: int, quantity: Quantity, hints: Hints, span_s: float
) -> tuple[Series, str]:
    """The load, limit or price in a table of seconds, and how the table was understood."""
    table = _data_rows(table)
    if not len(table):
        raise InputError(f"{table.source}: it has no rows; give at least one time_s and its {quantity.name}.")
    time_s, order = _times(table, time_column)
    rows = np.arange(len(table))
    every = [Channel(name, table, at, rows) for at, name in enumerate(table.header) if at != time_column]
    channels = (
        choose(every, quantity, hints.columns, np.zeros(len(table)), table.source)
        if len(every) != 1 or hints.columns
        else every
    )
    units = [_unit(table, channel.name, quantity, hints) for channel in channels]
    parts = [
        table.strict_numbers(one.column) * unit.factor for one, unit in zip(channels, units, strict=True)
    ]
    name, value = " + ".join(channel.name for channel in channels), hints.applied(np.sum(parts, axis=0))
    _require_within(table, name, value, quantity.lowest, quantity.highest)
    series = Series(time_s, value[order])
    end_s = max(span_s, float(time_s[-1]), 1)
    length_s = np.diff(np.append(0, time_s[1:]), append=end_s)
    period = f"each until the next, on the cars' seconds, 0 to {end_s:.10g} s"
    return (
        series,
        f"{name!r} {units[0].words}{hints.words}, {period}, {figures(series.value, length_s, quantity)}",
    )


def _unit(table: Table, name: str, quantity: Quantity, hints: Hints) -> Unit:
    unit, own = unit_in(hints.unit or name, quantity), Unit(quantity.unit, 1.0)
    if quantity.is_price:
        other = unit_in(name, LOAD) is not None and not v.mentions(
            name, v.PRICE + v.CURRENCY + v.HUNDREDTHS + ("_per_",)
        )
    else:
        other = (
            (unit is not None and unit.energy) or is_money(name) or v.mentions(name, ("fraction", "%", "_a_"))
        )
    if other and not (hints.scale is not None or (hints.unit and unit and not unit.energy)):
        raise InputError(
            f"{table.source}: {hints.unit or name!r} is not a {quantity.name} {own.words}; beside time_s, "
            f"give one in a column named {quantity.own_names[0]}."
        )
    return unit or own


def _data_rows(table: Table) -> Table:
    first_cells = table.columns[0]
    table = table.where(~np.strings.startswith(first_cells, "#") & (first_cells != table.header[0]))
    table.require_aligned()
    return table


def _times(table: Table, column: int) -> tuple[Floats, Ints]:
    """The times in order, and the rows in that order."""
    time_s = table.strict_numbers(column)
    _require_within(table, table.header[column], time_s, 0, 2 * MAX_DAYS * DAY_S)
    order = np.argsort(time_s, kind="stable")
    repeated = order[1:][np.diff(time_s[order]) == 0]
    if len(repeated):
        row = repeated[0]
        raise InputError(f"{table.place(row)}: time_s {time_s[row]:.10g} is repeated; give each time once.")
    return time_s[order], order


def _require_within(table: Table, name: str, values: Floats, lowest: float, highest: float) -> None:
    outside = (values < lowest) | (values > highest)
    if outside.any():
        row = int(outside.argmax())
        with located(table.place(row)):
            require_range(name, float(values[row]), lowest, highest)
