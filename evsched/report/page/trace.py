"""The section on one traced seed: power, the queue, who left short, and the worst day."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pandas as pd

from evsched.analysis.headline import currency_of, drivers_leave
from evsched.analysis.site_metrics import SHORT_ABOVE_KWH
from evsched.analysis.trace import Trace
from evsched.model.units import DAY_S, DELAYED_ABOVE_S, Floats
from evsched.outputs.reader import TRACE_FILES, Folder
from evsched.outputs.traced_runs import read_traced_seed
from evsched.report.figures import timeline
from evsched.report.figures.drivers import charging_day, left_short
from evsched.report.figures.style import Palette
from evsched.report.page.grid import cables_of, tightest
from evsched.report.page.parts import Block, Chart, Section
from evsched.report.page.power import (
    Traces,
    cable_chart,
    charging_charts,
    is_real_site,
    means_between,
    site_charts,
)
from evsched.report.sheet import counted
from evsched.report.wording import duration

_TITLE = "Over time"
_STRETCHES = 672  # quarters of an hour, for a week
_MOST_CARS = 30


def trace_section(folder: Folder, strategies: Sequence[str], palette: Palette, seed: int | None) -> Section:
    cables = cables_of(folder, strategies[0])
    if not folder.has(*TRACE_FILES) or cables.empty:
        return Section(_TITLE, [])
    seed, which = _chosen_seed(folder, strategies, seed)
    traces = read_traced_seed(folder, seed, strategies)
    span_s = _measured_span(traces) if traces else None
    if span_s is None:
        return Section(_TITLE, [f"No car came in the measured time of seed {seed}."])
    first, cable = next(iter(traces.values())), tightest(cables)
    cars = {name: _served_cars(trace) for name, trace in traces.items()}
    day = _worst_day(pd.concat(cars.values()), first)
    edges_s = np.linspace(*span_s, _STRETCHES + 1)
    means = f"The curves are means over {duration(edges_s[1] - edges_s[0])}."
    blocks: list[Block]
    if is_real_site(first):
        worst_s = np.clip(day * DAY_S, span_s[0], span_s[1] - 1)
        site = site_charts(traces, span_s, worst_s, currency_of(folder.summary), palette)
        inner = [cable_chart(traces, cable, edges_s, palette)] if len(cables) > 1 else []
        blocks = [f"The measured time of {which}.", *site, *inner]
    else:
        blocks = [f"The measured time of {which}. {means}", *charging_charts(traces, cable, edges_s, palette)]
    blocks.append(_queue(traces, cars, edges_s, palette))
    if first.drivers == "leave":
        blocks.append(_left_short(cars, palette))
    blocks += [
        chart for name, trace in traces.items() for chart in _day_chart(name, trace, cars[name], palette)
    ]
    return Section(_TITLE, blocks)


def _chosen_seed(folder: Folder, strategies: Sequence[str], seed: int | None) -> tuple[int, str]:
    """The seed that was asked for or else the worst, and what to call it."""
    runs = folder.runs[folder.runs["strategy"].isin(strategies)]
    harm, noun = ("pct_missing", "missing energy") if drivers_leave(runs).any() else ("mean_delay_s", "delay")
    differ = runs.groupby("strategy")[harm].nunique().max() > 1
    why = f", which had the most {noun}" if seed is None and differ else ""
    if seed is None:
        seed = int(runs.groupby("seed")[harm].sum().nlargest(1).index[0])
    return seed, f"seed {seed}{why}" if folder.summary["random"].any() else "the replay"


def _measured_span(traces: Traces) -> tuple[float, float] | None:
    """From the first measured day with a car, for as long as all runs last; None without such a day."""
    first = next(iter(traces.values()))
    if not len(first.cars):
        return None
    start_s = max(first.window_start_s, first.cars.arrival_s.min() // DAY_S * DAY_S)
    goes_on = is_real_site(first) or first.drivers == "leave"
    end_s = min(
        each.metered_s[1] if goes_on else min(each.window_end_s, each.end_s) for each in traces.values()
    )
    return (start_s, end_s) if start_s < end_s else None


def _served_cars(trace: Trace) -> pd.DataFrame:
    """A row for each car that found a place, labelled by its position in the trace.

    `until_s` is when it was full or left, and `harm` its missing kWh if drivers leave, or else its delay.
    """
    cars, leave = trace.cars, trace.drivers == "leave"
    until_s = np.where(np.isnan(trace.finish_s), cars.departure_s if leave else trace.end_s, trace.finish_s)
    delay_s = until_s - cars.departure_s
    harm, least = (trace.missing_kwh, SHORT_ABOVE_KWH) if leave else (delay_s, DELAYED_ABOVE_S)
    rows = {
        "id": trace.ids,
        "park": [trace.grid.nodes[park].id for park in trace.park],
        "arrival_s": cars.arrival_s,
        "due_s": cars.due_s,
        "leave_s": cars.departure_s,
        "until_s": until_s,
        "harm": np.where(harm > least, harm, 0),
        "measured": trace.measured,
        "day": cars.arrival_s // DAY_S,
    }
    return pd.DataFrame(rows)[trace.park >= 0]


def _worst_day(cars: pd.DataFrame, trace: Trace) -> int:
    """The day whose measured cars came to the most harm; among equals, the busiest."""
    days = cars[cars["measured"]].groupby("day")["harm"].agg(["sum", "size"]).sort_values(["sum", "size"])
    return int(days.index[-1] if len(days) else trace.window_start_s // DAY_S)


def _queue(traces: Traces, cars: dict[str, pd.DataFrame], edges_s: Floats, palette: Palette) -> Chart:
    waiting, harm = {}, {}
    for name, trace in traces.items():
        rows, charging = cars[name], means_between(edges_s, trace.charging.from_s, trace.charging.to_s)
        waiting[name] = np.maximum(means_between(edges_s, rows["arrival_s"], rows["until_s"]) - charging, 0)
        if trace.drivers == "leave":
            left = rows[rows["measured"]]
            harm[name] = np.histogram(left["leave_s"], edges_s, weights=left["harm"])[0].cumsum()
        else:
            harm[name] = means_between(edges_s, rows["leave_s"], rows["until_s"])
    titles = [
        ("Waiting to start, or paused" if trace.pause else "Waiting to start", "Cars"),
        ("Missing energy so far", "kWh")
        if trace.drivers == "leave"
        else ("Past their time, and not full", "Cars"),
    ]
    caption = (
        "Waiting does no harm as long as a car is full when its driver comes. The lower panel is the harm."
    )
    if is_real_site(trace):
        caption += f" Numbers of cars are means over {duration(edges_s[1] - edges_s[0])}."
    return Chart(
        "queue", "The queue", caption, partial(timeline.queue, edges_s, [waiting, harm], titles, palette)
    )


def _left_short(cars: dict[str, pd.DataFrame], palette: Palette) -> Block:
    measured = {name: rows[rows["measured"]] for name, rows in cars.items()}
    short = {name: rows[rows["harm"] > 0] for name, rows in measured.items()}
    if all(rows.empty for rows in short.values()):
        return "No measured car left short."
    misstated = any((rows["leave_s"] != rows["due_s"]).any() for rows in measured.values())
    sentences = []
    for name, rows in short.items():
        text = (
            f"Under {palette.name(name)}, {len(rows):,} of {counted(len(measured[name]), 'car')} left short"
        )
        if misstated and len(rows):
            share = rows.loc[rows["leave_s"] < rows["due_s"], "harm"].sum() / rows["harm"].sum()
            text += f"; drivers who went before they had said account for {share:.0%} of what was missing"
        sentences.append(f"{text}.")
    caption = " ".join([*sentences, "On the right, a mark is a car that left short."])
    return Chart("left short", "Who left short", caption, partial(left_short, short, misstated, palette))


def _day_chart(strategy: str, trace: Trace, cars: pd.DataFrame, palette: Palette) -> list[Chart]:
    day, leave = _worst_day(cars, trace), trace.drivers == "leave"
    cars = cars[cars["measured"] & (cars["day"] == day)]
    if cars.empty:
        return []
    harmed = cars[cars["harm"] > 0]
    worst = harmed.nlargest(_MOST_CARS * 2 // 3, "harm")
    others = cars.drop(worst.index)
    spread = np.linspace(0, len(others) - 1, min(len(others), _MOST_CARS - len(worst))).astype(int)
    shown = pd.concat([worst, others.iloc[spread]]).sort_index()
    fate, worst_off = ("short", "that missed most") if leave else ("late", "most delayed")
    caption = f"Day {day + 1} had {counted(len(cars), 'measured car')}; {len(harmed):,} left {fate}. "
    if len(shown) < len(cars):
        most = f"the {len(worst)} {worst_off} and " if len(worst) else ""
        caption += f"Drawn are {most}{len(spread)} from across the day. "
    caption += "A row is a car and its park; the thicker the bar, the faster the charging."
    charging = pd.DataFrame(vars(trace.charging))
    drawn = charging[charging["car"].isin(shown.index)]
    draw = partial(charging_day, shown, drawn, day, palette.colour(strategy), leave=leave)
    return [Chart(f"worst day {strategy}", f"The worst day under {palette.name(strategy)}", caption, draw)]
