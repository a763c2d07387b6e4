"""The section on one traced seed: power, the queue, and the worst day."""

from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd
from numpy.typing import ArrayLike

from evsched.analysis.intervals import ratio
from evsched.analysis.trace import solar_below
from evsched.model.supply.grid import Grid
from evsched.model.units import DAY_S, DELAYED_ABOVE_S, Floats
from evsched.outputs.reader import TRACE_FILES, Folder, read_trace_of
from evsched.report.figures import timeline
from evsched.report.figures.style import Palette
from evsched.report.page.grid import cables_of, grid_of, tightest
from evsched.report.page.parts import Block, Chart, Section
from evsched.report.sheet import counted
from evsched.report.wording import duration

_TITLE = "Over time"
_STRETCHES = 672  # quarters of an hour, for a week
_MOST_CARS = 30

Tables = dict[str, pd.DataFrame]  # by strategy


class _Seed(NamedTuple):
    cars: Tables
    charging: Tables
    sun: pd.DataFrame


def trace_section(folder: Folder, strategies: Sequence[str], palette: Palette, seed: int | None) -> Section:
    cables = cables_of(folder, strategies[0])
    if not folder.has(*TRACE_FILES) or cables.empty:
        return Section(_TITLE, [])
    runs = folder.runs[folder.runs["strategy"].isin(strategies)]
    differ = runs.groupby("strategy")["mean_delay_s"].nunique().max() > 1
    why = ", which had the most delay" if seed is None and differ else ""
    if seed is None:
        seed = int(runs.groupby("seed")["mean_delay_s"].sum().nlargest(1).index[0])
    all_cars, all_charging, sun = (
        read_trace_of(folder.path / name, folder.scenarios[0], seed, strategies) for name in TRACE_FILES
    )
    run = runs[runs["seed"] == seed]
    start_s = max(run["window_start_s"].min(), DAY_S * np.floor(all_cars["arrival_s"].min() / DAY_S))
    end_s = min(run["window_end_s"].max(), run["end_s"].min())
    if all_cars.empty or not start_s < end_s:
        return Section(_TITLE, [f"No car came in the measured time of seed {seed}."])
    served = all_cars[all_cars["served"] == 1].fillna(
        dict.fromkeys(["start_s", "finish_s"], run["end_s"].max())
    )
    cars = {name: served[served["strategy"] == name] for name in strategies}
    charging = {name: all_charging[all_charging["strategy"] == name] for name in strategies}
    edges_s = np.linspace(start_s, end_s, _STRETCHES + 1)
    which = f"seed {seed}{why}" if folder.summary["random"].any() else "the replay"
    stretch = duration(edges_s[1] - edges_s[0])
    blocks: list[Block] = [
        f"The measured time of {which}. The curves are means over {stretch}.",
        *_power(grid_of(folder, cables), tightest(cables), _Seed(cars, charging, sun), edges_s, palette),
        _queue(cars, edges_s, palette),
        *(block for name in strategies for block in _worst_day(name, cars[name], charging[name], palette)),
    ]
    return Section(_TITLE, blocks)


def means_between(edges_s: Floats, from_s: ArrayLike, to_s: ArrayLike, level: ArrayLike = 1) -> Floats:
    """The mean, between each edge and the next, of levels that each hold from one time to another."""
    start, end = (np.clip(np.asarray(times, float), edges_s[0], edges_s[-1]) for times in (from_s, to_s))
    levels = np.broadcast_to(np.asarray(level, float), start.shape) * (end > start)
    times, changes = np.concatenate([edges_s[[0, -1]], start, end]), np.concatenate([[0, 0], levels, -levels])
    order = np.argsort(times, kind="stable")
    area = np.append(0, np.cumsum(np.cumsum(changes[order])[:-1] * np.diff(times[order])))
    return ratio(np.diff(np.interp(edges_s, times[order], area)), np.diff(edges_s))


