import numpy as np
import pytest

from evsched.model.demand.arrivals import ARRIVAL_PROCESSES, poisson, published
from evsched.model.units import DAY_S, HOUR_S
from evsched.readers.bundled import thesis_demand


def hourly(daily_arrivals, days):
    return np.resize(thesis_demand().hourly_shares() * daily_arrivals, 24 * days)


@pytest.mark.parametrize(("daily", "weekly"), [(750, 4795), (1125, 7786), (1500, 10457), (3000, 20907)])
def test_the_published_process_gives_the_thesis_s_weekly_counts(daily, weekly):
    runs = [published(hourly(daily, 9), np.random.default_rng(seed)) for seed in range(20)]
    assert np.mean([(times >= 2 * DAY_S).sum() for times in runs]) == pytest.approx(weekly, rel=0.01)
    assert (runs[0] % 1 == 0).all()


def test_poisson_counts_have_each_hour_s_mean_and_as_much_variance():
    days, expected = 400, hourly(750, 1)
    times = poisson(hourly(750, days), np.random.default_rng(1))
    counts = np.bincount((times // HOUR_S).astype(int), minlength=24 * days).reshape(days, 24)
    assert (np.abs(counts.mean(axis=0) - expected) < 4 * np.sqrt(expected / days)).all()
    assert (counts.var(axis=0) / expected).mean() == pytest.approx(1, abs=0.05)


def test_poisson_leaves_closed_hours_empty():
    times = poisson(np.array([0, 50, 0, 0, 50, 0.0]), np.random.default_rng(1))
    assert set(times // HOUR_S) == {1, 4}


@pytest.mark.parametrize("process", ARRIVAL_PROCESSES.values())
def test_no_demand_gives_no_cars(process):
    assert len(process(np.zeros(48), np.random.default_rng(1))) == 0


@pytest.mark.parametrize("process", ARRIVAL_PROCESSES.values())
@pytest.mark.parametrize("daily", [3, 750, 300_000])
def test_times_ascend_within_the_hours(process, daily):
    times = process(hourly(daily, 2), np.random.default_rng(1))
    assert (np.diff(times, prepend=0, append=2 * DAY_S) >= 0).all()
