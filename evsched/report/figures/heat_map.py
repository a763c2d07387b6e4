"""A table of values as coloured cells."""

import math

import numpy as np
import pandas as pd
from matplotlib.axes import Axes
from matplotlib.collections import QuadMesh
from matplotlib.colors import LogNorm, Normalize, SymLogNorm
from matplotlib.figure import Figure
from matplotlib.ticker import NullLocator
from numpy.typing import ArrayLike

from evsched.model.units import Floats
from evsched.report.figures.style import IN_SECONDS, INK, as_durations, label, plain_numbers
from evsched.report.sheet import number
from evsched.report.wording import duration

_MOST_TICKS = 10


def colour_scale(values: ArrayLike) -> Normalize:
    """A colour scale for the values: logarithmic if they span more than a factor of 30, else linear."""
    known = np.ravel(values)[np.isfinite(np.ravel(values))]
    positive = known[known > 0]
    if len(positive) and known.min() >= 0 and positive.max() > 30 * positive.min():
        if len(positive) == len(known):
            return LogNorm(positive.min(), positive.max())
        return SymLogNorm(10 ** np.ceil(np.log10(positive.max() / 1e4)), vmin=0, vmax=positive.max())
    return Normalize(known.min(), known.max() if np.ptp(known) else known.max() + 1)


def draw_cells(axes: Axes, cells: pd.DataFrame, norm: Normalize, metric: str) -> QuadMesh:
    """Draw a heat map with the first row at the top. Each cell shows its value, if there is room."""
    values = cells.to_numpy(float)
    labelled = values.shape[1] <= _MOST_TICKS and values.shape[0] <= 2 * _MOST_TICKS
    mesh = axes.pcolormesh(
        values, norm=norm, cmap="YlGnBu", edgecolors="white", linewidth=1 if labelled else 0
    )
    mesh.set_rasterized(values.size > 1000)
    if labelled:
        _write_values(axes, values, norm, metric)
    for axis, names, most in ((axes.xaxis, cells.columns, _MOST_TICKS), (axes.yaxis, cells.index, 20)):
        ticks = range(0, len(names), math.ceil(len(names) / most))
        axis.set_ticks([tick + 0.5 for tick in ticks], [label(str(names[tick]), 14) for tick in ticks])
    if sum(len(text.get_text()) + 1 for text in axes.get_xticklabels()) > 45:
        axes.tick_params(axis="x", labelrotation=90)
    axes.set_ylim(len(cells), 0)
    axes.grid(visible=False)
    axes.tick_params(length=0)
    axes.spines[:].set_visible(False)
    return mesh


def _write_values(axes: Axes, values: Floats, norm: Normalize, metric: str) -> None:
    for row, column in np.argwhere(np.isfinite(values)):
        value = values[row, column]
        ink = "white" if norm(value) > 0.55 else INK
        text = duration(value) if metric.endswith("_s") else number(value)
        axes.text(column + 0.5, row + 0.5, text, ha="center", va="center", fontsize=8.5, color=ink)


def colour_bar(figure: Figure, mesh: QuadMesh, title: str) -> None:
    bar = figure.colorbar(mesh, ax=figure.axes, label=title, format=plain_numbers(), aspect=30)
    if title.endswith(IN_SECONDS):
        as_durations(bar.ax, "y")
    bar.ax.yaxis.set_minor_locator(NullLocator())
    bar.ax.spines[:].set_visible(False)
