"""One concrete problem, and the random streams that a seed stands for."""

import math
from dataclasses import dataclass
from enum import IntEnum

import numpy as np

from evsched.model.calendar import Origin, next_midnight_s
from evsched.model.demand.cars import Cars
from evsched.model.supply.grid import Grid
from evsched.model.supply.solar import SolarSeries
from evsched.model.supply.tariff import FREE, Tariff
from evsched.model.units import Bools

POPULATIONS = ("arrivals", "departures")
DRIVERS = ("wait", "leave")


class Stream(IntEnum):
    """A seed's independent streams, so that no draw disturbs another."""

    ARRIVALS = 0
    NEEDS = 1
    PARKS = 2
    SOLAR = 3
    SCHEDULER = 4
    DAYS = 5
    STATEMENTS = 6
    GROWTH = 7

    def rng(self, seed: int) -> np.random.Generator:
        return np.random.default_rng([self.value, seed])


@dataclass(frozen=True, eq=False)
class World:
    """The cars and the sun that every strategy meets, and the window in which it is measured."""

    grid: Grid
    cars: Cars
    solar: SolarSeries
    window_start_s: float = 0.0
    window_end_s: float = math.inf
    population: str = "arrivals"
    pause: bool = False
    drivers: str = "wait"
    tariff: Tariff = FREE
    origin: Origin | None = None

    @property
    def meter_end_s(self) -> float:
        """When the site's meter stops. With an endless window it goes on while any car is still charging."""
        if math.isfinite(self.window_end_s):
            return self.window_end_s
        return next_midnight_s(self.origin, float(self.cars.departure_s.max(initial=0)))

    def arrives_in_window(self) -> Bools:
        return (self.cars.arrival_s >= self.window_start_s) & (self.cars.arrival_s < self.window_end_s)
