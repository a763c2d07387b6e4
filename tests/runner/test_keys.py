from dataclasses import replace

import pytest

from evsched import version
from evsched.config.config import ScenarioConfig
from evsched.config.scenarios import build_scenario
from evsched.model.strategies.names import parse_strategy
from evsched.model.strategies.rules import UserRule
from evsched.runner.execute import Task
from evsched.runner.keys import content_hash, run_keys
from tests.running import LATEST_DUE_RULE, TWO_CARS, write

RULE = UserRule("MINE", "latest", LATEST_DUE_RULE, "a.py")


def key(strategy="P-EDD", seed=1, rule=RULE, **keys):
    scenario = build_scenario(ScenarioConfig().changed(keys))
    return run_keys([Task(scenario, parse_strategy(strategy, [rule]), seed)])[0]


def test_every_setting_changes_the_key():
    changes = [
        {},
        {"seed": 2},
        {"strategy": "P-EDD-IB"},
        {"grid": "grid2"},
        {"daily_arrivals": 1125.0000001},
        {"season": "winter"},
        {"arrival_process": "published"},
        {"population": "departures"},
        {"days": 6},
        {"warmup_days": 1},
        {"fixed_kw": 9},
        {"weekly_profile": [1, 1, 1, 1, 1, 1, 0]},
        {"cable_scale": 2},
        {"places_scale": 3},
        {"solar_scale": 2},
        {"shared_cable_kw": 300},
    ]
    assert len({key(**change) for change in changes}) == len(changes)


def test_names_and_spellings_do_not():
    assert key() == key("parallel_edd", name="other", grid="GRID1", daily_arrivals=1125.0, season="Summer")
    assert key(grid="grid2") == key(grid="grid1", places_scale=2)


def test_files_count_by_content():
    first = key(sessions=write("a.csv", TWO_CARS))
    assert key(sessions=write("b.csv", "\n" + TWO_CARS.replace(",", ";"))) == first
    assert key(sessions=write("a.csv", TWO_CARS.replace("36000", "36001"))) != first
    assert key(sessions=write("a.csv", TWO_CARS.replace("slow", "calm"))) != first


def test_a_rule_counts_by_its_source_and_only_where_it_is_used():
    edited = replace(RULE, source=LATEST_DUE_RULE.replace("-", ""))
    assert key("P-MINE") == key("P-MINE", rule=replace(RULE, filename="b.py"))
    assert key("P-MINE") != key("P-MINE", rule=edited)
    assert key("P-EDD") == key("P-EDD", rule=edited)


def test_a_new_version_of_results_changes_the_key(monkeypatch):
    before = key()
    monkeypatch.setattr(version, "RESULTS_VERSION", version.RESULTS_VERSION + 1)
    assert key() != before


def test_what_cannot_be_hashed_by_content_is_never_skipped():
    with pytest.raises(TypeError):
        content_hash([object()])


@pytest.mark.parametrize(
    ("scenario", "released_key", "reused"),
    [
        ({}, "3600bf30bc5306fb", True),
        ({"grid": "grid3"}, "aa7b00565390159f", True),
        ({"cable_kw": 10, "solar_kw": 500}, "2170283f460aaf77", True),
        ({"solar_scale": 2}, "c141595b5e4d69eb", False),
        ({"shared_cable_kw": 400}, "a1587eed52a33deb", False),
    ],
    ids=str,
)
def test_released_runs_are_reused_unless_panels_exceed_a_cable_within_a_feeder(
    scenario, released_key, reused
):
    assert key(**scenario).startswith(released_key) == reused
