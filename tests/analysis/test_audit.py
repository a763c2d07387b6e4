"""The audit on schedules written out here. The tests of `evsched check` doctor the files of real runs."""

from dataclasses import replace
from datetime import date

import numpy as np
import pytest

from evsched.analysis.audit.checks import audit_trace
from evsched.analysis.audit.figures import bill
from evsched.analysis.trace import Sun, Trace
from evsched.model.calendar import Origin
from evsched.model.schedule import BatteryFlows, Charging
from evsched.model.supply.battery import Battery
from evsched.model.supply.grid import ROOT, Node
from evsched.model.supply.series import Series
from evsched.model.supply.tariff import Tariff
from tests.problems import make_world, one_park


def trace_of(nodes, cars, stretches, sun=(), **changes):
    """Stretches are (car number, from_s, to_s, kw). Each car is measured, in its first park, and truthful."""
    world = make_world(nodes, cars, sun)
    car, from_s, to_s, kw = np.array(stretches, dtype=float).reshape(-1, 4).T
    start_s = np.array([min(from_s[car == number], default=np.nan) for number in range(len(cars))])
    finish_s = np.array([max(to_s[car == number], default=np.nan) for number in range(len(cars))])
    trace = Trace(
        grid=world.grid,
        cars=world.cars,
        sun=Sun.from_changes(*world.solar.changes()),
        park=world.cars.parks[:, 0],
        start_s=start_s,
        finish_s=finish_s,
        delay_s=np.maximum(finish_s - world.cars.due_s, 0),
        measured=np.ones(len(cars), dtype=bool),
        end_s=max(to_s, default=1e5),
        charging=Charging(car.astype(int), from_s, to_s, kw),
        missing_kwh=np.zeros(len(cars)),
    )
    return replace(trace, **{name: np.array(value) for name, value in changes.items()})


def found(trace):
    return [(breach.kind, breach.car, breach.cable, breach.time_s) for breach in audit_trace(trace)]


CAR = ("a", "P", 100, 2000, 4, 4, 8)


@pytest.mark.parametrize(
    ("stretches", "expected"),
    [
        ([(0, 100, 1900, 8)], []),
        ([(0, 1000, 2800, 4), (0, 100, 1000, 8)], []),
        ([(0, 100, 1540, 10)], [("rate", 100)]),
        ([(0, 100, 7300, 2)], [("rate", 100)]),
        ([(0, 99, 1899, 8)], [("absent", 99)]),
        ([(0, 100, 1000, 8), (0, 1000.001, 1900.001, 8)], [("pause", 1000)]),
        ([(0, 100, 1900, 4), (0, 1000, 2800, 4)], [("overlap", 1000)]),
        ([(0, 100, 1899.99, 8)], [("not full", 1899.99)]),
        ([(0, 100, 1900.01, 8)], [("overfull", 1900.01)]),
        ([], [("not full", 1e5)]),
        ([(0, 100, 1900, 8), (0, 500, 600, np.nan)], [("record", 500)]),
        ([(0, 100, 1900, 8), (0, 600, 500, 8)], [("record", 600)]),
    ],
)
def test_one_car(stretches, expected):
    assert found(trace_of(one_park(), [CAR], stretches)) == [
        (kind, "a", "P", time) for kind, time in expected
    ]


@pytest.mark.parametrize("column", ["start_s", "finish_s", "delay_s"])
@pytest.mark.parametrize("value", [150.0, np.nan])
def test_claimed_times_must_follow_from_the_charging(column, value):
    breaches = audit_trace(trace_of(one_park(), [CAR], [(0, 100, 1900, 8)], **{column: [value]}))
    assert any(breach.kind == "record" and breach.detail.startswith(column) for breach in breaches)


def test_a_car_may_be_unfinished_at_the_end_unless_it_is_measured_or_stopped_early():
    cut_off = trace_of(
        one_park(), [CAR], [(0, 100, 1000, 8)], finish_s=[np.nan], delay_s=[np.nan], measured=[False]
    )
    assert found(cut_off) == []
    assert ("not full", "a", "P", 1000) in found(replace(cut_off, measured=np.array([True])))
    assert found(replace(cut_off, end_s=1001)) == [("pause", "a", "P", 1000)]


def test_the_power_limit_falls_with_the_sun_in_the_middle_of_a_stretch():
    trace = trace_of(one_park(5, solar_kw=6), [CAR], [(0, 100, 1900, 8)], [(0, 0.5), (700, 0.49), (800, 1)])
    assert found(trace) == [("power limit", "a", "P", 700)]


@pytest.mark.parametrize(("roof_cable_kw", "expected"), [(3, []), (2.9, [("power limit", "a", "J", 100)])])
def test_exported_solar_is_limited_by_its_own_cable(roof_cable_kw, expected):
    nodes = [Node("P", "J", 10, 5), Node("J", ROOT, 5), Node("roof", "J", roof_cable_kw, solar_kw=100)]
    assert found(trace_of(nodes, [CAR], [(0, 100, 1900, 8)], [(0, 1)])) == expected


