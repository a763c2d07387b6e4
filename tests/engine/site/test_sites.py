"""Sites with exact answers: loads, limits, pausing, leaving, batteries and the meter."""

import csv
from pathlib import Path

import numpy as np
import pytest

from evsched.analysis.site_metrics import measure_site
from evsched.config.config import load_config
from evsched.config.scenarios import build_scenario
from evsched.engine.simulate import simulate
from evsched.model.strategies.names import parse_strategy
from tests.engine.reference.site import outcomes

SITES = sorted(path for path in (Path(__file__).parents[2] / "data" / "sites").iterdir() if path.is_dir())


def rows(path, strategy):
    return [row for row in csv.DictReader(path.read_text().splitlines()) if row["strategy"] == strategy]


def read_site(folder):
    config = load_config(folder / "config.yaml")
    return build_scenario(config.scenarios[0]).world(1), config.strategies


pytestmark = pytest.mark.parametrize(
    ("folder", "world", "name"),
    [
        pytest.param(folder, world, name, id=f"{folder.name}-{name}")
        for folder in SITES
        for world, names in [read_site(folder)]
        for name in names
    ],
)


def assert_exact(folder, world, name, outcome, meter):
    park, start_s, finish_s, missing_kwh = outcome
    by_id = {row["id"]: row for row in rows(folder / "expected-cars.csv", name)}
    cars = [by_id[car] for car in world.cars.names()]
    assert [world.grid.nodes[at].id if at >= 0 else "" for at in park] == [car["park"] for car in cars]
    for column, actual, within in (
        ("start_s", start_s, 0.01),
        ("finish_s", finish_s, 0.01),
        ("missing_kwh", missing_kwh, 0.001),
    ):
        expected = np.array([float(car[column] or "nan") for car in cars])
        np.testing.assert_allclose(
            actual[park >= 0], expected[park >= 0], rtol=0, atol=within, err_msg=column
        )
    (run,) = rows(folder / "expected-runs.csv", name)
    for column in run.keys() - {"strategy"}:
        assert meter[column] == pytest.approx(float(run[column]), abs=0.001), column


def test_engine_gives_the_exact_answer(folder, world, name):
    schedule = simulate(world, parse_strategy(name), 1)
    outcome = schedule.park, schedule.start_s, schedule.finish_s, schedule.missing_kwh
    assert_exact(folder, world, name, outcome, measure_site(world, schedule))


def test_reference_gives_the_exact_answer(folder, world, name):
    assert_exact(folder, world, name, *outcomes(world, parse_strategy(name)))
