"""The results of a run as text for a terminal of 100 columns."""

from dataclasses import replace

import pandas as pd

from evsched.analysis.headline import currency_of, headline_of, money_metric, recommended_in
from evsched.analysis.hidden import ALL_EQUAL
from evsched.analysis.metrics import HEADLINE
from evsched.analysis.site_metrics import LEAVING_HEADLINE
from evsched.model.strategies.names import RECOMMENDATIONS
from evsched.report.money import bill_sheet
from evsched.report.sheet import (
    MISSING,
    Record,
    Sheet,
    as_text,
    counted,
    estimate,
    marked,
    mean_cells,
    number,
    percent,
)
from evsched.report.wording import duration, heading, in_currency, metric_title

INFEASIBLE_NOTE = "! Infeasible: it ignores the cables' limits. It is shown for reference and never ranked."

WORST_NOTE = "The worst delay is the longest on any seed; the other columns are means over the seeds."

# The columns that go with each headline. The terminal has room for more percentiles.
BESIDE_HEADLINE = {
    HEADLINE: ("p95_delay_s", "worst_delay_s", "pct_delayed", "served", "non_served"),
    LEAVING_HEADLINE: ("missing_kwh", "pct_short", "served", "non_served"),
}
_IN_TERMINAL = BESIDE_HEADLINE | {
    HEADLINE: ("p50_delay_s", "p95_delay_s", "p99_delay_s", *BESIDE_HEADLINE[HEADLINE][1:])
}
_SUBJECTS = {HEADLINE: "delay of cars", LEAVING_HEADLINE: "energy that drivers left without"}
_DIFFERENCES = {HEADLINE: "difference\n(s)", LEAVING_HEADLINE: "difference\n(% points)"}


def format_results(summary: pd.DataFrame, comparisons: pd.DataFrame) -> str:
    """For each scenario, its strategies' metrics and then their headline against the baseline.

    Where there are prices, the bill follows in the same way.
    """
    sheets = []
    for scenario, rows in summary.groupby("scenario", sort=False):
        sheets += [_summary_sheet(str(scenario), rows), *_paired(rows, comparisons, headline_of(rows))]
        if paid := money_metric(rows):
            sheets += [bill_sheet(f"{scenario}: the bill", rows), *_paired(rows, comparisons, paid)]
    return "\n\n".join(map(as_text, sheets))


def infeasible_notes(rows: pd.DataFrame) -> list[str]:
    return [] if rows["feasible"].all() else [INFEASIBLE_NOTE]


def alias_notes(rows: pd.DataFrame) -> list[str]:
    """Results go by a strategy's ordinary name, which someone who typed `recommended` has not seen."""
    words = [f"{word}-" for label in rows["strategy"] for word in label.split()]
    return [
        f"{name} is the strategy that `recommended` stands for {RECOMMENDATIONS[name]}."
        for name in recommended_in(rows)
        if any(word.startswith(f"{name}-") for word in words)
    ]


def correction_notes(comparisons: pd.DataFrame) -> list[str]:
    tests = int(comparisons["p_adjusted"].notna().sum())
    return (
        [f"The verdicts are corrected for {tests} comparisons; the intervals are not."] if tests > 1 else []
    )


def comparison_sheet(pairs: pd.DataFrame, currency: str = "") -> Sheet:
    """One metric of one scenario against its baseline."""
    metric = pairs["metric"].iloc[0]
    baseline = str(pairs["baseline"].iloc[0]) + ("" if pairs["baseline_feasible"].all() else " (infeasible)")
    header = [
        "strategy",
        _DIFFERENCES.get(metric, "difference"),
        "95% interval",
        "change",
        "seeds\nwon-lost",
        "verdict",
    ]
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
    title = f"{metric_title(metric)} against {baseline}{', seed by seed' if pairs['random'].any() else ''}"
    beyond = metric in _DIFFERENCES and (pairs["difference_low"] < -pairs["baseline_mean"]).any()
    notes = [f"An interval can go beyond the mean of {baseline}, as that is uncertain too."] if beyond else []
    return Sheet(in_currency(title, currency), header, "lrrrrl", cells, notes).without_empty_columns()


def worst_notes(rows: pd.DataFrame) -> list[str]:
    has_seeds = ((rows["seeds"] > 1) & (rows["random"] == 1)).any()
    return [WORST_NOTE] if has_seeds and headline_of(rows) == HEADLINE else []


def _paired(rows: pd.DataFrame, comparisons: pd.DataFrame, metric: str) -> list[Sheet]:
    """The comparison on a metric in the scenario of these rows, unless it rests on one random seed."""
    compared = comparisons[comparisons["metric"] == metric]
    pairs = compared[compared["scenario"].isin(rows["scenario"])]
    if not ((pairs["seeds"] > 1) | (pairs["random"] == 0)).any():
        return []
    sheet = comparison_sheet(pairs, "" if metric in _DIFFERENCES else currency_of(rows))
    return [replace(sheet, notes=[*correction_notes(compared), *sheet.notes])]


def _counts_seeds(pair: Record) -> bool:
    return bool(pair["random"] and pair["seeds"] and pair["verdict"] != ALL_EQUAL)


def _summary_sheet(scenario: str, rows: pd.DataFrame) -> Sheet:
    fewest, most = int(rows["seeds"].min()), int(rows["seeds"].max())
    seeds = (f"{fewest} to " if fewest < most else "") + counted(most, "seed")
    basis = f"over {seeds}" if rows["random"].any() else "in one replay"
    headline = headline_of(rows)
    columns = [metric for metric in _IN_TERMINAL[headline] if metric in rows]
    cells = [
        [marked(row), *mean_cells(row, headline), *(number(row[metric]) for metric in columns)]
        for row in rows.to_dict("records")
    ]
    header = ["strategy", heading(headline).replace(" delay", ""), "95% interval", *map(heading, columns)]
    align = "l".ljust(len(header), "r")
    notes = worst_notes(rows) + alias_notes(rows) + infeasible_notes(rows) + _overloads(rows)
    return Sheet(f"{scenario}: {_SUBJECTS[headline]}, {basis}", header, align, cells, notes)


def _overloads(rows: pd.DataFrame) -> list[str]:
    return [
        f"{marked(row)} overloads cables by up to {number(row['overload_peak_kw'])} kW and for up to "
        f"{duration(row['overload_s'])} in a mean run; see cables.csv."
        for row in rows.to_dict("records")
        if not row["feasible"] and row.get("overload_s", 0) > 0
    ]
