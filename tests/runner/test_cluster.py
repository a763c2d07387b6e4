"""A real Dask cluster on loopback, whose workers start in a folder without the input files."""

import os
import pickletools
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path
from types import SimpleNamespace

import pandas as pd
import pytest

from evsched.model.errors import InputError
from evsched.runner import cluster
from evsched.runner.store import Store
from tests.running import (
    LATEST_DUE_RULE,
    SMALL_FLAGS,
    TWO_CARS,
    assert_same_runs,
    quietly,
    run_small,
    stored_runs,
    wait_until,
    write,
)

distributed = pytest.importorskip("distributed")
cloudpickle = pytest.importorskip("cloudpickle")


@pytest.fixture(scope="module")
def client(tmp_path_factory):
    run_small()  # compiles the engine once, if need be
    local = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    with (
        distributed.LocalCluster(n_workers=0, **local) as scheduler,
        distributed.Client(scheduler, set_as_default=False) as client,
    ):
        line = [sys.executable, "-m", "distributed.cli.dask_worker", scheduler.scheduler_address]
        flags = [
            "--host=127.0.0.1",
            "--nthreads=1",
            "--no-nanny",
            "--no-dashboard",
            "--dashboard-address=127.0.0.1:0",
        ]
        elsewhere = tmp_path_factory.mktemp("workers")
        workers = [subprocess.Popen(line + flags, cwd=elsewhere, stderr=subprocess.DEVNULL) for _ in range(2)]
        try:
            client.wait_for_workers(2, timeout=300)
            yield client
        finally:
            for worker in workers:
                worker.kill()
                worker.wait()


def test_files_rules_and_traces_travel(client):
    write("cars.csv", TWO_CARS), write("mine.py", LATEST_DUE_RULE)
    config = write(
        "a.yaml", "rules: {MINE: {file: mine.py, function: latest}}\nsessions: cars.csv\ncable_kw: 10"
    )
    arguments = {"strategies": ["P-MINE", "SR-EDD-MINE"], "seeds": 2, "trace": True}
    remote = quietly(config, scheduler=client.scheduler.address, **arguments)
    local = quietly(config, jobs=1, **arguments)
    assert remote.runs.max_delay_s.tolist() == [3600, 3600, 0, 0]
    assert_same_runs(remote, local)
    pd.testing.assert_frame_equal(remote.charging, local.charging, check_exact=True)


@pytest.mark.parametrize("joined_later", [False, True])
def test_a_worker_of_another_version_is_refused(client, monkeypatch, joined_later):
    def claim(number):
        from evsched import version

        version.__version__, before = number, version.__version__
        return before

    if joined_later:
        monkeypatch.setattr(cluster, "_check_workers", lambda replies: None)
    ours, *_ = client.run(claim, "0.0.1").values()
    try:
        with pytest.raises(InputError, match=r"worker .* has evsched 0\.0\.1"):
            run_small(scheduler=client.scheduler.address, out="out")
    finally:
        client.run(claim, ours)
    assert stored_runs("out") == {}


def test_no_bytecode_travels(client, monkeypatch):
    """It would crash a worker that has another version of Python."""

    def spy(send):
        def spying(self, function, *arguments, **options):
            sent.append(pickletools.genops(cloudpickle.dumps((function, arguments))))
            return send(self, function, *arguments, **options)

        return spying

    sent = []
    for name in ("run", "submit"):
        monkeypatch.setattr(distributed.Client, name, spy(getattr(distributed.Client, name)))
    run_small(scheduler=client.scheduler.address)
    assert len(sent) == 4
    assert not any("cloudpickle" in str(argument) for message in sent for _, argument, _ in message)


