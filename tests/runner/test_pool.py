"""Real commands, disturbed in the middle of their work."""

import os
import resource
import signal
import subprocess
import sys
import threading
from pathlib import Path

import pandas as pd
import psutil
import pytest

from evsched.model.errors import InputError
from evsched.runner import pool
from evsched.runner.store import Store
from tests.running import (
    SMALL_FLAGS,
    assert_same_runs,
    run_small,
    stored_runs,
    wait_until,
)

SEEDS = 50


@pytest.fixture(scope="module")
def undisturbed():
    return run_small(seeds=SEEDS)


@pytest.fixture
def start(undisturbed):
    commands = []

    def start(*flags, **how):
        line = [sys.executable, "-m", "evsched", "run", *SMALL_FLAGS, "-s", "P-EDD", f"--seeds={SEEDS}"]
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
        commands.append(
            subprocess.Popen([*line, "--out=out", *flags], start_new_session=True, **pipes, **how)
        )
        return commands[-1]

    yield start
    for command in commands:
        command.kill()
        command.wait()


def held_midway():
    """Holding the store's lock keeps the command from finishing before it is disturbed."""
    wait_until(lambda: stored_runs("out"))
    return Store(Path("out/results.sqlite")).locked()


def workers(command):
    return [
        child for child in psutil.Process(command.pid).children() if "LokyProcess" in str(child.cmdline())
    ]


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def assert_resumes(undisturbed):
    kept = stored_runs("out")
    resumed = run_small(seeds=SEEDS, out="out")
    assert 0 < len(kept) == resumed.reused < SEEDS
    assert kept.items() <= stored_runs("out").items()
    assert_same_runs(resumed, undisturbed)


def test_ctrl_c(start, undisturbed):
    # A shell starts a background job with SIGINT ignored, and the command would inherit that.
    command = start("--jobs=2", preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL))
    with held_midway():
        children = workers(command)
        os.killpg(command.pid, signal.SIGINT)  # as a terminal does
        _, errors = command.communicate()
    assert command.returncode != 0
    assert "are kept" in errors
    assert "Traceback" not in errors
    assert [is_gone(child) for child in children] == [True, True]
    assert_resumes(undisturbed)


def test_a_killed_command_leaves_no_workers(start, undisturbed):
    command = start("--jobs=2")
    with held_midway():
        children = psutil.Process(command.pid).children()
        command.kill()
    assert len(children) >= 2
    wait_until(lambda: all(map(is_gone, children)))
    assert_resumes(undisturbed)


def test_a_worker_notices_a_dead_parent_as_on_windows(monkeypatch):
    """There, `getppid` goes on naming it."""
    with subprocess.Popen([sys.executable, "-Sc", "input()"], stdin=subprocess.PIPE) as parent:
        exits = []
        monkeypatch.setattr(os, "getppid", lambda: parent.pid)
        monkeypatch.setattr(os, "_exit", exits.append)
        watch = threading.Thread(target=pool._exit_with, args=(parent.pid,), daemon=True)
        watch.start()
        watch.join(0.3)
        assert exits == []
        parent.kill()
        watch.join()
    assert exits == [1]


def test_a_killed_worker_is_replaced(start, undisturbed):
    command = start("--jobs=2")
    with held_midway():
        workers(command)[0].kill()
    _, errors = command.communicate()
    assert (command.returncode, "Traceback" in errors) == (0, False)
    finished = run_small(seeds=SEEDS, out="out")
    assert finished.simulated == 0
    assert_same_runs(finished, undisturbed)


def test_a_run_that_kills_every_worker_ends_the_command(monkeypatch):
    monkeypatch.setattr("evsched.runner.execute.perform", lambda task, **_: os._exit(1))
    monkeypatch.setattr("evsched.runner.pool.MAX_DEATHS", 2)
    with pytest.raises(InputError, match="workers died 2 times"):
        run_small(jobs=2)


def test_two_commands_on_one_folder(start, undisturbed):
    commands = [start("--jobs=1"), start("--jobs=1", "--trace", "--seeds=41-80")]
    assert [command.communicate() and command.returncode for command in commands] == [0, 0]
    last_was_traced = "trace: true" in Path("out/config.yaml").read_text()
    assert Path("out/cars.csv").exists() == last_was_traced
    assert len(pd.read_csv("out/runs.csv")) == (40 if last_was_traced else SEEDS)
    assert len(stored_runs("out")) == 80
    assert_same_runs(run_small(seeds=SEEDS, out="out"), undisturbed)


def test_a_full_disk(start, undisturbed):
    command = start(
        "--jobs=1", preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (50_000, 50_000))
    )
    _, errors = command.communicate()
    assert command.returncode == 2
    assert "the disk is full" in errors
    assert "Traceback" not in errors
    assert_resumes(undisturbed)
