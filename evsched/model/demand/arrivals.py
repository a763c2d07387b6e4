"""Arrival processes. Each turns the expected arrivals of every hour into times.

A longer run begins with the same arrivals as a shorter one.
"""

from collections.abc import Callable
from typing import Any

import numpy as np

from evsched.model.units import HOUR_S, Floats


def poisson(per_hour: Floats, rng: np.random.Generator) -> Floats:
    """Arrival times of a non-homogeneous Poisson process, by rescaling the time of one of rate 1."""
    expected = np.concatenate([[0], np.cumsum(per_hour)])
    unit_times = np.zeros(1)
    while unit_times[-1] < expected[-1]:
        gaps = rng.exponential(size=int(1.1 * expected[-1]) + 100)
        unit_times = np.concatenate([unit_times, unit_times[-1] + np.cumsum(gaps)])
    unit_times = unit_times[1:][unit_times[1:] < expected[-1]]
    hour = np.searchsorted(expected, unit_times, side="right") - 1
    return np.asarray((hour + (unit_times - expected[hour]) / per_hour[hour]) * HOUR_S)


def published(per_hour: Floats, rng: np.random.Generator) -> Floats:
    """The thesis's process: whole-second Poisson gaps, at the mean gap of the previous arrival's hour."""
    batches: list[Any] = [np.zeros(0)]
    now = 0.0
    while (hour := int(now // HOUR_S)) < len(per_hour):
        hour_end = (hour + 1) * HOUR_S
        if per_hour[hour] < 1e-9:
            now = hour_end
            continue
        times = now + np.cumsum(rng.poisson(HOUR_S / per_hour[hour], size=int(per_hour[hour]) + 10))
        batches.append(times[: np.searchsorted(times, hour_end) + 1])
        now = batches[-1][-1]
    arrivals = np.concatenate(batches)
    return arrivals[arrivals < len(per_hour) * HOUR_S]


ARRIVAL_PROCESSES: dict[str, Callable[[Floats, np.random.Generator], Floats]] = {
    "poisson": poisson,
    "published": published,
}
