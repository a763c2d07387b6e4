"""What a node's limit leaves for the cars, once the buildings below it have had their share."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from evsched.model.supply.series import Series
from evsched.model.units import Floats

_MICROWATTS = 1e9  # in a kW. Sums are made in whole ones, as in the engine, so that they agree exactly.


class Spare(NamedTuple):
    """The power from each time to the next, without sun or battery."""

    time_s: Floats
    kw: Floats

    @classmethod
    def of(cls, cable_kw: float, limit: Series | None, loads: Sequence[Series], until_s: float) -> Spare:
        """It reaches to `until_s`, and at least so far that later times bring no new values."""
        given = [*loads] if limit is None else [limit, *loads]
        until_s = max([until_s, *(series.settled_s for series in given)])
        time_s = np.unique(np.concatenate([[0.0], *(series.changes(until_s)[0] for series in given)]))
        limit_kw = np.minimum(cable_kw, np.full(len(time_s), np.inf) if limit is None else limit.at(time_s))
        microwatts = np.rint(limit_kw * _MICROWATTS)
        for load in loads:
            microwatts -= np.rint(load.at(time_s) * _MICROWATTS)
        return cls(time_s, microwatts / _MICROWATTS)

    @property
    def least_kw(self) -> float:
        """The firm limit, where cars cannot pause."""
        return float(self.kw.min())

    def mean_kw(self, until_s: float) -> float:
        """The mean from time 0 on. A load above the limit leaves the cars 0, not less."""
        lasting_s = np.diff(np.minimum(self.time_s, until_s), append=until_s)
        return float(np.maximum(self.kw, 0) @ lasting_s / until_s)

    @property
    def least_at_s(self) -> float:
        return float(self.time_s[self.kw.argmin()])
