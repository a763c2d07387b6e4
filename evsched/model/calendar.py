"""The calendar behind a run's seconds."""

import math
from dataclasses import dataclass
from datetime import UTC, date, datetime, time, timedelta
from zoneinfo import ZoneInfo

from evsched.model.units import DAY_S

_UNDATED_MONTH_S = 30 * DAY_S


@dataclass(frozen=True)
class Origin:
    """Time 0 is midnight of `day` in `timezone`, if that is known."""

    day: date
    timezone: str | None = None

    def midnight_s(self, day: date) -> float:
        """When that day begins."""
        zone = ZoneInfo(self.timezone) if self.timezone else UTC
        zero, then = (datetime.combine(each, time(), zone).timestamp() for each in (self.day, day))
        return then - zero


def next_midnight_s(origin: Origin | None, time_s: float) -> float:
    """The first midnight at or after this time."""
    if origin is None:
        return math.ceil(time_s / DAY_S) * DAY_S
    day = origin.day + timedelta(days=time_s // DAY_S)
    while origin.midnight_s(day) < time_s:
        day += timedelta(days=1)
    return origin.midnight_s(day)


def month_edges_s(origin: Origin | None, until_s: float) -> list[float]:
    """When each month begins, from the one of time 0 to one after `until_s`. Undated months have 30 days."""
    if origin is None:
        return [month * _UNDATED_MONTH_S for month in range(int(until_s // _UNDATED_MONTH_S) + 2)]
    first = origin.day.replace(day=1)
    edges_s = [origin.midnight_s(first)]
    while edges_s[-1] <= until_s:
        first = (first + timedelta(days=31)).replace(day=1)
        edges_s.append(origin.midnight_s(first))
    return edges_s


def moment(time_s: float) -> str:
    """A time as people would look for it, such as "day 3 at 10:15 (209,700 s)"."""
    day, minute = divmod(int(time_s // 60), 24 * 60)
    return f"day {day + 1} at {minute // 60:02}:{minute % 60:02} ({time_s:,.0f} s)"
