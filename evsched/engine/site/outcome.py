"""The engine's arrays at the end of a run, as a Schedule."""

from typing import Any

import numpy as np

from evsched.engine.records import KW, KWH, NONE, columns
from evsched.engine.site.build import node_numbers
from evsched.engine.site.state import Site
from evsched.model.schedule import BatteryFlows, CableLoads, Charging, Metering, Schedule
from evsched.model.supply.solar import SolarSeries
from evsched.model.units import HOUR_S
from evsched.model.world import World


class Recording:
    """The whole logs of a traced run. The site keeps only what is new since Python last had control."""

    def __init__(self) -> None:
        self.rates: list[Any] = []
        self.flows: list[Any] = []

    def collect(self, site: Site) -> None:
        self.rates.append(columns(site.log)[: site.clock.logged].copy())
        self.flows.append(columns(site.flow_log)[: site.clock.flows_logged].copy())


def read_schedule(world: World, site: Site, recording: Recording | None, cpu_s: float) -> Schedule:
    """What happened in a run that is over."""
    stays, end_s = columns(site.stays), float(site.clock.end_s)
    window = world.window_start_s, max(world.window_start_s, min(world.window_end_s, end_s))
    numbers = node_numbers(world.grid)[:-1]
    nodes, meters = columns(site.nodes)[numbers], columns(site.meters)[numbers]
    heads = meters[nodes.parent == NONE]
    delivered_kwh = heads.delivered.sum() / KWH
    solar_used_kwh = delivered_kwh + heads.otherwise_used.sum() / KWH - heads.carried.sum() / KWH
    solar_kwh = nodes.solar_kw.sum() * _full_sun_hours(world.solar, *window)
    positions = np.array([*world.grid.top_down, NONE])
    return Schedule(
        park=positions[stays.park],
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
        solar_curtailed_kwh=float(max(0, solar_kwh - solar_used_kwh)),
        cpu_s=cpu_s,
        charging=_stretches(np.concatenate(recording.rates)) if recording else None,
        missing_kwh=np.where(stays.over, np.maximum(stays.remaining, 0) / KWH, 0),
        overload_peak_kw=float(meters.overload_peak.max() / KW),
        metering=read_metering(site),
        battery=_flows(np.concatenate(recording.flows), positions, site.clock.now) if recording else None,
    )


def _full_sun_hours(solar: SolarSeries, start_s: float, end_s: float) -> float:
    time_s, fraction = solar.changes()
    return float((np.diff(np.clip(np.append(time_s, np.inf), start_s, end_s)) * fraction).sum() / HOUR_S)


def read_metering(site: Site) -> Metering:
    """What the site's meter has counted until now."""
    intervals, now = columns(site.intervals)[:-1], site.clock.now
    used = intervals[: np.searchsorted(intervals.until_s, now) + 1]
    edges_s = np.minimum(used.until_s, max(now, used.until_s[0]))
    return Metering(edges_s, used.bought[1:] / KWH, used.exported[1:] / KWH)


def _stretches(changes: Any) -> Charging:
    """Every car's last change is to a rate of 0, so a stretch always ends at the next change in the list."""
    changes = changes[np.argsort(changes["car"], kind="stable")]
    begins, ends = changes[:-1], changes[1:]
    real = (begins["rate"] > 0) & (ends["time_s"] > begins["time_s"])
    return Charging(
        begins["car"][real], begins["time_s"][real], ends["time_s"][real], begins["rate"][real] / KW
    )


def _flows(changes: Any, positions: Any, end_s: float) -> BatteryFlows:
    changes = changes[np.argsort(positions[changes["node"]], kind="stable")]
    node, from_s = positions[changes["node"]], changes["time_s"]
    to_s = np.where(np.diff(node, append=NONE) == 0, np.roll(from_s, -1), end_s)
    real = (changes["flow"] != 0) & (to_s > from_s)
    return BatteryFlows(
        node[real], from_s[real], to_s[real], changes["flow"][real] / KW, changes["stored"][real] / KWH
    )
