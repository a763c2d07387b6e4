"""A demand model made from a site's own sessions.

A drawn car copies a session that arrived at about the same hour on the same kind of day. So energy, stay,
rates and hour depend on each other as they did in the log, whatever shape that dependence has.
"""

from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from evsched.model.demand.synthetic import Needs
from evsched.model.errors import InputError
from evsched.model.optional import OPTIONAL
from evsched.model.units import HOUR_S, Bools, Floats, Ints

DAY_KINDS = ("weekday", "weekend")
KIND_OF_DAY = np.array([0, 0, 0, 0, 0, 1, 1])  # from Monday

# An hour with fewer examples than this borrows from the hours around it.
_SMALLEST_POOL = 10


@dataclass(frozen=True, eq=False)
class FittedDemand:
    """A Demand that resamples a log's sessions.

    `arrivals` is the mean number in each hour of a weekday and of a weekend day: 2 rows of 24. Each day's
    arrivals are multiplied by one of the `day_factors` for its kind, since busy days decide delay. The other
    arrays describe the example sessions. A copy's energy and stay are multiplied by one factor, whose
    logarithm has the standard deviation `spread`, so that a short log still gives varied cars.

    `stay_h` is the real stay, and `stated_stay_h` the one that the driver gave, if they ever differ. The
    factor applies to both, so a copy is wrong in the same direction and proportion as its example.
    """

    arrivals: Floats
    day_factors: tuple[Floats, Floats]
    weekend: Bools
    hour: Floats
    energy_kwh: Floats
    stay_h: Floats
    min_kw: Floats
    max_kw: Floats
    spread: float = 0.05
    stated_stay_h: Floats | None = field(default=None, metadata=OPTIONAL)

    def __post_init__(self) -> None:
        if not (self.arrivals.sum() > 0 and len(self.hour)):
            raise InputError("the model has no arrivals or no examples; make it again with `evsched fit`.")

    @property
    def daily_arrivals(self) -> float:
        """The mean over the seven days of a week."""
        return float(self.arrivals[KIND_OF_DAY].sum() / 7)

    @property
    def highest_min_kw(self) -> float:
        return float(self.min_kw.max())

    @property
    def mean_energy_kwh(self) -> float:
        return float(self.energy_kwh.mean())

    def hourly_shares(self) -> Floats:
        return np.asarray(self.arrivals[KIND_OF_DAY] / self.daily_arrivals)

    def draw_days(self, days: int, rng: np.random.Generator) -> Floats:
        uniforms = rng.random(days)
        drawn = [pool[(uniforms * len(pool)).astype(np.int64)] / pool.mean() for pool in self.day_factors]
        return np.asarray(np.choose(np.resize(KIND_OF_DAY, days), drawn))

    def draw(self, arrival_s: Floats, fixed_kw: float | None, rng: np.random.Generator) -> Needs:
        for_example, for_factor = rng.spawn(2)
        day, hour = np.divmod((arrival_s // HOUR_S).astype(np.int64), 24)
        members, edges = self._pools
        pool = 24 * KIND_OF_DAY[day % 7] + hour
        offset = (for_example.random(len(pool)) * np.diff(edges)[pool]).astype(np.int64)
        example = members[edges[pool] + offset]
        factor = for_factor.lognormal(-(self.spread**2) / 2, self.spread, len(pool))  # its mean is 1
        energy_kwh = np.minimum(self.energy_kwh[example] * factor, self.energy_kwh.max())
        min_kw, max_kw = self.min_kw[example], self.max_kw[example]
        if fixed_kw is not None:
            min_kw = max_kw = np.full(len(pool), float(fixed_kw))
        stay_s = self.stay_h[example] * factor * HOUR_S
        stated_stay_s = None if self.stated_stay_h is None else self.stated_stay_h[example] * factor * HOUR_S
        return Needs(energy_kwh, stay_s, min_kw, max_kw, stated_stay_s)

    @cached_property
    def _pools(self) -> tuple[Ints, Ints]:
        """The pools of the 24 weekday and 24 weekend hours joined in one array, and the offset of each."""
        pools = [self._pool(weekend, hour) for weekend in (False, True) for hour in range(24)]
        return np.concatenate(pools), np.cumsum([0, *map(len, pools)])

    def _pool(self, weekend: bool, hour: int) -> Ints:
        """The examples that a car arriving in this hour may copy: the hour's own, or else the nearest."""
        alike = np.flatnonzero(self.weekend == weekend)
        if not len(alike):
            alike = np.arange(len(self.hour))
        within = alike[self.hour[alike].astype(np.int64) == hour]
        if len(within) >= _SMALLEST_POOL:
            return np.asarray(within)
        hours_away = np.abs((self.hour[alike] - (hour + 0.5) + 12) % 24 - 12)
        return alike[np.argsort(hours_away, kind="stable")[:_SMALLEST_POOL]]
