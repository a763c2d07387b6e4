"""The baseline that charges in the cheapest hours."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from evsched.analysis.audit.checks import audit_schedule
from evsched.control.protocol import Decision
from evsched.control.session import control
from evsched.engine.simulate import simulate
from evsched.model.strategies.names import parse_strategy
from evsched.model.supply.series import Series
from evsched.model.supply.tariff import Tariff
from evsched.model.units import DAY_S, HOUR_S
from tests.problems import make_world, one_park, random_site

CHEAP = parse_strategy("CHEAP")


def stretches_h(cars, hours, prices, **terms):
    tariff = Tariff(Series(HOUR_S * np.array(hours), np.array(prices, dtype=float)))
    charging = simulate(make_world(one_park(), cars, tariff=tariff, **terms), CHEAP, 1, trace=True).charging
    return np.column_stack([charging.from_s / HOUR_S, charging.to_s / HOUR_S, charging.kw])


@pytest.mark.parametrize(
    ("pause", "expected"),
    [(True, [[0.5, 1, 10], [2.5, 3.5, 10]]), (False, [[0.5, 1, 10], [1, 2.5, 2], [2.5, 3.2, 10]])],
)
def test_a_car_takes_at_a_dearer_time_only_what_the_cheapest_cannot_give(pause, expected):
    found = stretches_h([("a", "P", 0, 4 * HOUR_S, 15, 2, 10)], [0, 0.5, 2.5, 3.5], [3, 2, 1, 4], pause=pause)
    assert found == approx(np.array(expected))


def test_it_knows_prices_only_a_day_ahead():
    assert stretches_h([("a", "P", 0, 3 * DAY_S, 10, 2, 10)], [0, 30], [2, 1]) == approx(
        np.array([[0, 1, 10]])
    )


def test_without_prices_it_is_first_come_first_served():
    for seed in range(10):
        world = replace(random_site(seed), tariff=Tariff())
        np.testing.assert_array_equal(
            *(simulate(world, each, 1).finish_s for each in (CHEAP, parse_strategy("P-FCFS")))
        )


class NaiveCheap:
    def decide(self, site):
        cars, (time_s, price) = site.cars, site.price
        kw, wake_s = np.where(cars.held, cars.min_kw, 0.0), min(time_s[1:], default=np.inf)
        for i in range(len(cars)):
            lasting_s = np.diff(np.minimum(time_s, cars.due_s[i]), append=cars.due_s[i])
            later_kwh = lasting_s[price < price[0]].sum() * cars.max_kw[i] / HOUR_S
            now_kwh, most = cars.remaining_kwh[i] - later_kwh, min(cars.max_kw[i], site.headroom_kw(kw)[i])
            if now_kwh > 1e-7 and most >= cars.min_kw[i] - 1e-9:
                kw[i] = most
                wake_s = min(wake_s, site.now_s + HOUR_S * now_kwh / most) if later_kwh else wake_s
        return Decision(kw, wake_s=wake_s)


def test_it_agrees_with_a_naive_version_and_passes_the_audit():
    for seed in range(20):
        world = random_site(seed)
        world = replace(
            world, grid=replace(world.grid, nodes=tuple(replace(n, battery=None) for n in world.grid.nodes))
        )
        schedule = simulate(world, CHEAP, 1, trace=True)
        np.testing.assert_allclose(
            schedule.finish_s, control(world, NaiveCheap, 1).finish_s, atol=0.01, err_msg=seed
        )
        assert audit_schedule(world, schedule) == []
