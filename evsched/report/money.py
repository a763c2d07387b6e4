"""What the strategies of one scenario cost and earn, as a table and in sentences."""

import math

import pandas as pd

from evsched.analysis.headline import currency_of, money_metric
from evsched.analysis.intervals import ROUNDING
from evsched.analysis.statistics import compare
from evsched.report.sheet import MISSING, Record, Sheet, marked, number
from evsched.report.wording import amount, in_currency, money, sureness

# As parts of the whole: less energy than this is worth a remark, and a price lower by this is a real saving.
_LESS_ENERGY, _LOWER_PRICE = 0.001, 0.01
# A site that buys this many times what its cars take has a bill that is not theirs alone.
_MUCH_MORE_BOUGHT = 1.2

_AMOUNTS = {"delivered_kwh": "delivered\n(kWh)", "bought_kwh": "bought\n(kWh)", "peak_kw": "peak\n(kW)"}
_SUMS = {"energy_cost": "energy\ncost", "peak_cost": "peak\ncost", "cost": "cost", "profit": "profit"}


def bill_sheet(title: str, rows: pd.DataFrame) -> Sheet:
    """The meter's readings and the bill, for each of these rows of the summary."""
    metric = money_metric(rows)
    sums = {key: text for key, text in _SUMS.items() if rows["peak_cost"].any() or "_" not in key}
    largest = rows[list(sums)].abs().max().max()
    cells = [
        [
            marked(row),
            *(number(row[key]) for key in _AMOUNTS),
            *(money(row[key], largest) for key in sums),
            _interval(row[f"{metric}_low"], row[f"{metric}_high"], largest),
        ]
        for row in rows.to_dict("records")
    ]
    header = ["strategy", *_AMOUNTS.values(), *sums.values(), f"95% interval\nof the {metric}"]
    notes = ["The bill is the whole site's: it includes any building, less the pay for exports."]
    sheet = Sheet(in_currency(title, currency_of(rows)), header, "l".ljust(len(header), "r"), cells, notes)
    return sheet.without_empty_columns()


def money_sentence(summary: pd.DataFrame, runs: pd.DataFrame, leader: str) -> str:
    """What the strategy `leader` cost or earned, and which feasible one did better; empty without prices."""
    if (metric := money_metric(summary)) is None:
        return ""
    sentence = _standing(summary[summary["feasible"] == 1], runs, leader, metric)
    (row,) = summary[summary["strategy"] == leader].to_dict("records")
    if row["bought_kwh"] <= _MUCH_MORE_BOUGHT * row["delivered_kwh"]:
        return sentence
    return (
        f"{sentence} That counts all {number(row['bought_kwh'])} kWh that the site bought, though the cars "
        f"took only {number(row['delivered_kwh'])}."
    )


def _standing(rows: pd.DataFrame, runs: pd.DataFrame, leader: str, metric: str) -> str:
    by_name, currency = rows.set_index("strategy").to_dict("index"), currency_of(rows)
    best = rows.sort_values(metric, ascending=metric == "cost", kind="stable")["strategy"].iloc[0]
    ours, theirs = by_name[leader][metric], by_name[best][metric]
    text = f"The {metric} under {leader} was {amount(ours, metric, currency)}"
    extreme = "lowest" if metric == "cost" else "highest"
    if not math.isclose(ours, theirs, rel_tol=ROUNDING):
        (pair,) = compare(runs[runs["strategy"].isin([leader, best])], leader, [metric]).to_dict("records")
        basis = f", {sureness(pair)}" if pair["random"] else ""
        return f"{text}; {best} had the {extreme}, {amount(theirs, metric, currency)}{basis}."
    if len(rows) == 1:
        return f"{text}."
    is_shared = all(math.isclose(ours, other, rel_tol=ROUNDING) for other in rows[metric])
    return f"{text}, as under the others." if is_shared else f"{text}, the {extreme}."


def false_savings(summary: pd.DataFrame) -> list[str]:
    """A remark if the cheapest feasible strategy owes that to delivering less energy."""
    rows = summary[summary["feasible"] == 1]
    if money_metric(rows) is None:
        return []
    records = rows.to_dict("records")
    cheapest = min(records, key=lambda row: row["cost"])
    fullest = max(records, key=lambda row: row["delivered_kwh"])
    less_kwh = fullest["delivered_kwh"] - cheapest["delivered_kwh"]
    if less_kwh <= _LESS_ENERGY * fullest["delivered_kwh"] or not 0 < cheapest["cost"] < fullest["cost"]:
        return []
    cause = "partly" if _buys_cheaper(cheapest, fullest) else "only"
    return [
        f"{cheapest['strategy']} costs the least {cause} because it delivers {number(less_kwh)} kWh less "
        f"than {fullest['strategy']}"
    ]


def _buys_cheaper(ours: Record, theirs: Record) -> bool:
    """Whether a kWh bought cost clearly less, with the peak charge spread over all of them."""
    return bool(
        ours["cost"] * theirs["bought_kwh"] < (1 - _LOWER_PRICE) * theirs["cost"] * ours["bought_kwh"]
    )


def _interval(low: float, high: float, largest: float) -> str:
    return MISSING if math.isnan(low) else f"{money(low, largest)} to {money(high, largest)}"
