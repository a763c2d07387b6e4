"""The table of bound.csv: each traced run's delay beside the least that its cars could have had."""

import math
import time
from collections.abc import Iterable

import pandas as pd

from evsched.analysis.audit.grid import CABLE_LIMITS
from evsched.analysis.bound.solve import lower_bound
from evsched.model.errors import InputError
from evsched.outputs.traced_runs import TracedRun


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
