"""The look that all figures share: sizes, colours, scales and labels."""

import math
import textwrap
from collections.abc import Collection, Iterable, Sequence
from typing import Any, Literal

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator
from numpy.typing import ArrayLike

from evsched.report.wording import duration, time_unit

IN_SECONDS = " (s)"  # ends the title of an axis of time
WIDTH_IN = 5.6  # a paper's text width, at which the type is also legible on a phone
INK, MUTED, FAINT, ALERT, SUN = "#1d2733", "#8793a1", "#e3e7ec", "#b2182b", "#f7e3a1"

RC: dict[Any, Any] = {
    "font.size": 9.5,
    "font.family": "sans-serif",
    "font.sans-serif": ["DejaVu Sans", "Helvetica", "Arial"],
    "text.parse_math": False,  # a name such as $x_1$ is no formula
    "svg.fonttype": "none",
    "pdf.fonttype": 42,
    "savefig.dpi": 300,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.edgecolor": MUTED,
    "axes.grid": True,
    "axes.axisbelow": True,
    "axes.titlesize": 9.5,
    "axes.titlelocation": "left",
    "grid.color": FAINT,
    "legend.frameon": False,
    "legend.fontsize": 9,
    "lines.linewidth": 1.6,
    **dict.fromkeys(["xtick.color", "ytick.color"], MUTED),
    **dict.fromkeys(["text.color", "axes.labelcolor", "xtick.labelcolor", "ytick.labelcolor"], INK),
}

# Okabe and Ito's colours without their yellow, and one of Paul Tol's. A marker goes with each.
_COLOURS = ("#0072b2", "#e69f00", "#009e73", "#cc79a7", "#56b4e9", "#d55e00", "#332288", "#000000")
_MARKERS = "os^Dv<>p"
_WIDE_RANGE = 30
_ROUND_DURATIONS_S = (1e-4, 0.001, 0.01, 0.1, 1, 10, 60, 600, 3600, 21_600, 86_400, 864_000, 8_640_000)
_LONGEST_NAME = 120


class Palette:
    """One colour for each strategy. No more than eight can be told apart, so the later ones are grey."""

    def __init__(self, strategies: Iterable[str], infeasible: Collection[str]) -> None:
        self.coloured = list(dict.fromkeys(strategies))[: len(_COLOURS)]
        self._infeasible = infeasible

    def colour(self, strategy: str) -> str:
        return _COLOURS[self.coloured.index(strategy)] if strategy in self.coloured else MUTED

    def name(self, strategy: str) -> str:
        return f"{strategy} (infeasible)" if strategy in self._infeasible else strategy

    def line(self, strategy: str) -> dict[str, Any]:
        return {"color": self.colour(strategy), "linestyle": "--" if strategy in self._infeasible else "-"}

    def point(self, strategy: str) -> dict[str, Any]:
        own = strategy in self.coloured
        return {
            "color": self.colour(strategy),
            "marker": _MARKERS[self.coloured.index(strategy)] if own else "o",
            "markersize": 6 if own else 4,
            "markerfacecolor": "white" if strategy in self._infeasible else self.colour(strategy),
            "zorder": 4 if own else 3,
        }


def canvas(height_in: float) -> Figure:
    """An empty figure of the standard width."""
    return Figure(figsize=(WIDTH_IN, height_in), layout="constrained")


def label(text: str, width: int = 26) -> str:
    """A user's text, broken into lines. Control characters, which SVG cannot hold, become U+FFFD."""
    if len(text) > _LONGEST_NAME:
        text = f"{text[: _LONGEST_NAME // 2]}…{text[-_LONGEST_NAME // 2 :]}"
    return textwrap.fill("".join(c if c >= " " else "\ufffd" for c in text), width)


def row_axes(names: Sequence[str], extra_in: float = 0) -> tuple[Figure, Axes]:
    """Axes with a row for each name, from the top. Many rows get the scale above them too."""
    labels, many = [label(name) for name in names], len(names) > 20
    lines = max(text.count("\n") + 1 for text in labels)
    figure = canvas(0.75 + extra_in + len(names) * (0.15 * lines + (0.01 if many else 0.17)))
    axes = figure.subplots()
    axes.set_yticks(range(len(names)), labels, fontsize=8.5 if many else 9.5)
    axes.set_ylim(len(names) - 0.4, -0.6)
    axes.tick_params(axis="y", length=0)
    axes.tick_params(axis="x", labeltop=many)
    axes.spines["left"].set_visible(False)
    return figure, axes


