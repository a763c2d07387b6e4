"""Line a dated solar series up with the cars: the same days of the year, on the cars' clock."""

import math
from collections import defaultdict
from datetime import date, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from evsched.model.errors import InputError
from evsched.model.limits import MAX_DAYS
from evsched.model.sessions import Origin
from evsched.model.solar import SolarSeries
from evsched.model.units import DAY_S, HOUR_S, Bools, Floats
from evsched.readers.series.clocks import Readings, cars_seconds, day_of, midnight_s, site_zone, steady_times

MAX_LINED_UP_ROWS = 20_000_000

# Late cars go on charging after the last one is due.
_SPARE_DAYS = 31
# Many inverters stop logging at dusk, with the last fraction still below this.
_DAYLIGHT = 0.02


def line_up(
    readings: Readings, origin: Origin | None, zone: ZoneInfo | None, span_s: float, notes: list[str]
) -> SolarSeries:
    """The series in the cars' seconds. `zone` is the user's word on clocks that name none."""
    site = site_zone(readings, origin, zone, notes)
    if readings.clock == "wall" and zone is None:
        notes.append("Its times have no zone and are read on the cars' clock; solar_timezone sets another.")
    if origin is None:
        origin = Origin(day_of(readings.time_s.min()))
        first = f"{origin.day.day} {origin.day:%B}" if readings.typical else origin.day
        notes.append(f"The cars have no dates, so time 0 is the midnight that begins its first day, {first}.")
    steady_s, ahead_s = steady_times(readings, zone or site, origin.day.year, notes)
    time_s, fraction = _in_order(readings, steady_s)
    needed = max(1, math.ceil(min(span_s / DAY_S, MAX_DAYS)))
    days = [origin.day + timedelta(days=number) for number in range(-2, needed + _SPARE_DAYS)]
    sources = _source_days(time_s, days)
    notes += _calendar_notes({day: sources.get(day) for day in days[2 : 2 + needed]}, readings.typical)
    time_s, fraction = _copy_days(time_s, fraction, sources, readings.source)
    time_s, fraction, cut_off = _end_before_gaps(time_s, fraction, readings.step_s)
    time_s = cars_seconds(time_s - ahead_s, origin, site)
    if len(cuts_s := time_s[cut_off & (time_s > 0) & (time_s < span_s)]):
        notes.append(
            f"It ends or breaks off in daylight {_times(len(cuts_s))} while cars may be charging, first at "
            f"{cuts_s[0]:,.0f} s; there is no sun until its next row."
        )
    time_s = np.maximum(time_s, 0)
    last = np.diff(time_s, append=np.inf) > 0
    return SolarSeries(time_s[last], fraction[last])


def _in_order(readings: Readings, time_s: Floats) -> tuple[Floats, Floats]:
    """Each time once, ascending."""
    order = np.argsort(time_s, kind="stable")
    time_s, fraction, lines = time_s[order], readings.fraction[order], readings.lines[order]
    again = np.diff(time_s, prepend=-np.inf) == 0
    for row in np.flatnonzero(again & (np.abs(np.diff(fraction, prepend=0)) > 0.01))[:1]:
        raise InputError(
            f"{readings.source}, line {lines[row]}: line {lines[row - 1]} has the same time and another "
            "power; keep one series, with one row for each time."
        )
    return time_s[~again], fraction[~again]


def _source_days(time_s: Floats, days: list[date]) -> dict[date, date]:
    """For each day, the file's same day of the year in the nearest year that has it."""
    numbers, counts = np.unique(time_s // DAY_S, return_counts=True)
    rows_by_day: defaultdict[tuple[int, int], dict[date, int]] = defaultdict(dict)
    for number, count in zip(numbers.tolist(), counts.tolist(), strict=True):
        day = day_of(number * DAY_S)
        rows_by_day[day.month, day.day][day] = count
    sources = {}
    for day in days:
        rows = rows_by_day[day.month, day.day]
        if (day.month, day.day) == (2, 29) and not rows:
            rows = rows_by_day[2, 28]
        # A stray row at the file's edge does not make a day.
        if whole := [source for source, count in rows.items() if 2 * count >= max(rows.values())]:
            sources[day] = min((abs(source - day), source) for source in whole)[1]
    return sources


def _calendar_notes(sources: dict[date, date | None], typical: bool) -> list[str]:
    notes = []
    years = sorted({source.year for day, source in sources.items() if source and source.year != day.year})
    if years and not typical:
        listed = ", ".join(map(str, years))
        notes.append(f"Dates that it lacks get the sun of the same days of the year in {listed}.")
    if any(source and source.day != day.day for day, source in sources.items()):
        notes.append("29 February gets the sun of the 28th.")
    if dark := [day for day, source in sources.items() if source is None]:
        notes.append(
            f"{len(dark):,} of the cars' {len(sources):,} days, the first on {dark[0].day} {dark[0]:%B}, are "
            "not in it and have no sun; give a file that covers them."
        )
    return notes


def _copy_days(
    time_s: Floats, fraction: Floats, sources: dict[date, date], file: str
) -> tuple[Floats, Floats]:
    from_s = np.array([midnight_s(source) for source in sources.values()])
    to_s = np.array([midnight_s(day) for day in sources])
    starts = np.searchsorted(time_s, from_s)
    counts = np.searchsorted(time_s, from_s + DAY_S) - starts
    if counts.sum() > MAX_LINED_UP_ROWS:
        raise InputError(
            f"{file}: over the cars' days it comes to more than the limit of {MAX_LINED_UP_ROWS:,} rows; "
            "average it over longer steps."
        )
    rows = np.arange(counts.sum()) + np.repeat(starts - (np.cumsum(counts) - counts), counts)
    return time_s[rows] + np.repeat(to_s - from_s, counts), fraction[rows]


def _end_before_gaps(time_s: Floats, fraction: Floats, step_s: float) -> tuple[Floats, Floats, Bools]:
    """Add a 0 one step after each row that a gap follows, and mark those that cut off real sunshine."""
    before = np.flatnonzero(np.diff(time_s, append=np.inf) > max(HOUR_S, 1.5 * step_s))
    cut_off = np.insert(np.zeros(len(time_s), dtype=bool), before + 1, fraction[before] > _DAYLIGHT)
    return np.insert(time_s, before + 1, time_s[before] + step_s), np.insert(fraction, before + 1, 0), cut_off


def _times(count: int) -> str:
    return "once" if count == 1 else f"{count:,} times"
