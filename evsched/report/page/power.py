"""The figures on power in one traced seed. `traces` has that seed's run of each strategy to draw."""

import math
from collections.abc import Mapping
from functools import partial

import numpy as np
from matplotlib.figure import Figure
from numpy.typing import ArrayLike

from evsched.analysis.intervals import ratio
from evsched.analysis.steps import Steps
from evsched.analysis.trace import Trace, draws, limit_of, solar_below
from evsched.model.supply.series import WEEK_S
from evsched.model.units import DAY_S, HOUR_S, Floats
from evsched.report.figures import timeline
from evsched.report.figures.power import SitePower, stacked_power
from evsched.report.figures.style import Palette
from evsched.report.page.parts import Chart
from evsched.report.wording import duration

Traces = Mapping[str, Trace]

# Stretches of these lengths stay in step with the clock, and so with limits and prices.
_ROUND_STRETCHES_S = (60, 300, 900, 1800, HOUR_S, 2 * HOUR_S, DAY_S, WEEK_S)
_MOST_STRETCHES = 800
# A period that is longer than the first of these also gets a closer look at the second.
_CLOSER_LOOKS = {"week": (3 * WEEK_S, WEEK_S), "day": (2 * DAY_S, DAY_S)}


def means_between(edges_s: Floats, from_s: ArrayLike, to_s: ArrayLike, level: ArrayLike = 1) -> Floats:
    """The mean, between each edge and the next, of levels that each hold from one time to another."""
    start, end = (np.clip(np.asarray(times, float), edges_s[0], edges_s[-1]) for times in (from_s, to_s))
    levels = np.broadcast_to(np.asarray(level, float), start.shape) * (end > start)
    times, changes = np.concatenate([edges_s[[0, -1]], start, end]), np.concatenate([[0, 0], levels, -levels])
    order = np.argsort(times, kind="stable")
    area = np.append(0, np.cumsum(np.cumsum(changes[order])[:-1] * np.diff(times[order])))
    return ratio(np.diff(np.interp(edges_s, times[order], area)), np.diff(edges_s))


def is_real_site(trace: Trace) -> bool:
    """Whether the site has more than cars and sun: a building, a limit, a battery or a price."""
    has_equipment = any(node.load_kw or node.limit_kw or node.battery for node in trace.grid.nodes)
    return bool(has_equipment or trace.tariff.price or trace.tariff.feed_in_price)


def charging_charts(traces: Traces, cable: int, edges_s: Floats, palette: Palette) -> list[Chart]:
    """Where the cars have the cables to themselves: the charging below one cable, and against the sun."""
    trace = next(iter(traces.values()))
    grid, node, sun = trace.grid, trace.grid.nodes[cable], trace.sun
    own_solar_kw = dict(solar_below(grid, sun.fraction, grid.parks))[cable]
    parks = [park for park in grid.parks if cable in grid.path(park)]
    below = {name: _charging_kw(each, edges_s, parks) for name, each in traces.items()}
    limit_kw = node.cable_kw + _means(Steps(sun.time_s, own_solar_kw), edges_s)
    solar_kw = _means(Steps(sun.time_s, sun.fraction * sum(each.solar_kw for each in grid.nodes)), edges_s)
    caption = "The charging below the tightest cable."
    if solar_kw.any():
        caption += " Its limit is the rating plus the solar power that gets there."
        if not trace.pause:
            caption += " The cars' minimum rates must fit in the rating alone, so some credit may go unused."
    draw = partial(timeline.cable_load, edges_s, below, node.cable_kw, limit_kw, palette)
    load = Chart("load", f"Load against the limit at {node.id}", caption, draw)
    totals = {name: _charging_kw(each, edges_s, list(grid.parks)) for name, each in traces.items()}
    solar = Chart(
        "solar",
        "Charging and solar power on the whole site",
        "Solar power that the cars cannot take is exported or curtailed.",
        partial(timeline.site_power, edges_s, totals, solar_kw, palette),
    )
    return [load, solar] if solar_kw.any() else [load]


