"""The one reader of dated tables. Sun, loads, limits and prices all pass through it."""

from dataclasses import dataclass, replace
from datetime import datetime
from typing import Literal

import numpy as np

from evsched.model.demand.sessions import Origin
from evsched.model.errors import InputError
from evsched.model.units import DAY_S, HOUR_S, Floats
from evsched.readers.series import steps
from evsched.readers.series.files.choice import choose
from evsched.readers.series.files.layouts import Channel, find_channels, one_row_a_step
from evsched.readers.series.files.services import Facts, find_facts
from evsched.readers.series.files.times import Times, find_times, with_days_in_order
from evsched.readers.series.instants import Clock, Zoning
from evsched.readers.series.quantities import LOAD, SUN, Hints, Quantity, is_energy, unit_in
from evsched.readers.series.steps import Steps
from evsched.readers.series.vocabulary import COUNTER, mentions
from evsched.readers.tables.table import Table
from evsched.readers.tables.timestamps import Timestamps
from evsched.readers.tables.zones import offsets_at

MAX_STEP_S = 3 * HOUR_S

# The part of a step that lies before its stamp.
STAMPS = {"start": 0.0, "middle": 0.5, "end": 1.0}

Form = Literal["steps", "changes", "energy", "meter"]


@dataclass(frozen=True, eq=False)
class Readings:
    """A dated series as it was understood. Energy has become power, but the values keep the file's unit.

    `channels` were added up, and `others` left. `form` is what the rows were: values at fixed steps, values
    whenever they change, each step's energy, or a meter's readings.
    """

    steps: Steps
    step_s: float
    form: Form
    stamps: str
    clock: Clock
    channels: list[Channel]
    others: list[Channel]
    facts: Facts
    typical: bool

    @property
    def name(self) -> str:
        return " + ".join(repr(channel.name) for channel in self.channels)

    @property
    def source(self) -> str:
        return self.channels[0].table.source

    def cell(self, row: int, *, with_file: bool = True) -> str:
        """Where a row's value stands and what is written there, for a message."""
        table, column = self.channels[0].table, self.channels[0].column
        place = f"{table.place(row)}:" if with_file else f"on line {table.lines[row]}, where"
        return f"{place} {table.header[column]} is {table.columns[column][row]}"

    def describe(self, unit: str) -> str:
        """The column, the unit, the step, the zone and the period."""
        step = f"{self.step_s / 60:.4g} min"
        form = {
            "steps": f"every {step}",
            "changes": "each until the next",
            "energy": f"for each {step}",
            "meter": f"meter readings every {step}",
        }[self.form]
        stamped = "" if self.stamps == "start" else f", stamped at the {self.stamps}"
        known = self.steps.filled
        first, last = (
            datetime.fromtimestamp(time_s, self.clock.site).strftime(
                "%d %b %H:%M" if self.typical else "%F %H:%M"
            )
            for time_s in (known.time_s[0], known.end_s[-1])
        )
        return f"{self.name} {unit}, {form}{stamped}, {self.clock.name}, {first} to {last}"


def read_dated(
    table: Table, quantity: Quantity, hints: Hints, origin: Origin | None, notes: list[str]
) -> Readings:
    """The quantity's series in a table with dates. What the user should be warned of is added to `notes`."""
    table = one_row_a_step(table)
    facts = find_facts(table)
    times = with_days_in_order(_with_facts(find_times(table), facts), notes)
    times.table.require_aligned()
    every = find_channels(table, times, facts.unit)
    channels = choose(every, quantity, hints.columns, times.stamps.wall_s, table.source)
    if np.isnan(channels[0].values).all():
        raise InputError(f"{table.source}: {channels[0].name!r} has no values; export the series again.")
    step_s = steps.usual_step_s(times.stamps.wall_s[channels[0].rows])
    zoning = Zoning(quantity, origin, hints.zone, facts.longitude, notes)
    stamps = hints.stamps or _stamps_mark(times, facts, channels[0], step_s, zoning)
    utc_s, clock = zoning.instants(replace(times, ends=stamps == "end"), channels, step_s)
    parts = _rows_of(channels, utc_s, times, quantity)
    on_change = stamps == "start" and quantity is not SUN and not steps.is_regular(parts[0], step_s)
    form: Form = "changes" if on_change or facts.service == "Home Assistant" else "steps"
    if is_energy(hints.unit or channels[0].name) and quantity in (SUN, LOAD):
        named = mentions(channels[0].name, COUNTER)
        meter = (
            steps.count_up(parts, sun=quantity is SUN, named=named) if hints.meter is None else hints.meter
        )
        form = "meter" if meter else "energy"
    if step_s > MAX_STEP_S and (quantity is SUN or form in ("energy", "meter")):
        raise InputError(
            f"{table.source}: its rows are {step_s / HOUR_S:g} hours apart, too far to show the course of a "
            "day; export it by the hour or finer."
        )
    if form == "meter":
        stamps = "start"
        notes += _meter_notes(parts, times.table)
    parts = [_as_steps(part, form, step_s, STAMPS[stamps], quantity) for part in parts]
    total = steps.added(parts, absent_is_zero=quantity is SUN)
    if np.isnan(total.value).all():
        raise InputError(f"{table.source}: {channels[0].name!r} has too few values; export a longer period.")
    others = [channel for channel in every if channel not in channels]
    return Readings(total, step_s, form, stamps, clock, channels, others, facts, times.typical)


