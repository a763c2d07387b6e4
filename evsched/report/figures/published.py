"""Our mean delays beside those of the thesis. `rows` is a table's CSV file."""

import pandas as pd
from matplotlib.figure import Figure
from matplotlib.lines import Line2D

from evsched.report.figures.heat_map import colour_bar, colour_scale, draw_cells
from evsched.report.figures.strategies import DELAY_ENDS, MEAN_DELAY, draw_intervals
from evsched.report.figures.style import ALERT, INK, MUTED, Palette, canvas, legend, row_axes, scale

_OURS, _PUBLISHED = "mean_delay_s", "published_mean_delay_s"
_BOTH = [_OURS, _PUBLISHED]
_VERDICTS = {"agrees": (INK, "o"), "differs": (ALERT, "X"), "too few runs to say": (MUTED, "s")}


def parity(rows: pd.DataFrame) -> Figure:
    """A scatter plot of our mean delays against the published ones, marked by verdict."""
    figure = canvas(4.0)
    axes = figure.subplots()
    verdicts = rows["verdict"].where(rows["verdict"].isin(_VERDICTS), "too few runs to say")
    entries = []
    for verdict, (colour, marker) in _VERDICTS.items():
        if len(some := rows[verdicts == verdict]):
            (marks,) = axes.plot(
                some[_PUBLISHED], some[_OURS], marker, color=colour, markersize=5, alpha=0.75
            )
            entries.append((marks, verdict))
    scale(axes, "x", "Published mean delay (s)", rows[_BOTH])
    scale(axes, "y", "Our mean delay (s)", rows[_BOTH])
    (equal,) = axes.plot([0, 1], [0, 1], transform=axes.transAxes, color=MUTED, linewidth=0.8, zorder=1)
    legend(figure, [*entries, (equal, "equal")])
    return figure


def beside_published(rows: pd.DataFrame, palette: Palette) -> Figure:
    """A row for each strategy, with our mean delay and its interval, and the published value."""
    several = rows["scenario"].nunique() > 1
    figure, axes = row_axes(list(rows["scenario"] + " " + rows["strategy"] if several else rows["strategy"]))
    draw_intervals(axes, rows, "mean_delay_s", palette)
    (published,) = axes.plot(
        rows[_PUBLISHED], range(len(rows)), "|", color=INK, markersize=10, mew=2, zorder=5
    )
    for text, verdict in zip(axes.get_yticklabels(), rows["verdict"], strict=True):
        if verdict == "differs":
            text.set(color=ALERT, fontweight="bold")
    scale(axes, "x", MEAN_DELAY, rows[_BOTH], rows[DELAY_ENDS])
    legend(
        figure, [(Line2D([], [], color=MUTED, marker="o"), "ours, 95% interval"), (published, "published")]
    )
    return figure


def schemes_and_rules(rows: pd.DataFrame) -> Figure:
    """The thesis's figure 10, from the rows of C2 without modifiers: ours above, the published below."""
    way = rows["scheme"] + rows["second_rule"].map(lambda rule: f", then {rule}" if rule else "")
    ways = sorted(way.unique(), key=lambda name: ("," in name, name))
    figure = canvas(1.7 + 2 * 0.25 * len(ways))
    norm = colour_scale(rows[_BOTH])
    for axes, column, title in zip(figure.subplots(2), _BOTH, ("Ours", "Published"), strict=True):
        cells = rows.assign(way=way).pivot_table(column, "way", "rule")
        mesh = draw_cells(axes, cells.reindex(index=ways, columns=rows["rule"].unique()), norm, _OURS)
        axes.set(title=title, xlabel="First rule")
    figure.supylabel("Scheme and second rule", fontsize="medium")
    colour_bar(figure, mesh, MEAN_DELAY)
    return figure
