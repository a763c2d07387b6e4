"""A dated export as a load, a limit or a price: its unit, its false values and its gaps."""

from dataclasses import replace
from datetime import datetime

import numpy as np

from evsched.model.demand.sessions import Origin
from evsched.model.errors import InputError, located
from evsched.model.supply.series import WEEK_S, Series
from evsched.model.units import DAY_S, HOUR_S, Floats
from evsched.readers.series import vocabulary as v
from evsched.readers.series.dated import Readings, read_dated
from evsched.readers.series.quantities import (
    LIMIT,
    LOAD,
    Hints,
    Quantity,
    Unit,
    is_energy,
    is_money,
    unit_in,
)
from evsched.readers.series.steps import Steps, far_above_the_rest
from evsched.readers.series.weeks import by_weeks
from evsched.readers.tables.table import Table

# Without a unit, a usual price above this may as well be in cents, or per MWh.
_HIGHEST_PLAIN_PRICE = 2.0
# Where a gap's values are looked for, in this order.
_STAND_INS_S = (-WEEK_S, WEEK_S, -2 * WEEK_S, 2 * WEEK_S, -4 * WEEK_S, 4 * WEEK_S, -DAY_S, DAY_S)


def read_export(
    table: Table, quantity: Quantity, hints: Hints, origin: Origin | None, span_s: float, notes: list[str]
) -> tuple[Series, str]:
    """The series in the cars' seconds, and how the table was understood. Warnings are added to `notes`."""
    readings = read_dated(table, quantity, hints, origin, notes)
    unit = _unit(readings, quantity, hints, notes)
    steps = _without_false_values(readings, notes) if quantity is LOAD else readings.steps
    steps = replace(steps, value=hints.applied(steps.value * unit.factor)).filled
    if quantity is LOAD:
        steps = _drawn(readings, steps, notes)
    outside = ~((steps.value >= quantity.lowest) & (steps.value <= quantity.highest))
    if outside.any():
        step = outside.argmax()
        raise InputError(
            f"{readings.cell(steps.rows[step])}, which makes a {quantity.name} of {steps.value[step]:,.6g} "
            f"{quantity.unit}, and it can only be from {quantity.lowest:,.0f} to {quantity.highest:,.0f}; "
            "correct it, or give the right unit."
        )
    time_s, value = _without_gaps(readings, steps, quantity, notes)
    with located(table.source):
        series = by_weeks(time_s, value, readings.clock.site, origin, span_s, notes)
    fed_in = quantity is LOAD and any(
        one.has_numbers and v.mentions(one.name, v.EXPORT) for one in readings.others
    )
    account = (
        f"{readings.describe(unit.words + hints.words)}, {figures(steps.value, steps.length_s, quantity)}"
    )
    return series, f"{account}; what the site feeds in is not counted" if fed_in else account


def figures(value: Floats, length_s: Floats, quantity: Quantity) -> str:
    """The total and the peak of a load; the mean over time and the range of a limit or a price."""
    if quantity is LOAD:
        total_kwh = float(value @ length_s) / HOUR_S
        return f"total {round(total_kwh, 3):.12g} kWh, peak {round(value.max(), 3):.12g} kW"
    mean = np.average(value, weights=length_s)
    return f"mean {mean:.6g}, lowest {value.min():.6g}, highest {value.max():.6g} {quantity.unit}"


def _unit(readings: Readings, quantity: Quantity, hints: Hints, notes: list[str]) -> Unit:
    name = readings.channels[0].name
    stated, given = unit_in(name, quantity), unit_in(hints.unit or "", quantity)
    if given and stated and given != stated:
        notes.append(f"It is read {given.words} as given, though it says that it is {stated.words}.")
    if not quantity.is_price and is_money(name):
        raise InputError(
            f"{readings.source}: {readings.name} is money and not a {quantity.name}; give another column."
        )
    unit, usual = given or stated, float(np.median(np.abs(readings.steps.filled.value)))
    if unit is None:
        return _assumed_unit(readings, quantity, hints, usual, notes)
    if quantity is LIMIT and unit.energy:
        raise InputError(
            f"{readings.source}: {readings.name} is in {unit.name}, but a limit is a power; give it in kW."
        )
    if quantity.is_price:
        price = usual * unit.factor * abs(hints.scale or 1)
        if (
            price > 2 * _HIGHEST_PLAIN_PRICE
            and not given
            and hints.scale is None
            and v.mentions(name, v.LARGE_CURRENCY)
        ):
            raise InputError(
                f"{readings.source}: {readings.name} is usually {price:g} per kWh, which cannot be; "
                f"{_remedy(quantity)}"
            )
        if 0 < price < 0.002:
            notes.append(f"Its usual price comes to only {price:.2g} per kWh; check unit and scale.")
    return unit


