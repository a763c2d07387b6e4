"""No command claims more than its runs show, or keeps quiet about what a delay hides."""

import json
from pathlib import Path

import pandas as pd
import pytest

import evsched
from evsched.analysis import metrics
from evsched.outputs.reader import read_folder
from evsched.report.page.compose import compose
from evsched.report.page.parts import Focus
from tests.report.pages import Parsed, invoke
from tests.running import SESSIONS_HEADER, TWO_CARS, quietly, write

RARE_DELAY = ["--cable-kw=20", "--daily-arrivals=15", "--set=days=2", "-s", "P-EDD", "-j1"]
REPLAY = ["--sessions=cars.csv", "--cable-kw=10", "-s", "P-FCFS", "-s", "P-EDD", "-j1"]
PLACES = "sessions: cars.csv\ncable_kw: 10\nstrategies: [P-FCFS]\nseeds: 1\nsweep: {places: [0, 2]}"
CROWD = "cable_kw: 30\ndaily_arrivals: 100\ndays: 1\nstrategies: [P-EDD]\nseeds: 2\n"
TARGET = "sweep: {places: [3, 100], target: {smallest: places, at_most: 60}}"


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write("cars.csv", TWO_CARS)


def said(*arguments):
    """Standard output, as one line."""
    return " ".join(invoke(*arguments, "--out=out").stdout.split())


def sweep(config):
    return said("sweep", write("sweep.yaml", config), "-j1"), json.loads(Path("out/best.json").read_text())


def reported():
    return compose(read_folder(Path("out")), Focus()).answer


def without_the_later_columns():
    """Make the folder as the first release wrote it, with 0 for the delay of no car."""
    for name, first in (("runs", "random"), ("summary", "measured_seeds"), ("sweep", "measured_seeds")):
        if (path := Path(f"out/{name}.csv")).exists():
            table = pd.read_csv(path)
            table.iloc[:, : table.columns.get_loc(first)].fillna(0).to_csv(path, index=False)


@pytest.mark.parametrize("seeds", ["2-3", "3"])
def test_too_few_seeds_are_said_in_place_of_absurd_bounds(seeds):
    assert said("run", *RARE_DELAY, "-s", "P-FCFS", "--seeds", seeds).count("too few seeds") >= 2
    assert pd.read_csv("out/summary.csv").loc[0, ["mean_delay_s_low", "mean_delay_s_high"]].isna().all()
    assert pd.read_csv("out/comparisons.csv")[["difference_low", "p_value"]].isna().all(axis=None)


def test_the_table_shows_the_worst_delay_and_the_file_keeps_the_mean_of_maxima():
    assert "12,037" in said("run", *RARE_DELAY, "--seeds=5")
    row = pd.read_csv("out/summary.csv").iloc[0]
    assert (row["max_delay_s"], row["worst_delay_s"]) == pytest.approx((12037 / 5, 12037), abs=0.5)


def test_a_replay_is_one_observation_in_the_terminal_the_files_and_the_report():
    text = said("run", *REPLAY, "--seeds=10")
    assert "0 s against 30 min for P-FCFS (100% less), which is exact for this input" in str(reported())
    assert str(reported()) in text
    assert "better" not in text
    assert pd.read_csv("out/summary.csv").filter(regex="_(low|high)$").isna().all(axis=None)
    pair = pd.read_csv("out/comparisons.csv").iloc[0]
    assert list(pair[["wins", "losses", "verdict"]]) == [1, 0, "not random"]
    assert pair[["difference_low", "p_value", "p_adjusted"]].isna().all()
    without_the_later_columns()
    assert reported().sentence.endswith("so this is one observation.")


@pytest.mark.parametrize(
    ("changes", "random"),
    [
        ({"cable_kw": 10}, 0),
        ({"cable_kw": 10, "solar_kw": 5}, 1),
        ({"cable_kw": 10, "solar_kw": 5, "solar": "sun.csv"}, 0),
        ({"cable_kw": 10, "strategies": "SR-EDD-LSTU"}, 1),
        ({"grid": "grid.yaml"}, 1),
        ({"grid": "grid.yaml", "sessions": "parked.csv"}, 0),
    ],
)
def test_the_sun_the_choice_of_park_and_the_strategy_can_each_be_random(changes, random):
    write("sun.csv", "time_s,fraction\n0,1\n99,0\n")
    write("parked.csv", TWO_CARS.replace(",,", ",A,"))
    nodes = [{"id": name, "parent": "root", "cable_kw": 10, "places": 2} for name in "AB"]
    write("grid.yaml", json.dumps({"nodes": nodes}))
    results = quietly(**{"sessions": "cars.csv", "strategies": "P-FCFS", "seeds": 1, "jobs": 1} | changes)
    assert list(results.runs["random"]) == [random]


