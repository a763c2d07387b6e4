"""Traced runs over time."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from evsched.model.units import DAY_S, HOUR_S, Floats
from evsched.report.figures.style import ALERT, INK, MUTED, SUN, Palette, canvas, label, legend, row_axes

Series = dict[str, Floats]  # for each strategy, the mean in each stretch between the edges


def cable_load(
    edges_s: Floats, loads: Series, rating_kw: float, limit_kw: Floats, palette: Palette
) -> Figure:
    """A panel for each strategy, with one cable's load against its rating and its limit with solar."""
    figure, panels, edges = _panels(edges_s, len(loads))
    for axes, (name, load_kw) in zip(panels, loads.items(), strict=True):
        credit = axes.stairs(limit_kw, edges, baseline=rating_kw, fill=True, color=SUN)
        limit = axes.stairs(limit_kw, edges, baseline=None, color=INK, linewidth=0.6)
        rating = axes.axhline(rating_kw, color=INK, linewidth=0.6, linestyle=":")
        axes.stairs(load_kw, edges, baseline=None, color=palette.colour(name), linewidth=1.3, zorder=3)
        axes.set(title=label(palette.name(name), 60), ylabel="Charging (kW)")
    panels[0].set_ylim(bottom=0)
    entries = [(limit, "limit"), (rating, "rating"), (credit, "solar credit")]
    legend(figure, entries if np.any(limit_kw > rating_kw) else entries[:1])
    return figure


def site_power(edges_s: Floats, loads: Series, solar_kw: Floats, palette: Palette) -> Figure:
    """The site's total charging power under each strategy, over the solar power."""
    figure, (axes,), edges = _panels(edges_s, 1)
    sun = axes.stairs(solar_kw, edges, fill=True, color=SUN)
    axes.set_ylabel("Power (kW)")
    legend(figure, [*_lines(axes, edges, loads, palette), (sun, "solar power")])
    axes.set_ylim(bottom=0)
    return figure


def queue(edges_s: Floats, waiting: Series, overdue: Series, palette: Palette) -> Figure:
    """The number of cars that wait to start, and of those that are overdue, under each strategy."""
    figure, (above, below), edges = _panels(edges_s, 2, shared=False)
    legend(figure, _lines(above, edges, waiting, palette))
    _lines(below, edges, overdue, palette)
    for axes, title in ((above, "Waiting to start"), (below, "Past their due time, and not full")):
        top = max(1, axes.get_ylim()[1])
        axes.set(title=title, ylabel="Cars", ylim=(-0.03 * top, top))
    return figure


def charging_day(cars: pd.DataFrame, charging: pd.DataFrame, day: int, colour: str) -> Figure:
    """A Gantt chart of one day, with a row for each car. A bar's thickness is the rate."""

    def hours(times_s: "pd.Series[float]") -> Floats:
        return (times_s.to_numpy(float) - day * DAY_S) / HOUR_S

    figure, axes = row_axes([f"{car} · {park}" for car, park in zip(cars["id"], cars["park"], strict=True)])
    rows, due, finish = np.arange(len(cars)), hours(cars["due_s"]), hours(cars["finish_s"])
    axes.hlines(rows, hours(cars["arrival_s"]), due, MUTED, linewidth=0.8)
    fastest_kw = charging["kw"].to_numpy(float).max(initial=0.001)
    middle = charging["id"].map(dict(zip(cars["id"], rows, strict=True))).to_numpy(float)
    half = 0.45 * charging["kw"].to_numpy(float) / fastest_kw
    start, end = hours(charging["from_s"]), hours(charging["to_s"])
    corners = [(start, middle - half), (start, middle + half), (end, middle + half), (end, middle - half)]
    bars = PolyCollection(
        list(np.transpose(corners, (2, 0, 1))),
        facecolors=colour,
        edgecolors=colour,
        linewidths=0.8,
        zorder=2.5,
    )
    axes.add_collection(bars)
    late = finish > due
    axes.hlines(rows[late], due[late], finish[late], ALERT, linewidth=0.8, zorder=2)
    (due_mark,) = axes.plot(due, rows, "|", color=INK, markersize=8, zorder=4)
    axes.xaxis.set_major_locator(MaxNLocator(7, steps=[1, 1.2, 2.4, 3, 6, 10]))
    axes.grid(visible=False, axis="y")
    axes.set_xlabel(f"Time from the start of day {day + 1} (h)")
    parked, delay = Line2D([], [], color=MUTED, linewidth=0.8), Line2D([], [], color=ALERT)
    bar = (Patch(color=colour), f"charging, up to {fastest_kw:.3g} kW")
    legend(figure, [(parked, "parked"), bar, (due_mark, "due"), (delay, "delay")])
    return figure


def _panels(edges_s: Floats, count: int, shared: bool = True) -> tuple[Figure, Sequence[Axes], Floats]:
    """A figure of stacked panels on one time axis, and the edges in the unit of that axis."""
    figure = canvas(0.9 + 1.4 * count)
    panels = list(figure.subplots(count, sharex=True, sharey=shared, squeeze=False)[:, 0])
    unit_s, unit = (DAY_S, "days") if edges_s[-1] - edges_s[0] > 1.5 * DAY_S else (HOUR_S, "h")
    edges = edges_s / unit_s
    panels[-1].set(xlabel=f"Time from the first midnight ({unit})", xlim=(edges[0], edges[-1]))
    return figure, panels, edges


def _lines(axes: Axes, edges: Floats, series: Series, palette: Palette) -> list[tuple[Line2D, str]]:
    middles = (edges[1:] + edges[:-1]) / 2
    return [
        (axes.plot(middles, values, linewidth=1.2, **palette.line(name))[0], palette.name(name))
        for name, values in series.items()
    ]
