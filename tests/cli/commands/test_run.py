import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest
import yaml

from evsched import __version__
from tests.running import SMALL_FLAGS, TWO_CARS, contents, run_command, write


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_flags_alone():
    write("cars.csv", TWO_CARS)
    result = run_command("--sessions=cars.csv", "--cable-kw=10", "-s", "P-FCFS", "-s", "s-edd", "--seeds=2")
    assert result.exit_code == 0
    assert "S-EDD" in result.stdout
    assert result.stdout.splitlines()[-1].endswith(str(Path("out/run")))
    assert "\r" not in result.stderr  # no progress bar without a terminal
    summary = pd.read_csv("out/run/summary.csv")
    assert summary[["scenario", "strategy", "mean_delay_s", "runs"]].values.tolist() == [
        ["10kW-cars", "P-FCFS", 1800, 2],
        ["10kW-cars", "S-EDD", 0, 2],
    ]


def test_flags_override_a_config_and_are_written_down():
    sets = ["days=0.5", "Warmup-Days=0", "season=WINTER", "weekly_profile=[1,1,1,1,1,0.5,0.5]"]
    flags = ["--daily-arrivals=50", "-s", "serial_edd", "--baseline=p-lst", "--seeds=4-5"]
    assert run_command("quickstart", *flags, *(f"--set={each}" for each in sets)).exit_code == 0
    written = yaml.safe_load(Path("out/quickstart/config.yaml").read_text())
    assert (written["version"], written["seeds"], written["baseline"]) == (__version__, "4-5", "P-LST")
    assert written["strategies"] == ["P-LST", "S-EDD"]
    expected = {"grid": "grid4", "daily_arrivals": 50, "days": 0.5, "warmup_days": 0, "season": "winter"}
    assert expected.items() <= written["scenarios"][0].items()
    assert written["scenarios"][0]["weekly_profile"] == [1, 1, 1, 1, 1, 0.5, 0.5]


def test_a_folder_reruns_in_place():
    run_command(*SMALL_FLAGS, "-s", "P-EDD", "--seeds=2", "--trace", "--out=here")
    before = contents(".")
    assert "0 simulated, 2 from the store" in run_command("here/config.yaml").stdout
    assert contents(".") == before
    assert "1 simulated, 2 from the store" in run_command("here/config.yaml", "--seeds=3").stdout
    assert "2 simulated" in run_command("here/config.yaml", "--seeds=2", "--fresh", "--no-trace").stdout
    assert not Path("here/cars.csv").exists()


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        (["quickstrat"], "Did you mean 'quickstart'"),
        (["sweep.yaml"], "evsched sweep"),
        (["broken.yaml", "-s", "P-MINE"], "MINE"),
        (["-s", "P-EDDD"], "Did you mean 'EDD'"),
        (["--baseline", "X"], "strategy 'X'"),
        (["--grid", "grid9"], "unknown grid 'grid9'"),
        (["--sessions", "gone.csv"], "there is no file 'gone.csv'"),
        (["--solar", "."], "there is no file"),
        (["--sessions", "x" * 5000], "check the path"),
        (["--set", "dayz=1"], "Did you mean 'days'"),
        (["--set", "days"], "KEY=VALUE"),
        (["--set", "days=many"], "days is 'many'; give a number"),
        (["--set", "days=1", "--set", "days=2"], "already given"),
        (["--set", "days=1e9"], "to 7,320"),
        (["--set", "weekly_profile=1,1,1,1,1,1,nan"], "weekly_profile is nan"),
        (["--daily-arrivals", "nan"], "daily_arrivals is nan"),
        (["--cable-kw", "-1"], "cable_kw is -1"),
        (["--seeds", "0"], "seeds is '0'"),
        (["--jobs", "100000"], "jobs is 100000"),
        (["--out", "sweep.yaml"], "cannot write to this output folder"),
        (["--out", "sweep.yaml/below"], "cannot write to this output folder"),
    ],
)
def test_bad_input_gets_one_message_and_changes_nothing(arguments, message):
    (
        write("sweep.yaml", "sweep: {removal: [0.1]}"),
        write("mine.py", "def key(car, now):\n    return car.colour\n"),
    )
    write("broken.yaml", "rules: {MINE: {file: mine.py, function: key}}")
    run_command(*SMALL_FLAGS, "-s", "P-EDD", "--seeds=1", "--out=out")
    before = contents(".")
    result = run_command("--out=out", *arguments)
    assert (result.exit_code, result.stdout, len(result.stderr.splitlines())) == (2, "", 1)
    assert message in result.stderr
    assert contents(".") == before


def test_help_imports_no_heavy_library():
    script = (
        "import sys; from evsched.cli.main import main; main(['run', '--help'], standalone_mode=False);"
        "print({'numpy', 'pandas', 'pydantic', 'numba'} & set(sys.modules))"
    )
    output = subprocess.run([sys.executable, "-c", script], capture_output=True, text=True, check=True).stdout
    assert "evsched run quickstart" in output
    assert output.endswith("set()\n")
