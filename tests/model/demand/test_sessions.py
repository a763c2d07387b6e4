import math

import numpy as np
import pytest

from evsched.model.demand.sessions import Sessions
from evsched.model.errors import InputError
from evsched.model.supply.grid import Grid, Node

GRID = Grid(
    "site",
    (
        Node("J", "root", 8),
        Node("North", "J", 50, 2, 0),
        Node("South", "root", 50, 2, 1),
        Node("Closed", "root", 1, 0),
    ),
)


def two_cars(**second):
    """Two ordinary cars on lines 2 and 5, with these changes to the second."""
    car = {"ids": "a", "park": "", "arrival_s": 10, "due_s": 99, "energy_kwh": 5, "min_kw": 3, "max_kw": 11}
    changed = car | {"ids": "b"} | second
    columns = {key: [car[key], changed[key]] for key in car}
    numbers = {key: np.array(columns[key], dtype=float) for key in list(car)[2:]}
    return Sessions(**columns | numbers, source="cars.csv", lines=np.array([2, 5]))


@pytest.mark.parametrize("column", ["arrival_s", "due_s", "energy_kwh", "min_kw", "max_kw"])
@pytest.mark.parametrize("value", [-1, math.nan, math.inf, 1e12])
def test_a_bad_number_is_refused_by_line_car_and_column(column, value):
    with pytest.raises(InputError, match=f"cars.csv, line 5, car 'b': {column} is"):
        two_cars(**{column: value})


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"due_s": 9}, "due_s 9 is before arrival_s 10"),
        ({"min_kw": 12}, "min_kw 12 is above max_kw 11"),
        ({"min_kw": 0}, "min_kw is 0"),
        ({"min_kw": 0.01, "energy_kwh": 9000}, "takes more than the limit"),
        ({"ids": "a"}, "used twice"),
        ({"park": "Nort"}, "Did you mean 'North'"),
        ({"park": "J"}, "unknown park 'J'"),
        ({"park": "a|b|c|d"}, "at most 3"),
        ({"park": "South|North", "min_kw": 9}, "at least 9 kW, but the cable of 'J'"),
        ({"min_kw": 60, "max_kw": 60}, "the cable of 'South'"),
    ],
)
def test_an_impossible_car_is_refused(change, message):
    with pytest.raises(InputError, match=f"line 5, car .*{message}"):
        two_cars(**change).require_fit(GRID)


@pytest.mark.parametrize(
    ("change", "parks"),
    [
        ({"energy_kwh": 0, "due_s": 10}, [2, -1, -1]),
        ({"min_kw": 9}, [2, -1, -1]),
        ({"park": "North", "min_kw": 8}, [1, -1, -1]),
        ({"park": "Closed"}, [3, -1, -1]),
        ({"park": " south | NORTH |"}, [2, 1, -1]),
        ({"park": "south|South"}, [2, -1, -1]),
    ],
)
def test_a_possible_car_gets_its_parks(change, parks):
    sessions = two_cars(**change)
    sessions.require_fit(GRID)
    assert sessions.cars(GRID, np.random.default_rng(1)).parks[1].tolist() == parks


@pytest.mark.parametrize(("arrival_s", "order"), [(9, ["b", "a"]), (10, ["a", "b"])])
def test_cars_come_by_arrival_and_then_in_input_order(arrival_s, order):
    cars = two_cars(arrival_s=arrival_s, park="North", energy_kwh=7).cars(GRID, np.random.default_rng(1))
    assert cars.names() == order
    assert (cars.energy_kwh[order.index("b")], cars.parks[order.index("b"), 0]) == (7, 1)
