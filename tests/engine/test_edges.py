"""Problems at the edge of the model, under every scheme."""

import numpy as np
import pytest
from pytest import approx

from evsched.analysis.audit.checks import audit_schedule
from evsched.analysis.metrics import PER_CAR_METRICS, delays, measure
from evsched.engine.simulate import simulate
from evsched.model.limits import MAX_DAYS, MAX_ENERGY_KWH, MAX_RATE_KW, MIN_RATE_KW
from evsched.model.strategies.names import parse_strategy
from evsched.model.supply.grid import ROOT, Node
from evsched.model.units import DAY_S, HOUR_S
from tests.problems import make_world, one_park

NAMES = ["P-EDD", "S-EDD", "P-LSTU-IB", "S-LSTU-IB", "PR-EDD-LSTU", "SR-EDD-LSTU", "SR-EDD-LSTU-PF", "EQUAL"]


@pytest.fixture(params=NAMES)
def run(request):
    def audited(world):
        schedule = simulate(world, parse_strategy(request.param), 1, trace=True)
        assert audit_schedule(world, schedule) == []
        return schedule

    return audited


def test_a_car_of_0_kwh_is_finished_on_arrival_and_holds_its_place_until_it_is_due(run):
    cars = [("a", "P", 100, 500, 0, 4, 8), ("b", "P", 499, 900, 1, 4, 8), ("c", "P", 500, 900, 0, 4, 8)]
    schedule = run(make_world(one_park(places=1), cars))
    assert list(schedule.park) == [0, -1, 0]
    np.testing.assert_array_equal(schedule.finish_s, [100, np.nan, 500])
    assert len(schedule.charging.car) == 0


def test_a_car_of_0_kwh_that_is_due_on_arrival_leaves_its_place_to_the_next(run):
    cars = [("a", "P", 100, 100, 0, 4, 8), ("b", "P", 100, 900, 1, 4, 8)]
    assert list(run(make_world(one_park(places=1), cars)).park) == [0, 0]


def test_a_car_due_on_arrival_is_delayed_by_its_charging_time(run):
    world = make_world(one_park(), [("a", "P", 100, 100, 4, 4, 8)])
    assert delays(world, run(world)) == approx([1800])


def test_a_stay_of_several_days_holds_the_place_throughout(run):
    due_s = 5 * DAY_S
    cars = [
        ("a", "P", 0, due_s, 300, 3, 3),
        ("b", "P", due_s - 1, due_s, 1, 4, 8),
        ("c", "P", due_s, due_s, 8, 4, 8),
    ]
    schedule = run(make_world(one_park(places=1), cars))
    assert schedule.finish_s == approx([100 * HOUR_S, np.nan, due_s + HOUR_S], nan_ok=True)


@pytest.mark.parametrize("window", [{}, {"window_end_s": DAY_S, "population": "departures"}])
def test_no_cars_at_all(run, window):
    world = make_world(one_park(solar_kw=5), [], [(0, 0.5)], **window)
    metrics = measure(world, run(world))
    assert {name for name, value in metrics.items() if not np.isfinite(value)} == set(PER_CAR_METRICS)
    assert [metrics[name] for name in ("served", "non_served", "delivered_kwh")] == [0] * 3


def test_a_park_of_0_places_sends_cars_on(run):
    nodes = [Node("closed", ROOT, 0, 0, 1), *one_park()]
    cars = [("a", "closed", 0, 900, 1, 4, 8), ("b", "closed|P", 0, 900, 1, 4, 8)]
    assert list(run(make_world(nodes, cars)).park) == [-1, 1]


def test_a_grid_with_no_panels_gains_nothing_from_the_sun(run):
    schedule = run(make_world(one_park(cable_kw=6), [("a", "P", 0, 900, 3, 4, 20)], [(0, 1)]))
    assert schedule.finish_s == approx([1800])
    assert schedule.solar_used_kwh == 0


def test_rates_that_fill_a_cable_exactly_all_fit(run):
    # In floating point, 3 * 3.7 is more than 11.1.
    cars = [(name, "P", 0, 3600, 3.7, 3.7, 3.7) for name in "abc"]
    assert run(make_world(one_park(cable_kw=11.1), cars)).finish_s == approx([3600] * 3)


def test_a_long_queue_is_served_one_by_one(run):
    cars = [(f"c{number}", "P", 0, 0, 1, 10, 10) for number in range(150)]
    schedule = run(make_world(one_park(places=150), cars))
    assert np.sort(schedule.finish_s) == approx(360 * np.arange(1, 151))


@pytest.mark.parametrize(
    ("arrival_s", "energy_kwh", "kw"),
    [
        (0, 1e-12, 4),
        (0, MAX_ENERGY_KWH, MAX_RATE_KW),
        (0, 1, MIN_RATE_KW),
        ((MAX_DAYS - 1) * DAY_S + 0.1, 7.3, 3.7),
    ],
)
def test_a_car_at_the_limits_of_the_input(run, arrival_s, energy_kwh, kw):
    world = make_world(one_park(cable_kw=MAX_RATE_KW), [("a", "P", arrival_s, arrival_s, energy_kwh, kw, kw)])
    assert delays(world, run(world)) == approx([HOUR_S * energy_kwh / kw], abs=1e-4)
