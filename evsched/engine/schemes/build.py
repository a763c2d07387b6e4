"""A strategy as the arrays of a scheduler and a load profile."""

from typing import Any

import numpy as np

from evsched.engine.records import NONE, allocate, columns, single, zeros
from evsched.engine.schemes import state
from evsched.engine.schemes.priority import rule_codes
from evsched.engine.schemes.reserve import SHORT_QUEUE
from evsched.engine.schemes.state import Profile, Scheduler, Settings
from evsched.engine.site.state import Piece, Site
from evsched.model.strategies.rules import RULES
from evsched.model.strategies.strategy import CONTROLLED, Strategy
from evsched.model.supply.grid import Grid
from evsched.model.units import Ints


def makes_plans(strategy: Strategy) -> bool:
    """Whether the strategy plans ahead, or only decides the present instant."""
    return _scheme(strategy) >= state.PARALLEL_PLAN


def build_scheduler(site: Site, grid: Grid, strategy: Strategy) -> Scheduler:
    """A scheduler with empty queues."""
    cars, slots, nodes = len(site.cars), len(site.active), len(site.nodes)
    begin = columns(site.feeders).active_from
    rules: Any = np.array(rule_codes(strategy))
    kinds = _kinds(site)
    return Scheduler(
        settings=_settings(site, grid, strategy),
        keying=single(state.Keying),
        rules=rules,
        jobs=allocate(state.Job, cars),
        shares=allocate(state.Share, cars),
        queues=allocate(
            state.Queue,
            len(begin),
            begin=begin,
            end=begin,
            sorted_end=begin,
            ranked_end=begin,
            long_from=SHORT_QUEUE,
            capacity_end=[*begin[1:], slots],
        ),
        orders=zeros((2, slots), np.uint32),
        keys=zeros((2, slots)),
        ranked=zeros(slots),
        running=zeros(slots, np.uint32),
        chosen=zeros(slots, np.uint32),
        backlogs=allocate(state.Backlog, nodes),
        waiting=allocate(state.Waiting, cars, kind=kinds),
        lines=allocate(state.Line, (nodes, kinds.max(initial=NONE) + 1), first=NONE),
        slack=zeros(nodes),
        firm_slack=zeros(nodes),
        settled=zeros(nodes),
        rooms=zeros(nodes),
    )


def build_profile(site: Site, grid: Grid, room: int) -> Profile:
    """An empty load profile. `room` scales its buffers; memory that a run never touches costs nothing."""
    nodes, heads = columns(site.nodes), columns(site.feeders).head
    sizes = room * (np.minimum(np.add.reduceat(nodes.free, heads), 4096) + 4)
    ends, points = np.cumsum(sizes), int(sizes.sum())
    widest = 2 * int((nodes.end[heads] - heads).max())
    deepest = max(len(grid.path(position)) for position in range(len(nodes)))
    return Profile(
        nodes=site.nodes,
        sheets=allocate(
            state.Sheet,
            len(heads),
            head=heads,
            origin=ends - sizes,
            points_end=ends,
            pieces_from=4 * (ends - sizes),
            pieces_end=4 * ends,
            lowest=_lowest_rate(site),
        ),
        points=allocate(state.Point, points),
        marks=allocate(state.Mark, points),
        steps=allocate(state.Step, int(sizes.max())),
        slack=zeros(min(points * widest, room * 2**17)),
        routes=allocate(state.Route, len(nodes)),
        columns=zeros((len(nodes), 2 * deepest), np.uint32),
        capacities=zeros(widest),
        pieces=allocate(Piece, 4 * points),
        hints=allocate(state.Hint, (len(nodes) * state.RATES_PER_PARK, state.HINTS_PER_RATE)),
    )


def _settings(site: Site, grid: Grid, strategy: Strategy) -> Settings:
    rules = [RULES.get(name) for name in (strategy.rule or "FCFS", *strategy.second_rules)]
    fixed_order = rules[0] is not None and rules[0].static and not strategy.started_first
    # An update is then sure to change nothing on a feeder where nothing happened.
    is_steady = fixed_order and _scheme(strategy) < state.CHEAP and not len(site.batteries)
    settings: Settings = single(
        Settings,
        scheme=_scheme(strategy),
        searches=strategy.reschedules,
        surveys=any(rule is None or rule.congestion for rule in rules),
        refill=strategy.refill,
        started_first=strategy.started_first,
        fixed_order=fixed_order,
        reserves=_can_reserve(site, strategy),
        by_slack=rules[0] is not None and rules[0].by_slack,
        local=strategy.per_feeder or is_steady,
        lineage=grid.adjacency == "lineage",
        interval_based=strategy.ib_percent is not None,
        ib_share=(strategy.ib_percent or 0) / 100,
        lowest=_lowest_rate(site),
    )
    return settings


def _can_reserve(site: Site, strategy: Strategy) -> bool:
    """Nothing is known of a user's rule, and the backlog would miss a driver who leaves from the reserve."""
    rule = RULES.get(strategy.rule or "FCFS")
    if rule is None or strategy.started_first or (rule.congestion and len(site.leavers)):
        return False
    return _scheme(strategy) in (state.PARALLEL, state.EQUAL)


def _kinds(site: Site) -> Ints:
    """For each car, the place of its lowest rate among the most common ones, or NONE."""
    _, rate_of, counts = np.unique(columns(site.cars).low, return_inverse=True, return_counts=True)
    places = np.argsort(np.argsort(-counts))
    return np.asarray(np.where(places < state.MOST_KINDS, places, NONE)[rate_of])


def _lowest_rate(site: Site) -> float:
    return float(columns(site.cars).low.min(initial=np.inf))


def _scheme(strategy: Strategy) -> int:
    if strategy.scheme == "P" and strategy.ib_percent is None:
        return state.PARALLEL
    return {
        "P": state.PARALLEL_PLAN,
        "PR": state.PARALLEL_PLAN,
        "S": state.SERIAL_PLAN,
        "SR": state.SERIAL_PLAN,
        "EQUAL": state.EQUAL,
        "CHEAP": state.CHEAP,
        "UNCONTROLLED": state.UNCONTROLLED,
        CONTROLLED: state.CONTROLLED,
    }[strategy.scheme]