def test_the_firm_limit_holds_in_full_sun():
    cars, stretches = [CAR, ("b", *CAR[1:])], [(0, 100, 1900, 8), (1, 200, 2000, 8)]
    assert found(trace_of(one_park(7, solar_kw=50), cars, stretches, [(0, 1)])) == [
        ("firm limit", "b", "P", 200)
    ]


@pytest.mark.parametrize(("overlap_s", "kinds"), [(1e-6, []), (1e-3, ["power limit"])])
def test_only_an_overload_within_one_instant_is_forgiven(overlap_s, kinds):
    stretches = [(0, 100, 1900, 8), (1, 1900 - overlap_s, 3700 - overlap_s, 8)]
    assert [kind for kind, *_ in found(trace_of(one_park(), [CAR, ("b", *CAR[1:])], stretches))] == kinds


@pytest.mark.parametrize(("due_s", "leaves_s"), [(2000, 2000), (500, 1900)])
def test_a_place_is_taken_until_the_car_is_both_due_and_full(due_s, leaves_s):
    def second_comes(at_s, served):
        cars = [("a", "P", 100, due_s, 4, 4, 8), ("b", "P", at_s, 9000, 4, 4, 8)]
        stretches = [(0, 100, 1900, 8), (1, 5000, 6800, 8)][: 1 + served]
        park = [0, 0 if served else -1]
        return found(
            trace_of(one_park(places=1), cars, stretches, park=park, measured=[True, served], end_s=1e4)
        )

    assert second_comes(leaves_s, served=True) == second_comes(leaves_s - 1, served=False) == []
    assert second_comes(leaves_s - 1, served=True) == [("places", "b", "P", leaves_s - 1)]
    assert second_comes(leaves_s + 1, served=False) == [("wrong park", "b", "P", leaves_s + 1)]


def test_a_car_charges_only_in_a_park_that_it_tried():
    nodes, stretches = [*one_park(places=0), Node("Q", ROOT, 10, 5)], [(0, 100, 1900, 8)]
    assert found(trace_of(nodes, [CAR], stretches, park=[1])) == [("wrong park", "a", "Q", 100)]
    assert found(trace_of(nodes, [CAR], stretches, park=[-1])) == [("absent", "a", None, 100)]


@pytest.mark.parametrize(("main_kw", "overloaded"), [(30, []), (31, ["main"])])
def test_only_what_the_cars_under_panels_leave_is_exported(main_kw, overloaded):
    nodes = [Node("main", ROOT, 20, 5), Node("carport", "main", 20, 5, solar_kw=80)]
    cars = [("a", "carport", 0, 3600, 70, 2, 99), ("b", "main", 0, 3600, main_kw, 2, 99)]
    trace = trace_of(nodes, cars, [(0, 0, 3600, 70), (1, 0, 3600, main_kw)], [(0, 1)])
    assert [breach.cable for breach in audit_trace(trace)] == overloaded


def steps(*pairs):
    return Series(*np.array(pairs, dtype=float).T.copy())


def site(cable_kw=10, **supply):
    return [Node("P", ROOT, cable_kw, 5, 1, **supply)]


STEADY = [(0, 100, 1900, 8)]
PAUSED = [(0, 100, 1000, 8), (0, 2000, 2900, 8)]


@pytest.mark.parametrize(
    ("supply", "expected"),
    [
        ({"load_kw": steps((0, 2))}, []),
        ({"load_kw": steps((0, 2), (700, 2.1), (800, 0))}, [700]),
        ({"limit_kw": steps((0, 99), (700, 7.9), (800, 8))}, [700]),
        ({"limit_kw": steps((0, 99)), "load_kw": steps((0, 3))}, [100]),
        ({"limit_kw": Series(np.array([0.0, 50, 1000]), np.array([7.0, 9, 7]), repeat_s=1000)}, [1000]),
    ],
)
def test_the_power_limit_follows_loads_and_limits(supply, expected):
    trace = trace_of(site(**supply), [CAR], STEADY)
    assert found(trace) == [("power limit", "a", "P", time_s) for time_s in expected]


def test_a_building_over_its_limit_is_a_breach_only_while_a_car_charges():
    nodes = site(load_kw=steps((0, 0), (1000, 25), (2000, 0)))
    assert found(replace(trace_of(nodes, [CAR], PAUSED), pause=True)) == []
    assert found(replace(trace_of(nodes, [CAR], STEADY), pause=True)) == [("power limit", "a", "P", 1000)]


def test_without_pausing_the_firm_limit_is_the_least_ever_left_by_the_loads_below():
    nodes = [*site(), Node("hall", "P", 99, load_kw=steps((0, 0), (1e6, 6.1), (2e6, 0)))]
    trace = trace_of(nodes, [CAR], STEADY)
    assert found(trace) == [("firm limit", "a", "P", 100)]
    assert found(replace(trace, pause=True)) == []


