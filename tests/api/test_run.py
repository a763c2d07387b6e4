import subprocess
import sys

import pandas as pd
import pytest

import evsched
from tests.running import SMALL, SMALL_FLAGS, run_command, run_small, write


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_it_does_what_the_command_does_and_writes_nothing(tmp_path):
    results = run_small(strategies=["P-FCFS", "S-EDD"], seeds=range(1, 4))
    assert isinstance(results, evsched.Results)
    assert not list(tmp_path.iterdir())
    run_command(*SMALL_FLAGS, "-s", "P-FCFS", "-s", "S-EDD", "--seeds=3", "--out=out")
    written = pd.read_csv("out/summary.csv")
    assert results.summary.mean_delay_s.tolist() == pytest.approx(written.mean_delay_s.tolist())


def test_few_seeds_get_a_caution():
    with pytest.warns(evsched.Caution, match="seed"):
        evsched.run(strategies=["P-FCFS", "P-EDD"], seeds=2, **SMALL)


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ({"dayz": 1}, "Did you mean 'days'"),
        ({"jobs": 0}, "jobs is 0"),
        ({"days": True}, "days is"),
        ({"strategies": [3]}, "strategy '3'"),
    ],
)
def test_bad_arguments(arguments, message):
    with pytest.raises(evsched.InputError, match=message):
        run_small(**arguments)


def test_a_script_needs_no_main_guard():
    script = write(
        "script.py",
        f"import evsched\nprint('once')\nprint(len(evsched.run(seeds=2, jobs=2, **{SMALL}).runs))",
    )
    done = subprocess.run([sys.executable, script], capture_output=True, text=True, check=True)
    assert done.stdout.split() == ["once", "6"]
