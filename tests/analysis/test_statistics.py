import subprocess
import sys
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
from scipy import stats

from evsched.analysis.hidden import why_no_interval
from evsched.analysis.metrics import METRICS
from evsched.analysis.statistics import cautions, compare, summarise
from evsched.model.errors import InputError
from tests.made_up_runs import made_up_runs

STEADY = [100, 104, 97, 101, 99, 103]


def delay_pairs(runs, baseline=None):
    return compare(runs, baseline, ["mean_delay_s"]).set_index("strategy")


def test_summary_starts_with_the_fixed_columns_and_bounds_every_metric():
    runs = made_up_runs({"b": STEADY, "a": STEADY})
    summary = summarise(runs.assign(**dict.fromkeys(METRICS, runs["mean_delay_s"] / 2)))
    fixed = "scenario,strategy,max_delay_s,mean_delay_s,pct_delayed,served,non_served,runtime_s,runs"
    assert list(summary)[:9] == fixed.split(",")
    assert list(summary["strategy"]) == ["b", "a"]
    for metric in METRICS:
        assert summary[metric].between(summary[f"{metric}_low"], summary[f"{metric}_high"]).all()


def test_runs_on_one_seed_are_averaged_before_the_seeds():
    runs = made_up_runs({"a": [10, 20, 60]}).assign(seed=[1, 1, 2])
    assert list(summarise(runs).loc[0, ["mean_delay_s", "runs", "seeds"]]) == [37.5, 3, 2]


def test_one_seed_has_no_interval_and_no_verdict():
    runs = made_up_runs({"a": [5], "b": [1], "c": [100, 101]})
    assert list(summarise(runs)["mean_delay_s_low"].isna()) == [True, True, False]
    assert set(delay_pairs(runs)["verdict"]) == {"too few seeds"}


def test_one_seed_does_not_load_scipy():
    code = (
        "import sys; from evsched.analysis.statistics import *; from tests.made_up_runs import *\n"
        "runs = made_up_runs({'a': [1], 'b': [2]}); summarise(runs); compare(runs); cautions(runs)\n"
        "sys.exit('scipy' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", code], cwd=Path(__file__).parents[2]).returncode == 0


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("value", [0, 0.1, 100])
def test_seeds_that_are_equal_by_chance_give_no_interval(value):
    row = summarise(made_up_runs({"a": [value] * 6}, pct_delayed=value).assign(served=STEADY)).iloc[0]
    assert row.filter(regex="delay.*_(low|high)").isna().all()
    assert why_no_interval(row, "mean_delay_s") == "all seeds equal"


def test_a_seed_without_a_measured_car_is_left_out():
    runs = made_up_runs({"a": [np.nan, *STEADY], "b": [7, 90, 91, 92, 93, 94, np.nan]})
    row = summarise(runs).iloc[0]
    alone = summarise(made_up_runs({"a": STEADY})).iloc[0]
    assert row.filter(like="mean_delay_s").equals(alone.filter(like="mean_delay_s"))
    assert (row["seeds"], row["measured_seeds"]) == (7, 6)
    assert list(delay_pairs(runs).loc["b", ["seeds", "mean", "baseline_mean"]]) == [5, 92, 100.2]
    assert "some seeds measured no car" in cautions(runs)[0]


def test_a_random_strategy_is_tested_against_one_that_is_not():
    runs = pd.concat(
        [made_up_runs({"fixed": [200] * 6}, random=0), made_up_runs({"search": STEADY}, random=1)]
    )
    assert list(summarise(runs)["mean_delay_s_low"].isna()) == [True, False]
    assert list(delay_pairs(runs).loc["search", ["wins", "verdict"]]) == [6, "better"]


def test_a_difference_that_never_changes_gets_the_sign_test():
    pair = delay_pairs(made_up_runs({"a": STEADY, "b": [each - 1 for each in STEADY]})).loc["b"]
    assert (pair["p_value"], np.isnan(pair["difference_low"])) == (2 / 2**6, True)


@pytest.mark.parametrize("seeds", [2, 3, 5, 10])
@pytest.mark.parametrize("metric", ["mean_delay_s", "pct_delayed"])
def test_no_bound_is_absurd_or_needs_a_negative_mean(seeds, metric):
    draws = np.random.default_rng(seeds).gamma(np.geomspace(0.1, 1000, 60)[:, None], size=(60, seeds))
    values = np.minimum(60 * draws / draws.mean(axis=1, keepdims=True), 100)
    runs = made_up_runs(dict(enumerate(values))).assign(pct_delayed=lambda rows: rows["mean_delay_s"])
    rows = summarise(runs).set_index("strategy")
    high = rows[f"{metric}_high"].fillna(rows[metric])
    assert (high <= (100 if metric == "pct_delayed" else 10 * rows[metric])).all()
    assert rows[f"{metric}_high"].notna().any()
    pairs = compare(runs, metrics=[metric]).set_index("strategy").dropna(subset="difference_low")
    assert (pairs["difference_low"] >= -high[0]).all()
    assert (pairs["difference_high"] <= high[pairs.index]).all()


def test_no_more_cars_can_be_served_than_a_file_has():
    served = np.array([3, 3, 3, 3, 2])
    summary = summarise(made_up_runs({"a": STEADY[:5]}).assign(served=served, non_served=3 - served))
    assert summary.loc[0, "served_high"] == 3


