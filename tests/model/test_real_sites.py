"""The keys of a real site in the model: what they do to the cars, and what is refused."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from evsched.model.errors import InputError
from evsched.model.scenario import Scenario
from evsched.model.supply.battery import Battery
from evsched.model.supply.grid import ROOT, Grid, Node
from evsched.model.supply.series import Series
from evsched.readers.bundled import thesis_demand, thesis_solar

LUNCH = Series(np.array([0.0, 43_200, 46_800]), np.array([5.0, 28, 5]))


def site(*nodes, **keys):
    grid = Grid("", nodes or (Node("P", ROOT, 100, 500, 1),))
    return Scenario("", grid, thesis_demand(), thesis_solar(), 300, **keys)


def test_an_error_in_the_statement_leaves_the_real_departures_as_they_were():
    truthful, lying = site().world(1).cars, site(due_error_s=600).world(1).cars
    np.testing.assert_array_equal(lying.departure_s, truthful.due_s)
    assert np.std(lying.due_s - lying.departure_s) == approx(600, rel=0.06)
    wild = site(due_error_s=50_000).world(1).cars
    assert (wild.due_s >= wild.arrival_s).all()
    np.testing.assert_array_equal(site(due_error_s=0).world(1).cars.due_s, truthful.due_s)


def test_a_chargers_limit_lowers_both_rates_of_the_same_cars():
    free, capped = site().world(1).cars, site(charger_kw=5).world(1).cars
    np.testing.assert_array_equal(capped.due_s, free.due_s)
    np.testing.assert_array_equal([capped.min_kw, capped.max_kw], np.minimum([free.min_kw, free.max_kw], 5))


def test_the_firm_limit_counts_the_loads_of_the_whole_subtree_at_the_same_time():
    evening = Series(np.array([0.0, 64_800]), np.array([1.0, 20]))
    grid = Grid("", (Node("main", ROOT, 50, load_kw=evening), Node("P", "main", 40, 5, 1, load_kw=LUNCH)))
    assert [spare.least_kw for spare in grid.spare] == [21, 12]


def test_a_car_that_could_never_start_is_refused_with_a_pointer_to_pausing():
    node = Node("P", ROOT, 30, 5, 1, load_kw=LUNCH)
    with pytest.raises(InputError, match=r"'P' .* leave only 2 kW on day 1 at 12:00.*pause: true"):
        site(node)
    site(node, pause=True)
    site(node, charger_kw=2)
    with pytest.raises(InputError, match="never leave more than 2 kW; check their units"):
        site(replace(node, load_kw=Series.constant(28)), pause=True)


def test_a_battery_belongs_on_a_feeders_first_node():
    with pytest.raises(InputError, match=r"node 'P': a battery must stand on the first node .* 'main'"):
        Node("P", "main", 10, battery=Battery(5, 5))
