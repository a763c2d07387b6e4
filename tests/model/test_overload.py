"""The warning that no strategy can keep up."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

import evsched
from evsched.model.demand.sessions import Sessions
from evsched.model.overload import load_over_limit, overload
from evsched.model.scenario import Scenario
from evsched.model.supply.grid import ROOT, Grid, Node
from evsched.model.supply.series import Series
from evsched.readers.bundled import thesis_demand, thesis_solar


def site(*nodes, daily_arrivals=50, **more):
    return Scenario("site", Grid("", nodes), thesis_demand(), thesis_solar(), daily_arrivals, **more)


def test_the_demand_is_what_the_cars_of_a_long_run_ask():
    scenario = site(Node("P", ROOT, 30, 10_000, 1), days=400)
    cars, found = scenario.world(1).cars, overload(scenario)
    assert found.asked_kwh == approx(cars.energy_kwh.sum() / 404, rel=0.02)
    assert (found.deliverable_kwh, found.cable, found.places_run_out) == (720, None, False)
    assert "queue keeps growing" in str(found)


def test_few_places_turn_cars_away_instead():
    assert "cars find none" in str(overload(site(Node("P", ROOT, 30, 20, 1))))


def test_panels_help_unless_the_rates_are_fixed():
    sunny = site(Node("P", ROOT, 30, 1000, 1, solar_kw=100))
    assert overload(sunny) is None
    assert overload(replace(sunny, fixed_kw=9)).deliverable_kwh == 720


def test_a_thin_branch_of_an_ample_site_is_named():
    found = overload(site(Node("main", ROOT, 200, 1000, 1), Node("thin", "main", 15, 1000, 1)))
    assert (found.cable, found.deliverable_kwh) == ("thin", 360)


@pytest.mark.parametrize(("cable_kw", "asked_kwh"), [(10, 300), (13, None)])
def test_sessions_are_judged_over_their_span(cable_kw, asked_kwh):
    day = np.arange(10.0) * 86_400
    sessions = Sessions(
        list("abcdefghij"), ["P"] * 10, day, day + 86_400, *np.outer([300, 5, 50], np.ones(10))
    )
    found = overload(Scenario("", Grid("", (Node("P", ROOT, cable_kw, 99),)), sessions, thesis_solar()))
    assert (found and found.asked_kwh) == asked_kwh


def test_a_run_warns_before_it_simulates(monkeypatch):
    monkeypatch.setattr("evsched.runner.execute._simulate", lambda *_: 1 / 0)
    with pytest.warns(evsched.Caution, match="can ever deliver .720 kWh"), pytest.raises(ZeroDivisionError):
        evsched.run(cable_kw=30, daily_arrivals=50, seeds=1)


def test_a_building_and_a_limit_leave_less_and_drivers_who_leave_make_no_queue():
    half_the_day = Series(np.array([0.0, 43_200, 86_400]), np.array([50.0, 5, 50]), 86_400)
    node = Node("P", ROOT, 60, 10_000, 1, load_kw=Series.constant(10), limit_kw=half_the_day)
    scenario = site(node, pause=True, drivers="leave")
    found = overload(scenario)
    assert (found.deliverable_kwh, found.queue_grows) == (approx(12 * 40), False)
    warning = load_over_limit(scenario.grid)
    assert "up to 5 kW over the limit of 'P', on day 1 at 12:00" in warning
