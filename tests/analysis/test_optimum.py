"""The least missing energy, least cost and most profit: exact cases, and as bounds on random sites."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from pytest import approx

from evsched.analysis.bound import programme
from evsched.analysis.bound.optimum import Optimum
from evsched.analysis.site_metrics import measure_site
from evsched.analysis.trace import Trace
from evsched.engine.simulate import simulate
from evsched.model.calendar import Origin
from evsched.model.strategies.names import parse_strategy
from evsched.model.supply.battery import Battery
from evsched.model.supply.grid import ROOT, Node
from evsched.model.supply.tariff import Tariff
from evsched.model.units import DAY_S
from tests.analysis.test_audit import site, steps
from tests.problems import make_world, random_site

CAR = ("a", "P", 0, 7200, 10, 1, 10)
HUNGRY = ("a", "P", 0, 3600, 99, 1, 99)


def optimum(nodes, cars, sun=(), *, alone=False, **terms):
    world = make_world(nodes, cars, sun, **{"pause": True, "drivers": "leave"} | terms)
    return Optimum(Trace.of(world, simulate(world, parse_strategy("P-FCFS"), 1, trace=True)), alone=alone)


@pytest.mark.parametrize(
    ("nodes", "got_kwh"),
    [
        (site(), 10),
        (site(load_kw=steps((0, 4))), 6),
        (site(load_kw=steps((0, 25), (1800, 0))), 5),
        (site(limit_kw=steps((0, 99), (900, 2))), 4),
        (site(solar_kw=40), 30),
        (site(battery=Battery(3, 5)), 13),
        (site(battery=Battery(30, 5)), 15),
        ([*site(), Node("roof", "P", 3, solar_kw=40)], 13),
        ([*site(), Node("roof", ROOT, 3, solar_kw=40)], 10),
        ([Node("P", "J", 50, 5), Node("J", ROOT, 20), Node("hall", "J", 50, load_kw=steps((0, 12)))], 8),
    ],
)
def test_a_hungry_car_gets_what_the_site_can_give(nodes, got_kwh):
    assert optimum(nodes, [HUNGRY], [(0, 0.5)]).missing_kwh == approx(99 - got_kwh)


def test_foresight_serves_the_car_that_leaves_first():
    assert optimum(site(), [CAR, ("b", "P", 1, 3601, 10, 1, 10)]).missing_kwh == approx(0, abs=1e-9)


def test_a_battery_refills_at_its_efficiency_between_two_cars():
    cars = [HUNGRY, ("b", "P", 5400, 9000, 99, 1, 99)]
    assert optimum(site(battery=Battery(5, 6, 0.5)), cars).missing_kwh == approx(198 - 15 - 11.5)


def test_cars_that_are_not_measured_keep_their_energy_unless_left_out():
    cars = [("warm-up", "P", 0, 3600, 10, 1, 10), ("a", "P", 1800, 3600, 5, 1, 10)]
    assert optimum(site(), cars, window_start_s=1000.0).missing_kwh == approx(5, abs=1e-5)
    assert optimum(site(), cars, window_start_s=1000.0, alone=True).missing_kwh == approx(0)


@pytest.mark.parametrize(
    ("nodes", "tariff", "cost"),
    [
        (site(), Tariff(steps((0, 0.5), (5400, 0.1))), 2.5 + 0.5),
        (site(), Tariff(steps((0, 0.5), (1800, -0.2), (3600, 0.1))), -1 + 0.5),
        (site(), Tariff(peak_price=30), 5),
        (site(load_kw=steps((0, 4), (3600, 0))), Tariff(peak_price=30), 7),
        (site(solar_kw=8), Tariff(steps((0, 0.5)), steps((0, 0.1))), 1),
        (site(solar_kw=30), Tariff(steps((0, 0.5)), steps((0, 0.1))), -1),
        (site(solar_kw=4), Tariff(steps((0, -1))), -10),
        (site(battery=Battery(4, 5)), Tariff(steps((0, 0.5))), 3),
    ],
    ids=["cheap", "negative", "peak", "peak with load", "own sun", "curtailed", "paid to buy", "battery"],
)
@pytest.mark.parametrize("drivers", ["wait", "leave"])
def test_the_least_cost_of_one_car(nodes, tariff, cost, drivers):
    assert optimum(nodes, [CAR], [(0, 1)], tariff=tariff, drivers=drivers).cost(0) == approx(cost, abs=1e-3)


def test_delivering_less_costs_less():
    assert optimum(site(), [CAR], tariff=Tariff(steps((0, 0.5), (5400, 0.1)))).cost(4) == approx(1, abs=1e-3)


def test_each_calendar_month_pays_for_its_own_peak():
    cars = [CAR, ("b", "P", DAY_S, DAY_S + 3600, 8, 1, 10)]
    found = optimum(site(), cars, tariff=Tariff(peak_price=1), origin=Origin(date(2024, 4, 30)))
    assert found.cost(0) == approx(5 / 30 + 8 / 31, abs=1e-4)


def test_a_peak_is_the_mean_over_a_quarter_of_an_hour():
    assert optimum(site(), [("a", "P", 0, 360, 1, 1, 10)], tariff=Tariff(peak_price=30)).cost(0) == approx(
        4, abs=1e-3
    )


@pytest.mark.parametrize(("drivers", "profit"), [("leave", 1), ("wait", 0)])
def test_the_most_profit_leaves_out_what_does_not_pay_where_drivers_leave(drivers, profit):
    tariff = Tariff(steps((0, 0.5), (5400, 0.1)), sale_price=0.3)
    assert optimum(site(), [CAR], tariff=tariff, drivers=drivers).profit == approx(profit, abs=1e-5)


def test_nothing_is_claimed_once_the_time_is_up():
    world = replace(random_site(1, 30), drivers="leave")
    found = Optimum(Trace.of(world, simulate(world, parse_strategy("P-EDD"), 1, trace=True)))
    found.allow(0)
    assert np.isnan([found.missing_kwh, found.profit, found.cost(1e3)]).all()


WINDOWS = [
    {},
    {"window_start_s": 1800.0},
    {"window_start_s": 1800.0, "window_end_s": 9000.0},
    {"window_end_s": 12_345.678, "population": "departures"},
]


@pytest.mark.parametrize("seed", range(24))
def test_no_run_beats_it(seed, monkeypatch):
    if seed % 3 == 0:
        monkeypatch.setattr(programme, "MOST_VARIABLES", 50)
    world = random_site(seed, 10, round_numbers=seed % 5 < 2, **WINDOWS[seed % 4])
    for name in ("P-EDD", "EQUAL"):
        schedule = simulate(world, parse_strategy(name), 1, trace=True)
        run, best = measure_site(world, schedule), Optimum(Trace.of(world, schedule))
        missing_kwh = np.nan_to_num(run["missing_kwh"])
        assert best.missing_kwh <= missing_kwh + 1e-6
        assert best.cost(missing_kwh) <= run["cost"] + 1e-6
        assert best.profit >= run["profit"] - 1e-6
