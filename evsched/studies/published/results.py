"""Our runs, laid beside a published table."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd

from evsched.analysis.metrics import MAIN_METRICS, METRICS
from evsched.analysis.site_metrics import SITE_METRICS
from evsched.analysis.statistics import KEYS, TERMS, by_seed, compare, summarise
from evsched.model.strategies.names import parse_strategy
from evsched.studies.published.tables import Row, Table, figures, flaws
from evsched.studies.published.verdict import AGREES, DIFFERS, TOO_FEW_RUNS, TOO_FEW_SEEDS, judge

EVENT_TRIGGERED, INTERVAL_BASED, CHANGE = "event-triggered", "interval-based", "change (%)"
BASELINE = "S-EDD"  # the one strategy that every appendix table has

_PUBLISHED = [*MAIN_METRICS, "runs"]


@dataclass(frozen=True)
class Reproduction:
    """`rows` is the table's CSV file; its column `footnotes` has letters that are keys of `footnotes`."""

    table: Table
    rows: pd.DataFrame
    comparisons: pd.DataFrame
    footnotes: dict[str, str]


def reproduce(table: Table, runs: pd.DataFrame, seeds: Sequence[int] | None = None) -> Reproduction:
    """`runs` may hold more than the table needs; `seeds` replaces each row's default seeds."""
    wanted = [(*row, seed) for row, its_seeds in table.seeds(seeds).items() for seed in its_seeds]
    ours = pd.DataFrame(wanted, columns=[*KEYS, "seed"]).merge(runs, on=[*KEYS, "seed"])
    ours = ours.drop(columns=[*SITE_METRICS, *TERMS], errors="ignore")  # the thesis has no real sites
    published = pd.DataFrame(table.rows).join(figures()[_PUBLISHED], on=KEYS)
    found = (_averaged if table.averages else _row_by_row)(table, ours, published)
    # Scripts may count on the positions of a table's columns, so the summary's last ones go last here too.
    last = list(found.rows.loc[:, "measured_seeds" : f"{METRICS[-1]}_sd"])
    return replace(found, rows=found.rows.drop(columns=last).join(found.rows[last]))


def count_verdicts(reproductions: Sequence[Reproduction]) -> dict[str, int]:
    """A row that tables share counts once, and averages count only where there is nothing else."""
    plain = [found for found in reproductions if not found.table.averages]
    counts = Counter(
        pd.concat([each.rows for each in plain or reproductions]).drop_duplicates(KEYS)["verdict"]
    )
    return {
        "agree": counts[AGREES],
        "differ": counts[DIFFERS],
        "with too few runs to say": counts[TOO_FEW_RUNS] + counts[TOO_FEW_SEEDS],
    }


def _row_by_row(table: Table, runs: pd.DataFrame, published: pd.DataFrame) -> Reproduction:
    letters = dict(zip("abcdefgh", flaws(table).items(), strict=False))
    strategies = [parse_strategy(row.strategy) for row in table.rows]
    rows = _beside(runs, published).assign(
        footnotes=["".join(key for key, (_, hit) in letters.items() if row in hit) for row in table.rows],
        scheme=[strategy.scheme for strategy in strategies],
        rule=[strategy.rule or "" for strategy in strategies],
        second_rule=[strategy.second_rule or "" for strategy in strategies],
        modifiers=[
            "-".join(row.strategy.split("-")[2 + strategy.reschedules :])
            for row, strategy in zip(table.rows, strategies, strict=True)
        ],
    )
    has_baseline = all(Row(row.scenario, BASELINE) in table.rows for row in table.rows)
    comparisons = _compared(runs, published, BASELINE if has_baseline else None)
    return Reproduction(table, rows, comparisons, {key: text for key, (text, _) in letters.items()})


def _averaged(table: Table, runs: pd.DataFrame, published: pd.DataFrame) -> Reproduction:
    runs, published = (
        frame.assign(
            strategy=np.where(frame["strategy"].str.endswith("-IB"), INTERVAL_BASED, EVENT_TRIGGERED)
        )
        for frame in (runs, published)
    )
    ways = dict.fromkeys(MAIN_METRICS, "mean") | {"runs": "min"}
    published = published.groupby(KEYS).agg(ways).reset_index()
    rows = _beside(runs, published)
    rows = pd.concat([rows, _change(runs, rows)], ignore_index=True).astype({"published_runs": int})
    names = ", ".join(row.strategy for row in table.rows if not row.strategy.endswith("-IB"))
    note = f"The mean of {names}, each without and with IB. Ours are all on the same seeds."
    comparisons = _compared(runs, published, EVENT_TRIGGERED)
    return Reproduction(table, rows.assign(footnotes=["a", "a", ""]), comparisons, {"a": note})


def _beside(runs: pd.DataFrame, published: pd.DataFrame) -> pd.DataFrame:
    rows = summarise(runs).join(published.set_index(KEYS).add_prefix("published_"), on=KEYS)
    return judge(rows, np.asarray(by_seed(runs).groupby(KEYS, sort=False)["mean_delay_s"].sem(), float))


def _change(runs: pd.DataFrame, rows: pd.DataFrame) -> pd.DataFrame:
    """The last row of an average: what `IB` changes, in percent of the event-triggered value."""
    change = rows.iloc[0][["scenario", "runs", "feasible", "seeds", "published_runs"]].to_dict()
    for paired in compare(runs, EVENT_TRIGGERED, MAIN_METRICS).to_dict("records"):
        metric, base = paired["metric"], paired["baseline_mean"] or np.nan
        before, after = rows[f"published_{metric}"]
        change |= {
            metric: paired["change_pct"],
            f"{metric}_low": max(100 * paired["difference_low"] / base, -100.0),
            f"{metric}_high": 100 * paired["difference_high"] / base,
            f"published_{metric}": 100 * (after / before - 1),
        }
    return pd.DataFrame([change | {"strategy": CHANGE, "verdict": ""}])


def _compared(runs: pd.DataFrame, published: pd.DataFrame, baseline: str | None) -> pd.DataFrame:
    """Paired mean delays. Published rows with unequal runs had other seeds, so they give no change."""
    pairs = compare(runs, baseline, ["mean_delay_s"])
    known = published.set_index(KEYS)[["mean_delay_s", "runs"]]
    own, base = (pairs.join(known, on=["scenario", column]) for column in ("strategy", "baseline"))
    change = 100 * (own["mean_delay_s"] / base["mean_delay_s"].replace(0, np.nan) - 1)
    return pairs.assign(published_change_pct=change.where(own["runs"] == base["runs"]))
