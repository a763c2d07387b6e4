import json
import shutil
import sys
from functools import partial
from pathlib import Path

import pandas as pd
import pytest
from click.testing import CliRunner

from evsched.cli.main import main

# Two cars want 10 kWh within the same hour, so below 20 kW one of them is late.
SESSIONS = """id,park,arrival_s,due_s,energy_kwh,min_kw,max_kw
a,,0,3600,10,10,10
b,,0,3600,10,10,10
"""
TWO_CARS = "sessions: cars.csv\ncable_kw: 10\nseeds: 2\nstrategies: [P-EDD]\n"
DRAWN_CARS = "cable_kw: 30\nplaces: 30\ndaily_arrivals: 60\ndays: 1\nwarmup_days: 0\nseeds: 3\n"
SEARCH = DRAWN_CARS + "strategies: [P-EDD]\nsweep: {cable_scale: {from: 0.3, to: 1}, rule: [EDD, LWKR]}"


@pytest.fixture(autouse=True)
def _elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("cars.csv").write_text(SESSIONS)


def invoke(*arguments):
    return CliRunner().invoke(main, ["sweep", *arguments, "--jobs", "1"])


def sweep(config, *flags, out="out"):
    Path("sweep.yaml").write_text(config)
    result = invoke("sweep.yaml", "--out", out, *flags)
    assert result.exit_code == 0, result.output
    return result.stdout


def best():
    return json.loads(Path("out/best.json").read_text())


def points(out="out"):
    return pd.read_csv(f"{out}/sweep.csv").filter(regex="^(?!runtime)")


def test_the_smallest_cable_that_meets_a_target():
    text = sweep(TWO_CARS + "sweep: {cable_kw: [30, 10, 15, 20], target: {smallest: cable_kw, at_most: 60}}")
    assert list(points()["mean_delay_s"]) == [0, 1800, 1800, 0]
    summary = list(pd.read_csv("out/summary.csv"))
    older, newer = summary[: summary.index("measured")], summary[summary.index("measured") :]
    listed = ["listed_scenario", "listed_strategy"]
    assert list(pd.read_csv("out/sweep.csv")) == ["cable_kw", *older, *listed, *newer]
    (entry,) = best()["best"]
    assert (entry["settings"], entry["target_verdict"], entry["at_edge"]) == ({"cable_kw": 20}, "met", False)
    assert "P-EDD cable_kw=20" in text
    assert text.endswith("Results are in out\n")


def test_a_target_out_of_reach_is_said_and_an_infeasible_strategy_never_meets_it():
    config = TWO_CARS + "sweep: {cable_kw: [10, 15], target: {smallest: cable_kw, at_most: 60}}"
    text = sweep(config, "-s", "P-EDD", "-s", "UNCONTROLLED")
    assert (best()["best"], best()["unmet"]) == ([], ["P-EDD"])
    assert "widen the range" in text
    assert "UNCONTROLLED cable_kw=10 !" in text


def test_the_largest_value_and_a_lower_limit():
    sweep(
        TWO_CARS
        + "sweep: {cable_kw: [10, 15, 20], metric: pct_delayed, target: {largest: cable_kw, at_least: 50}}"
    )
    assert best()["best"][0]["settings"] == {"cable_kw": 15}


def test_more_is_better_for_cars_served():
    sweep(TWO_CARS + "sweep: {places: [1, 2], metric: served}")
    assert best()["best"][0]["settings"] == {"places": 2}


def test_the_best_feasible_point_is_measured_again_on_other_seeds_beside_the_listed_strategy():
    sweep(DRAWN_CARS + "strategies: [UNCONTROLLED, P-MWKR]\nsweep: {rule: [FCFS, EDD], fresh_seeds: 4}")
    (entry,) = best()["best"]
    assert (entry["strategy"], entry["against"]["baseline"]) == ("P-EDD", "P-MWKR")
    assert entry["sweep"]["mean"] > 0
    assert set(pd.read_csv("out/runs.csv")["seed"]) == {1, 2, 3}
    assert best()["fresh_seeds"] == [4, 5, 6, 7]
    Path("check.yaml").write_text(DRAWN_CARS)
    CliRunner().invoke(
        main, ["run", "check.yaml", "-s", "P-EDD", "--seeds", "4-7", "--out", "check", "-j", "1"]
    )
    assert entry["fresh"]["mean"] == pytest.approx(pd.read_csv("check/summary.csv")["mean_delay_s"][0])


def test_a_moved_folder_repeats_itself_without_the_swept_files():
    Path("=one.csv").write_text(SESSIONS.rpartition("b,")[0])
    sweep(TWO_CARS + "sweep: {sessions: [cars.csv, '=one.csv']}", "--seeds", "1")
    before = points()
    assert list(before["sessions"]) == ["cars", "'=one"]
    shutil.move("out", "moved")
    for name in ("cars.csv", "=one.csv"):
        Path(name).unlink()
    assert "Runs: 0 simulated" in invoke("moved/config.yaml").stdout
    assert points("moved").equals(before)


