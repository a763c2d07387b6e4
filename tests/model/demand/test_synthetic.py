import numpy as np
import pytest

from evsched.model.demand.synthetic import ThesisDemand
from evsched.model.units import HOUR_S
from evsched.readers.bundled import thesis_demand


def draw(demand, fixed_kw=None):
    return demand.draw(np.zeros(50_000), fixed_kw, np.random.default_rng(1))


def test_energy_and_rates_follow_their_weights():
    demand = thesis_demand()
    needs = draw(demand)
    bins = np.bincount(needs.energy_kwh.astype(int), minlength=len(demand.energy_weights))
    assert bins / bins.sum() == pytest.approx(demand.energy_weights / demand.energy_weights.sum(), abs=0.005)
    pairs = zip(demand.min_kw, demand.max_kw, strict=True)
    shares = [((needs.min_kw == low) & (needs.max_kw == high)).mean() for low, high in pairs]
    assert shares == pytest.approx(demand.rate_weights / demand.rate_weights.sum(), abs=0.01)


@pytest.mark.parametrize("fixed_kw", [None, 0.5, 9])
def test_every_stay_is_long_enough_to_fill_the_car_at_its_lowest_rate(fixed_kw):
    needs = draw(thesis_demand(), fixed_kw)
    assert (needs.stay_s >= needs.energy_kwh / needs.min_kw * HOUR_S).all()
    assert fixed_kw is None or set(needs.min_kw) == set(needs.max_kw) == {fixed_kw}


def test_stays_are_drawn_among_the_bins_from_the_need_up():
    one = np.ones(1)
    # Every car needs from 2 to 3 hours.
    demand = ThesisDemand(np.ones(24), one, one, one, np.array([0, 0, 1.0]), np.array([50, 50, 1, 0, 3.0]))
    hours = np.bincount((draw(demand).stay_s // HOUR_S).astype(int))
    assert hours / hours.sum() == pytest.approx([0, 0, 0.25, 0, 0.75], abs=0.01)
