from datetime import date

import numpy as np
import pytest

from evsched.model.demand.sessions import Origin
from evsched.model.errors import InputError
from evsched.model.units import DAY_S, HOUR_S
from evsched.readers.series.quantities import LIMIT, PRICE
from evsched.readers.series.read import read_series

TARIFF = {"00:00": 0.11, "07:00": 0.24, "sat-sun 00:00": 0.11}


def at(spec, hours, origin=None, quantity=PRICE):
    series, _ = read_series(spec, quantity, origin=origin, span_s=3 * DAY_S)
    return series.at(np.array(hours) * HOUR_S).tolist()


def test_without_dates_time_0_is_a_monday_and_the_week_repeats_for_ever():
    noons = 12 + 24 * np.arange(7)
    assert at(TARIFF, noons) == at(TARIFF, noons + 168_000) == [0.24] * 5 + [0.11] * 2
    assert at(TARIFF, [0, 6.99, 7, 24]) == [0.11, 0.11, 0.24, 0.11]


def test_with_dates_the_weekdays_are_the_cars():
    assert at(TARIFF, [12, 36, 60, 84], Origin(date(2024, 6, 7))) == [0.24, 0.11, 0.11, 0.24]


def test_the_evening_s_value_holds_into_the_morning():
    assert at({"07:00": 2, "22:00": 1}, [0, 7, 22, 30]) == [1, 2, 1, 1]


def test_a_day_without_its_own_midnight_keeps_the_entries_of_all_days():
    spec = {"22:00": 1, "mon-fri 07:00": 2, "Friday 07:00": 3, "sun,wed 22:00": 4}
    assert at(spec, [0, 7, 22, 48 + 22, 96 + 7, 120 + 7]) == [4, 2, 1, 4, 3, 1]


@pytest.mark.parametrize(("day", "seven"), [(date(2024, 3, 31), 6), (date(2024, 10, 27), 8)])
def test_the_times_follow_the_local_clock(day, seven):
    hours = [seven - 0.01, seven, seven + 23.99, seven + 24]
    assert at({"00:00": 1, "07:00": 2}, hours, Origin(day, "Europe/Berlin")) == [1, 2, 1, 2]


def test_a_time_that_the_clocks_skip_does_not_outlast_the_next():
    spec = {"00:00": 1, "02:30": 2, "03:00": 3}
    assert at(spec, [1.9, 2, 2.6], Origin(date(2024, 3, 31), "Europe/Berlin")) == [1, 3, 3]


def test_limits_may_be_ratings():
    assert at({"00:00": "3x125A", "17:00": 40}, [0, 17], quantity=LIMIT) == [86.25, 40]


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ({"25:00": 1}, "not a time of day"),
        ({1020: 1}, "in quotes"),
        ({"s 07:00": 1}, "'s' is not a weekday"),
        ({"7:00": 1, "07:00": 2}, "two values for one time"),
        ({"07:00": -1}, "the limit at 07:00 is -1"),
        ({"07:00": None}, "the limit at 07:00 is None"),
    ],
)
def test_a_faulty_entry_is_refused(spec, message):
    with pytest.raises(InputError, match=message):
        at(spec, [0], quantity=LIMIT)
