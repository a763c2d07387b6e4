"""The smallest connection with which any schedule could meet some targets, even one that knew the future."""

import math
from collections.abc import Mapping, Sequence

import numpy as np

from evsched.analysis.bound.linear import LinearProgramme, Sum
from evsched.analysis.bound.programme import Problem, Programme, Stays, build_programme
from evsched.analysis.trace import Trace
from evsched.model.supply.tariff import FREE
from evsched.model.units import HOUR_S, Floats

# Time is cut more coarsely where there would be more variables. That only lowers the bound.
_MOST_VARIABLES, _VARIABLES_PER_CAR = 20_000, 6
_TIME_LIMIT_S = 60


def least_connection_kw(traces: Sequence[Trace], at_most: Mapping[str, float]) -> float:
    """For a site with one feeder, and targets on the mean over the runs' seeds. NaN if it is not found.

    The runs must meet the targets, and supply the cars with their parks.
    """
    linear = LinearProgramme()
    cable_kw = linear.variables(0, [np.inf])
    rows = {metric: linear.rows([limit * len(traces)], equal=False) for metric, limit in at_most.items()}
    for trace in traces:
        cars = trace.cars.only(np.flatnonzero(trace.measured))
        # Under a limit on the longest delay, every car is full that much after its time.
        grace_s = at_most.get("max_delay_s", math.nan) * len(traces) if trace.drivers == "wait" else math.nan
        by_grace = not math.isnan(grace_s)
        stays = Stays(
            trace.park[trace.measured],
            cars.arrival_s,
            cars.departure_s + (grace_s if by_grace else 0),
            cars.energy_kwh * by_grace * (1 - 1e-9),
            cars.energy_kwh,
            cars.max_kw,
        )
        problem = Problem(trace.grid, trace.sun, stays, FREE, trace.origin, trace.metered_s)
        budget = max(_MOST_VARIABLES // len(traces), _VARIABLES_PER_CAR * len(cars))
        programme = build_programme(problem, linear, budget)
        _limit_power(programme, cable_kw[0], trace)
        lacking = linear.variables(0, cars.energy_kwh)
        whole = linear.rows(cars.energy_kwh, equal=True)
        linear.add(whole, lacking)
        linear.add(whole, programme.got)
        for metric, weights in _weights(stays, trace.drivers).items():
            if metric in rows:
                linear.add(rows[metric], lacking, weights)
    solution = linear.minimise(Sum(cable_kw, np.ones(1)), _TIME_LIMIT_S)
    return math.nan if solution is None else float(solution[cable_kw[0]])


def _limit_power(programme: Programme, cable_kw: int, trace: Trace) -> None:
    """A building may overload the cable unnoticed outside the measured time, and after the last car."""
    edges_s, has_load = programme.edges_s, any(node.load_kw for node in trace.grid.nodes)
    until_s = min(trace.window_end_s, trace.cars.arrival_s[-1]) if has_load else math.inf
    slots = np.flatnonzero((edges_s[:-1] >= trace.window_start_s * has_load) & (edges_s[1:] <= until_s))
    rows = programme.linear.rows(np.zeros(len(slots)), equal=False)
    programme.linear.add(rows, programme.bought[0, slots])
    programme.linear.add(rows, np.array([cable_kw]), -np.diff(edges_s)[slots] / HOUR_S)


def _weights(stays: Stays, drivers: str) -> dict[str, Floats]:
    """For each metric, the least that it grows by each kWh that a car lacks when its driver wants to go."""
    count, energy_kwh = len(stays.park), np.maximum(stays.most_kwh, 1e-3)
    of_cars = 100 / (count * energy_kwh)
    if drivers == "leave":
        return {
            "missing_kwh": np.ones(count),
            "pct_missing": np.full(count, 100 / energy_kwh.sum()),
            "pct_short": of_cars,
        }
    delay_s = HOUR_S / stays.max_kw
    return {"total_delay_s": delay_s, "mean_delay_s": delay_s / count, "pct_delayed": of_cars}
