"""Line a dated solar series up with the cars: the same days of the year, on the cars' clock."""

from collections import defaultdict
from datetime import date, timedelta

import numpy as np

from evsched.model.demand.sessions import Origin
from evsched.model.supply.solar import SolarSeries
from evsched.model.units import DAY_S, HOUR_S, Bools, Floats
from evsched.readers.series.clocks import cars_seconds, day_of, days_laid_out, days_needed, midnight_s
from evsched.readers.series.dated import STAMPS, Readings
from evsched.readers.series.steps import Steps
from evsched.readers.series.weeks import runs_of_rows

# Many inverters stop logging at dusk, with the last fraction still below this.
DAYLIGHT = 0.02


def line_up(
    readings: Readings, sun: Steps, origin: Origin | None, span_s: float, notes: list[str]
) -> SolarSeries:
    """The fractions in `sun`, which come from these readings, in the cars' seconds."""
    site, ahead_s = readings.clock.site, readings.clock.ahead_s
    # On a clock that never changes, the sun of one year fits any other.
    time_s, fraction = sun.time_s + ahead_s, sun.value
    if origin is None:
        stamp_s = sun.time_s[0] + STAMPS[readings.stamps] * readings.step_s
        origin = Origin(day_of(stamp_s + readings.clock.first_ahead_s))
        first = f"{origin.day.day} {origin.day:%B}" if readings.typical else origin.day
        notes.append(f"The cars have no dates, so time 0 is the midnight that begins its first day, {first}.")
    days = [origin.day + timedelta(days=number) for number in range(-2, days_laid_out(span_s))]
    sources = _source_days(time_s, days)
    needed = days[2 : 2 + days_needed(span_s - HOUR_S)]  # An autumn day has 25 hours.
    notes += _calendar_notes(
        {day: sources[day][0] if day in sources else None for day in needed}, readings.typical
    )
    time_s, fraction = _copy_days(time_s, fraction, sources)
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


def _source_days(time_s: Floats, days: list[date]) -> dict[date, list[date]]:
    """For each day, the file's same days of the year. The nearest that is whole comes first."""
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
        ranked = sorted(
            (2 * count < max(rows.values()), abs(source - day), source) for source, count in rows.items()
        )
        if ranked:
            sources[day] = [source for *_, source in ranked]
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


def _copy_days(time_s: Floats, fraction: Floats, sources: dict[date, list[date]]) -> tuple[Floats, Floats]:
    """Each day's rows from its best source. If the file begins or ends in that day, the next has the rest."""
    runs: list[tuple[int, int, float]] = []

    def run(day: date, source: date, from_s: float, to_s: float) -> tuple[int, int, float]:
        first, after = np.searchsorted(time_s, midnight_s(source) + np.array([from_s, to_s])).tolist()
        return first, after, midnight_s(day) - midnight_s(source)

    for day, (best, *others) in sources.items():
        from_s, to_s = np.clip(time_s[[0, -1]] - midnight_s(best) + [0, 1], 0, DAY_S)
        runs.append(run(day, best, 0, DAY_S))
        rest = [run(day, other, *lack) for other in others[:1] for lack in ((0, from_s), (to_s, DAY_S))]
        runs += [
            (first, after, shift_s)
            for first, after, shift_s in rest
            if (fraction[first:after] > DAYLIGHT).any()
        ]
    firsts, afters, shifts_s = np.array(runs).reshape(-1, 3).T
    rows, number = runs_of_rows(firsts.astype(np.int64), afters.astype(np.int64))
    moved_s = time_s[rows] + shifts_s[number]
    order = np.argsort(moved_s, kind="stable")
    return moved_s[order], fraction[rows[order]]


def _end_before_gaps(time_s: Floats, fraction: Floats, step_s: float) -> tuple[Floats, Floats, Bools]:
    """Add a 0 one step after each row that a gap follows, and mark those that cut off real sunshine."""
    before = np.flatnonzero(np.diff(time_s, append=np.inf) > max(HOUR_S, 1.5 * step_s))
    cut_off = np.insert(np.zeros(len(time_s), dtype=bool), before + 1, fraction[before] > DAYLIGHT)
    return np.insert(time_s, before + 1, time_s[before] + step_s), np.insert(fraction, before + 1, 0), cut_off


def _times(count: int) -> str:
    return "once" if count == 1 else f"{count:,} times"
