"""The pictures of a sizing."""

import math
from typing import Any

import numpy as np
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.ticker import MaxNLocator

from evsched.analysis.site_metrics import SHORT_ABOVE_KWH
from evsched.analysis.trace import Trace
from evsched.model.calendar import next_midnight_s
from evsched.model.units import DAY_S, DELAYED_ABOVE_S, HOUR_S, Floats, Ints
from evsched.outputs.sizes import CABLE, Sizes
from evsched.report.figures.style import (
    ALERT,
    IN_SECONDS,
    INK,
    MUTED,
    Palette,
    as_durations,
    canvas,
    legend,
    plain_numbers,
    row_axes,
)
from evsched.report.size.words import TITLES, explained
from evsched.report.wording import metric_title

_MOST_DOTS = 3000  # beyond this, the dots become one image within the drawing


def curves(sizes: Sizes, palette: Palette) -> Figure:
    """The first target's metric against the size, with a line for each strategy."""
    (metric, limit), sized = next(iter(sizes.at_most.items())), sizes.sized
    figure = canvas(3.1)
    axes = figure.subplots()
    entries = []
    for name, tried in sizes.tried.groupby("strategy", sort=False):
        (line,) = axes.plot(tried[sized], tried[metric], **palette.line(str(name)))
        entries.append((line, explained(str(name))))
    for row in sizes.found.to_dict("records"):
        axes.plot(row[sized], row[metric], **palette.point(row["strategy"]))
    entries.append((axes.axhline(limit, color=ALERT, linewidth=1), "the target"))
    if sizes.traces and (largest := sizes.found[sized].max()):
        axes.set_xlim(0.4 * sizes.found[sized].min(), 1.6 * largest)
        if 0 < 6 * limit < sizes.tried[metric].max():
            axes.set_ylim(0, 6 * limit)
    first, (low, high) = sizes.table.iloc[0], axes.get_xlim()
    marks = {
        "perfect foresight": (first["least_cable_kw"], ":"),
        "no load management": (first[f"uncontrolled_{sized}"], "--"),
        "today": (sizes.present_kw if sized == CABLE and sizes.present_kw else math.nan, "-."),
    }
    for text, (value, style) in marks.items():
        if low <= value <= high:
            entries.append((axes.axvline(value, color=INK, linewidth=0.9, linestyle=style), text))
    unit = " (%)" if metric.startswith("pct_") else IN_SECONDS if metric.endswith("_s") else ""
    axes.set(xlabel=TITLES[sized], ylabel=metric_title(metric) + unit)
    axes.set_ylim(bottom=min(0, sizes.tried[metric].min()))
    axes.xaxis.set_major_formatter(plain_numbers())
    if unit == IN_SECONDS:
        as_durations(axes, "y")
    legend(figure, entries)
    return figure


def by_period(sizes: Sizes, palette: Palette) -> Figure:
    """Each period's own size, beside the size for the whole time."""
    names = list(sizes.periods["period"].unique())
    figure, axes = row_axes(names)
    entries = []
    for row in sizes.found.to_dict("records"):
        name = row["strategy"]
        own = sizes.periods[sizes.periods["strategy"] == name]
        (dots,) = axes.plot(
            own[sizes.sized], own["period"].map(names.index), linestyle="", **palette.point(name)
        )
        axes.axvline(row[sizes.sized], color=palette.colour(name), linewidth=0.9, linestyle="--")
        entries.append((dots, name))
    axes.set(xlabel=TITLES[sizes.sized], xlim=(0, 1.05 * axes.get_xlim()[1]))
    legend(
        figure, [*entries, (Line2D([], [], color=INK, linewidth=0.9, linestyle="--"), "for the whole time")]
    )
    return figure


def losses(trace: Trace) -> Floats:
    """For each measured car: the kWh that it left without, or the minutes that its driver waited."""
    if trace.drivers == "leave":
        return np.where(trace.measured & (trace.missing_kwh > SHORT_ABOVE_KWH), trace.missing_kwh, 0)
    return np.where(trace.measured & (trace.delay_s > DELAYED_ABOVE_S), trace.delay_s / 60, 0)


def who_and_when(trace: Trace) -> Figure:
    """The loss on each day, and each car by its arrival and its stay."""
    cars, lost, is_short = trace.cars, losses(trace), trace.drivers == "leave"
    figure = canvas(4.3)
    days, stays = figure.subplots(2, height_ratios=[1, 1.9])
    day = (cars.arrival_s // DAY_S).astype(int)
    by_day, first = np.bincount(day, lost), day[trace.measured].min()
    by_day = by_day[first : day[trace.measured].max() + 1]
    days.stairs(by_day, np.arange(first, first + len(by_day) + 1) + 0.5, fill=True, color=ALERT)
    since = f", from {trace.origin.day}" if trace.origin else ""
    days.set(xlabel=f"Day{since}", ylabel="Missing (kWh)" if is_short else "Waited (min)", ylim=(0, None))
    days.xaxis.set_major_locator(MaxNLocator(integer=True))
    hour, stay_h = _clock_hours(trace, day), (cars.departure_s - cars.arrival_s) / HOUR_S
    top_h = 1.05 * float(np.quantile(stay_h[trace.measured], 0.98)) or 1
    dots: dict[str, Any] = {"linewidths": 0, "rasterized": len(cars) > _MOST_DOTS, "clip_on": False}
    fine, hit, height = trace.measured & (lost == 0), lost > 0, np.minimum(stay_h, top_h)
    stays.scatter(hour[fine], height[fine], 5, MUTED, alpha=0.4, **dots)
    stays.scatter(hour[hit], height[hit], 4 + 70 * lost[hit] / (lost.max() or 1), ALERT, alpha=0.6, **dots)
    stays.set(
        xlabel="Hour of arrival", ylabel="Stay (hours)", xlim=(0, 24), xticks=range(0, 25, 3), ylim=(0, top_h)
    )
    texts = ("left full", "left short; larger is more") if is_short else ("on time", "late; larger is later")
    keys = (Line2D([], [], linestyle="", marker="o", color=colour) for colour in (MUTED, ALERT))
    legend(figure, list(zip(keys, texts, strict=True)))
    return figure


def _clock_hours(trace: Trace, day: Ints) -> Floats:
    """Summer time moves the clock against the run's seconds."""
    midnights_s = np.array(
        [next_midnight_s(trace.origin, (each - 0.5) * DAY_S) for each in range(day.max() + 1)]
    )
    return np.asarray((trace.cars.arrival_s - midnights_s[day]) / HOUR_S % 24)
