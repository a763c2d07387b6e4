import warnings
from dataclasses import replace
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest

import evsched
from evsched.config.config import Config
from evsched.config.overrides import override
from evsched.runner import execute as runner
from evsched.runner import pool
from evsched.runner.execute import Execution, execute
from evsched.studies.tasks import tasks_of
from tests.running import SMALL, TWO_CARS, assert_same_runs, quietly, run_small, stored_runs, write

STRATEGIES = ["P-EDD", "S-LSTU", "SR-EDD-LSTU", "PR-EDD-LST-IB"]


def small_tasks(*strategies):
    return tasks_of(override(Config(), scenario=SMALL, strategies=strategies, seeds=1))


def test_results_do_not_depend_on_the_jobs():
    one, two = (run_small(strategies=STRATEGIES, seeds=3, jobs=jobs, trace=True) for jobs in (1, 2))
    assert one.runs.mean_delay_s.nunique() > 3
    assert_same_runs(one, two)
    pd.testing.assert_frame_equal(one.charging, two.charging, check_exact=True)


def test_results_do_not_depend_on_what_ran_before_or_on_tracing():
    alone = run_small(strategies=["SR-EDD-LSTU"], seeds=[3]).runs.drop(columns="runtime_s")
    among = run_small(strategies=STRATEGIES, seeds=3, trace=True).runs.drop(columns="runtime_s")
    same = among.query("strategy == 'SR-EDD-LSTU' and seed == 3").reset_index(drop=True)
    pd.testing.assert_frame_equal(same, alone, check_exact=True)


def test_every_strategy_meets_the_same_cars():
    cars = run_small(strategies=STRATEGIES, seeds=1, trace=True, population="departures").cars
    needs = [
        of[["id", "arrival_s", "due_s", "energy_kwh"]].values.tolist() for _, of in cars.groupby("strategy")
    ]
    assert len(needs[0]) > 10
    assert needs == needs[:1] * len(STRATEGIES)


def test_only_what_is_missing_is_simulated():
    def counts(**arguments):
        results = run_small(out="out", **arguments)
        return results.simulated, results.reused

    assert counts() == (2, 0)
    first = stored_runs("out")
    assert counts(name="renamed") == (0, 2)
    assert counts(seeds=3, strategies=["P-EDD", "P-LST"]) == (4, 2)
    assert counts(cable_kw=31) == (2, 0)
    assert first.items() <= stored_runs("out").items()
    assert counts(trace=True) == (2, 0)
    assert counts(trace=True) == (0, 2)
    assert counts(fresh=True) == (2, 0)


def test_stored_runs_give_the_same_files():
    def files():
        run_small(out="out", trace=True)
        return {path.name: path.read_bytes() for path in Path("out").glob("*.csv")}

    assert files() == files()


def test_equal_tasks_are_simulated_once():
    (task,) = small_tasks("P-EDD")
    results = execute([task, replace(task, scenario=replace(task.scenario, name="twin"))], Execution())
    assert (results.simulated, [run.task.scenario.name for run in results.runs]) == (
        1,
        [task.scenario.name, "twin"],
    )


def test_the_longest_runs_start_first(monkeypatch):
    started, perform = [], runner.perform
    monkeypatch.setattr(runner, "perform", lambda task, **how: started.append(task) or perform(task, **how))
    tasks = small_tasks("P-EDD", "SR-EDD-LSTU", "S-EDD")
    results = execute(tasks, Execution(jobs=1))
    assert [task.strategy.scheme for task in started] == ["SR", "S", "P"]
    assert [run.task for run in results.runs] == tasks


@pytest.mark.parametrize(
    ("sun", "warns"), [("0,0.5", True), ("0,0.5\n60,0", False), ("0,0.5\n7200,0.5", False)]
)
def test_a_solar_file_that_ends_in_daylight_while_cars_charge(sun, warns):
    write("cars.csv", TWO_CARS), write("sun.csv", f"time_s,fraction\n{sun}\n")
    for _simulated_then_stored in range(2):
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            evsched.run(sessions="cars.csv", solar="sun.csv", cable_kw=10, solar_kw=5, seeds=2, out="out")
        assert sum("ends in daylight" in str(warning.message) for warning in caught) == warns


def test_a_users_rule_runs_on_the_workers_and_an_edit_runs_again():
    write("cars.csv", TWO_CARS)
    config = write(
        "a.yaml", "rules: {Mine: {file: mine.py, function: key}}\nsessions: cars.csv\ncable_kw: 10"
    )
    for sign, delay_s in (("", 0), ("-", 3600)):
        write("mine.py", f"def key(car, now):\n    return {sign}car.due_s\n")
        runs = quietly(config, strategies=["p-MINE", "S-mine"], seeds=1, jobs=2, out="out").runs
        assert runs[["strategy", "max_delay_s"]].values.tolist() == [["P-Mine", delay_s], ["S-Mine", delay_s]]


def test_a_fault_on_a_worker_names_the_run():
    write("mine.py", "import math\n\ndef key(car, now):\n    return math.nan\n")
    config = write("a.yaml", "rules: {MINE: {file: mine.py, function: key}}")
    with pytest.raises(evsched.InputError, match=r"strategy P-MINE, seed \d: .*NaN"):
        quietly(config, strategies="P-MINE", seeds=2, jobs=2, **SMALL)


@pytest.mark.parametrize(
    ("jobs", "expected_s", "run_s", "left_to_workers"),
    [(None, 0.1, 0, 0), (None, 0.1, 60, 2), (None, 60, 0, 3), (2, 0.1, 0, 3), (1, 60, 60, 0)],
)
def test_workers_start_only_where_they_pay_or_are_asked_for(
    monkeypatch, jobs, expected_s, run_s, left_to_workers
):
    here = []
    monkeypatch.setattr(pool, "time", SimpleNamespace(monotonic=lambda: run_s * len(here)))
    monkeypatch.setattr(pool, "_cores", lambda: 2)
    monkeypatch.setattr(pool, "_run_in_workers", lambda tasks, *_: ((task, None) for task in tasks))
    assert [task for task, _ in pool.run_locally("abc", here.append, jobs, expected_s)] == ["a", "b", "c"]
    assert len(here) == 3 - left_to_workers
