"""The records of a site. Cars are numbered in order of arrival.

Nodes are numbered depth first, so that every subtree is a range of numbers.
"""

from typing import NamedTuple

from evsched.engine.records import Array, Index, Link, Numbers, Record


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
    over: bool  # it needs no more charging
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
    capacity: float  # what the cars below may take now, if no solar power is curtailed
    curtailed: float  # scratch space for the solar power that is lost below
    demand: float  # the highest rates of all unfinished cars below
    places: Link
    free: Link  # places that were never taken
    unfinished: int  # cars in this park
    leaving_from: int  # its range of `Site.leaving`
    leaving_to: int


class Meter(Record):
    """The power through a node's cable, and its sums over the measured window."""

    charging: float  # the rates of the cars below
    draw: float  # before any curtailment at this node
    read_s: float
    delivered: float
    carried: float
    peak: float
    at_limit_s: float
    overload_s: float
    overload: float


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
    """A new solar fraction."""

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
    window_end_s: float
    stops_at_window_end: bool


class Clock(Record):
    """How far the run has come."""

    now: float
    next_hour_s: float
    first_new_car: int  # the cars from here up to `next_car` have come at this instant
    next_car: int
    next_change: int  # in the timeline
    unfinished: int  # measured cars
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
    leaving: Array[float]  # when each park's full cars leave, latest first
    active: Numbers  # each feeder's cars that are charging or have a plan
    pieces: Array[Piece]
    log: Array[RateChange]
