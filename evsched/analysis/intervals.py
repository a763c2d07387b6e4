"""95% intervals for a mean over seeds, from its standard error. All functions work on arrays.

Delay is so skewed that a sample usually misses the rare bad week, and its mean and its spread are then
both too low. Student's interval is therefore taken on the scale of the mean's logarithm and stretched as
far as the seeds disagree. Where they agree, it stays Student's. docs/statistics.md has the coverage.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from evsched.model.units import Bools, Floats

LEVEL = 0.95

# Values that differ by less than this part of their size differ by rounding alone.
ROUNDING = 1e-9

# Below this many seeds nothing is tested.
FEW_SEEDS = 5
# An interval that reaches further than this factor from its mean comes from the formula, not the seeds.
_WIDEST, _WIDEST_ON_FEW_SEEDS = 10, 2


class Estimate(NamedTuple):
    """A mean with its standard error, which is NaN for one seed."""

    mean: Floats
    error: Floats
    seeds: Floats

    @property
    def margin(self) -> Floats:
        """Half the width of Student's interval."""
        return student_quantile(self.seeds - 1) * self.error

    @property
    def spreads(self) -> Bools:
        """Whether the seeds differ. If they do not, they say nothing about one that would."""
        return self.error > ROUNDING * np.abs(self.mean)

    @property
    def unsteadiness(self) -> Floats:
        """The error as a part of the mean: 0 if the seeds agree, and 1 if one of them supplies it all."""
        return ratio(self.error, self.mean)


def estimate(samples: ArrayLike) -> Estimate:
    """The mean along the last axis, which holds the seeds."""
    values = np.asarray(samples, dtype=float)
    mean, seeds = values.mean(axis=-1), values.shape[-1]
    error = values.std(axis=-1, ddof=1) / np.sqrt(seeds) if seeds > 1 else np.full_like(mean, np.nan)
    return Estimate(mean, error, np.full_like(mean, seeds))


def mean_interval(found: Estimate) -> tuple[Floats, Floats]:
    """For a quantity that is never negative."""
    down, up = _factors(ratio(found.margin, found.mean), found.unsteadiness)
    return found.mean / down, found.mean * up


def percent_interval(found: Estimate) -> tuple[Floats, Floats]:
    """For a quantity from 0 to 100: the same, on the scale of its log odds."""
    rest = 100 - found.mean
    down, up = _factors(ratio(100 * found.margin, found.mean * rest), found.unsteadiness)
    low, high = (100 * found.mean / (found.mean + rest * odds) for odds in (down, 1 / up))
    return np.minimum(low, found.mean), np.clip(high, found.mean, 100)


def supported(found: Estimate, low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """A mean's interval, or NaN where the seeds are all equal or too few for their spread."""
    holds = found.spreads & _is_near(found, low, high)
    return np.where(holds, low, np.nan), np.where(holds, high, np.nan)


def paired_test(
    difference: Estimate, total: Estimate, ours: Estimate, theirs: Estimate, percent: bool = False
) -> tuple[Floats, Floats, Floats]:
    """The interval and the p-value of ours minus theirs, or NaN where the seeds cannot support them.

    Neither mean is negative, so the difference goes no further either way than one of them can be high.
    A difference that is the same on every seed has no interval, and gets the p-value of the sign test.
    """
    low, high = difference_interval(difference, total)
    holds = difference.seeds >= FEW_SEEDS
    reaches = []
    for reach, side in ((-low, theirs), (high, ours)):
        ends = percent_interval(side) if percent else mean_interval(side)
        bounded = (side.mean > 0) & _is_near(side, *ends)
        holds &= bounded | (reach <= side.mean)
        reaches.append(np.minimum(reach, ends[1]))
    by_signs = np.where(difference.mean == 0, np.nan, 0.5 ** (difference.seeds - 1))
    p_values = np.where(difference.spreads, p_value(difference, total), by_signs)
    low, high = np.where(holds & difference.spreads, (-reaches[0], reaches[1]), np.nan)
    return low, high, np.where(holds, p_values, np.nan)


def difference_interval(difference: Estimate, total: Estimate) -> tuple[Floats, Floats]:
    """For two strategies on the same seeds, from their difference and their sum in each.

    In a bad week that the seeds missed, either could be the worse one. So both ends are stretched, by
    the factor by which the logarithmic scale stretches the upper end for the sum.
    """
    spread = np.maximum(total.unsteadiness, ROUNDING)
    margin = difference.error * np.expm1(student_quantile(difference.seeds - 1) * spread) / spread
    return difference.mean - margin, difference.mean + margin


def p_value(difference: Estimate, total: Estimate) -> Floats:
    """1 minus the level at which `difference_interval` would just reach 0."""
    if not np.any(difference.seeds > 1):
        return np.full_like(difference.mean, np.nan)
    from scipy.special import stdtr

    spread = np.maximum(total.unsteadiness, ROUNDING)
    errors = np.log1p(np.abs(ratio(difference.mean, difference.error)) * spread) / spread
    certain = (difference.error == 0) & (difference.mean != 0)
    return np.where(certain, 0.0, 2 * stdtr(difference.seeds - 1, -errors))


def holm(p_values: ArrayLike) -> Floats:
    """Holm's correction for the number of tests. A NaN is no test."""
    adjusted = np.array(p_values, dtype=float)
    order = np.argsort(adjusted)[: np.count_nonzero(~np.isnan(adjusted))]
    adjusted[order] = np.minimum(np.maximum.accumulate(adjusted[order] * np.arange(len(order), 0, -1)), 1)
    return adjusted


def student_quantile(freedom: ArrayLike, level: float = LEVEL) -> Floats:
    """How many standard errors a two-sided interval spans each way; NaN with no degree of freedom."""
    freedom = np.asarray(freedom, dtype=float)
    if not np.any(freedom > 0):
        return np.full_like(freedom, np.nan)
    from scipy.special import stdtrit  # a run of one seed is spared the import

    return np.where(freedom > 0, stdtrit(freedom, (1 + level) / 2), np.nan)


def ratio(above: Floats, below: Floats) -> Floats:
    """The quotient, or 0 where `below` is 0. A NaN stays one."""
    return np.asarray(above / np.where(below == 0, np.inf, below), dtype=float)


def _is_near(found: Estimate, low: Floats, high: Floats) -> Bools:
    widest = np.where(found.seeds < FEW_SEEDS, _WIDEST_ON_FEW_SEEDS, _WIDEST)
    return np.asarray((low >= found.mean / widest) & (high <= found.mean * widest))


def _factors(log_margin: Floats, unsteadiness: Floats) -> tuple[Floats, Floats]:
    """Downwards and upwards. The upper end allows for a spread that the sample understates."""
    return np.exp(log_margin), np.exp(log_margin * (1 + unsteadiness))
