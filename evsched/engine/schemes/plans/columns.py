"""Which of a feeder's limits the load profile must follow. Most cannot bind, and are left out."""

from evsched.engine.jit import inlined, kernel
from evsched.engine.schemes.state import Profile, Sheet


@kernel
def select_limits(profile: Profile, sheet: Sheet) -> None:
    """Give a column of the load profile to each limit below the head that can bind.

    A limit cannot bind if all the cars below it at full rate would not reach it, or if a limit above it is no
    higher. Without sun the power limit implies the firm one. A feeder that curtails needs every node's slack.
    """
    head, top = profile.nodes[sheet.head], profile.routes[sheet.head]
    top.least_capacity, top.least_firm = head.capacity, head.firm
    sheet.width = head.end - sheet.head - 1 if sheet.curtails else 0
    for number in range(sheet.head + 1, head.end):
        node, route = profile.nodes[number], profile.routes[number]
        above = profile.routes[node.parent]
        route.least_capacity = min(above.least_capacity, node.capacity)
        route.least_firm = min(above.least_firm, node.firm)
        route.all_limits = 0
        _inherit(profile, number, 0, above.power_limits)
        if sheet.curtails:
            _use_column(profile, number, number - sheet.head - 1, node.capacity)
        elif node.capacity < min(above.least_capacity, node.demand):
            _use_column(profile, number, _new_column(sheet), node.capacity)
        route.power_limits = route.all_limits
        _inherit(profile, number, above.power_limits, above.all_limits)
        if node.firm < min(above.least_firm, route.least_capacity, node.demand):
            _use_column(profile, number, _new_column(sheet), node.firm)


@inlined
def _inherit(profile: Profile, number: int, first: int, last: int) -> None:
    """Add some of the parent's columns to a node's."""
    route = profile.routes[number]
    for column in profile.columns[profile.nodes[number].parent][first:last]:
        profile.columns[number][route.all_limits] = column
        route.all_limits += 1


@inlined
def _new_column(sheet: Sheet) -> int:
    sheet.width += 1
    return sheet.width - 1


@inlined
def _use_column(profile: Profile, number: int, column: int, capacity: float) -> None:
    route = profile.routes[number]
    profile.columns[number][route.all_limits] = column
    profile.capacities[column] = capacity
    route.all_limits += 1
