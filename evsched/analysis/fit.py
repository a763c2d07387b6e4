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
AS_STATED_S = 900  # A driver who leaves this close to the stated time is neither early nor late.

# A week or more without a car, in which this many were to be expected, is a gap in the log.
_GAP_DAYS = 7
_GAP_CARS = 20


class Misstatement(NamedTuple):
    """The per cent of drivers who leave earlier and later than they said, and the median absolute error."""

    pct_earlier: float
    pct_later: float
    median_error_s: float


class History(NamedTuple):
    """A log's cars: their arrivals in local clock time, in seconds from the start of a Monday, and needs.

    `days` lists the days that the log covers, including those on which no car came.
    """

    clock_s: Floats
    needs: Needs
    days: Ints

    @property
    def day(self) -> Ints:
        return (self.clock_s // DAY_S).astype(np.int64)

    @property
    def hour(self) -> Floats:
        return self.clock_s % DAY_S / HOUR_S

    @property
    def overstay_s(self) -> Floats:
        """How much longer each car stayed than its driver said; negative if it left earlier."""
        stay_s, stated_stay_s = self.needs.stay_s, self.needs.stated_stay_s
        return np.zeros(len(stay_s)) if stated_stay_s is None else stay_s - stated_stay_s

    def misstatement(self) -> Misstatement:
        """How far the stated departures are from the real ones."""
        overstay_s = pd.Series(
            self.overstay_s
        )  # Unlike numpy, pandas gives NaN for no cars without a warning.
        earlier, later = overstay_s < -AS_STATED_S, overstay_s > AS_STATED_S
        return Misstatement(100 * earlier.mean(), 100 * later.mean(), overstay_s.abs().median())

    def cars_by_day(self) -> Ints:
        """The number of arrivals on each of `days`."""
        return np.bincount(np.searchsorted(self.days, self.day), minlength=len(self.days))

    def cars_by_hour(self) -> Floats:
        """The mean number that arrive in each hour of a day."""
        return np.bincount(self.hour.astype(np.int64), minlength=24) / len(self.days)

    def on(self, days: Ints) -> History:
        """The history of only these days."""
        keep = np.isin(self.day, days)
        return History(self.clock_s[keep], _select(self.needs, keep), days)


def is_weekend(day: Ints) -> Bools:
    return np.asarray(KIND_OF_DAY[day % 7] == 1)


def history_of(sessions: Sessions, first_weekday: int | None = None) -> History:
    """The sessions as a History, with a warning if they are few or cover only one kind of day.

    For sessions without dates, `first_weekday` is the day that time 0 begins, from 0 for Monday.
    """
    if not len(sessions):
        raise InputError(f"{sessions.source}: it has no cars to fit a model to; import a log that has some.")
    clock_s = _wall_clock_s(sessions) + _first_weekday(sessions, first_weekday) * DAY_S
    history = History(clock_s, _needs_of(sessions), _logged_days((clock_s // DAY_S).astype(np.int64)))
    if len(sessions) < FEW_SESSIONS:
        _caution(
            f"only {len(sessions)} sessions: the model repeats their accidents, however many seeds are run."
        )
    weekend = is_weekend(history.days)
    if len(set(weekend)) == 1:
        seen, unseen = ("weekend days", "weekdays") if weekend[0] else ("weekdays", "weekend days")
        _caution(f"the sessions cover only {seen}, so {unseen} are taken to be the same.")
    return history


def fit_demand(history: History) -> FittedDemand:
    """Fit a demand model to a history.

    Its numbers are rounded, so that its file is short and holds it exactly.

        demand = fit_demand(history_of(sessions))
    """
    weekend = is_weekend(history.day)
    kept = np.concatenate([_examples(history, np.flatnonzero(weekend == kind)) for kind in (False, True)])
    energy_kwh, stay_s, min_kw, max_kw, stated_stay_s = _select(history.needs, kept)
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
        stated_stay_h=None if stated_stay_s is None else _rounded_up(stated_stay_s / HOUR_S),
    )


def describe_fit(history: History, demand: FittedDemand) -> str:
    """A sentence on the number of cars, and a line on the drivers' statements if any was wrong."""
    on_weekday, on_weekend = demand.arrivals.sum(axis=1)
    cars = (
        f"{len(history.clock_s):,} sessions on {len(history.days):,} days: {on_weekday:.1f} cars on a "
        f"weekday and {on_weekend:.1f} on a weekend day, so daily_arrivals is {demand.daily_arrivals:.1f}."
    )
    if history.needs.stated_stay_s is None:
        return cars
    earlier, later, median_error_s = history.misstatement()
    return (
        f"{cars}\n{earlier:.0f}% of the drivers leave earlier than they said and {later:.0f}% later, by more "
        f"than {AS_STATED_S // 60} minutes. The median error is {median_error_s / 60:,.0f} min."
    )


def _needs_of(sessions: Sessions) -> Needs:
    """The needs with the real stays, and with the stated ones too if any of them differs."""
    stated_stay_s = sessions.due_s - sessions.arrival_s
    if sessions.leave_s is None or np.array_equal(sessions.leave_s, sessions.due_s):
        return Needs(sessions.energy_kwh, stated_stay_s, sessions.min_kw, sessions.max_kw)
    stay_s = sessions.leave_s - sessions.arrival_s
    return Needs(sessions.energy_kwh, stay_s, sessions.min_kw, sessions.max_kw, stated_stay_s)


def _select(needs: Needs, cars: Ints | Bools) -> Needs:
    energy_kwh, stay_s, min_kw, max_kw, stated_stay_s = needs
    stated_stay_s = None if stated_stay_s is None else stated_stay_s[cars]
    return Needs(energy_kwh[cars], stay_s[cars], min_kw[cars], max_kw[cars], stated_stay_s)


def _days_of_kind(history: History, weekend: bool) -> History:
    """The history of the weekend days or of the weekdays; of all days if there is none of that kind."""
    days = history.days[is_weekend(history.days) == weekend]
    return history.on(days if len(days) else history.days)


def _day_factors(history: History) -> Floats:
    """Each day's arrivals over the mean, shrunk towards 1 by the variance that Poisson arrivals add."""
    counts = history.cars_by_day()
    if len(counts) < 2 or counts.var(ddof=1) <= counts.mean():
        return np.ones(1)
    shrinkage = np.sqrt(1 - counts.mean() / counts.var(ddof=1))
    return np.asarray(np.sort(1 + shrinkage * (counts / counts.mean() - 1)).round(3))


def _examples(history: History, cars: Ints) -> Ints:
    """Up to MAX_EXAMPLES of these cars: a systematic sample by hour of arrival, then energy."""
    needs, hour = history.needs, history.hour[cars]
    cars = cars[np.lexsort((hour, needs.stay_s[cars], needs.energy_kwh[cars], hour.astype(np.int64)))]
    count = min(len(cars), MAX_EXAMPLES)
    return cars[((np.arange(count) + 0.5) * len(cars) / max(count, 1)).astype(np.int64)]


def _wall_clock_s(sessions: Sessions) -> Floats:
    """The arrivals in local clock time, so that 8:00 is still 8:00 after the clocks change."""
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


def _logged_days(day: Ints) -> Ints:
    """The days from the first arrival to the last, without the gaps in the log."""
    busy = np.unique(day)
    days = np.arange(busy[0], busy[-1] + 1)
    empty = np.diff(busy) - 1
    gaps = (empty >= _GAP_DAYS) & (empty * len(day) / len(days) >= _GAP_CARS)
    if gaps.any():
        _caution(f"{empty[gaps].sum():,} days, in stretches of a week or more without a car, are left out.")
    in_gap = np.append(gaps, False)[np.searchsorted(busy, days, side="right") - 1]
    return np.asarray(days[np.isin(days, busy) | ~in_gap])


def _rounded_down(values: Floats) -> Floats:
    return np.floor((values * 1000).round(6)) / 1000


def _rounded_up(values: Floats) -> Floats:
    return np.ceil((values * 1000).round(6)) / 1000


def _caution(message: str) -> None:
    warnings.warn(message, Caution, stacklevel=3)
