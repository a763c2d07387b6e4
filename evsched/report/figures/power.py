"""A site's power and its prices over time."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from evsched.model.units import Floats
from evsched.report.figures.style import ALERT, INK, MUTED, SUN, Palette, canvas, label, legend, plain_numbers
from evsched.report.figures.timeline import Series, time_axis

_BUILDING, _BATTERY = "#c9d0d8", "#7b5ea7"
_PRICE_LINES: dict[str, dict[str, Any]] = {
    "price": {"color": INK},
    "feed-in price": {"color": "#b8960c", "linestyle": ":"},
}


class SitePower(NamedTuple):
    """Means in kW over each stretch. `meter` is what comes from the grid, and is negative for exports."""

    buildings: Floats
    cars: Floats
    battery_takes: Floats
    battery_gives: Floats
    meter: Floats
    limit: Floats

    @property
    def sun(self) -> Floats:
        """The solar power that was used or exported."""
        used = self.buildings + self.cars + self.battery_takes
        return np.maximum(used - self.battery_gives - self.meter, 0).round(6)


def stacked_power(
    edges_s: Floats, sites: Mapping[str, SitePower], prices: Series, currency: str, palette: Palette
) -> Figure:
    """A panel for each strategy, with use above zero and the site's own supply below; then the prices."""
    heights = [1.7 for _ in sites] + ([0.7] if prices else [])
    figure = canvas(0.7 + sum(heights))
    panels = figure.subplots(len(heights), sharex=True, squeeze=False, height_ratios=heights)[:, 0]
    edges = time_axis(panels[-1], edges_s)
    entries: dict[str, Artist] = {}
    for axes, (name, site) in zip(panels, sites.items(), strict=False):
        used = [("buildings", site.buildings, _BUILDING), ("cars", site.cars, palette.colour(name))]
        entries |= _stack(axes, edges, [*used, ("battery", site.battery_takes, _BATTERY)])
        entries |= _stack(axes, edges, [("sun", -site.sun, SUN), ("battery", -site.battery_gives, _BATTERY)])
        axes.axhline(0, color=MUTED, linewidth=0.6)
        axes.stairs(site.limit, edges, baseline=None, color=ALERT, linewidth=1.1, zorder=3)
        axes.stairs(site.meter, edges, baseline=None, color=INK, linewidth=0.7, zorder=4)
        axes.set(title=label(palette.name(name), 60), ylabel="Power (kW)")
        axes.yaxis.set_major_formatter(plain_numbers())
        axes.sharey(panels[0])
    panels[0].autoscale(axis="y")
    entries.pop("cars", None)
    entries |= {
        f"cars, {palette.name(name)}": Patch(color=palette.colour(name), alpha=0.75) for name in sites
    }
    entries |= {
        "from the grid": Line2D([], [], color=INK, linewidth=0.9),
        "limit": Line2D([], [], color=ALERT),
    }
    if prices:
        entries |= _draw_prices(panels[-1], edges, prices, currency)
    legend(figure, [(artist, text) for text, artist in entries.items()])
    return figure


def _stack(axes: Axes, edges: Floats, layers: Sequence[tuple[str, Floats, str]]) -> dict[str, Artist]:
    """Draw each named layer that is not empty on top of those before it."""
    base, drawn = np.zeros(len(edges) - 1), dict[str, Artist]()
    for name, kw, colour in layers:
        if np.abs(kw).max() > 1e-6:
            alpha = 0.75 if name == "cars" else 1
            drawn[name] = axes.stairs(
                base + kw, edges, baseline=base, fill=True, color=colour, alpha=alpha, linewidth=0
            )
            drawn[name].sticky_edges.y.clear()
        base = base + kw
    return drawn


def _draw_prices(axes: Axes, edges: Floats, prices: Series, currency: str) -> dict[str, Artist]:
    """The lines that need an entry in the legend."""
    for name, values in prices.items():
        axes.stairs(values, edges, baseline=None, linewidth=1, **_PRICE_LINES[name])
    axes.axhline(0, color=MUTED, linewidth=0.6)
    axes.set_title(label(f"Price of a kWh, in {currency}" if currency else "Price of a kWh", 60))
    axes.yaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_formatter(plain_numbers())
    return {name: Line2D([], [], **_PRICE_LINES[name]) for name in prices if name != "price"}
