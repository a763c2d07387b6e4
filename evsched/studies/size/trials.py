"""One site at any size, and what a strategy achieves there."""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import timedelta
from functools import lru_cache
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from evsched.analysis.metrics import measure
from evsched.analysis.site_metrics import measure_site
from evsched.analysis.trace import Trace
from evsched.model.demand.sessions import Sessions
from evsched.model.errors import EndlessWaitError, InputError, located
from evsched.model.scenario import Scenario
from evsched.model.strategies.strategy import Strategy
from evsched.model.supply.battery import DEFAULT_EFFICIENCY, Battery
from evsched.model.units import DAY_S
from evsched.model.world import World
from evsched.outputs.sizes import BATTERY, CABLE, GROWTH
from evsched.runner.task import Task, run_in

BATTERY_HOURS = 2  # how long a battery lasts at full power, unless the user gives that power

_MOST_PERIODS = 12

Metrics = dict[str, float]


class Period(NamedTuple):
    """A part of the evidence that can be sized by itself: a stretch of a log, or one seed."""

    name: str
    seeds: Sequence[int]
    span_s: tuple[float, float] | None = None


class Trials:
    """Runs `scenario`, which has one feeder, with other values of the key `sized`. Nothing is run twice."""

    def __init__(
        self, scenario: Scenario, sized: str, seeds: Sequence[int], battery: tuple[float | None, float | None]
    ) -> None:
        self.scenario, self.sized, self.head = scenario, sized, scenario.grid.parents.index(-1)
        self.whole = Period("", seeds if scenario.is_random or sized == GROWTH else seeds[:1])
        self.done: dict[tuple[Strategy, float, str], Metrics | None] = {}
        self.on_run: Callable[[], object] = lambda: None
        self._battery_kw, self._efficiency = battery
        self._world = lru_cache(len(seeds))(lambda growth, seed: replace(scenario, growth=growth).world(seed))

    def site(self, value: float) -> Scenario:
        """Raises InputError if a car could never start there."""
        if self.sized == GROWTH:
            return replace(self.scenario, growth=value)
        grid = self.scenario.grid
        head = grid.nodes[self.head]
        if self.sized == BATTERY:
            kw, efficiency = self._battery_kw or value / BATTERY_HOURS, self._efficiency or DEFAULT_EFFICIENCY
            head = replace(head, battery=Battery(value, kw, efficiency) if value else None)
        nodes = list(grid.nodes)
        nodes[self.head] = replace(head, cable_kw=value) if self.sized == CABLE else head
        return replace(self.scenario, grid=replace(grid, nodes=tuple(nodes)))

    def world(self, site: Scenario, seed: int) -> World:
        return replace(self._world(site.growth, seed), grid=site.grid)

    def metrics(self, strategy: Strategy, value: float, period: Period | None = None) -> Metrics | None:
        """The means over the seeds. None if some car could never charge."""
        period = period or self.whole
        if (key := (strategy, value, period.name)) not in self.done:
            self.done[key] = self._measure(strategy, value, period)
        return self.done[key]

    def trace(self, strategy: Strategy, value: float, seed: int) -> Trace:
        world = self.world(self.site(value), seed)
        return Trace.of(world, run_in(world, strategy, seed, trace=True))

    def periods(self) -> list[Period]:
        """A log's weeks, in at most twelve groups, or else its days. For drawn cars, the seeds."""
        if not isinstance(self.scenario.demand, Sessions):
            return [Period(f"seed {seed}", [seed]) for seed in self.whole.seeds]
        start_s, end_s = self.scenario.window_s
        arrival_s = np.sort(self.scenario.demand.arrival_s)
        days = np.unique(arrival_s[(arrival_s >= start_s) & (arrival_s < end_s)] // DAY_S).astype(int)
        count = days[-1] + 1 - days[0]
        length = 7 * math.ceil(count // 7 / _MOST_PERIODS) if count >= 14 else 1
        # The last period also takes the days that are left over.
        edges = [*range(days[0], days[0] + count // length * length, length), days[-1] + 1]
        return [
            Period(
                self._named(first, last - 1),
                self.whole.seeds,
                (max(first * DAY_S, start_s), min(last * DAY_S, end_s)),
            )
            for first, last in pairwise(edges)
            if ((days >= first) & (days < last)).any()
        ]

    def _named(self, *days: int) -> str:
        origin = self.scenario.origin
        names = (str(origin.day + timedelta(int(day))) if origin else f"day {day + 1}" for day in days)
        return " to ".join(dict.fromkeys(names))

    def _measure(self, strategy: Strategy, value: float, period: Period) -> Metrics | None:
        try:
            site = self.site(value)
        except InputError:
            return None
        runs = []
        for seed in period.seeds:
            world = _within(self.world(site, seed), period.span_s)
            with located(Task(site, strategy, seed)):
                try:
                    schedule = run_in(world, strategy, seed)
                except EndlessWaitError:
                    return None
            runs.append(measure(world, schedule) | measure_site(world, schedule))
            self.on_run()
        return {metric: _mean([run[metric] for run in runs]) for metric in runs[0]}


def _within(world: World, span_s: tuple[float, float] | None) -> World:
    if span_s is None:
        return world
    first, last = np.searchsorted(world.cars.arrival_s, span_s)
    return replace(
        world, cars=world.cars.only(np.arange(first, last)), window_start_s=span_s[0], window_end_s=span_s[1]
    )


def _mean(values: Sequence[float]) -> float:
    """A seed that measured no car has no say."""
    known = [value for value in values if not math.isnan(value)]
    return sum(known) / len(known) if known else math.nan
