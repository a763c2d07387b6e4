"""evsched changes or removes only what it wrote itself and the user has not edited since."""

import errno
import json
import os
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from evsched.model.errors import InputError
from evsched.outputs import writer
from evsched.outputs.ledger import LEDGER_NAME, digest_of
from tests.running import TWO_CARS, command, contents, quietly, stored_runs, write

RUN = "run --sessions a.csv --cable-kw 10 -s P-EDD --seeds 1 --out out"
SWEEP = "sweep sweep.yaml --out out"
TABLE = "table C2 -s P-EDD --seeds 1 --markdown --out out"


@pytest.fixture(autouse=True)
def _inputs(_in_a_scratch_folder):
    write("a.csv", TWO_CARS), write("b.csv", TWO_CARS.replace("slow", "other"))
    write("sweep.yaml", "sessions: a.csv\ncable_kw: 10\nseeds: 2\nsweep: {cable_kw: [10, 20]}")


def succeeds(line):
    result = command(line)
    assert result.exit_code == 0, result.output
    return result


def assert_refused(line, name):
    before = contents(".")
    result = command(line)
    assert result.exit_code == 2
    assert f"{Path('out', name)}: " in result.stderr
    assert contents(".") == before


def edit(name):
    with Path(name).open("a") as file:
        file.write("# mine\n")


@pytest.mark.parametrize(
    ("line", "name"),
    [
        *((RUN, name) for name in ("summary.csv", "delays.csv", "config.yaml", "inputs", "results.sqlite")),
        (RUN, LEDGER_NAME),
        (f"{RUN} --trace", "sun.csv"),
        *((SWEEP, name) for name in ("runs.csv", "sweep.csv", "best.json")),
        *((TABLE, name) for name in ("cables.csv", "C2.csv", "C2.md", "tables.json")),
    ],
)
def test_a_users_file_is_refused_before_any_run(line, name):
    write(f"out/{name}", "scenario,strategy,seed,mine\n")
    assert_refused(line, name)


def test_a_users_database_is_no_store():
    Path("out").mkdir()
    with closing(sqlite3.connect("out/results.sqlite")) as database:
        database.execute("CREATE TABLE runs (mine)")
    assert_refused(RUN, "results.sqlite")


@pytest.mark.parametrize(
    ("line", "name"),
    [
        ("bound out", "bound.csv"),
        ("report out", "report.html"),
        ("report out --figures svg", "figures/mean-delay.svg"),
        ("report out --figures svg", "figures"),
    ],
)
def test_later_commands_respect_a_users_file(line, name):
    succeeds(f"{RUN} --trace")
    write(f"out/{name}", "mine")
    assert_refused(line, name)


@pytest.mark.parametrize(
    ("line", "name"), [(RUN, "summary.csv"), (RUN, "config.yaml"), ("bound out", "bound.csv")]
)
def test_an_edited_file_is_the_users(line, name):
    succeeds(f"{RUN} --trace"), succeeds("bound out"), succeeds("bound out")
    edit(f"out/{name}")
    assert_refused(line, name)


def test_an_edited_file_of_earlier_results_stays_with_a_warning():
    succeeds(f"{RUN} --trace")
    edit("out/cars.csv")
    assert "cars.csv is from earlier results" in succeeds(RUN).stderr
    assert (Path("out/cars.csv").exists(), Path("out/charging.csv").exists()) == (True, False)


@pytest.mark.parametrize(("name", "target"), [("runs.csv", "b.csv"), ("runs.csv", "gone"), ("inputs", ".")])
def test_a_link_is_neither_replaced_nor_followed(name, target):
    Path("out").mkdir()
    Path("out", name).symlink_to(Path(target).absolute())
    result = command(RUN)
    assert (result.exit_code, name in result.stderr, os.listdir("out")) == (2, True, [name])  # noqa: PTH208


def test_the_folder_itself_may_be_a_link():
    Path("elsewhere").mkdir(), Path("out").symlink_to("elsewhere")
    succeeds(RUN)
    assert "0 simulated" in succeeds(RUN).stdout


def test_a_list_cannot_reach_outside_its_folder():
    succeeds(RUN)
    ledger = json.loads(Path("out", LEDGER_NAME).read_text())
    ledger["sha256"] |= dict.fromkeys(["../b.csv", str(Path("b.csv").absolute())], digest_of(Path(), "b.csv"))
    write(f"out/{LEDGER_NAME}", json.dumps(ledger))
    succeeds(RUN)
    assert Path("b.csv").exists()


