"""The table of bound.csv: each traced run beside the best that its cars would have allowed."""

import math
import time
from collections.abc import Iterable, Sequence

import pandas as pd

from evsched.analysis.audit.figures import bill, shortfall
from evsched.analysis.audit.grid import CABLE_LIMITS
from evsched.analysis.bound.optimum import Optimum
from evsched.analysis.bound.solve import lower_bound
from evsched.analysis.headline import recommended_in
from evsched.analysis.trace import Trace
from evsched.model.errors import InputError, spelled
from evsched.model.strategies.names import labels_of
from evsched.outputs.traced_runs import TracedRun

_SITE_COLUMNS = (
    *("missing_kwh", "bound_missing_kwh", "pct_missing", "bound_pct_missing"),
    *("cost", "bound_cost", "fullest_cost", "profit", "bound_profit"),
)


def pick_runs(
    runs: Sequence[TracedRun], strategies: Sequence[str], seeds: Sequence[int] | None
) -> list[TracedRun]:
    """The runs of these strategies on these seeds. Without strategies or seeds, all of them count."""
    names = dict.fromkeys(run.strategy for run in runs)
    labels = labels_of(strategies, recommended_in(pd.DataFrame([run.reported for run in runs])))
    wanted = {spelled("strategy in runs.csv", label, names) for label in labels} or set(names)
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
    """A row for each run. Runs that leave the same problem to solve share its solution."""
    optima: dict[tuple[str, int, bytes], Optimum] = {}
    rows = []
    for run in runs:
        optimum = Optimum(run.trace, alone=alone)
        optimum = optima.setdefault((run.scenario, run.seed, optimum.identity), optimum)
        rows.append(_row(run, optimum, time_limit_s, alone))
    return pd.DataFrame(rows)


def _row(run: TracedRun, optimum: Optimum, time_limit_s: float, alone: bool) -> dict[str, object]:
    began_s, deadline_s = time.process_time(), time.monotonic() + time_limit_s
    # The linear programmes come first: unlike the bound on delay, they give nothing until they are solved.
    optimum.allow(time_limit_s)
    of_site = _missing(run.trace, optimum) | _money(run.trace, optimum)
    bound_s, solved = lower_bound(run.trace, deadline_s - time.monotonic(), alone=alone)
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
        "solved": int(solved and not any(map(math.isnan, of_site.values()))),
        "feasible": int(run.feasible),
        "runtime_s": time.process_time() - began_s,
        **dict.fromkeys(_SITE_COLUMNS, math.nan),
        **of_site,
    }


def _missing(trace: Trace, optimum: Optimum) -> dict[str, float]:
    """Where drivers leave: the missing energy and its bound."""
    if trace.drivers == "wait":
        return {}
    short, need_kwh = shortfall(trace), trace.cars.energy_kwh[trace.measured].sum()
    return {
        "missing_kwh": short["missing_kwh"],
        "bound_missing_kwh": optimum.missing_kwh,
        "pct_missing": short["pct_missing"],
        "bound_pct_missing": 100 * optimum.missing_kwh / (need_kwh or 1),
    }


def _money(trace: Trace, optimum: Optimum) -> dict[str, float]:
    """With a sale price: the profit and its bound. With only other prices: the cost and its bounds."""
    tariff = trace.tariff
    if tariff.sale_price is not None:
        return {"profit": bill(trace)["profit"], "bound_profit": optimum.profit}
    if not (tariff.price or tariff.feed_in_price or tariff.peak_price):
        return {}
    return {
        "cost": bill(trace)["cost"],
        "bound_cost": optimum.cost(shortfall(trace)["missing_kwh"]),
        "fullest_cost": optimum.cost(optimum.missing_kwh if trace.drivers == "leave" else 0),
    }