def site_charts(
    traces: Traces, span_s: tuple[float, float], worst_s: float, currency: str, palette: Palette
) -> list[Chart]:
    """The site's power over the whole span and, if that is long, in the week and the day of `worst_s`."""
    start_s, end_s = span_s
    caption = (
        "Above zero is what the site used, below it what its own sun and battery supplied. The difference "
        "came from the grid, and that is what must stay under the limit."
    )
    if sum(parent < 0 for parent in next(iter(traces.values())).grid.parents) > 1:
        caption += " Both are sums over the feeders, so one feeder can be full while the sum is not."
    views = [("site power", "The site's power", caption, span_s)]
    for name, (longer_than_s, length_s) in _CLOSER_LOOKS.items():
        if end_s - start_s > longer_than_s:
            from_s = worst_s // length_s * length_s
            closer_s = max(from_s, start_s), min(from_s + length_s, end_s)
            which = "the week of day" if length_s > DAY_S else "day"
            text = f"The same for {which} {worst_s // DAY_S + 1:.0f}, whose cars fared worst."
            views.append((f"site power worst {name}", f"A closer look: the worst {name}", text, closer_s))
    charts = []
    for name, title, text, (from_s, to_s) in views:
        fitting = (length for length in _ROUND_STRETCHES_S if to_s - from_s <= _MOST_STRETCHES * length)
        stretch_s = next(fitting, _ROUND_STRETCHES_S[-1])
        edges_s = np.append(np.arange(from_s, to_s, stretch_s), to_s)
        draw = partial(_draw_site, traces, edges_s, currency, palette)
        charts.append(
            Chart(name, title, f"{text} Means over {duration(stretch_s).replace('24 h', 'a day')}.", draw)
        )
    return charts


def cable_chart(traces: Traces, cable: int, edges_s: Floats, palette: Palette) -> Chart:
    """What went through one cable of a real site, against its limit."""
    node = next(iter(traces.values())).grid.nodes[cable]
    loads = {name: _means(dict(draws(trace))[cable], edges_s) for name, trace in traces.items()}
    limit_kw = _means(limit_of(node, edges_s[-1]), edges_s)
    caption = "What went through the tightest cable: cars and buildings below it, less sun and battery."
    draw = partial(timeline.cable_load, edges_s, loads, node.cable_kw, limit_kw, palette, "Load (kW)")
    return Chart("load", f"Load against the limit at {node.id}", caption, draw)


def site_power(trace: Trace, edges_s: Floats) -> SitePower:
    """The means of a run's power between each edge and the next."""
    grid, flows = trace.grid, trace.battery
    feeders = {position: draw for position, draw in draws(trace) if grid.parents[position] < 0}
    limits = [limit_of(grid.nodes[position], edges_s[-1]) for position in feeders]
    loads = [Steps.of_series(node.load_kw, edges_s[-1]) for node in grid.nodes]
    return SitePower(
        buildings=_means(Steps.total(loads), edges_s),
        cars=_charging_kw(trace, edges_s, list(grid.parks)),
        battery_takes=means_between(edges_s, flows.from_s, flows.to_s, np.maximum(flows.kw, 0)),
        battery_gives=means_between(edges_s, flows.from_s, flows.to_s, np.maximum(-flows.kw, 0)),
        meter=_means(Steps.total(list(feeders.values())), edges_s),
        limit=_means(Steps.total(limits), edges_s),
    )


def _draw_site(traces: Traces, edges_s: Floats, currency: str, palette: Palette) -> Figure:
    tariff = next(iter(traces.values())).tariff
    given = {"price": tariff.price, "feed-in price": tariff.feed_in_price}
    prices = {
        name: _means(Steps.of_series(each, edges_s[-1]), edges_s) for name, each in given.items() if each
    }
    sites = {name: site_power(trace, edges_s) for name, trace in traces.items()}
    return stacked_power(edges_s, sites, prices, currency, palette)


def _charging_kw(trace: Trace, edges_s: Floats, parks: list[int]) -> Floats:
    charging = trace.charging
    there = np.isin(trace.park[charging.car], parks)
    return means_between(edges_s, charging.from_s[there], charging.to_s[there], charging.kw[there])


def _means(steps: Steps, edges_s: Floats) -> Floats:
    return means_between(edges_s, steps.time_s, np.append(steps.time_s[1:], math.inf), steps.value)