def test_a_pause_is_a_breach_only_where_none_is_allowed():
    trace = trace_of(site(), [CAR], PAUSED)
    assert found(trace) == [("pause", "a", "P", 1000)]
    assert found(replace(trace, pause=True)) == []


def left_at(leave_s, missing_kwh=2.0):
    """The car charges from 100 to 1000 s, which gives it 2 of its 4 kWh."""
    trace = trace_of(site(), [CAR], PAUSED[:1], finish_s=[np.nan], delay_s=[0.0], missing_kwh=[missing_kwh])
    return replace(trace, cars=replace(trace.cars, leave_s=np.array([leave_s])), drivers="leave", end_s=5000)


@pytest.mark.parametrize(
    ("trace", "expected"),
    [
        (left_at(1000), []),
        (left_at(999), [("absent", 999)]),
        (left_at(1001), [("pause", 1000)]),
        (left_at(1000, missing_kwh=1.99), [("record", 1000)]),
        (left_at(1000, missing_kwh=np.nan), [("record", 1000)]),
    ],
)
def test_a_driver_who_leaves_takes_the_car_and_misses_the_rest(trace, expected):
    assert found(trace) == [(kind, "a", "P", time_s) for kind, time_s in expected]


@pytest.mark.parametrize(("leave_s", "expected"), [(3000, []), (3001, [("places", "b", "P", 3000)])])
def test_a_place_is_taken_until_the_real_departure(leave_s, expected):
    trace = trace_of(
        one_park(places=1), [CAR, ("b", "P", 3000, 9000, 4, 4, 8)], [*STEADY, (1, 3000, 4800, 8)]
    )
    assert found(replace(trace, cars=replace(trace.cars, leave_s=np.array([leave_s, 9000])))) == expected


@pytest.mark.parametrize(
    ("flows", "expected"),
    [
        ([(100, 1900, -2, 1), (1900, 5500, 2, 0)], []),
        ([], [("power limit", 100)]),
        ([(100, 1000, -2, 1), (1000, 1900, -1.9, 0.5)], [("power limit", 1000)]),
        ([(100, 1900, -2, 1), (1900, 2000, 3.1, 0)], [("battery", 1900)]),
        ([(100, 1900, -2.1, 1)], [("battery", 100)]),
        ([(100, 1900, -2, 1), (1900, 5600, 2, 0)], [("battery", 1900)]),
        ([(100, 1900, -2, 1), (1900, 2000, 2, 0.1)], [("battery", 1900)]),
        ([(100, 1900, -2, 1), (1800, 2000, 0, 0)], [("battery", 1800)]),
        ([(100, 1900, -2, 1), (1900, 2000, np.nan, 0)], [("record", 1900)]),
    ],
    ids=["sound", "idle", "too little", "too fast", "empty", "overfull", "from nowhere", "overlap", "NaN"],
)
def test_a_battery_keeps_to_its_power_and_its_energy(flows, expected):
    trace = trace_of(site(6, battery=Battery(1, 3, 0.5)), [CAR], STEADY)
    battery = BatteryFlows(np.zeros(len(flows), int), *np.array(flows, dtype=float).reshape(-1, 4).T)
    assert [(kind, time_s) for kind, _, _, time_s in found(replace(trace, battery=battery))] == expected


def billed():
    """The car takes 4 kWh on 30 April and stays into May. The roof of another feeder exports 1 kWh."""
    nodes = [*site(), Node("roof", ROOT, 1, solar_kw=5)]
    trace = trace_of(nodes, [("a", "P", 100, 90_000, 4, 4, 8)], STEADY, [(0, 1)])
    tariff = Tariff(steps((0, 0.5), (1000, -0.25)), steps((0, 0.1)), peak_price=3, sale_price=1)
    return replace(trace, tariff=tariff, origin=Origin(date(2024, 4, 30)))


BILL = {
    "bought_kwh": 4,
    "energy_cost": 0.4,
    "peak_kw": 8,
    "peak_cost": 0.8,
    "cost": 1.2,
    "profit": 2.8,
    "feed_in_pay": 0.1,
}
COUNTS = {"served": 1, "non_served": 0, "max_delay_s": 0, "mean_delay_s": 0, "total_delay_s": 0}


def test_the_bill_is_worked_out_from_the_trace():
    assert bill(billed()) == pytest.approx(BILL)
    assert audit_trace(billed(), COUNTS | BILL) == []


@pytest.mark.parametrize("metric", [*BILL, "measured", "missing_kwh", "pct_missing", "pct_short"])
def test_a_wrong_figure_is_named(metric):
    (breach,) = audit_trace(billed(), COUNTS | BILL | {metric: BILL.get(metric, 0) + 0.001})
    assert breach.detail.startswith(f"{metric} is")
