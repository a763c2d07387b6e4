"""The results of a sweep as text for a terminal."""

from collections.abc import Sequence

import pandas as pd

from evsched.report.sheet import Record, Sheet, as_text, counted, estimate, interval, number, wrapped
from evsched.report.terminal import alias_notes, infeasible_notes, marked

_MOST_ROWS = 40
_BESIDE = {"mean_delay_s": "mean delay\n(s)", "pct_delayed": "delayed\n(%)", "served": "served"}
_TARGET_VERDICTS = {
    "met": "The target is met there, by the whole interval.",
    "met on average": "The target is met there on average, but not surely; add seeds or leave a margin.",
    "not met": "The target is NOT met there; add seeds, or take the next value.",
}


def format_sweep(table: pd.DataFrame, labels: Sequence[str], best: Record) -> str:
    """`table` is sweep.csv, `labels` names its rows, and `best` is best.json."""
    parts = [as_text(_points_sheet(table.assign(strategy=list(labels)), best))]
    parts += ["\n".join(map(wrapped, _findings(entry, best))) for entry in best["best"]]
    parts += [
        wrapped(f"No value gives {name} the target ({best['goal']}); widen the range.")
        for name in best["unmet"]
    ]
    if not best["best"] and not best["unmet"]:
        parts.append("No point is feasible, so none is best.")
    return "\n\n".join(parts)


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
    beside = {key: heading for key, heading in _BESIDE.items() if key != metric}
    cells = [
        [marked(row), *estimate(row, metric), *(number(row[key]) for key in beside)]
        for row in rows.to_dict("records")
    ]
    notes += alias_notes(rows["strategy"]) + infeasible_notes(rows)
    header = ["point", _BESIDE.get(metric, metric), "95% interval", *beside.values()]
    return Sheet(title, header, "l".ljust(len(header), "r"), cells, notes)


def _findings(entry: Record, best: Record) -> list[str]:
    fresh = entry["fresh"]
    lines = [
        f"Best point ({best['goal']}): {entry['label']}",
        f"  On the sweep's seeds, which flatter the winner: {number(entry['sweep']['mean'])}.",
        f"  On {counted(len(best['fresh_seeds']), 'fresh seed')}: {number(fresh['mean'])}"
        f"{_bracketed(fresh['low'], fresh['high'])}.",
    ]
    if pair := entry.get("against"):
        baseline = pair["baseline"] + ("" if pair["baseline_feasible"] else " (infeasible)")
        spread = _bracketed(pair["difference_low"], pair["difference_high"], "+")
        lines.append(
            f"  Against {baseline} there: {number(pair['difference'], '+')}{spread}, {pair['verdict']}."
        )
    if "target_verdict" in entry:
        lines.append("  " + _TARGET_VERDICTS[entry["target_verdict"]])
    if entry.get("at_edge"):
        lines.append("  This is the end of the range, and a value beyond it may do too.")
    return lines


def _bracketed(low: float | None, high: float | None, sign: str = "") -> str:
    return "" if low is None or high is None else f" (95% interval {interval(low, high, sign)})"
