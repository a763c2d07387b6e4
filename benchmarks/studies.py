"""The studies behind docs/reproduction.md and docs/strategies.md, on seeds that no tuning has used.

Each prints its tables and leaves them in results/studies/. All share one store, so no run is made twice.
"""

import re
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import click
import numpy as np
import pandas as pd
from scipy.stats import binom

import evsched
from evsched.analysis.intervals import LEVEL, holm
from evsched.analysis.statistics import compare, summarise
from evsched.config.config import load_config
from evsched.model.errors import Caution
from evsched.readers.csv_files import write_csv
from evsched.report.markup import as_markdown
from evsched.report.sheet import Sheet, number

ROOT = Path(__file__).resolve().parent.parent
SEEDS = "1001-1030"
SHOWN = ["mean_delay_s", "max_delay_s", "pct_delayed", "served", "runtime_s"]
PROCESSES = {
    "published": {"arrival_process": "published", "population": "departures"},
    "poisson": {"arrival_process": "poisson", "population": "arrivals"},
}
GRID1 = {"grid": "grid1", "daily_arrivals": 1125}
GRID3 = {"grid": "grid3", "daily_arrivals": 1125}
BEST = "SR-EDD-LSTU"
RECOMMENDED = "P-TRIAGE"

# Each claim of the thesis, as pairs of a strategy and its baseline.
CLAIMS = {
    "rescheduling": [(BEST, "S-EDD"), ("PR-EDD-LSTU", "P-EDD"), (BEST, "P-LSTU")],
    "best": [(other, BEST) for other in ("PR-EDD-LSTU", "SR-EDD-LSTA", "SR-LSTU-EDD")],
    "removal": [
        (f"{BEST}-LR-IR", f"{BEST}-LR"),
        (f"{BEST}-RR", f"{BEST}-LR"),
        (f"{BEST}-GC", BEST),
        (f"{BEST}-LR", BEST),
    ],
    "IB": [(f"{BEST}-IB", BEST), ("S-EDD-IB", "S-EDD")],
}
OVERLOADED_CLAIMS = {"rescheduling": [(BEST, "S-EDD"), (BEST, "P-EDD")], "IB": [(f"{BEST}-IB", BEST)]}

# The thesis's strategies that `recommended` must beat: in each scenario the cheap ones, and those that lead
# its published table.
_CHEAP = ["P-EDD", "P-LST", "P-LSTU", "P-LSTA", f"{BEST}-IB", "PR-EDD-LSTU-IB"]
RIVALS = {
    ("grid1", 1125): [*_CHEAP, "S-EDD", BEST, "PR-EDD-LSTU", "SR-EDD-LSTA", "SR-LSTU-EDD", f"{BEST}-GC"],
    ("grid5", 1125): [*_CHEAP, "S-LST"],
    ("grid3", 1125): [*_CHEAP, "S-EDD", BEST],
    ("grid4", 1500): [*_CHEAP, "S-EDD"],
    ("grid2", 1125): [*_CHEAP, "S-EDD"],
}

SETTINGS = [
    ("P-EDD-SF", "P-EDD"),
    ("S-EDD-SF", "S-EDD"),
    ("S-EDD-RF", "S-EDD"),
    *((f"{BEST}{suffix}", BEST) for suffix in ("+EDD+LSTA", "-SA3600", "-SQ1", "-LC1800", "-PF")),
    *((baseline, "P-EDD") for baseline in ("P-FCFS", "EQUAL", "UNCONTROLLED")),
]
VARIATIONS: dict[str, dict[str, Any]] = {
    "as in the thesis": {},
    "weekly profile": {"weekly_profile": [1.15] * 5 + [0.625] * 2},
    "winter": {"season": "winter"},
    "half the panels": {"solar_scale": 0.5},
    "twice the panels": {"solar_scale": 2},
    "shared cable of 400 kW": {"shared_cable_kw": 400},
    "shared cable of 360 kW": {"shared_cable_kw": 360},
}

