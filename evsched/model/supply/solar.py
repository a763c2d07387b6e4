"""Solar power as a fraction of the panels' peak, the same for the whole grid."""

from dataclasses import dataclass

import numpy as np

from evsched.model.errors import InputError, located, require_range
from evsched.model.limits import MAX_DAYS, MAX_SOLAR_FRACTION
from evsched.model.units import DAY_S, HOUR_S, Floats

_RELATIVE_SPREAD = 0.15


@dataclass(frozen=True, eq=False)
class SolarSeries:
    """Each fraction holds until the next time. It is 0 before the first and from an hour after the last."""

    time_s: Floats
    fraction: Floats

    def __post_init__(self) -> None:
        for time_s in self.time_s[~((self.time_s >= 0) & (self.time_s <= 2 * MAX_DAYS * DAY_S))][:1]:
            require_range("time_s", float(time_s), 0, 2 * MAX_DAYS * DAY_S)
        for row in np.flatnonzero(~((self.fraction >= 0) & (self.fraction <= MAX_SOLAR_FRACTION)))[:1]:
            with located(f"at time_s {self.time_s[row]:.10g}"):
                require_range("fraction", float(self.fraction[row]), 0, MAX_SOLAR_FRACTION)
        for row in np.flatnonzero(np.diff(self.time_s) <= 0)[:1]:
            raise InputError(
                f"time_s {self.time_s[row + 1]:.10g} is repeated or out of order; give each time once."
            )

    @property
    def end_s(self) -> float:
        """From here on there is no sun."""
        return float(self.time_s[-1]) + HOUR_S if len(self.time_s) else 0.0

    @property
    def highest_fraction(self) -> float:
        return float(self.fraction.max(initial=0))

    def mean_fraction(self, until_s: float) -> float:
        """The mean from time 0 to `until_s`."""
        time_s, fraction = self.changes()
        return float(np.diff(np.minimum(time_s, until_s)) @ fraction[:-1] / until_s)

    def changes(self) -> tuple[Floats, Floats]:
        """The times at which the fraction changes, and the new fractions. It starts and ends at 0."""
        time_s, fraction = np.append(self.time_s, self.end_s), np.append(self.fraction, 0)
        changed = np.diff(fraction, prepend=0) != 0
        return time_s[changed], fraction[changed]


@dataclass(frozen=True, eq=False)
class SolarProfile:
    """The mean fraction in each of a day's 24 hours, around which every hour is drawn."""

    hourly_mean: Floats

    @property
    def highest_fraction(self) -> float:
        """Six standard deviations above the sunniest hour, which one such hour in a billion exceeds."""
        return float(self.hourly_mean.max()) * (1 + 6 * _RELATIVE_SPREAD)

    def mean_fraction(self, until_s: float) -> float:
        """The expected mean over whole days."""
        return float(self.hourly_mean.mean())

    def draw(self, hours: int, rng: np.random.Generator) -> SolarSeries:
        mean = np.resize(self.hourly_mean, hours)
        fraction = mean * (1 + _RELATIVE_SPREAD * rng.standard_normal(hours))
        return SolarSeries(
            np.arange(hours, dtype=np.float64) * HOUR_S, np.clip(fraction, 0, MAX_SOLAR_FRACTION)
        )
