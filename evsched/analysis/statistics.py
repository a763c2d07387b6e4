"""From a row per run to means with intervals, paired comparisons and cautions."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from evsched.analysis import intervals
from evsched.analysis.metrics import MAIN_METRICS, METRICS
from evsched.model.errors import unknown

KEYS = ["scenario", "strategy"]
COMPARED_METRICS = ("mean_delay_s", "max_delay_s", "p95_delay_s", "pct_delayed", "served")
HIGHER_IS_BETTER = ("served", "delivered_kwh", "solar_used_kwh")
COMPARISON_COLUMNS = [
    *(*KEYS, "baseline", "metric", "seeds", "mean", "baseline_mean"),
    *("difference", "difference_low", "difference_high", "change_pct", "wins", "losses"),
    *("p_value", "p_adjusted", "verdict", "feasible", "baseline_feasible"),
]

FEW_SEEDS = 5
# Where the standard error of a mean is above this part of it, rare seeds decide it.
_UNSTEADY_ERROR = 0.25


def summarise(runs: pd.DataFrame) -> pd.DataFrame:
    """A row per scenario and strategy: the mean of every metric over the seeds, and its 95% interval."""
    metrics = _metrics(runs)
    groups = by_seed(runs).groupby(KEYS, sort=False)
    means, seeds = groups[metrics].mean(), groups.size()
    found = intervals.Estimate(
        means.to_numpy(float), groups[metrics].sem().to_numpy(float), seeds.to_frame().to_numpy(float)
    )
    is_percent = np.array([metric.startswith("pct_") for metric in metrics])
    percent = found._replace(mean=found.mean * is_percent, error=found.error * is_percent)
    low, high = np.where(is_percent, intervals.percent_interval(percent), intervals.mean_interval(found))
    columns = {
        **{metric: means[metric] for metric in metrics if metric in MAIN_METRICS},
        "runs": runs.groupby(KEYS, sort=False).size(),
        **{metric: means[metric] for metric in metrics if metric not in MAIN_METRICS},
        "feasible": groups["feasible"].min().astype(int),
        "seeds": seeds,
        **{
            f"{metric}_{end}": ends[:, column]
            for column, metric in enumerate(metrics)
            for end, ends in (("low", low), ("high", high))
        },
    }
    return pd.DataFrame(columns, index=means.index).reset_index()


def compare(
    runs: pd.DataFrame, baseline: str | None = None, metrics: Sequence[str] = COMPARED_METRICS
) -> pd.DataFrame:
    """Each strategy against the baseline of its scenario, on the seeds that both have: a row per metric.

    The baseline is by default the scenario's first feasible strategy. The verdicts on one metric are
    corrected for their number.
    """
    if baseline is not None and baseline not in set(runs["strategy"]):
        raise unknown("baseline", baseline, runs["strategy"].unique())
    pairs = _pairs(by_seed(runs), baseline)
    tables = [_compare_metric(pairs, metric) for metric in metrics if metric in runs and len(pairs)]
    if not tables:
        return pd.DataFrame(columns=COMPARISON_COLUMNS)
    return pd.concat(tables).sort_index(kind="stable").reset_index(drop=True)[COMPARISON_COLUMNS]


def cautions(runs: pd.DataFrame) -> list[str]:
    """Reasons to distrust the mean delays, each said once for all the rows that it applies to."""
    seeds = by_seed(runs)
    groups = seeds[seeds["feasible"] == 1].groupby(KEYS, sort=False)
    delay, count = groups["mean_delay_s"], groups.size()
    outcomes = [metric for metric in _metrics(runs) if metric != "runtime_s"]
    varies = groups[outcomes].nunique().max(axis=1) > 1
    few = varies & (count < FEW_SEEDS)
    enough = varies & ~few
    one_seed = enough & (delay.max() > delay.sum() / 2)
    findings = {
        "one seed gives no interval and no verdict{}; add seeds, for example --seeds 20.": count == 1,
        f"fewer than {FEW_SEEDS} seeds are too few to trust an interval{{}}; add seeds.": few,
        "one seed supplies most of the mean delay{}. Rare bad days decide it; add seeds.": one_seed,
        "the seeds are too few for a delay that varies so much{}; add seeds.": (
            enough & ~one_seed & (delay.sem() > _UNSTEADY_ERROR * delay.mean())
        ),
        "no seed had any delay{}, so the interval cannot allow for a rare bad day.": (
            enough & (delay.max() == 0)
        ),
        "every seed gave the same result{}, so the intervals have no width.": ~varies & (count > 1),
    }
    return [text.format(_named(applies)) for text, applies in findings.items() if applies.any()]


def by_seed(runs: pd.DataFrame) -> pd.DataFrame:
    """Several runs on one seed count as one, their mean."""
    columns = [*_metrics(runs), "feasible"]
    complete = runs if "feasible" in runs else runs.assign(feasible=1)
    return complete.groupby([*KEYS, "seed"], sort=False)[columns].mean().reset_index()


def _metrics(runs: pd.DataFrame) -> list[str]:
    return [metric for metric in METRICS if metric in runs]


def _pairs(seeds: pd.DataFrame, baseline: str | None) -> pd.DataFrame:
    """Each run beside the baseline's run on the same seed, whose columns begin with `baseline_`."""
    feasible_first = seeds.sort_values("feasible", ascending=False, kind="stable")
    first = feasible_first.groupby("scenario")["strategy"].transform("first").reindex(seeds.index)
    is_baseline = seeds["strategy"] == (first if baseline is None else baseline)
    baselines = seeds[is_baseline].set_index(["scenario", "seed"]).add_prefix("baseline_")
    return seeds[~is_baseline].join(baselines, on=["scenario", "seed"], how="inner")


