"""The trace of a real site: written to files, read back, audited and bounded."""

import shutil
from dataclasses import replace
from datetime import date

import numpy as np
import pandas as pd
import pytest

import evsched
from evsched.analysis.audit.figures import bill
from evsched.analysis.bound.linear import LinearProgramme
from evsched.config.config import load_config
from evsched.config.scenarios import build_scenario
from evsched.model.calendar import Origin
from evsched.model.errors import InputError
from evsched.model.strategies.names import parse_strategy
from evsched.model.supply.series import Series
from evsched.outputs.tables import Tables
from evsched.outputs.traced_runs import read_traced_runs
from evsched.runner.execute import Execution, execute
from evsched.runner.task import Task
from tests.cli.commands.test_check import doctor, drop, put
from tests.cli.commands.test_check import evsched as command
from tests.engine.site.test_sites import SITES

SCENARIOS = {
    folder.name: build_scenario(load_config(folder / "config.yaml").scenarios[0]) for folder in SITES
}
pytestmark = pytest.mark.filterwarnings("ignore:.*the load alone")

STRATEGY = parse_strategy("P-EDD")


def written(folder, *scenarios):
    tasks = [Task(scenario, STRATEGY, 1) for scenario in scenarios]
    Tables(execute(tasks, Execution(jobs=1, trace=True))).write(folder)
    return folder


def billed(scenario):
    tariff = replace(scenario.tariff, peak_price=12, sale_price=0.4)
    return replace(scenario, tariff=tariff, start=Origin(date(2024, 3, 31), "Europe/Amsterdam"))


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    return written(tmp_path_factory.mktemp("site"), billed(SCENARIOS["mixed-pause-leave-battery"]))


@pytest.fixture
def folder(original, tmp_path):
    return shutil.copytree(original, tmp_path / "copy")


def test_every_site_passes_from_its_files_and_has_the_same_bill(tmp_path):
    scenarios = [billed(replace(scenario, name=name)) for name, scenario in SCENARIOS.items()]
    runs = read_traced_runs(written(tmp_path, *scenarios))
    assert len(runs) == len(SITES)
    for run in runs:
        again = bill(run.trace)
        assert run.breaches() == []
        assert again == pytest.approx({name: run.reported[name] for name in again})


def test_a_site_has_only_the_tables_that_it_needs(tmp_path):
    results = evsched.load(written(tmp_path, SCENARIOS["leaves-early"]))
    assert not {"series.csv", "battery.csv"} & {path.name for path in tmp_path.iterdir()}
    assert results.series.empty
    assert results.battery.empty
    assert list(results.cars)[-3:] == ["measured", "leave_s", "missing_kwh"]


def test_the_series_reach_the_moment_that_sets_the_firm_limit(tmp_path):
    scenario = SCENARIOS["building-load"]
    dip = Series(np.array([0, 1e6, 2e6]), np.array([999, scenario.grid.nodes[0].cable_kw - 1, 999]))
    nodes = (replace(scenario.grid.nodes[0], load_kw=None, limit_kw=dip), *scenario.grid.nodes[1:])
    series = evsched.load(
        written(tmp_path, replace(scenario, grid=replace(scenario.grid, nodes=nodes)))
    ).series
    assert list(series["time_s"][series["series"] == "limit_kw"]) == [0, 1e6]


def test_a_folder_without_the_newer_columns_passes(tmp_path):
    written(tmp_path, replace(SCENARIOS["leaves-early"], drivers="wait", due_error_s=0))
    for name, last in (("runs", "end_s"), ("cars", "measured"), ("cables", "overload_kwh")):
        doctor(tmp_path, name, lambda table, last=last: table.loc[:, :last])
    assert evsched.load(tmp_path).check().empty


def scaled(key, factor):
    def change(table):
        chosen = table["series"] == key
        return table.assign(value=pd.to_numeric(table["value"]) * np.where(chosen, factor, 1))

    return change


