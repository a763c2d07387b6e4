"""The lower bound against known optima, brute force and feasible schedules."""

import itertools
import random
from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from evsched.analysis.bound.solve import lower_bound
from evsched.analysis.bound.subproblem import Needs, Penalties, best_plans
from evsched.analysis.trace import Trace
from evsched.engine.simulate import simulate
from evsched.model.strategies.names import parse_strategy
from evsched.model.supply.battery import Battery
from evsched.model.supply.grid import ROOT, Node
from evsched.model.supply.series import Series
from evsched.model.units import HOUR_S
from tests.problems import make_world, one_park, random_site, random_world


def traced(world, name="P-FCFS"):
    return Trace.of(world, simulate(world, parse_strategy(name), 1, trace=True))


def bound_s(world, name="P-FCFS", **options):
    bound = lower_bound(traced(world, name), 60, **options)
    assert bound.solved
    return bound.total_delay_s


EXPORTING = [Node("P", "J", 50, 5), Node("J", ROOT, 5), Node("roof", "J", 3, solar_kw=99)]


@pytest.mark.parametrize(
    ("nodes", "sun", "delay_s"),
    [
        (one_park(50), [], 1800),
        (one_park(5), [], 5400),
        (one_park(5, solar_kw=5), [(0, 0.5)], 3600),
        (EXPORTING, [(0, 1), (9000, 1)], 2700),
    ],
    ids=["own rate", "cable", "sun for an hour", "exported sun"],
)
def test_a_lone_car_has_its_delay(nodes, sun, delay_s):
    world = make_world(nodes, [("a", "P", 0, 1800, 10, 4, 10)], sun)
    assert 0.99 * delay_s <= bound_s(world) <= delay_s


def test_it_is_0_where_foresight_avoids_all_delay():
    world = make_world(
        one_park(), [("slow", "P", 0, 9000, 10, 10, 10), ("urgent", "P", 60, 3660, 10, 10, 10)]
    )
    assert traced(world).delay_s.sum() == approx(3540)
    assert bound_s(world) == 0


def test_cars_with_a_fixed_rate_gain_nothing_from_the_sun():
    cars = [(name, "P", 0, 0, 10, 10, 10) for name in "abc"]
    world = make_world(one_park(solar_kw=100), cars, [(0, 1), (20_000, 1)])
    assert bound_s(world) == approx((1 + 2 + 3) * HOUR_S, rel=0.01)


def test_cars_that_are_not_measured_keep_their_time_unless_left_out():
    cars = [("warm-up", "P", 0, 3600, 10, 10, 10), ("a", "P", 1800, 5400, 10, 10, 10)]
    world = make_world(one_park(), cars, window_start_s=1000.0)
    assert bound_s(world) == approx(1800, rel=0.01)
    assert bound_s(world, alone=True) == 0


def least_delay_h(jobs, cable_kw):
    """Every choice of starting hours for (arrival, due, hours, kW). With whole hours, one is optimal."""
    horizon = max(job[0] for job in jobs) + sum(job[2] for job in jobs)
    delays = []
    for starts in itertools.product(*(range(job[0], horizon - job[2] + 1) for job in jobs)):
        placed = list(zip(starts, jobs, strict=True))
        if all(
            sum(kw for start, (*_, hours, kw) in placed if start <= t < start + hours) <= cable_kw
            for t in starts
        ):
            delays.append(sum(max(0, start + hours - due) for start, (_, due, hours, _) in placed))
    return min(delays)


def test_it_is_below_and_near_the_optimum_by_brute_force():
    bounds, optima = [], []
    for rng in map(random.Random, range(6)):
        arrivals = [rng.randint(0, 2) for _ in range(4)]
        jobs = [(hour, hour + rng.randint(0, 3), rng.randint(1, 3), rng.choice([5, 10])) for hour in arrivals]
        cars = [(str(n), "P", a * HOUR_S, d * HOUR_S, h * kw, kw, kw) for n, (a, d, h, kw) in enumerate(jobs)]
        bounds.append(bound_s(make_world(one_park(), cars)) / HOUR_S)
        optima.append(least_delay_h(jobs, 10))
    assert (np.array(bounds) <= optima).all()
    assert sum(bounds) > 0.8 * sum(optima) > 0


@pytest.mark.parametrize("seed", range(6))
def test_it_never_exceeds_a_schedule_of_the_same_cars(seed):
    world = random_world(seed, 8, round_numbers=seed % 2)
    runs = [traced(world, name) for name in ("P-FCFS", "P-LWKR", "S-EDD", "SR-EDD-LSTU-MI", "EQUAL")]
    same = [run.delay_s[run.measured].sum() for run in runs if (run.park == runs[0].park).all()]
    assert 0 <= bound_s(world) <= min(same)


