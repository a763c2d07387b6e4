"""The results of a run as text for a terminal of 100 columns."""

from collections.abc import Iterable
from dataclasses import replace

import pandas as pd

from evsched.analysis.hidden import ALL_EQUAL
from evsched.analysis.metrics import HEADLINE
from evsched.model.strategies.names import ALIASES
from evsched.report.sheet import (
    MISSING,
    Record,
    Sheet,
    as_text,
    counted,
    estimate,
    mean_cells,
    number,
    percent,
)
from evsched.report.wording import duration

INFEASIBLE_NOTE = "! Infeasible: it ignores the cables' limits. It is shown for reference and never ranked."

WORST_NOTE = "The worst delay is the longest on any seed; the other columns are means over the seeds."

_COLUMNS = {
    "p50_delay_s": "p50\n(s)",
    "p95_delay_s": "p95\n(s)",
    "p99_delay_s": "p99\n(s)",
    "worst_delay_s": "worst\n(s)",
    "pct_delayed": "delayed\n(%)",
    "served": "served",
    "non_served": "not\nserved",
}


def format_results(summary: pd.DataFrame, comparisons: pd.DataFrame) -> str:
    """For each scenario, its strategies' metrics and then their mean delays against the baseline."""
    compared = comparisons[comparisons["metric"] == HEADLINE]
    sheets = []
    for scenario, rows in summary.groupby("scenario", sort=False):
        sheets.append(_summary_sheet(str(scenario), rows))
        pairs = compared[compared["scenario"] == scenario]
        if ((pairs["seeds"] > 1) | (pairs["random"] == 0)).any():
            sheet = comparison_sheet(pairs)
            sheets.append(replace(sheet, notes=[*correction_notes(compared), *sheet.notes]))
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
    return (
        [f"The verdicts are corrected for {tests} comparisons; the intervals are not."] if tests > 1 else []
    )


def comparison_sheet(pairs: pd.DataFrame) -> Sheet:
    """The mean delays of one scenario against its baseline."""
    baseline = str(pairs["baseline"].iloc[0]) + ("" if pairs["baseline_feasible"].all() else " (infeasible)")
    header = ["strategy", "difference\n(s)", "95% interval", "change", "seeds\nwon-lost", "verdict"]
    cells = [
        [
            marked(row),
            *estimate(row, "difference", "+"),
            percent(row["change_pct"]),
            f"{row['wins']}-{row['losses']}" if _counts_seeds(row) else MISSING,
            row["verdict"],
        ]
        for row in pairs.to_dict("records")
    ]
    title = f"Mean delay against {baseline}{', seed by seed' if pairs['random'].any() else ''}"
    beyond = (pairs["difference_low"] < -pairs["baseline_mean"]).any()
    notes = [f"An interval can go beyond the mean of {baseline}, as that is uncertain too."] if beyond else []
    return Sheet(title, header, "lrrrrl", cells, notes).without_empty_columns()


def worst_notes(rows: pd.DataFrame) -> list[str]:
    return [WORST_NOTE] if ((rows["seeds"] > 1) & (rows["random"] == 1)).any() else []


def _counts_seeds(pair: Record) -> bool:
    return bool(pair["random"] and pair["seeds"] and pair["verdict"] != ALL_EQUAL)


def _summary_sheet(scenario: str, rows: pd.DataFrame) -> Sheet:
    fewest, most = int(rows["seeds"].min()), int(rows["seeds"].max())
    seeds = (f"{fewest} to " if fewest < most else "") + counted(most, "seed")
    basis = f"over {seeds}" if rows["random"].any() else "in one replay"
    columns = {metric: title for metric, title in _COLUMNS.items() if metric in rows}
    cells = [
        [marked(row), *mean_cells(row, HEADLINE), *(number(row[metric]) for metric in columns)]
        for row in rows.to_dict("records")
    ]
    header = ["strategy", "mean\n(s)", "95% interval", *columns.values()]
    align = "l".ljust(len(header), "r")
    notes = worst_notes(rows) + alias_notes(rows["strategy"]) + infeasible_notes(rows) + _overloads(rows)
    return Sheet(f"{scenario}: delay of cars, {basis}", header, align, cells, notes)


def _overloads(rows: pd.DataFrame) -> list[str]:
    return [
        f"{marked(row)} overloads cables by up to {number(row['overload_peak_kw'])} kW and for up to "
        f"{duration(row['overload_s'])} in a mean run; see cables.csv."
        for row in rows.to_dict("records")
        if not row["feasible"] and row.get("overload_s", 0) > 0
    ]
