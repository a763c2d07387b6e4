"""`evsched check` and `evsched bound` on the folder of a real run, as written and doctored."""

import re
import shutil
import subprocess
import sys

import pandas as pd
import pytest
from click.testing import CliRunner

from evsched.cli.main import main
from tests.running import resave

GRID = """name: site
nodes:
  - {id: J, parent: root, cable_kw: 10}
  - {id: "007", parent: J, cable_kw: 30, places: 3, share: 1, solar_kw: 40}
"""
SESSIONS = """id,park,arrival_s,due_s,energy_kwh,min_kw,max_kw
NA,007,0,7200,18,4,11
=1+1,007,60,7300,16,5,11
c,007,120,7400,9,4,8
refused,007,130,7400,9,4,8
"""


def evsched(*arguments):
    return CliRunner().invoke(main, list(map(str, arguments)), catch_exceptions=False)


def run_into(folder, *flags):
    files = {"grid.yaml": GRID, "sessions.csv": SESSIONS, "solar.csv": "time_s,fraction\n0,0.5\n3600,0\n"}
    for name, text in files.items():
        (folder / name).write_text(text)
        flags += (f"--{name.partition('.')[0]}", folder / name)
    assert evsched("run", *flags, "--seeds", 1, "--jobs", 1, "--out", folder / "out").exit_code == 0
    return folder / "out"


@pytest.fixture(scope="module")
def original(tmp_path_factory):
    return run_into(tmp_path_factory.mktemp("run"), "-s", "P-EDD", "--trace")


@pytest.fixture
def folder(original, tmp_path):
    """A copy with nothing but the CSV files."""
    for path in original.glob("*.csv"):
        shutil.copy(path, tmp_path)
    return tmp_path


def doctor(folder, name, change):
    path = folder / f"{name}.csv"
    change(pd.read_csv(path, dtype=str, keep_default_na=False)).to_csv(path, index=False)


def put(row, **cells):
    def change(table):
        table.loc[table.index[row], list(cells)] = list(cells.values())
        return table

    return change


def drop(row):
    return lambda table: table.drop(index=table.index[row])


def twice(row):
    return lambda table: pd.concat([table, table.iloc[[row]]])


def test_a_true_trace_passes_in_any_row_order(folder):
    for name in ("cars", "charging", "cables", "sun"):
        doctor(folder, name, lambda table: table[::-1])
    result = evsched("check", folder)
    assert (result.exit_code, result.stdout) == (0, f"Passed: no breach in 1 run with 4 cars in {folder}\n")


def test_the_engine_is_not_imported(folder):
    script = (
        "import sys; from evsched.cli.main import main; main(['check', sys.argv[1]], standalone_mode=False); "
        "sys.exit('evsched.engine' in sys.modules or 'numba' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script, folder], capture_output=True).returncode == 0


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("sun", put(0, fraction="0.25"), "power limit: car '=1+1', cable 'J', at 60.000 s"),
        ("cables", put(0, cable_kw="8.5"), "firm limit: car '=1+1', cable 'J', at 60.000 s"),
        ("cables", put(1, places="2"), "places: car 'c', cable '007', at 120.000 s"),
        ("charging", put(0, kw="11.5"), "rate: car 'NA', cable '007', at 0.000 s"),
        ("charging", put(0, kw="3"), "rate: car 'NA', cable '007', at 0.000 s"),
        ("charging", put(0, to_s="30"), "pause: car 'NA', cable '007', at 30.000 s"),
        ("charging", drop(-1), "not full: car 'c', cable '007', at 12036.000 s"),
        ("charging", twice(0), "overlap: car 'NA', cable '007', at 0.000 s"),
        ("charging", put(0, kw="NaN"), "record: car 'NA', cable '007', at 0.000 s"),
        ("charging", put(0, to_s=""), "record: car 'NA', cable '007', at 0.000 s"),
        ("charging", put(0, id="ghost"), "record: car 'ghost', at 0.000 s"),
        ("charging", put(0, id="refused"), "absent: car 'refused', at 0.000 s"),
        ("charging", lambda table: table[:0], "not full: car 'c'"),
        ("cars", put(0, energy_kwh="17"), "overfull: car 'NA', cable '007', at 7986.000 s"),
        ("cars", put(0, arrival_s="10"), "absent: car 'NA', cable '007', at 0.000 s"),
        ("cars", put(2, delay_s="0"), "record: car 'c', cable '007', at 12036.000 s: delay_s is 0"),
        ("cars", put(2, max_kw="many"), "record: car 'c', cable '007', at 120.000 s"),
        ("cars", put(2, park="7"), "its park is not in cables.csv"),
        ("cars", put(2, park="J"), "places: car 'c', cable 'J', at 120.000 s"),
        ("cars", put(2, served="0"), "served does not go with its park"),
        ("cars", twice(2), "is in cars.csv twice"),
        ("cars", drop(2), "charges but has no usable row in cars.csv"),
        ("cars", drop(3), "non_served is 1 in runs.csv, but cars.csv gives 0"),
        ("cars", lambda table: table[:0], "served is 3 in runs.csv, but cars.csv gives 0"),
        ("runs", put(0, mean_delay_s="1"), "mean_delay_s is 1 in runs.csv, but cars.csv gives 1818"),
    ],
)
def test_a_doctored_trace_fails_with_car_cable_and_time(folder, name, change, message):
    doctor(folder, name, change)
    result = evsched("check", folder, "--all")
    assert result.exit_code == 1
    assert message in result.stdout


