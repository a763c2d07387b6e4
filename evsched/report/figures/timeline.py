"""Traced runs over time."""

from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from evsched.model.units import DAY_S, HOUR_S, Floats
from evsched.report.figures.style import INK, SUN, Palette, canvas, label, legend

Series = dict[str, Floats]  # for each strategy, the mean in each stretch between the edges


def cable_load(
    edges_s: Floats,
    loads: Series,
    rating_kw: float,
    limit_kw: Floats,
    palette: Palette,
    title: str = "Charging (kW)",
) -> Figure:
    """A panel for each strategy, with one cable's load against its rating and its limit."""
    figure, panels, edges = _panels(edges_s, len(loads))
    for axes, (name, load_kw) in zip(panels, loads.items(), strict=True):
        credit = axes.stairs(np.maximum(limit_kw, rating_kw), edges, baseline=rating_kw, fill=True, color=SUN)
        limit = axes.stairs(limit_kw, edges, baseline=None, color=INK, linewidth=0.6)
        rating = axes.axhline(rating_kw, color=INK, linewidth=0.6, linestyle=":")
        axes.stairs(load_kw, edges, baseline=None, color=palette.colour(name), linewidth=1.3, zorder=3)
        axes.set(title=label(palette.name(name), 60), ylabel=title)
    drawn = np.concatenate([[0, rating_kw or 1], limit_kw, *loads.values()])
    panels[0].set_ylim(1.05 * drawn.min(), 1.05 * drawn.max())
    entries: list[tuple[Artist, str]] = [(limit, "limit")]
    if not np.allclose(limit_kw, rating_kw):
        entries.append((rating, "rating"))
    if np.any(limit_kw > rating_kw + 1e-6):
        entries.append((credit, "solar credit"))
    legend(figure, entries)
    return figure


def site_power(edges_s: Floats, loads: Series, solar_kw: Floats, palette: Palette) -> Figure:
    """The site's total charging power under each strategy, over the solar power."""
    figure, (axes,), edges = _panels(edges_s, 1)
    sun = axes.stairs(solar_kw, edges, fill=True, color=SUN)
    axes.set_ylabel("Power (kW)")
    legend(figure, [*_lines(axes, edges, loads, palette), (sun, "solar power")])
    axes.set_ylim(bottom=0)
    return figure


def queue(
    edges_s: Floats, curves: Sequence[Series], titles: Sequence[tuple[str, str]], palette: Palette
) -> Figure:
    """A panel for each of `curves`, with its title and unit, and a line for each strategy."""
    figure, panels, edges = _panels(edges_s, len(curves), shared=False)
    for axes, series, (title, unit) in zip(panels, curves, titles, strict=True):
        lines = _lines(axes, edges, series, palette)
        top = max(1, axes.get_ylim()[1])
        axes.set(title=title, ylabel=unit, ylim=(-0.03 * top, top))
    legend(figure, lines)
    return figure


def time_axis(axes: Axes, edges_s: Floats) -> Floats:
    """Fit the x axis to the edges, and return them in its unit."""
    if edges_s[-1] - edges_s[0] > 1.5 * DAY_S:
        edges, title = edges_s / DAY_S, "Time from the first midnight (days)"
    else:
        day = edges_s[0] // DAY_S
        edges, title = (edges_s - day * DAY_S) / HOUR_S, f"Time from the start of day {day + 1:.0f} (h)"
        axes.xaxis.set_major_locator(MaxNLocator(8, steps=[1, 2, 3, 6, 10]))
    axes.set(xlabel=title, xlim=(edges[0], edges[-1]))
    return edges


def _panels(edges_s: Floats, count: int, shared: bool = True) -> tuple[Figure, Sequence[Axes], Floats]:
    """A figure of stacked panels on one time axis, and the edges in the unit of that axis."""
    figure = canvas(0.9 + 1.4 * count)
    panels = list(figure.subplots(count, sharex=True, sharey=shared, squeeze=False)[:, 0])
    return figure, panels, time_axis(panels[-1], edges_s)


def _lines(axes: Axes, edges: Floats, series: Series, palette: Palette) -> list[tuple[Line2D, str]]:
    middles = (edges[1:] + edges[:-1]) / 2
    return [
        (axes.plot(middles, values, linewidth=1.2, **palette.line(name))[0], palette.name(name))
        for name, values in series.items()
    ]