@pytest.mark.parametrize("joined_later", [False, True])
def test_a_worker_without_evsched_is_refused(client, monkeypatch, joined_later):
    if joined_later:
        monkeypatch.setattr(cluster, "_check_workers", lambda replies: None)
    client.run(
        exec, "import sys; sys.kept, sys.modules['evsched.version'] = __import__('evsched').version, None", {}
    )
    try:
        with pytest.raises(InputError, match=r"worker .* has no evsched"):
            run_small(scheduler=client.scheduler.address)
    finally:
        client.run(exec, "import sys; sys.modules['evsched.version'] = sys.kept", {})


def test_a_worker_that_is_lost_during_the_version_check_is_passed_over(client, monkeypatch):
    monkeypatch.setattr(cluster, "_VERSION", "__import__('os').close(-1)")  # an OSError, like a lost worker
    assert_same_runs(run_small(scheduler=client.scheduler.address), run_small())


def test_the_deaths_are_those_that_dask_counted():
    def result():
        raise distributed.KilledWorker("run", None, allowed_failures=3)

    with pytest.raises(InputError, match="died 4 times"):
        cluster._outcome(SimpleNamespace(result=result), "run")


def test_a_worker_dies(client):
    victim, *_ = client.run(os.getpid).values()
    with ThreadPoolExecutor() as threads:
        remote = threads.submit(run_small, seeds=80, scheduler=client.scheduler.address, out="out")
        wait_until(lambda: remote.done() or stored_runs("out"))
        with Store(Path("out/results.sqlite")).locked():
            assert len(stored_runs("out")) < 80
            os.kill(victim, 9)
    assert_same_runs(remote.result(), run_small(seeds=80))


def test_no_scheduler_at_the_address(monkeypatch):
    monkeypatch.setattr(cluster, "CONNECT_TIMEOUT_S", 0.2)
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="cannot reach a Dask scheduler"):
            run_small(scheduler=f"tcp://127.0.0.1:{deaf.getsockname()[1]}")


@pytest.mark.parametrize("address", ["", "tpc://127.0.0.1:1", "127.0.0.1:port", "127.0.0.1"])
def test_a_malformed_address(address):
    with pytest.raises(InputError, match="cannot reach a Dask scheduler"):
        run_small(scheduler=address)


def test_tls_without_its_settings():
    with socket.socket() as deaf:
        deaf.bind(("127.0.0.1", 0))
        with pytest.raises(InputError, match="TLS settings"):
            run_small(scheduler=f"tls://127.0.0.1:{deaf.getsockname()[1]}")


def test_a_scheduler_that_closes_gets_one_message():
    local = {"host": "127.0.0.1", "protocol": "tcp", "dashboard_address": "127.0.0.1:0"}
    with distributed.LocalCluster(n_workers=0, **local) as closing:
        line = [
            sys.executable,
            "-m",
            "evsched",
            "run",
            *SMALL_FLAGS,
            "--scheduler",
            closing.scheduler_address,
        ]
        command = subprocess.Popen(line, stderr=subprocess.PIPE, text=True)
        wait_until(lambda: closing.scheduler.tasks or command.poll())
    _, errors = command.communicate()
    assert command.returncode == 2
    assert "was lost" in errors
    assert "Traceback" not in errors


def test_without_dask(monkeypatch):
    monkeypatch.setitem(sys.modules, "distributed", None)
    with pytest.raises(InputError, match=r"evsched\[cluster\]"):
        run_small(scheduler="unused")


def test_controllers_travel(client):
    class InMemory:
        def decide(self, site):
            return site.cars.max_kw

    write("cars.csv", TWO_CARS)
    write("mine.py", "class Slow:\n    def decide(self, site):\n        return site.cars.min_kw")
    config = {"controllers": {"SLOW": {"file": "mine.py", "class": "Slow"}}, "sessions": "cars.csv"}
    arguments = {"strategies": ["SLOW", InMemory], "seeds": 2, "cable_kw": 10}
    remote = quietly(config, scheduler=client.scheduler.address, **arguments)
    assert_same_runs(remote, quietly(config, jobs=1, **arguments))
