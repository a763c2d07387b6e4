"""The strategies of one scenario, side by side."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.ticker import NullLocator

from evsched.analysis.headline import headline_of
from evsched.analysis.metrics import HEADLINE
from evsched.analysis.site_metrics import LEAVING_HEADLINE
from evsched.report.figures.style import (
    FAINT,
    INK,
    MUTED,
    Palette,
    as_durations,
    canvas,
    label,
    legend,
    plain_numbers,
    row_axes,
    scale,
)
from evsched.report.wording import in_currency

MEAN_DELAY = "Mean delay (s)"
DELAY_ENDS = ["mean_delay_s_low", "mean_delay_s_high"]

_TITLES = {HEADLINE: MEAN_DELAY, LEAVING_HEADLINE: "Missing energy (% of the need)"}
_DIFFERENCES = {HEADLINE: "mean delay (s)", LEAVING_HEADLINE: "missing energy (percentage points)"}
_DURATIONS = {1: "1 s", 10: "10 s", 60: "1 min", 600: "10 min", 3600: "1 h", 21600: "6 h", 86400: "1 d"}


def headlines(summary: pd.DataFrame, palette: Palette) -> Figure:
    """A row for each strategy, with its mean delay or missing energy and the 95% interval."""
    figure, axes = row_axes([palette.name(name) for name in summary["strategy"]])
    _draw_headlines(axes, summary, palette)
    return figure


def differences(pairs: pd.DataFrame, palette: Palette, currency: str = "") -> Figure:
    """A row for each strategy, with its mean of one metric minus the baseline's, and the 95% interval."""
    metric = pairs["metric"].iloc[0]
    name = _DIFFERENCES.get(metric) or label(in_currency(metric, currency), 36)
    figure, axes = row_axes([palette.name(name) for name in pairs["strategy"]], extra_in=0.2)
    draw_intervals(axes, pairs, "difference", palette)
    axes.axvline(0, color=INK, linewidth=1)
    sizes = pairs["difference"].abs()
    if sizes.max() > 30 * sizes.median() > 0:
        axes.set_xscale("symlog", linthresh=10 ** np.ceil(np.log10(sizes.median())))
    if reach := 5 * sizes.max():  # one wild interval must not flatten the rest
        axes.set_xlim(*np.clip(axes.get_xlim(), -reach, reach))
    note = "" if axes.get_xscale() == "linear" else ", log scale"
    axes.set_xlabel(f"Difference in {name}{note}\nfrom {label(palette.name(pairs['baseline'].iloc[0]), 36)}")
    if metric == HEADLINE:
        as_durations(axes, "x")
    else:
        axes.xaxis.set_major_formatter(plain_numbers())
    return figure


def distribution(delays: pd.DataFrame, palette: Palette) -> Figure:
    """A curve for each strategy: the per cent of the cars whose delay exceeds each duration."""
    figure = canvas(2.9)
    axes = figure.subplots()
    steps = delays[delays["delay_s"] > 0]
    for name, rows in steps[steps["pct_above"] > 0].groupby("strategy", sort=False):
        style: dict[str, Any] = palette.point(str(name)) | palette.line(str(name)) | {"markersize": 3.5}
        if name not in palette.coloured:
            style |= {"markersize": 0, "linewidth": 0.6, "alpha": 0.5, "zorder": 1.9}
        axes.plot(rows["delay_s"], rows["pct_above"], **style)
    axes.set_xscale("log")
    axes.set_xticks(list(_DURATIONS), list(_DURATIONS.values()))
    axes.xaxis.set_minor_locator(NullLocator())
    axes.set_xlim(0.8, 1.5 * max(60, steps["delay_s"].where(steps["pct_above"] > 0, 0).max()))
    axes.set_xlabel("Delay, log scale")
    scale(axes, "y", "Cars delayed longer (%)", steps.loc[steps["pct_above"] > 0, "pct_above"])
    legend(figure, legend_entries(list(delays["strategy"].unique()), palette))
    return figure


