"""Where the engine's time goes, by compiled function. Needs Linux's `perf`."""

import os
import re
import signal
import subprocess
import tempfile
import time
from bisect import bisect
from collections import Counter
from collections.abc import Callable
from functools import partial
from pathlib import Path

RUNS = (("C2", "P-EDD"), ("C2", "S-EDD"), ("C2", "SR-EDD-LSTU"), ("C4", "SR-EDD-LSTU"))
LEAST_SECONDS = 2
LARGEST_FUNCTION_BYTES = 100_000


def sampled_addresses(work: Callable[[], object], data: Path) -> list[int]:
    perf = subprocess.Popen(["perf", "record", "-q", "-e", "cpu-clock", "-o", data, "-p", str(os.getpid())])
    time.sleep(1)
    until = time.monotonic() + LEAST_SECONDS
    while time.monotonic() < until:
        work()
    perf.send_signal(signal.SIGINT)
    perf.wait()
    samples = subprocess.run(["perf", "script", "-i", data, "-F", "ip"], capture_output=True, check=True)
    return [int(address, 16) for address in samples.stdout.split()]


def function_at(address: int, starts: list[tuple[int, str]]) -> str:
    start, symbol = starts[bisect(starts, (address, "~")) - 1]
    name = re.search(r"engine(?:\d+[a-z]+)*?\d+([a-z_]+)\d+([a-z_]+)B", symbol)
    return f"{name[1]}.{name[2]}" if name and 0 <= address - start < LARGEST_FUNCTION_BYTES else "Python"


def main(scratch: Path) -> None:
    # Code that comes from the cache no longer lists its functions.
    os.environ["EVSCHED_CACHE_DIR"] = str(scratch)
    from evsched.config.config import load_config
    from evsched.config.scenarios import build_scenario
    from evsched.engine.loops import advance_by_plans, advance_by_rates
    from evsched.engine.simulate import EVERY_LOOP, prepare, simulate
    from evsched.model.strategies.names import parse_strategy

    began = time.perf_counter()
    prepare(EVERY_LOOP, print)
    print(f"Compiled in {time.perf_counter() - began:.0f} s")
    libraries = [
        each.library for loop in (advance_by_rates, advance_by_plans) for each in loop.overloads.values()
    ]
    starts = sorted(
        (library.get_pointer_to_function(f.name), f.name)
        for library in libraries
        for f in library.get_defined_functions()
    )
    for config, name in RUNS:
        world = build_scenario(load_config(config).scenarios[0]).world(1)
        addresses = sampled_addresses(
            partial(simulate, world, parse_strategy(name), 1), scratch / "perf.data"
        )
        counts = Counter(function_at(address, starts) for address in addresses).most_common(6)
        print(config, name, ", ".join(f"{function} {n / len(addresses):.0%}" for function, n in counts))


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as folder:
        main(Path(folder))
