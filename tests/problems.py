"""Small problems for tests: written out, drawn at random, or read from tests/data/cases."""

import csv
import random
from pathlib import Path

import numpy as np
import yaml

from evsched.model.demand.cars import PARKS_TRIED, Cars
from evsched.model.supply.grid import ADJACENCIES, ROOT, Grid, Node
from evsched.model.supply.solar import SolarSeries
from evsched.model.world import World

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
        if round_numbers:
            return step * rng.randint(round(low / step), round(high / step))
        return round(rng.uniform(low, high), 3)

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


def assert_outcomes(world, park, start_s, finish_s, expected, within_s=0.01):
    """Compare arrays that follow the cars with what `read_case` expects of one strategy."""
    parks, *times = zip(*(expected[name] for name in world.cars.names()), strict=True)
    assert [world.grid.nodes[position].id if position >= 0 else "" for position in park] == list(parks)
    delay_s = np.maximum(finish_s - world.cars.due_s, 0)
    np.testing.assert_allclose([start_s, finish_s, delay_s], times, rtol=0, atol=within_s)
