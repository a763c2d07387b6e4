"""The energy figures and cable loads, against sums over the trace."""

from collections import namedtuple
from itertools import pairwise

import numpy as np
import pytest

from evsched.engine.simulate import simulate
from evsched.model.strategies.names import parse_strategy
from tests.engine.reference.cars import exact
from tests.engine.reference.schemes import Cables
from tests.problems import random_world

Parked = namedtuple("Parked", ["row", "park"])
WINDOWS = [{}, {"window_start_s": 1000.0, "window_end_s": 12_000.0, "population": "departures"}]


def stretches(world, schedule):
    """Hours, solar fraction, and every node's charging and draw, wherever they are constant."""
    charging, (sun_s, fractions) = schedule.charging, world.solar.changes()
    times = np.concatenate([[0, np.inf], charging.from_s, charging.to_s, sun_s])
    for begin, end in pairwise(
        np.unique(times.clip(world.window_start_s, min(world.window_end_s, schedule.end_s)))
    ):
        sun = np.append(0, fractions)[np.searchsorted(sun_s, begin, "right")]
        kw, cables, rates = np.zeros(len(world.grid.nodes)), Cables(world.grid, exact(sun)), {}
        for row in np.flatnonzero((charging.from_s <= begin) & (begin < charging.to_s)):
            kw[world.grid.path(schedule.park[charging.car[row]])] += charging.kw[row]
            rates[Parked(row, schedule.park[charging.car[row]])] = charging.kw[row]
        if end - begin > 1e-5:
            yield (end - begin) / 3600, sun, kw, [float(cables.draw(node, rates)) for node in range(len(kw))]


@pytest.mark.parametrize("window", WINDOWS, ids=["whole", "window"])
@pytest.mark.parametrize("name", ["P-EDD", "S-LSTU-IB", "SR-EDD-LSTU", "EQUAL", "UNCONTROLLED"])
def test_the_meters_agree_with_the_trace(name, window):
    for seed in range(8):
        world = random_world(seed, **window)
        schedule = simulate(world, parse_strategy(name), 1, trace=True)
        hours, sun, kw, draw = map(np.array, zip(*stretches(world, schedule), strict=True))
        load, heads = np.maximum(draw, 0), np.array(world.grid.parents) < 0
        excess = np.maximum(load - [node.cable_kw for node in world.grid.nodes], 0)
        used = hours @ (kw - load)[:, heads].sum(axis=1)
        produced = hours @ sun * sum(node.solar_kw for node in world.grid.nodes)
        for measured, expected in [
            (schedule.cables.mean_kw, hours @ load / hours.sum()),
            (schedule.cables.peak_kw, load.max(axis=0)),
            (schedule.cables.overload_kwh, hours @ excess),
            (schedule.cables.overload_s, 3600 * hours @ (excess > 1e-6)),
            (schedule.overload_peak_kw, excess.max()),
            (schedule.delivered_kwh, hours @ kw[:, heads].sum(axis=1)),
            (schedule.solar_used_kwh, used),
            (schedule.solar_curtailed_kwh, produced - used),
        ]:
            np.testing.assert_allclose(measured, expected, rtol=0, atol=1e-3)


@pytest.mark.parametrize("name", ["P-EDD", "SR-EDD-LSTU"])
def test_the_energy_missing_at_the_due_time(name):
    for seed in range(8):
        world = random_world(seed)
        schedule = simulate(world, parse_strategy(name), 1, trace=True)
        charging, served = schedule.charging, schedule.park >= 0
        in_time_s = np.clip(world.cars.due_s[charging.car], charging.from_s, charging.to_s) - charging.from_s
        missing = world.cars.energy_kwh - np.bincount(
            charging.car, charging.kw * in_time_s / 3600, len(served)
        )
        np.testing.assert_allclose(schedule.missing_at_due_kwh[served], missing[served], rtol=0, atol=1e-6)
