import shutil
from pathlib import Path

import pandas as pd
import pytest

from evsched.model.errors import InputError
from evsched.outputs import tables as results_module
from evsched.readers.csv_files import read_csv
from tests.running import (
    LATEST_DUE_RULE,
    SESSIONS_HEADER,
    TWO_CARS,
    assert_same_runs,
    contents,
    quietly,
    run_small,
    write,
)

MAIN = "max_delay_s,mean_delay_s,pct_delayed,served,non_served,runtime_s"
HEADERS = {
    "summary": f"scenario,strategy,{MAIN},runs,",
    "runs": f"scenario,strategy,seed,{MAIN},",
    "cables": "scenario,strategy,node,parent,cable_kw,places,solar_kw,mean_kw,peak_kw,at_limit_s,overload_s,",
    "delays": "scenario,strategy,delay_s,pct_above\n",
    "cars": "scenario,strategy,seed,id,park,arrival_s,due_s,start_s,finish_s,delay_s,served,",
    "charging": "scenario,strategy,seed,id,from_s,to_s,kw\n",
    "sun": "scenario,seed,time_s,fraction\n",
}


def run_sessions(text=TWO_CARS, **arguments):
    sessions = write("given.csv", text)
    return quietly(**{"sessions": sessions, "cable_kw": 10, "strategies": "P-FCFS", "seeds": 1} | arguments)


@pytest.mark.parametrize("sessions", [TWO_CARS, SESSIONS_HEADER])
def test_the_files_have_their_columns_also_without_cars(sessions):
    run_sessions(sessions, trace=True, out="out", seeds=2)
    for name, header in HEADERS.items():
        text = Path(f"out/{name}.csv").read_text()
        assert text.startswith(header)
        assert text.count("scenario,") == 1


def test_the_tables_of_two_cars():
    results = run_sessions(strategies=["P-FCFS", "UNCONTROLLED"], trace=True)
    assert results.runs.feasible.tolist() == [1, 0]
    assert results.cables.peak_kw.tolist() == [10, 20]
    above = results.delays.query("strategy == 'P-FCFS'").set_index("delay_s").pct_above
    assert (above[0], above[2700], above[3600]) == (50, 50, 0)
    charging = results.charging.query("strategy == 'P-FCFS'")[["id", "from_s", "to_s", "kw"]]
    assert charging.values.tolist() == [["slow", 0, 3600, 10], ["urgent", 3600, 7200, 10]]


def test_a_car_that_was_turned_away():
    car = run_sessions(places=1, trace=True).cars.iloc[1]
    assert (car.id, car.park, car.served, car.measured) == ("urgent", "", 0, 0)
    assert car[["start_s", "finish_s", "delay_s"]].isna().all()


def test_the_trace_gives_the_metrics():
    results = run_small(trace=True)
    delay_s = results.cars.query("measured == 1").groupby("seed").delay_s.mean()
    assert delay_s.tolist() == pytest.approx(results.runs.mean_delay_s.tolist())
    assert delay_s.max() > 0


def test_text_stays_text_and_numbers_stay_exact():
    text = TWO_CARS.replace("slow", "=1+1").replace("urgent,,0", "007,,0.1")
    results = run_sessions(text, name="NA", trace=True, out="out")
    written = read_csv("out/charging.csv", ["scenario", "strategy", "id"])
    assert (written.id.tolist(), written.scenario[0]) == (["=1+1", "007"], "NA")
    pd.testing.assert_frame_equal(written, results.charging, check_exact=True, check_dtype=False)
    assert ",=1+1" not in Path("out/cars.csv").read_text()


def test_traces_must_be_asked_for():
    with pytest.raises(InputError, match="trace=True"):
        _ = run_sessions().cars


def test_a_folder_reruns_after_it_and_its_inputs_have_moved():
    write("site/given.csv", TWO_CARS), write("site/sun.csv", "time_s,fraction\n0,1\n99,0\n")
    write("site/mine.py", LATEST_DUE_RULE)
    write("site/grid.yaml", "nodes: [{id: A, parent: root, cable_kw: 10, places: 2, solar_kw: 5}]")
    text = "sessions: given.csv\nsolar: sun.csv\ngrid: grid.yaml\n"
    text += "rules: {MINE: {file: mine.py, function: latest}}"
    strategies = ["P-MINE", {"name": "SR-EDD-LST", "removal": 1 / 3}]
    first = quietly(
        write("site/a.yaml", text), strategies=strategies, seeds=[7], trace=True, out="out", jobs=1
    )
    shutil.rmtree("site")
    Path("out").rename("moved")
    assert_same_runs(first, quietly("moved/config.yaml", out="again", jobs=1))
    for name in ("config.yaml", "cars.csv"):
        assert Path("again", name).read_text() == Path("moved", name).read_text()


def test_the_output_never_replaces_an_input():
    write("a/config.yaml", "version: 0.1.0\nseeds: 1"), write("b/cars.csv", TWO_CARS)
    before = contents(".")
    with pytest.raises(InputError, match=r"config\.yaml: the output would replace"):
        quietly("a/config.yaml", out="a")
    with pytest.raises(InputError, match=r"cars\.csv: the output would replace"):
        quietly(sessions="b/cars.csv", out="b", trace=True)
    assert contents(".") == before


def test_a_failure_while_writing_leaves_the_earlier_files(monkeypatch):
    def fill_the_disk(frame, path, write_csv=results_module.write_csv):
        if path.name == "charging.csv":
            raise OSError(28, "No space left on device")
        write_csv(frame, path)

    run_sessions(trace=True, out="out")
    before, other = contents("out"), run_sessions(cable_kw=20, trace=True)
    monkeypatch.setattr(results_module, "write_csv", fill_the_disk)
    with pytest.raises(InputError, match="No space left"):
        other.write("out")
    assert contents("out") == before