def test_a_search_is_repeatable_and_goes_on_where_it_stopped():
    optuna = pytest.importorskip("optuna")
    sweep(SEARCH, "--trials", "6")
    assert best()["optuna_version"] == optuna.__version__
    first = points()
    assert "Runs: 0 simulated" in sweep(SEARCH, "--trials", "6")
    sweep(SEARCH, "--trials", "16")
    sweep(SEARCH, "--trials", "16", out="undisturbed")
    assert points().equals(points("undisturbed"))
    assert points()["scenario"].head(len(first)).equals(first["scenario"])
    assert len(first) < len(points()) <= 16
    assert best()["best"][0]["sweep"]["mean"] == pytest.approx(points()["mean_delay_s"].min())


def test_a_search_does_not_depend_on_optunas_defaults(monkeypatch):
    samplers = pytest.importorskip("optuna").samplers
    sweep(SEARCH, "--trials", "20")
    defaults = {"multivariate": False, "constant_liar": False, "n_startup_trials": 2, "n_ei_candidates": 3}
    monkeypatch.setattr(samplers, "TPESampler", partial(samplers.TPESampler, **defaults))
    assert "Runs: 0 simulated" in sweep(SEARCH, "--trials", "20")


def test_fresh_simulates_each_run_of_a_search_once():
    pytest.importorskip("optuna")
    first = sweep(SEARCH, "--trials", "5")
    assert sweep(SEARCH, "--trials", "5", "--fresh") == first


def test_a_search_without_optuna_says_what_to_install(monkeypatch):
    monkeypatch.setitem(sys.modules, "optuna", None)
    Path("sweep.yaml").write_text(SEARCH)
    assert "install evsched[tune]" in invoke("sweep.yaml", "--trials", "3").stderr


@pytest.mark.parametrize(
    ("name", "count"), [("sweep-removal", "4 points: 20 runs"), ("sweep-cable", "260 runs")]
)
def test_a_dry_run_counts_and_writes_nothing(name, count):
    assert count in invoke(name, "--dry-run").stdout
    assert not Path("out").exists()


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("removel: [0.1]", "line 3: unknown key 'removel'. Did you mean 'removal'?"),
        ("removal: [0.1, 2]", "removal is 2"),
        ("removal: []", "line 3: removal needs 1 to 1,000 values"),
        ("removal: [[0.1]]", "plain values"),
        ("removal: {from: 0.5, to: 0.1}", "`to` of removal is 0.1"),
        ("removal: {from: 0, to: 1, step: 0}", "`step` of removal is 0"),
        ("removal: {from: 0, to: 1, log: true}", "`from` of removal is 0"),
        ("removal: {from: 0, to: 1, step: 0.5, count: 3}", "neither count nor log"),
        ("removal: {to: 1}", "write the range"),
        ("per_feeder: [true, 2]", "give true or false"),
        ("cable_scale: [true]", "give a number"),
        ("scheme: [P]\n  removal: [0.1]", "line 4: removal changes none of the strategies"),
        ("season: [spring]", "unknown season 'spring'"),
        ("grid: [nowhere.yaml]", "line 3: there is no file"),
        ("grid: [grid1]\n  cable_kw: [50]", "exclude each other"),
        ("metric: served", "nothing to sweep"),
        ("days: [1]\n  metric: delay", "line 4: unknown metric 'delay'"),
        ("days: [1]\n  trials: 0", "line 4: trials is 0"),
        ("days: [1]\n  target: {smallest: days}", "one of at_most and at_least"),
        ("days: [1]\n  target: {smallest: places, at_most: 1}", "unknown swept key 'places'"),
        ("rule: [EDD]\n  target: {smallest: rule, at_most: 1}", "all numbers"),
        ("days: [1]\n  trials: 5\n  target: {smallest: days, at_most: 1}", "needs the full grid"),
        ("removal: {from: 0, to: 1, count: 999}\n  days: {from: 1, to: 9, count: 999}", "998,001 points"),
    ],
)
def test_a_bad_sweep_is_refused_before_any_work(line, words):
    Path("sweep.yaml").write_text(f"strategies: [SR-EDD-LSTU]\nsweep:\n  {line}\n")
    result = invoke("sweep.yaml")
    assert result.exit_code == 2
    assert words in result.stderr
    assert not Path("out").exists()


def test_a_flag_cannot_fix_a_swept_key():
    assert "cable_scale is swept" in invoke("sweep-cable", "--set", "cable_scale=2").stderr