@pytest.mark.parametrize(
    ("name", "change", "message"),
    [
        ("charging", lambda table: table.drop(columns="kw"), "charging.csv: there is no column 'kw'"),
        ("charging", put(1, seed="9"), "charging.csv, row 3: this run is not in runs.csv"),
        ("sun", put(0, scenario="other"), "sun.csv, row 2: this run is not in runs.csv"),
        ("runs", drop(0), "there are no runs"),
        ("runs", put(0, end_s=""), "runs.csv, row 2: end_s is empty"),
        ("sun", put(0, fraction="inf"), "sun.csv, row 2: fraction is 'inf'"),
        ("cables", drop(0), "unknown parent 'J'"),
    ],
)
def test_files_that_cannot_be_judged_are_refused(folder, name, change, message):
    doctor(folder, name, change)
    result = evsched("check", folder)
    assert result.exit_code == 2
    assert message in result.stderr


@pytest.mark.parametrize("command", ["check", "bound"])
def test_a_folder_without_a_trace_is_refused(tmp_path, command):
    for path, message in (
        (run_into(tmp_path, "-s", "P-EDD"), "has no trace .*--trace"),
        (tmp_path / "x", "no such folder"),
    ):
        result = evsched(command, path)
        assert result.exit_code == 2
        assert re.search(message, result.stderr)


def test_uncontrolled_charging_is_marked_as_infeasible(tmp_path):
    out = run_into(tmp_path, "-s", "S-EDD", "-s", "UNCONTROLLED", "--trace")
    result = evsched("check", out)
    assert result.exit_code == 1
    assert "infeasible by design" in result.stdout
    assert "breaches in 1 of 2 runs" in result.stdout
    assert "UNCONTROLLED !" in evsched("bound", out, "-s", "uncontrolled").stdout
    assert list(pd.read_csv(out / "bound.csv")["feasible"]) == [0]


def test_bound_writes_each_runs_gap(folder):
    result = evsched("bound", folder, "-s", "parallel_EDD", "--seeds", 1)
    assert result.stdout.endswith(f"{folder / 'bound.csv'}\n")
    (row,) = pd.read_csv(folder / "bound.csv").to_dict("records")
    assert (row["strategy"], row["cars"], row["solved"]) == ("P-EDD", 3, 1)
    assert 0 < row["bound_s"] < row["total_delay_s"] == pytest.approx(5454)
    assert row["gap_s"] == pytest.approx(5454 - row["bound_s"])


@pytest.mark.parametrize("flags", [("-s", "S-EDD"), ("--seeds", "2"), ("--time-limit", "nan"), ()])
def test_bound_refuses_absent_runs_bad_limits_and_a_damaged_trace(folder, flags):
    if not flags:
        doctor(folder, "cars", drop(2))
    assert evsched("bound", folder, *flags).exit_code == 2
    assert not (folder / "bound.csv").exists()


def test_a_trace_that_a_spreadsheet_saved_again_is_read(folder):
    before = [evsched(command, folder).stdout for command in ("check", "bound")]
    (folder / "bound.csv").unlink()  # Saved again it would count as edited, and `bound` would not replace it.
    for path in folder.glob("*.csv"):
        resave(path, ";", ",", "utf-16")
    assert [evsched(command, folder).stdout for command in ("check", "bound")] == before


def test_recommended_is_found_and_explained_under_its_ordinary_name(tmp_path):
    out = run_into(tmp_path, "-s", "P-EDD", "--baseline", "recommended", "--trace")
    assert "P-TRIAGE is the strategy that `recommended`" in evsched("bound", out, "-s", "recommended").stdout
    assert evsched("report", out, "-s", "recommended").exit_code == 0
    assert "The worst day under P-TRIAGE" in (out / "report.html").read_text(encoding="utf-8")