# Kinds of site, all with the cars of the bundled workplace: each with its measure and its keys.
_WORKPLACE = load_config("workplace").scenarios[0]
_CARS = {"demand": _WORKPLACE.demand, "places": 40, "charger_kw": 11, "warmup_days": 0, "days": 12}
_LEAVING = _CARS | {"cable_kw": 55, "drivers": "leave", "pause": True}
_PRICED = _LEAVING | {"cable_kw": 150, "due_error_s": 0, "price": _WORKPLACE.price, "sale_price": 0.39}
SITES: dict[str, tuple[str, dict[str, Any]]] = {
    "drivers wait": ("mean_delay_s", _CARS | {"cable_kw": 55, "due_error_s": 0}),
    "drivers leave when they said": ("pct_missing", _LEAVING | {"due_error_s": 0}),
    "drivers leave when they like": ("pct_missing", _LEAVING),
    "prices and a peak price": ("profit", _PRICED | {"peak_price": 9}),
    "workplace, for its drivers": ("pct_missing", {"config": "workplace", "sale_price": None}),
    "workplace, for its owner": ("profit", {"config": "workplace"}),
}
SITE_RIVALS = ["EQUAL", "P-EDD", "P-LSTU", "P-TRIAGE", "SR-EDD-LSTU", "CHEAP", "LEARN", "MPC"]
SITE_SEEDS = "1001-1005"
_BOUNDS = {"mean_delay_s": "mean_bound_s", "pct_missing": "bound_pct_missing", "profit": "bound_profit"}
_MEASURES = {"mean_delay_s": "mean delay (s)", "pct_missing": "missing (%)", "profit": "profit"}


def runs_of(name: str, strategies: Sequence[str], seeds: str = SEEDS, **scenario: Any) -> pd.DataFrame:
    click.echo(f"{name}: {len(set(strategies))} strategies", err=True)
    with warnings.catch_warnings(action="ignore", category=Caution):
        out = ROOT / "out" / "studies"
        return evsched.run(strategies=strategies, seeds=seeds, out=out, name=name, **scenario).runs


def paired(runs: pd.DataFrame, strategy: str, baseline: str) -> dict[str, Any]:
    """One comparison of mean delay, by itself, with the other metrics as ratios."""
    both = runs[runs["strategy"].isin([strategy, baseline])]
    found = compare(both, baseline, ["mean_delay_s"]).iloc[0]
    means = summarise(both).set_index("strategy")
    by_seed = both.pivot_table("mean_delay_s", "seed", "strategy")
    late = by_seed[by_seed[baseline] > 0]
    return {
        **{column: found[column] for column in ("scenario", "strategy", "baseline", "seeds")},
        "mean_delay_s": found["mean"],
        "baseline_s": found["baseline_mean"],
        "change_pct": found["change_pct"],
        **{f"{end}_s": found[f"difference_{end}"] for end in ("low", "high")},
        **{column: found[column] for column in ("wins", "losses", "p_value")},
        "median_ratio": (late[strategy] / late[baseline]).median(),
        **{f"{metric}_ratio": means[metric][strategy] / means[metric][baseline] for metric in SHOWN[1:]},
    }


def publish(name: str, table: pd.DataFrame) -> None:
    path = ROOT / "results" / "studies" / f"{name}.csv"
    path.parent.mkdir(parents=True, exist_ok=True)
    write_csv(table.round(5), path)
    click.echo(f"{table.round(4).to_string(index=False)}\nWritten to {path}\n")


def means_of(runs: Sequence[pd.DataFrame], *further: str) -> pd.DataFrame:
    columns = ["scenario", "strategy", "seeds", *SHOWN, "mean_delay_s_low", "mean_delay_s_high", *further]
    return summarise(pd.concat(runs))[columns]


def claims_tested(runs: pd.DataFrame, claims: Mapping[str, list[tuple[str, str]]]) -> list[dict[str, Any]]:
    return [{"claim": claim, **paired(runs, *pair)} for claim, pairs in claims.items() for pair in pairs]


def named_in(pairs: Sequence[tuple[str, str]]) -> list[str]:
    return [name for pair in pairs for name in pair]


@click.group(chain=True, help=__doc__)
def main() -> None:
    pass


