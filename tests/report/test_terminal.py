import pandas as pd
import pytest

from evsched.analysis.statistics import compare, summarise
from evsched.report.sheet import number
from evsched.report.terminal import format_results
from evsched.report.wording import duration
from tests.made_up_runs import made_up_runs


def shown(runs, baseline=None):
    return format_results(summarise(runs), compare(runs, baseline))


@pytest.mark.parametrize(
    ("value", "text"),
    [(0, "0"), (0.004, "0.004"), (0.25, "0.25"), (57.44, "57.4"), (99.99, "100"), (24903.8, "24,904")],
)
def test_numbers_have_about_three_digits(value, text):
    assert number(value) == text


def test_long_names_and_large_numbers_fit_in_100_columns():
    name = "serialReschedule_EDD-LSTU-4-0.3-0.05-100-idealizedReduction-rollingHorizon20"
    large = dict.fromkeys(["max_delay_s", "p50_delay_s", "p95_delay_s", "p99_delay_s", "served"], 123456.0)
    text = shown(made_up_runs({"SR-EDD-LSTU-IB": [5e4, 9e5], name: [1e3, 2e5]}, **large))
    assert max(map(len, text.splitlines())) <= 100
    assert name in text


def test_an_infeasible_strategy_is_marked_everywhere():
    runs = made_up_runs({"UNCONTROLLED": [0, 0], "P-EDD": [5, 6], "P-FCFS": [8, 9]})
    text = shown(runs)
    assert text.count("UNCONTROLLED") == text.count("UNCONTROLLED !") == 3
    assert "against UNCONTROLLED (infeasible)" in shown(runs, "UNCONTROLLED")


@pytest.mark.parametrize(
    ("seconds", "text"), [(0, "0 s"), (0.25, "0.25 s"), (208, "3.5 min"), (4053, "68 min"), (2e5, "2.3 days")]
)
def test_a_duration_has_a_fitting_unit(seconds, text):
    assert duration(seconds) == text


def test_every_scenario_is_shown_and_one_seed_shows_no_nan():
    text = shown(pd.concat([made_up_runs({"a": [1], "b": [2]}, name) for name in ("north", "south")]))
    assert "north: delay of cars, over 1 seed" in text
    assert "south:" in text
    assert "nan" not in text


def test_an_alias_is_explained_only_where_its_strategy_is_shown():
    note = "P-TRIAGE is the strategy that `recommended` stands for where drivers wait."
    assert note in shown(made_up_runs({"P-TRIAGE-IB": [1, 2], "P-EDD": [3, 4]}))
    assert note not in shown(made_up_runs({"P-TRIAGE2": [1, 2], "P-EDD": [3, 4]}))


def test_an_infeasible_strategy_says_how_much_it_overloads():
    text = shown(made_up_runs({"UNCONTROLLED": [0, 0]}, overload_peak_kw=12.5, overload_s=600.0))
    assert "overloads cables by up to 12.5 kW and for up to 10 min" in text
