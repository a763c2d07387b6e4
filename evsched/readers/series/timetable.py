"""A series given by time of day and weekday, such as a tariff."""

import math
import re
from collections import defaultdict
from collections.abc import Mapping

import numpy as np

from evsched.model.demand.sessions import Origin
from evsched.model.errors import InputError
from evsched.model.supply.series import WEEK_S, Series
from evsched.model.units import DAY_S, HOUR_S
from evsched.readers.series.clocks import cars_seconds, days_laid_out, midnight_s
from evsched.readers.series.weeks import weekly_after
from evsched.readers.tables.zones import find_zone, to_utc

_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_SETS = {"weekday": "mon-fri", "weekdays": "mon-fri", "weekend": "sat-sun", "weekends": "sat-sun"}
_KEY = re.compile(r"(?P<days>\D*?)\s*(?P<hour>[01]?\d|2[0-3]):(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d))?")

# The values of one day, by the seconds since its midnight.
_Day = dict[float, float]


def from_timetable(entries: Mapping[object, float], origin: Origin | None, span_s: float) -> Series:
    """The series for keys such as "07:00" and "sat-sun 00:00". Without an `origin`, time 0 is a Monday."""
    week = _week(entries)
    first = origin.day.weekday() if origin else 0
    zoned = origin is not None and origin.timezone is not None
    weeks = math.ceil(days_laid_out(span_s) / 7) if zoned else 1
    # The week before time 0 supplies the value that holds at time 0.
    rows = [
        (day * DAY_S + second, value)
        for day in range(-7, 7 * weeks)
        for second, value in sorted(week[(first + day) % 7].items())
    ]
    time_s, value = np.array(rows).T
    end_s = weeks * WEEK_S
    if origin is not None and origin.timezone is not None:
        zone = find_zone(origin.timezone)
        passed_s = cars_seconds(to_utc(np.append(time_s, end_s) + midnight_s(origin.day), zone), origin, zone)
        # A time that the clocks skip must not come after the ones that follow it.
        time_s, end_s = np.minimum.accumulate(passed_s[::-1])[:0:-1], passed_s[-1]
    return weekly_after(time_s, value, end_s)


def _week(entries: Mapping[object, float]) -> list[_Day]:
    """Monday to Sunday. Entries for fewer days go before those for more; with a 00:00 they replace them."""
    groups: defaultdict[frozenset[int], _Day] = defaultdict(dict)
    taken: dict[tuple[int, int, float], object] = {}
    for key, value in entries.items():
        days, second = _parse_key(key)
        for day in days:
            other = taken.setdefault((len(days), day, second), key)
            if entries[other] != value:
                raise InputError(f"{other!r} and {key!r} give two values for one time; keep one of them.")
        groups[days][second] = value
    week: list[_Day] = [{} for _ in _WEEKDAYS]
    for size in range(7, 0, -1):
        for day in range(7):
            own = {
                second: value
                for days, group in groups.items()
                if len(days) == size and day in days
                for second, value in group.items()
            }
            week[day] = own if 0 in own else week[day] | own
    return week


def _parse_key(key: object) -> tuple[frozenset[int], float]:
    match = _KEY.fullmatch(str(key).strip().casefold())
    if match is None:
        raise InputError(
            f'{key!r} is not a time of day; write when each value begins, in quotes, as "07:00" or '
            '"sat-sun 00:00". For a file, give the key file.'
        )
    days: set[int] = set()
    for part in (match["days"] or "mon-sun").split(","):
        first, _, last = _SETS.get(part.strip(), part).replace("\u2013", "-").partition("-")
        start, end = _weekday(first, key), _weekday(last or first, key)
        days.update((start + step) % 7 for step in range((end - start) % 7 + 1))
    return frozenset(days), int(match["hour"]) * HOUR_S + int(match["minute"]) * 60 + int(
        match["second"] or 0
    )


def _weekday(word: str, key: object) -> int:
    days = [day for day, name in enumerate(_WEEKDAYS) if name.startswith(word.strip())]
    if len(days) != 1:
        raise InputError(f"{key!r}: {word.strip()!r} is not a weekday; write it as mon, sat-sun or mon,wed.")
    return days[0]
