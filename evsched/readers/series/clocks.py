"""The cars' clock and calendar. Times are seconds since 1970."""

import math
from datetime import date, timedelta
from zoneinfo import ZoneInfo

import numpy as np

from evsched.model.demand.sessions import Origin
from evsched.model.limits import MAX_DAYS
from evsched.model.units import DAY_S, Floats
from evsched.readers.tables.zones import offsets_at, to_utc

EPOCH = date(1970, 1, 1)

# Late cars go on charging after the last one is due.
_SPARE_DAYS = 31


def day_of(time_s: float) -> date:
    return EPOCH + timedelta(days=time_s // DAY_S)


def midnight_s(day: date) -> float:
    return (day - EPOCH).days * DAY_S


def days_needed(span_s: float) -> int:
    """The days on which cars come or are due."""
    return max(1, math.ceil(min(span_s / DAY_S, MAX_DAYS)))


def days_laid_out(span_s: float) -> int:
    """The days for which a series is lined up with the cars."""
    return days_needed(span_s) + _SPARE_DAYS


def cars_seconds(utc_s: Floats, origin: Origin, zone: ZoneInfo) -> Floats:
    """Cars with a zone count seconds as they pass; cars without one count what the wall clock shows."""
    start_s = midnight_s(origin.day)
    if origin.timezone:
        return utc_s - float(to_utc(np.array([start_s]), zone)[0])
    return np.maximum.accumulate(utc_s + offsets_at(utc_s, zone)) - start_s