def test_an_earlier_output_that_is_now_an_input_stays():
    succeeds(f"{RUN} --trace")
    assert_refused(RUN.replace("a.csv", "out/cars.csv"), "cars.csv")


def test_a_second_run_leaves_nothing_of_the_first_and_all_of_the_users():
    mine = [".draft/a", "inputs/a.csv", "figures/mine.svg", "cars.csv", "C2.csv", "sweep.csv", "notes.txt"]
    mine = {write(f"out/{name}", "scenario,strategy,seed,") for name in mine}
    assert "replace" not in succeeds(RUN).stderr
    succeeds("report out --figures svg")
    second = RUN.replace("a.csv", "b.csv")
    assert "replace other ones in out" in succeeds(second).stderr
    assert "replace" not in succeeds(second).stderr
    succeeds(second.replace("out out", "out clean"))
    expected = {Path("out", path.relative_to("clean")) for path in Path("clean").rglob("*")}
    assert set(Path("out").rglob("*")) == expected | mine | {Path("out/.draft"), Path("out/figures")}
    assert "0 simulated" in succeeds(RUN).stdout


def test_published_tables_gather_in_one_folder():
    succeeds(TABLE), succeeds("table C5 -s P-EDD --seeds 1 --out out")
    assert {path.name for path in Path("out").glob("C*")} == {"C2.csv", "C2.md", "C5.csv"}
    succeeds(TABLE.replace("--markdown", ""))
    assert {path.name for path in Path("out").glob("C*")} == {"C2.csv", "C5.csv"}


def test_a_stored_config_runs_in_its_folder_until_it_is_edited():
    succeeds(RUN)
    Path("out").rename("first")
    succeeds("run first/config.yaml --seeds 2")
    assert len(stored_runs("first")) == 2
    assert not Path("out").exists()
    write("first/config.yaml", Path("first/config.yaml").read_text().replace("1-2", "1-3"))
    before = contents("first")
    succeeds("run first/config.yaml")
    assert (contents("first"), len(stored_runs("out/config"))) == (before, 3)


def test_results_do_not_write_over_a_users_file():
    results = quietly(sessions="a.csv", cable_kw=10, seeds=1)
    write("out/summary.csv", "mine")
    with pytest.raises(InputError, match=r"summary\.csv: the output would replace"):
        results.write("out")
    assert list(Path("out").iterdir()) == [Path("out/summary.csv")]


def deny_moves(monkeypatch, is_denied):
    def replace(source, target, replace=os.replace):
        if is_denied(Path(source), Path(target)):
            raise PermissionError(errno.EACCES, "Access is denied")
        replace(source, target)

    monkeypatch.setattr(os, "replace", replace)


def test_a_file_that_is_open_on_windows_is_refused_before_any_run(monkeypatch):
    succeeds(RUN)
    deny_moves(monkeypatch, lambda *paths: Path("out/summary.csv") in paths)
    assert_refused(SWEEP, "summary.csv")


def test_a_failure_at_any_move_brings_the_earlier_files_back(monkeypatch):
    succeeds(f"{RUN} --trace")
    other = quietly(sessions="b.csv", cable_kw=20, seeds=1)
    before = contents("out"), set(Path("out").rglob("*"))
    moves = failing = 0

    def is_denied(source, target):
        nonlocal moves
        moves += source.suffix != ".part"
        return moves == failing

    deny_moves(monkeypatch, is_denied)
    for failing in range(1, 20):  # noqa: B007 - eleven files go and eight come
        moves = 0
        with pytest.raises(InputError, match="cannot be replaced"):
            other.write("out")
        assert (contents("out"), set(Path("out").rglob("*"))) == before


def test_a_folder_that_denies_writing_is_tried_once(monkeypatch):
    """As on Windows, where such a folder passes `os.access` and `tempfile` keeps trying."""
    attempts = []

    def deny(path, *_):
        attempts.append(path)
        raise PermissionError(errno.EACCES, "Access is denied")

    Path("out").mkdir()
    monkeypatch.setattr(os, "mkdir", deny)
    with pytest.raises(InputError, match="cannot write to this output folder"):
        writer.Writer(Path("out")).claim([])
    assert len(attempts) == 1


def test_only_the_draft_of_a_dead_command_is_cleared():
    with subprocess.Popen([sys.executable, "-Sc", ""]) as dead:
        pass
    drafts = [write(f"out/{writer._DRAFT}-{pid}-0/new/cars.csv", "") for pid in (dead.pid, os.getpid())]
    succeeds(RUN)
    assert [draft.exists() for draft in drafts] == [False, True]