def _with_facts(times: Times, facts: Facts) -> Times:
    stamps = times.stamps
    if facts.service == "PVGIS" and not facts.satellite:  # The mean of the hour in which the stamp lies.
        stamps = replace(stamps, wall_s=stamps.wall_s // HOUR_S * HOUR_S)
    if facts.offset_s is not None:
        stamps = replace(stamps, offset_s=np.nan_to_num(stamps.offset_s, nan=facts.offset_s))
    return replace(times, stamps=stamps, zone=times.zone or facts.zone)


def _stamps_mark(times: Times, facts: Facts, channel: Channel, step_s: float, zoning: Zoning) -> str:
    """Which moment of its step a stamp gives. A value at an instant stands for the step around it."""
    if facts.satellite or (facts.service == "Open-Meteo" and "instant" in channel.name):
        return "middle"
    if times.ends or facts.service == "Open-Meteo":
        return "end"
    if zoning.quantity is SUN or times.counted_s is not None or not np.isnan(times.length_s).all():
        return "start"
    return "end" if _look_like_ends(times.stamps[channel.rows], step_s, zoning) else "start"


def _look_like_ends(stamps: Timestamps, step_s: float, zoning: Zoning) -> bool:
    """An export begins at midnight, so if it is stamped at the ends, its first time is one step later."""
    ends = stamps[np.array([stamps.wall_s.argmin(), stamps.wall_s.argmax()])]
    wall_s, utc_s = ends.wall_s, ends.utc_s()
    if (ends.offset_s == 0).all() and zoning.cars_zone and wall_s[0] % DAY_S not in (0, step_s):
        wall_s = utc_s + offsets_at(utc_s, zoning.cars_zone)
    first_s, last_s = wall_s % DAY_S
    if first_s != step_s or last_s + step_s == DAY_S or (last_s and np.ptp(wall_s) < DAY_S):
        return False
    if utc_s[0] % DAY_S == 0 and (last_s or (utc_s[1] + step_s) % DAY_S == 0):
        zoning.notes.append(
            "Its times are read as the starts of steps in whole days of UTC; if they are ends, give "
            "stamps: end."
        )
        return False
    if last_s:
        zoning.notes.append(
            "It begins one step after midnight, so its times are read as the ends of steps; if they are "
            "starts, give stamps: start."
        )
    return True


def _rows_of(channels: list[Channel], utc_s: Floats, times: Times, quantity: Quantity) -> list[Steps]:
    """Each channel's rows in order of time and in the first one's unit. An empty channel is left out."""
    units = [unit_in(channel.name, quantity) for channel in channels]
    if len({is_energy(channel.name) for channel in channels}) > 1:
        raise InputError(f"{times.table.source}: power and energy cannot be added; give columns of one kind.")
    factors = [unit.factor / units[0].factor if unit and units[0] else 1 for unit in units]
    instants = np.split(utc_s, np.cumsum([len(channel.rows) for channel in channels])[:-1])
    return [
        steps.each_time_once(
            Steps(time_s, times.length_s[one.rows], one.values * factor, one.rows), times.table
        )
        for one, time_s, factor in zip(channels, instants, factors, strict=True)
        if not np.isnan(one.values).all()
    ]


def _meter_notes(parts: list[Steps], table: Table) -> list[str]:
    rows = np.concatenate([part.filled.rows[steps.false_readings(part.filled)] for part in parts])
    if not len(rows):
        return []
    return [
        f"Readings that do not fit the meter's count are skipped: {len(rows):,}, the first on line "
        f"{table.lines[rows.min()]}."
    ]


def _as_steps(rows: Steps, form: Form, step_s: float, before: float, quantity: Quantity) -> Steps:
    if form == "meter":
        # Inverters count coarsely, so two readings in quick succession would make a false peak.
        return steps.from_readings(rows, shortest_s=step_s if quantity is SUN else 0)
    if form == "changes":
        return steps.until_changed(rows, step_s)
    rows = steps.at_fixed_steps(rows, step_s, before)
    if form == "energy":
        rows = replace(rows, value=rows.value * HOUR_S / rows.length_s)
    return steps.without_slack(rows)
