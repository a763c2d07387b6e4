import csv
import re
from pathlib import Path

import pytest

from evsched.api.arguments import ScenarioKeys
from evsched.config.config import Config, ScenarioConfig, load_config
from evsched.config.overrides import override
from evsched.model.errors import Caution, InputError
from evsched.model.strategies.names import short_name
from evsched.readers.bundled import DATA
from evsched.studies.tasks import tasks_of
from tests.running import TWO_CARS, write


def names(config):
    return [short_name(strategy) for strategy in config.parsed_strategies()]


def test_the_ten_configs_are_the_published_scenarios():
    with (DATA / "published.csv").open() as file:
        rows = {row["table"]: row for row in csv.DictReader(file)}
    assert len(rows) == 10
    for table, row in rows.items():
        scenario = tasks_of(load_config(table.lower()))[0].scenario
        assert (scenario.name, scenario.grid.name) == (table, row["grid"])
        assert scenario.daily_arrivals == float(row["daily_arrivals"])
        assert scenario.fixed_kw == (float(row["fixed_kw"]) if row["fixed_kw"] else None)
        assert (scenario.arrival_process, scenario.population) == ("published", "departures")


def test_paths_are_relative_to_the_config_and_flags_to_the_shell(tmp_path):
    write("site/cars.csv", TWO_CARS), write("cars.csv", TWO_CARS)
    config = load_config(write("site/a.yaml", "sessions: cars.csv"))
    assert config.scenarios[0].sessions == str(tmp_path / "site/cars.csv")
    assert override(config, scenario={"sessions": "cars.csv"}).scenarios[0].sessions == str(
        tmp_path / "cars.csv"
    )


def test_keys_at_the_top_hold_for_every_scenario():
    text = "days: 3\ngrid: grid2\nscenarios: [{daily_arrivals: 10}, {cable_kw: 50, days: 4}]"
    first, second = load_config(write("a.yaml", text)).scenarios
    assert (first.label, first.days) == ("grid2-10", 3)
    assert (second.label, second.days, second.grid) == ("50kW-1125", 4, None)


def test_strategies_are_names_or_mappings_and_run_once():
    text = "strategies: [p-edd, parallel_EDD, {name: SR-EDD-LSTU, removal: 0.15}, {scheme: S, rule: LST}]"
    assert names(load_config(write("a.yaml", text))) == ["P-EDD", "SR-EDD-LSTU-LR", "S-LST"]
    assert names(load_config(write("a.yaml", "strategies: S-EDD"))) == ["S-EDD"]


def test_a_baseline_is_added_but_not_inherited_by_other_strategies():
    quickstart = load_config("quickstart")
    assert names(override(quickstart, strategies=["S-EDD"])) == ["S-EDD"]
    assert override(quickstart, strategies=["S-EDD", "p-fcfs"]).baseline == "P-FCFS"
    assert names(override(quickstart, strategies=["S-EDD"], baseline="P-LST")) == ["P-LST", "S-EDD"]


def test_a_flag_displaces_what_cannot_go_with_it():
    changes = {"sessions": write("cars.csv", TWO_CARS), "cable_kw": 10}
    (scenario,) = override(load_config("quickstart"), scenario=changes).scenarios
    assert (scenario.grid, scenario.daily_arrivals, scenario.season) == (None, None, "summer")


def test_names_stay_text():
    assert load_config(write("a.yaml", "name: 007")).scenarios[0].label == "007"


def test_a_config_from_another_version_runs_with_a_caution():
    with pytest.warns(Caution, match="written by evsched 0.0.1"):
        assert load_config(write("a.yaml", "version: 0.0.1\nseeds: 2")).seeds == (1, 2)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (
            "seeds: 2\nstrategys: [P-EDD]",
            "a.yaml, line 2: unknown key 'strategys'. Did you mean 'strategies'",
        ),
        ("scenarios:\n- days: 1\n- dais: 2", "line 3: unknown key 'dais'. Did you mean 'days'"),
        ("scenarios:\n- days: -1", "line 2: days is -1"),
        ("daily_arrivals: .nan", "line 1: daily_arrivals is '.nan'"),
        ("cable_kw: inf", "line 1: cable_kw is inf"),
        ("solar_start: 1/6/2024", "line 1: solar_start is '1/6/2024'"),
        ("days: true", "line 1: days is 'true'"),
        ("season: wintr", "line 1: unknown season 'wintr'. Did you mean 'winter'"),
        (
            "strategies:\n- P-EDD\n- P-EDDD",
            "line 3: strategy 'P-EDDD': unknown rule 'EDDD'. Did you mean 'EDD'",
        ),
        ("strategies: [SR-EDD-LST-LR-MR]", "LR and MR both set removal"),
        ("strategies: []", "line 1: strategies is an empty list"),
        ("scenarios: []", "line 1: scenarios is an empty list"),
        ("baseline: Q-EDD", "line 1: strategy 'Q-EDD'"),
        ("seeds: 9-1", "line 1: seeds is '9-1'"),
        ("scenarios:\n- sessions: gone.csv", "line 2: sessions: there is no file 'gone.csv'"),
        ("seeds: 1\ngrid: grid11", "line 2: there is no file 'grid11'"),
        ("scenarios: [{days: 1}, {days: 2}]", "2 scenarios are called 'grid1-1125'"),
        ("rules:\n  MINE: {file: gone.py, function: f}", "line 2: file: there is no file 'gone.py'"),
        ("seeds: 100000\nscenarios: [{name: a}, {name: b}, {name: c}, {name: d}]", "1,200,000 runs"),
    ],
)
def test_faults_are_named_with_their_line(text, message):
    with pytest.raises(InputError, match=re.escape(message)):
        tasks_of(load_config(write("a.yaml", text)))


def test_the_api_and_the_reference_know_every_key():
    assert set(ScenarioKeys.__annotations__) == set(ScenarioConfig.model_fields)
    reference = (Path(__file__).parents[2] / "docs/reference/config.md").read_text(encoding="utf-8")
    assert [
        key for key in Config.model_fields | ScenarioConfig.model_fields if f"`{key}`" not in reference
    ] == []
