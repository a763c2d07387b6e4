"""The search on made-up tests."""

from itertools import pairwise

import pytest

from evsched.studies.size.search import Search, ladder

VALUES = ladder(1, 1000)


def test_the_ladder_has_round_numbers_half_a_per_cent_apart():
    assert {1, 2.5, 99.8, 100.5, 630, 1000} <= set(VALUES)
    assert all(1 < high / low < 1.00501 for low, high in pairwise(VALUES))


@pytest.mark.parametrize("guess", [1, 40, 1000])
@pytest.mark.parametrize(("least", "found"), [(0.5, 1), (37.31, 37.4), (1000, 1000), (1001, None)])
def test_any_guess_leads_to_the_first_value_that_passes(guess, least, found):
    assert Search(VALUES, lambda value: value >= least).first([guess]) == found


def test_an_island_below_is_found_and_the_gap_above_it_is_told():
    search = Search(VALUES, lambda value: value >= 100 or 98 <= value <= 99)
    assert (search.first([100]), search.steady) == (98, 100)
