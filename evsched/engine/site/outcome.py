"""The engine's arrays at the end of a run, as a Schedule."""

from typing import Any

import numpy as np

from evsched.engine.records import KW, KWH, NONE, columns
from evsched.engine.site.build import node_numbers
from evsched.engine.site.state import Site
from evsched.model.schedule import CableLoads, Charging, Schedule
from evsched.model.supply.solar import SolarSeries
from evsched.model.units import HOUR_S
from evsched.model.world import World


def read_schedule(world: World, site: Site, log: Any | None, cpu_s: float) -> Schedule:
    """What happened in a run that is over. `log` is the whole log of rates, if it was kept."""
    stays, end_s = columns(site.stays), float(site.clock.now)
    window = world.window_start_s, max(world.window_start_s, min(world.window_end_s, end_s))
    numbers = node_numbers(world.grid)[:-1]
    nodes, meters = columns(site.nodes)[numbers], columns(site.meters)[numbers]
    heads = meters[nodes.parent == NONE]
    delivered_kwh = heads.delivered.sum() / KWH
    solar_used_kwh = delivered_kwh - heads.carried.sum() / KWH
    return Schedule(
        park=np.array([*world.grid.top_down, NONE])[stays.park],
        start_s=stays.start_s.copy(),
        finish_s=stays.finish_s.copy(),
        missing_at_due_kwh=np.maximum(stays.missing_at_due, 0) / KWH,
        end_s=end_s,
        cables=CableLoads(
            mean_kw=meters.carried / KW / (window[1] - window[0] or 1),
            peak_kw=meters.peak / KW,
            at_limit_s=meters.at_limit_s.copy(),
            overload_s=meters.overload_s.copy(),
            overload_kwh=meters.overload / KWH,
        ),
        delivered_kwh=float(delivered_kwh),
        solar_used_kwh=float(solar_used_kwh),
        solar_curtailed_kwh=float(
            max(0, nodes.solar_kw.sum() * _full_sun_hours(world.solar, *window) - solar_used_kwh)
        ),
        cpu_s=cpu_s,
        charging=None if log is None else _stretches(log),
    )


def _full_sun_hours(solar: SolarSeries, start_s: float, end_s: float) -> float:
    time_s, fraction = solar.changes()
    return float((np.diff(np.clip(np.append(time_s, np.inf), start_s, end_s)) * fraction).sum() / HOUR_S)


def _stretches(changes: Any) -> Charging:
    """Every car's last change is to a rate of 0, so a stretch always ends at the next change in the list."""
    changes = changes[np.argsort(changes["car"], kind="stable")]
    begins, ends = changes[:-1], changes[1:]
    real = (begins["rate"] > 0) & (ends["time_s"] > begins["time_s"])
    return Charging(
        begins["car"][real], begins["time_s"][real], ends["time_s"][real], begins["rate"][real] / KW
    )
