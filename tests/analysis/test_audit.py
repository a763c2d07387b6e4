"""The audit on schedules written out here. The tests of `evsched check` doctor the files of real runs."""

from dataclasses import replace

import numpy as np
import pytest

from evsched.analysis.audit.checks import audit_trace
from evsched.analysis.trace import Sun, Trace
from evsched.model.schedule import Charging
from evsched.model.supply.grid import ROOT, Node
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
