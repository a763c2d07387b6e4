"""A lower bound on the total delay of a run's measured cars, with full knowledge of the future."""

import time
from collections import defaultdict
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from evsched.analysis.bound.market import Chargings, Market
from evsched.analysis.bound.pricing import Needs
from evsched.analysis.bound.search import search
from evsched.analysis.trace import Trace
from evsched.model.schedule import Charging
from evsched.model.supply.grid import Grid
from evsched.model.units import HOUR_S, Bools, Ints

_ROUNDING_S = 1e-6  # given up for each car, so that rounding cannot lift the bound over the optimum


class Bound(NamedTuple):
    """It is `solved` if more time would raise it by at most 1% of the run's delay. It is true either way."""

    total_delay_s: float
    solved: bool


def lower_bound(trace: Trace, time_limit_s: float, *, alone: bool = False) -> Bound:
    """No schedule of the same cars in the same parks gives the measured ones less delay than this.

    The other cars that were full by the end of the run must leave no later than they did, unless `alone`
    leaves them out.
    """
    deadline_s, cars = time.monotonic() + time_limit_s, trace.cars
    included = np.isfinite(trace.finish_s) & (cars.energy_kwh > 0) & (trace.measured | (not alone))
    due_s = np.where(trace.measured, cars.due_s, np.maximum(cars.due_s, trace.finish_s))
    columns = (cars.arrival_s / HOUR_S, due_s / HOUR_S, cars.energy_kwh, cars.min_kw, cars.max_kw)
    feeders = list(_feeders(trace, included))
    total_s, solved = 0.0, True
    for done, (feeder, rows, park) in enumerate(feeders):
        needs = Needs(park, *(column[rows].astype(float) for column in columns))
        market = Market.of(feeder, needs, trace.sun, trace.end_s / HOUR_S)
        delay_h = np.maximum(trace.finish_s - due_s, 0)[rows] / HOUR_S
        run = Chargings(delay_h, market.use_of(_stretches_of(trace.charging, rows)))
        outcome = search(market, run, (deadline_s - time.monotonic()) / (len(feeders) - done))
        total_s += max(HOUR_S * outcome.bound_h - _ROUNDING_S * len(rows), 0)
        solved &= outcome.solved
    return Bound(float(total_s), bool(solved))


def _stretches_of(charging: Charging, rows: Ints) -> Charging:
    """The stretches of these cars, which are numbered anew."""
    car, *columns = (column[np.isin(charging.car, rows)] for column in vars(charging).values())
    return Charging(np.searchsorted(rows, car), *columns)


def _feeders(trace: Trace, included: Bools) -> Iterator[tuple[Grid, Ints, Ints]]:
    """Each feeder as a grid, with its cars and their parks in it. One with no delay has the bound 0.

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
