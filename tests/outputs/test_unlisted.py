"""Output folders of evsched 0.1.0, which have no list of their files."""

import os
import shutil
from pathlib import Path

import pytest

from tests.running import TWO_CARS, command, contents, write

FOLDERS = Path(__file__).parents[1] / "data" / "folders-0.1.0"
OTHER_RUN = "run --sessions other.csv --cable-kw 10 -s P-EDD --seeds 1 --out"


@pytest.fixture(autouse=True)
def _inputs(_in_a_scratch_folder):
    write("other.csv", TWO_CARS.replace("slow", "other"))


def copy(name):
    return shutil.copytree(FOLDERS / name, Path("old"), copy_function=shutil.copyfile)


def names(folder):
    return {path.relative_to(folder) for path in Path(folder).rglob("*")}


@pytest.mark.parametrize(
    ("name", "line"),
    [
        ("traced", "run old/config.yaml"),
        ("sweep", "sweep old/config.yaml"),
        ("table", "table C2 -s P-EDD --seeds 1 --markdown --latex --out old"),
    ],
)
def test_a_folder_runs_again_from_its_store(name, line):
    copy(name)
    result = command(line)
    assert (result.exit_code, " 0 simulated" in result.stdout) == (0, True), result.output
    assert not Path("out").exists()


@pytest.mark.parametrize("name", ["traced", "sweep", "table"])
def test_other_results_replace_all_of_it(name):
    copy(name)
    assert "replace other ones" in command(f"{OTHER_RUN} old").stderr
    command(f"{OTHER_RUN} clean")
    assert names("old") == names("clean")


def test_it_can_be_bounded_and_reported_and_then_run_again():
    copy("traced")
    write("old/report.html", '<html><meta name="generator" content="evsched 0.1.0"></html>\n')
    mine = write("old/figures/load.png", "mine")
    lines = ["bound old", "report old --figures svg", "run old/config.yaml"]
    assert [command(line).exit_code for line in lines] == [0, 0, 0]
    assert (list(Path("old/figures").iterdir()), Path("out").exists()) == ([mine], False)


@pytest.mark.parametrize(
    ("name", "file", "before", "after"),
    [
        ("traced", "config.yaml", "trace: true", "trace: true  # keep this"),
        ("traced", "config.yaml", "trace: true", "trace: false"),
        ("traced", "config.yaml", "cable_kw: 10.0", "cable_kw: 25.0"),
        ("traced", "config.yaml", "- P-FCFS\n", ""),
        ("traced", "config.yaml", "- 1\n", "- 2\n"),
        ("sweep", "config.yaml", "- 20\n", "- 30\n"),
        ("traced", "summary.csv", "P-EDD", "P-EDD,the best"),
        ("traced", "delays.csv", "pct_above", "pct_above,remark"),
    ],
)
def test_an_edit_is_noticed(name, file, before, after):
    path = copy(name) / file
    write(path, path.read_text().replace(before, after))
    edited = contents("old")
    result = command(f"{OTHER_RUN} old")
    assert (result.exit_code, file in result.stderr, contents("old")) == (2, True, edited)


@pytest.mark.parametrize(("later_s", "status"), [(0, 0), (60, 2)])
def test_without_the_store_the_configs_time_tells(later_s, status):
    (copy("traced") / "results.sqlite").unlink()
    time = Path("old/runs.csv").stat().st_mtime + later_s
    os.utime("old/config.yaml", (time, time))
    assert command(f"{OTHER_RUN} old").exit_code == status


def test_a_table_that_was_copied_elsewhere_is_the_users():
    shutil.copyfile(FOLDERS / "traced/summary.csv", "summary.csv")
    assert command(f"{OTHER_RUN} .").exit_code == 2
