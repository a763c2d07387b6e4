"""A run's row of runs.csv: its stored figures, and what its task says about how to read them."""

import math

import numpy as np

from evsched.analysis.metrics import PER_CAR_METRICS
from evsched.model.demand.cars import open_parks
from evsched.model.demand.sessions import Sessions
from evsched.model.overload import overload
from evsched.model.scenario import Scenario
from evsched.model.supply.solar import SolarProfile
from evsched.model.units import HOUR_S
from evsched.runner.task import Figures, Task


def metrics_of(task: Task, figures: Figures) -> dict[str, float]:
    """The stored metrics. Version 1 of the store has delays of 0 for a run that measured no car."""
    metrics = figures["metrics"]
    if metrics["max_delay_s"] == 0 and not _may_have_measured(task, metrics):
        return metrics | dict.fromkeys(PER_CAR_METRICS, math.nan)
    return metrics


def is_random(scenario: Scenario) -> bool:
    """Whether the seed has a say in the cars, in their choice of park, or in sun that meets a panel."""
    grid, demand, solar = scenario.grid, scenario.demand, scenario.solar
    if not isinstance(demand, Sessions):
        return True
    has_panels = any(node.solar_kw > 0 for node in grid.nodes)
    if has_panels and isinstance(solar, SolarProfile) and solar.hourly_mean.any():
        return True
    undecided = any(not names.replace("|", "").strip() for names in set(demand.park))
    return undecided and len(open_parks(grid)) > 1


def overload_columns(scenario: Scenario) -> dict[str, float]:
    """How much more the cars ask for than the cables can ever deliver, and whether the queue then grows."""
    found = overload(scenario)
    return {
        "excess_kwh_per_day": found.asked_kwh - found.deliverable_kwh if found else 0.0,
        "queue_grows": int(found is not None and not found.places_run_out),
    }


def _may_have_measured(task: Task, metrics: dict[str, float]) -> bool:
    """For a run without delay. Among departures, a measured car was then full and due in the window."""
    scenario = task.scenario
    if scenario.population == "arrivals":
        return metrics["served"] > 0
    if not any(node.places for node in scenario.grid.nodes):
        return False
    cars, (start_s, end_s) = scenario.world(task.seed).cars, scenario.window_s
    soonest_s = cars.arrival_s + cars.energy_kwh / cars.max_kw * HOUR_S
    came_earlier = cars.arrival_s < start_s
    could_be_full = came_earlier | (
        (metrics["served"] > 0) & (cars.energy_kwh <= metrics["delivered_kwh"] + 1e-6)
    )
    on_time = could_be_full & (soonest_s <= cars.due_s + 1e-6)
    return bool(np.any(on_time & (cars.due_s >= start_s) & (cars.due_s < end_s)))
