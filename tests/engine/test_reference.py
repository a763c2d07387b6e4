"""The compiled P and S against the naive reference, on seeded random problems."""

import random
import zlib

import numpy as np
import pytest

from evsched.analysis.site_metrics import measure_site
from evsched.engine.simulate import simulate
from evsched.model.strategies.names import parse_strategy
from evsched.model.strategies.rules import RULES
from tests.engine.reference import cars as reference
from tests.engine.reference.site import outcomes
from tests.problems import make_world, one_park, random_site, random_world

PROBLEMS = 6
NAMES = [f"{scheme}-{rule}{trigger}" for scheme in "PS" for rule in RULES for trigger in ("", "-IB")]
NAMES += [
    f"{scheme}_LSTU-rollingHorizon{percent}" for scheme in ("parallel", "serial") for percent in (0, 60)
]


def assert_agreement(world, name, seed):
    strategy = parse_strategy(name)
    schedule = simulate(world, strategy, 1)
    cars, meter = outcomes(world, strategy)
    np.testing.assert_allclose(
        [schedule.park, schedule.start_s, schedule.finish_s, schedule.missing_kwh],
        cars,
        rtol=0,
        atol=0.001,
        err_msg=f"rows are park, start_s, finish_s and missing_kwh in the problem of seed {seed}",
    )
    metered = measure_site(world, schedule)
    assert {column: metered[column] for column in meter} == pytest.approx(meter, abs=1e-5), seed


@pytest.mark.parametrize("round_numbers", [False, True], ids=["any numbers", "exact ties"])
@pytest.mark.parametrize("name", NAMES)
def test_engine_agrees_with_the_reference(name, round_numbers):
    first_seed = zlib.crc32(name.encode())
    for seed in range(first_seed, first_seed + PROBLEMS):
        assert_agreement(random_world(seed, round_numbers=round_numbers), name, seed)


@pytest.mark.parametrize("round_numbers", [False, True], ids=["any numbers", "exact ties"])
@pytest.mark.parametrize("name", ["P-EDD", "P-LSTA", "P-TRIAGE", "P-LSTU-IB", "S-EDD", "S-LWKR", "S-LSTA-IB"])
def test_engine_agrees_with_the_reference_on_real_sites(name, round_numbers):
    first_seed = zlib.crc32(name.encode())
    for seed in range(first_seed, first_seed + 2 * PROBLEMS):
        assert_agreement(random_site(seed, 8, round_numbers=round_numbers), name, seed)


def test_equal_shares_agree_with_the_reference():
    for seed in range(6):
        assert_agreement(random_world(seed, 6), "EQUAL", seed)
        assert_agreement(random_site(seed, 6), "EQUAL", seed)


@pytest.mark.parametrize("name", ["P-TRIAGE", "S-TRIAGE", "P-TRIAGE-IB"])
def test_triage_agrees_with_the_reference_on_a_full_feeder(name, monkeypatch):
    jammed, is_jammed = [], reference.is_jammed
    monkeypatch.setattr(reference, "is_jammed", lambda car: jammed.append(is_jammed(car)) or jammed[-1])
    for seed in range(4):
        rng = random.Random(seed)
        arrivals = [rng.randint(0, 40_000) for _ in range(16)]
        cars = [(f"c{at}", "P", at, at + rng.randint(0, 20_000), rng.randint(4, 40), 3, 9) for at in arrivals]
        assert_agreement(make_world(one_park(8, places=5), cars), name, seed)
    assert 0.1 < np.mean(jammed) < 0.9
