"""What the site has seen, day by day, and the forecasts that follow from it."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from evsched.control.predictive.programme import Supply
from evsched.control.predictive.slots import slot_means
from evsched.control.site import Site
from evsched.control.views import Nodes, Steps
from evsched.model.supply.tariff import PEAK_PERIOD_S
from evsched.model.units import DAY_S, HOUR_S, Floats

# A car that has come, or that may come with some chance.
_NUMBERS = ("arrival_s", "leave_s", "kwh", "min_kw", "max_kw", "chance")
VISIT = np.dtype([("park", np.int64), *((name, float) for name in _NUMBERS)])
Visits = np.ndarray[tuple[int, ...], np.dtype[np.void]]

_QUARTERS_S = np.arange(0, DAY_S + 1, PEAK_PERIOD_S)
_SURPRISE_FADES_S = 3 * HOUR_S
_MOST_VISITS = 1500  # More add nothing to a mean but time.
_MOST_ERRORS = 300
_PRIOR_VISITS = 8  # So many cars must come, or fail to, before today counts as much as the past.
_QUIET_BELOW = 2 / 3
_TREND_S, _TREND_ARRIVALS = 2 * HOUR_S, 3


class Announced(NamedTuple):
    """The prices and each node's limit, for the next 24 hours."""

    price: Steps
    feed_in_price: Steps
    limit_kw: list[Steps]

    @classmethod
    def at(cls, site: Site, nodes: Nodes) -> "Announced":
        return cls(site.price, site.feed_in_price, [site.limit_kw(node) for node in range(len(nodes))])

    def supply(self, edges_s: Floats, base_kw: Floats) -> Supply:
        limit_kw = np.array([slot_means(limit, edges_s) for limit in self.limit_kw])
        prices = slot_means(self.price, edges_s), slot_means(self.feed_in_price, edges_s)
        return Supply(edges_s, *prices, limit_kw, base_kw)


@dataclass(frozen=True, eq=False)
class Day:
    """A day that is over. Tables have a line for each node and a column for each quarter of an hour."""

    number: int
    visits: Visits
    load_kw: Floats
    solar_kw: Floats
    announced: Announced


