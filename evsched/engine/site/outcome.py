"""The engine's arrays at the end of a run, as a Schedule."""

import numpy as np

from evsched.engine.site.build import node_numbers
from evsched.engine.site.state import KW, KWH, NONE, Records, State
from evsched.model.schedule import CableLoads, Charging, Schedule
from evsched.model.units import HOUR_S
from evsched.model.world import World


def read_schedule(world: World, state: State, changes: Records | None, cpu_s: float) -> Schedule:
    cars, end_s = state.cars, float(state.clock.now)
    window = world.window_start_s, max(world.window_start_s, min(world.window_end_s, end_s))
    nodes = state.nodes[node_numbers(world.grid)[:-1]]
    heads = nodes[nodes.parent == NONE]
    delivered_kwh = heads.delivered.sum() / KWH
    solar_used_kwh = delivered_kwh - heads.carried.sum() / KWH
    return Schedule(
        park=np.array([*world.grid.top_down, NONE])[cars.node],
        start_s=cars.began_s.copy(),
        finish_s=cars.finished_s.copy(),
        missing_at_due_kwh=np.maximum(cars.missing_at_due, 0) / KWH,
        end_s=end_s,
        cables=CableLoads(
            mean_kw=nodes.carried / KW / (window[1] - window[0] or 1),
            peak_kw=nodes.peak / KW,
            at_limit_s=nodes.at_limit_s.copy(),
            overload_s=nodes.overload_s.copy(),
            overload_kwh=nodes.overload / KWH,
        ),
        delivered_kwh=float(delivered_kwh),
        solar_used_kwh=float(solar_used_kwh),
        solar_curtailed_kwh=float(
            max(0, nodes.solar_kw.sum() * _full_sun_hours(state, *window) - solar_used_kwh)
        ),
        cpu_s=cpu_s,
        charging=None if changes is None else _stretches(changes),
    )


def _full_sun_hours(state: State, start_s: float, end_s: float) -> float:
    time_s, fraction = state.sun.T
    return float((np.diff(np.clip(time_s, start_s, end_s)) * fraction[:-1]).sum() / HOUR_S)


def _stretches(changes: Records) -> Charging:
    """Every car's last change is to a rate of 0, so a stretch always ends at the next change in the list."""
    changes = changes[np.argsort(changes["car"], kind="stable")]
    begins, ends = changes[:-1], changes[1:]
    real = (begins["rate"] > 0) & (ends["time_s"] > begins["time_s"])
    return Charging(
        begins["car"][real], begins["time_s"][real], ends["time_s"][real], begins["rate"][real] / KW
    )
