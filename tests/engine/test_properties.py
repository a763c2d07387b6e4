"""What holds for every strategy on every tree."""

from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from evsched.analysis.audit.checks import audit_schedule
from evsched.analysis.metrics import delays
from evsched.engine.simulate import simulate
from evsched.model.demand.cars import Cars
from evsched.model.errors import InputError
from evsched.model.strategies.names import ALIASES, DIALS, MODIFIERS, parse_strategy
from evsched.model.strategies.rules import RULES
from evsched.model.strategies.strategy import BASELINES, SCHEMES
from evsched.model.supply.series import Series
from evsched.model.world import POPULATIONS
from tests.problems import random_site, random_world

quick = settings(derandomize=True, deadline=None, database=None, max_examples=15)

SUFFIXES = [*MODIFIERS, *(f"{dial}{value}" for dial in DIALS for value in (2, 600))]
seeds = st.integers(0, 2**32 - 1)
rules = st.sampled_from(list(RULES))
worlds = st.builds(random_world, seeds, st.integers(1, 30), round_numbers=st.booleans())
sites = st.builds(random_site, seeds, st.integers(1, 30), round_numbers=st.booleans())


def windowed(whole):
    return whole | st.builds(
        replace,
        whole,
        window_start_s=st.sampled_from([0.0, 1800.0]),
        window_end_s=st.sampled_from([3600.0, 9000.0, 12_345.678, 50_000.0]),
        population=st.sampled_from(POPULATIONS),
    )


windowed_worlds = windowed(worlds)


def name_of(scheme, suffixes, first="EDD", second="LSTU"):
    named_rules = [] if scheme in (*BASELINES, *ALIASES) else [first, second][: len(scheme)]
    return "-".join([scheme, *named_rules, *suffixes])


def is_valid(name):
    try:
        return parse_strategy(name).feasible
    except InputError:
        return False


FAMILIES = [
    (scheme, suffixes)
    for scheme in (*SCHEMES, *ALIASES)
    for suffixes in ([], *([suffix] for suffix in SUFFIXES))
    if is_valid(name_of(scheme, suffixes))
]


@st.composite
def strategies(draw, scheme, suffixes=()):
    """The scheme with any rules, these suffixes, and perhaps others that go with them."""
    for suffix in draw(st.lists(st.sampled_from(SUFFIXES), max_size=3)):
        if is_valid(name_of(scheme, [*suffixes, suffix])):
            suffixes = [*suffixes, suffix]
    second = "+".join(draw(st.lists(rules, min_size=1, max_size=2)))
    return parse_strategy(name_of(scheme, suffixes, draw(rules), second))


every_scheme = pytest.mark.parametrize("scheme", [scheme for scheme, suffixes in FAMILIES if not suffixes])


def first_cars(cars, count):
    return Cars(*(None if column is None else column[:count] for column in vars(cars).values()))


def delivered_kws(schedule, count, time_s):
    charging = schedule.charging
    seconds = np.clip(time_s, charging.from_s, charging.to_s) - charging.from_s
    return np.bincount(charging.car, charging.kw * seconds, count)


@pytest.mark.parametrize(("scheme", "suffixes"), FAMILIES, ids=[name_of(*family) for family in FAMILIES])
@quick
@given(data=st.data(), world=windowed_worlds, site=windowed(sites), seed=seeds)
def test_every_schedule_passes_the_audit(scheme, suffixes, data, world, site, seed):
    strategy = data.draw(strategies(scheme, suffixes))
    for each in (world, site):
        assert audit_schedule(each, simulate(each, strategy, seed, trace=True)) == []


def assert_same_past(world, other, strategy, seed, until_s):
    first, second = (simulate(each, strategy, seed, trace=True) for each in (world, other))
    for time_s in np.linspace(0, until_s, 8):
        delivered = (delivered_kws(schedule, len(world.cars), time_s) for schedule in (first, second))
        np.testing.assert_allclose(*delivered, rtol=0, atol=1e-4)


