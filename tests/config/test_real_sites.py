"""The keys of a real site: in configs, grid files, flags, sweeps and the Python API."""

import shutil
import warnings
from pathlib import Path

import pandas as pd
import pytest
from pytest import approx

import evsched
from evsched.config.config import ScenarioConfig
from evsched.config.scenarios import build_scenario
from evsched.model.strategies.names import parse_strategy
from evsched.runner.keys import run_keys
from evsched.runner.task import Task
from tests.running import SESSIONS_HEADER, quietly, run_command, write

# Alone on 10 kW, this car is full after an hour.
ONE_CAR = SESSIONS_HEADER + "a,,0,3600,10,2,22\n"
DATED_CAR = ONE_CAR.replace("max_kw", "max_kw,origin_day,timezone").replace(
    "22\n", "22,2024-06-03,Europe/Berlin\n"
)
LOAD = "time_s,kw\n0,5\n1800,0\n"
GRID = "nodes:\n  - {id: P, parent: root, cable_kw: 10, places: 1, %s}\n"


@pytest.fixture(autouse=True)
def one_car(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write("cars.csv", ONE_CAR)


def delay_s(*flags):
    done = run_command("--sessions", "cars.csv", "-s", "P-EDD", "--seeds", 1, "--out", "out", *flags)
    assert done.exit_code == 0, done.output
    return pd.read_csv("out/runs.csv")["mean_delay_s"].item()


def key(**keys):
    scenario = build_scenario(ScenarioConfig().changed({"cable_kw": 30, "daily_arrivals": 20} | keys))
    return run_keys([Task(scenario, parse_strategy("P-EDD"), 1)])[0]


@pytest.mark.parametrize(
    ("flags", "expected_s"),
    [
        (["--load", "5"], 3600),
        (["--load", "load.csv"], 900),
        (["--load", "{file: load.csv, scale: 0.5}"], 450),
        (["--set", "load_kw={00:00: 5, 00:30: 0}"], 900),
        (["--limit", "1x20A@250V"], 3600),
        (["--limit", '{"00:00": 0, "01:00": 10}', "--set", "pause=true"], 3600),
        (["--set", "charger_kw=4"], 5400),
        (["--load", "5", "--set", "battery_kwh=2.5", "--set", "battery_kw=5"], 1800),
        (["--load", "5", "--set", "drivers=Leave"], 0),
        (["--price", "-0.05"], 0),
    ],
    ids=str,
)
def test_flags(flags, expected_s):
    write("load.csv", LOAD)
    assert delay_s("--cable-kw", 10, *flags) == approx(expected_s)


def test_a_rating_in_amperes_is_that_of_its_kw():
    assert key(cable_kw="3x125A") == key(cable_kw=86.25)
    assert key(cable_kw="3x80A@277V", charger_kw="1x40A") == key(cable_kw=66.48, charger_kw=9.2)
    assert delay_s("--grid", write("grid.yaml", GRID.replace("10", "1x20A@250V") % "share: 1")) == 3600


def test_keys_that_are_off_leave_a_run_the_same_and_each_other_makes_a_new_one():
    off = {
        "load_kw": 0,
        "battery_kwh": 0,
        "battery_kw": 9,
        "pause": False,
        "drivers": "wait",
        "currency": "EUR",
    }
    assert key(**off, price=0, feed_in_price=0, peak_price=0) == key()
    on = [
        {name: 20} for name in ("load_kw", "limit_kw", "charger_kw", "price", "feed_in_price", "peak_price")
    ]
    on += [{}, {"sale_price": 0}, {"due_error_s": 0}, {"pause": True}, {"drivers": "leave"}]
    on += [{"battery_kwh": 5, "battery_kw": 5, "battery_efficiency": share} for share in (0.9, 1)]
    assert len({key(**keys) for keys in on}) == len(on)


def test_a_series_file_counts_by_its_content():
    first = key(load_kw=write("a.csv", LOAD))
    assert key(load_kw=write("b.csv", LOAD.replace(",", ";"))) == first
    assert key(load_kw=write("a.csv", LOAD.replace("1800", "1801"))) != first


def test_an_output_folder_keeps_the_files_that_its_grid_names():
    write("site/data/load.csv", LOAD)
    assert delay_s("--grid", write("site/grid.yaml", GRID % "load_kw: data/load.csv")) == 900
    shutil.rmtree("site")
    assert "0 simulated, 1 from the store" in run_command("out/config.yaml").output


@pytest.mark.parametrize("name", [None, "meter", "load (kW)"])
@pytest.mark.parametrize("on_node", [False, True], ids=["site", "node"])
def test_a_pandas_series_is_lined_up_by_date_and_kept_for_a_rerun(name, on_node):
    times = pd.date_range("2024-06-03", periods=7 * 48, freq="30min", tz="Europe/Berlin")
    load = pd.Series([5.0] + [1.0] * (len(times) - 1), times, name=name)
    node = {"id": "P", "parent": "root", "cable_kw": 10, "places": 1, "load_kw": load}
    site = {"grid": {"nodes": [node]}} if on_node else {"cable_kw": 10, "load_kw": load}
    cars = write("cars.csv", DATED_CAR)
    results = quietly(
        sessions=cars, price=load.rename("spot") / 10, strategies="P-EDD", seeds=1, out="out", **site
    )
    assert results.runs["mean_delay_s"].item() == approx(1200)
    assert quietly("out/config.yaml", out="out").reused == 1


def test_each_series_is_accounted_for_once(capsys):
    config = {
        "sessions": "cars.csv",
        "cable_kw": 10,
        "load_kw": write("load.csv", LOAD),
        "strategies": "P-EDD",
    }
    with warnings.catch_warnings(action="ignore"):
        evsched.sweep(config | {"seeds": 1, "sweep": {"charger_kw": [5, 7]}}, jobs=1)
    (line,) = (line for line in capsys.readouterr().err.splitlines() if line.startswith("load_kw: "))
    assert "total 2.5 kWh, peak 5 kW" in line


@pytest.mark.parametrize(
    ("sweep", "shown", "delays_s"),
    [
        ({"battery_kwh": [0, 2.5]}, [0, 2.5], [3600, 1800]),
        ({"load_kw": {"from": 0, "to": 5, "count": 2}}, [0, 5], [0, 3600]),
        ({"load_kw": ["load.csv", {"00:00": 5}]}, ["load", "load_kw-2"], [900, 3600]),
        ({"cable_kw": ["1x40A@250V", "3x20A@250V"]}, [10, 15], [3600, 0]),
        ({"pause": [False, True]}, [False, True], [3600, 3600]),
    ],
    ids=str,
)
def test_sweeps(sweep, shown, delays_s):
    write("load.csv", LOAD)
    config = {"sessions": "cars.csv", "cable_kw": 10, "load_kw": 5, "battery_kw": 5, "battery_kwh": 0}
    with warnings.catch_warnings(action="ignore"):
        found = evsched.sweep(config | {"sweep": sweep}, strategies="P-EDD", seeds=1, jobs=1, out="out")
        assert evsched.sweep("out/config.yaml", jobs=1, out="out").simulated == 0
    assert found.summary["mean_delay_s"].tolist() == approx(delays_s)
    assert set(found.points[next(iter(sweep))]) == set(shown)


@pytest.mark.parametrize(
    ("flags", "words"),
    [
        (["--cable-kw", "10", "--load", "12"], ["car 'a'", "2 kW too little on day 1", "pause: true"]),
        (["--cable-kw", "10", "--load", "9", "--set", "pause=true"], ["never leave more than 1 kW"]),
        (["--cable-kw", "10", "--load", "gap.csv"], ["gap.csv, line 3"]),
        (["--cable-kw", "10", "--load", "{file: load.csv, unit: EUR}"], ["load_kw", "unit is 'EUR'"]),
        (["--cable-kw", "10", "--load", "-3"], ["load_kw", "-3"]),
        (["--cable-kw", "10", "--price", "nowhere.csv"], ["price: there is no file"]),
        (["--cable-kw", "10", "--price", "{07:00: 1"], ["--price"]),
        (["--cable-kw", "125A"], ["3x125A"]),
        (["--cable-kw", "10", "--set", "battery_kwh=5"], ["needs battery_kw"]),
        (["--cable-kw", "10", "--set", "drivers=go"], ["wait, leave"]),
        (["--grid", "grid1", "--load", "5"], ["load_kw goes with cable_kw", "node of a grid file"]),
        (["--grid", "deep.yaml"], ["deep.yaml, line 3", "node 'Q'", "first node of a feeder"]),
        (["--grid", "lost.yaml"], ["lost.yaml, line 2", "load_kw", "nowhere.csv"]),
    ],
    ids=str,
)
def test_bad_input_gets_one_message(flags, words):
    write("load.csv", LOAD)
    write("gap.csv", "time_s,kw\n0,1\n900,\n1800,1\n")
    write(
        "deep.yaml",
        GRID % "share: 1" + "  - {id: Q, parent: P, cable_kw: 5, battery_kwh: 1, battery_kw: 1}\n",
    )
    write("lost.yaml", GRID % "load_kw: nowhere.csv")
    done = run_command("--sessions", "cars.csv", "--out", "out", *flags)
    assert (done.exit_code, len(done.stderr.splitlines())) == (2, 1), done.output
    assert [word for word in words if word not in done.stderr] == []
    assert not Path("out").exists()


def test_a_load_over_the_limit_is_a_warning_where_cars_can_pause():
    load = write("load.csv", "time_s,kw\n0,0\n900,13\n1800,0\n")
    with pytest.warns(evsched.Caution) as caught:
        evsched.run(sessions="cars.csv", cable_kw=10, load_kw=load, pause=True, strategies="P-EDD", seeds=1)
    assert any(
        "up to 3 kW over the limit of 'site', on day 1 at 00:15" in str(each.message) for each in caught
    )
