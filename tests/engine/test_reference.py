"""The compiled P and S against the naive reference, on seeded random problems."""

import zlib

import numpy as np
import pytest

from evsched.engine.simulate import simulate
from evsched.model.names import parse_strategy
from evsched.model.rules import RULES
from tests.engine import reference
from tests.problems import random_world

PROBLEMS = 6
NAMES = [f"{scheme}-{rule}{trigger}" for scheme in "PS" for rule in RULES for trigger in ("", "-IB")]
NAMES += [
    f"{scheme}_LSTU-rollingHorizon{percent}" for scheme in ("parallel", "serial") for percent in (0, 60)
]


@pytest.mark.parametrize("round_numbers", [False, True], ids=["any numbers", "exact ties"])
@pytest.mark.parametrize("name", [name for name in NAMES if parse_strategy(name).rule in reference.KEYS])
def test_engine_agrees_with_the_reference(name, round_numbers):
    strategy, first_seed = parse_strategy(name), zlib.crc32(name.encode())
    for seed in range(first_seed, first_seed + PROBLEMS):
        world = random_world(seed, round_numbers=round_numbers)
        schedule = simulate(world, strategy, 1)
        np.testing.assert_allclose(
            [schedule.park, schedule.start_s, schedule.finish_s],
            reference.outcomes(world, strategy),
            rtol=0,
            atol=0.001,
            err_msg=f"rows are park, start_s and finish_s in the problem of seed {seed}",
        )


def test_equal_shares_agree_with_the_reference():
    strategy = parse_strategy("EQUAL")
    for seed in range(12):
        world = random_world(seed, 6)
        schedule = simulate(world, strategy, 1)
        actual = [schedule.park, schedule.start_s, schedule.finish_s]
        np.testing.assert_allclose(actual, reference.outcomes(world, strategy), rtol=0, atol=0.001)
