"""95% confidence intervals and paired tests for means over seeds. All functions work on arrays.

Delay is so skewed that a sample usually misses the rare bad week, and its mean and its variance are then
both too low. Student's interval is therefore taken on the log scale, and widened by the relative standard
error. Where that is small, it stays Student's. docs/statistics.md has the coverage.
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
    def varies(self) -> Bools:
        """Whether the seeds differ by more than rounding. If not, no interval can be estimated."""
        return self.error > ROUNDING * np.abs(self.mean)

    @property
    def relative_error(self) -> Floats:
        """The standard error over the mean: 0 if the seeds agree, and 1 if all but one are 0."""
        return ratio(self.error, self.mean)


def estimate(samples: ArrayLike) -> Estimate:
    """The mean and its standard error along the last axis, which holds the seeds."""
    values = np.asarray(samples, dtype=float)
    mean, seeds = values.mean(axis=-1), values.shape[-1]
    error = values.std(axis=-1, ddof=1) / np.sqrt(seeds) if seeds > 1 else np.full_like(mean, np.nan)
    return Estimate(mean, error, np.full_like(mean, seeds))


def mean_interval(found: Estimate) -> tuple[Floats, Floats]:
    """The confidence interval for the mean of a quantity that is never negative, on the log scale."""
    down, up = _interval_factors(ratio(found.margin, found.mean), found.relative_error)
    return found.mean / down, found.mean * up


def percent_interval(found: Estimate) -> tuple[Floats, Floats]:
    """The confidence interval for the mean of a quantity from 0 to 100, on the scale of its log odds."""
    rest = 100 - found.mean
    down, up = _interval_factors(ratio(100 * found.margin, found.mean * rest), found.relative_error)
    low, high = (100 * found.mean / (found.mean + rest * odds) for odds in (down, 1 / up))
    return np.minimum(low, found.mean), np.clip(high, found.mean, 100)


def signed_interval(found: Estimate) -> tuple[Floats, Floats]:
    """Student's interval, for a quantity of either sign; NaN where the seeds are all equal or too few.

    A cost is a sum over many hours and not skewed as delay is. A few seeds do if they agree closely.
    """
    is_close = found.margin <= np.abs(found.mean) / _WIDEST_ON_FEW_SEEDS
    margin = np.where(found.varies & ((found.seeds >= FEW_SEEDS) | is_close), found.margin, np.nan)
    return found.mean - margin, found.mean + margin


def supported(found: Estimate, low: Floats, high: Floats) -> tuple[Floats, Floats]:
    """The interval as given, or NaN where the seeds are all equal or it is too wide to be trusted."""
    valid = found.varies & _is_narrow(found, low, high)
    return np.where(valid, low, np.nan), np.where(valid, high, np.nan)


def paired_test(
    difference: Estimate, total: Estimate, ours: Estimate, theirs: Estimate, percent: bool = False
) -> tuple[Floats, Floats, Floats]:
    """The interval's two ends and the p-value for ours minus theirs; NaN where the seeds are too few.

    `difference` and `total` estimate ours - theirs and ours + theirs, seed by seed. Neither mean is negative,
    so the interval is cut at the upper end for ours, and at minus that for theirs. A difference that is the
    same on every seed has no interval, and gets the p-value of the sign test.
    """
    low, high = difference_interval(difference, total)
    valid = difference.seeds >= FEW_SEEDS
    reaches = []
    for reach, side in ((-low, theirs), (high, ours)):
        ends = percent_interval(side) if percent else mean_interval(side)
        bounded = (side.mean > 0) & _is_narrow(side, *ends)
        valid &= bounded | (reach <= side.mean)
        reaches.append(np.minimum(reach, ends[1]))
    return _tested(difference, (-reaches[0], reaches[1]), p_value(difference, total), valid)


def signed_test(difference: Estimate) -> tuple[Floats, Floats, Floats]:
    """As `paired_test`, for a quantity of either sign: Student's paired test, not widened."""
    steady = difference._replace(error=np.zeros_like(difference.error))
    ends = difference_interval(difference, steady)
    return _tested(difference, ends, p_value(difference, steady), difference.seeds >= FEW_SEEDS)


def difference_interval(difference: Estimate, total: Estimate) -> tuple[Floats, Floats]:
    """The confidence interval for the mean difference of two strategies on the same seeds.

    In a bad week that the seeds missed, either could be the worse one. So both ends are widened, by the
    factor by which the log scale widens the upper end for their sum, `total`.
    """
    relative = np.maximum(total.relative_error, ROUNDING)
    margin = difference.error * np.expm1(student_quantile(difference.seeds - 1) * relative) / relative
    return difference.mean - margin, difference.mean + margin


def p_value(difference: Estimate, total: Estimate) -> Floats:
    """The two-sided p-value: 1 minus the level at which `difference_interval` would just reach 0."""
    if not np.any(difference.seeds > 1):
        return np.full_like(difference.mean, np.nan)
    from scipy.special import stdtr

    relative = np.maximum(total.relative_error, ROUNDING)
    errors = np.log1p(np.abs(ratio(difference.mean, difference.error)) * relative) / relative
    certain = (difference.error == 0) & (difference.mean != 0)
    return np.where(certain, 0.0, 2 * stdtr(difference.seeds - 1, -errors))


def holm(p_values: ArrayLike) -> Floats:
    """The p-values with Holm's correction for multiple tests. A NaN stays, and does not count as a test."""
    adjusted = np.array(p_values, dtype=float)
    order = np.argsort(adjusted)[: np.count_nonzero(~np.isnan(adjusted))]
    adjusted[order] = np.minimum(np.maximum.accumulate(adjusted[order] * np.arange(len(order), 0, -1)), 1)
    return adjusted


def student_quantile(freedom: ArrayLike, level: float = LEVEL) -> Floats:
    """The two-sided critical value of Student's t; NaN with no degree of freedom."""
    freedom = np.asarray(freedom, dtype=float)
    if not np.any(freedom > 0):
        return np.full_like(freedom, np.nan)
    from scipy.special import stdtrit  # a run of one seed is spared the import

    return np.where(freedom > 0, stdtrit(freedom, (1 + level) / 2), np.nan)


def ratio(above: Floats, below: Floats) -> Floats:
    """The quotient, or 0 where `below` is 0. A NaN stays one."""
    return np.asarray(above / np.where(below == 0, np.inf, below), dtype=float)


def _tested(
    difference: Estimate, ends: tuple[Floats, Floats], p_values: Floats, valid: Bools
) -> tuple[Floats, Floats, Floats]:
    """A test's results where it is valid, and the sign test where the difference never varies."""
    sign_test = np.where(difference.mean == 0, np.nan, 0.5 ** (difference.seeds - 1))
    low, high = np.where(valid & difference.varies, ends, np.nan)
    return low, high, np.where(valid, np.where(difference.varies, p_values, sign_test), np.nan)


def _is_narrow(found: Estimate, low: Floats, high: Floats) -> Bools:
    """Whether both ends lie close enough to the mean for the interval to be reported."""
    widest = np.where(found.seeds < FEW_SEEDS, _WIDEST_ON_FEW_SEEDS, _WIDEST)
    return np.asarray((low >= found.mean / widest) & (high <= found.mean * widest))


def _interval_factors(log_margin: Floats, relative_error: Floats) -> tuple[Floats, Floats]:
    """What to divide the mean by for the lower end, and to multiply it by for the upper.

    The upper end allows for a variance that the sample understates.
    """
    return np.exp(log_margin), np.exp(log_margin * (1 + relative_error))
