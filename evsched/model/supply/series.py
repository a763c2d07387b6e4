"""A value that changes in steps: a building's load, a limit or a price."""

from __future__ import annotations

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from evsched.model.errors import InputError, require_range
from evsched.model.units import DAY_S, Floats

WEEK_S = 7 * DAY_S


@dataclass(frozen=True, eq=False)
class Series:
    """A step function of the cars' seconds. Each value holds from its time until the next one.

    The first value also holds before the first time, and the last holds for ever. With `repeat_s`, the last
    time only ends the series, and the `repeat_s` seconds before it repeat for ever.

    >>> tariff = Series(np.array([0.0, 25_200, 86_400]), np.array([0.11, 0.24, 0.11]), repeat_s=86_400)
    >>> tariff.at([0, 30_000, 90_000]).tolist()
    [0.11, 0.24, 0.11]
    """

    time_s: Floats
    value: Floats
    repeat_s: float | None = None

    def __post_init__(self) -> None:
        if self.time_s.ndim != 1 or self.time_s.shape != self.value.shape or not len(self.time_s):
            raise InputError("a series needs at least one time, and one value for each time.")
        unusable = ~(np.isfinite(self.time_s) & np.isfinite(self.value) & (self.time_s >= 0))
        if unusable.any():
            row = unusable.argmax()
            raise InputError(
                f"a series has the value {self.value[row]:g} at time_s {self.time_s[row]:.10g}; give finite "
                "numbers, and no time before 0."
            )
        unordered = np.diff(self.time_s) <= 0
        if unordered.any():
            time_s = self.time_s[unordered.argmax() + 1]
            raise InputError(f"time_s {time_s:.10g} is repeated or out of order; give each time once.")
        if self.repeat_s is not None:
            require_range("repeat_s", self.repeat_s, 1, float(self.time_s[-1]))

    @classmethod
    def constant(cls, value: float) -> Series:
        """The same value at all times."""
        return cls(np.zeros(1), np.array([value], dtype=np.float64))

    @property
    def settled_s(self) -> float:
        """A time by which the series has shown all its values, at every time of the week that they can have.

        For several series that repeat daily, weekly or not at all, every combination of their values occurs
        before the latest of their `settled_s`.
        """
        return float(self.time_s[-1]) + max(WEEK_S, self.repeat_s or 0)

    def at(self, times_s: ArrayLike) -> Floats:
        """The values at these times."""
        times = np.asarray(times_s, dtype=np.float64)
        if self.repeat_s is not None:
            late_s = times - self.time_s[-1]
            times = np.where(late_s < 0, times, self.time_s[-1] - self.repeat_s + late_s % self.repeat_s)
        return self.value[np.maximum(np.searchsorted(self.time_s, times, side="right") - 1, 0)]

    def changes(self, until_s: float) -> tuple[Floats, Floats]:
        """Time 0 and every later time up to `until_s` at which the value changes, and the new values."""
        time_s, value = self._unrolled(until_s)
        kept = np.append(True, (np.diff(value) != 0) & (time_s[1:] <= until_s))
        return np.append(0.0, time_s[kept][1:]), value[kept]

    def _unrolled(self, until_s: float) -> tuple[Floats, Floats]:
        end_s = float(self.time_s[-1])
        if self.repeat_s is None:
            return self.time_s, self.value
        start_s = end_s - self.repeat_s
        cycle_s = np.append(start_s, self.time_s[(self.time_s > start_s) & (self.time_s < end_s)])
        cycles = max(1, math.floor((until_s - start_s) / self.repeat_s))
        later_s = cycle_s + self.repeat_s * np.arange(1, cycles + 1)[:, np.newaxis]
        return (
            np.append(self.time_s[:-1], later_s),
            np.append(self.value[:-1], np.tile(self.at(cycle_s), cycles)),
        )
