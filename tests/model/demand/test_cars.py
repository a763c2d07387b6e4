from collections import Counter
from itertools import permutations

import numpy as np
import pytest

from evsched.model.demand.cars import draw_parks
from evsched.model.errors import InputError
from evsched.model.supply.grid import Grid, Node


def parks_for(count, *shares):
    grid = Grid("parks", tuple(Node(f"P{n}", "root", 10, 1, share) for n, share in enumerate(shares)))
    return draw_parks(grid, count, np.random.default_rng(1))


def test_parks_are_drawn_by_share_without_replacement():
    shares, count = (4, 0, 1, 3, 2), 100_000
    drawn = Counter(map(tuple, parks_for(count, *shares).tolist()))
    assert set(drawn) == set(permutations([0, 2, 3, 4], 3))
    for parks, times in drawn.items():
        a, b, c = (shares[park] for park in parks)
        expected = count * a / 10 * b / (10 - a) * c / (10 - a - b)
        assert abs(times - expected) < 4 * expected**0.5


def test_with_fewer_than_three_parks_a_car_tries_them_all():
    assert set(map(tuple, parks_for(100, 1, 0, 1).tolist())) == {(0, 2, -1), (2, 0, -1)}


@pytest.mark.parametrize("shares", [(1e12, 1e-9, 1e-9), (1e-9, 1e12, 1e-9), (1e-9, 1e-9, 1e12)])
def test_parks_differ_however_uneven_the_shares(shares):
    assert (np.sort(parks_for(1000, *shares)) == [0, 1, 2]).all()


def test_a_grid_without_shares_is_refused():
    with pytest.raises(InputError, match="give a park a share"):
        parks_for(1, 0, 0)
