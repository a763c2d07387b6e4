"""Where people wait: for the first answer, on a cable that is too thin, and at a large depot."""

import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from typing import Any

import click
from speed import show
from timing import SEED, cpu_s

from evsched.config.config import load_config
from evsched.config.scenarios import build_scenario
from evsched.report.sheet import number

FIRST_COMMAND = "run --cable-kw 100 --places 60 --daily-arrivals 160 -s EQUAL -s recommended --seeds 5"
STRATEGIES = ("P-EDD", "EQUAL", "recommended")

_DEPOT = {"days": 2, "warmup_days": 0}
# The keys of each site, at its size and at ten times that.
GROWING: dict[str, Callable[[int], dict[str, Any]]] = {
    "thin cable, 7 days": lambda k: {"cable_kw": 30, "daily_arrivals": 100, "days": 7 * k},
    "thin cable, 30 days": lambda k: {"cable_kw": 30, "daily_arrivals": 100, "days": 30 * k},
    "1,000 places, same cable": lambda k: (
        _DEPOT | {"cable_kw": 300, "places": 1000 * k, "daily_arrivals": 1000 * k}
    ),
    "1,000 places, cable grows": lambda k: (
        _DEPOT | {"cable_kw": 500 * k, "places": 1000 * k, "daily_arrivals": 1000 * k}
    ),
}


def first_answer() -> None:
    """The whole command with an empty compile cache, and then three more times."""
    seconds = []
    with tempfile.TemporaryDirectory() as scratch:
        for turn in range(4):
            command = [sys.executable, "-m", "evsched", *FIRST_COMMAND.split(), "--out", str(turn)]
            began_s, cache = time.perf_counter(), {"EVSCHED_CACHE_DIR": f"{scratch}/cache"}
            subprocess.run(command, check=True, capture_output=True, cwd=scratch, env=os.environ | cache)
            seconds.append(time.perf_counter() - began_s)
    cold_s, warm_s = seconds[0], statistics.median(seconds[1:])
    row = ["seconds", *map(number, (cold_s, warm_s, cold_s / warm_s))]
    show(f"evsched {FIRST_COMMAND}", ["", "first", "later", "ratio"], [row])


def growth() -> None:
    rows = []
    for site, keys in GROWING.items():
        worlds = [build_scenario(load_config(keys(factor)).scenarios[0]).world(SEED) for factor in (1, 10)]
        for name in STRATEGIES:
            small_s, large_s = (cpu_s(world, name, 1) for world in worlds)
            rows.append(
                [f"{site}: {name}", *map(number, (1000 * small_s, 1000 * large_s, large_s / small_s))]
            )
    show("Ten times the days, or ten times the places and the cars", ["", "CPU (ms)", "x10", "growth"], rows)


@click.command(help=__doc__)
def main() -> None:
    first_answer()
    growth()


if __name__ == "__main__":
    main()
