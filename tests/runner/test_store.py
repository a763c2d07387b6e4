import sqlite3
from contextlib import closing
from functools import partial
from pathlib import Path

import pytest

from evsched.config.config import ScenarioConfig
from evsched.config.scenarios import build_scenario
from evsched.model.errors import Caution, InputError
from evsched.model.strategies.names import parse_strategy
from evsched.runner import store as store_module
from evsched.runner.store import Store
from evsched.runner.task import Outcome, Task
from evsched.runner.traces import unpack_trace
from tests.running import TWO_CARS, write

PATH = Path("results.sqlite")
FIGURES = {"metrics": {"mean_delay_s": 0.1 + 0.2}}


def sql(script):
    with closing(sqlite3.connect(PATH)) as database:
        database.executescript(script)


@pytest.fixture
def task():
    keys = {"name": "'; DROP TABLE runs; --", "sessions": write("cars.csv", TWO_CARS), "cable_kw": 10}
    return Task(build_scenario(ScenarioConfig().changed(keys)), parse_strategy("P-FCFS"), 1)


@pytest.fixture
def store(task):
    store = Store(PATH)
    store.add("key", task, Outcome(FIGURES, b"trace" * 4000))
    return store


def test_runs_come_back_exactly(store):
    assert Store(PATH).find(["key", "other"]) == {"key": FIGURES}


def test_a_long_trace_is_kept_in_parts(store, task, monkeypatch):
    monkeypatch.setattr(store_module, "_PART_BYTES", 7)
    store.add("key", task, Outcome(FIGURES, bytes(range(100))))
    assert store.trace("key") == bytes(range(100))


@pytest.mark.parametrize(("fresh", "traced"), [(False, ["key"]), (True, [])])
def test_only_a_fresh_run_drops_the_earlier_trace(store, task, fresh, traced):
    store.add("key", task, Outcome(FIGURES, None), fresh=fresh)
    assert list(store.find(["key"], traced=True)) == traced


def test_a_store_of_format_1_opens(task):
    """Never regenerate this fixture: users have stores like it."""
    sql(Path(__file__).with_name("store-format-1.sql").read_text())
    store = Store(PATH)
    assert store.find(["two-cars"], traced=True)["two-cars"]["metrics"]["max_delay_s"] == 3600
    cars = unpack_trace(store.trace("two-cars"), "cars", task.scenario.world(1))
    assert (list(cars["id"]), list(cars["finish_s"])) == (["slow", "urgent"], [3600, 7200])
    store.add("key", task, Outcome(FIGURES, b"trace"))
    assert len(store.find(["key", "two-cars"], traced=True)) == 2


@pytest.mark.parametrize(
    ("harm", "message"),
    [
        (lambda: sql("PRAGMA user_version = 2"), "newer evsched"),
        (lambda: sql("PRAGMA application_id = 0; PRAGMA user_version = 0"), "damaged"),
        (lambda: sql("DROP TABLE traces"), "damaged"),
        (lambda: PATH.write_bytes(b"not a database, " * 100), "damaged"),
        (lambda: PATH.write_bytes(b"x"), "damaged"),
        (lambda: PATH.write_bytes(PATH.read_bytes()[:9000]), "damaged"),
        (lambda: PATH.write_bytes(PATH.read_bytes().replace(b"0.3000", b"0.4000")), "damaged"),
        (lambda: PATH.write_bytes(PATH.read_bytes().replace(b"tracetrace", b"tracetrice")), "damaged"),
    ],
)
def test_a_newer_or_damaged_store_is_refused_and_left_as_it_is(store, harm, message):
    harm()
    before = PATH.read_bytes()
    with pytest.raises(InputError, match=f"{message}.*left as it is"):
        reopened = Store(PATH)
        reopened.find(["key"], traced=True)
        reopened.trace("key")
    assert PATH.read_bytes() == before


@pytest.mark.parametrize("holding", ["BEGIN; SELECT * FROM runs", "BEGIN EXCLUSIVE"])
def test_a_locked_store_is_waited_for_aloud_and_not_for_ever(store, task, monkeypatch, holding):
    monkeypatch.setattr(store_module, "_QUIET_WAIT_S", 0)
    monkeypatch.setattr(store_module, "_LONGEST_WAIT_S", 1)
    with closing(sqlite3.connect(PATH)) as other:
        other.executescript(holding)
        with pytest.warns(Caution, match="waiting"), pytest.raises(InputError, match="close the program"):
            store.add("new", task, Outcome(FIGURES, None))
    assert list(store.find(["key", "new"])) == ["key"]


def test_a_filesystem_without_locks_is_no_full_disk(monkeypatch):
    class Lockless(sqlite3.Connection):
        def execute(self, *_):
            error = sqlite3.OperationalError("disk I/O error")
            error.sqlite_errorname = "SQLITE_IOERR_LOCK"
            raise error

    monkeypatch.setattr(sqlite3, "connect", partial(sqlite3.connect, factory=Lockless))
    with pytest.raises(InputError, match="has no file locks"):
        Store(PATH)


def test_a_temporary_store_goes_with_its_object():
    store = Store.temporary()
    path = store.path
    assert path.exists()
    del store
    assert not path.parent.exists()
