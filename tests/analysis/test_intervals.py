import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from scipy import stats

from evsched.analysis import intervals

samples = st.lists(
    st.floats(0, 100, allow_subnormal=False).map(lambda x: round(x, 6)), min_size=2, max_size=30
)


def test_seeds_that_nearly_agree_get_students_interval():
    values = [4320, 4301, 4344, 4315, 4330]
    expected = stats.ttest_1samp(values, 0).confidence_interval()
    assert intervals.mean_interval(intervals.estimate(values)) == pytest.approx(tuple(expected), abs=0.1)


def test_one_bad_week_stretches_the_interval_upwards():
    low, high = intervals.mean_interval(intervals.estimate([0, 0, 0, 0, 500]))
    assert (low, high) == pytest.approx((100 / np.exp(2.776445), 100 * np.exp(2 * 2.776445)), rel=1e-5)


@settings(derandomize=True, deadline=None)
@given(samples)
def test_intervals_hold_the_mean_and_only_possible_values(values):
    found = intervals.estimate(values)
    low, high = intervals.mean_interval(found)
    assert 0 <= low <= found.mean <= high < np.inf
    low, high = intervals.percent_interval(found)
    assert 0 <= low <= found.mean <= high <= 100


@settings(derandomize=True, deadline=None)
@given(samples, st.integers(0, 100))
def test_a_paired_interval_leaves_out_zero_just_when_the_test_says_so(values, other):
    pair = intervals.estimate(np.array(values) - other), intervals.estimate(np.array(values) + other)
    low, high = intervals.difference_interval(*pair)
    assert (low > 0 or high < 0) == (intervals.p_value(*pair) < 0.05)


def test_steady_strategies_get_the_paired_t_test():
    ours, theirs = np.array([[4320, 4301, 4344, 4315, 4330], [4318, 4302, 4340, 4310, 4329]])
    pair = intervals.estimate(ours - theirs), intervals.estimate(ours + theirs)
    expected = stats.ttest_rel(ours, theirs)
    assert intervals.p_value(*pair) == pytest.approx(expected.pvalue, rel=0.01)
    assert intervals.difference_interval(*pair) == pytest.approx(expected.confidence_interval(), abs=0.01)


def test_heavy_tails_need_more_evidence_than_the_paired_t_test():
    theirs = np.array([3, 8, 12, 20, 25, 40, 60, 90, 150, 200.0])
    ours = theirs / 2
    assert stats.ttest_rel(ours, theirs).pvalue < 0.02
    assert intervals.p_value(intervals.estimate(ours - theirs), intervals.estimate(ours + theirs)) > 0.05


@pytest.mark.parametrize(("shape", "least"), [(0.1, 0.9), (1, 0.94), (100, 0.94)])
def test_coverage_of_skewed_samples(shape, least):
    draws = np.random.default_rng(1).gamma(shape, size=(20_000, 15))
    low, high = intervals.mean_interval(intervals.estimate(draws))
    assert least < np.mean((low <= shape) & (shape <= high)) < 0.97


def test_holm_skips_what_was_not_tested():
    adjusted = intervals.holm([0.04, np.nan, 0.01, 0.03, 0.9])
    np.testing.assert_allclose(adjusted, [0.09, np.nan, 0.04, 0.09, 0.9])
