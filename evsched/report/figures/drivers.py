"""Single cars of a traced run. A car's `harm` is its missing kWh where drivers leave, and else its delay."""

from collections.abc import Mapping

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from evsched.model.units import DAY_S, HOUR_S, Floats, Ints
from evsched.report.figures.strategies import legend_entries
from evsched.report.figures.style import ALERT, INK, MUTED, Palette, canvas, legend, plain_numbers, row_axes
from evsched.report.sheet import number

_MOST_VECTOR_MARKS = 1000


def charging_day(cars: pd.DataFrame, charging: pd.DataFrame, day: int, colour: str, *, leave: bool) -> Figure:
    """A Gantt chart of one day, with a row for each car. A bar's thickness is the rate."""

    def hours(times_s: "pd.Series[float]") -> Floats:
        return (times_s.to_numpy(float) - day * DAY_S) / HOUR_S

    figure, axes = row_axes([f"{car} · {park}" for car, park in zip(cars["id"], cars["park"], strict=True)])
    rows, goes, harmed = np.arange(len(cars)), hours(cars["leave_s"]), cars["harm"].to_numpy() > 0
    axes.hlines(rows, hours(cars["arrival_s"]), goes, MUTED, linewidth=0.8)
    fastest_kw = charging["kw"].to_numpy(float).max(initial=0.001)
    middle, half = (
        cars.index.get_indexer(pd.Index(charging["car"])),
        0.45 * charging["kw"].to_numpy(float) / fastest_kw,
    )
    start, end = hours(charging["from_s"]), hours(charging["to_s"])
    corners = [(start, middle - half), (start, middle + half), (end, middle + half), (end, middle - half)]
    bars = list(np.transpose(corners, (2, 0, 1)))
    axes.add_collection(
        PolyCollection(bars, facecolors=colour, edgecolors=colour, linewidths=0.8, zorder=2.5)
    )
    entries: list[tuple[Artist, str]] = [
        (Line2D([], [], color=MUTED, linewidth=0.8), "parked"),
        (Patch(color=colour), f"charging, up to {fastest_kw:.3g} kW"),
    ]
    # A stated departure far beyond all stays would squeeze the day.
    latest = max(goes.max(), hours(cars["until_s"]).max()) + 6
    due = hours(cars["due_s"])
    (due_mark,) = axes.plot(due[due <= latest], rows[due <= latest], "|", color=INK, markersize=8, zorder=4)
    entries.append((due_mark, "due" if np.array_equal(due, goes) else "stated departure"))
    if leave:
        entries.append((_mark_short(axes, rows[harmed], goes[harmed], cars["harm"][harmed]), "left short"))
    else:
        axes.hlines(
            rows[harmed], goes[harmed], hours(cars["until_s"])[harmed], ALERT, linewidth=0.8, zorder=2
        )
        entries.append((Line2D([], [], color=ALERT), "delay"))
    axes.xaxis.set_major_locator(MaxNLocator(7, steps=[1, 1.2, 2, 2.4, 3, 6, 10], integer=True))
    axes.grid(visible=False, axis="y")
    axes.set_xlabel(f"Time from the start of day {day + 1} (h)")
    legend(figure, entries)
    return figure


def left_short(short: Mapping[str, pd.DataFrame], misstated: bool, palette: Palette) -> Figure:
    """Each strategy's missing energy by the hour of leaving, and car by car against the driver's error.

    Where no driver `misstated` the departure, the length of the stay takes the place of the error.
    """
    figure = canvas(2.9)
    when, who = figure.subplots(1, 2)
    for name, cars in short.items():
        kwh, hours = np.histogram(cars["leave_s"] % DAY_S / HOUR_S, range(25), weights=cars["harm"])
        when.stairs(kwh, hours, linewidth=1.4, **palette.line(name))
        since_h = (cars["leave_s"] - cars["due_s" if misstated else "arrival_s"]) / HOUR_S
        style = palette.point(name) | {"markersize": 3, "alpha": 0.55, "markeredgewidth": 0.4}
        who.plot(since_h, cars["harm"], linestyle="", rasterized=len(cars) > _MOST_VECTOR_MARKS, **style)
    when.set(xlim=(0, 24), xticks=range(0, 25, 6), xlabel="Hour of leaving", ylabel="Missing in all (kWh)")
    who.axvline(0, color=INK, linewidth=0.8)
    who.set_xlabel("Left before or after\nthe stated time (h)" if misstated else "Length of the stay (h)")
    who.set_ylabel("Missing in one car (kWh)")
    for axes in (when, who):
        axes.set_ylim(bottom=0)
        axes.yaxis.set_major_formatter(plain_numbers())
    legend(figure, legend_entries(list(short), palette))
    return figure


def _mark_short(axes: Axes, rows: Ints, hours: Floats, missing_kwh: "pd.Series[float]") -> Artist:
    """A cross where each car left, and its missing energy in the right margin."""
    for row, kwh in zip(rows, missing_kwh, strict=True):
        text = axes.text(1.01, row, f"{number(kwh)} kWh", va="center", fontsize=8, color=ALERT)
        text.set_transform(axes.get_yaxis_transform())
    return axes.plot(hours, rows, "x", color=ALERT, markersize=5, markeredgewidth=1.4, zorder=5)[0]
