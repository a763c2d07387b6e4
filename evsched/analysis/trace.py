"""A run as the audit and the bound see it, whether it comes from the engine or from files."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from evsched.analysis.metrics import delays, measured
from evsched.analysis.steps import Steps
from evsched.model.demand.cars import Cars
from evsched.model.schedule import Charging, Schedule
from evsched.model.supply.grid import Grid
from evsched.model.units import Bools, Floats, Ints
from evsched.model.world import World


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

    @classmethod
    def of(cls, world: World, schedule: Schedule) -> Trace:
        if schedule.charging is None:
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
        )

    @cached_property
    def ids(self) -> Sequence[str]:
        return self.cars.names()


def solar_below(grid: Grid, fraction: Floats, parks: Iterable[int]) -> Iterator[tuple[int, Floats]]:
    """Yield each node, children first, with the solar power available in its subtree.

    A child passes up at most its cable's rating, unless one of `parks` lies below it and can use the rest.
    """
    of_children: dict[int, Floats] = {}
    above_parks = {above for park in parks for above in grid.path(park)}
    for position in reversed(grid.top_down):
        node, parent = grid.nodes[position], grid.parents[position]
        solar_kw = node.solar_kw * fraction + of_children.pop(position, 0)
        usable_kw = solar_kw if position in above_parks else np.minimum(solar_kw, node.cable_kw)
        of_children[parent] = of_children.get(parent, 0) + usable_kw
        yield position, solar_kw


def draws(trace: Trace) -> Iterator[tuple[int, Steps]]:
    """Yield each node, children first, with the power through its cable. Exports are negative."""
    grid, charging, sun = trace.grid, trace.charging, trace.sun
    park = trace.park[charging.car]
    order = np.argsort(park, kind="stable")
    first = np.searchsorted(park[order], np.arange(len(grid.nodes) + 1))
    of_children: dict[int, list[Steps]] = {}
    for position in reversed(grid.top_down):
        node, own = grid.nodes[position], order[first[position] : first[position + 1]]
        parts = [Steps.of_stretches(charging.from_s[own], charging.to_s[own], charging.kw[own])]
        if node.solar_kw:
            parts.append(Steps(sun.time_s, -node.solar_kw * sun.fraction))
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
