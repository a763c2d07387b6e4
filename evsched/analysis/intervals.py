"""95% intervals for a mean over seeds, from its standard error. All functions work on arrays.

Delay is so skewed that a sample usually misses the rare bad week, and its mean and its spread are then
both too low. Student's interval is therefore taken on the scale of the mean's logarithm. That keeps it
above 0, stretches it upwards as far as the seeds disagree, and changes nothing where they agree.
"""

from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from evsched.model.units import Floats

LEVEL = 0.95

# Values that differ by less than this part of their size differ by rounding alone.
ROUNDING = 1e-9


class Estimate(NamedTuple):
    """A mean with its standard error, which is NaN for one seed."""

    mean: Floats
    error: Floats
    seeds: Floats

    @property
    def margin(self) -> Floats:
        """Half the width of Student's interval."""
        return student_quantile(self.seeds - 1) * self.error


def estimate(samples: ArrayLike) -> Estimate:
    """The mean along the last axis, which holds the seeds."""
    values = np.asarray(samples, dtype=float)
    mean, seeds = values.mean(axis=-1), values.shape[-1]
    error = values.std(axis=-1, ddof=1) / np.sqrt(seeds) if seeds > 1 else np.full_like(mean, np.nan)
    return Estimate(mean, error, np.full_like(mean, seeds))


def mean_interval(found: Estimate) -> tuple[Floats, Floats]:
    """For a quantity that is never negative."""
    factor = np.exp(ratio(found.margin, found.mean))
    return found.mean / factor, found.mean * factor


def percent_interval(found: Estimate) -> tuple[Floats, Floats]:
    """For a quantity from 0 to 100: the same, on the scale of its log odds."""
    rest = 100 - found.mean
    factor = np.exp(ratio(100 * found.margin, found.mean * rest))
    low, high = (100 * found.mean / (found.mean + rest * odds) for odds in (factor, 1 / factor))
    return np.minimum(low, found.mean), np.maximum(high, found.mean)


def difference_interval(found: Estimate, mean_size: Floats) -> tuple[Floats, Floats]:
    """For paired differences whose absolute values average `mean_size`.

    The end towards 0 is Student's, so the interval leaves out 0 just when the paired t-test says so.
    The far end, where a missed bad week would lie, is stretched as in `mean_interval`.
    """
    near = found.margin
    far = mean_size * np.expm1(ratio(near, mean_size))
    return found.mean - np.where(found.mean < 0, far, near), found.mean + np.where(found.mean > 0, far, near)


def p_value(found: Estimate) -> Floats:
    """Student's two-sided test of a mean of 0."""
    if not np.any(found.seeds > 1):
        return np.full_like(found.mean, np.nan)
    from scipy.special import stdtr

    certain = (found.error == 0) & (found.mean != 0)
    return np.where(certain, 0.0, 2 * stdtr(found.seeds - 1, -np.abs(ratio(found.mean, found.error))))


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
