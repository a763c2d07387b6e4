"""A rough guess of a run's CPU time: for the order of the runs, their progress, and the need of a pool."""

import math
from collections.abc import Sequence
from typing import NamedTuple

from evsched.model.demand.sessions import Sessions
from evsched.model.scenario import Scenario
from evsched.model.strategies.strategy import CONTROLLED, Strategy
from evsched.model.units import DAY_S
from evsched.runner.task import Task

# On the first thesis grid, which has the places a kW below.
_SECONDS_PER_CAR = {"P": 3e-6, "S": 3e-5, "PR": 5e-5, "SR": 5e-5, CONTROLLED: 2e-3}
_USUAL_PLACES_PER_KW = 1.1
_USUAL_ARRIVALS_PER_KW = 2.8
_INTERVAL_SAVING = 8


class _Load(NamedTuple):
    cars: float
    crowding: float  # the queue for power, against that of the first thesis grid


def estimate_seconds(tasks: Sequence[Task]) -> list[float]:
    scenarios = {id(task.scenario): task.scenario for task in tasks}
    loads = {identity: _load(scenario) for identity, scenario in scenarios.items()}
    return [_seconds(task.strategy, loads[id(task.scenario)]) for task in tasks]


def _seconds(strategy: Strategy, load: _Load) -> float:
    seconds = load.cars * load.crowding * _SECONDS_PER_CAR.get(strategy.scheme, _SECONDS_PER_CAR["P"])
    if strategy.reschedules:
        # The search runs only while the plan has delay, which in a crowd it always has.
        seconds *= 1 + load.crowding * strategy.max_failures * strategy.removal
    return seconds if strategy.ib_percent is None else seconds / _INTERVAL_SAVING


def _load(scenario: Scenario) -> _Load:
    if isinstance(given := scenario.demand, Sessions):
        cars = float(len(given))
        days = 1 + (given.arrival_s.max() - given.arrival_s.min()) / DAY_S if cars else 1
    else:
        days = scenario.window_s[1] / DAY_S
        cars = days * (scenario.daily_arrivals or 0)
    grid = scenario.grid
    feeders_kw = max(sum(n.cable_kw for n, up in zip(grid.nodes, grid.parents, strict=True) if up < 0), 1)
    places = min(sum(node.places or 0 for node in grid.nodes), cars)
    pressure = (places / feeders_kw / _USUAL_PLACES_PER_KW) * (
        cars / days / feeders_kw / _USUAL_ARRIVALS_PER_KW
    )
    return _Load(cars, min(max(pressure, 0.1), math.sqrt(places + 1)))