@main.command()
def conclusions() -> None:
    """The thesis's conclusions, under both arrival processes."""
    rows = []
    for process, keys in PROCESSES.items():
        for site, claims in ((GRID1, CLAIMS), (GRID3, OVERLOADED_CLAIMS)):
            names = [name for pairs in claims.values() for name in named_in(pairs)]
            rows += claims_tested(runs_of(f"{site['grid']}, {process}", names, SEEDS, **site, **keys), claims)
        for name in ("P-EDD", "S-EDD"):
            flexible = runs_of(f"grid1, {process}", [name], SEEDS, **GRID1, **keys)
            fixed = runs_of(f"grid1, {process}", [name], SEEDS, **GRID1, **keys, fixed_kw=9)
            both = pd.concat([flexible, fixed.assign(strategy=f"{name} at 9 kW")])
            rows += claims_tested(both, {"flexible rates": [(name, f"{name} at 9 kW")]})
    publish("conclusions", with_verdicts(pd.DataFrame(rows)))


@main.command()
def recommended() -> None:
    """`recommended` against the best of its rivals in each scenario, and against P-EDD."""
    runs = [
        runs_of(f"{grid}, {cars} a day", [RECOMMENDED, *rivals], grid=grid, daily_arrivals=cars)
        for (grid, cars), rivals in RIVALS.items()
    ]
    publish("recommended-means", means_of(runs))
    rows = []
    for scenario in runs:
        best = str(scenario.groupby("strategy")["mean_delay_s"].mean().drop(RECOMMENDED).idxmin())
        rows += [paired(scenario, RECOMMENDED, rival) for rival in dict.fromkeys([best, "P-EDD"])]
    publish("recommended", with_verdicts(pd.DataFrame(rows)))


@main.command()
def settings() -> None:
    """The thesis's open questions and the baselines, on grid 1."""
    runs = runs_of("grid1", named_in(SETTINGS), SEEDS, **GRID1)
    publish("settings", with_verdicts(pd.DataFrame(paired(runs, *pair) for pair in SETTINGS)))
    publish("settings-means", means_of([runs], "overload_peak_kw", "overload_s", "feasible"))
    varied = [
        runs_of(name, ["P-EDD", RECOMMENDED], SEEDS, **GRID1, **keys) for name, keys in VARIATIONS.items()
    ]
    publish("scenarios", means_of(varied, "solar_used_kwh", "solar_curtailed_kwh"))


@main.command()
def sites() -> None:
    """Each kind of site: the strategies, and the best that a schedule with full foresight could do."""
    rows: list[dict[Any, Any]] = []
    for site, (metric, keys) in SITES.items():
        with warnings.catch_warnings(action="ignore", category=Caution):
            out = ROOT / "out" / "studies"
            results = evsched.run(strategies=SITE_RIVALS, seeds=SITE_SEEDS, trace=True, out=out, **keys)
        means = results.summary.set_index("strategy")[metric]
        best = str(means.idxmax() if metric == "profit" else means.idxmin())
        optimum = results.bound(strategies=best, time_limit=10)[_BOUNDS[metric]].mean(skipna=False)
        found = {"best": best, "optimum": optimum, "distance": abs(means[best] - optimum)}
        rows.append({"site": site, "measure": _MEASURES[metric], **means.to_dict(), **found})
    publish("sites", pd.DataFrame(rows))
    cells = [[each if isinstance(each, str) else number(each) for each in row.values()] for row in rows]
    table = as_markdown(Sheet("", list(rows[0]), "ll" + "r" * len(SITE_RIVALS) + "lrr", cells))
    page = ROOT / "docs" / "strategies.md"
    lines = "".join(f"{line}\n" for line in table.splitlines() if line.startswith("|"))
    page.write_text(
        re.sub(r"(?<=<!-- sites -->\n\n)(\|.*\n)+", lambda _: lines, page.read_text("utf-8")), "utf-8"
    )


def with_verdicts(table: pd.DataFrame) -> pd.DataFrame:
    """Add verdicts from the paired test and from a sign test, each with Holm's correction for the table."""
    adjusted = holm(table["p_value"].to_numpy())
    direction = table["change_pct"].map(lambda change: "lower" if change < 0 else "higher")
    fewer = table[["wins", "losses"]].min(axis=1)
    sign_p = holm(np.minimum(1, 2 * binom.cdf(fewer, table["wins"] + table["losses"], 0.5)))
    mostly = (table["wins"] > table["losses"]).map({True: "lower", False: "higher"})
    return table.assign(
        p_adjusted=adjusted,
        in_the_mean=direction.where(adjusted < 1 - LEVEL, "unclear"),
        sign_p_adjusted=sign_p,
        in_most_weeks=mostly.where(sign_p < 1 - LEVEL, "unclear"),
    )


if __name__ == "__main__":
    main()
