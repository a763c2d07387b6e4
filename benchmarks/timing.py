"""The benchmark's problem at any size, and what one run of it costs."""

import statistics
import tracemalloc
from dataclasses import replace

import numpy as np

from evsched.engine.simulate import simulate
from evsched.model.demand.cars import Cars
from evsched.model.scenario import Scenario
from evsched.model.strategies.names import parse_strategy
from evsched.model.supply.grid import ROOT, Grid
from evsched.model.supply.solar import SolarSeries
from evsched.model.units import DAY_S
from evsched.model.world import World
from evsched.readers.bundled import find_file, thesis_demand, thesis_solar
from evsched.readers.grid import read_grid

SEED = 1
DAILY_ARRIVALS = 1125

_MOST_REPEATS = 9
_EMPTYING_S = 4 * DAY_S


def problem(days: float, copies: int = 1, seed: int = SEED) -> World:
    """Copies of grid1 side by side, each with its own 1125 cars a day. The run stops after `days`."""
    nodes = tuple(
        replace(node, id=f"{node.id}.{copy}", parent=ROOT if node.parent == ROOT else f"{node.parent}.{copy}")
        for copy in range(copies)
        for node in read_grid(find_file("grid", "grid1")).nodes
    )
    grid, arrivals = Grid("benchmark", nodes), DAILY_ARRIVALS * copies
    scenario = Scenario(grid.name, grid, thesis_demand(), thesis_solar(), arrivals)
    return replace(scenario, population="departures", warmup_days=0, days=days).world(seed)


def repeated(world: World, times: int) -> World:
    """The same cars and sun again and again, each time with days in which the car parks empty."""
    span_s, cars, sun = world.window_end_s + _EMPTYING_S, world.cars, world.solar
    shift_s, inside = span_s * np.arange(times)[:, None], sun.time_s < span_s
    cars = Cars(
        (cars.arrival_s + shift_s).ravel(),
        (cars.due_s + shift_s).ravel(),
        np.tile(cars.energy_kwh, times),
        np.tile(cars.min_kw, times),
        np.tile(cars.max_kw, times),
        np.tile(cars.parks, (times, 1)),
    )
    sun = SolarSeries((sun.time_s[inside] + shift_s).ravel(), np.tile(sun.fraction[inside], times))
    return replace(world, cars=cars, solar=sun, window_end_s=span_s * times)


def cpu_s(world: World, name: str, budget_s: float) -> float:
    """The median CPU time of as many repeats as fit in the budget, and at least one."""
    times_s: list[float] = []
    while not times_s or (len(times_s) < _MOST_REPEATS and sum(times_s) + times_s[-1] <= budget_s):
        times_s.append(simulate(world, parse_strategy(name), SEED).cpu_s)
    return statistics.median(times_s)


def peak_mb(world: World, name: str) -> float:
    """The peak memory that a run allocates, in compiled code too, without the cars that it is given."""
    tracemalloc.start()
    try:
        simulate(world, parse_strategy(name), SEED)
        return tracemalloc.get_traced_memory()[1] / 1e6
    finally:
        tracemalloc.stop()