@pytest.mark.parametrize(
    ("name", "change", "kind"),
    [
        ("series", scaled("load_kw", 1.1), "power limit"),
        ("series", scaled("limit_kw", 0.9), "power limit"),
        ("runs", put(0, pause="0"), "pause"),
        ("runs", put(0, drivers="wait"), "not full"),
        ("runs", lambda table: table.assign(peak_cost=0), "record"),
        ("cars", put(0, missing_kwh="0.123"), "record"),
        ("cars", put(0, leave_s=""), "record"),
        ("cars", lambda table: table.assign(leave_s=table["arrival_s"]), "absent"),
        ("cables", lambda table: table.assign(battery_kw=0.5), "battery"),
        ("battery", drop(0), "power limit"),
        ("battery", put(1, stored_kwh="0.123"), "battery"),
        ("battery", put(0, kw="much"), "record"),
    ],
)
def test_a_doctored_site_fails(folder, name, change, kind):
    doctor(folder, name, change)
    assert kind in set(evsched.load(folder).check()["kind"])


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("series", put(0, node="nowhere"), "series.csv: series 'load_kw' of node 'nowhere'"),
        ("series", put(0, value=""), "series.csv, row 2: value is empty"),
        ("battery", put(0, node="nowhere"), "battery.csv: node 'nowhere' is not in cables.csv"),
        ("runs", put(0, drivers="fly"), "runs.csv: .*drivers"),
        ("runs", put(0, pause=""), "runs.csv: pause"),
        ("runs", put(0, timezone="Mars/Olympus"), "runs.csv: start_date .* is no calendar"),
    ],
)
def test_a_site_that_cannot_be_judged_is_refused(folder, name, change, message):
    doctor(folder, name, change)
    with pytest.raises(InputError, match=message):
        evsched.load(folder).check()


def test_bound_gives_missing_energy_and_profit(folder):
    printed = command("bound", folder).stdout
    (row,) = pd.read_csv(folder / "bound.csv").to_dict("records")
    (run,) = evsched.load(folder).runs.to_dict("records")
    assert ("missing energy" in printed, "profit" in printed, "delay" in printed) == (True, True, False)
    assert 0 < row["bound_pct_missing"] < row["pct_missing"] == pytest.approx(run["pct_missing"])
    assert row["bound_profit"] > row["profit"] == pytest.approx(run["profit"])
    assert row["solved"] == 1


def test_bound_gives_delay_and_cost_where_drivers_wait(tmp_path):
    printed = command("bound", written(tmp_path, SCENARIOS["building-load"])).stdout
    (row,) = pd.read_csv(tmp_path / "bound.csv").to_dict("records")
    assert ("missing energy" in printed, "cost" in printed, "delay" in printed) == (False, True, True)
    assert row["fullest_cost"] == row["bound_cost"] <= row["cost"] + 1e-6


def test_runs_with_the_same_cars_share_their_solves(tmp_path, monkeypatch):
    solves, minimise = [], LinearProgramme.minimise
    monkeypatch.setattr(LinearProgramme, "minimise", lambda *given: solves.append(1) or minimise(*given))
    tasks = [
        Task(SCENARIOS["leaves-early"], parse_strategy(name), 1) for name in ("P-EDD", "P-FCFS", "EQUAL")
    ]
    Tables(execute(tasks, Execution(jobs=1, trace=True))).write(tmp_path)
    assert list(evsched.load(tmp_path).bound()["solved"]) == [1, 1, 1]
    assert len(solves) == 1


def test_a_bound_that_is_not_found_in_time_is_left_empty(folder, monkeypatch):
    monkeypatch.setattr(LinearProgramme, "minimise", lambda *given: None)
    assert "was not found in time" in command("bound", folder).stdout
    (row,) = pd.read_csv(folder / "bound.csv").to_dict("records")
    assert (row["solved"], np.isnan(row["bound_missing_kwh"]), np.isnan(row["bound_profit"])) == (
        0,
        True,
        True,
    )
