"""A world as the arrays of a site."""

from typing import Any

import numpy as np

from evsched.engine.records import KW, KWH, NONE, allocate, single, zeros
from evsched.engine.site import state
from evsched.engine.site.state import Site
from evsched.engine.site.timeline import first_horizon_s, intervals, prices, timeline
from evsched.model.demand.cars import Cars
from evsched.model.supply.grid import Grid
from evsched.model.units import Floats, Ints
from evsched.model.world import World

# The firm limit where cars may pause: more than any rates add up to, and small enough for exact sums.
_BEYOND_ANY_RATES = 2.0**52


def build_site(world: World, room: int) -> Site:
    """The site at time 0, with no room for plans yet. `room` scales the log of rates."""
    choices: Any = node_numbers(world.grid)[world.cars.parks]
    nodes, batteries = _nodes(world.grid, choices, _firm_limits(world)), _batteries(world.grid)
    leavers: Any = np.argsort(world.cars.departure_s if world.drivers == "leave" else [], kind="stable")
    horizon_s = first_horizon_s(world)
    heads, slots = np.flatnonzero(nodes.parent == NONE), int(nodes.free.sum()) + 1
    first_slots, energy = nodes.leaving_from[heads], world.cars.energy_kwh * KWH
    return Site(
        terms=single(
            state.Terms,
            window_start_s=world.window_start_s,
            window_end_s=world.window_end_s,
            meter_end_s=world.meter_end_s,
            pause=world.pause,
            stops_at_window_end=world.population == "departures" and np.isfinite(world.window_end_s),
        ),
        clock=single(state.Clock, horizon_s=horizon_s, wake_s=np.inf),
        cars=_cars(world.cars),
        choices=choices,
        stays=allocate(
            state.Stay,
            len(energy),
            park=NONE,
            piece=NONE,
            leave_s=world.cars.departure_s,
            remaining=energy,
            missing_at_due=energy,
            start_s=np.nan,
            finish_s=np.nan,
        ),
        nodes=nodes,
        meters=allocate(state.Meter, len(nodes)),
        feeders=allocate(
            state.Feeder,
            len(heads),
            head=heads,
            active_from=first_slots,
            active_to=first_slots,
            next_full_s=np.inf,
        ),
        timeline=timeline(world, horizon_s),
        prices=prices(world, horizon_s),
        leavers=leavers,
        batteries=batteries,
        intervals=intervals(world, horizon_s),
        leaving=zeros(slots),
        active=zeros(slots, np.uint32),
        pieces=allocate(state.Piece, 0),
        log=allocate(state.RateChange, room * 1024 + 4 * slots),
        flow_log=allocate(state.FlowChange, 1024 + 8 * len(batteries)),
    )


def node_numbers(grid: Grid) -> Ints:
    """The engine's number for each position in the grid, and last the NONE that -1 stands for."""
    return np.append(np.argsort(grid.top_down), NONE)


def _cars(cars: Cars) -> Any:
    given = {name: getattr(cars, name) for name in ("arrival_s", "due_s", "energy_kwh", "min_kw", "max_kw")}
    # Rounded down, so that three cars of 11/3 kW fit on 11 kW.
    low, high = np.floor(cars.min_kw * KW + 0.01), np.floor(cars.max_kw * KW + 0.01)
    return allocate(state.Car, len(cars), low=low, high=high, **given)


def _nodes(grid: Grid, choices: Ints, firm: Floats) -> Any:
    given = [grid.nodes[position] for position in grid.top_down]
    parents = node_numbers(grid)[np.array(grid.parents)[list(grid.top_down)]]
    ends = np.arange(1, len(given) + 1)
    for number in np.flatnonzero(parents != NONE)[::-1]:
        ends[parents[number]] = max(ends[parents[number]], ends[number])
    cable, places = np.rint([node.cable_kw * KW for node in given]), [node.places or 0 for node in given]
    # Places that no car could ever take need no memory.
    free = np.minimum(places, np.bincount(choices[choices != NONE], minlength=len(given)))
    return allocate(
        state.Node,
        len(given),
        parent=parents,
        feeder=np.cumsum(parents == NONE) - 1,
        end=ends,
        cable=cable,
        limit=cable,
        firm=firm,
        capacity=cable,
        solar_kw=[node.solar_kw for node in given],
        places=places,
        free=free,
        leaving_from=np.cumsum(free) - free,
        leaving_to=np.cumsum(free) - free,
    )


def _firm_limits(world: World) -> Floats:
    grid = world.grid
    if world.pause:
        return np.full(len(grid.nodes), _BEYOND_ANY_RATES)
    return np.rint([grid.spare[position].least_kw * KW for position in grid.top_down])


def _batteries(grid: Grid) -> Any:
    nodes = (grid.nodes[position] for position in grid.top_down)
    found = {number: node.battery for number, node in enumerate(nodes) if node.battery}
    size = [battery.kwh * KWH for battery in found.values()]
    return allocate(
        state.Battery,
        len(found),
        node=list(found),
        full=size,
        stored=size,
        power=np.rint([battery.kw * KW for battery in found.values()]),
        efficiency=[battery.efficiency for battery in found.values()],
        until_s=np.inf,
        review_s=np.inf,
    )
