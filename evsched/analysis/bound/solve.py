"""A lower bound on the total delay of a run's measured cars, with full knowledge of the future."""

import time
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from evsched.analysis.bound.dual import maximise_bound
from evsched.analysis.bound.relaxation import Plans, Relaxation
from evsched.analysis.bound.subproblem import Needs
from evsched.analysis.trace import Trace
from evsched.model.schedule import Charging
from evsched.model.supply.grid import Grid
from evsched.model.units import HOUR_S, Bools, Ints

_ROUNDING_S = 1e-6  # given up for each car, so that rounding cannot lift the bound over the optimum


class Bound(NamedTuple):
    """A valid lower bound. It is `solved` if more time would raise it by at most 1% of the run's delay."""

    total_delay_s: float
    solved: bool


def lower_bound(trace: Trace, time_limit_s: float, *, alone: bool = False) -> Bound:
    """A total delay of the measured cars that no schedule of the same cars in the same parks can beat.

    The search stops after `time_limit_s`. The unmeasured cars that were full by the end of the run must leave
    no later than they did; with `alone` they are left out.

        lower_bound(Trace.of(world, schedule), time_limit_s=60).total_delay_s
    """
    deadline_s, cars = time.monotonic() + time_limit_s, trace.cars
    included = np.isfinite(trace.finish_s) & (cars.energy_kwh > 0)
    if alone:
        included &= trace.measured
    due_s = np.where(trace.measured, cars.departure_s, trace.leaves_s)
    min_kw = np.zeros(len(cars)) if trace.pause else cars.min_kw
    columns = (cars.arrival_s / HOUR_S, due_s / HOUR_S, cars.energy_kwh, min_kw, cars.max_kw)
    feeders = list(_feeders(trace, included))
    total_s, solved = 0.0, True
    for done, (feeder, rows, park) in enumerate(feeders):
        needs = Needs(park, *(column[rows].astype(float) for column in columns))
        relaxation = Relaxation.of(feeder, needs, trace.sun, trace.end_s / HOUR_S)
        delay_h = np.maximum(trace.finish_s - due_s, 0)[rows] / HOUR_S
        run = Plans(delay_h, relaxation.use_of(_stretches_of(trace.charging, rows)))
        outcome = maximise_bound(relaxation, run, (deadline_s - time.monotonic()) / (len(feeders) - done))
        total_s += max(HOUR_S * outcome.bound_h - _ROUNDING_S * len(rows), 0)
        solved &= outcome.solved
    return Bound(float(total_s), bool(solved))


def _stretches_of(charging: Charging, rows: Ints) -> Charging:
    """The charging of the cars in `rows`, with each car renumbered to its position there."""
    car, *columns = (column[np.isin(charging.car, rows)] for column in vars(charging).values())
    return Charging(np.searchsorted(rows, car), *columns)


def _feeders(trace: Trace, included: Bools) -> Iterator[tuple[Grid, Ints, Ints]]:
    """Yield each feeder that has some delay, as a grid, with its cars and their parks in that grid.

    Those with the least delay come first: they tend to be quick, and leave their time to the others.
    """
    grid, subtrees = trace.grid, defaultdict(list)
    for node in grid.top_down:
        subtrees[grid.path(node)[-1]].append(node)
    counted = trace.measured & included
    delay_s = np.bincount(trace.park[counted], trace.delay_s[counted], len(grid.nodes))
    for nodes in sorted(map(sorted, subtrees.values()), key=lambda nodes: delay_s[nodes].sum()):
        if delay_s[nodes].any():
            rows = np.flatnonzero(included & np.isin(trace.park, nodes))
            feeder = Grid(grid.name, tuple(grid.nodes[node] for node in nodes))
            yield feeder, rows, np.searchsorted(nodes, trace.park[rows])
