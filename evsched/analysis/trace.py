"""A run as the audit and the bound see it, whether it comes from the engine or from files."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from evsched.analysis.metrics import delays, measured
from evsched.model.cars import Cars
from evsched.model.grid import Grid
from evsched.model.schedule import Charging, Schedule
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
        return np.searchsorted(self.time_s, time_s, side="right") - 1


@dataclass(frozen=True, eq=False)
class Trace:
    """What a run claims to have done. The arrays follow `cars`, as in a Schedule."""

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


def power_limits(grid: Grid, fraction: Floats) -> Iterator[tuple[int, Floats]]:
    """Each node, children first, with its rating plus its solar credit at each of these fractions."""
    exported: dict[int, Floats] = {}
    for position in reversed(grid.top_down):
        node, parent = grid.nodes[position], grid.parents[position]
        credit_kw = node.solar_kw * fraction + exported.pop(position, 0)
        exported[parent] = exported.get(parent, 0) + np.minimum(credit_kw, node.cable_kw)
        yield position, node.cable_kw + credit_kw


def members(grid: Grid, park: Ints) -> Iterator[tuple[int, Ints]]:
    """Each node, children first, with the indices of the entries of `park` that lie in its subtree."""
    order = np.argsort(park, kind="stable")
    first = np.searchsorted(park[order], np.arange(len(grid.nodes) + 1))
    below: dict[int, list[Ints]] = {}
    for position in reversed(grid.top_down):
        found = np.concatenate([order[first[position] : first[position + 1]], *below.pop(position, [])])
        below.setdefault(grid.parents[position], []).append(found)
        yield position, found
