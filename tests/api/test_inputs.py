"""Dicts, DataFrames and Series in place of files."""

import io
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import yaml

import evsched
from tests.running import SMALL, TWO_CARS, assert_same_runs, quietly, run_small, stored_runs, write

pytestmark = pytest.mark.filterwarnings("ignore::evsched.Caution")

GRID = {"nodes": [{"id": "=p", "parent": "root", "cable_kw": 10, "places": 5, "solar_kw": 4}]}
ONCE = {"strategies": "P-EDD", "seeds": 1, "jobs": 1}


@pytest.fixture
def cars():
    return pd.read_csv(io.StringIO(TWO_CARS))


def test_a_dict_is_a_config():
    config = {"cable_kw": 20, "daily_arrivals": np.int64(5), "seeds": range(3, 5), "strategies": ("P-EDD",)}
    path = write("same.yaml", "cable_kw: 20\ndaily_arrivals: 5\nseeds: 3-4\nstrategies: P-EDD")
    assert_same_runs(quietly(config, jobs=1), quietly(path, jobs=1))


def test_data_in_memory_has_the_keys_of_the_equal_files(cars):
    write("cars.csv", TWO_CARS)
    write("grid.yaml", yaml.safe_dump(GRID))
    write("sun.csv", "time_s,fraction\n0,0.1\n1800,0.7\n50000,0\n")
    sun = pd.Series([0.1, 0.7, 0], index=[0, 1800, 50_000])
    quietly(grid="grid.yaml", sessions="cars.csv", solar="sun.csv", out="out", **ONCE)
    again = quietly(grid=GRID, sessions=cars, solar=sun, out="out", **ONCE)
    assert (again.simulated, again.reused) == (0, 1)


@pytest.mark.parametrize(
    ("values", "keys"), [([0, 0.3, 1 / 3], {}), ([-0.01, 3, 1 / 3], {"solar_peak_kw": 4})]
)
def test_a_folder_made_from_memory_runs_again(cars, values, keys):
    cars = cars.assign(id=["=1+1", "'-5"], park="=p", origin_day="2024-06-03", timezone="Europe/Oslo")
    cars["energy_kwh"] /= 3
    hours = pd.date_range("2024-06-03", periods=72, freq="h", tz="Europe/Oslo")
    sun = pd.Series(np.tile(np.repeat([values[0], *values[1:], values[0]], 6), 3), index=hours)
    first = quietly({"grid": GRID, "sessions": cars, "solar": sun} | keys, out="out", trace=True, **ONCE)
    assert {path.name for path in Path("out/inputs").glob("*/*")} == {
        "grid.yaml",
        "sessions.csv",
        "solar.csv",
    }
    assert "\n'=1+1," in next(Path("out/inputs").glob("*/sessions.csv")).read_text()
    again = quietly("out/config.yaml", out="out")
    assert (again.simulated, again.cars.id.tolist()) == (0, first.cars.id.tolist())


def test_a_fitted_model_is_its_file(cars):
    model = evsched.fit(cars, out="model.yaml")
    site = {"cable_kw": 10, "days": 1, "out": "out"} | ONCE
    quietly(demand=model, **site)
    assert quietly("out/config.yaml", out="out").simulated == 0
    assert quietly(demand="model.yaml", **site).simulated == 0
    assert f"daily_arrivals is {model.daily_arrivals:.1f}" in str(model)


def test_a_sweep_over_frames_numbers_them_and_runs_again(cars):
    config = {"cable_kw": 10, "sweep": {"sessions": [cars, cars.head(1)]}}
    found = evsched.sweep(config, out="out", **ONCE)
    assert found.points[["sessions", "served"]].to_numpy().tolist() == [["sessions-1", 2], ["sessions-2", 1]]
    before = stored_runs("out")
    assert evsched.sweep("out/config.yaml", out="out").summary.scenario.equals(found.summary.scenario)
    assert stored_runs("out") == before


def test_a_fault_in_memory_names_no_file(cars):
    with pytest.raises(evsched.InputError, match=r"^the DataFrame.*energy_kwh"):
        quietly(sessions=cars.assign(energy_kwh=["x", 1]), cable_kw=10)
    with pytest.raises(evsched.InputError, match=r"^grid: the key 'parent' is missing"):
        quietly(grid={"nodes": [{"id": "a", "cable_kw": 1}]})


def test_a_log_gives_sessions_and_rejects(tmp_path):
    log = pd.DataFrame(
        {
            "in": ["2024-06-03 08:00", "2024-06-03 09:00"],
            "out": ["2024-06-03 12:00", "2024-06-03 08:00"],
            "amount": [9000, 4000],
        }
    )
    found = evsched.import_log(log, arrival="in", departure=2, energy="amount", energy_unit="wh")
    assert (found.sessions.energy_kwh.tolist(), found.rejects.line.tolist()) == ([9], [2])
    assert "Rejected 1" in str(found)
    assert not list(tmp_path.iterdir())


WRONG = [3.5, object(), [[1]], {1: {2}}, pd.DataFrame({"a": [1, 2]}), pd.Series(["a", "b"]), b"x"]
SWEEP = SMALL | {"sweep": {"cable_scale": [1, 2]}}
CALLS = {
    "run": (
        lambda **given: quietly(**ONCE | given),
        "config strategies baseline seeds trace out jobs fresh scheduler grid sessions demand solar season "
        "weekly_profile solar_start places",
    ),
    "sweep": (lambda **given: evsched.sweep(**{"config": SWEEP} | given), "config trials"),
    "swept": (
        lambda **given: evsched.sweep(SMALL | {"sweep": given}),
        "grid places rule weekly_profile target",
    ),
    "table": (lambda **given: evsched.table(**{"names": "C5"} | given), "names strategies seeds latex"),
    "load": (evsched.load, "folder"),
    "fit": (
        lambda **given: evsched.fit(**{"sessions": "cars.csv"} | given),
        "sessions out first_day holdout",
    ),
    "import": (
        lambda **given: evsched.import_log(**{"log": "log.csv"} | given),
        "log out first_day only energy_unit header_line park_map colour",
    ),
}


@pytest.mark.parametrize(
    ("function", "argument"), [(name, key) for name, (_, keys) in CALLS.items() for key in keys.split()]
)
def test_a_wrong_type_is_an_input_error(function, argument):
    write("cars.csv", TWO_CARS)
    write("log.csv", "arrival,departure,kWh\n2024-06-03 08:00,2024-06-03 12:00,9\n")
    for value in WRONG:
        with pytest.raises(evsched.InputError):
            CALLS[function][0](**{argument: value})


def test_a_wrong_type_for_a_method_is_an_input_error():
    results = run_small(trace=True, seeds=1)
    methods = {
        results.write: "folder",
        results.figure: "name",
        results.bound: "strategies seeds time_limit alone save",
        results.report: "path",
    }
    for method, arguments in methods.items():
        for argument in arguments.split():
            for value in (object(), [[1]], pd.DataFrame({"a": [1, 2]})):
                with pytest.raises(evsched.InputError):
                    method(**{argument: value})
