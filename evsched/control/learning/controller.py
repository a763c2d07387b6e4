"""LEARN: first the cars that are likeliest to lose the energy that they do not get now."""

import numpy as np

from evsched.control.learning.congestion import AHEAD_S, Congestion
from evsched.control.learning.departures import Forecaster, still_there
from evsched.control.learning.rates import rates_in_order
from evsched.control.protocol import Decision
from evsched.control.site import Site
from evsched.model.errors import require_range
from evsched.model.units import DAY_S, HOUR_S, Floats

# Reading the departed cars takes time in proportion to their number. So it is done at most once an hour, and
# only when they may have grown by this share, which keeps a long run linear.
_NEWS_SHARE = 0.002
# Forecasts are rough, so among cars with like chances the stated slack decides. Each hour of it, up to a
# working day, adds this to a car's chance.
_CHANCE_PER_SLACK_H, _MOST_SLACK_H = 0.015, 8.0


class Learner:
    """Learns from the cars that have left how far to believe a statement, and protects those that go early.

    Args:
        same_driver_weight: How many times as much an earlier visit of the same driver counts as another's.
        statement_weight: For how many like cars the driver's own statement counts.
        memory_cars: How many of the latest cars it learns from.
        rerank_s: The longest time between two rankings while cars compete.
    """

    def __init__(
        self,
        *,
        same_driver_weight: float = 30,
        statement_weight: float = 30,
        memory_cars: int = 2000,
        rerank_s: float = 900,
    ) -> None:
        require_range("same_driver_weight", same_driver_weight, 1, 1e6)
        require_range("statement_weight", statement_weight, 0.001, 1e6)
        require_range("memory_cars", memory_cars, 1, 100_000, whole=True)
        require_range("rerank_s", rerank_s, 60, DAY_S)
        self._settings, self._rerank_s = (int(memory_cars), same_driver_weight, statement_weight), rerank_s
        self._forecasts: dict[str, Floats] = {}
        self._forecaster: Forecaster | None = None
        self._congestion: Congestion | None = None
        self._learnt_s, self._forecasts_until_news = 0.0, 0.0

    def decide(self, site: Site) -> Decision:
        """The rates until the next update."""
        cars = site.cars
        if (site.headroom_kw(cars.max_kw) >= cars.max_kw).all():
            return Decision(cars.max_kw)
        self._congestion = self._congestion or Congestion(site)
        chance = self._congestion.chance_to_make_up(site, self._still_there(site))
        slack_h = (cars.due_s - site.now_s) / HOUR_S - cars.remaining_kwh / cars.max_kw
        chance += _CHANCE_PER_SLACK_H * slack_h.clip(0, _MOST_SLACK_H)
        kw = rates_in_order(site, np.lexsort((slack_h, chance)))
        return Decision(kw, wake_s=site.now_s + self._rerank_s if kw.any() else None)

    def _still_there(self, site: Site) -> Floats:
        """The chance that each car (a row) has not wanted to leave by each of `AHEAD_S`."""
        cars, known = site.cars, self._forecasts
        self._forecasts = {
            name: known[name] if name in known else self._forecast(site, car)
            for car, name in enumerate(cars.id)
        }
        there = still_there(np.array([*self._forecasts.values()]), site.now_s + AHEAD_S - cars.due_s[:, None])
        # That a car is still here says something only if its driver would not wait for it.
        return there / np.maximum(there[:, :1], 1e-9) if site.drivers == "leave" else there

    def _forecast(self, site: Site, car: int) -> Floats:
        stale = site.now_s >= self._learnt_s + HOUR_S and self._forecasts_until_news <= 0
        if self._forecaster is None or stale:
            departed = site.departed
            self._forecaster = Forecaster(departed, *self._settings)
            self._learnt_s, self._forecasts_until_news = site.now_s, _NEWS_SHARE * len(departed)
        self._forecasts_until_news -= 1
        return self._forecaster.forecast(site.cars, car)
