"""The results of a run as text for a terminal of 100 columns."""

from typing import Any

import pandas as pd

from evsched.report.sheet import MISSING, Sheet, as_text, interval, number

INFEASIBLE_NOTE = "! Infeasible: it overloads the cables. It is shown for reference and is never ranked."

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
            sheets.append(_comparison_sheet(pairs, int(compared["p_adjusted"].notna().sum())))
    return "\n\n".join(map(as_text, sheets))


def marked(strategy: object, feasible: object) -> str:
    return str(strategy) if feasible else f"{strategy} !"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'s' * (count != 1)}"


def _summary_sheet(scenario: str, rows: pd.DataFrame) -> Sheet:
    fewest, most = int(rows["seeds"].min()), int(rows["seeds"].max())
    seeds = f"{fewest} to " * (fewest < most) + counted(most, "seed")
    columns = {metric: title for metric, title in _COLUMNS.items() if metric in rows}
    cells = [
        [
            marked(row["strategy"], row["feasible"]),
            number(row[_RANKED_BY]),
            interval(row[f"{_RANKED_BY}_low"], row[f"{_RANKED_BY}_high"]),
            *(number(row[metric]) for metric in columns),
        ]
        for row in rows.to_dict("records")
    ]
    header = ["strategy", "mean\n(s)", "95% interval", *columns.values()]
    notes = [*_lowest(rows), *([] if rows["feasible"].all() else [INFEASIBLE_NOTE])]
    return Sheet(
        f"{scenario}: delay of cars, over {seeds}", header, "l" + "r" * len(header[1:]), cells, notes
    )


def _lowest(rows: pd.DataFrame) -> list[str]:
    feasible = rows[rows["feasible"] == 1]
    names = list(feasible.loc[feasible[_RANKED_BY] == feasible[_RANKED_BY].min(), "strategy"])
    return [f"Lowest mean delay: {', '.join(names)}."] if len(names) < len(feasible) else []


def _comparison_sheet(pairs: pd.DataFrame, tests: int) -> Sheet:
    baseline = str(pairs["baseline"].iloc[0]) + ("" if pairs["baseline_feasible"].all() else " (infeasible)")
    header = ["strategy", "difference (s)", "95% interval", "change", "won-lost", "verdict"]
    notes = [f"The verdicts are corrected for {tests} comparisons; the intervals are not."] * (tests > 1)
    cells = [_comparison_cells(row) for row in pairs.to_dict("records")]
    return Sheet(f"Mean delay against {baseline}, seed by seed", header, "lrrrrl", cells, notes)


def _comparison_cells(row: dict[Any, Any]) -> list[str]:
    return [
        marked(row["strategy"], row["feasible"]),
        number(row["difference"], "+"),
        interval(row["difference_low"], row["difference_high"], "+"),
        MISSING if pd.isna(row["change_pct"]) else f"{number(row['change_pct'], '+')}%",
        f"{row['wins']}-{row['losses']}",
        row["verdict"],
    ]