@pytest.mark.parametrize("population", ["arrivals", "departures"])
@pytest.mark.parametrize("cause", [{"places": 0}, {"warmup_days": 1}])
def test_a_run_without_a_measured_car_has_no_delay_even_if_stored_with_one(monkeypatch, cause, population):
    given = {"sessions": "cars.csv", "cable_kw": 10, "strategies": "P-EDD", "seeds": 1, "jobs": 1, **cause}
    with monkeypatch.context() as first_release:
        first_release.setattr(metrics, "PER_CAR_METRICS", ())
        first_release.setattr("evsched.runner.task.measure_site", lambda *_: {})
        quietly(**given, population=population, out="out")
    with pytest.warns(evsched.Caution) as cautions:
        results = evsched.run(**given, population=population, out="out")
    assert any("no car was measured" in str(caution.message) for caution in cautions)
    assert results.reused == 1
    assert results.runs[list(metrics.PER_CAR_METRICS)].isna().all(axis=None)
    assert results.delays["pct_above"].isna().all()


def test_a_run_without_a_measured_car_can_be_checked_bounded_and_reported():
    assert "No car was measured" in said("run", *REPLAY, "--places=0", "--seeds=1", "--trace")
    invoke("check", "out"), invoke("bound", "out"), invoke("report", "out")
    assert pd.read_csv("out/bound.csv")["mean_delay_s"].isna().all()
    assert "no car measured" in Parsed(Path("out")).texts["td"]


def test_a_point_without_a_measured_car_is_never_best():
    _, record = sweep(PLACES)
    assert [entry["settings"] for entry in record["best"]] == [{"places": 2}]
    assert "places=2: 30 min, exact for this input" in reported().sentence
    record["best"][0] |= {"scenario": "places=0", "label": "P-FCFS places=0"}
    del record["passed_over"]
    write("out/best.json", json.dumps(record))
    without_the_later_columns()
    assert reported().sentence.startswith("No point answers")


def test_a_run_says_how_many_cars_it_turned_away():
    text = said("run", write("site.yaml", CROWD), "--places=3", "-j1")
    row = pd.read_csv("out/summary.csv").iloc[0]
    words = f"{row['non_served'] / (row['served'] + row['non_served']):.0%} of the cars found no place"
    assert words in text
    assert words in reported().watch


def test_turning_most_cars_away_meets_no_target():
    text, record = sweep(CROWD + TARGET)
    assert (record["best"], record["unmet"]) == ([], ["P-EDD"])
    assert "places=3 does not count: 9" in text
    assert "turned away" in reported().details[1]
    invoke("report", "out")
    assert "misleading" in Parsed(Path("out")).texts["text"]


def test_an_overloaded_point_meets_no_target_and_wins_only_with_a_remark():
    cars = "".join(f"{car},,0,86400,10,10,10\n" for car in range(25))
    write("cars.csv", SESSIONS_HEADER + cars)
    site = "sessions: cars.csv\nstrategies: [P-EDD]\nseeds: 1\n"
    text, record = sweep(site + "sweep: {cable_kw: [10, 20], target: {smallest: cable_kw, at_most: 600}}")
    assert record["best"][0]["settings"] == {"cable_kw": 20}
    assert "cable_kw=10 does not count: the cars ask for about 10 kWh a day more" in text
    text, record = sweep(site + "cable_kw: 10\nsweep: {rule: [EDD, FCFS]}")
    assert "Watch out: the cars ask for about 10 kWh a day more" in text
    assert reported().watch in text


def test_the_report_tells_of_an_overload_also_where_the_folder_does_not():
    said("run", "--cable-kw=30", "--daily-arrivals=50", "-s", "P-EDD", "--seeds=1")
    assert "so the delay depends on the number of days" in reported().watch
    without_the_later_columns()
    invoke("report", "out")
    assert any("may be more than it can ever deliver" in text for text in Parsed(Path("out")).texts["p"])


def test_the_quick_start_has_a_clear_answer_and_nothing_to_watch():
    result = invoke("run", "quickstart", "-j1")
    assert "Warning" not in result.stderr
    assert "a clear difference over 20 seeds. Runs:" in " ".join(result.stdout.split())
