"""Controllers wherever a strategy can go: configs, the store, workers, sweeps, packages and notebooks."""

import threading
from importlib.metadata import EntryPoint
from textwrap import dedent

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import evsched
from evsched.control import loading

SITE = {"cable_kw": 25, "places": 30, "daily_arrivals": 40, "days": 1, "warmup_days": 0, "seeds": 2}
ONE_CAR = pd.DataFrame(
    {
        "id": ["a"],
        "park": [""],
        "arrival_s": [0],
        "due_s": [60],
        "energy_kwh": [10],
        "min_kw": [1],
        "max_kw": [10],
    }
)

MINE = """
import numpy as np

class EarliestDue:
    def decide(self, site):
        cars = site.cars
        kw = np.where(cars.held, cars.min_kw, 0.0)
        for i in np.lexsort((cars.arrival_s, cars.due_s)):
            most = min(cars.max_kw[i], site.headroom_kw(kw)[i])
            kw[i] = most if most >= cars.min_kw[i] - 1e-9 else kw[i]
        return kw

class Steady:
    def __init__(self, kw=10):
        self.kw = kw

    def decide(self, site):
        return np.full(len(site.cars), self.kw)

class Broken:
    def decide(self, site):
        return 1 / len(site.cars[0])
"""


class Counting:
    """It would slow down from run to run, if a run could change it."""

    def __init__(self, kw=10):
        self.kw, self.sites = kw, set()

    def decide(self, site):
        self.sites.add(site)
        return np.full(len(site.cars), self.kw / len(self.sites))


@pytest.fixture
def config(tmp_path):
    (tmp_path / "mine.py").write_text(MINE)

    def make(name="Steady", **keys):
        return {"controllers": {"MINE": {"file": tmp_path / "mine.py", "class": name, **keys}}}

    return make


def hours(config=None, **options):
    """How long the one car takes under each strategy."""
    runs = evsched.run(config, sessions=ONE_CAR, cable_kw=50, **{"seeds": 1} | options).runs
    return dict(zip(runs["strategy"], (runs["mean_delay_s"] + 60) / 3600, strict=True))


def test_a_file_runs_on_workers_and_its_folder_can_be_checked_reported_and_run_again(config, tmp_path):
    out = tmp_path / "out"
    results = evsched.run(
        config("EarliestDue"), strategies=["P-EDD", "mine"], trace=True, out=out, jobs=2, **SITE
    )
    built_in, mine = (
        runs["mean_delay_s"].tolist() for _, runs in results.runs.groupby("strategy", sort=False)
    )
    assert mine == built_in
    assert max(mine) > 0
    assert evsched.load(out).check().empty
    assert "MINE" in results.report(tmp_path / "report.html").read_text()
    (tmp_path / "mine.py").unlink()
    again = evsched.run(out / "config.yaml", out=out)
    assert (again.simulated, again.reused) == (0, 4)


def test_the_store_knows_a_controller_by_its_source_its_parameters_and_their_files(config, tmp_path):
    def simulated(**keys):
        options = {"sessions": ONE_CAR, "cable_kw": 50, "seeds": 1, "out": tmp_path / "out"}
        return evsched.run(config("Any", **keys), strategies="MINE", **options).simulated

    source = MINE + "class Any(Steady):\n    def __init__(self, **keys):\n        self.kw = 5\n"
    (tmp_path / "mine.py").write_text(source)
    weights = tmp_path / "weights.txt"
    weights.write_text("1")
    assert [simulated(), simulated(), simulated(a=1), simulated(a=1), simulated(a=str(weights))] == [
        1,
        0,
        1,
        0,
        1,
    ]
    weights.write_text("2")
    assert [simulated(a=str(weights)), simulated(a=str(weights))] == [1, 0]
    (tmp_path / "mine.py").write_text(source + "# edited")
    assert [simulated(), simulated()] == [1, 0]
    (tmp_path / "beside_mine.py").write_text("")
    (tmp_path / "mine.py").write_text(source + "import beside_mine")
    assert [simulated(), simulated()] == [1, 1]


def test_parameters_come_from_the_config_the_name_or_a_mapping(config):
    strategies = ["MINE", "MINE(kw=2.5)", {"name": "MINE", "kw": 2}, "mine( kw = 5 )"]
    assert hours(config(kw=5), strategies=strategies) == approx(
        {"MINE": 2, "MINE(kw=2.5)": 4, "MINE(kw=2)": 5}
    )


