"""A run as the audit and the bound see it, whether it comes from the engine or from files."""

from __future__ import annotations

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from evsched.analysis.metrics import delays, measured
from evsched.analysis.steps import Steps
from evsched.model.calendar import Origin, next_midnight_s
from evsched.model.demand.cars import Cars
from evsched.model.schedule import BatteryFlows, Charging, Schedule
from evsched.model.supply.grid import Grid, Node
from evsched.model.supply.tariff import FREE, Tariff
from evsched.model.units import HOUR_S, Bools, Floats, Ints
from evsched.model.world import World

NO_FLOWS = BatteryFlows(np.zeros(0, np.int64), *np.zeros((4, 0)))


@dataclass(frozen=True, eq=False)
class Sun:
    """The solar fraction from each time to the next. The first time is minus infinity."""

    time_s: Floats
    fraction: Floats

    @classmethod
    def from_changes(cls, time_s: Floats, fraction: Floats) -> Sun:
        return cls(np.append(-np.inf, time_s), np.append(0.0, fraction))

    def step_at(self, time_s: Floats) -> Ints:
        """The index of the fraction that holds at each of these times."""
        return np.searchsorted(self.time_s, time_s, side="right") - 1


@dataclass(frozen=True, eq=False)
class Trace:
    """A run's inputs and its reported schedule. The arrays have an entry for each car, as in a Schedule."""

    grid: Grid
    cars: Cars
    sun: Sun
    park: Ints
    start_s: Floats
    finish_s: Floats
    delay_s: Floats
    measured: Bools
    end_s: float
    charging: Charging
    missing_kwh: Floats
    battery: BatteryFlows = NO_FLOWS
    pause: bool = False
    drivers: str = "wait"
    tariff: Tariff = FREE
    origin: Origin | None = None
    window_start_s: float = 0.0
    window_end_s: float = math.inf

    @classmethod
    def of(cls, world: World, schedule: Schedule) -> Trace:
        if schedule.charging is None or schedule.battery is None:
            raise ValueError("the schedule has no charging; simulate with trace=True.")
        return cls(
            grid=world.grid,
            cars=world.cars,
            sun=Sun.from_changes(*world.solar.changes()),
            park=schedule.park,
            start_s=schedule.start_s,
            finish_s=schedule.finish_s,
            delay_s=delays(world, schedule),
            measured=measured(world, schedule),
            end_s=schedule.end_s,
            charging=schedule.charging,
            missing_kwh=schedule.missing_kwh,
            battery=schedule.battery,
            pause=world.pause,
            drivers=world.drivers,
            tariff=world.tariff,
            origin=world.origin,
            window_start_s=world.window_start_s,
            window_end_s=world.window_end_s,
        )

    @cached_property
    def ids(self) -> Sequence[str]:
        return self.cars.names()

    @cached_property
    def leaves_s(self) -> Floats:
        """When each car gives up its place. Infinity where the driver still waits at the end of the run."""
        if self.drivers == "leave":
            return self.cars.departure_s
        return np.nan_to_num(np.maximum(self.finish_s, self.cars.departure_s), nan=np.inf)

    @cached_property
    def got_kwh(self) -> Floats:
        """The energy that each car was given."""
        charging = self.charging
        kwh = charging.kw * (charging.to_s - charging.from_s) / HOUR_S
        return np.bincount(charging.car, kwh, len(self.cars)).astype(float)

    @cached_property
    def metered_s(self) -> tuple[float, float]:
        """When the site's meter starts and stops."""
        if math.isfinite(self.window_end_s):
            return self.window_start_s, self.window_end_s
        midnight_s = next_midnight_s(self.origin, float(self.cars.departure_s.max(initial=0)))
        return self.window_start_s, max(self.window_start_s, self.end_s, midnight_s)

    @property
    def horizon_s(self) -> float:
        """When both the cars and the meter have stopped."""
        return max(self.end_s, self.metered_s[1])


