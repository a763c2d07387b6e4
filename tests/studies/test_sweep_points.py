import pytest

from evsched.config.config import Config, ScenarioConfig
from evsched.config.sweep import SCENARIO_KEYS, SweepOptions, read_sweep
from evsched.config.sweep_values import read_values
from evsched.model.strategies.strategy import SETTINGS
from evsched.studies.sweep.points import Space


def points(strategies, sweep, **config):
    return Space(read_sweep(Config(strategies=strategies, sweep=sweep, **config))).grid()


def names(strategies, sweep, **config):
    return [point.key[1] for point in points(strategies, sweep, **config)]


@pytest.mark.parametrize(
    ("key", "given", "values"),
    [
        ("removal", {"from": 0.1, "to": 0.3, "step": 0.1}, (0.1, 0.2, 0.3)),
        ("removal", {"from": 0, "to": 1, "step": 0.4}, (0, 0.4, 0.8)),
        ("removal", {"from": 0, "to": 1}, (0, 0.25, 0.5, 0.75, 1)),
        ("min_gain_s", {"from": 1, "to": 1000, "count": 4, "log": True}, (1, 10, 100, 1000)),
        ("max_failures", {"from": 1, "to": 3, "count": 9}, (1, 2, 3)),
        ("ib_percent", [None, 20, 20.0], (None, 20)),
        ("rule", "EDD", ("EDD",)),
    ],
)
def test_lists_and_ranges(key, given, values):
    assert read_values(key, given) == values


def test_no_key_of_a_sweep_has_two_meanings():
    keys = [*SETTINGS, *SCENARIO_KEYS, *SweepOptions.model_fields]
    assert len(set(keys)) == len(keys)


def test_a_strategy_without_the_setting_stays_as_one_reference():
    found = points(["P-EDD", "SR-EDD-LSTU"], {"removal": [0.15, 0.25]})
    assert [point.key[1] for point in found] == ["P-EDD", "SR-EDD-LSTU-LR", "SR-EDD-LSTU-MR"]
    assert [point.settings for point in found] == [{}, {"removal": 0.15}, {"removal": 0.25}]


def test_a_swept_scheme_drops_the_settings_that_it_lacks():
    found = names(["SR-EDD-LSTU-MI"], {"scheme": ["EQUAL", "p", "PR"], "rule": ["EDD", "LST"]})
    assert found == ["EQUAL", "P-EDD", "P-LST", "PR-EDD-LSTU-MI", "PR-LST-LSTU-MI"]


def test_random_removal_stays_random_at_every_size():
    found = points([{"name": "SR-EDD-LSTU", "removal_scheme": "random"}], {"removal": [0.2, 0.4]})
    assert [point.strategy.cluster for point in found] == [0.2, 0.4]


def test_the_baseline_joins_every_scenario_unswept():
    found = points(["P-EDD"], {"season": ["summer", "winter"], "ib_percent": [20]}, baseline="P-FCFS")
    assert {point.key for point in found} == {
        (f"season={season}", name) for season in ("summer", "winter") for name in ("P-EDD-IB", "P-FCFS")
    }


def test_scenario_keys_change_each_listed_scenario():
    sites = [ScenarioConfig(name="a", cable_kw=100), ScenarioConfig(name="b", cable_kw=50)]
    found = points(["P-EDD"], {"Cable-Scale": [1, 1.5]}, scenarios=sites)
    ratings = {point.scenario.name: point.scenario.grid.nodes[0].cable_kw for point in found}
    assert ratings == {
        "a cable_scale=1": 100,
        "a cable_scale=1.5": 150,
        "b cable_scale=1": 50,
        "b cable_scale=1.5": 75,
    }
