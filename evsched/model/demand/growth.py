"""More or fewer cars than a log has, drawn from the log's own days."""

import math
from dataclasses import replace
from datetime import timedelta

import numpy as np

from evsched.model.calendar import Origin
from evsched.model.demand.cars import Cars
from evsched.model.units import DAY_S, Floats, Ints

_NEARBY_DAYS = 28  # so that a winter day gets the cars of another


def grown(cars: Cars, factor: float, origin: Origin | None, rng: np.random.Generator) -> Cars:
    """About `factor` times the cars: each day keeps its own, and gets those of other days like it.

    A fraction takes each car with that chance. With the same generator, a larger factor only adds cars.
    """
    if not len(cars):
        return cars
    midnights_s = _midnights_s(origin, cars.arrival_s[-1])
    day_of = np.searchsorted(midnights_s, cars.arrival_s, side="right") - 1
    days, firsts = (
        np.arange(day_of[0], day_of[-1] + 1),
        np.searchsorted(day_of, np.arange(len(midnights_s) + 1)),
    )
    alike = _alike(days, origin.day.weekday() if origin else 0)
    parts = []
    for layer in range(math.ceil(factor)):
        sources = days if layer == 0 else np.array([rng.choice(each) for each in alike])
        numbers = np.concatenate([np.arange(firsts[day], firsts[day + 1]) for day in sources.tolist()])
        shift_s = np.repeat(midnights_s[days] - midnights_s[sources], np.diff(firsts)[sources])
        kept = rng.random(len(numbers)) < factor - layer
        parts.append(np.array([numbers, shift_s, np.full(len(numbers), layer)])[:, kept])
    numbers, shift_s, layers = np.hstack(parts)
    order = np.argsort(cars.arrival_s[numbers.astype(np.int64)] + shift_s, kind="stable")
    return _moved(cars.only(numbers[order].astype(np.int64)), shift_s[order], layers[order].astype(np.int64))


def _midnights_s(origin: Origin | None, until_s: float) -> Floats:
    days = range(int(until_s // DAY_S) + 2)
    return np.array(
        [origin.midnight_s(origin.day + timedelta(day)) if origin else day * DAY_S for day in days], float
    )


def _alike(days: Ints, first_weekday: int) -> list[Ints]:
    """For each day, the other working days or weekend days near it; or else the day itself."""
    is_weekend, found = (days + first_weekday) % 7 >= 5, []
    for day, weekend in zip(days, is_weekend, strict=True):
        others = days[(is_weekend == weekend) & (abs(days - day) <= _NEARBY_DAYS) & (days != day)]
        found.append(others if len(others) else np.array([day]))
    return found


def _moved(cars: Cars, shift_s: Floats, layers: Ints) -> Cars:
    """A copy is another car with another driver, so it gets other names."""
    drivers = zip(cars.driver or (), layers, strict=False)
    return replace(
        cars,
        arrival_s=cars.arrival_s + shift_s,
        due_s=cars.due_s + shift_s,
        leave_s=None if cars.leave_s is None else cars.leave_s + shift_s,
        ids=[f"{name}+{n + 1}" if layers[n] else name for n, name in enumerate(cars.names())],
        driver=[f"{name}+{layer}" if name and layer else name for name, layer in drivers] or None,
    )