def limit_of(node: Node, until_s: float) -> Steps:
    """What a node's cable may carry, as far as `until_s`."""
    if node.limit_kw is None:
        return Steps(np.array([-np.inf]), np.array([float(node.cable_kw)]))
    time_s, limit_kw = Steps.of_series(node.limit_kw, until_s)
    return Steps(time_s, np.minimum(limit_kw, node.cable_kw))


def firm_limits(grid: Grid) -> Floats:
    """For each node, the least that its limit ever leaves after the loads of its subtree."""
    given = [series for node in grid.nodes for series in (node.load_kw, node.limit_kw) if series]
    until_s = max((series.settled_s for series in given), default=0)
    loads = {at: Steps.of_series(node.load_kw, until_s) for at, node in enumerate(grid.nodes) if node.load_kw}
    loaded, firm_kw = np.array(list(loads), np.int64), np.zeros(len(grid.nodes))
    for position, rows in members(grid, loaded):
        below = [loads[at].negated() for at in loaded[rows]]
        firm_kw[position] = Steps.total([limit_of(grid.nodes[position], until_s), *below]).value.min()
    return firm_kw


def solar_below(
    grid: Grid, fraction: Floats, parks: Iterable[int], *, less_loads_at_s: Floats | None = None
) -> Iterator[tuple[int, Floats]]:
    """Yield each node, children first, with the solar power available in its subtree.

    A child passes up at most its cable's rating, unless one of `parks` lies below it and can use the rest.
    Given the time of each fraction, the buildings' loads are taken off, so the power may be negative.
    """
    of_children: dict[int, Floats] = {}
    above_parks = {above for park in parks for above in grid.path(park)}
    for position in reversed(grid.top_down):
        node, parent = grid.nodes[position], grid.parents[position]
        solar_kw = node.solar_kw * fraction + of_children.pop(position, 0)
        if node.load_kw and less_loads_at_s is not None:
            solar_kw -= node.load_kw.at(less_loads_at_s)
        usable_kw = solar_kw if position in above_parks else np.minimum(solar_kw, node.cable_kw)
        of_children[parent] = of_children.get(parent, 0) + usable_kw
        yield position, solar_kw


def draws(trace: Trace) -> Iterator[tuple[int, Steps]]:
    """Yield each node, children first, with the power through its cable. Exports are negative."""
    grid, charging, sun, flows = trace.grid, trace.charging, trace.sun, trace.battery
    park = trace.park[charging.car]
    order = np.argsort(park, kind="stable")
    first = np.searchsorted(park[order], np.arange(len(grid.nodes) + 1))
    of_children: dict[int, list[Steps]] = {}
    for position in reversed(grid.top_down):
        node, own = grid.nodes[position], order[first[position] : first[position + 1]]
        parts = [Steps.of_stretches(charging.from_s[own], charging.to_s[own], charging.kw[own])]
        if node.solar_kw:
            parts.append(Steps(sun.time_s, -node.solar_kw * sun.fraction))
        if node.load_kw:
            parts.append(Steps.of_series(node.load_kw, trace.horizon_s))
        if node.battery:
            here = flows.node == position
            parts.append(Steps.of_stretches(flows.from_s[here], flows.to_s[here], flows.kw[here]))
        total = Steps.total([*parts, *of_children.pop(position, [])])
        draw = Steps(total.time_s, np.maximum(total.value, -node.cable_kw))
        of_children.setdefault(grid.parents[position], []).append(draw)
        yield position, draw


def members(grid: Grid, park: Ints) -> Iterator[tuple[int, Ints]]:
    """Yield each node, children first, with the indices of the entries of `park` in its subtree."""
    order = np.argsort(park, kind="stable")
    first = np.searchsorted(park[order], np.arange(len(grid.nodes) + 1))
    below: dict[int, list[Ints]] = {}
    for position in reversed(grid.top_down):
        found = np.concatenate([order[first[position] : first[position + 1]], *below.pop(position, [])])
        below.setdefault(grid.parents[position], []).append(found)
        yield position, found
