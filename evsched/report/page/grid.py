"""The section on the grid: which cable holds the cars up."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd

from evsched.analysis.intervals import ratio
from evsched.model.errors import located
from evsched.model.supply.grid import Grid, Node
from evsched.model.units import HOUR_S
from evsched.outputs.reader import Folder
from evsched.report.figures.style import Palette
from evsched.report.figures.tree import MARKS, MOST_CABLES, load_tree
from evsched.report.page.parts import Block, Chart, Section
from evsched.report.wording import duration, listed


def grid_section(folder: Folder, strategies: Sequence[str], palette: Palette) -> Section:
    """Loads differ little between strategies, so the first one stands for all."""
    strategy = strategies[0]
    cables = cables_of(folder, strategy)
    if cables.empty:
        return Section("The grid", [])
    marks = [f"{mark} marks {what}" for column, (mark, what) in MARKS.items() if _has(cables, column)]
    used = "the charging and the buildings" if _has(cables, "highest_load_kw") else "the charging"
    battery = ", plus or minus what a battery takes or gives" if _has(cables, "battery_kwh") else ""
    caption = (
        "Each row is a node and the cable that feeds it: "
        f"{listed(['a filled dot is a car park', 'an open one a junction', *marks], 5)}. A cable's load is "
        f"{used} below it, less the solar power that gets there{battery}. The cable that was longest at its "
        "limit, or else the busiest, is in red."
    )
    if len(cables) > MOST_CABLES:
        caption += f" Of {len(cables):,} cables, the busiest are drawn; cables.csv has them all."
    draw = partial(load_tree, grid_of(folder, cables), cables, tightest(cables), palette.colour(strategy))
    blocks: list[Block] = [
        _finding(cables),
        Chart("grid", f"Cable loads under {palette.name(strategy)}", caption, draw),
    ]
    return Section("The grid", blocks)


def cables_of(folder: Folder, strategy: str) -> pd.DataFrame:
    """With the loads also in percent of the rating."""
    cables = folder.cables[folder.cables["strategy"] == strategy].reset_index(drop=True)
    mean, peak, rating = (cables[column].to_numpy(float) for column in ("mean_kw", "peak_kw", "cable_kw"))
    return cables.assign(mean_pct=100 * ratio(mean, rating), peak_pct=100 * ratio(peak, rating))


def grid_of(folder: Folder, cables: pd.DataFrame) -> Grid:
    with located(folder.path / "cables.csv"):
        nodes = tuple(
            Node(
                row["node"],
                row["parent"],
                row["cable_kw"],
                None if pd.isna(row["places"]) else int(row["places"]),
                solar_kw=row["solar_kw"],
            )
            for row in cables.to_dict("records")
        )
        return Grid("", nodes)


def tightest(cables: pd.DataFrame) -> int:
    """The position of the cable that was longest at its limit; among equals, the busiest."""
    return int(np.lexsort((-cables["mean_pct"], -_hours_at_limit(cables)))[0])


def _has(cables: pd.DataFrame, column: str) -> bool:
    return column in cables and bool(cables[column].any())


def _hours_at_limit(cables: pd.DataFrame) -> "pd.Series[float]":
    """A cable rated 0 is always at its rating, and says nothing."""
    return cables["at_limit_s"].where(cables["cable_kw"] > 0, 0) / HOUR_S


def _finding(cables: pd.DataFrame) -> str:
    position, hours = tightest(cables), _hours_at_limit(cables)
    cable = cables.iloc[position]
    load = f"carried {cable['mean_pct']:.0f}% of its {cable['cable_kw']:,.7g} kW on average"
    if cable.get("lowest_limit_kw", cable["cable_kw"]) < cable["cable_kw"]:
        load += f" (its limit goes down to {cable['lowest_limit_kw']:,.7g} kW)"
    if hours[position] == 0:
        return f"No cable reached its limit. The busiest, to {cable['node']}, {load}."
    rivals = hours[hours > hours[position] / 2].drop(position).sort_values(ascending=False)
    others = [f"{cables['node'][row]} ({duration(hours[row] * HOUR_S)})" for row in rivals.index]
    return (
        f"The bottleneck is the cable to {cable['node']}: it {load}, and was at its limit for "
        f"{duration(hours[position] * HOUR_S)} of the measured time."
        + (f" Next: {listed(others)}." if others else "")
    )
