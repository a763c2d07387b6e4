"""Any table of times and solar power, as fractions of the peak on the file's own clock."""

import numpy as np

from evsched.model.errors import InputError, located, require_range
from evsched.model.limits import MAX_POWER_KW
from evsched.model.units import HOUR_S, Floats
from evsched.readers.series.clocks import Readings
from evsched.readers.series.power import find_power, read_values, require_plausible, to_fractions
from evsched.readers.series.services import FRACTION_PER_W_M2, Facts, find_facts
from evsched.readers.series.times import Times, find_times
from evsched.readers.tables.table import Table

MAX_STEP_S = 3 * HOUR_S


def read_dated(table: Table, peak_kw: float | None, notes: list[str]) -> Readings:
    """The rows that have a time and a value, in order of time. What is assumed is added to `notes`."""
    facts, times = find_facts(table), find_times(table)
    times.table.require_aligned()
    column, name, values = _power(table, times, facts, notes)
    time_s, offset_s = times.stamps.wall_s, times.stamps.offset_s
    if facts.is_pvgis:  # UTC; a row stamped 08:10 is the mean of the hour from 08:00
        time_s, offset_s = time_s // HOUR_S * HOUR_S, np.zeros(len(time_s))
    has_offsets = _all_or_no_offsets(offset_s, times.table)
    rows = np.argsort(time_s - np.nan_to_num(offset_s), kind="stable")
    step_s = _usual_step_s(time_s, table.source)
    if times.ends:
        notes.append("Its times are read as the ends of their steps.")
        time_s = time_s - step_s
    if blank := int(np.isnan(values).sum()):
        notes.append(f"{blank:,} of its rows have no power and are skipped.")
    rows = rows[~np.isnan(values[rows])]
    if not len(rows):
        raise InputError(f"{table.source}: {name!r} has no values; export the series again.")
    fraction = np.full(len(values), np.nan)
    peak_kw = _peak_kw(facts, peak_kw, table.source, notes)
    fraction[rows] = to_fractions(values[rows], name, time_s[rows], step_s, peak_kw, notes)
    require_plausible(fraction, times.table, column)
    return Readings(
        source=table.source,
        lines=times.table.lines[rows],
        time_s=time_s[rows],
        fraction=np.maximum(fraction[rows], 0),
        step_s=step_s,
        clock="offset" if has_offsets else "standard" if times.typical else "wall",
        offset_s=offset_s[rows],
        typical=times.typical,
        longitude=facts.longitude if facts.longitude is not None and abs(facts.longitude) <= 180 else None,
    )


def _power(table: Table, times: Times, facts: Facts, notes: list[str]) -> tuple[int, str, Floats]:
    """The column of power, its name with the unit, and its values in the dated rows."""
    if facts.irradiance:
        notes.append(
            f"It has irradiance but no power, so it is converted: 1000 W/m2 gives "
            f"{1000 * FRACTION_PER_W_M2:.0%} of the peak; for better figures, tick 'PV power' in PVGIS."
        )
        w_m2 = np.sum([read_values(times.table, part) for part in facts.irradiance], axis=0)
        return facts.irradiance[0], "fraction", w_m2 * FRACTION_PER_W_M2
    if facts.power is not None:
        return facts.power, "P (W)", read_values(times.table, facts.power)
    # Units often stand in a row of their own under the header.
    units = np.flatnonzero(table.lines < times.table.lines[0])
    names = {
        column: " ".join([name, *table.columns[column][units].tolist()]).strip()
        for column, name in enumerate(table.header)
        if column not in times.columns
    }
    column = find_power(times.table, names)
    if len(names) > 1 and not times.typical:
        notes.append(
            f"The solar power is taken from {names[column]!r}; a column named solar_kw would go first."
        )
    return column, names[column], read_values(times.table, column)


def _peak_kw(facts: Facts, given_kw: float | None, source: str, notes: list[str]) -> float | None:
    if facts.peak_kw is None:
        return given_kw
    if given_kw is None:
        with located(source):
            require_range("the system's size in kW", facts.peak_kw, 0.001, MAX_POWER_KW)
    elif given_kw != facts.peak_kw:
        notes.append(
            f"Its power is divided by solar_peak_kw, {given_kw:g}, though it says that it is for "
            f"{facts.peak_kw:g} kW; the size of the site's own panels is solar_kw."
        )
    return given_kw or facts.peak_kw


def _all_or_no_offsets(offset_s: Floats, table: Table) -> bool:
    bare = np.isnan(offset_s)
    if bare.any() and not bare.all():
        raise InputError(
            f"{table.place(int(bare.argmax()))}: this time has no offset from UTC, but others do; write all "
            "times in one way."
        )
    return not bare.any()


def _usual_step_s(time_s: Floats, source: str) -> float:
    steps = np.sort(np.diff(np.unique(time_s)))
    step_s = float(steps[(len(steps) - 1) // 2]) if len(steps) else HOUR_S
    if step_s > MAX_STEP_S:
        raise InputError(
            f"{source}: its rows are {step_s / HOUR_S:g} hours apart, too far to show the course of a day; "
            "export it by the hour or finer."
        )
    return step_s