@every_scheme
@quick
@given(data=st.data(), site=sites, seed=seeds, now_s=st.integers(1000, 20_000))
def test_real_departures_change_nothing_before_they_come(scheme, data, site, seed, now_s):
    cars = site.cars
    other_s = np.maximum(cars.arrival_s, now_s) + np.random.default_rng(seed).uniform(1, 9000, len(cars))
    other = replace(site, cars=replace(cars, leave_s=np.where(cars.leave_s > now_s, other_s, cars.leave_s)))
    assert_same_past(site, other, data.draw(strategies(scheme)), seed, now_s)


@every_scheme
@quick
@given(data=st.data(), site=sites, seed=seeds, now_s=st.integers(1000, 20_000))
def test_with_pausing_later_loads_and_limits_change_nothing_before_they_come(scheme, data, site, seed, now_s):
    def turning(series, *values):
        time_s, value = series.changes(now_s - 1)
        return Series(np.append(time_s, [now_s, now_s + 5000]), np.append(value, values))

    def changed(node):
        load_kw, limit_kw = (
            node.load_kw or Series.constant(0),
            node.limit_kw or Series.constant(node.cable_kw),
        )
        return replace(node, load_kw=turning(load_kw, 50, 0), limit_kw=turning(limit_kw, 0, 99))

    site = replace(site, pause=True)
    other = replace(site, grid=replace(site.grid, nodes=tuple(map(changed, site.grid.nodes))))
    assert_same_past(site, other, data.draw(strategies(scheme)), seed, now_s)


@every_scheme
@quick
@given(data=st.data(), world=worlds, seed=seeds)
def test_dropping_later_arrivals_changes_nothing_before_they_come(scheme, data, world, seed):
    strategy, count = data.draw(strategies(scheme)), len(world.cars)
    kept = data.draw(st.integers(0, count - 1))
    whole = simulate(world, strategy, seed, trace=True)
    part = simulate(replace(world, cars=first_cars(world.cars, kept)), strategy, seed, trace=True)
    np.testing.assert_array_equal(part.park, whole.park[:kept])
    for time_s in np.linspace(0, world.cars.arrival_s[kept], 8):
        np.testing.assert_allclose(
            delivered_kws(part, count, time_s), delivered_kws(whole, count, time_s), rtol=0, atol=1e-4
        )


@every_scheme
@quick
@given(data=st.data(), world=windowed_worlds, other=worlds, seed=seeds)
def test_a_run_repeats_exactly_whatever_ran_before_and_with_or_without_a_trace(
    scheme, data, world, other, seed
):
    strategy = data.draw(strategies(scheme))
    first = simulate(world, strategy, seed)
    simulate(other, strategy, seed + 1)
    again = simulate(world, strategy, seed, trace=True)
    for column in ("park", "start_s", "finish_s", "end_s", "delivered_kwh"):
        np.testing.assert_array_equal(getattr(again, column), getattr(first, column))


@pytest.mark.parametrize("suffixes", [[], ["IR"], ["RR"], ["SA600"]], ids=str)
@pytest.mark.parametrize("scheme", ["P", "S"])
@quick
@given(world=worlds, first=rules, second=rules, seed=seeds)
def test_a_rescheduled_plan_is_never_worse_than_the_one_it_began_with(
    scheme, suffixes, world, first, second, seed
):
    # All cars come at time 0 and are full before anything else happens, so the run is its first plan.
    cars, shrink = world.cars, 250
    cars = replace(
        cars, arrival_s=0 * cars.arrival_s, due_s=cars.due_s / shrink, energy_kwh=cars.energy_kwh / shrink
    )
    world = replace(world, cars=cars, solar=replace(world.solar, fraction=0 * world.solar.fraction))
    begun = simulate(world, parse_strategy(f"{scheme}-{first}-IB"), seed)
    improved = simulate(world, parse_strategy(name_of(f"{scheme}R", suffixes, first, second)), seed)
    assert np.nansum(delays(world, improved)) <= np.nansum(delays(world, begun)) + 1e-4
