"""What a higher peak really costs today: its price, less what the rest of the month will gain from it."""

from dataclasses import replace

import numpy as np

from evsched.control.predictive.history import Day, History
from evsched.control.predictive.loads import kwh_worth, visit_loads
from evsched.control.predictive.programme import PeakCost, Programme
from evsched.control.predictive.slots import slot_shares
from evsched.control.site import Site
from evsched.model.units import DAY_S, HOUR_S, Floats

FREE_PEAK = PeakCost(0.0, np.array([np.inf]), np.zeros(1))

_LEVELS = 30
_LEAST_SHARE = 1e-4  # of the price, so that no peak is raised for nothing


class PeakPricer:
    """The days left are taken to be like the remembered ones, among which today counts as one."""

    def __init__(self, history: History) -> None:
        self._history = history
        self._gains: dict[Day, tuple[Floats, Floats]] = {}
        self._today = -1
        self._month_s = (0.0, 0.0)
        self._levels_kw = self._price = np.zeros(1)

    def cost(self, site: Site) -> PeakCost:
        if not site.peak_price:
            return FREE_PEAK
        if site.now_s // DAY_S > self._today or site.now_s >= self._month_s[1]:
            self._today, self._month_s = int(site.now_s // DAY_S), site.month_s
            self._price_levels(site)
        reached_kw = site.month_peak_kw
        step_kw = np.diff(np.maximum(np.append(self._levels_kw, np.inf), reached_kw))
        return PeakCost(reached_kw, step_kw, self._price, site.quarter_kwh)

    def _price_levels(self, site: Site) -> None:
        history, today = self._history, self._today
        self._gains = {day: self._gains.get(day) or _gains(site, day) for day in history.days}
        top_kw = max((levels_kw[-1] for levels_kw, _ in self._gains.values()), default=0)
        self._levels_kw = np.linspace(0, top_kw, 2 * _LEVELS)
        gains = {day: np.interp(self._levels_kw, *gain, right=0) for day, gain in self._gains.items()}
        price, todays = np.full(len(self._levels_kw), float(site.peak_price)), 1.0
        for day in range(today + 1, round(self._month_s[1] / DAY_S)):
            like = history.like(day)
            # A working day of which nothing is known is at least as busy as a day off.
            as_today = history.is_weekend(day) == history.is_weekend(today) or not (
                like or history.is_weekend(day)
            )
            todays += as_today / (len(like) + 1)
            for past in like:
                price -= gains[past] / (len(like) + as_today)
        self._price = np.maximum(price / todays, _LEAST_SHARE * site.peak_price)


def _gains(site: Site, day: Day) -> tuple[Floats, Floats]:
    """Levels of the peak, and what one more kW at each would have gained on this day."""
    edges_s, visits, nodes = day.number * DAY_S + HOUR_S * np.arange(25), day.visits, site.nodes
    supply = day.announced.supply(edges_s, (day.load_kw - day.solar_kw).reshape(len(nodes), 24, -1).mean(2))
    # The night after the day is moved to its start, in place of the cars of the day before.
    shares = sum(slot_shares(visits["arrival_s"], visits["leave_s"], edges_s + by_s) for by_s in (0, DAY_S))
    loads = visit_loads(visits, np.ones(len(visits)), np.minimum(shares, 1), edges_s, kwh_worth(site, supply))
    batteries = site.batteries
    peak = PeakCost(0.0, np.array([np.inf]), np.array([site.peak_price]))
    programme = Programme(nodes, replace(batteries, stored_kwh=batteries.kwh), supply, loads, peak)
    programme.solve()
    programme.cost_at(float(supply.limit_kw.sum() + supply.base_kw.clip(0).sum()))
    levels_kw = np.linspace(0, max(programme.solve().bought_kw.max(), 1), _LEVELS + 1)
    costs = [programme.cost_at(kw) for kw in levels_kw]
    return (levels_kw[:-1] + levels_kw[1:]) / 2, -np.diff(costs) / np.diff(levels_kw)
