"""Places: who gets one, and when it is free again."""

import math

from evsched.engine.jit import inlined
from evsched.engine.records import INSTANT_S, NONE, Array
from evsched.engine.site.state import Node, Site


@inlined
def find_place(site: Site, number: int) -> int:
    """The first of the car's parks that has a place on its arrival, as far as is known now; or NONE."""
    for park in site.choices[number]:
        if (
            park != NONE
            and _free_from(site.leaving, site.nodes[park]) <= site.cars[number].arrival_s + INSTANT_S
        ):
            return park
    return NONE


@inlined
def _free_from(leaving: Array[float], park: Node) -> float:
    """The earliest time at which the park is known to have a free place."""
    if park.free > 0:
        return 0.0
    return leaving[park.leaving_to - 1] if park.leaving_to > park.leaving_from else math.inf


@inlined
def parked_cars(leaving: Array[float], park: Node, now: float) -> int:
    """How many cars stand in the park, full or not."""
    _note_departures(leaving, park, now)
    return park.unfinished + park.leaving_to - park.leaving_from


@inlined
def take_place(park: Node) -> None:
    """Occupy a place. A full car's departure is no event: it stays listed until somebody looks."""
    if park.free > 0:
        park.free -= 1
    else:
        park.leaving_to -= 1


@inlined
def free_place_at(leaving: Array[float], park: Node, time_s: float, now: float) -> None:
    """Note that a place will be free from this time on."""
    _note_departures(leaving, park, now)
    slot = park.leaving_to
    while slot > park.leaving_from and leaving[slot - 1] < time_s:
        leaving[slot] = leaving[slot - 1]
        slot -= 1
    leaving[slot] = time_s
    park.leaving_to += 1


@inlined
def _note_departures(leaving: Array[float], park: Node, now: float) -> None:
    while park.leaving_to > park.leaving_from and leaving[park.leaving_to - 1] <= now + INSTANT_S:
        park.leaving_to -= 1
        park.free += 1
