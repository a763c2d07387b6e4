"""The load on every cable, added up from the changes of the cars' rates."""

from evsched.engine.jit import inlined, kernel
from evsched.engine.site.state import INSTANT_S, NONE, Record, Records, State

_AT_LIMIT = 0.99


@inlined
def read_meter(settings: Record, node: Record, time_s: float) -> None:
    """Account for the time since the node's last reading, as far as it lies in the measured window."""
    elapsed = min(time_s, settings.window_end_s) - max(node.metered_s, settings.window_start_s)
    node.metered_s = max(node.metered_s, time_s)
    if elapsed <= 2 * INSTANT_S:
        return
    load = max(0.0, node.draw)
    node.delivered += node.charging * elapsed
    node.carried += load * elapsed
    node.peak = max(node.peak, load)
    if load > _AT_LIMIT * node.cable:
        node.at_limit_s += elapsed
    if load > node.cable:
        node.overload_s += elapsed
        node.overload += (load - node.cable) * elapsed


@kernel
def meter_changes(state: State) -> None:
    """Account for the changes that were logged since the last call."""
    fresh = state.changes[state.clock.metered : state.clock.changes]
    _sort_by_time(fresh)
    for change in fresh:
        above, passed_on = state.cars[change.car].node, change.step
        while above != NONE:
            node = state.nodes[above]
            read_meter(state.settings, node, change.time_s)
            node.charging += change.step
            before = max(-node.cable, node.draw)
            node.draw += passed_on
            above, passed_on = node.parent, max(-node.cable, node.draw) - before
    state.clock.metered = state.clock.changes


@inlined
def _sort_by_time(changes: Records) -> None:
    for slot in range(1, len(changes)):
        while slot > 0 and changes[slot].time_s < changes[slot - 1].time_s:
            late, early = changes[slot - 1], changes[slot]
            late.time_s, early.time_s = early.time_s, late.time_s
            late.rate, early.rate = early.rate, late.rate
            late.step, early.step = early.step, late.step
            late.car, early.car = early.car, late.car
            slot -= 1