def _assumed_unit(
    readings: Readings, quantity: Quantity, hints: Hints, usual: float, notes: list[str]
) -> Unit:
    """The model's own unit, where nothing else is likely or the user has seen to it."""
    name = readings.channels[0].name
    unit = Unit("kWh" if is_energy(name) and quantity is LOAD else quantity.unit, 1.0)
    if hints.in_own_units or hints.scale is not None:
        return unit
    likely = usual <= _HIGHEST_PLAIN_PRICE if quantity.is_price else quantity is LIMIT and usual < 2000
    if not likely or v.mentions(name, quantity.never):
        raise InputError(
            f"{readings.source}: it does not say in which unit {readings.name} is, and a usual value is "
            f"{usual:g}; {_remedy(quantity)}"
        )
    notes.append(f"{readings.name} has no unit and is read {unit.words}; the key unit sets another.")
    return unit


def _remedy(quantity: Quantity) -> str:
    return (
        f"give unit as {quantity.unit_examples}, as in {{file: ..., unit: ...}}, or as scale the factor that "
        f"makes it {quantity.unit}."
    )


def _without_false_values(readings: Readings, notes: list[str]) -> Steps:
    """Make gaps of a few huge values, and of one negative number that stands for a fault, such as -999."""
    value = readings.steps.value
    false = far_above_the_rest(value, 100)
    lowest = np.nanmin(value)
    if lowest <= -99 and (value[value < 0] == lowest).all() and np.nanmax(value) > 0:
        false |= value == lowest
    if false.any():
        first = readings.cell(readings.steps.rows[false.argmax()], with_file=False)
        notes.append(f"Values that cannot be true are taken as gaps: {false.sum():,}, the first {first}.")
    return replace(readings.steps, value=np.where(false, np.nan, value))


def _drawn(readings: Readings, steps: Steps, notes: list[str]) -> Steps:
    """A meter that nets what the site feeds in goes negative. The load is what the site draws."""
    negative = steps.value < 0
    if negative.any() and steps.value.max() <= 0:
        raise InputError(
            f"{readings.source}: {readings.name} is never positive, and a load cannot be negative; if it "
            "counts what is drawn as negative, give scale: -1."
        )
    if negative.any():
        first = readings.cell(steps.rows[negative.argmax()], with_file=False)
        fed_in_kwh = -float(steps.value @ (steps.length_s * negative)) / HOUR_S
        notes.append(
            f"{negative.sum():,} of its values are negative, the first {first}. "
            f"There the site feeds in, {fed_in_kwh:,.6g} kWh in all, and its "
            "load is taken as 0; give its panels as solar_kw."
        )
    return replace(steps, value=np.maximum(steps.value, 0))


def _without_gaps(
    readings: Readings, steps: Steps, quantity: Quantity, notes: list[str]
) -> tuple[Floats, Floats]:
    """The times and values of unbroken steps, with one more time that ends the last."""
    gap_s = steps.time_s[1:] - steps.end_s[:-1]
    before = np.flatnonzero(gap_s > 0.001)
    if readings.form == "meter" and (longest_s := steps.length_s.max()) > max(6 * HOUR_S, readings.step_s):
        notes.append(
            f"Its readings have gaps of up to {longest_s / HOUR_S:,.0f} h, over which the energy is spread "
            "evenly."
        )
    if not len(before):
        return np.append(steps.time_s, steps.end_s[-1]), steps.value
    first = datetime.fromtimestamp(steps.end_s[before[0]], readings.clock.site)
    found = f"{round(gap_s.sum() / HOUR_S, 2):,.10g} h without a value, first at {first:%Y-%m-%d %H:%M}"
    if gap_s.sum() > steps.length_s.sum():
        raise InputError(
            f"{readings.source}: its gaps are most of its period, {found}; add rows with the "
            f"{quantity.name} at those times, or keep one unbroken stretch."
        )
    time_s, value = steps.time_s, steps.value
    long = before[gap_s[before] > HOUR_S]
    if quantity is LIMIT or not len(long):
        notes.append(f"It has gaps, {found}; the value before each gap holds through it.")
    else:
        notes.append(
            f"It has gaps, {found}; those of over an hour get the values of another week, or else day."
        )
        time_s, value = _filled_in(steps, steps.end_s[long], steps.time_s[long + 1])
    return np.append(time_s, steps.end_s[-1]), value


def _filled_in(steps: Steps, from_s: Floats, to_s: Floats) -> tuple[Floats, Floats]:
    """The steps, with those of the nearest week or day that has any copied into these gaps."""
    moved_s = np.concatenate([from_s, *(steps.time_s - shift_s for shift_s in _STAND_INS_S)])
    gap = np.searchsorted(from_s, moved_s, side="right") - 1
    inside_s = np.unique(moved_s[(gap >= 0) & (moved_s < to_s[gap])])
    value = np.full(len(inside_s), np.nan)
    for shift_s in _STAND_INS_S:
        value = np.where(np.isnan(value), steps.at(inside_s + shift_s), value)
    known = ~np.isnan(value)
    at = np.searchsorted(steps.time_s, inside_s[known])
    return np.insert(steps.time_s, at, inside_s[known]), np.insert(steps.value, at, value[known])
