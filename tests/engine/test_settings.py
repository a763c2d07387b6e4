"""The baselines and the settings beyond the thesis, each on a case that can be worked out by hand."""

from dataclasses import replace

import numpy as np
import pytest

from evsched.analysis.metrics import delays
from evsched.engine.simulate import simulate
from evsched.model.strategies.names import parse_strategy
from evsched.model.supply.grid import ROOT, Grid, Node
from tests.problems import make_world, one_park, random_world


def finishes(world, name, seed=1):
    return simulate(world, parse_strategy(name), seed).finish_s.tolist()


def first_rates(world, name):
    charging = simulate(world, parse_strategy(name), 1, trace=True).charging
    return charging.kw[charging.from_s == 0].tolist()


def test_equal_sharing_levels_the_rates_within_each_cars_bounds():
    rates = [(1, 2), (8, 11), (1, 11), (1, 11)]
    world = make_world(one_park(20), [(f"c{n}", "P", 0, 0, 9, *rate) for n, rate in enumerate(rates)])
    assert first_rates(world, "EQUAL") == [2, 8, 5, 5]


def test_equal_sharing_gives_others_what_a_thin_cable_cannot_carry():
    nodes = [*one_park(20), Node("thin", "P", 6, 5, 1)]
    world = make_world(
        nodes, [(name, park, 0, 0, 9, 1, 22) for name, park in zip("abc", ["thin", "thin", "P"], strict=True)]
    )
    assert first_rates(world, "EQUAL") == [3, 3, 14]


def test_uncontrolled_charging_reports_its_overload():
    world = make_world(one_park(10), [("a", "P", 0, 0, 8, 2, 8), ("b", "P", 1800, 1800, 7, 2, 7)])
    schedule = simulate(world, parse_strategy("UNCONTROLLED"), 1)
    assert schedule.finish_s.tolist() == [3600, 5400]
    cables = schedule.cables
    assert (cables.peak_kw[0], cables.overload_s[0], cables.overload_kwh[0]) == (15, 1800, 2.5)


def test_started_first_keeps_an_urgent_arrival_waiting():
    world = make_world(one_park(10), [("a", "P", 0, 9000, 5, 2, 10), ("b", "P", 900, 1000, 2, 2, 10)])
    assert finishes(world, "P-EDD") == [2520, 1800]
    assert finishes(world, "P-EDD-SF") == [1800, 2520]


def test_refill_hands_back_the_power_that_a_sped_up_car_frees():
    # `urgent` is planned behind the reservation of `slow`, which then speeds up and ends earlier.

    world = make_world(
        one_park(12), [("slow", "P", 0, 9000, 1.5, 2, 4), ("urgent", "P", 900, 1000, 2, 11, 11)]
    )
    assert finishes(world, "S-EDD") == pytest.approx([1350, 1800 + 3600 * 2 / 11])
    assert finishes(world, "S-EDD-RF") == pytest.approx([1350, 1350 + 3600 * 2 / 11])


ONE_AT_A_TIME = make_world(
    one_park(10),
    [
        ("long", "P", 0, 1440, 4, 10, 10),
        ("short", "P", 0, 1440, 1, 10, 10),
        ("last", "P", 0, 1800, 1, 10, 10),
    ],
)


def test_the_objective_decides_between_one_long_delay_and_two_short_ones():
    # Both orders have 720 s of delay in all, so the plain objective keeps the one that it began with.
    two_short, one_long = [1440, 1800, 2160], [2160, 360, 720]
    assert finishes(ONE_AT_A_TIME, {"name": "SR-EDD-LWKR", "removal": 1}) == two_short
    assert finishes(ONE_AT_A_TIME, {"name": "SR-EDD-LWKR-LC1", "removal": 1}) == one_long
    assert finishes(ONE_AT_A_TIME, {"name": "SR-LWKR-EDD", "removal": 1}) == one_long
    assert finishes(ONE_AT_A_TIME, {"name": "SR-LWKR-EDD-SQ1", "removal": 1}) == two_short


def test_second_rules_take_turns():
    world = replace(ONE_AT_A_TIME, cars=replace(ONE_AT_A_TIME.cars, due_s=np.zeros(3)))
    assert finishes(world, {"name": "SR-GRD-GRD", "removal": 1}) == [1440, 1800, 2160]
    assert finishes(world, {"name": "SR-GRD-GRD+LWKR", "removal": 1}) == [2160, 360, 720]


def test_annealing_takes_other_paths():
    worlds = [random_world(seed, 25) for seed in range(10)]
    assert any(
        np.nansum(delays(world, simulate(world, parse_strategy("SR-EDD-LSTU-SA100000"), 1)))
        != np.nansum(delays(world, simulate(world, parse_strategy("SR-EDD-LSTU-SA0.000001"), 1)))
        for world in worlds
    )


@pytest.mark.parametrize("name", ["P-LSTU-PF", "S-LSTU-PF", "S-EDD-IB-PF", "P-LSTA-IB-PF"])
def test_a_feeder_planned_by_itself_is_blind_to_the_others(name):
    for seed in range(10):
        alone = random_world(seed, 20)
        nodes = (*alone.grid.nodes, Node("other", ROOT, 8, 9, 1))
        rows = [(f"x{n}", "other", 777 * n, 900 * n, 3, 4, 8) for n in range(12)]
        cars = alone.cars
        for n, parks in enumerate(cars.parks):
            tried = "|".join(nodes[park].id for park in parks if park >= 0)
            rows.append((cars.ids[n], tried, *(column[n] for column in list(vars(cars).values())[:5])))
        both = replace(make_world(nodes, rows), grid=Grid("", nodes, alone.grid.adjacency), solar=alone.solar)
        by_id = dict(zip(both.cars.ids, finishes(both, name), strict=True))
        np.testing.assert_allclose([by_id[car] for car in cars.ids], finishes(alone, name), rtol=0, atol=1e-4)
