"""From an order of the cars to rates."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from evsched.control.learning.rates import rates_in_order
from evsched.control.session import control
from evsched.engine.simulate import simulate
from evsched.model.strategies.names import parse_strategy
from tests.problems import make_world, one_park, random_world


class ByDue:
    def decide(self, site):
        return rates_in_order(site, np.argsort(site.cars.due_s, kind="stable"))


def test_without_pausing_it_is_the_priority_scheme():
    for seed in range(15):
        world = replace(random_world(seed), pause=False)
        built_in = simulate(world, parse_strategy("P-EDD"), 1)
        np.testing.assert_allclose(control(world, ByDue, 1).finish_s, built_in.finish_s, err_msg=str(seed))


@pytest.mark.parametrize(("min_kw", "first_rates"), [(2, [6, 5, 2]), (5, [6, 6])])
def test_a_leftover_is_used_if_a_charging_car_can_make_it_up(min_kw, first_rates):
    world = make_world(one_park(13), [(name, "P", 0, 9000, 6, min_kw, 6) for name in "abc"], pause=True)
    charging = control(world, ByDue, 1, trace=True).charging
    assert sorted(charging.kw[charging.from_s == 0], reverse=True) == approx(first_rates)
