"""From a row per run to means with intervals, paired comparisons and cautions."""

from collections.abc import Mapping, Sequence

import numpy as np
import pandas as pd

from evsched.analysis import intervals
from evsched.analysis.headline import by_headline, drivers_leave, has_prices
from evsched.analysis.hidden import (
    ALL_EQUAL,
    MANY_TURNED_AWAY,
    NO_CAR,
    NOT_RANDOM,
    TOO_FEW_SEEDS,
    pct_turned_away,
)
from evsched.analysis.intervals import FEW_SEEDS
from evsched.analysis.metrics import HEADLINE, MAIN_METRICS, METRICS
from evsched.analysis.site_metrics import ALL_METRICS, LEAVING_HEADLINE, SIGNED_METRICS, SITE_METRICS
from evsched.model.errors import unknown
from evsched.model.units import Floats

KEYS = ["scenario", "strategy"]
COMPARED_METRICS = ("mean_delay_s", "max_delay_s", "p95_delay_s", "pct_delayed", "served")
COMPARED_SITE_METRICS = ("pct_missing", "pct_short", "cost", "profit", "peak_kw")
HIGHER_IS_BETTER = ("served", "delivered_kwh", "solar_used_kwh", "measured", "profit")
COMPARISON_COLUMNS = [
    *(*KEYS, "baseline", "metric", "seeds", "mean", "baseline_mean"),
    *("difference", "difference_low", "difference_high", "change_pct", "wins", "losses"),
    *("p_value", "p_adjusted", "verdict", "feasible", "baseline_feasible", "random"),
]

# The columns of runs.csv that are not metrics, with the value to assume where one is missing.
_RUN_DEFAULTS = {"feasible": 1, "random": 1, "excess_kwh_per_day": 0.0, "queue_grows": 0}
# The columns of runs.csv that describe the scenario, and that the summary repeats.
TERMS = ("drivers", "pause", "currency", "recommended")
# A run that an older release stored may lack these, and a mean over the other seeds would mislead.
_ALL_SEEDS_OR_NONE = ("measured", "peak_kw")
_NOUNS = {LEAVING_HEADLINE: "missing energy"}
# A standard error above this fraction of the mean gets a caution.
_LARGE_RELATIVE_ERROR = 0.25


def summarise(runs: pd.DataFrame) -> pd.DataFrame:
    """A row per scenario and strategy: the mean of every metric over the seeds, and its 95% interval.

    `runs` is the table of runs.csv. A seed that measured no car is left out of the delays. An interval is NaN
    where the seeds are too few or all equal.
    """
    metrics, seeds = _metrics(runs), by_seed(runs)
    groups, run_groups = seeds.groupby(KEYS, sort=False), runs.groupby(KEYS, sort=False)
    means, deviations, varies = groups[metrics].mean(), groups[metrics].std(), groups["varies"].max()
    found = np.array([means, groups[metrics].sem(), groups[metrics].count()], dtype=float)
    ends = {}
    for metric, estimate, most in zip(
        metrics, found.transpose(2, 0, 1), _upper_limits(seeds, metrics).T, strict=True
    ):
        low, high = np.where(varies, _interval(metric, intervals.Estimate(*estimate)), np.nan)
        ends[metric] = {"low": low, "high": np.minimum(high, most)}
    deviations = deviations.mask(deviations <= intervals.ROUNDING * means.abs(), 0)
    first, last = ([metric for metric in metrics if metric in group] for group in (METRICS, SITE_METRICS))
    columns = {
        **{metric: means[metric] for metric in first if metric in MAIN_METRICS},
        "runs": run_groups.size(),
        **{metric: means[metric] for metric in first if metric not in MAIN_METRICS},
        "feasible": groups["feasible"].min().astype(int),
        "seeds": groups.size(),
        **{f"{metric}_{end}": values for metric in first for end, values in ends[metric].items()},
        "measured_seeds": groups[HEADLINE].count(),
        "random": groups["random"].max().astype(int),
        "excess_kwh_per_day": groups["excess_kwh_per_day"].max(),
        "queue_grows": groups["queue_grows"].max().astype(int),
        "worst_delay_s": run_groups["max_delay_s"].max() if "max_delay_s" in runs else np.nan,
        **{f"{metric}_sd": deviations[metric] for metric in first},
        **{metric: means[metric] for metric in last},
        **{f"{metric}_{end}": values for metric in last for end, values in ends[metric].items()},
        **{f"{metric}_sd": deviations[metric] for metric in last},
        **{term: run_groups[term].first() for term in TERMS if term in runs},
    }
    return pd.DataFrame(columns, index=means.index).reset_index()


