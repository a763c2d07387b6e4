"""What the strategies of one scenario cost and earn."""

import numpy as np
import pandas as pd
from matplotlib.artist import Artist
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from evsched.report.figures.style import INK, Palette, label, legend, row_axes, scale
from evsched.report.wording import in_currency, money

_COLOURS = {"energy": "#8793a1", "peak charge": "#3d4a59", "exports": "#e8c547", "drivers pay": "#7fbf9b"}


def cost_by_part(parts: pd.DataFrame, currency: str, palette: Palette) -> Figure:
    """A bar for each strategy, with what is paid left of zero and what is earned right of it.

    `parts` has a row for each strategy and a column for each part. What the site pays is negative.
    """
    figure, axes = row_axes([palette.name(name) for name in parts.index], extra_in=0.2)
    rows, balance = range(len(parts)), parts.sum(axis=1)
    paid, earned = np.zeros((2, len(parts)))
    entries: list[tuple[Artist, str]] = []
    for name in parts.columns[parts.any()]:
        sums = parts[name].to_numpy(float)
        axes.barh(rows, sums, 0.62, left=np.where(sums < 0, paid, earned), color=_COLOURS[name])
        paid, earned = paid + np.minimum(sums, 0), earned + np.maximum(sums, 0)
        entries.append((Patch(color=_COLOURS[name]), name))
    marks = Line2D(balance, rows, marker="D", linestyle="", color=INK, markerfacecolor="white", markersize=5)
    axes.add_line(marks)
    for row, value in zip(rows, balance, strict=True):
        axes.text(1.02, row, money(value), va="center", transform=axes.get_yaxis_transform(), fontsize=8.5)
    axes.axvline(0, color=INK, linewidth=1)
    axes.grid(visible=False, axis="y")
    scale(
        axes,
        "x",
        label(in_currency("Paid (left) and earned (right)", currency), 50),
        [*paid, *earned],
        signed=True,
    )
    legend(figure, [*entries, (marks, "balance")])
    return figure
