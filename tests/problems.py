"""Small problems for tests: written out, drawn at random, or read from tests/data/cases."""

import csv
import random
from dataclasses import replace
from pathlib import Path

import numpy as np
import yaml

from evsched.model.demand.cars import PARKS_TRIED, Cars
from evsched.model.supply.battery import Battery
from evsched.model.supply.grid import ADJACENCIES, ROOT, Grid, Node
from evsched.model.supply.series import Series
from evsched.model.supply.solar import SolarSeries
from evsched.model.supply.tariff import Tariff
from evsched.model.world import DRIVERS, World

CASES = sorted(path for path in (Path(__file__).parent / "data" / "cases").iterdir() if path.is_dir())


def one_park(cable_kw=10, places=10, solar_kw=0):
    return [Node("P", ROOT, cable_kw, places, 1, solar_kw)]


def make_world(nodes, cars, sun=(), adjacency="feeder", **window):
    """Cars are rows of a sessions file, (id, park, arrival_s, due_s, energy_kwh, min_kw, max_kw),
    and the sun is rows of a solar file, (time_s, fraction)."""
    grid = Grid("test", tuple(nodes), adjacency)
    cars = sorted(cars, key=lambda car: float(car[2]))
    parks = np.full((len(cars), PARKS_TRIED), -1)
    for row, car in enumerate(cars):
        wanted = [grid.index[name] for name in car[1].split("|")]
        parks[row, : len(wanted)] = wanted
    numbers = np.array([car[2:] for car in cars], dtype=float).reshape(-1, 5).T.copy()
    solar = SolarSeries(*np.array(sun, dtype=float).reshape(-1, 2).T.copy())
    return World(grid, Cars(*numbers, parks, [car[0] for car in cars]), solar, **window)


def read_case(folder):
    """The world, and for each strategy the expected (park, start_s, finish_s, delay_s) by id."""
    grid = yaml.safe_load((folder / "grid.yaml").read_text())
    nodes = [Node(**node) for node in grid["nodes"]]
    world = make_world(nodes, _rows(folder / "sessions.csv"), _rows(folder / "solar.csv"), grid["adjacency"])
    expected = {}
    for strategy, name, park, *times in _rows(folder / "expected.csv"):
        expected.setdefault(strategy, {})[name] = (park, *(float(time or "nan") for time in times))
    return world, expected


def _rows(path):
    return list(csv.reader(path.read_text().splitlines()))[1:]


def random_world(seed, cars=12, *, round_numbers=False, **window):
    """A tight random tree under a fitful sun. Round numbers make times and keys tie exactly."""
    rng = random.Random(seed)

    def number(low, high, step):
        return _number(rng, round_numbers, low, high, step)

    nodes = []
    for position in range(rng.randint(1, 5)):
        parent = rng.choice([ROOT, *(node.id for node in nodes), *(node.id for node in nodes)])
        places = rng.choice([None, 0, 1, 2, 4, cars, cars]) if nodes else rng.randint(2, max(2, cars))
        solar_kw = rng.choice([0, number(4, 32, 4), 4 * number(4, 32, 4)])
        nodes.append(Node(f"N{position}", parent, number(6, 24, 2), places, 0, solar_kw))
    rng.shuffle(nodes)
    parks = [node.id for node in nodes if node.places is not None]

    rows = []
    for car in range(cars):
        tried = "|".join(rng.sample(parks, rng.randint(1, min(PARKS_TRIED, len(parks)))))
        arrival_s, min_kw = number(0, 14_400, 900), number(2, 6, 2)
        max_kw = round(min_kw + rng.choice([0, number(0, 8, 2), number(0, 8, 2)]), 3)
        due_s = round(arrival_s + number(0, 14_400, 900), 3)
        rows.append((f"c{car}", tried, arrival_s, due_s, number(0, 14, 1), min_kw, max_kw))

    changes = {number(0, 28_800, 900) for _ in range(3)} | {3600 * rng.randint(0, 8) for _ in range(3)}
    sun = [(time_s, rng.choice([0, number(0, 1, 0.25), number(0, 1, 0.25)])) for time_s in sorted(changes)]
    return make_world(nodes, rows, sun, rng.choice(ADJACENCIES), **window)


def random_site(seed, cars=12, *, round_numbers=False, **window):
    """A random world with loads, limits, batteries and prices, and drivers who may lie, pause or leave."""
    world, rng = (
        random_world(seed, cars, round_numbers=round_numbers, **window),
        random.Random(f"site {seed}"),
    )
    pause, drivers = rng.random() < 0.5, rng.choice(DRIVERS)

    def number(low, high, step):
        return _number(rng, round_numbers, low, high, step)

    def series(low, high, step, last):
        time_s = sorted({0.0, *(number(0, 28_800, 900) for _ in range(4))})
        return Series(
            np.array([*time_s, 30_600]), np.array([*(number(low, high, step) for _ in time_s), last])
        )

    def equipped(node):
        # Without pausing, every cable must keep 6 kW for the cars at all times, whatever the loads below.
        load_kw = series(0, 12, 2, 0) if pause else series(0, 2, 1, 1)
        limit_kw = series(0, 30, 2, 30) if pause else series(16, 30, 2, 30)
        battery = Battery(number(1, 6, 1), number(2, 8, 2), rng.choice([1, 0.9, 0.5]))
        return replace(
            node,
            cable_kw=node.cable_kw if pause else node.cable_kw + 10,
            load_kw=rng.choice([None, load_kw]),
            limit_kw=rng.choice([None, limit_kw]),
            battery=rng.choice([None, battery]) if node.parent == ROOT else None,
        )

    leave_s = np.round([arrival_s + number(0, 14_400, 900) for arrival_s in world.cars.arrival_s], 3)
    return replace(
        world,
        grid=replace(world.grid, nodes=tuple(map(equipped, world.grid.nodes))),
        cars=replace(world.cars, leave_s=leave_s),
        pause=pause,
        drivers=drivers,
        tariff=Tariff(
            series(-0.25, 0.5, 0.25, 0.25), series(0, 0.25, 0.25, 0), peak_price=10, sale_price=0.5
        ),
    )


def _number(rng, is_round, low, high, step):
    if is_round:
        return float(step * rng.randint(round(low / step), round(high / step)))
    return round(rng.uniform(low, high), 3)


def assert_outcomes(world, park, start_s, finish_s, expected, within_s=0.01):
    """Compare arrays that follow the cars with what `read_case` expects of one strategy."""
    parks, *times = zip(*(expected[name] for name in world.cars.names()), strict=True)
    assert [world.grid.nodes[position].id if position >= 0 else "" for position in park] == list(parks)
    delay_s = np.maximum(finish_s - world.cars.due_s, 0)
    np.testing.assert_allclose([start_s, finish_s, delay_s], times, rtol=0, atol=within_s)
