import math

import numpy as np
import pytest

from evsched.model.errors import InputError
from evsched.model.supply.solar import SolarProfile, SolarSeries


def series(time_s, fraction):
    return SolarSeries(np.array(time_s, dtype=float), np.array(fraction, dtype=float))


def test_changes_skip_repeats_and_end_an_hour_after_the_last_row():
    time_s, fraction = series([0, 10, 20, 30], [0, 0.5, 0.5, 0.2]).changes()
    assert (time_s.tolist(), fraction.tolist()) == ([10, 30, 3630], [0.5, 0.2, 0])


def test_no_rows_is_no_sun():
    assert len(series([], []).changes()[0]) == 0


@pytest.mark.parametrize(
    ("time_s", "fraction", "message"),
    [
        ([0, 0], [1, 1], "repeated"),
        ([-1], [1], "time_s is -1"),
        ([math.nan], [1], "time_s is nan"),
        ([5], [-0.1], "at time_s 5: fraction is -0.1"),
        ([5], [80], "fraction is 80"),
    ],
)
def test_a_bad_series_is_refused(time_s, fraction, message):
    with pytest.raises(InputError, match=message):
        series(time_s, fraction)


def test_each_hour_is_drawn_15_percent_around_its_mean():
    mean = np.linspace(0, 0.8, 24)
    days = SolarProfile(mean).draw(24 * 2000, np.random.default_rng(1)).fraction.reshape(-1, 24)
    assert days.mean(axis=0) == pytest.approx(mean, rel=0.02)
    assert days.std(axis=0) == pytest.approx(0.15 * mean, rel=0.08)