def test_a_sweep_varies_a_parameter_of_the_controllers_that_have_it(config, tmp_path):
    sweep = config() | {"sweep": {"kw": [2, 5]}, "strategies": ["MINE", "P-EDD"]}
    found = evsched.sweep(sweep, sessions=ONE_CAR, cable_kw=50, seeds=1, out=tmp_path / "out")
    assert found.points["strategy"].tolist() == ["MINE(kw=2)", "MINE(kw=5)", "P-EDD"]
    assert found.points["mean_delay_s"].tolist() == approx([17_940, 7_140, 3_540])
    assert "kw=5" in evsched.load(tmp_path / "out").report().read_text()


@pytest.mark.parametrize("jobs", [1, 2])
def test_classes_and_objects_are_strategies_and_each_run_gets_a_new_one(jobs):
    slow = Counting(5)
    found = hours(strategies=[Counting, slow], baseline=slow, seeds=2, jobs=jobs)
    assert found == approx({"Counting": 1, "Counting_2": 2})
    assert not slow.sites


def test_objects_can_be_named_and_are_never_taken_from_the_store(tmp_path):
    for kw in (5, 2):
        found = hours(controllers={"A": Counting(kw)}, strategies="A", out=tmp_path)
        assert found == approx({"A": 10 / kw})
    assert hours({"controllers": {"B": {"class": Counting, "kw": 4}}, "strategies": ["B"]}) == approx(
        {"B": 2.5}
    )
    with pytest.raises(
        evsched.InputError, match="add `file`, the Python file that defines the class Counting"
    ):
        evsched.run(tmp_path / "config.yaml")


def test_a_class_that_cannot_be_pickled_runs_in_this_process():
    class Locked(Counting):
        lock = threading.Lock()

    assert hours(strategies=Locked, seeds=2, jobs=2) == approx({"Locked": 1})


def test_a_package_offers_a_controller(tmp_path, monkeypatch, request):
    (tmp_path / "their_package.py").write_text(MINE)
    monkeypatch.syspath_prepend(tmp_path)
    entry = EntryPoint("THEIRS", "their_package:Steady", loading.ENTRY_POINT_GROUP)
    monkeypatch.setattr(loading, "entry_points", lambda group: [entry])
    loading.installed_controllers.cache_clear()
    request.addfinalizer(loading.installed_controllers.cache_clear)
    assert hours(strategies="theirs(kw=5)") == approx({"THEIRS(kw=5)": 2})


def test_what_is_cut_from_a_request_is_reported(config):
    runs = evsched.run(
        config(kw=12), strategies=["MINE", "P-EDD"], sessions=ONE_CAR, cable_kw=50, seeds=1
    ).runs
    assert runs["cut_kwh"].tolist() == approx([2, 0])


@pytest.mark.parametrize("jobs", [1, 2])
def test_an_exception_comes_with_the_users_traceback_the_time_and_the_seed(config, jobs):
    with pytest.raises(evsched.InputError) as caught:
        hours(config("Broken"), strategies="MINE", seeds=[7, 8], jobs=jobs)
    first, *trace = str(caught.value).splitlines()
    assert "strategy MINE, seed " in first
    assert "failed on day 1 at 00:00" in first
    assert 'mine.py", line 22, in decide' in trace[1]
    assert trace[2].strip() == "return 1 / len(site.cars[0])"


@pytest.mark.parametrize(
    ("keys", "strategy", "message"),
    [
        ({"name": "Stedy"}, "MINE", "Did you mean 'Steady'"),
        ({"kv": 1}, "MINE", "unknown parameter 'kv'. Did you mean 'kw'"),
        ({"name": "EarliestDue", "kw": 1}, "MINE", "do not fit its constructor"),
        ({}, "MINE(5)", "write parameters with their names"),
        ({}, "MINE-EDD", "write MINE alone"),
        ({}, "MIEN", "Did you mean 'MINE'"),
    ],
)
def test_a_wrong_name_or_parameter_is_refused(config, keys, strategy, message):
    with pytest.raises(evsched.InputError, match=message):
        hours(config(**keys), strategies=strategy)


def test_a_file_that_fails_to_load_shows_its_line(config, tmp_path):
    (tmp_path / "mine.py").write_text(dedent("import a_library_that_is_not_there"))
    with pytest.raises(
        evsched.InputError, match=r'(?s)could not be loaded.*mine.py", line 1.*ModuleNotFoundError'
    ):
        hours(config(), strategies="MINE")


def test_a_built_in_name_cannot_be_taken():
    with pytest.raises(evsched.InputError, match="a built-in strategy has this name"):
        hours(controllers={"mpc": Counting})