class History:
    """Call `observe` at every update. Days are alike if both are quiet days of the week, or both are not."""

    def __init__(self, site: Site, memory_days: int) -> None:
        self.days: list[Day] = []
        self.errors_s: Floats = np.zeros(0)  # how much later than stated the last drivers left, in order
        self._memory_days, self._dated = memory_days, site.first_day is not None
        # Until a day of the week has been seen, only a calendar can say that it is quiet.
        self._quiet = [
            site.first_day is not None and (site.first_day.weekday() + day) % 7 >= 5 for day in range(7)
        ]
        self._today, self._hour = int(site.now_s // DAY_S), -1
        self._announced = Announced.at(site, site.nodes)
        self._visits: dict[str, tuple[float, ...]] = {}

    def is_quiet(self, day: int) -> bool:
        return self._quiet[day % 7]

    def like(self, day: int) -> list[Day]:
        """The remembered days like this one, the latest first."""
        return [past for past in self.days[::-1] if self.is_quiet(past.number) == self.is_quiet(day)]

    def observe(self, site: Site) -> None:
        if site.now_s // DAY_S > self._today:
            self._close_day(site)
        if site.now_s // HOUR_S > self._hour:
            self._hour, gone = int(site.now_s // HOUR_S), site.departed
            self.errors_s = np.sort((gone.leave_s - gone.due_s)[-_MOST_ERRORS:])
        cars = site.cars
        columns = cars.park, cars.arrival_s, cars.due_s, cars.energy_kwh, cars.min_kw, cars.max_kw
        for car in np.flatnonzero(cars.arrival_s >= site.now_s):
            self._visits[cars.id[car]] = (*(column[car] for column in columns), 1.0)

    def base_kw(self, nodes: Nodes, edges_s: Floats) -> Floats:
        """Each node's load less its sun: the usual course, plus what is unusual now, which fades."""
        present_kw = (nodes.load_kw - nodes.solar_kw)[:, None]
        if not self.days:
            return np.repeat(present_kw, len(edges_s) - 1, axis=1)
        solar_kw = np.mean([day.solar_kw for day in self.days], axis=0)
        usual_kw = np.hstack(
            [
                np.mean([past.load_kw for past in self.like(day) or self.days], axis=0) - solar_kw
                for day in (self._today, self._today + 1)
            ]
        )
        time_s = self._today * DAY_S + PEAK_PERIOD_S * np.arange(usual_kw.shape[1])
        means_kw = np.array([slot_means(Steps(time_s, kw), edges_s) for kw in usual_kw])
        fading = np.exp((edges_s[0] - edges_s[:-1]) / _SURPRISE_FADES_S)
        return np.asarray(means_kw + (present_kw - means_kw[:, :1]) * fading)

    def expected(self, now_s: float) -> Visits:
        """Cars that may come in the next 24 hours: those of like days, once more."""
        today = self._todays_visits()
        if not self.days:  # All that is known is that cars have been coming.
            lately = today[today["arrival_s"] > now_s - _TREND_S]
            is_trend = len(np.unique(lately["arrival_s"])) >= _TREND_ARRIVALS
            return _moved(lately if is_trend else lately[:0], _TREND_S)
        visits = []
        for day in (self._today, self._today + 1):
            like = self.like(day) or self.days[::-1]
            like = like[: 1 + np.searchsorted(np.cumsum([len(past.visits) for past in like]), _MOST_VISITS)]
            again = np.concatenate([_moved(past.visits, (day - past.number) * DAY_S) for past in like])
            ahead_s, busy = again["arrival_s"] - now_s, 1.0
            if day == self._today:
                busy = (len(today) + _PRIOR_VISITS) / ((ahead_s <= 0).sum() / len(like) + _PRIOR_VISITS)
            again["chance"] = min(busy, 1 / _QUIET_BELOW) / len(like)
            visits.append(again[(ahead_s > 0) & (ahead_s < DAY_S)])
        return np.concatenate(visits)

    def _todays_visits(self) -> Visits:
        return np.array(list(self._visits.values()), dtype=VISIT)

    def today_so_far(self, site: Site) -> Day:
        """Today, as if no more cars came, and the load and the sun stayed as they are."""
        nodes, gone, visits = site.nodes, site.departed, self._todays_visits()
        recent = gone.arrival_s >= self._today * DAY_S
        left_s = dict(zip(gone.id[recent], gone.leave_s[recent], strict=True))
        visits["leave_s"] = [left_s.get(name, visit[2]) for name, visit in self._visits.items()]
        edges_s = self._today * DAY_S + _QUARTERS_S
        load_kw = np.array([slot_means(site.past_load_kw(node), edges_s) for node in range(len(nodes))])
        solar_kw = np.outer(nodes.solar_peak_kw, slot_means(site.past_sun(), edges_s))
        return Day(self._today, visits, load_kw, solar_kw, self._announced)

    def today_as_expected(self, site: Site) -> Day:
        """Today, with the cars, the load and the sun that are still expected."""
        day, visits = self.today_so_far(site), self.expected(site.now_s)
        edges_s = self._today * DAY_S + _QUARTERS_S
        ahead = int(np.searchsorted(edges_s, site.now_s, side="right")) - 1
        day.load_kw[:, ahead:] = self.base_kw(site.nodes, edges_s[ahead:]) + day.solar_kw[:, ahead:]
        return replace(day, visits=np.append(day.visits, visits[visits["arrival_s"] < edges_s[-1]]))

    def today_is_new(self) -> bool:
        """Whether no like day is remembered, or all were quiet beside what today has brought already."""
        kwh = self._todays_visits()["kwh"].sum()
        return all(day.visits["kwh"].sum() < _QUIET_BELOW * kwh for day in self.like(self._today))

    def busy_chance(self, day: int) -> float:
        """How likely this day is not to be a quiet one."""
        if self._dated or any((day - past.number) % 7 == 0 for past in self.days):
            return float(not self.is_quiet(day))
        return 5 / 7

    def _close_day(self, site: Site) -> None:
        self.days = [*self.days, self.today_so_far(site)][-self._memory_days :]
        self._today, self._visits = int(site.now_s // DAY_S), {}
        self._announced = Announced.at(site, site.nodes)
        self._find_quiet_days()

    def _find_quiet_days(self) -> None:
        """A day of the week is quiet if its cars or its buildings mostly take far less than is usual."""
        use = np.array([(day.visits["kwh"].sum(), day.load_kw.clip(0).sum()) for day in self.days])
        low = (use < _QUIET_BELOW * np.quantile(use, 0.9, axis=0)).any(axis=1)
        weekdays = np.array([day.number % 7 for day in self.days])
        for weekday in np.unique(weekdays):
            seen = low[weekdays == weekday]
            self._quiet[weekday] = bool(seen.mean() > 0.5)


def _moved(visits: Visits, by_s: float) -> Visits:
    moved = visits.copy()
    moved["arrival_s"] += by_s
    moved["leave_s"] += by_s
    return moved
