"""Output folders of every kind, each made and reported once."""

import itertools
import shutil

import pytest
import yaml

from tests.report.pages import ODD_NAMES, invoke, rename_strategies
from tests.running import SESSIONS_HEADER, SMALL, SMALL_FLAGS, write


def _odd(root):
    """Odd names for the parks, cars, scenarios and strategies, with a trace and a bound."""
    nodes = [{"id": name, "parent": "root", "cable_kw": 10, "places": 5, "solar_kw": 2} for name in ODD_NAMES]
    write(root / "grid.yaml", yaml.safe_dump({"nodes": nodes}))
    cars = [f"{name},{ODD_NAMES[0]},0,{3600 * (4 - n)},10,10,10\n" for n, name in enumerate(ODD_NAMES)]
    write(root / "cars.csv", SESSIONS_HEADER + "".join(cars))
    scenarios = [{"name": name, "grid": "grid.yaml", "sessions": "cars.csv"} for name in ODD_NAMES[:2]]
    config = {"scenarios": scenarios, "strategies": ["P-FCFS", "P-EDD", "UNCONTROLLED"], "seeds": 2}
    invoke("run", write(root / "odd.yaml", yaml.safe_dump(config)), "--trace", "--out", root / "out", "-j1")
    invoke("bound", root / "out", "--seeds=1", "-s", "P-FCFS")
    rename_strategies(root / "out", {"P-FCFS": ODD_NAMES[0], "P-EDD": ODD_NAMES[1]})


def _ninety(root):
    rules = ["FCFS", "EDD", "LST", "LSTU", "LSTA", "MinGST", "LWKR", "MWKR", "LFRD", "GRD"]
    names = itertools.product(["P", "S", "SR-EDD"], rules, ["", "-IB", "-SF"])
    flags = [f"--strategy={scheme}-{rule}{modifier}" for scheme, rule, modifier in names]
    invoke("run", *SMALL_FLAGS, *flags, "--seeds=2", "--out", root / "out", "-j1")


def _many_parks(root):
    flags = ["--grid=grid5", "--set=days=1", "--set=warmup_days=0", "-s", "P-FCFS", "--seeds=1", "--trace"]
    invoke("run", *flags, "--out", root / "out", "-j1")


def _sweep(root):
    sweep = {"removal": [0.2, 0.6], "season": ["summer", "winter"]}
    config = SMALL | {"strategies": ["P-EDD", "SR-EDD-LSTU", "UNCONTROLLED"], "seeds": 2, "sweep": sweep}
    invoke("sweep", write(root / "sweep.yaml", yaml.safe_dump(config)), "--out", root / "out", "-j1")


def _table(root):
    invoke("table", "C2", "-s", "P-EDD", "-s", "S-EDD", "--seeds=2", "--out", root / "out", "-j1")


def _size(root):
    flags = ["--set=days=3", "--set=limit_kw=none", "--seeds=2", "-s", "EQUAL", "-s", "P-LSTU"]
    invoke("size", "workplace", *flags, "--out", root / "out")


_MAKERS = {
    "size": _size,
    "odd": _odd,
    "ninety": _ninety,
    "many_parks": _many_parks,
    "sweep": _sweep,
    "table": _table,
}


@pytest.fixture(scope="session")
def reported(tmp_path_factory):
    """A function from a kind of folder to that folder, with its report. Do not change it."""
    made = {}

    def folder(kind):
        if kind not in made:
            root = tmp_path_factory.mktemp(kind)
            _MAKERS[kind](root)
            invoke("report", root / "out", "--figures=svg")
            made[kind] = root / "out"
        return made[kind]

    return folder


@pytest.fixture
def copy_of(reported, tmp_path):
    return lambda kind: shutil.copytree(reported(kind), tmp_path / "copy")
