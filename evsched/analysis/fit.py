"""Fit a demand model to sessions."""

from __future__ import annotations

import warnings
from datetime import datetime, time
from typing import NamedTuple
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd

from evsched.model.demand.fitted import KIND_OF_DAY, FittedDemand
from evsched.model.demand.sessions import Sessions
from evsched.model.demand.synthetic import Needs
from evsched.model.errors import Caution, InputError
from evsched.model.units import DAY_S, HOUR_S, Bools, Floats, Ints

MAX_EXAMPLES = 3_000  # for each kind of day
FEW_SESSIONS = 100

# A week or more without a car, in which this many were to be expected, is a hole in the log.
_HOLE_DAYS = 7
_HOLE_CARS = 20


class History(NamedTuple):
    """Cars on the wall clock, in seconds from the start of a Monday, and the `days` that were watched."""

    clock_s: Floats
    needs: Needs
    days: Ints

    @property
    def day(self) -> Ints:
        return (self.clock_s // DAY_S).astype(np.int64)

    @property
    def hour(self) -> Floats:
        return self.clock_s % DAY_S / HOUR_S

    def cars_by_day(self) -> Ints:
        return np.bincount(np.searchsorted(self.days, self.day), minlength=len(self.days))

    def cars_by_hour(self) -> Floats:
        """The mean number that arrive in each hour of a day."""
        return np.bincount(self.hour.astype(np.int64), minlength=24) / len(self.days)

    def on(self, days: Ints) -> History:
        """Only these days."""
        keep = np.isin(self.day, days)
        return History(self.clock_s[keep], Needs(*(column[keep] for column in self.needs)), days)


def is_weekend(day: Ints) -> Bools:
    return np.asarray(KIND_OF_DAY[day % 7] == 1)


def history_of(sessions: Sessions, first_weekday: int | None = None) -> History:
    """`first_weekday`, from 0 for Monday, says what day time 0 is for sessions without dates."""
    if not len(sessions):
        raise InputError(f"{sessions.source}: it has no cars to fit a model to; import a log that has some.")
    clock_s = _wall_clock_s(sessions) + _first_weekday(sessions, first_weekday) * DAY_S
    needs = Needs(sessions.energy_kwh, sessions.due_s - sessions.arrival_s, sessions.min_kw, sessions.max_kw)
    history = History(clock_s, needs, _watched_days((clock_s // DAY_S).astype(np.int64)))
    if len(sessions) < FEW_SESSIONS:
        _caution(
            f"only {len(sessions)} sessions: the model repeats their accidents, however many seeds are run."
        )
    if len(set(is_weekend(history.days))) == 1:
        seen, unseen = ("weekend days", "weekdays")[:: 1 if is_weekend(history.days)[0] else -1]
        _caution(f"the sessions cover only {seen}, so {unseen} are taken to be the same.")
    return history


def fit_demand(history: History) -> FittedDemand:
    """The model of these cars, rounded so that its file is short and holds it exactly."""
    weekend = is_weekend(history.day)
    kept = np.concatenate([_examples(history, np.flatnonzero(weekend == kind)) for kind in (False, True)])
    energy_kwh, stay_s, min_kw, max_kw = (column[kept] for column in history.needs)
    weekdays, weekends = (_days_of_kind(history, kind) for kind in (False, True))
    # Each is rounded in the direction that cannot make a car late.
    return FittedDemand(
        arrivals=np.array([weekdays.cars_by_hour(), weekends.cars_by_hour()]).round(6),
        day_factors=(_day_factors(weekdays), _day_factors(weekends)),
        weekend=weekend[kept],
        hour=_rounded_down(history.hour[kept]),
        energy_kwh=_rounded_down(energy_kwh),
        stay_h=_rounded_up(stay_s / HOUR_S),
        min_kw=_rounded_down(min_kw),
        max_kw=_rounded_up(max_kw),
    )


def _days_of_kind(history: History, weekend: bool) -> History:
    days = history.days[is_weekend(history.days) == weekend]
    return history.on(days if len(days) else history.days)


def _day_factors(history: History) -> Floats:
    """How busy each day was, less the part of the variation that Poisson arrivals will add again."""
    counts = history.cars_by_day()
    if len(counts) < 2 or counts.var(ddof=1) <= counts.mean():
        return np.ones(1)
    real = np.sqrt(1 - counts.mean() / counts.var(ddof=1))
    return np.asarray(np.sort(1 + real * (counts / counts.mean() - 1)).round(3))


def _examples(history: History, cars: Ints) -> Ints:
    """All these cars, or as many as are kept, spread evenly over the hours and the energies within each."""
    needs, hour = history.needs, history.hour[cars]
    cars = cars[np.lexsort((hour, needs.stay_s[cars], needs.energy_kwh[cars], hour.astype(np.int64)))]
    count = min(len(cars), MAX_EXAMPLES)
    return cars[((np.arange(count) + 0.5) * len(cars) / max(count, 1)).astype(np.int64)]


def _wall_clock_s(sessions: Sessions) -> Floats:
    """People keep to the clock, so after a change of the clocks 8:00 must still be 8:00."""
    if sessions.origin is None or sessions.origin.timezone is None:
        return sessions.arrival_s
    zone, midnight = ZoneInfo(sessions.origin.timezone), datetime.combine(sessions.origin.day, time())
    start_s = midnight.replace(tzinfo=zone).timestamp()
    instants = pd.to_datetime(
        np.round((start_s + sessions.arrival_s) * 1000).astype(np.int64), unit="ms", utc=True
    )
    return np.asarray((instants.tz_convert(zone).tz_localize(None) - midnight).total_seconds())


def _first_weekday(sessions: Sessions, given: int | None) -> int:
    if sessions.origin is not None:
        if given not in (None, sessions.origin.day.weekday()):
            raise InputError(
                f"{sessions.source}: it begins on {sessions.origin.day:%A %Y-%m-%d}; drop --first-day."
            )
        return sessions.origin.day.weekday()
    if given is None:
        _caution(
            f"{sessions.source} has no dates, so time 0 is taken to begin a Monday; --first-day sets another."
        )
    return given or 0


def _watched_days(day: Ints) -> Ints:
    """The days from the first arrival to the last, but for holes."""
    busy = np.unique(day)
    days = np.arange(busy[0], busy[-1] + 1)
    empty = np.diff(busy) - 1
    holes = (empty >= _HOLE_DAYS) & (empty * len(day) / len(days) >= _HOLE_CARS)
    if holes.any():
        _caution(f"{empty[holes].sum():,} days, in stretches of a week or more without a car, are left out.")
    in_hole = np.append(holes, False)[np.searchsorted(busy, days, side="right") - 1]
    return np.asarray(days[np.isin(days, busy) | ~in_hole])


def _rounded_down(values: Floats) -> Floats:
    return np.floor((values * 1000).round(6)) / 1000


def _rounded_up(values: Floats) -> Floats:
    return np.ceil((values * 1000).round(6)) / 1000


def _caution(message: str) -> None:
    warnings.warn(message, Caution, stacklevel=3)
