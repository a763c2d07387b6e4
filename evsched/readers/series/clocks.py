"""The clock of a solar file and the clock of the cars. Times are seconds since 1970."""

import math
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import Literal
from zoneinfo import ZoneInfo

import numpy as np

from evsched.model.limits import MAX_DAYS
from evsched.model.sessions import Origin
from evsched.model.units import DAY_S, Floats, Ints
from evsched.readers.tables.zones import find_zone, offsets_at, to_utc, zone_with

EPOCH = date(1970, 1, 1)
TYPICAL_YEAR = 2001  # stands in where a file has no year; it has no leap day

_UTC = ZoneInfo("UTC")


@dataclass(frozen=True, eq=False)
class Readings:
    """A file's rows: the fraction of peak from each time on, for about `step_s`.

    `clock` is "offset" if `offset_s` leads from `time_s` to UTC, "standard" for local time without summer
    time, and "wall" if the file does not say. A `typical` year has months and days, but belongs to no year.
    """

    source: str
    lines: Ints
    time_s: Floats
    fraction: Floats
    step_s: float
    clock: Literal["offset", "standard", "wall"]
    offset_s: Floats
    typical: bool = False
    longitude: float | None = None


def day_of(time_s: float) -> date:
    return EPOCH + timedelta(days=time_s // DAY_S)


def midnight_s(day: date) -> float:
    return (day - EPOCH).days * DAY_S


def days_laid_out(span_s: float) -> int:
    """For how many days a series is needed. Late cars go on charging after the last one is due."""
    return max(1, math.ceil(min(span_s / DAY_S, MAX_DAYS))) + 31


def site_zone(
    readings: Readings, origin: Origin | None, given: ZoneInfo | None, notes: list[str]
) -> ZoneInfo:
    """The zone of the cars' clock. Where nothing has a zone, any will do, so it is UTC."""
    if origin and origin.timezone:
        return find_zone(origin.timezone)
    if given or readings.clock == "wall":
        return given or _UTC
    if readings.clock == "standard":
        zone, assumed = _UTC, "the file's standard time"
    elif readings.longitude is not None:
        hours = round(readings.longitude / 15)
        zone, assumed = (
            find_zone(f"{hours:+d}"),
            f"UTC{hours:+d}, going by the longitude, with no summer time",
        )
    else:
        utc_s = readings.time_s - readings.offset_s
        zone = zone_with(utc_s, readings.offset_s) or _UTC
        assumed = "UTC" if zone.key == "UTC" else "the file's own clock"
    notes.append(f"The cars have no time zone and are taken to keep {assumed}; solar_timezone sets one.")
    return zone


def steady_times(
    readings: Readings, zone: ZoneInfo, cars_year: int, notes: list[str]
) -> tuple[Floats, float]:
    """The rows' times on a clock that never changes, and how far that clock is ahead of UTC."""
    if readings.clock == "offset":
        ahead_s = float(readings.offset_s.min())
        return readings.time_s - readings.offset_s + ahead_s, ahead_s
    wall_s = readings.time_s
    year = cars_year if readings.typical else day_of(wall_s[0]).year
    standard_s = _standard_offset_s(zone, year)
    if readings.clock == "standard":
        return wall_s, standard_s
    early_s, late_s = to_utc(wall_s, zone), to_utc(wall_s, zone, late=True)
    if (early_s + offsets_at(early_s, zone) != wall_s).any():
        notes.append(f"It has rows in the hour that {zone.key} skips, so it is read without summer time.")
        return wall_s, standard_s
    # Of two rows with one time, one belongs to the hour's second pass.
    repeated = np.ones(len(wall_s), dtype=bool)
    repeated[np.unique(wall_s, return_index=True)[1]] = False
    return np.where(repeated, late_s, early_s) + standard_s, standard_s


def cars_seconds(utc_s: Floats, origin: Origin, zone: ZoneInfo) -> Floats:
    """Cars with a zone count seconds as they pass; cars without one count what the wall clock shows."""
    start_s = midnight_s(origin.day)
    if origin.timezone:
        return utc_s - float(to_utc(np.array([start_s]), zone)[0])
    return np.maximum.accumulate(utc_s + offsets_at(utc_s, zone)) - start_s


def _standard_offset_s(zone: ZoneInfo, year: int) -> float:
    offsets = (datetime(year, month, 15, tzinfo=zone).utcoffset() or timedelta() for month in (1, 7))
    return min(offsets).total_seconds()
