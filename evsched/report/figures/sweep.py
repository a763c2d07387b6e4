"""A metric against the settings of a sweep.

`points` is sweep.csv with three more columns: `family`, the strategy whose settings were varied; `best`; and
`misleads`, which is true where the delay should not be trusted.
"""

import re
from typing import Any

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Rectangle

from evsched.analysis.headline import currency_of
from evsched.analysis.site_metrics import MONEY_METRICS, SIGNED_METRICS
from evsched.report.figures.heat_map import colour_bar, colour_scale, draw_cells
from evsched.report.figures.strategies import legend_entries
from evsched.report.figures.style import ALERT, INK, Palette, canvas, label, legend, plain_numbers, scale
from evsched.report.wording import in_currency, metric_title

_UNITS = {"_s": "s", "_kw": "kW", "_kwh": "kWh", "_scale": "factor", "days": "days", "_percent": "%"}
_TITLES = {
    "mean_delay_s": "Mean delay (s)",
    "max_delay_s": "Mean of each seed's worst delay (s)",
    "pct_delayed": "Cars delayed (%)",
    "served": "Served (cars)",
    "non_served": "Not served (cars)",
    "runtime_s": "CPU time of a run (s)",
    "pct_non_served": "Not served (%)",
    "pct_missing": "Missing energy (%)",
    "missing_kwh": "Missing energy (kWh)",
    "pct_short": "Cars that left short (%)",
    "bought_kwh": "Energy bought (kWh)",
    "peak_kw": "Quarter-hour peak (kW)",
    "daily_arrivals": "daily_arrivals (cars a day)",
    "removal": "removal (part of the cars)",
    "cluster": "cluster (part of the cars)",
}
_CROSS: dict[str, Any] = {
    "marker": "x",
    "markersize": 8,
    "mew": 1.8,
    "color": ALERT,
    "linestyle": "",
    "zorder": 6,
}
_RING = {"marker": "o", "markersize": 13, "markerfacecolor": "none", "color": INK, "linestyle": ""}


def axis_title(key: str, currency: str = "") -> str:
    """The title of the axis for a setting or metric, with its unit."""
    if key in MONEY_METRICS:
        return label(in_currency(metric_title(key), currency), 40)
    units = [f" ({unit})" for suffix, unit in _UNITS.items() if key.endswith(suffix)]
    return _TITLES.get(key, key + "".join(units))


def curves(
    points: pd.DataFrame, key: str, metric: str, palette: Palette, limit: float | None, joined: bool
) -> Figure:
    """Plot `metric` against the setting `key`, with a curve for each family and the target at `limit`.

    A family that lacks the setting is a horizontal line. `joined` connects the points of a numeric key.
    """
    figure = canvas(3.1)
    axes = figure.subplots()
    values, numeric = _distinct_values(points[key])
    places = {value: float(value) if numeric else place for place, value in enumerate(values)}
    ends = [f"{metric}_low", f"{metric}_high"]
    for family, rows in points.groupby("family", sort=False):
        name, rows = str(family), rows.assign(x=rows[key].map(places)).sort_values("x")
        for level in rows.loc[rows["x"].isna(), metric]:
            axes.axhline(level, linewidth=1, **palette.line(name))
        line = palette.line(name) if joined and numeric else {"linestyle": ""}
        axes.plot(rows["x"], rows[metric], **palette.point(name) | line | {"markersize": 5})
        low, high = (rows[end].astype(float) for end in ends)
        if joined and numeric:
            axes.fill_between(rows["x"], low, high, color=palette.colour(name), alpha=0.13, linewidth=0)
        axes.vlines(rows["x"], low, high, palette.colour(name), alpha=0.4, linewidth=1.5)
    entries = legend_entries(list(points["family"].unique()), palette)
    if len(best := points[points["best"] & points[key].isin(values)]):
        axes.add_line(Line2D(best[key].map(places), best[metric])).set(**_RING, zorder=5)
        entries.append((Line2D([], []), "best point"))
        entries[-1][0].set(**_RING | {"markersize": 10})
    if len(flawed := points[points["misleads"] & points[metric].notna()]):
        (crosses,) = axes.plot(flawed[key].map(places), flawed[metric], **_CROSS)
        entries.append((crosses, "misleading"))
    if limit is not None:
        entries.append((axes.axhline(limit, color=ALERT, linestyle=":", linewidth=1.3), "target"))
    if not numeric:
        axes.set_xticks(range(len(values)), [label(value, max(6, 50 // len(values))) for value in values])
        axes.set_xlim(-0.5, len(values) - 0.5)
    elif 0 < 50 * float(values[0]) < float(values[-1]):
        axes.set_xscale("log")
        axes.xaxis.set_major_formatter(plain_numbers())
    axes.set_xlabel(axis_title(key))
    title, shown = axis_title(metric, currency_of(points)), [*points[metric], limit or float("nan")]
    scale(axes, "y", title, shown, points[ends], signed=metric in SIGNED_METRICS)
    legend(figure, entries)
    return figure


def heat_map(points: pd.DataFrame, across: str, down: str, metric: str) -> Figure:
    """Plot `metric` over the two settings `across` and `down`, with the best point outlined."""
    columns, rows = _distinct_values(points[across])[0], _distinct_values(points[down])[0][::-1]
    cells = points.groupby([down, across])[metric].mean().unstack().reindex(index=rows, columns=columns)
    figure = canvas(min(5.5, 1.6 + 0.35 * len(rows)))
    axes = figure.subplots()
    mesh = draw_cells(axes, cells.rename(index=_rounded, columns=_rounded), colour_scale(cells), metric)
    for row in points[points["best"]].to_dict("records"):
        corner = columns.index(row[across]), rows.index(row[down])
        axes.add_patch(
            Rectangle(corner, 1, 1, fill=False, edgecolor=ALERT, linewidth=2, clip_on=False, zorder=4)
        )
    for row in points[points["misleads"] & points[metric].notna()].to_dict("records"):
        axes.plot(columns.index(row[across]) + 0.85, rows.index(row[down]) + 0.25, **_CROSS)
    axes.set(xlabel=axis_title(across), ylabel=axis_title(down))
    colour_bar(figure, mesh, axis_title(metric, currency_of(points)))
    return figure


def _rounded(value: str) -> str:
    """A setting's value with at most 5 digits, since a logarithmic range gives many."""
    return f"{float(value):.5g}" if re.fullmatch(r"\d+\.\d{5,}", value) else value


def _distinct_values(cells: "pd.Series[str]") -> tuple[list[str], bool]:
    """A setting's distinct values, sorted if all are numbers, and whether they are."""
    values = [value for value in cells.unique() if value]
    numeric = bool(pd.to_numeric(pd.Series(values), errors="coerce").notna().all())
    return sorted(values, key=float) if numeric else values, numeric
