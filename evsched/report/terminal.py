"""The results of a run as text for a terminal of 100 columns."""

from collections.abc import Iterable
from dataclasses import replace

import pandas as pd

from evsched.model.names import ALIASES
from evsched.report.sheet import Record, Sheet, as_text, counted, estimate, number, percent

INFEASIBLE_NOTE = "! Infeasible: it ignores the cables' limits. It is shown for reference and never ranked."

_RANKED_BY = "mean_delay_s"
_COLUMNS = {
    "p50_delay_s": "p50\n(s)",
    "p95_delay_s": "p95\n(s)",
    "p99_delay_s": "p99\n(s)",
    "max_delay_s": "max\n(s)",
    "pct_delayed": "delayed\n(%)",
    "served": "served",
    "non_served": "not\nserved",
}


def format_results(summary: pd.DataFrame, comparisons: pd.DataFrame) -> str:
    """For each scenario, its strategies' metrics and then their mean delays against the baseline."""
    compared = comparisons[comparisons["metric"] == _RANKED_BY]
    sheets = []
    for scenario, rows in summary.groupby("scenario", sort=False):
        sheets.append(_summary_sheet(str(scenario), rows))
        pairs = compared[compared["scenario"] == scenario]
        if (pairs["seeds"] > 1).any():
            sheets.append(replace(comparison_sheet(pairs), notes=correction_notes(compared)))
    return "\n\n".join(map(as_text, sheets))


def marked(row: Record) -> str:
    """The name of a row's strategy, with the mark that INFEASIBLE_NOTE explains."""
    return str(row["strategy"]) + ("" if row["feasible"] else " !")


def infeasible_notes(rows: pd.DataFrame) -> list[str]:
    return [] if rows["feasible"].all() else [INFEASIBLE_NOTE]


def alias_notes(labels: Iterable[str]) -> list[str]:
    """Results go by a strategy's ordinary name, which someone who typed its alias has not seen."""
    words = [f"{word}-" for label in labels for word in label.split()]
    return [
        f"{name} is the strategy that `{alias}` stands for."
        for alias, name in ALIASES.items()
        if any(word.startswith(f"{name}-") for word in words)
    ]


def correction_notes(comparisons: pd.DataFrame) -> list[str]:
    tests = int(comparisons["p_adjusted"].notna().sum())
    return [f"The verdicts are corrected for {tests} comparisons; the intervals are not."] * (tests > 1)


def comparison_sheet(pairs: pd.DataFrame) -> Sheet:
    """The mean delays of one scenario against its baseline."""
    baseline = str(pairs["baseline"].iloc[0]) + ("" if pairs["baseline_feasible"].all() else " (infeasible)")
    header = ["strategy", "difference\n(s)", "95% interval", "change", "seeds\nwon-lost", "verdict"]
    cells = [
        [
            marked(row),
            *estimate(row, "difference", "+"),
            percent(row["change_pct"]),
            f"{row['wins']}-{row['losses']}",
            row["verdict"],
        ]
        for row in pairs.to_dict("records")
    ]
    return Sheet(f"Mean delay against {baseline}, seed by seed", header, "lrrrrl", cells)


def _summary_sheet(scenario: str, rows: pd.DataFrame) -> Sheet:
    fewest, most = int(rows["seeds"].min()), int(rows["seeds"].max())
    seeds = f"{fewest} to " * (fewest < most) + counted(most, "seed")
    columns = {metric: title for metric, title in _COLUMNS.items() if metric in rows}
    cells = [
        [marked(row), *estimate(row, _RANKED_BY), *(number(row[metric]) for metric in columns)]
        for row in rows.to_dict("records")
    ]
    header = ["strategy", "mean\n(s)", "95% interval", *columns.values()]
    align = "l".ljust(len(header), "r")
    notes = _lowest(rows) + alias_notes(rows["strategy"]) + infeasible_notes(rows) + _overloads(rows)
    return Sheet(f"{scenario}: delay of cars, over {seeds}", header, align, cells, notes)


def _lowest(rows: pd.DataFrame) -> list[str]:
    feasible = rows[rows["feasible"] == 1]
    names = list(feasible.loc[feasible[_RANKED_BY] == feasible[_RANKED_BY].min(), "strategy"])
    return [f"Lowest mean delay: {', '.join(names)}."] if len(names) < len(feasible) else []


def _overloads(rows: pd.DataFrame) -> list[str]:
    return [
        f"{marked(row)} overloads cables by up to {number(row['overload_peak_kw'])} kW and for up to "
        f"{number(row['overload_s'])} s in a mean run; see cables.csv."
        for row in rows.to_dict("records")
        if not row["feasible"] and row.get("overload_s", 0) > 0
    ]
