"""How often do the 95% intervals cover the truth in C2?

Simulates a large pool of seeds and takes its mean for the truth. Then draws many small samples from the
pool, with replacement, and counts how many get an interval, and how many of those hold the truth.
Run: python benchmarks/intervals.py
"""

from collections.abc import Callable
from itertools import product
from pathlib import Path

import click
import numpy as np
import pandas as pd

from evsched.analysis import intervals
from evsched.model.strategies.names import parse_strategy
from evsched.model.units import Floats, Ints
from evsched.outputs.tables import Tables
from evsched.report.markup import as_markdown
from evsched.report.sheet import Sheet
from evsched.runner.execute import Execution, Task, execute
from evsched.studies.published.run import published_scenario
from evsched.studies.published.verdict import chance_range

BASELINE = "P-EDD"
OTHERS = ("P-LSTU", "P-FCFS")
STRATEGIES = (BASELINE, *OTHERS)
METRICS = ("max_delay_s", "p95_delay_s", "pct_delayed", "served")
SIZES = (3, 5, 10, 15, 30, 100)
SAMPLES = 20_000

Bounds = tuple[Floats, Floats]


@click.command(help=__doc__)
@click.option("--pool", default=1000, show_default=True, help="The seeds in the pool.")
@click.option("--out", type=Path, default="out/coverage", show_default=True, help="Where runs are kept.")
@click.option("--jobs", type=int, help="Runs at a time.")
def main(pool: int, out: Path, jobs: int | None) -> None:
    scenario = published_scenario("C2")
    tasks = [Task(scenario, parse_strategy(s), seed) for s, seed in product(STRATEGIES, range(1, pool + 1))]
    runs = Tables(execute(tasks, Execution(out, jobs))).runs.pivot(index="seed", columns="strategy")
    print(runs["mean_delay_s"].astype(float).agg(["mean", "median", "std", "max"]).round(1), end="\n\n")
    columns = [shares(runs, size) for size in SIZES]
    rows = [[name, *(f"{100 * column[name]:.1f}" for column in columns)] for name in columns[0]]
    header = ["seeds", *map(str, SIZES)]
    print(as_markdown(Sheet(f"Per cent of {SAMPLES:,} samples", header, "l" + "r" * len(SIZES), rows)))


def shares(runs: pd.DataFrame, size: int) -> dict[str, float]:
    """The column of the table for samples of `size` seeds: a fraction of the samples for each row."""
    rng = np.random.default_rng(size)
    picks, other_picks = rng.integers(len(runs), size=(2, SAMPLES, size))
    delay = {name: np.asarray(runs["mean_delay_s", name], float) for name in STRATEGIES}
    base = delay[BASELINE]
    found: dict[str, float] = {}
    for name, values in delay.items():
        found |= reported_coverage(
            f"mean delay, {name}", reported_interval(intervals.mean_interval, values[picks]), values.mean()
        )
    found[f"mean delay, {BASELINE}, Student's interval"] = method_coverage(student_interval, base, picks)
    for metric in METRICS:
        method = intervals.percent_interval if metric.startswith("pct_") else intervals.mean_interval
        values = np.asarray(runs[metric, BASELINE], float)
        found |= reported_coverage(
            f"{metric}, {BASELINE}", reported_interval(method, values[picks]), values.mean()
        )
    for name in OTHERS:
        difference = delay[name] - base
        change, total, own, other = (
            intervals.estimate(each[picks]) for each in (difference, delay[name] + base, delay[name], base)
        )
        low, high, p_values = intervals.paired_test(change, total, own, other)
        found |= reported_coverage(f"paired, {name}", (low, high), difference.mean())
        found[f"paired, {name}, Student's interval"] = method_coverage(student_interval, difference, picks)
        found[f"paired, {name}, clear verdict"] = float(np.mean(p_values < 1 - intervals.LEVEL))
    allowed = chance_range(intervals.estimate(base[picks]), np.array(float(size)))
    for factor in (1, 3, 10):
        found[f"table agrees with {factor} x our delay"] = share_containing(
            allowed, factor * base[other_picks].mean(axis=1)
        )
    return found


def reported_interval(method: Callable[[intervals.Estimate], Bounds], samples: Floats) -> Bounds:
    """The intervals as a summary has them: NaN where the seeds cannot support one."""
    found = intervals.estimate(samples)
    return intervals.supported(found, *method(found))


def reported_coverage(name: str, bounds: Bounds, truth: float) -> dict[str, float]:
    """The part of the samples that get an interval, and the part of those that hold the truth."""
    has = ~np.isnan(bounds[0])
    coverage = share_containing((bounds[0][has], bounds[1][has]), truth) if has.any() else np.nan
    return {f"{name}, given": float(has.mean()), f"{name}, covered": coverage}


def student_interval(found: intervals.Estimate) -> Bounds:
    return found.mean - found.margin, found.mean + found.margin


def method_coverage(method: Callable[[intervals.Estimate], Bounds], pool: Floats, picks: Ints) -> float:
    """The fraction of the samples `picks` whose interval contains the pool's mean."""
    return share_containing(method(intervals.estimate(pool[picks])), pool.mean())


def share_containing(bounds: Bounds, truth: float | Floats) -> float:
    return float(np.mean((bounds[0] <= truth) & (truth <= bounds[1])))


if __name__ == "__main__":
    main()
