"""Stationary batteries: each gives what its cable lacks, and takes what its cable has to spare."""

import math

from evsched.engine.jit import inlined, kernel
from evsched.engine.records import INSTANT_S
from evsched.engine.site.charging import begin_pieces
from evsched.engine.site.meter import read_meter
from evsched.engine.site.state import Battery, Site
from evsched.model.supply.battery import RESERVE_S


@inlined
def stored_at(battery: Battery, flow: float, time_s: float) -> float:
    """The energy in the battery at this time, if it goes on taking `flow`."""
    gain = flow * battery.efficiency if flow > 0 else flow
    return min(battery.full, max(0.0, battery.stored + gain * (time_s - battery.since_s)))


@kernel
def offer_battery(site: Site, battery: Battery) -> None:
    """Before a decision: stop a full or empty battery, and add a usable one to its node's capacity."""
    node, meter, now = site.nodes[battery.node], site.meters[battery.node], site.clock.now
    if battery.until_s <= now + INSTANT_S:
        ran_empty = meter.battery < 0
        site.feeders[node.feeder].disturbed |= ran_empty
        _set_flow(site, battery, 0.0, 0.0 if ran_empty else battery.full)
    usable = stored_at(battery, meter.battery, now) >= battery.power * (RESERVE_S - INSTANT_S)
    node.capacity = node.limit + node.local_supply + (battery.power if usable else 0.0)


@kernel
def run_battery(site: Site, battery: Battery) -> None:
    """After a decision: set the battery's flow, and the time at which to look at it again."""
    node, meter = site.nodes[battery.node], site.meters[battery.node]
    next_piece_s = begin_pieces(site, site.feeders[node.feeder])
    stored, spare = stored_at(battery, meter.battery, site.clock.now), node.limit - meter.draw
    wanted = spare
    if battery.commanded:
        # It must still keep the cable within its limit, and gives nothing that could only be curtailed.
        wanted = min(spare, max(battery.command, min(0.0, -node.cable - meter.draw)))
    can_move = stored < battery.full if wanted > 0 else stored > 0
    flow = max(-battery.power, min(battery.power, wanted)) if can_move else 0.0
    if flow != meter.battery:
        _set_flow(site, battery, flow, stored)
    battery.review_s = min(battery.until_s, next_piece_s)


@kernel
def _set_flow(site: Site, battery: Battery, flow: float, stored: float) -> None:
    now = site.clock.now
    read_meter(site, battery.node, now)
    site.meters[battery.node].battery = flow
    battery.stored, battery.since_s, battery.until_s = stored, now, math.inf
    if flow > 0:
        battery.until_s = now + (battery.full - stored) / (flow * battery.efficiency)
    elif flow < 0:
        battery.until_s = now + stored / -flow
    change = site.flow_log[site.clock.flows_logged]
    change.time_s, change.flow, change.stored, change.node = now, flow, stored, battery.node
    site.clock.flows_logged += 1
