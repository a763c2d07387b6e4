"""The results of a sweep as text for a terminal."""

from collections.abc import Sequence

import pandas as pd

from evsched.analysis.headline import by_headline, money_metric
from evsched.analysis.metrics import HEADLINE
from evsched.analysis.site_metrics import LEAVING_HEADLINE, MONEY_METRICS
from evsched.report.sheet import Record, Sheet, as_text, counted, marked, mean_cells, number
from evsched.report.terminal import alias_notes, infeasible_notes
from evsched.report.wording import heading

_MOST_ROWS = 40
_SHARES = {HEADLINE: "pct_delayed", LEAVING_HEADLINE: "pct_short"}


def format_sweep(table: pd.DataFrame, labels: Sequence[str], best: Record) -> str:
    """The table of points. `table` is sweep.csv, `labels` names its rows, and `best` is best.json."""
    return as_text(_points_sheet(table.assign(strategy=list(labels)), best))


def format_size(points: int, runs: int, searches: bool, fresh_seeds: int) -> str:
    work = f"{'A search of at most ' if searches else ''}{counted(points, 'point')}: {counted(runs, 'run')}"
    return (
        f"{work}.\nEach best point, and the strategy that it is compared with, then runs on "
        f"{counted(fresh_seeds, 'fresh seed')}.\nNothing was simulated or written."
    )


def _points_sheet(rows: pd.DataFrame, best: Record) -> Sheet:
    metric, notes = str(best["metric"]), []
    title = f"{counted(len(rows), 'point')} on {counted(len(best['seeds']), 'seed')}"
    if len(rows) > _MOST_ROWS:
        notes = [f"{_MOST_ROWS} points from the lowest {metric} to the highest; sweep.csv has them all."]
        ranks = [rank * (len(rows) - 1) // (_MOST_ROWS - 1) for rank in range(_MOST_ROWS)]
        rows = rows.sort_values(metric, kind="stable").iloc[ranks]
    usual = [key for headline, _ in by_headline(rows) for key in (headline, _SHARES[headline])]
    usual += filter(None, ["served", "non_served", money_metric(rows)])
    beside = [key for key in usual if key != metric]
    cells = [
        [marked(row), *mean_cells(row, metric), *(number(row[key]) for key in beside)]
        for row in rows.to_dict("records")
    ]
    notes += alias_notes(rows) + infeasible_notes(rows)
    if metric not in usual:
        notes.append(f"{metric} is taken for each seed, and the table has its mean.")
    unit = f"\n({best['currency']})" if best.get("currency") else ""
    first, *others = (heading(key) + (unit if key in MONEY_METRICS else "") for key in (metric, *beside))
    header = ["point", first, "95% interval", *others]
    return Sheet(title, header, "l".ljust(len(header), "r"), cells, notes)
