"""A world and a strategy as the engine's arrays."""

from typing import Any

import numpy as np

from evsched.engine.schemes.priority import rule_codes
from evsched.engine.site import state as layout
from evsched.engine.site.state import KW, KWH, NONE, Record, Records, State
from evsched.model.grid import Grid
from evsched.model.rules import RULES
from evsched.model.strategy import Strategy
from evsched.model.units import Floats, Ints
from evsched.model.world import World

_SEARCH_NUMBERS = (
    "max_failures",
    "removal",
    "cluster",
    "min_gain_s",
    "anneal_s",
    "square_weight",
    "late_car_s",
)


def build_state(world: World, strategy: Strategy, room: int) -> State:
    """The state at time 0. `room` scales the buffers; memory that a run never touches costs nothing."""
    cars = _cars(world)
    choices = node_numbers(world.grid)[world.cars.parks]
    nodes = _nodes(world.grid, choices)
    feeders = _feeders(nodes, room)
    slots, points = int(nodes.free.sum()) + 1, int(feeders.points_end[-1])
    widest = 2 * int((nodes.end[feeders.head] - feeders.head).max())
    deepest = max(len(world.grid.path(position)) for position in range(len(nodes)))
    return State(
        settings=_settings(world, strategy, lowest=cars.low.min(initial=np.inf)),
        clock=_zeros(1, layout.CLOCK)[0],
        rules=np.array(rule_codes(strategy)),
        cars=cars,
        choices=choices,
        nodes=nodes,
        feeders=feeders,
        sun=_sun(world),
        leaving=np.zeros(slots),
        queues=np.zeros((2, slots), np.uint32),
        keys=np.zeros((2, slots)),
        lists=np.zeros((2, slots), np.uint32),
        headroom=np.zeros(len(nodes)),
        points=_zeros(points, layout.POINT),
        slack=np.zeros(min(points * widest, room * 2**17)),
        columns=np.zeros((len(nodes), 2 * deepest), np.uint32),
        capacities=np.zeros(widest),
        pieces=_zeros(int(feeders.pieces_end[-1]), layout.PIECE),
        notes=_zeros((len(nodes), layout.NOTES_PER_PARK), layout.NOTE),
        changes=_zeros(room * 1024 + 4 * slots, layout.CHANGE),
    )


def node_numbers(grid: Grid) -> Ints:
    """The engine's number for each position in the grid, and last the NONE that -1 stands for."""
    return np.append(np.argsort(grid.top_down), NONE)


def _zeros(shape: int | tuple[int, int], record: np.dtype[np.void]) -> Any:
    return np.zeros(shape, record).view(np.recarray)


def _settings(world: World, strategy: Strategy, lowest: float) -> Record:
    settings = _zeros(1, layout.SETTINGS)[0]
    settings.scheme = _scheme(strategy)
    settings.searches = strategy.reschedules
    settings.idealized = strategy.removal_scheme == "idealizedReduction"
    rules = [RULES.get(name) for name in (strategy.rule or "FCFS", *strategy.second_rules)]
    settings.surveys = any(rule is None or rule.congestion for rule in rules)
    settings.local = strategy.per_feeder or _is_steady(strategy)
    settings.ib_share = -1 if strategy.ib_percent is None else strategy.ib_percent / 100
    for name in ("refill", "started_first", *_SEARCH_NUMBERS):
        settings[name] = getattr(strategy, name)
    settings.lowest = lowest
    settings.lineage = world.grid.adjacency == "lineage"
    settings.stops_at_window_end = world.population == "departures" and np.isfinite(world.window_end_s)
    settings.window_start_s, settings.window_end_s = world.window_start_s, world.window_end_s
    return settings


def _scheme(strategy: Strategy) -> int:
    if strategy.scheme == "P" and strategy.ib_percent is None:
        return layout.PARALLEL
    return {
        "P": layout.PARALLEL_PLAN,
        "PR": layout.PARALLEL_PLAN,
        "S": layout.SERIAL_PLAN,
        "SR": layout.SERIAL_PLAN,
        "EQUAL": layout.EQUAL,
        "UNCONTROLLED": layout.UNCONTROLLED,
    }[strategy.scheme]


def _is_steady(strategy: Strategy) -> bool:
    """Whether an update is sure to change nothing on a feeder where nothing happened."""
    rule = RULES.get(strategy.rule or "FCFS")
    in_fixed_order = rule is not None and rule.static and not strategy.started_first
    return in_fixed_order and _scheme(strategy) < layout.PARALLEL_PLAN


def _cars(world: World) -> Records:
    cars = _zeros(len(world.cars), layout.CAR)
    for column in ("arrival_s", "due_s", "energy_kwh", "min_kw", "max_kw"):
        cars[column] = getattr(world.cars, column)
    # Rounded down, so that three cars of 11/3 kW fit on 11 kW.
    cars.low = np.floor(world.cars.min_kw * KW + 0.01)
    cars.high = np.floor(world.cars.max_kw * KW + 0.01)
    cars.remaining = cars.missing_at_due = world.cars.energy_kwh * KWH
    cars.node = NONE
    cars.began_s = cars.finished_s = np.nan
    return cars


def _nodes(grid: Grid, choices: Ints) -> Records:
    given = [grid.nodes[position] for position in grid.top_down]
    nodes = _zeros(len(given), layout.NODE)
    parents = node_numbers(grid)[np.array(grid.parents)[list(grid.top_down)]]
    ends = np.arange(1, len(given) + 1)
    for number in np.flatnonzero(parents != NONE)[::-1]:
        ends[parents[number]] = max(ends[parents[number]], ends[number])
    nodes.parent, nodes.end = parents, ends
    nodes.feeder = np.cumsum(parents == NONE) - 1
    nodes.cable = nodes.capacity = np.rint([node.cable_kw * KW for node in given])
    nodes.solar_kw = [node.solar_kw for node in given]
    nodes.places = [node.places or 0 for node in given]
    # Places that no car could ever take need no memory.
    visitors = np.bincount(choices[choices != NONE], minlength=len(given))
    nodes.free = np.minimum(nodes.places, visitors)
    nodes.leaving_from = nodes.leaving_to = np.cumsum(nodes.free) - nodes.free
    return nodes


def _feeders(nodes: Records, room: int) -> Records:
    heads = np.flatnonzero(nodes.parent == NONE)
    feeders = _zeros(len(heads), layout.FEEDER)
    feeders.head = heads
    feeders.queue_from = feeders.queue_to = feeders.keys_to = nodes.leaving_from[heads]
    points = room * (np.minimum(np.add.reduceat(nodes.free, heads), 4096) + 4)
    feeders.points_end = np.cumsum(points)
    feeders.origin = feeders.points_end - points
    feeders.pieces_from, feeders.pieces_end = 4 * feeders.origin, 4 * feeders.points_end
    feeders.next_full_s = np.inf
    return feeders


def _sun(world: World) -> Floats:
    """Without panels, a change of the fraction is no change of power, and so no event."""
    has_panels = any(node.solar_kw > 0 for node in world.grid.nodes)
    changes = np.column_stack(world.solar.changes()) if has_panels else np.zeros((0, 2))
    return np.vstack([changes, [np.inf, 0]])