def legend(figure: Figure, entries: Sequence[tuple[Artist, str]]) -> None:
    """Add a legend below the axes, in as many columns as fit."""
    texts = [label(text, 60) for _, text in entries]
    columns = max(1, 66 // (max(map(len, texts)) + 7))
    lines = math.ceil(len(texts) / columns) + sum(text.count("\n") for text in texts)
    figure.set_figheight(figure.get_figheight() + 0.2 * lines)
    drawn = figure.legend(
        [artist for artist, _ in entries], ["-"] * len(texts), loc="outside lower center", ncols=columns
    )
    for slot, text in zip(drawn.get_texts(), texts, strict=True):
        slot.set_text(text)  # only now, as matplotlib may drop a label that begins with "_"


def scale(
    axes: Axes,
    which: Literal["x", "y"],
    title: str,
    values: ArrayLike,
    ends: ArrayLike = (),
    *,
    signed: bool = False,
) -> None:
    """Fit an axis to values: linear from 0, or logarithmic if they span much.

    The `ends` of intervals widen it only so far, so that one wild interval does not flatten the rest.
    For a `signed` quantity, which may be negative, it is linear and need not hold 0.
    """
    means, reach = (each[np.isfinite(each)] for each in (np.ravel(values), np.ravel(ends).astype(float)))
    axis, positive = getattr(axes, f"{which}axis"), means[means > 0]
    low, high = (positive.min(), positive.max()) if len(positive) else (1.0, 1.0)
    if signed:
        least, most = np.percentile([*means, *reach] or [0], [0, 100])
        margin = 0.05 * (most - least or abs(most) or 1)
        axes.set(**{f"{which}lim": (least - margin, most + margin), f"{which}label": title})
        axis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    elif high <= _WIDE_RANGE * low:
        top = np.clip(reach.max(initial=high), high, 4 * high)
        axes.set(**{f"{which}lim": (-0.03 * top, 1.05 * top), f"{which}label": title})
        axis.set_major_locator(MaxNLocator(6, steps=[1, 2, 5, 10]))
    else:
        top = 1.5 * np.clip(reach.max(initial=high), high, 10 * high)
        bottom = np.clip(reach.min(initial=low), low / 10, low) / 1.5
        if len(positive) == len(means):
            getattr(axes, f"set_{which}scale")("log")
            axis.set_major_locator(LogLocator(numticks=6))
        else:  # linear near 0, which a logarithm cannot show
            linear = 10 ** max(math.floor(math.log10(low)), math.floor(math.log10(high)) - 3)
            getattr(axes, f"set_{which}scale")("symlog", linthresh=linear)
            bottom = -0.15 * linear
        axes.set(**{f"{which}lim": (bottom, top), f"{which}label": f"{title}, log scale"})
        axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(plain_numbers())
    if title.endswith(IN_SECONDS):
        as_durations(axes, which)


def as_durations(axes: Axes, which: Literal["x", "y"]) -> None:
    """Give an axis of seconds round ticks that carry their own unit, such as `30 min`."""
    axis, (low, high) = getattr(axes, f"{which}axis"), getattr(axes, f"get_{which}lim")()
    axis.set_label_text(axis.get_label_text().replace(IN_SECONDS, ""))
    if axis.get_scale() == "linear":
        length, unit = time_unit(max(-low, high) / 2)  # so that few ticks are fractions
        locator = MaxNLocator(6, steps=[1, 2, 5, 10])
        ticks = [length * tick for tick in locator.tick_values(low / length, high / length)]
        labels = [f"{round(tick / length, 10):,.8g} {unit}" for tick in ticks]
    else:
        # A symmetric scale is linear near 0, where ticks would crowd.
        least = getattr(axis.get_transform(), "linthresh", 0) / 2
        sizes = [size for size in _ROUND_DURATIONS_S if max(least, low) <= size <= max(-low, high)]
        sizes = sizes[:: math.ceil(len(sizes) / 6) or 1]
        ticks = [*(-size for size in reversed(sizes)), 0, *sizes]
        labels = [duration(tick) for tick in ticks]
    shown = {
        tick: text if tick else "0" for tick, text in zip(ticks, labels, strict=True) if low <= tick <= high
    }
    axis.set_ticks(list(shown), list(shown.values()))


def plain_numbers() -> FuncFormatter:
    """A tick formatter with thousands separators, and without rounding noise."""
    return FuncFormatter(lambda value, _: f"{round(value, 10):z,.8g}")