def compare(
    runs: pd.DataFrame, baseline: str | None = None, metrics: Sequence[str] | None = None
) -> pd.DataFrame:
    """Paired tests of each strategy against its scenario's baseline, on their common seeds: a row per metric.

    `runs` is the table of runs.csv. The baseline is by default the scenario's first feasible strategy. The
    verdicts on each metric have Holm's correction. Without `metrics`, each scenario gets those that mean
    something there.

        compare(results.runs, "P-EDD", ["mean_delay_s"])
    """
    if baseline is not None and baseline not in set(runs["strategy"]):
        raise unknown("baseline", baseline, runs["strategy"].unique())
    pairs = _pairs(by_seed(runs), baseline)
    chosen = {
        metric: pairs if metrics else pairs[pairs["scenario"].isin(_scenarios_for(metric, runs))]
        for metric in ((*COMPARED_METRICS, *COMPARED_SITE_METRICS) if metrics is None else metrics)
        if metric in runs
    }
    tables = [_compare_metric(rows, metric) for metric, rows in chosen.items() if len(rows)]
    if not tables:
        return pd.DataFrame(columns=COMPARISON_COLUMNS)
    return pairs[KEYS].drop_duplicates().merge(pd.concat(tables), on=KEYS)[COMPARISON_COLUMNS]


def cautions(runs: pd.DataFrame, metric: str | None = None) -> list[str]:
    """Warnings that the means of a metric, by default each scenario's headline, are unreliable.

    Each names the rows that it applies to.
    """
    summary, seeds = summarise(runs).set_index(KEYS), by_seed(runs)
    judged = {metric: runs} if metric else dict(by_headline(runs))
    for each, part in judged.items():
        seeds.loc[seeds["scenario"].isin(part["scenario"]), "judged"] = seeds[each]
    rows, groups = summary[summary["feasible"] == 1], seeds[seeds["feasible"] == 1].groupby(KEYS, sort=False)
    values, count = groups["judged"], groups["judged"].count()
    random, varies = rows["random"] == 1, groups["varies"].max()
    few = varies & count.between(2, FEW_SEEDS - 1)
    enough = varies & (count >= FEW_SEEDS)
    one_seed = enough & (values.max() > values.sum() / 2)
    name = " or ".join(_NOUNS.get(each, each.removesuffix("_s").replace("_", " ")) for each in judged)
    leave = drivers_leave(rows)
    findings = {
        "nothing is random{}, so this is one observation: exact for this input, and silent about other "
        "days.": ~random & (count > 0),
        "one seed gives no interval and no verdict{}; add seeds, for example --seeds 20.": random
        & (count == 1),
        f"fewer than {FEW_SEEDS} seeds seldom bound a mean, and rank no strategies{{}}; add seeds.": few,
        f"one seed supplies most of the {name}{{}}. Rare bad days decide it; add seeds.": one_seed,
        "the seeds are too few for a result that varies so much{}; add seeds.": (
            enough & ~one_seed & (values.sem() > _LARGE_RELATIVE_ERROR * values.mean().abs())
        ),
        "no seed had any delay{}, but a rare bad day may have been missed.": (
            enough & ~leave & (rows["worst_delay_s"] == 0)
        ),
        "no car left short on any seed{}, but a rare bad day may have been missed.": (
            enough & leave & (rows.get(LEAVING_HEADLINE, 0) == 0)
        ),
        "every seed gave the same result{}, so they count as one observation, without an interval.": (
            random & ~varies & (count > 1)
        ),
    }
    return _unmeasured_cautions(summary) + _messages(findings)


def overload_cautions(runs: pd.DataFrame) -> list[str]:
    """Warnings that demand exceeds the cables, for reports. A command warns before it simulates."""
    groups = by_seed(runs).groupby(KEYS, sort=False)
    overloaded, grows = groups["excess_kwh_per_day"].max() > 0, groups["queue_grows"].max() > 0
    leave = drivers_leave(runs).groupby([runs[key] for key in KEYS], sort=False).any()
    cause = "the demand is more than the cables can ever deliver{}, so "
    return _messages(
        {
            cause + "the queue keeps growing and the delay depends on the number of days.": grows,
            cause + "the places fill up under any strategy.": overloaded & ~grows & ~leave,
            cause + "under any strategy drivers leave short or find no place.": overloaded & leave,
        }
    )


