"""Small problems, and ways to run them, for the tests of the runner."""

import csv
import re
import sqlite3
import time
import warnings
from contextlib import closing
from pathlib import Path

import pandas as pd
from click.testing import CliRunner

import evsched
from evsched.cli.main import main

# A park that is short of power, so that strategies and seeds differ.
SMALL = {"cable_kw": 15, "places": 20, "solar_kw": 20, "daily_arrivals": 40, "days": 1, "warmup_days": 0}
SMALL_FLAGS = [f"--set={key}={value}" for key, value in SMALL.items()]

SESSIONS_HEADER = "id,park,arrival_s,due_s,energy_kwh,min_kw,max_kw\n"
# On a cable of 10 kW, EDD has both on time and FCFS makes the second an hour late.
TWO_CARS = SESSIONS_HEADER + "slow,,0,36000,10,10,10\nurgent,,0,3600,10,10,10\n"

LATEST_DUE_RULE = "def latest(car, now):\n    return -car.due_s\n"


def write(name, text):
    path = Path(name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(text, encoding="utf-8")
    return path


def quietly(*config, **arguments):
    """evsched.run without its cautions about few seeds."""
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", evsched.Caution)
        return evsched.run(*config, **arguments)


def run_small(**arguments):
    return quietly(**{"strategies": ["P-EDD"], "seeds": 2, "jobs": 1} | SMALL | arguments)


def run_command(*arguments):
    return CliRunner().invoke(main, ["run", *map(str, arguments)], catch_exceptions=False)


def command(line):
    return CliRunner().invoke(main, line.split(), catch_exceptions=False)


def assert_same_runs(one, other):
    pd.testing.assert_frame_equal(
        one.runs.drop(columns="runtime_s"), other.runs.drop(columns="runtime_s"), check_exact=True
    )


def contents(folder):
    return {path: path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


def stored_runs(folder):
    """Each stored run's figures by key. They include its CPU time, so a repeated run shows."""
    try:
        with closing(sqlite3.connect(f"file:{folder}/results.sqlite?mode=rw", uri=True)) as database:
            return dict(database.execute("SELECT key, figures FROM runs"))
    except sqlite3.OperationalError:
        return {}


def wait_until(condition):
    deadline = time.monotonic() + 300  # only so that a broken test ends
    while not (result := condition()):
        assert time.monotonic() < deadline
        time.sleep(0.005)
    return result


def resave(path, separator, decimal, encoding):
    """As a spreadsheet with other settings would."""
    with path.open(newline="", encoding="utf-8") as file:
        rows = list(csv.reader(file))
    with path.open("w", newline="", encoding=encoding) as file:
        csv.writer(file, delimiter=separator).writerows(
            [re.sub(r"^(-?\d+)\.(?=[\de-]+$)", rf"\1{decimal}", cell) for cell in row] for row in rows
        )