def _power(
    grid: Grid,
    cable: int,
    traced: _Seed,
    edges_s: Floats,
    palette: Palette,
) -> list[Chart]:
    cars, charging, sun = traced

    def mean_kw(rows: pd.DataFrame) -> Floats:
        return means_between(edges_s, rows["from_s"], rows["to_s"], rows["kw"])

    node, fraction = grid.nodes[cable], sun["fraction"].to_numpy(float)
    by_sun = partial(means_between, edges_s, sun["time_s"], sun["time_s"].shift(-1, fill_value=np.inf))
    own_solar_kw = next(
        solar for position, solar in solar_below(grid, fraction, grid.parks) if position == cable
    )
    parks = [grid.nodes[park].id for park in grid.parks if cable in grid.path(park)]
    below = {
        name: mean_kw(rows[rows["id"].isin(cars[name].loc[cars[name]["park"].isin(parks), "id"])])
        for name, rows in charging.items()
    }
    limit_kw = node.cable_kw + by_sun(own_solar_kw)
    solar_kw = by_sun(fraction * sum(each.solar_kw for each in grid.nodes))
    caption = "The charging below the tightest cable."
    if solar_kw.any():
        caption += (
            " Its limit is the rating plus the solar power that gets there. The cars' minimum rates must "
            "fit in the rating alone, so some credit may go unused."
        )
    draw = partial(timeline.cable_load, edges_s, below, node.cable_kw, limit_kw, palette)
    load = Chart("load", f"Load against the limit at {node.id}", caption, draw)
    solar = Chart(
        "solar",
        "Charging and solar power on the whole site",
        "Solar power that the cars cannot take is curtailed.",
        partial(
            timeline.site_power, edges_s, {k: mean_kw(v) for k, v in charging.items()}, solar_kw, palette
        ),
    )
    return [load, solar] if solar_kw.any() else [load]


def _queue(cars: Tables, edges_s: Floats, palette: Palette) -> Chart:
    waiting, overdue = (
        {name: means_between(edges_s, rows[since], rows[until]) for name, rows in cars.items()}
        for since, until in (("arrival_s", "start_s"), ("due_s", "finish_s"))
    )
    caption = "Waiting does no harm as long as a car is full when it is due. The lower panel is the harm."
    return Chart("queue", "The queue", caption, partial(timeline.queue, edges_s, waiting, overdue, palette))


def _worst_day(strategy: str, cars: pd.DataFrame, charging: pd.DataFrame, palette: Palette) -> list[Chart]:
    cars = cars[cars["measured"] == 1]
    if cars.empty:
        return []
    cars = cars.assign(
        day=cars["arrival_s"] // DAY_S, delay_s=(cars["finish_s"] - cars["due_s"]).clip(lower=0)
    )
    day = cars.groupby("day")["delay_s"].agg(["sum", "size"]).sort_values(["sum", "size"]).index[-1]
    cars = cars[cars["day"] == day].sort_values("arrival_s")
    late = cars["delay_s"] > DELAYED_ABOVE_S
    worst = cars[late].nlargest(_MOST_CARS * 2 // 3, "delay_s")
    others = cars.drop(worst.index)
    spread = np.linspace(0, len(others) - 1, min(len(others), _MOST_CARS - len(worst))).astype(int)
    shown = pd.concat([worst, others.iloc[spread]]).sort_values("arrival_s")
    caption = f"Day {day + 1:.0f} had {counted(len(cars), 'measured car')}; {late.sum():,} left late. "
    if len(shown) < len(cars):
        most = f"the {len(worst)} most delayed and " if len(worst) else ""
        caption += f"Drawn are {most}{len(spread)} from across the day. "
    caption += "A row is a car and its park; the thicker the bar, the faster the charging."
    drawn = charging[charging["id"].isin(shown["id"])]
    draw = partial(timeline.charging_day, shown, drawn, int(day), palette.colour(strategy))
    return [Chart(f"worst day {strategy}", f"The worst day under {palette.name(strategy)}", caption, draw)]