@pytest.mark.parametrize("population", ["arrivals", "departures"])
@pytest.mark.parametrize("time_limit_s", [0, 60])
def test_it_is_true_for_a_window_and_with_no_time(population, time_limit_s):
    world = random_world(5, 16, window_start_s=3600.0, window_end_s=20_000.0, population=population)
    trace = traced(world)
    assert 0 <= lower_bound(trace, time_limit_s).total_delay_s <= trace.delay_s[trace.measured].sum()


@pytest.mark.parametrize("seed", range(10))
def test_a_car_finds_no_cheaper_charging_by_brute_force(seed):
    rng = np.random.default_rng(seed)
    power, firm = rng.choice([0, 0.2, 1, 3], (2, 1, 7))
    penalties = Penalties(np.arange(8.0), np.full((1, 7), np.inf), power, firm)
    needs = Needs(np.array([0]), *np.array([[0.0], [2], [6], [1], [2]]))
    # Every way to take 6 kWh at 1 or 2 kW in consecutive half hours.
    costs = []
    for halves in range(6, 13):
        for fast in itertools.combinations(range(halves), 12 - halves):
            kwh = 0.5 + 0.5 * np.isin(np.arange(halves), fast)
            for start in range(15 - halves):
                slot = (start + np.arange(halves)) // 2
                penalty = kwh @ power[0, slot] + 0.5 * firm[0, slot].sum()
                costs.append(penalty + max(0, (start + halves) / 2 - 2))
    cost_h = best_plans(needs, penalties).cost_h[0]
    assert cost_h <= min(costs) + 1e-9
    assert cost_h == approx(min(costs), abs=0.5)


CARPORT = [Node("main", ROOT, 10, 5), Node("carport", "main", 10, 5, solar_kw=80)]


@pytest.mark.parametrize(("park", "delay_s"), [("carport", 1800), ("main", 5400)])
def test_only_the_cars_under_panels_have_what_their_cable_cannot_export(park, delay_s):
    world = make_world(CARPORT, [("a", park, 0, 0, 30, 2, 60)], [(0, 1), (20_000, 1)])
    assert traced(world).delay_s.sum() == approx(delay_s)
    assert 0.75 * delay_s <= bound_s(world) <= delay_s


DIP = Series(np.array([0.0, 1800, 5400]), np.array([10.0, 0, 10]))


@pytest.mark.parametrize(
    ("supply", "pause", "delay_s"),
    [
        ({"load_kw": Series.constant(5)}, False, 5400),
        ({"limit_kw": Series.constant(5)}, False, 5400),
        ({"limit_kw": DIP}, True, 5400),
        ({"limit_kw": Series.constant(5), "battery": Battery(99, 5)}, False, 1800),
    ],
    ids=["load", "limit", "no power for an hour", "battery"],
)
def test_a_lone_car_on_a_real_site_has_its_delay(supply, pause, delay_s):
    world = make_world([Node("P", ROOT, 10, 5, **supply)], [("a", "P", 0, 1800, 10, 4, 10)], pause=pause)
    assert 0.99 * delay_s <= bound_s(world) <= delay_s


def test_the_delay_counts_from_the_real_departure():
    world = make_world(one_park(), [("a", "P", 0, 0, 10, 4, 10)])
    assert bound_s(replace(world, cars=replace(world.cars, leave_s=np.array([3000.0])))) == approx(
        600, rel=0.01
    )


@pytest.mark.parametrize(("pause", "delay_s"), [(False, 3600), (True, 0)])
def test_pausing_lets_an_urgent_car_in(pause, delay_s):
    cars = [("slow", "P", 0, 10_800, 20, 10, 10), ("urgent", "P", 3600, 7200, 10, 10, 10)]
    bound = bound_s(make_world(one_park(), cars, pause=pause))
    assert 0.4 * delay_s <= bound <= delay_s


@pytest.mark.parametrize("seed", range(12))
def test_it_never_exceeds_a_schedule_on_a_real_site(seed):
    world = replace(random_site(seed, 6, round_numbers=seed % 2), drivers="wait")
    runs = [traced(world, name) for name in ("P-FCFS", "P-LWKR", "SR-EDD-LSTU-MI", "EQUAL")]
    same = [run.delay_s[run.measured].sum() for run in runs if (run.park == runs[0].park).all()]
    assert 0 <= lower_bound(runs[0], 1).total_delay_s <= min(same)
