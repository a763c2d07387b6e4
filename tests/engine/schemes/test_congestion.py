"""What rules see of their feeder, and what the recommended rule makes of it."""

import numpy as np
import pytest

from evsched.analysis.metrics import delays
from evsched.engine.simulate import simulate
from evsched.model.errors import InputError
from evsched.model.strategies.names import parse_strategy
from evsched.model.strategies.rules import UserRule
from evsched.model.supply.grid import ROOT, Node
from tests.problems import make_world, one_park

# Stops the run, which shows that it was asked about the last car and saw just these values.
SPY = """
def spy(car, now):
    as_expected = car.occupancy == 4 / 20 and car.overdue_s == 3600 * (6 + 3) / 5
    return float("nan") if car.arrival_s == 7200 and car.energy_kwh == 1 and as_expected else car.due_s
"""


def test_a_rule_sees_its_feeders_occupancy_and_its_worst_cable():
    nodes = [*one_park(20, 10), Node("thin", "P", 5, 10, 1), Node("apart", ROOT, 5, 10, 1)]
    cars = [
        ("gone", "P", 0, 3600, 2, 2, 4),
        ("full but there", "P", 0, 9000, 2, 2, 4),
        ("elsewhere", "apart", 7200, 7200, 50, 2, 4),
        ("late", "thin", 7200, 7200, 6, 2, 4),
        ("bound to be late", "thin", 7200, 9000, 3, 2, 4),
        ("unhurried", "thin", 7200, 99_000, 1, 2, 4),
    ]
    strategy = parse_strategy("P-SPY", [UserRule("SPY", "spy", SPY, "spy.py")])
    with pytest.raises(InputError, match="returned NaN for car 'unhurried' at 7200 s"):
        simulate(make_world(nodes, cars), strategy, 1)


def test_recommended_serves_the_small_late_car_first():
    world = make_world(one_park(10), [("large", "P", 0, 0, 10, 10, 10), ("small", "P", 0, 1, 1, 10, 10)])
    assert simulate(world, parse_strategy("recommended"), 1).finish_s.tolist() == [3960, 360]


def test_recommended_does_not_starve_a_large_car_behind_a_stream_of_small_ones():
    stream = [(f"c{n}", "P", 360 * n, 360 * n, 1, 10, 10) for n in range(480)]
    world = make_world(one_park(10, 500), [("large", "P", 0, 0, 10, 10, 10), *stream])
    hours = {
        name: np.max(delays(world, simulate(world, parse_strategy(name), 1))) / 3600
        for name in ("P-LWKR", "recommended")
    }
    assert hours["P-LWKR"] == 49
    assert hours["recommended"] < 3
