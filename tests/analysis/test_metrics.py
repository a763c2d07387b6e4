import math

import numpy as np
import pytest

from evsched.analysis.metrics import METRICS, measure, measured
from evsched.model.demand.cars import Cars
from evsched.model.schedule import CableLoads, Schedule
from evsched.model.supply.grid import Grid, Node
from evsched.model.supply.solar import SolarSeries
from evsched.model.world import World

GRID = Grid("two", (Node("thick", "root", 100, 5, 1), Node("thin", "root", 10, 5, 1)))

# arrival, due, finish, park; the window is from 1000 to 2000.
CARS = [
    (0, 500, 600, 0),  # gone before the window
    (900, 1100, 1500, 0),  # came before it, leaves in it 400 s late
    (1000, 1800, 1200, 0),  # on time
    (1100, 1500, 1500.0005, 0),  # too little to count as delayed
    (1200, 1300, math.nan, -1),  # not served
    (1300, 2000, 1400, 1),  # full in the window, but leaves as it ends
    (1900, 1950, 2950, 1),  # leaves after the window, 1000 s late
    (2000, 2100, math.nan, -1),  # came after the window
]


def run(population="arrivals", cars=CARS):
    arrival_s, due_s, finish_s, park = np.array(cars, dtype=float).reshape(-1, 4).T
    ones, dark = np.ones(len(cars)), SolarSeries(np.zeros(0), np.zeros(0))
    world = World(
        GRID, Cars(arrival_s, due_s, ones, ones, ones, np.zeros((len(cars), 3))), dark, 1000, 2000, population
    )
    loads = CableLoads(*np.array([(50, 8), (130, 10), (0, 0), (0, 0), (0, 0)], dtype=float))
    missing_kwh = 2.0 ** np.arange(len(cars))
    return world, Schedule(
        park.astype(int),
        arrival_s,
        finish_s,
        missing_kwh,
        3000,
        loads,
        70,
        20,
        5,
        0.25,
        None,
        0 * ones,
        0,
        None,
        None,
    )


@pytest.mark.parametrize(
    ("population", "cars", "worst", "mean", "percent"),
    [("arrivals", [2, 3, 5, 6], 1000, 250, 25), ("departures", [1, 2, 3], 400, 400 / 3, 100 / 3)],
)
def test_each_population_counts_its_own_cars(population, cars, worst, mean, percent):
    assert np.flatnonzero(measured(*run(population))).tolist() == cars
    metrics = measure(*run(population))
    delays = [metrics[name] for name in ("max_delay_s", "mean_delay_s", "pct_delayed", "total_delay_s")]
    assert delays == pytest.approx([worst, mean, percent, worst], abs=0.001)
    assert metrics["missing_at_due_kwh"] == sum(2**car for car in cars)
    assert (metrics["served"], metrics["non_served"]) == (4, 1)


def test_departures_miss_a_car_that_is_starved_until_the_end():
    metrics = measure(*run("departures", [(1000, 1100, math.nan, 0)]))
    assert metrics["served"] == 1
    assert math.isnan(metrics["max_delay_s"])


def test_percentiles_count_cars_on_time_as_0():
    metrics = measure(*run(cars=[(1000, 1100, 1090 + late, 0) for late in range(101)]))
    assert [metrics[f"p{percent}_delay_s"] for percent in (50, 95, 99)] == [40, 85, 89]


def test_with_no_cars_every_metric_is_there_and_no_delay():
    metrics = measure(*run(cars=[]))
    assert tuple(metrics) == METRICS
    assert np.isnan([value for name, value in metrics.items() if "delay" in name]).all()
    assert (metrics["served"], metrics["non_served"]) == (0, 0)


def test_the_tightest_cable_is_the_fullest_for_its_rating():
    metrics = measure(*run())
    assert (metrics["tightest_mean_kw"], metrics["tightest_peak_kw"]) == (8, 10)
