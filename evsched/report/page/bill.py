"""The section on what one scenario's strategies cost and earn."""

from functools import partial

import pandas as pd

from evsched.analysis.headline import currency_of
from evsched.outputs.reader import Folder
from evsched.report.figures.bill import cost_by_part
from evsched.report.figures.style import Palette
from evsched.report.money import bill_sheet
from evsched.report.page.parts import Block, Chart


def bill_blocks(folder: Folder, palette: Palette) -> list[Block]:
    """The bill of a scenario that has prices, as a figure and as a table."""
    has_sales = folder.summary["profit"].notna().all()
    caption = f"The balance, also given on the right, is {'the profit' if has_sales else 'minus the cost'}."
    if folder.summary["peak_cost"].any():
        caption += " A month's peak is charged for the part of that month that was measured."
    draw = partial(cost_by_part, _parts(folder.runs), currency_of(folder.summary), palette)
    title = "Means over the seeds" if folder.summary["random"].any() else "The replay"
    return [Chart("cost", "The cost by part", caption, draw), bill_sheet(title, folder.summary)]


def _parts(runs: pd.DataFrame) -> pd.DataFrame:
    """For each strategy, the means of the parts of the bill. What the site pays is negative."""
    exports = runs.get("feed_in_pay", 0)
    parts = {
        "energy": -(runs["energy_cost"] + exports),
        "peak charge": -runs["peak_cost"],
        "exports": exports,
        "drivers pay": (runs["profit"] + runs["cost"]).fillna(0),
    }
    return pd.DataFrame(parts).groupby(runs["strategy"], sort=False).mean()
