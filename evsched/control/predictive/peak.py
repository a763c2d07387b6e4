"""What a higher peak really costs today: its price, less what the rest of the month will gain from it."""

from dataclasses import replace

import numpy as np
from scipy.special import ndtri

from evsched.control.predictive.history import Day, History
from evsched.control.predictive.loads import kwh_worth, visit_loads
from evsched.control.predictive.programme import PeakCost, Programme
from evsched.control.predictive.slots import slot_shares
from evsched.control.site import Site
from evsched.model.supply.tariff import PEAK_PERIOD_S
from evsched.model.units import DAY_S, HOUR_S, Floats

FREE_PEAK = PeakCost(0.0, np.array([np.inf]), np.zeros(1))

_ENOUGH_DAYS = 5  # Beside so many like days, today adds little.
_LEVELS = 30
_LEAST_SHARE = 1e-4  # of the price, so that no peak is raised for nothing
# A day to come is like a past one, but larger or smaller. These sizes are equally likely.
_SIZES = np.exp(0.15 * ndtri((np.arange(15) + 0.5) / 15))


class PeakPricer:
    """The days left are taken to be like the remembered ones. While today has no like, it stands in."""

    def __init__(self, history: History) -> None:
        self._history = history
        self._gains: dict[Day, tuple[Floats, Floats]] = {}
        self._period: object = None
        self._levels_kw = self._price = np.zeros(1)

    def cost(self, site: Site) -> PeakCost:
        if not site.peak_price:
            return FREE_PEAK
        is_new = self._history.today_is_new()
        few = len(self._history.like(int(site.now_s // DAY_S))) < _ENOUGH_DAYS
        period = (is_new, site.now_s // (PEAK_PERIOD_S if is_new else HOUR_S if few else DAY_S), site.month_s)
        if period != self._period:
            self._period = period
            self._price_levels(site, is_new, few)
        reached_kw = site.month_peak_kw
        step_kw = np.diff(np.maximum(np.append(self._levels_kw, np.inf), reached_kw))
        return PeakCost(reached_kw, step_kw, self._price, site.quarter_kwh)

    def _price_levels(self, site: Site, is_new: bool, few: bool) -> None:
        history, today = self._history, int(site.now_s // DAY_S)
        quiet = [day for day in history.days if history.is_quiet(day.number)]
        busy = [day for day in history.days if day not in quiet]
        like = quiet if history.is_quiet(today) else busy
        if is_new:
            like[:] = [history.today_so_far(site)]
        elif few:
            like.append(history.today_as_expected(site))
        self._gains = {day: self._gains.get(day) or _gains(site, day) for day in quiet + busy}
        top_kw = max(levels_kw[-1] for levels_kw, _ in self._gains.values())
        self._levels_kw = np.linspace(0, top_kw * _SIZES[-1] ** 2, 4 * _LEVELS)
        days_left = range(today + 1, round(site.month_s[1] / DAY_S))
        busy_left = sum(map(history.busy_chance, days_left))
        gain = busy_left * self._mean_gain(busy or quiet) + (len(days_left) - busy_left) * self._mean_gain(
            quiet
        )
        # A few days may all have been large ones. A peak cannot be taken back, but it can be raised tomorrow,
        # so what counts is the loss if they were, and not the gain if they were small.
        errors = _SIZES[:, None] ** (1 / np.sqrt(len(busy or quiet)))
        losses = site.peak_price - np.interp(self._levels_kw / errors, self._levels_kw, gain)
        self._price = np.maximum(losses, _LEAST_SHARE * site.peak_price).mean(0)

    def _mean_gain(self, days: list[Day]) -> Floats:
        """What one more kW at each level gains on a day like these."""
        levels_kw = self._levels_kw / _SIZES[:, None]
        gains = [np.interp(levels_kw, *self._gains[day], right=0).mean(0) for day in days]
        return np.mean(gains, axis=0) if days else np.zeros(len(self._levels_kw))


def _gains(site: Site, day: Day) -> tuple[Floats, Floats]:
    """Levels of the peak, and what one more kW at each would have gained on this day."""
    edges_s, visits, nodes = day.number * DAY_S + HOUR_S * np.arange(25), day.visits, site.nodes
    supply = day.announced.supply(edges_s, (day.load_kw - day.solar_kw).reshape(len(nodes), 24, -1).mean(2))
    # The night after the day is moved to its start, in place of the cars of the day before.
    shares = sum(slot_shares(visits["arrival_s"], visits["leave_s"], edges_s + by_s) for by_s in (0, DAY_S))
    loads = visit_loads(visits, np.minimum(shares, 1), edges_s, kwh_worth(site, supply))
    batteries = site.batteries
    peak = PeakCost(0.0, np.array([np.inf]), np.array([site.peak_price]))
    programme = Programme(nodes, replace(batteries, stored_kwh=batteries.kwh), supply, loads, peak)
    programme.solve()
    programme.cost_at(float(supply.limit_kw.sum() + supply.base_kw.clip(0).sum()))
    levels_kw = np.linspace(0, max(programme.solve().bought_kw.max(), 1), _LEVELS + 1)
    costs = [programme.cost_at(kw) for kw in levels_kw]
    return (levels_kw[:-1] + levels_kw[1:]) / 2, -np.diff(costs) / np.diff(levels_kw)
