"""Setting cars aside must not show in any result."""

import numpy as np
import pytest

from evsched.config.config import load_config
from evsched.config.scenarios import build_scenario
from evsched.engine import simulate as engine
from evsched.engine.schemes import build
from evsched.model.strategies.names import parse_strategy
from evsched.model.strategies.rules import RULES
from tests.problems import random_site, random_world

THIN = {"daily_arrivals": 100, "cable_kw": 30, "days": 4}
SITES = [
    THIN,
    THIN | {"places": 120, "solar_kw": 40},
    THIN | {"pause": True, "fixed_kw": 7, "arrival_process": "published"},
    THIN | {"pause": True, "drivers": "leave", "daily_arrivals": 600, "days": 1},
    {"grid": "grid2", "cable_scale": 0.2, "daily_arrivals": 500, "days": 1},
]


@pytest.fixture(scope="module")
def worlds():
    made_up = [
        make(seed, 200, round_numbers=seed % 2) for seed in range(6) for make in (random_world, random_site)
    ]
    return [build_scenario(load_config(keys).scenarios[0]).world(1) for keys in SITES] + made_up


@pytest.mark.parametrize("name", ["EQUAL", *(f"P-{rule}" for rule in RULES)])
def test_a_reserve_changes_no_schedule(name, worlds, monkeypatch):
    schedulers, strategy = [], parse_strategy(name)
    monkeypatch.setattr(
        engine,
        "build_scheduler",
        lambda *given: schedulers.append(build.build_scheduler(*given)) or schedulers[-1],
    )
    with_reserve = [engine.simulate(world, strategy, 1) for world in worlds]
    assert sum(scheduler.waiting["left"].any() for scheduler in schedulers) >= 3, "too few queues were long"
    monkeypatch.setattr(build, "_can_reserve", lambda site, strategy: False)
    for world, found in zip(worlds, with_reserve, strict=True):
        plain = engine.simulate(world, strategy, 1)
        for column in ("start_s", "finish_s", "missing_kwh"):
            np.testing.assert_array_equal(getattr(found, column), getattr(plain, column))