def test_pairing_finds_a_small_gain_under_large_noise():
    base, other = [10, 900, 55, 3000, 240], [8, 897, 53, 2998, 237]
    pair = delay_pairs(made_up_runs({"base": base, "other": other})).loc["other"]
    assert -5 < pair["difference_low"] < pair["difference_high"] < 0
    assert list(pair[["difference", "wins", "losses", "verdict"]]) == [-2.4, 5, 0, "better"]


def test_only_common_seeds_are_compared_in_any_order():
    runs = made_up_runs({"base": [1, 2, 3, 1000], "other": [2, 3, 4]}).iloc[::-1]
    pair = delay_pairs(runs, "base").loc["other"]
    assert list(pair[["seeds", "baseline_mean", "difference", "verdict"]]) == [3, 2, 1, "too few seeds"]


def test_more_cars_served_is_better():
    runs = made_up_runs({"base": STEADY, "other": STEADY})
    runs.loc[runs["strategy"] == "other", "served"] += 1
    verdicts = compare(runs).set_index("metric")["verdict"]
    assert (verdicts["served"], verdicts["mean_delay_s"]) == ("better", "same")


def test_rounding_is_no_difference():
    runs = made_up_runs({"base": [0.3] * 5, "other": [0.1 + 0.2] * 5})
    assert delay_pairs(runs).loc["other", "verdict"] == "same"


def test_a_marginal_gain_does_not_survive_many_comparisons():
    delays = {"base": [10] * 5, "marginal": [9, 8, 9, 10, 7.5]}
    assert delay_pairs(made_up_runs(delays)).loc["marginal", "verdict"] == "better"
    delays |= {f"other {index}": [9, 11, 9, 11, 10] for index in range(5)}
    assert delay_pairs(made_up_runs(delays)).loc["marginal", "verdict"] == "no clear difference"


def test_equal_strategies_seldom_get_any_clear_verdict():
    rng = np.random.default_rng(1)
    names = [f"s{index}" for index in range(20)]
    trials = (made_up_runs(dict(zip(names, rng.normal(50, 5, (20, 6)), strict=True))) for _ in range(40))
    assert sum(delay_pairs(runs)["verdict"].isin(["better", "worse"]).any() for runs in trials) <= 5


def test_an_infeasible_strategy_is_never_better_nor_the_default_baseline():
    pairs = delay_pairs(made_up_runs({"UNCONTROLLED": [0] * 6, "a": STEADY}))
    assert list(pairs.loc["UNCONTROLLED", ["baseline", "verdict"]]) == ["a", "infeasible"]


def test_each_scenario_has_its_own_baseline():
    runs = pd.concat(
        [made_up_runs({"a": [1, 2], "b": [2, 3]}), made_up_runs({"a": [7, 9], "b": [2, 4]}, "x")]
    )
    assert list(delay_pairs(runs)["difference"]) == [1, -5]


def test_a_lone_strategy_has_no_comparisons_and_a_wrong_baseline_is_refused():
    runs = made_up_runs({"P-EDD": STEADY})
    assert compare(runs).empty
    with pytest.raises(InputError, match="Did you mean 'P-EDD'"):
        compare(runs, "P-ED")


@pytest.mark.parametrize(
    ("delays", "words"),
    [
        ([5], "one seed gives no interval"),
        ([5, 6, 7], "fewer than 5 seeds"),
        ([1, 2, 3, 4, 500], "one seed supplies most"),
        ([1, 2, 300, 400, 500], "varies so much"),
        ([7, 7, 7], "every seed gave the same"),
    ],
)
def test_a_caution_names_the_strategy(delays, words):
    (caution,) = cautions(made_up_runs({"steady": STEADY, "{odd}": delays}))
    assert words in caution
    assert "({odd})" in caution


def test_no_delay_on_random_seeds_is_not_taken_for_certain():
    (caution,) = cautions(made_up_runs({"a": [0] * 6}, max_delay_s=0).assign(served=STEADY))
    assert "no seed had any delay" in caution


def test_an_infeasible_strategy_needs_no_caution():
    assert cautions(made_up_runs({"a": STEADY, "UNCONTROLLED": [0] * 6})) == []


def test_money_of_either_sign_gets_students_interval_and_test():
    ours, theirs = [-3.0, 1, -8, 2, -2, -5], [-9.0, -4, -11, -5, -6, -12]
    runs = made_up_runs({"A": [1] * 6, "B": [1] * 6}).assign(profit=theirs + ours)
    runs["cost"] = -runs["profit"]
    row = summarise(runs).iloc[1]
    expected = stats.ttest_1samp(ours, 0).confidence_interval()
    assert (row["profit_low"], row["profit_high"]) == pytest.approx(expected)
    test, pairs = stats.ttest_rel(ours, theirs), compare(runs).set_index("metric")
    assert list(pairs.loc[["cost", "profit"], "verdict"]) == ["better", "better"]
    found = pairs.loc["profit", ["difference_low", "difference_high", "p_value", "change_pct"]]
    assert list(found) == pytest.approx([*test.confidence_interval(), test.pvalue, 100 * 32 / 47])


def test_a_negative_cost_that_never_varies_is_one_observation():
    runs = made_up_runs({"A": [1] * 6}, cost=-5.0, random=0)
    assert summarise(runs).loc[0, ["random", "cost_sd"]].tolist() == [0, 0]


def test_cautions_are_about_the_missing_energy_where_drivers_leave():
    runs = made_up_runs({"A": [0] * 6}, drivers="leave", max_delay_s=0).assign(pct_missing=[1, 1, 1, 1, 1, 9])
    assert cautions(runs) == [
        "one seed supplies most of the missing energy. Rare bad days decide it; add seeds."
    ]
