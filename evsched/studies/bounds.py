"""The table of bound.csv: each traced run's delay beside the least that its cars could have had."""

import math
import time
from collections.abc import Iterable, Sequence

import pandas as pd

from evsched.analysis.audit.grid import CABLE_LIMITS
from evsched.analysis.bound.solve import lower_bound
from evsched.model.errors import InputError, spelled
from evsched.model.strategies.names import label_of
from evsched.outputs.traced_runs import TracedRun


def pick_runs(
    runs: Sequence[TracedRun], strategies: Sequence[str], seeds: Sequence[int] | None
) -> list[TracedRun]:
    """The runs of these strategies on these seeds. Without strategies or seeds, all of them count."""
    names = dict.fromkeys(run.strategy for run in runs)
    wanted = {spelled("strategy in runs.csv", label_of(name), names) for name in strategies} or set(names)
    runs = [run for run in runs if run.strategy in wanted]
    present = {run.seed for run in runs}
    chosen = present if seeds is None else set(seeds)
    if absent := chosen - present:
        raise InputError(f"runs.csv has no run with seed {min(absent)}; change --seeds.")
    return [run for run in runs if run.seed in chosen]


def require_sound(runs: Iterable[TracedRun]) -> None:
    """Refuse a damaged trace, whose bound would be that of other cars."""
    for run in runs:
        for breach in run.breaches():
            if run.feasible or breach.kind not in CABLE_LIMITS:
                raise InputError(
                    f"the trace of {run} fails its audit ({breach}); see `evsched check`, and run it again."
                )


def bound_table(runs: Iterable[TracedRun], time_limit_s: float, *, alone: bool) -> pd.DataFrame:
    """A row for each run."""
    return pd.DataFrame([_row(run, time_limit_s, alone) for run in runs])


def _row(run: TracedRun, time_limit_s: float, alone: bool) -> dict[str, object]:
    began_s = time.process_time()
    bound_s, solved = lower_bound(run.trace, time_limit_s, alone=alone)
    delay_s = run.trace.delay_s[run.trace.measured]
    total_s, cars = delay_s.sum(), len(delay_s) or math.nan
    return {
        "scenario": run.scenario,
        "strategy": run.strategy,
        "seed": run.seed,
        "cars": len(delay_s),
        "total_delay_s": total_s,
        "bound_s": bound_s,
        "gap_s": total_s - bound_s,
        "gap_pct": 100 * (1 - bound_s / total_s) if total_s else 0.0,
        "mean_delay_s": total_s / cars,
        "mean_bound_s": bound_s / cars,
        "solved": int(solved),
        "feasible": int(run.feasible),
        "runtime_s": time.process_time() - began_s,
    }
