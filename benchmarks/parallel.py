"""What `evsched run` costs around the simulation: start-up, Ctrl-C, memory, and the gain from two jobs.

Run it on a quiet machine with two cores or more: python benchmarks/parallel.py
"""

import signal
import statistics
import subprocess
import sys
import tempfile
import time
from contextlib import suppress
from typing import NamedTuple

import click
import psutil

BATCH = ("C2", "-s", "P-EDD", "-s", "S-EDD", "-s", "SR-EDD-LSTU")
TRIAL_SEEDS = 6
REPEATS = 5


class Cost(NamedTuple):
    seconds: float
    worker_mb: float


def evsched(*arguments: str) -> list[str]:
    return [sys.executable, "-m", "evsched", *arguments]


def seconds_of(*arguments: str) -> float:
    """The median wall time of a short command."""
    times = []
    for _ in range(REPEATS):
        with tempfile.TemporaryDirectory() as folder:
            began = time.perf_counter()
            subprocess.run(evsched(*arguments), cwd=folder, check=True, capture_output=True)
            times.append(time.perf_counter() - began)
    return statistics.median(times)


def cost_of_batch(seeds: int, jobs: int) -> Cost:
    """The wall time of the batch in an empty folder, and the most memory that a worker was seen to hold."""
    with tempfile.TemporaryDirectory() as folder:
        line = evsched("run", *BATCH, f"--seeds={seeds}", f"--jobs={jobs}")
        began, most = time.perf_counter(), 0
        command = psutil.Popen(line, cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
        while command.poll() is None:
            with suppress(psutil.NoSuchProcess):
                most = max([most, *(child.memory_info().rss for child in command.children())])
            time.sleep(0.1)
        if command.returncode:
            raise subprocess.CalledProcessError(command.returncode, line)
        return Cost(time.perf_counter() - began, most / 1e6)


def seconds_to_stop(jobs: int) -> float:
    """From a Ctrl-C in the middle of long runs until the command has ended."""
    with tempfile.TemporaryDirectory() as folder:
        line = evsched("run", "C4", "-s", "SR-EDD-LSTU", "--seeds=100", f"--jobs={jobs}")
        command = subprocess.Popen(line, cwd=folder, stderr=subprocess.DEVNULL)
        time.sleep(6)
        began = time.perf_counter()
        command.send_signal(signal.SIGINT)
        command.wait()
        return time.perf_counter() - began


def show(what: str, value: str) -> None:
    click.echo(f"{what:<44}{value:>10}")


@click.command(help=__doc__)
@click.option("--seconds", default=60.0, show_default=True, help="How long the batch should take one job.")
def main(seconds: float) -> None:
    cost_of_batch(seeds=1, jobs=1)  # compiles the engine, if need be
    help_s, one_run_s = seconds_of("--help"), seconds_of("run", "-s", "P-EDD", "--seeds=1")
    show("evsched --help", f"{help_s:.2f} s")
    show("a warm run of P-EDD on one seed", f"{one_run_s:.2f} s")
    stop_s = max(seconds_to_stop(jobs) for jobs in (1, 2))
    show("Ctrl-C", f"{stop_s:.2f} s")
    seed_s = max(cost_of_batch(TRIAL_SEEDS, jobs=1).seconds - one_run_s, 0.1) / TRIAL_SEEDS
    seeds = max(2, round(seconds / seed_s))
    one, two = cost_of_batch(seeds, jobs=1), cost_of_batch(seeds, jobs=2)
    gain = one.seconds / two.seconds
    show(f"{seeds} seeds: 1 job {one.seconds:.1f} s, 2 jobs {two.seconds:.1f} s", f"{gain:.2f} x")
    show("a worker's memory", f"{two.worker_mb:.0f} MB")


if __name__ == "__main__":
    main()
