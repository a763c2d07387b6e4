"""The site as a controller sees it: the present, the past, and what is announced. Never the future."""

from __future__ import annotations

from datetime import date
from functools import cached_property
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike

from evsched.control.views import Batteries, DepartedCars, Nodes, PresentCars, Steps
from evsched.engine.records import KW, KWH
from evsched.model.calendar import month_edges_s
from evsched.model.supply.series import Series
from evsched.model.supply.tariff import ANNOUNCED_S, PEAK_PERIOD_S
from evsched.model.units import HOUR_S, Floats

if TYPE_CHECKING:
    from evsched.engine.stepping import SteppedRun


class Site:
    """What `Controller.decide` is given. It is one object for the whole run, and always shows the present.

    Attributes:
        now_s: The time.
        cars: The cars that have a place and are not full.
        rng: A random generator that the seed fixes.
        pause: Whether cars that have started may be paused.
        drivers: "wait" or "leave".
        peak_price: The price of a kW of each month's peak.
        sale_price: What a driver pays for a kWh, or None.
        first_day: The date of time 0, or None. Without one, time 0 begins a Monday.
    """

    now_s: float
    cars: PresentCars

    def __init__(self, run: SteppedRun, rng: np.random.Generator) -> None:
        world = run.world
        self.__run, self.rng, self.pause, self.drivers = run, rng, world.pause, world.drivers
        self.peak_price, self.sale_price = world.tariff.peak_price, world.tariff.sale_price
        self.first_day: date | None = world.origin.day if world.origin else None
        self.__ids = np.array(world.cars.names(), dtype=object)
        self.__drivers = np.array(world.cars.driver or [""] * len(world.cars), dtype=object)
        self.__positions = np.array(world.grid.top_down)  # of the engine's nodes

    def headroom_kw(self, kw: ArrayLike) -> Floats:
        """For each car, the most that it could be given if all the others got `kw`.

        It is 0 for a waiting car that the firm limit keeps from starting, and is not capped at `max_kw`.
        """
        return self.__run.headroom_kw(rates_for(self.cars, kw))

    @property
    def nodes(self) -> Nodes:
        """The tree, with each node's present limit, load and sun."""
        grid, site = self.__run.world.grid, self.__run.site
        now, peak_kw = np.asarray(site.nodes)[np.argsort(self.__positions)], [n.solar_kw for n in grid.nodes]
        return Nodes(
            id=np.array([node.id for node in grid.nodes], dtype=object),
            parent=np.array(grid.parents),
            places=now["places"].astype(np.int64),
            cable_kw=now["cable"] / KW,
            firm_kw=np.where(self.pause, np.inf, now["firm"] / KW),
            limit_kw=now["limit"] / KW,
            load_kw=now["load"] / KW,
            solar_kw=np.multiply(peak_kw, site.clock.solar_fraction),
            solar_peak_kw=np.array(peak_kw, dtype=float),
        )

    @property
    def batteries(self) -> Batteries:
        """The stationary batteries and their charge."""
        site, nodes = self.__run.site, self.__run.world.grid.nodes
        each = np.asarray(site.batteries)
        flow, positions = np.asarray(site.meters)["battery"][each["node"]], self.__positions[each["node"]]
        gained = flow * np.where(flow > 0, each["efficiency"], 1) * (self.now_s - each["since_s"])
        return Batteries(
            id=np.array([nodes[position].id for position in positions], dtype=object),
            node=positions,
            kwh=each["full"] / KWH,
            kw=each["power"] / KW,
            efficiency=each["efficiency"].copy(),
            stored_kwh=np.clip(each["stored"] + gained, 0, each["full"]) / KWH,
        )

    @property
    def departed(self) -> DepartedCars:
        """The cars that have left, with their real departures. A full car that is still parked has not."""
        cars, stays = self.__run.world.cars, self.__run.stays[: self.__run.site.clock.next_car]
        gone = np.flatnonzero(stays["over"] & (stays["leave_s"] <= self.now_s))
        return DepartedCars(
            id=self.__ids[gone],
            driver=self.__drivers[gone],
            park=self.__positions[stays["park"][gone]],
            leave_s=stays["leave_s"][gone],
            missing_kwh=np.maximum(stays["remaining"][gone], 0) / KWH,
            **_stated(cars, gone),
        )

    def past_load_kw(self, node: int) -> Steps:
        """The load of the building at this position of `nodes`, from time 0 until now."""
        return _between(self.__run.world.grid.nodes[node].load_kw, 0, self.now_s)

    def past_sun(self) -> Steps:
        """The solar power as a fraction of the panels' peak, from time 0 until now."""
        return _between(self.__sun, 0, self.now_s)

    def limit_kw(self, node: int) -> Steps:
        """The limit of the node at this position of `nodes`, for the next 24 hours."""
        given = self.__run.world.grid.nodes[node]
        time_s, kw = self.__announced(given.limit_kw or Series.constant(given.cable_kw))
        return Steps(time_s, np.minimum(kw, given.cable_kw))

    @property
    def price(self) -> Steps:
        """The price of a kWh bought, for the next 24 hours."""
        return self.__announced(self.__run.world.tariff.price)

    @property
    def feed_in_price(self) -> Steps:
        """What a kWh exported earns, for the next 24 hours."""
        return self.__announced(self.__run.world.tariff.feed_in_price)

    @property
    def month_s(self) -> tuple[float, float]:
        """When the month of the peak price began, and when it ends."""
        *_, begin_s, end_s = month_edges_s(self.__run.world.origin, self.now_s)
        return begin_s, end_s

    @property
    def month_peak_kw(self) -> float:
        """The highest mean power bought over a finished quarter of an hour of this month."""
        periods_s, kwh = self.__bought(self.month_s[0])
        return float(kwh[periods_s + PEAK_PERIOD_S <= self.now_s].max(initial=0)) * HOUR_S / PEAK_PERIOD_S

    @property
    def quarter_kwh(self) -> float:
        """The energy bought so far in the present quarter of an hour."""
        return float(self.__bought(self.now_s - self.now_s % PEAK_PERIOD_S)[1].sum())

    def refresh(self) -> None:
        """Move on to the run's present. The engine calls this before each decision."""
        run = self.__run
        present, stays = run.present, run.stays[run.present]
        self.now_s = run.now_s
        self.cars = PresentCars(
            id=self.__ids[present],
            driver=self.__drivers[present],
            park=self.__positions[stays["park"]],
            remaining_kwh=run.remaining_kwh(),
            kw=stays["rate"] / KW,
            started=stays["started"].copy(),
            held=stays["started"] & (not self.pause),
            **_stated(run.world.cars, present),
        )

    @cached_property
    def __sun(self) -> Series:
        time_s, fraction = self.__run.world.solar.changes()
        if len(time_s) and time_s[0] == 0:
            return Series(time_s, fraction)
        return Series(np.append(0.0, time_s), np.append(0.0, fraction))

    def __announced(self, series: Series | None) -> Steps:
        return _between(series, self.now_s, self.now_s + ANNOUNCED_S)

    def __bought(self, from_s: float) -> tuple[Floats, Floats]:
        """When each metered quarter of an hour since then began, and the energy bought in it."""
        intervals = np.asarray(self.__run.site.intervals)
        begins_s = intervals["until_s"][:-2]  # The first and the last interval are not metered.
        first, last = np.searchsorted(begins_s, [from_s, self.now_s])
        periods, period_of = np.unique(begins_s[first:last] // PEAK_PERIOD_S, return_inverse=True)
        kwh = np.bincount(period_of, intervals["bought"][first + 1 : last + 1]) / KWH
        return periods * PEAK_PERIOD_S, kwh.astype(float)


def rates_for(cars: PresentCars, kw: object) -> Floats:
    """A new array with a finite number for each car. Anything else raises ValueError."""
    rates = np.array(kw, dtype=np.float64)
    if rates.shape != (len(cars),):
        raise ValueError(f"the rates have the shape {rates.shape}; give one for each of the {len(cars)} cars")
    if not np.isfinite(rates).all():
        car = np.flatnonzero(~np.isfinite(rates))[0]
        raise ValueError(f"the rate of car {cars.id[car]!r} is {rates[car]}; give a finite number")
    return rates


def _stated(cars: Any, numbers: Any) -> dict[str, Floats]:
    return {
        name: getattr(cars, name)[numbers]
        for name in ("arrival_s", "due_s", "energy_kwh", "min_kw", "max_kw")
    }


def _between(series: Series | None, from_s: float, to_s: float) -> Steps:
    """A copy of a part of a series, so that nothing beyond it can be reached. None is 0."""
    if series is None:
        return Steps(np.array([from_s], dtype=float), np.zeros(1))
    time_s = series.time_s if to_s < series.time_s[-1] or series.repeat_s is None else series.changes(to_s)[0]
    first, last = np.searchsorted(time_s, [from_s, to_s], side="right")
    within_s = np.append(from_s, time_s[first:last])
    return Steps(within_s, series.at(within_s))
