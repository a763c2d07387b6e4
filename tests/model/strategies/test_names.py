import csv
from pathlib import Path

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from evsched.model.errors import InputError
from evsched.model.strategies.names import ALIASES, full_name, parse_strategy, short_name
from evsched.model.strategies.rules import RULES, UserRule
from evsched.model.strategies.strategy import BASELINES, REMOVAL_SCHEMES, SCHEMES, Strategy

with (Path(__file__).parents[2] / "data" / "strategy-names.csv").open(encoding="utf-8") as file:
    PAIRS = [(row["full_name"], row["short_name"]) for row in csv.DictReader(file)]


@pytest.mark.parametrize("case", [str, str.lower, str.upper, str.swapcase])
def test_the_names_of_the_thesis_convert_both_ways(case):
    assert len(PAIRS) == 91
    assert [(full_name(parse_strategy(case(short))), short) for _, short in PAIRS] == PAIRS
    assert [(full, short_name(parse_strategy(case(full)))) for full, _ in PAIRS] == PAIRS


def numbers(highest, *usual):
    return st.sampled_from(usual) | st.floats(-0.0, highest)


@st.composite
def strategies(draw):
    scheme = draw(st.sampled_from(list(SCHEMES)))
    if scheme in BASELINES:
        return Strategy(scheme)
    rules = st.sampled_from(list(RULES))
    required = {"rule": rules}
    optional = {"ib_percent": numbers(100, 20), "per_feeder": st.booleans(), "started_first": st.booleans()}
    if scheme in ("S", "SR"):
        optional["refill"] = st.booleans()
    if scheme in ("PR", "SR"):
        required["second_rule"] = st.lists(rules, min_size=1, max_size=3).map("+".join)
        optional |= {
            "max_failures": st.just(6) | st.integers(0, 10_000),
            "removal": numbers(1, 0.15, 0.25),
            "cluster": numbers(1, 0.1, 0.15),
            "min_gain_s": numbers(1e9, 100),
            "removal_scheme": st.sampled_from(REMOVAL_SCHEMES),
            "anneal_s": numbers(1e9, 600),
            "square_weight": numbers(1e6, 1),
            "late_car_s": numbers(1e9, 60),
        }
    return Strategy(scheme, **draw(st.fixed_dictionaries(required, optional=optional)))


@settings(derandomize=True, deadline=None, max_examples=300)
@given(strategies())
def test_every_strategy_survives_both_of_its_names(strategy):
    assert parse_strategy(short_name(strategy)) == strategy
    assert parse_strategy(full_name(strategy).lower()) == strategy
    assert parse_strategy(strategy.changed_settings()) == strategy


def test_the_defaults_are_the_thesis_s():
    assert full_name(parse_strategy("SR-EDD-LSTU")) == "serialReschedule_EDD-LSTU-4-0.5-0.05-100-nAdjacent"


@pytest.mark.parametrize(
    ("spec", "name"),
    [
        ("SR-EDD-LSTU-IB-MC-LR", "SR-EDD-LSTU-LR-MC-IB"),
        ("SR-EDD-LSTU-LR-GC", "SR-EDD-LSTU-RR"),
        ({"Name": "SR-EDD-LSTU", "removal": 0.15, "removal_scheme": "random"}, "SR-EDD-LSTU-RR"),
        ({"name": "SR-EDD-LSTU", "Removal": 0.25}, "SR-EDD-LSTU-MR"),
        ({"scheme": "p", "rule": "mingst", "ib_percent": 20}, "P-MinGST-IB"),
        ("P-EDD-rollingHorizon35", "parallel_EDD-rollingHorizon35"),
    ],
)
def test_other_spellings_give_one_name(spec, name):
    assert short_name(parse_strategy(spec)) == name


def test_an_alias_is_the_strategy_it_stands_for(monkeypatch):
    monkeypatch.setitem(ALIASES, "favourite", "S-LSTA")
    assert parse_strategy("Favourite") == Strategy("S", "LSTA")


def test_a_strategy_keeps_only_the_users_rules_that_it_uses():
    mine, unused = (UserRule(name, "key", "", "rules.py") for name in ("Mine", "Unused"))
    strategy = parse_strategy("sr-edd-mine", [mine, unused])
    assert (short_name(strategy), strategy.user_rules) == ("SR-EDD-Mine", (mine,))


@pytest.mark.parametrize(
    "pair", ["LR-MR", "LR-RR", "RR-MC", "MC-GC", "IB-IB", "IB-rollingHorizon5", "SA1-SA2"]
)
def test_modifiers_that_set_the_same_thing_conflict(pair):
    with pytest.raises(InputError, match=pair.replace("-", " and ") + " both set"):
        parse_strategy(f"SR-EDD-LSTU-{pair}")


@pytest.mark.parametrize(
    ("spec", "message"),
    [
        ("P-EDF", "Did you mean 'EDD'"),
        ("", "unknown scheme"),
        ("SR-EDD", "write it as SR-rule-second_rule"),
        ("P-EDD-XY", "unknown modifier 'XY'"),
        ("P-EDD-LR", "only to PR and SR"),
        ("P-EDD-RF", "only to S and SR"),
        ("EQUAL-IB", "takes no settings"),
        ("serialReschedule_EDD-LST-4-1.5-0.05-100-nAdjacent", "removal is 1.5"),
        ("serialReschedule_EDD-LST-4-0.5-0.05-100-nAdjacent-LR", "the name and LR both set removal"),
        ({"rule": "EDD"}, "no scheme"),
        ({"name": "SR-EDD-LST", "removel": 0.2}, "Did you mean 'removal'"),
        ({"name": "SR-EDD-LST", "max_failures": 1.5}, "whole number"),
        ({"name": "S-EDD", "refill": "maybe"}, "true or false"),
    ],
)
def test_a_bad_strategy_is_refused_with_the_cause(spec, message):
    with pytest.raises(InputError, match=message):
        parse_strategy(spec)


def test_an_alias_takes_modifiers():
    assert short_name(parse_strategy("Recommended-IB")) == "P-TRIAGE-IB"


def test_names_joined_by_commas_are_told_to_be_a_list():
    with pytest.raises(InputError, match="one name at a time"):
        parse_strategy("P-EDD, S-EDD")
