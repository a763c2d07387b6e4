"""What a node's limit leaves for the cars, once the buildings below it have had their share."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from evsched.model.supply.series import Series
from evsched.model.units import Floats

_MICROWATTS = 1e9  # in a kW. Sums are made in whole ones, as in the engine, so that they agree exactly.


class Spare(NamedTuple):
    """The power from each time to the next, without sun or battery. Later times bring no new values."""

    time_s: Floats
    kw: Floats

    @classmethod
    def of(cls, cable_kw: float, limit: Series | None, loads: Sequence[Series]) -> Spare:
        given = [*loads] if limit is None else [limit, *loads]
        until_s = max((series.settled_s for series in given), default=0)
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

    @property
    def least_at_s(self) -> float:
        return float(self.time_s[self.kw.argmin()])
