"""LEARN on whole runs."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from evsched.analysis.audit.checks import audit_schedule
from evsched.control.learning.controller import Learner
from evsched.control.session import control
from evsched.engine.simulate import simulate
from evsched.model.errors import InputError
from evsched.model.strategies.names import parse_strategy
from evsched.model.units import DAY_S, HOUR_S
from tests.problems import make_world, one_park, random_site, random_world


def commuters(visits, *, named=False):
    """One cable for one car. A visit is (day, driver, stated hours, real hours, hours of charging)."""
    cars = [
        (f"{driver}{day}", "P", day * DAY_S, day * DAY_S + stated_h * HOUR_S, 6 * charging_h, 1, 6)
        for day, driver, stated_h, _, charging_h in visits
    ]
    world = make_world(one_park(6), cars, pause=True, drivers="leave")
    leave_s = np.array([day * DAY_S + real_h * HOUR_S for day, _, _, real_h, _ in visits])
    drivers = [visit[1] for visit in visits] if named else None
    return replace(world, cars=replace(world.cars, leave_s=leave_s, driver=drivers))


def missing_by_day(schedule):
    return schedule.missing_kwh.reshape(-1, 2).sum(axis=1)


HABITS = [visit for day in range(8) for visit in ((day, "early", 8, 2.5, 2), (day, "late", 4, 9, 3))]


def test_it_believes_statements_at_first_and_then_protects_who_goes_early():
    world = commuters(HABITS)
    assert missing_by_day(simulate(world, parse_strategy("P-LSTU"), 1)) == approx([12] * 8)
    missing = missing_by_day(control(world, Learner, 1))
    assert missing[0] > 6
    assert missing[5:].max() < 2


def test_a_heavy_statement_is_believed_for_longer():
    missing = missing_by_day(control(commuters(HABITS), lambda: Learner(statement_weight=1e6), 1))
    assert (missing > 6).all()


def test_names_tell_apart_drivers_who_say_the_same():
    pair = [("early", 6, 2.2, 2), ("late", 6, 9, 2)]
    visits = [(day, *visit) for day in range(8) for visit in pair[:: 1 if day % 2 else -1]]
    assert missing_by_day(control(commuters(visits, named=True), Learner, 1))[2:] == approx(0)
    assert missing_by_day(control(commuters(visits), Learner, 1))[2:].sum() > 10


def test_truthful_drivers_who_can_all_be_served_are():
    visits = [visit for day in range(5) for visit in ((day, "a", 6, 6, 3), (day, "b", 3, 3, 2))]
    assert control(commuters(visits), Learner, 1).missing_kwh == approx(0)


@pytest.mark.parametrize("make", [random_world, random_site])
@pytest.mark.parametrize("round_numbers", [False, True], ids=["any numbers", "exact ties"])
def test_any_site_is_run_soundly(make, round_numbers):
    for seed in range(12):
        world = make(seed, round_numbers=round_numbers)
        with np.errstate(all="raise", under="ignore"):
            schedule = control(world, Learner, seed, trace=True)
        assert audit_schedule(world, schedule) == [], seed
        assert schedule.cut_kwh == 0, seed


def test_a_queue_of_weeks_is_finished():
    cars = [(f"c{n}", "P", 60 * n, 3600, 400, 2, 4) for n in range(6)]
    world = make_world(one_park(4), cars, pause=True)
    assert control(world, lambda: Learner(rerank_s=DAY_S), 1).finish_s.max() == approx(600 * HOUR_S)


def test_a_run_repeats():
    world = random_site(3, cars=40)
    np.testing.assert_array_equal(control(world, Learner, 1).finish_s, control(world, Learner, 1).finish_s)


@pytest.mark.parametrize(
    ("key", "value"),
    [("same_driver_weight", 0), ("statement_weight", "much"), ("memory_cars", 2.5), ("rerank_s", np.nan)],
)
def test_a_bad_parameter_is_named(key, value):
    with pytest.raises(InputError, match=f"{key} is .*; give a"):
        Learner(**{key: value})
