"""Step functions of time, for adding up power without the engine."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from evsched.model.supply.series import Series
from evsched.model.units import Floats


class Steps(NamedTuple):
    """Each value holds from its time to the next. The first time is minus infinity."""

    time_s: Floats
    value: Floats

    @classmethod
    def of_stretches(cls, from_s: Floats, to_s: Floats, kw: Floats) -> Steps:
        """The summed power of stretches that may overlap."""
        time_s = np.unique(np.concatenate([[-np.inf], from_s, to_s]))
        on, off = (np.bincount(np.searchsorted(time_s, ends), kw, len(time_s)) for ends in (from_s, to_s))
        return cls(time_s, np.cumsum(on - off, dtype=np.float64))

    @classmethod
    def of_series(cls, series: Series | None, until_s: float) -> Steps:
        """A series as far as `until_s`. No series is 0 throughout."""
        time_s, value = (series or Series.constant(0)).changes(until_s)
        return cls(np.append(-np.inf, time_s[1:]), value)

    @classmethod
    def total(cls, parts: Sequence[Steps]) -> Steps:
        """The sum of step functions."""
        time_s = np.unique(np.concatenate([part.time_s for part in parts]))
        return cls(time_s, sum((part.at(time_s) for part in parts), np.zeros(len(time_s))))

    def negated(self) -> Steps:
        return Steps(self.time_s, -self.value)

    def at(self, time_s: Floats) -> Floats:
        """The value at each of these times."""
        return self.value[np.searchsorted(self.time_s, time_s, side="right") - 1]
