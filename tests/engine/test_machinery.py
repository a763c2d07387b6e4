"""Shortcuts and buffers must not show in the results, and unchecked indexing must stay in bounds."""

import json
import os
import subprocess
import sys
from pathlib import Path

import numba
import numpy as np
import pytest

from evsched.engine import jit
from evsched.engine import simulate as engine
from evsched.engine.cache import cache_folder
from evsched.model.scenario import Scenario
from evsched.model.strategies.names import parse_strategy
from evsched.readers.bundled import find_file, thesis_demand, thesis_solar
from evsched.readers.grid import read_grid
from tests.problems import random_site, random_world


def finishes(world, spec):
    return engine.simulate(world, parse_strategy(spec), 1).finish_s


@pytest.mark.parametrize("grid", ["grid1", "grid3", "grid5"])
@pytest.mark.parametrize("rule", ["EDD", "LSTU", "MWKR"])
def test_planning_only_up_to_the_next_update_changes_nothing(grid, rule):
    site = read_grid(find_file("grid", grid))
    world = Scenario(
        "", site, thesis_demand(), thesis_solar(), 1500, population="departures", days=1.5, warmup_days=0
    ).world(1)
    whole_plans = finishes(world, {"name": f"SR-{rule}-EDD", "max_failures": 0})
    np.testing.assert_allclose(finishes(world, f"S-{rule}"), whole_plans, rtol=0, atol=1e-3)


def test_a_run_that_outgrows_its_buffers_gives_the_same_result(monkeypatch):
    world, rooms, build = random_world(3, 60), [], engine._build
    expected = finishes(world, "SR-FCFS-LWKR")
    monkeypatch.setattr(engine, "FIRST_ROOM", 1)
    monkeypatch.setattr(engine, "_build", lambda *given: rooms.append(given[-1]) or build(*given))
    np.testing.assert_array_equal(finishes(world, "SR-FCFS-LWKR"), expected)
    assert len(rooms) > 1


def test_a_compilation_is_announced_and_a_cached_engine_is_not():
    said, entry = [], numba.njit(lambda: 1)
    with jit.on_compile(entry, lambda: said.append("compiling")):
        engine.prepare(engine.EVERY_LOOP, said.append)
        said.clear()
        entry(), entry()
        engine.prepare(engine.EVERY_LOOP, said.append)
    assert said == ["compiling"]


def test_the_cache_falls_back_to_a_temporary_folder(monkeypatch, tmp_path):
    (tmp_path / "file").touch()
    monkeypatch.setenv("EVSCHED_CACHE_DIR", str(tmp_path / "file" / "cache"))
    monkeypatch.setattr("tempfile.tempdir", str(tmp_path))
    assert cache_folder().parent.is_dir()
    assert cache_folder().parent.parent == tmp_path


def small_runs():
    names = [
        "P-TRIAGE",
        "EQUAL",
        "UNCONTROLLED",
        "S-EDD-RF",
        "P-LSTA-IB",
        "SR-EDD-LSTU-SA600",
        "PR-LWKR-EDD-IR-PF",
    ]
    return [
        finishes(make(seed, 9), name).tolist()
        for seed, name in enumerate(names * 2)
        for make in (random_world, random_site)
    ]


def test_the_engine_runs_alike_as_plain_python_which_checks_every_index():
    code = f"import json, {__name__} as tests; print(json.dumps(tests.small_runs()))"
    environment = os.environ | {"NUMBA_DISABLE_JIT": "1"}
    root = Path(__file__).parents[2]
    done = subprocess.run(
        [sys.executable, "-c", code], cwd=root, env=environment, capture_output=True, text=True
    )
    assert done.returncode == 0, done.stderr[-3000:]
    np.testing.assert_allclose(json.loads(done.stdout), small_runs(), rtol=0, atol=1e-6)
