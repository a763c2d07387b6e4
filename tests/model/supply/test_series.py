import numpy as np
import pytest

from evsched.model.errors import InputError
from evsched.model.supply.series import WEEK_S, Series


def series(times, values, repeat_s=None):
    return Series(np.array(times, dtype=float), np.array(values, dtype=float), repeat_s)


def test_the_first_value_holds_before_and_the_last_for_ever():
    steps = series([10, 20, 30], [1, 1, 3])
    assert steps.at([0, 10, 29.9, 30, 1e9]).tolist() == [1, 1, 1, 3, 3]
    assert [part.tolist() for part in steps.changes(30)] == [[0, 30], [1, 3]]
    assert [part.tolist() for part in steps.changes(29)] == [[0], [1]]


def test_the_last_stretch_repeats():
    steps = series([0, 10, 25, 30], [7, 1, 2, 99], repeat_s=10)
    assert steps.at([5, 29, 30, 35, 40, 1_000_005]).tolist() == [7, 2, 1, 2, 1, 2]
    assert [part.tolist() for part in steps.changes(40)] == [[0, 10, 25, 30, 35, 40], [7, 1, 2, 1, 2, 1]]


@pytest.mark.parametrize("seed", range(30))
def test_the_changes_give_the_values_at_every_time(seed):
    rng = np.random.default_rng(seed)
    times = np.unique(rng.integers(1, 50, rng.integers(1, 8)))
    steps = series(times, rng.integers(0, 3, len(times)), float(rng.integers(1, times[-1] + 1)))
    until_s = int(rng.integers(0, 300))
    time_s, value = steps.changes(until_s)
    assert np.diff(value).all()
    every = np.arange(until_s + 1)
    assert Series(time_s, value).at(every).tolist() == steps.at(every).tolist()


def test_a_last_value_meets_a_whole_week_before_the_series_is_settled():
    assert series([0, 50], [1, 2]).settled_s == 50 + WEEK_S


@pytest.mark.parametrize(
    ("times", "values", "repeat_s", "message"),
    [
        ([], [], None, "at least one time"),
        ([0, 1], [1], None, "one value for each time"),
        ([0, 5], [1, np.nan], None, "nan at time_s 5"),
        ([-1], [1], None, "no time before 0"),
        ([0, 5, 5], [1, 2, 3], None, "time_s 5 is repeated"),
        ([0, 5], [1, 2], 6, "repeat_s is 6"),
    ],
)
def test_what_is_no_step_function_is_refused(times, values, repeat_s, message):
    with pytest.raises(InputError, match=message):
        series(times, values, repeat_s)