def by_seed(runs: pd.DataFrame) -> pd.DataFrame:
    """A row per scenario, strategy and seed, with repeated runs averaged.

    The column `varies` says whether that scenario and strategy gave different results on different seeds.
    """
    complete = runs.assign(**{column: value for column, value in _RUN_DEFAULTS.items() if column not in runs})
    seeds = (
        complete.groupby([*KEYS, "seed"], sort=False)[[*_metrics(runs), *_RUN_DEFAULTS]].mean().reset_index()
    )
    for metric in seeds.columns.intersection(list(_ALL_SEEDS_OR_NONE)):
        lacking = seeds[metric].isna().groupby([seeds[key] for key in KEYS]).transform("any")
        seeds[metric] = seeds[metric].mask(lacking)
    outcomes = [metric for metric in _metrics(runs) if metric != "runtime_s"]
    groups = seeds.groupby(KEYS, sort=False)[outcomes]
    highest, lowest = groups.transform("max"), groups.transform("min")
    varies = (highest - lowest > intervals.ROUNDING * highest.abs()).any(axis=1)
    return seeds.assign(varies=varies, random=(seeds["random"] > 0) | varies)


def _unmeasured_cautions(rows: pd.DataFrame) -> list[str]:
    """Cautions about the cars that the delays and the missing energy leave out."""
    shares = pd.Series(map(pct_turned_away, rows.to_dict("records")), rows.index)
    many = shares >= MANY_TURNED_AWAY
    span = " to ".join(dict.fromkeys(f"{share:.0f}%" for share in (shares[many].min(), shares[many].max())))
    measured = rows["measured_seeds"]
    noun, nouns = ("shortfall", "shortfalls") if drivers_leave(rows).all() else ("delay", "delays")
    return _messages(
        {
            f"no car was measured{{}}, so there is no {noun}. None was served in the measured days; check "
            "places, warmup_days and days.": measured == 0,
            f"some seeds measured no car{{}}, and the {nouns} are means over the others.": (
                (measured > 0) & (measured < rows["seeds"])
            ),
            f"{span} of the cars found no place and were turned away{{}}; no {noun} counts them.": many,
        }
    )


def _messages(findings: Mapping[str, "pd.Series[bool]"]) -> list[str]:
    """The messages that apply to some row, with those rows named in place of `{}`."""
    return [text.format(_affected_rows(applies)) for text, applies in findings.items() if applies.any()]


def _interval(metric: str, found: intervals.Estimate) -> tuple[Floats, Floats]:
    """The confidence interval of a mean, on the scale that suits the metric."""
    if metric in SIGNED_METRICS:
        return intervals.signed_interval(found)
    on_its_scale = intervals.percent_interval if metric.startswith("pct_") else intervals.mean_interval
    return intervals.supported(found, *on_its_scale(found))


def _upper_limits(seeds: pd.DataFrame, metrics: Sequence[str]) -> Floats:
    """The most that each mean can be: for a count of cars, their number if all seeds have the same."""
    counts = [metric for metric in ("served", "non_served") if metric in metrics]
    cars = seeds.assign(cars=seeds[counts].sum(axis=1)).groupby(KEYS, sort=False)["cars"]
    given = cars.max().where((cars.nunique() == 1) & (len(counts) == 2), np.inf)
    return np.where(np.isin(metrics, counts), given.to_frame().to_numpy(float), np.inf)


def _metrics(runs: pd.DataFrame) -> list[str]:
    return [metric for metric in ALL_METRICS if metric in runs]


def _scenarios_for(metric: str, runs: pd.DataFrame) -> "pd.Series[str]":
    """The scenarios in which strategies are compared on this metric, unless it is asked for."""
    leave, priced = drivers_leave(runs), has_prices(runs)
    if "delay" in metric:
        return runs.loc[~leave, "scenario"]
    where = {"pct_missing": leave, "pct_short": leave, "cost": priced, "peak_kw": leave | priced}
    return runs.loc[where.get(metric, runs[metric].notna()), "scenario"]