def against_cpu_time(summary: pd.DataFrame, palette: Palette) -> Figure:
    """Mean delay or missing energy against CPU time, with a line along the Pareto front."""
    figure, metric = canvas(2.9), headline_of(summary)
    axes = figure.subplots()
    front = summary[summary["feasible"] == 1].sort_values(["runtime_s", metric])
    front = front[front[metric] == front[metric].cummin()]
    axes.step(front["runtime_s"], front[metric], where="post", color=MUTED, linewidth=0.8)
    for row in summary.to_dict("records"):
        axes.plot(row["runtime_s"], row[metric], **palette.point(row["strategy"]))
    scale(axes, "x", "CPU time of a run (s)", summary["runtime_s"])
    scale(axes, "y", _TITLES[metric], summary[metric])
    legend(figure, legend_entries(list(summary["strategy"]), palette, joined=False))
    return figure


def scenarios(summary: pd.DataFrame, palette: Palette) -> Figure:
    """A row for each scenario, with a mark for each strategy."""
    names, strategies = list(summary["scenario"].unique()), list(summary["strategy"].unique())
    figure, axes = row_axes(names, extra_in=0.06 * min(len(strategies), 8) * len(names))
    offsets = dict(zip(strategies, np.linspace(-0.45, 0.45, len(strategies) + 2)[1:-1], strict=True))
    rows = summary["scenario"].map(names.index) + summary["strategy"].map(offsets)
    _draw_headlines(axes, summary, palette, list(rows))
    axes.grid(visible=False, axis="y")
    for edge in range(1, len(names)):
        axes.axhline(edge - 0.5, color=FAINT)
    legend(figure, legend_entries(strategies, palette, joined=False))
    return figure


def gaps(bound: pd.DataFrame, metric: str, lower: str, palette: Palette) -> Figure:
    """A bar for each strategy's headline `metric`, split into its bound in the column `lower` and the gap."""
    means = bound.groupby("strategy", sort=False)[[metric, lower]].mean()
    figure, axes = row_axes([palette.name(name) for name in means.index])
    colours = [palette.colour(name) for name in means.index]
    axes.barh(range(len(means)), means[metric], 0.6, color=colours, alpha=0.3)
    axes.barh(range(len(means)), means[lower], 0.6, color=colours)
    scale(axes, "x", _TITLES[metric], means[metric])
    legend(figure, [(Patch(color=MUTED), "lower bound"), (Patch(color=MUTED, alpha=0.3), "gap")])
    return figure


def draw_intervals(
    axes: Axes, rows: pd.DataFrame, column: str, palette: Palette, heights: Sequence[float] | None = None
) -> None:
    """Draw each row's `column` as a point, on a line from its `_low` to its `_high` column."""
    heights = heights or range(len(rows))
    colours = [palette.colour(name) for name in rows["strategy"]]
    low, high = (rows[f"{column}_{end}"].astype(float).fillna(rows[column]) for end in ("low", "high"))
    axes.hlines(heights, low, high, colours, linewidth=2, alpha=0.6)
    for height, name, value in zip(heights, rows["strategy"], rows[column], strict=True):
        axes.plot(value, height, **palette.point(name))


def _draw_headlines(
    axes: Axes, summary: pd.DataFrame, palette: Palette, heights: Sequence[float] | None = None
) -> None:
    metric = headline_of(summary)
    draw_intervals(axes, summary, metric, palette, heights)
    scale(axes, "x", _TITLES[metric], summary[metric], summary[[f"{metric}_low", f"{metric}_high"]])


def legend_entries(
    strategies: Sequence[str], palette: Palette, joined: bool = True
) -> list[tuple[Artist, str]]:
    """An entry for each strategy with its own colour, and one for the rest. `joined` adds a line."""
    named = [name for name in strategies if name in palette.coloured]
    entries: list[tuple[Artist, str]] = []
    for name in named:
        line = palette.line(name) if joined else {"linestyle": ""}
        entries.append((Line2D([], [], **palette.point(name) | line), palette.name(name)))
    if others := len(strategies) - len(named):
        entries.append((Line2D([], [], linestyle="", **palette.point("")), f"{others} more"))
    return entries
