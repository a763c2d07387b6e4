import math

import numpy as np
import pytest

from evsched.model.demand.arrivals import ARRIVAL_PROCESSES
from evsched.model.demand.sessions import Sessions
from evsched.model.errors import InputError
from evsched.model.scenario import Scenario
from evsched.model.supply.grid import Grid, Node
from evsched.model.units import DAY_S
from evsched.readers.bundled import thesis_demand, thesis_solar

GRID = Grid("four", tuple(Node(f"P{n}", "root", 50, 10, n + 1) for n in range(4)))
ONE_CAR = Sessions(["a"], [""], *np.array([[0], [60], [500], [1], [11.0]]))
COLUMNS = ("arrival_s", "due_s", "energy_kwh", "min_kw", "max_kw", "parks")


def scenario(**keys):
    usual = {"grid": GRID, "demand": thesis_demand(), "solar": thesis_solar(), "daily_arrivals": 200}
    return Scenario("test", **usual | keys)


def arrays(world, cars=None, hours=None):
    return [*(getattr(world.cars, column)[:cars] for column in COLUMNS), world.solar.fraction[:hours]]


@pytest.mark.parametrize("process", ARRIVAL_PROCESSES)
def test_the_seed_alone_decides_the_world(process):
    recipe = scenario(arrival_process=process)
    first, other, again = recipe.world(1), recipe.world(2), recipe.world(1)
    np.testing.assert_equal(arrays(again), arrays(first))
    assert not any(map(np.array_equal, arrays(other, 100, 24), arrays(first, 100, 24)))


@pytest.mark.parametrize("process", ARRIVAL_PROCESSES)
@pytest.mark.parametrize("longer", [{"days": 30}, {"population": "arrivals"}])
def test_a_longer_run_begins_like_a_shorter_one(process, longer):
    keys = {"arrival_process": process, "days": 1.3, "population": "departures"}
    short, long = scenario(**keys).world(1), scenario(**keys | longer).world(1)
    np.testing.assert_equal(arrays(long, len(short.cars), 80), arrays(short, hours=80))
    assert long.cars.arrival_s[len(short.cars)] >= short.window_end_s


@pytest.mark.parametrize(("population", "last_day"), [("arrivals", 10), ("departures", 8)])
def test_days_2_to_9_are_measured_and_cars_come_for_as_long_as_they_matter(population, last_day):
    world = scenario(population=population).world(1)
    assert (world.window_start_s, world.window_end_s) == (2 * DAY_S, 9 * DAY_S)
    assert world.cars.arrival_s[-1] // DAY_S == last_day


def test_sessions_are_measured_whole_with_sun_until_the_slowest_end():
    world = scenario(demand=ONE_CAR, daily_arrivals=None).world(1)
    assert (world.window_start_s, world.window_end_s) == (0, math.inf)
    assert world.solar.end_s > 500 * 3600


def test_the_weekly_profile_begins_on_monday():
    cars = scenario(weekly_profile=(0, 1, 0, 0, 0, 0, 3)).world(1).cars
    by_day = np.bincount((cars.arrival_s // DAY_S).astype(int))
    assert by_day == pytest.approx([0, 200, 0, 0, 0, 0, 600, 0, 200], rel=0.2)


def test_a_fixed_rate_changes_neither_arrivals_nor_energy():
    flexible, fixed = scenario().world(1).cars, scenario(fixed_kw=9).world(1).cars
    np.testing.assert_equal([fixed.arrival_s, fixed.energy_kwh], [flexible.arrival_s, flexible.energy_kwh])
    assert set(fixed.min_kw) == set(fixed.max_kw) == {9}


def test_a_world_may_have_no_cars():
    assert len(scenario(daily_arrivals=0).world(1).cars) == 0


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"daily_arrivals": None}, "there are no cars"),
        ({"daily_arrivals": math.nan}, "daily_arrivals is nan"),
        ({"daily_arrivals": 1e6}, "lower daily_arrivals or days"),
        ({"days": 0}, "days is 0"),
        ({"population": "arivals"}, "Did you mean 'arrivals'"),
        ({"weekly_profile": (1, 2)}, "give 7"),
        ({"weekly_profile": (-1,) * 7}, "weekly_profile is -1"),
        ({"fixed_kw": 51}, "needs at least 51 kW"),
        ({"demand": ONE_CAR}, "evsched fit"),
        ({"demand": ONE_CAR, "daily_arrivals": None, "fixed_kw": 51}, "car 'a'.*at least 51 kW"),
    ],
)
def test_a_bad_scenario_is_refused(keys, message):
    with pytest.raises(InputError, match=message):
        scenario(**keys)