def _pairs(seeds: pd.DataFrame, baseline: str | None) -> pd.DataFrame:
    """Each run beside the baseline's run on the same seed, whose columns begin with `baseline_`."""
    feasible_first = seeds.sort_values("feasible", ascending=False, kind="stable")
    first = feasible_first.groupby("scenario")["strategy"].transform("first").reindex(seeds.index)
    is_baseline = seeds["strategy"] == (first if baseline is None else baseline)
    baselines = seeds[is_baseline].set_index(["scenario", "seed"]).add_prefix("baseline_")
    return seeds[~is_baseline].join(baselines, on=["scenario", "seed"], how="inner")


def _compare_metric(pairs: pd.DataFrame, metric: str) -> pd.DataFrame:
    """The rows of `compare` for one metric."""
    both = pairs[metric].notna() & pairs[f"baseline_{metric}"].notna()
    ours, theirs = pairs[metric].where(both), pairs[f"baseline_{metric}"].where(both)
    change = (ours - theirs).mask(np.isclose(ours, theirs, intervals.ROUNDING, intervals.ROUNDING), 0.0)
    gain = change if metric in HIGHER_IS_BETTER else -change
    groups = pairs.assign(
        change=change,
        total=ours + theirs,
        ours=ours,
        theirs=theirs,
        gain=gain,
        win=gain > 0,
        loss=gain < 0,
        random=pairs["random"] | pairs["baseline_random"],
        varies=pairs["varies"] | pairs["baseline_varies"],
    ).groupby(KEYS, sort=False)
    table = groups.agg(
        baseline=("baseline_strategy", "first"),
        seeds=("change", "count"),
        mean=("ours", "mean"),
        baseline_mean=("theirs", "mean"),
        difference=("change", "mean"),
        gain=("gain", "mean"),
        wins=("win", "sum"),
        losses=("loss", "sum"),
        feasible=("feasible", "min"),
        baseline_feasible=("baseline_feasible", "min"),
        random=("random", "max"),
        varies=("varies", "max"),
    )
    difference, total, own, base = (
        intervals.Estimate(*groups[column].agg(["mean", "sem", "count"]).to_numpy(float).T)
        for column in ("change", "total", "ours", "theirs")
    )
    if metric in SIGNED_METRICS:
        tested = intervals.signed_test(difference)
    else:
        tested = intervals.paired_test(difference, total, own, base, percent=metric.startswith("pct_"))
    low, high, p_values = np.where(table["varies"], tested, np.nan)
    observations = table["seeds"].where(table["varies"], 1)
    return (
        table.astype({"feasible": int, "baseline_feasible": int, "random": int})
        .assign(
            metric=metric,
            wins=table["wins"].clip(upper=observations),
            losses=table["losses"].clip(upper=observations),
            difference_low=low,
            difference_high=high,
            change_pct=lambda rows: 100 * rows["difference"] / rows["baseline_mean"].abs().replace(0, np.nan),
            p_value=p_values,
            p_adjusted=intervals.holm(np.where(table["feasible"] == 1, p_values, np.nan)),
            verdict=_verdicts,
        )
        .reset_index()
    )


def _verdicts(rows: pd.DataFrame) -> list[str]:
    """Each comparison's verdict: the first case that applies."""
    clear = rows["p_adjusted"] < 1 - intervals.LEVEL
    cases = {
        "infeasible": rows["feasible"] == 0,
        NO_CAR: rows["seeds"] == 0,
        "same": (rows["wins"] + rows["losses"] == 0) & ((rows["seeds"] > 1) | (rows["random"] == 0)),
        NOT_RANDOM: rows["random"] == 0,
        ALL_EQUAL: ~rows["varies"] & (rows["seeds"] > 1),
        TOO_FEW_SEEDS: rows["p_value"].isna(),
        "better": clear & (rows["gain"] > 0),
        "worse": clear,
    }
    return list(np.select(list(cases.values()), list(cases), "no clear difference").tolist())


def _affected_rows(applies: "pd.Series[bool]") -> str:
    """The first few rows that a caution is about, in parentheses; empty if it is about all."""
    if applies.all():
        return ""
    scenarios = applies.groupby("scenario", sort=False)
    if scenarios.all().equals(scenarios.any()):
        names = list(applies.index[applies].unique("scenario"))
    else:
        names = [
            name if len(scenarios) == 1 else f"{name} in {place}" for place, name in applies.index[applies]
        ]
    more = f" and {len(names) - 3} more" if len(names) > 3 else ""
    return f" ({', '.join(names[:3])}{more})"