def _compare_metric(pairs: pd.DataFrame, metric: str) -> pd.DataFrame:
    ours, theirs = pairs[metric], pairs[f"baseline_{metric}"]
    change = (ours - theirs).mask(np.isclose(ours, theirs, intervals.ROUNDING, intervals.ROUNDING), 0.0)
    gain = change if metric in HIGHER_IS_BETTER else -change
    groups = pairs.assign(change=change, total=ours + theirs, win=gain > 0, loss=gain < 0, gain=gain)
    table = groups.groupby(KEYS, sort=False).agg(
        baseline=("baseline_strategy", "first"),
        seeds=("seed", "size"),
        mean=(metric, "mean"),
        baseline_mean=(f"baseline_{metric}", "mean"),
        difference=("change", "mean"),
        error=("change", "sem"),
        total=("total", "mean"),
        total_error=("total", "sem"),
        gain=("gain", "mean"),
        wins=("win", "sum"),
        losses=("loss", "sum"),
        feasible=("feasible", "min"),
        baseline_feasible=("baseline_feasible", "min"),
    )
    found = intervals.Estimate(*table[["difference", "error", "seeds"]].to_numpy(float).T)
    total = intervals.Estimate(*table[["total", "total_error", "seeds"]].to_numpy(float).T)
    low, high = intervals.difference_interval(found, total)
    p_values = intervals.p_value(found, total)
    return (
        table.astype({"feasible": int, "baseline_feasible": int})
        .reset_index()
        .assign(
            metric=metric,
            difference_low=low,
            difference_high=high,
            change_pct=lambda rows: 100 * rows["difference"] / rows["baseline_mean"].replace(0, np.nan),
            p_value=p_values,
            p_adjusted=intervals.holm(np.where(table["feasible"] == 1, p_values, np.nan)),
            verdict=_verdicts,
        )
    )


def _verdicts(rows: pd.DataFrame) -> list[str]:
    clear = rows["p_adjusted"] < 1 - intervals.LEVEL
    cases = {
        "infeasible": rows["feasible"] == 0,
        "too few seeds": rows["seeds"] < 2,
        "same": rows["wins"] + rows["losses"] == 0,
        "better": clear & (rows["gain"] > 0),
        "worse": clear,
    }
    return list(np.select(list(cases.values()), list(cases), "no clear difference").tolist())


def _named(applies: "pd.Series[bool]") -> str:
    """The first few rows that a caution is about; nothing if it is about all."""
    if applies.all():
        return ""
    one_scenario = applies.index.get_level_values("scenario").nunique() == 1
    names = [name if one_scenario else f"{name} in {place}" for place, name in applies.index[applies]]
    more = f" and {len(names) - 3} more" if len(names) > 3 else ""
    return f" ({', '.join(names[:3])}{more})"
