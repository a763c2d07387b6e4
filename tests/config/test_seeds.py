import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from evsched.config.seeds import format_seeds, parse_seeds
from evsched.model.errors import InputError


@pytest.mark.parametrize(
    ("value", "seeds"),
    [
        (3, (1, 2, 3)),
        (" 3 ", (1, 2, 3)),
        (np.int64(2), (1, 2)),
        ("4-6", (4, 5, 6)),
        ("7-7", (7,)),
        ("7,", (7,)),
        ("9, 1,5", (9, 1, 5)),
        ("0-1,1,8", (0, 1, 8)),
        ([5], (5,)),
        (range(2, 4), (2, 3)),
    ],
)
def test_forms(value, seeds):
    assert parse_seeds(value) == seeds


@pytest.mark.parametrize(
    "value",
    [0, -1, "5-3", "", "a", "1,,2", "²", 1.5, True, None, [], [1.5], [-1], {1: 2}, 10**9, "1-" + "9" * 5000],
)
def test_refusals(value):
    with pytest.raises(InputError, match="seeds is"):
        parse_seeds(value)


@settings(derandomize=True, deadline=None)
@given(st.lists(st.integers(0, 6), min_size=1, unique=True))
def test_written_seeds_read_back(seeds):
    assert parse_seeds(format_seeds(seeds)) == tuple(seeds)
