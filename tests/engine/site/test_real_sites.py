"""Real sites at the edges of the model, each on a case that can be worked out by hand."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest
from pytest import approx

from evsched.analysis.metrics import measure
from evsched.analysis.site_metrics import measure_site
from evsched.engine.simulate import simulate
from evsched.model.calendar import Origin
from evsched.model.errors import InputError
from evsched.model.strategies.names import parse_strategy
from evsched.model.supply.battery import Battery
from evsched.model.supply.grid import ROOT, Node
from evsched.model.supply.series import Series
from evsched.model.supply.tariff import Tariff
from evsched.model.units import DAY_S, HOUR_S
from tests.problems import make_world, random_site

EVERY_SCHEME = ["P-EDD", "EQUAL", "S-EDD", "P-EDD-IB", "SR-EDD-LSTU", "PR-EDD-LSTU-IR"]


def series(*steps, repeat_s=None):
    return Series(*np.array(steps, dtype=float).T.copy(), repeat_s)


def park(cable_kw=10, **more):
    return [Node("P", ROOT, cable_kw, 10, 1, **more)]


def run(world, name="P-EDD"):
    return simulate(world, parse_strategy(name), 1, trace=True)


@pytest.mark.parametrize("name", EVERY_SCHEME)
def test_a_daily_limit_repeats_for_as_long_as_the_run_lasts(name):
    one_hour_a_day = series((0, 10), (HOUR_S, 0), (DAY_S, 10), repeat_s=DAY_S)
    tariff = Tariff(price=series((0, 1), (1800, 3), (DAY_S, 1), repeat_s=DAY_S))
    world = make_world(
        park(limit_kw=one_hour_a_day), [("a", "P", 0, 0, 400, 5, 10)], pause=True, tariff=tariff
    )
    schedule = run(world, name)
    assert schedule.finish_s == approx([39 * DAY_S + HOUR_S])
    assert measure_site(world, schedule)["energy_cost"] == approx(800)


@pytest.mark.parametrize("name", EVERY_SCHEME)
def test_a_driver_who_would_wait_for_ever_is_refused(name):
    world = make_world(park(limit_kw=series((0, 10), (1800, 4))), [("a", "P", 0, 0, 9, 5, 10)], pause=True)
    with pytest.raises(InputError, match="car 'a' would wait for ever: from day 1 at 00:30"):
        run(world, name)


@pytest.mark.parametrize("name", EVERY_SCHEME)
def test_a_car_that_does_not_fit_lets_the_others_be_planned(name):
    cars = [("large", "P", 0, 0, 8, 8, 8), ("small", "P", 0, 1, 2, 4, 4), ("next", "P", 0, 2, 1, 4, 4)]
    schedule = run(make_world(park(limit_kw=series((0, 5), (7200, 10))), cars, pause=True), name)
    assert schedule.finish_s[0] == approx(10_800)
    assert schedule.finish_s[1:].max() == approx(2700)


def test_a_load_over_the_limit_leaves_nothing_even_to_cars_under_surplus_panels():
    nodes = [Node("main", ROOT, 10, load_kw=series((0, 16), (1800, 0))), Node("P", "main", 5, 1, 1, 50)]
    schedule = run(make_world(nodes, [("a", "P", 0, 0, 5, 5, 10)], [(0, 1)], pause=True))
    assert (schedule.start_s[0], schedule.overload_peak_kw) == (1800, 1)


def test_a_completion_comes_before_a_departure_and_a_stay_of_no_time_gets_nothing():
    cars = [("just", "P", 0, 3600, 10, 10, 10), ("passing", "P", 3600, 3600, 2, 2, 2)]
    schedule = run(make_world(park(), cars, drivers="leave"))
    np.testing.assert_array_equal([schedule.finish_s, schedule.missing_kwh], [[3600, np.nan], [0, 2]])


def test_a_battery_with_less_than_a_minute_left_is_not_counted_on():
    def first_kw(seconds):
        world = make_world(park(battery=Battery(6 * seconds / HOUR_S, 6)), [("a", "P", 0, 0, 10, 4, 22)])
        return run(world).charging.kw[0]

    assert (first_kw(60), first_kw(59)) == (16, 10)


def test_the_battery_trace_has_what_it_gave_and_took():
    schedule = run(make_world(park(battery=Battery(3, 6, 0.5)), [("a", "P", 0, 0, 13, 4, 22)]))
    flows = schedule.battery
    assert flows.from_s.tolist() == [0]  # The meter stops with the last car, as that is after midnight.
    later = run(make_world(park(battery=Battery(3, 6, 0.5)), [("a", "P", 0, 60, 13, 4, 22)])).battery
    np.testing.assert_allclose(
        [later.from_s, later.to_s, later.kw, later.stored_kwh], [[0, 3600], [1800, 7200], [-6, 6], [3, 0]]
    )


def test_each_calendar_month_pays_for_its_own_peak_and_its_metered_part():
    cars = [("january", "P", 0, HOUR_S, 2, 8, 8), ("february", "P", 2 * DAY_S + 450, 8.5 * DAY_S, 1, 4, 4)]
    world = make_world(
        park(), cars, tariff=Tariff(Series.constant(0.5), None, 10, 2), origin=Origin(date(2023, 1, 30))
    )
    figures = measure_site(world, run(world))
    peak_cost = 10 * (8 * 2 / 31 + 2 * 7 / 28)
    assert [figures[name] for name in ("peak_kw", "peak_cost", "profit")] == approx(
        [8, peak_cost, 4.5 - peak_cost]
    )
    undated = replace(world, origin=None)
    assert measure_site(undated, run(undated))["peak_cost"] == approx(10 * 8 * 9 / 30)


def test_the_meter_stops_at_local_midnight_after_the_clocks_change():
    world = make_world(
        park(load_kw=Series.constant(1)),
        [("a", "P", 0, 60, 0, 4, 4)],
        origin=Origin(date(2024, 3, 31), "Europe/Berlin"),
    )
    assert measure_site(world, run(world))["bought_kwh"] == approx(23)


def test_the_meter_counts_only_the_window_and_feeders_do_not_offset_each_other():
    nodes = [*park(load_kw=Series.constant(3)), Node("roof", ROOT, 5, solar_kw=8)]
    tariff = Tariff(Series.constant(1), Series.constant(0.1))
    world = make_world(
        nodes, [], [(0, 1), (7200, 1)], window_start_s=1000.0, window_end_s=4600.0, tariff=tariff
    )
    figures = measure_site(world, run(world))
    assert [figures["bought_kwh"], figures["energy_cost"]] == approx([3, 2.5])


def test_a_building_uses_the_sun_too():
    world = make_world(park(load_kw=Series.constant(3), solar_kw=8), [], [(0, 1)], window_end_s=HOUR_S)
    figures = measure(world, run(world))
    assert [figures["solar_used_kwh"], figures["solar_curtailed_kwh"]] == approx([3, 5])


@pytest.mark.parametrize("name", ["P-LSTU", "S-EDD", "SR-EDD-LSTU"])
def test_prices_change_no_schedule(name):
    for seed in range(5):
        world = random_site(seed)
        np.testing.assert_array_equal(
            run(world, name).finish_s, run(replace(world, tariff=Tariff()), name).finish_s
        )


@pytest.mark.parametrize("rule", ["EDD", "LSTU"])
def test_planning_only_up_to_the_next_update_changes_nothing_on_real_sites(rule):
    for seed in range(30):
        world = random_site(seed, 25)
        whole_plans = run(world, {"name": f"SR-{rule}-EDD", "max_failures": 0})
        np.testing.assert_allclose(run(world, f"S-{rule}").finish_s, whole_plans.finish_s, rtol=0, atol=1e-3)
