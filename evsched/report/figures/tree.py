"""The grid as a tree, with each cable's load beside it."""

import pandas as pd
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from evsched.model.limits import MAX_PLACES
from evsched.model.supply.grid import Grid
from evsched.report.figures.style import ALERT, FAINT, INK, MUTED, canvas, label, legend
from evsched.report.sheet import Record, counted

MOST_CABLES = 100
# A node with more than 0 in one of these columns gets its mark.
MARKS = {
    "solar_kw": ("☀", "solar panels"),
    "highest_load_kw": ("⌂", "a building"),
    "battery_kwh": ("▮", "a battery"),
}


def load_tree(grid: Grid, cables: pd.DataFrame, tightest: int, colour: str) -> Figure:
    """Draw the grid with a bar for each cable's load, and the node `tightest` highlighted.

    `cables` has a row for each node, with `mean_pct` and `peak_pct` of the rating.
    """
    order = _shown_nodes(grid, cables, tightest)
    loads: list[Record] = list(cables.iloc[order].to_dict("records"))
    names = [label(grid.nodes[position].id, 17) for position in order]
    row_in = 0.15 * max(name.count("\n") + 1 for name in names) + (0.02 if len(order) > 20 else 0.13)
    figure = canvas(0.75 + row_in * (len(order) + 1))
    tree, bars = figure.subplots(1, 2, sharey=True, width_ratios=[1.15, 1])
    tree.set(xlim=(-0.03, 1), ylim=(len(order) - 0.4, -1.6), yticks=[])
    tree.set_axis_off()
    _draw_tree(tree, grid, order, list(zip(names, map(_equipment, loads), strict=True)), tightest)
    _draw_bars(bars, loads, order.index(tightest), colour)
    peak = Line2D([], [], color=INK, marker="|", linestyle="", markersize=9)
    legend(figure, [(Patch(color=colour), "mean"), (peak, "peak"), (Patch(color=FAINT), "rating")])
    return figure


def _shown_nodes(grid: Grid, cables: pd.DataFrame, tightest: int) -> list[int]:
    """The nodes to draw, from the top down: all, or in a large grid the busiest and their ancestors."""
    kept: set[int] = set()
    for position in [tightest, *(-cables["mean_pct"].to_numpy()).argsort(kind="stable").tolist()]:
        if len(kept) < MOST_CABLES:
            kept.update(grid.path(position))
    return [position for position in grid.top_down if position in kept]


def _draw_tree(axes: Axes, grid: Grid, order: list[int], texts: list[tuple[str, str]], tightest: int) -> None:
    """`texts` has the name and the equipment of each node in `order`."""
    depths = {position: len(grid.path(position)) for position in order}
    indent = min(0.09, 0.36 / max(depths.values()))
    places = {-1: (0.0, -1)} | {
        position: (indent * depths[position], row) for row, position in enumerate(order)
    }
    axes.plot(0, -1, marker="s", color=INK, markersize=7, zorder=5)
    axes.annotate("source", (0, -1), (8, 0), textcoords="offset points", va="center", fontsize=9)
    for position, (name, equipment) in zip(order, texts, strict=True):
        node, tight = grid.nodes[position], position == tightest
        (x, y), (above_x, above_y) = places[position], places[grid.parents[position]]
        ink = ALERT if tight else INK
        cable = {"color": ALERT, "linewidth": 3, "zorder": 3} if tight else {"color": MUTED, "linewidth": 1}
        axes.add_line(Line2D([above_x, above_x, x], [above_y, y, y])).set(**cable)
        face = "white" if node.places is None else ink
        axes.plot(x, y, marker="o", markersize=5, color=ink, markerfacecolor=face, zorder=5)
        text = axes.annotate(name, (x, y), (7, 0), textcoords="offset points", va="center", fontsize=9)
        text.set(color=ink, fontweight="bold" if tight else "normal", in_layout=False)
        if len(name) + 40 * x < 24:  # a long name needs the room
            axes.text(1, y, equipment, ha="right", va="center", fontsize=8, color="#5b6775")


def _equipment(node: Record) -> str:
    """The node's marks, and its number of places unless that is unlimited."""
    words = [mark for column, (mark, _) in MARKS.items() if node.get(column, 0) > 0]
    if pd.notna(node["places"]) and node["places"] != MAX_PLACES:
        words.append(counted(int(node["places"]), "place"))
    return " ".join(words)


def _draw_bars(axes: Axes, loads: list[Record], tightest: int, colour: str) -> None:
    rows = range(len(loads))
    axes.barh(rows, 100, 0.62, color=FAINT)
    axes.barh(rows, [load["mean_pct"] for load in loads], 0.62, color=colour)
    axes.barh(tightest, 100, 0.8, fill=False, edgecolor=ALERT, linewidth=1.6, clip_on=False)
    peaks = [load["peak_pct"] for load in loads]
    axes.vlines(peaks, [row - 0.31 for row in rows], [row + 0.31 for row in rows], INK, linewidth=1.3)
    for row, load in zip(rows, loads, strict=True):
        text = axes.text(1.02, row, f"{load['mean_kw']:,.0f} of {load['cable_kw']:,.7g} kW", va="center")
        text.set(transform=axes.get_yaxis_transform(), fontsize=8.5)
        if row == tightest:
            text.set(color=ALERT, fontweight="bold")
    axes.set(xlim=(0, 1.03 * max(100, *peaks)), xlabel="Load (% of the rating)")
    axes.grid(visible=False)
    axes.spines["left"].set_visible(False)
