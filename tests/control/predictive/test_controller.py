"""MPC on sites small enough to know the best schedule, and on random ones."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from pytest import approx

from evsched.analysis.audit.checks import audit_schedule
from evsched.analysis.site_metrics import measure_site, peak_periods
from evsched.control.predictive.controller import Predictive
from evsched.control.session import control
from evsched.model.calendar import Origin
from evsched.model.errors import InputError
from evsched.model.supply.battery import Battery
from evsched.model.supply.grid import ROOT, Node
from evsched.model.supply.series import Series
from evsched.model.supply.tariff import Tariff
from evsched.model.units import DAY_S
from evsched.model.units import HOUR_S as H
from tests.problems import make_world, one_park, random_site, random_world

LEAVING = {"pause": True, "drivers": "leave"}


def run(world, **settings):
    schedule = control(world, lambda: Predictive(**settings), 1, trace=True)
    assert audit_schedule(world, schedule) == []
    return schedule


def figures(world, *names):
    measured = measure_site(world, run(world))
    return [measured[name] for name in names]


def daily(values, days=4):
    """A series from a value for each of some hours of the day."""
    time_s = [day * DAY_S + hour * H for day in range(days) for hour in values]
    return Series(np.array(time_s), np.tile(np.array(list(values.values()), float), days))


def car(name, from_h, to_h, kwh, min_kw=1, max_kw=10):
    return (name, "P", from_h * H, to_h * H, kwh, min_kw, max_kw)


@pytest.mark.parametrize("drivers", ["wait", "leave"])
@pytest.mark.parametrize("pause", [False, True])
def test_it_charges_in_the_cheap_hours_and_in_time(drivers, pause):
    tariff = Tariff(daily({0: 0.4, 3: 0.1, 5: 0.3}))
    world = make_world(one_park(), [car("a", 0, 8, 25)], tariff=tariff, pause=pause, drivers=drivers)
    assert figures(world, "missing_kwh", "cost") == approx([0, 20 * 0.1 + 5 * 0.3], abs=1e-3)


@pytest.mark.parametrize(("sale_price", "missing_kwh"), [(None, 0), (0.5, 0), (0.3, 10)])
def test_only_a_sale_price_makes_it_withhold_energy(sale_price, missing_kwh):
    tariff = Tariff(daily({0: 0.4, 1: 0.1}), sale_price=sale_price)
    world = make_world(one_park(), [car("a", 0, 2, 20)], tariff=tariff, **LEAVING)
    assert figures(world, "missing_kwh") == approx([missing_kwh], abs=1e-3)


def test_it_keeps_a_peak_below_the_lowest_rate_by_pausing():
    world = make_world(one_park(), [car("a", 0, 10, 20, min_kw=6)], tariff=Tariff(peak_price=10), **LEAVING)
    missing_kwh, peak_kw = figures(world, "missing_kwh", "peak_kw")
    assert missing_kwh == approx(0, abs=0.02)
    assert peak_kw < 3


def test_it_charges_ahead_of_an_announced_limit():
    nodes = [Node("P", ROOT, 10, 5, 1, limit_kw=daily({0: 10, 2: 0, 6: 10}))]
    world = make_world(nodes, [car("a", 0, 5, 15)], tariff=Tariff(daily({0: 0.4, 2: 0.1})), **LEAVING)
    assert figures(world, "missing_kwh") == approx([0], abs=1e-3)


def test_it_learns_to_leave_room_for_cars_that_come_later():
    stays = [(name, 24 * day + hour, 24 * day + 8) for day in range(3) for name, hour in (("a", 0), ("b", 6))]
    cars = [car(f"{name}{from_h}", from_h, to_h, 20) for name, from_h, to_h in stays]
    world = make_world(one_park(), cars, tariff=Tariff(daily({0: 0.3, 6: 0.1})), **LEAVING)
    assert run(world).missing_kwh.reshape(3, 2).sum(1) == approx([20, 0, 0], abs=1e-3)


def test_it_learns_that_drivers_leave_before_they_said():
    cars = [car(f"a{day}", 24 * day, 24 * day + 8, 20) for day in range(3)]
    world = make_world(one_park(), cars, tariff=Tariff(daily({0: 0.3, 6: 0.1})), **LEAVING)
    world = replace(world, cars=replace(world.cars, leave_s=world.cars.due_s - 3 * H))
    assert run(world).missing_kwh == approx([20, 0, 0], abs=1e-3)


def test_it_learns_when_the_sun_shines():
    sun = [(day * DAY_S + hour * H, share) for day in range(2) for hour, share in ((0, 0), (11, 1), (13, 0))]
    tariff = Tariff(Series.constant(0.3))
    world = make_world(one_park(solar_kw=10), [car("a", 30, 42, 20)], sun, tariff=tariff, **LEAVING)
    assert figures(world, "missing_kwh", "bought_kwh") == approx([0, 0], abs=1e-3)


def test_the_battery_gives_when_power_is_dear_and_takes_when_it_is_paid_for():
    nodes = [Node("P", ROOT, 10, 1, 1, load_kw=Series.constant(4), battery=Battery(6, 3, 1))]
    price = Series(np.array([0, 2, 4, 6]) * H, np.array([0.5, 1, -1, 0]))
    world = make_world(nodes, [], window_end_s=DAY_S, tariff=Tariff(price))
    assert figures(world, "energy_cost") == approx([8 * 0.5 + 2 * 1 - 14 * 1])


def test_the_battery_shaves_a_peak_that_it_has_seen():
    load_kw = daily({0: 4, 12: 10, 13: 4}, days=4)
    nodes = [Node("P", ROOT, 20, 1, 1, load_kw=load_kw, battery=Battery(4, 4, 1))]
    world = make_world(nodes, [], window_end_s=3 * DAY_S, tariff=Tariff(peak_price=10))
    world = replace(world, origin=Origin(date(2024, 4, 29)))  # A new month begins on the third day.
    time_s, kw = peak_periods(run(world).metering)
    assert kw[time_s >= 2 * DAY_S].max() < 8


def test_a_queue_longer_than_the_plan_keeps_the_cable_full():
    world = make_world(one_park(20, 40), [car(f"c{n}", n / 100, 1, 5) for n in range(40)], pause=True)
    assert run(world, planned_cars=3).finish_s.max() == approx(10 * H, abs=H / 2)  # The last car is alone.


@pytest.mark.parametrize("make", [random_world, random_site])
def test_on_any_site_it_asks_only_for_what_fits(make):
    for seed in range(6):
        world = make(seed, round_numbers=seed % 2)
        schedule = run(world, planned_cars=(60, 2)[seed % 4 == 3])
        assert schedule.cut_kwh == approx(0, abs=1e-3), seed


def test_a_run_repeats_exactly():
    first, second = (run(random_site(3)).charging.kw for _ in range(2))
    np.testing.assert_array_equal(first, second)


@pytest.mark.parametrize("setting", [{"memory_days": 0}, {"haste_pct_per_h": "much"}, {"planned_cars": 2.5}])
def test_a_bad_setting_is_named(setting):
    with pytest.raises(InputError, match=f"{next(iter(setting))} is .*; give"):
        Predictive(**setting)
