"""Resampling a log to more or fewer cars."""

from datetime import date

import numpy as np
from pytest import approx

from evsched.model.calendar import Origin
from evsched.model.demand.cars import Cars
from evsched.model.demand.growth import grown

ORIGIN = Origin(date(2024, 3, 18), "Europe/Amsterdam")  # a Monday; summer time begins on the second Sunday
MIDNIGHTS_S = np.array(
    [ORIGIN.midnight_s(date.fromordinal(ORIGIN.day.toordinal() + day)) for day in range(28)]
)


def office():
    """Ten cars at nine on each working day. Each car's energy is its own."""
    arrival_s = np.repeat(MIDNIGHTS_S[np.arange(28) % 7 < 5], 10) + 9 * 3600
    ones = np.ones(len(arrival_s))
    return Cars(arrival_s, arrival_s + 3600, np.arange(200.0), ones, ones, np.zeros((200, 3), int))


def more(factor):
    return grown(office(), factor, ORIGIN, np.random.default_rng(1))


def test_twice_the_cars_keep_their_hour_their_stay_and_the_quiet_weekend():
    cars = more(2)
    assert np.unique(cars.arrival_s, return_counts=True)[1].tolist() == [20] * 20
    assert set(cars.arrival_s) == set(office().arrival_s)
    assert set(cars.due_s - cars.arrival_s) == {3600}
    assert len(set(cars.names())) == len(set(zip(cars.arrival_s, cars.energy_kwh, strict=True))) == 400


def test_a_larger_factor_only_adds_cars():
    sets = [set(zip(cars.arrival_s, cars.energy_kwh, strict=True)) for cars in map(more, (0.5, 1, 1.5, 2.5))]
    assert sets[0] < sets[1] < sets[2] < sets[3]
    assert [len(each) for each in sets] == approx([100, 200, 300, 500], abs=20)
