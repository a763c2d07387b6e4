"""The records of a site. Cars are numbered in order of arrival.

Nodes are numbered depth first, so that every subtree is a range of numbers.
"""

from typing import NamedTuple

from evsched.engine.records import Array, Index, Link, Numbers, Record

# Kinds of outside changes.
SUN, LIMIT, LOAD = range(3)


class Car(Record):
    """What a car tells the site on arrival."""

    arrival_s: float
    due_s: float
    energy_kwh: float
    min_kw: float
    max_kw: float
    low: float  # the same two rates in the engine's unit
    high: float


class Stay(Record):
    """What happens to a car."""

    park: Link
    started: bool
    over: bool  # it is full, or has left
    leave_s: float  # the real departure, which no strategy may read
    rate: float
    since_s: float
    remaining: float  # the energy that it needed at `since_s`
    piece: Link  # the first piece of its plan that has not begun
    full_s: float  # when it will be full, if its plan or its rate stays as it is
    start_s: float
    finish_s: float
    missing_at_due: float


class Piece(Record):
    """A stretch of a car's plan at one rate. `begin` and `end` are points of the planner's load profile."""

    begin_s: float
    rate: float
    after: Link
    begin: Index
    end: Index


class Node(Record):
    """A node of the grid: its place in the tree, its limits and its car park."""

    parent: Link
    feeder: Link
    end: Link  # its subtree is the nodes from itself up to here
    cable: float  # the rating
    limit: float  # what the cable may carry now
    firm: float  # what the lowest rates of the cars below may add up to
    solar_kw: float
    load: float  # its own building's
    local_supply: float  # the solar power less the loads, in its subtree
    capacity: float  # what the cars below may take now, if no solar power is curtailed
    curtailed: float  # scratch space for the solar power that is lost below
    demand: float  # the highest rates of all unfinished cars below
    places: Link
    free: Link  # places that are known to be free
    unfinished: int  # cars in this park
    leaving_from: int  # its range of `Site.leaving`
    leaving_to: int


class Meter(Record):
    """The power through a node's cable, and its sums over the measured window."""

    charging: float  # the rates of the cars below
    buildings: float  # the loads below
    battery: float  # what its battery takes, or less than 0 if that gives
    draw: float  # without the battery, and before any curtailment at this node
    interval: int  # of the site's meter, at `read_s`
    read_s: float
    delivered: float
    otherwise_used: float  # by buildings and the battery
    carried: float
    peak: float
    at_limit_s: float
    overload_s: float
    overload: float
    overload_peak: float


class Interval(Record):
    """A period of the site's meter, over all feeders."""

    until_s: float
    bought: float
    exported: float


class Battery(Record):
    """A stationary battery. What it takes or gives is on its node's meter."""

    node: int
    full: float  # the energy that it then holds
    power: float
    efficiency: float
    commanded: bool  # by a controller, in place of its own rule
    command: float
    stored: float  # at `since_s`
    since_s: float
    until_s: float  # when it will be full or empty, if its flow stays as it is
    review_s: float  # when its flow may change next


class FlowChange(Record):
    """An entry in the log of the batteries."""

    time_s: float
    flow: float
    stored: float
    node: int


class Feeder(Record):
    """A subtree that shares no cable with the others."""

    head: int
    unfinished: int
    active_from: int  # its range of `Site.active`
    active_to: int
    next_full_s: float
    curtails: bool  # a cable below the head is too thin to export all its solar power
    # What happened at the present instant:
    completed: bool  # a car became full
    disturbed: bool  # something to which every strategy must respond


class OutsideChange(Record):
    """A new solar fraction, or a node's new limit or load."""

    time_s: float
    value: float
    kind: Link
    node: Link


class Price(Record):
    """The price of a kWh from this time on."""

    time_s: float
    value: float


class RateChange(Record):
    """An entry in the log of the cars' rates."""

    time_s: float
    rate: float
    step: float
    car: int


class Terms(Record):
    """The rules of the run."""

    window_start_s: float
    window_end_s: float  # an endless window is closed when the last car is done
    meter_end_s: float
    stops_at_window_end: bool
    pause: bool


class Clock(Record):
    """How far the run has come."""

    now: float
    next_hour_s: float
    wake_s: float  # when the strategy wants to decide again
    horizon_s: float  # the timeline and the meter's intervals reach this far
    end_s: float  # when the last measured car was done
    cars_done: bool
    solar_fraction: float
    first_new_car: int  # the cars from here up to `next_car` have come at this instant
    next_car: int
    next_change: int  # in the timeline
    price: int  # the one that holds now
    next_leaver: int
    unfinished: int  # measured cars
    flows_logged: int
    logged: int  # entries of the log
    metered: int  # those that the meters have seen
    work: int  # done since Python last had control


class Site(NamedTuple):
    """All that is known of the site during a run."""

    terms: Terms
    clock: Clock
    cars: Array[Car]
    choices: Array[Array[int]]  # each car's parks
    stays: Array[Stay]
    nodes: Array[Node]
    meters: Array[Meter]
    feeders: Array[Feeder]
    timeline: Array[OutsideChange]  # ends at infinity
    prices: Array[Price]  # from time 0 to a day past the horizon, and a last one at infinity
    leavers: Numbers  # the cars in order of departure, if drivers do not wait
    batteries: Array[Battery]
    intervals: Array[Interval]  # the first ends when metering starts, and the last at infinity
    leaving: Array[float]  # when each park's full cars leave, latest first
    active: Numbers  # each feeder's cars that are charging or have a plan
    pieces: Array[Piece]
    log: Array[RateChange]
    flow_log: Array[FlowChange]
