"""Everything a run works on, as flat arrays of records.

Power is counted in whole microwatts, held in floats: its sums are exact, so no comparison of power needs a
tolerance and nothing drifts. Energy is in microwatt-seconds. Nodes are numbered depth first, so that every
subtree is a range.
"""

from typing import Any, NamedTuple

import numpy as np

from evsched.model.units import HOUR_S, Floats

KW = 1e9
KWH = KW * HOUR_S

# Times closer than this are one instant, as they would be in exact arithmetic.
INSTANT_S = 1e-6

NONE = -1

# Schemes. The first three decide only the present instant.
PARALLEL, EQUAL, UNCONTROLLED, PARALLEL_PLAN, SERIAL_PLAN = range(5)

# Rows of `State.queues` and `State.keys`.
FIRST, SECOND = range(2)

Record = Any
Records = Any
Indices = Any


class OutOfRoomError(Exception):
    """A buffer is full; the run starts again with larger ones."""


def _record(**fields: str) -> np.dtype[np.void]:
    return np.dtype(list(fields.items()), align=True)


CAR = _record(
    low="f8",  # min_kw
    high="f8",  # max_kw
    need="f8",  # the energy missing at the last update
    due_s="f8",
    start_s="f8",  # planned
    full_s="f8",  # planned
    piece="i4",  # the first planned piece that has not begun
    node="i4",
    left="i4",  # cars are on adjacent parks if their ranges left..right overlap
    right="i4",
    # While searching:
    weight="f8",
    least_cost="f8",  # its cost if it had the grid to itself
    undo_start_s="f8",
    undo_full_s="f8",
    best_full_s="f8",
    undo_piece="i4",
    best_piece="i4",
    removed="?",
    started="?",
    # While sharing out the power of one instant:
    running="?",
    offer="f8",
    assured="f8",  # the rate that no cable further up can lower
    planned_rate="f8",
    last_piece="i4",
    # What is carried out:
    rate="f8",
    since_s="f8",
    remaining="f8",  # at since_s
    missing_at_due="f8",
    began_s="f8",
    finished_s="f8",
    # For the rules:
    arrival_s="f8",
    energy_kwh="f8",
    min_kw="f8",
    max_kw="f8",
)

NODE = _record(
    parent="i4",
    feeder="i4",
    end="i4",  # its subtree is the nodes from itself up to here
    places="i4",
    free="i4",  # places that were never taken
    leaving_from="i8",  # its range of `State.leaving`
    leaving_to="i8",
    unfinished="i8",  # cars in this park
    overdue="f8",  # what the cars below that will be late still need
    overdue_s="f8",
    cable="f8",
    solar_kw="f8",
    capacity="f8",  # cable + all the solar power below
    curtailed="f8",  # scratch: the solar power that is lost below
    demand="f8",  # the highest rates of all unfinished cars below
    floor="f8",  # the lowest rates of the running cars below
    # The limits between it and its feeder's head that can bind: a count of each kind in `State.columns`.
    power_limits="u4",
    all_limits="u4",
    least_capacity="f8",  # from here up
    least_cable="f8",
    # Its meter:
    charging="f8",
    draw="f8",  # before any curtailment at this node
    metered_s="f8",
    delivered="f8",
    carried="f8",
    peak="f8",
    at_limit_s="f8",
    overload_s="f8",
    overload="f8",
)

# A feeder owns a range of the queues, of the points and of the pieces.
FEEDER = _record(
    head="i8",
    queue_from="i8",
    queue_to="i8",
    keys_to="i8",  # where the queue ended at the last update
    origin="u4",  # the point at the time of the last update; origin + 1 is the one at infinity
    points_to="u4",
    points_end="u4",
    pieces_from="i8",
    pieces_to="i8",
    pieces_end="i8",
    undo_points_to="u4",
    undo_pieces_to="i8",
    width="u4",  # how many limits below its head can bind
    next_full_s="f8",
    removed="?",  # whether the mutation took any of its cars
    removed_cost="f8",
    occupancy="f8",
    stale="?",
    curtails="?",  # whether a cable below the head is too thin to export all its solar power
)

# A breakpoint of a feeder's load profile, with the slack of the head's two limits until the next one.
POINT = _record(
    time_s="f8",
    power="f8",
    firm="f8",
    after="u4",
    skip="u4",  # a later point such that no car can start in between
    kept_after="u4",  # `after` in the plan that the search holds
    used="?",
)

# A stretch of a car's plan at one rate, between two points.
PIECE = _record(rate="f8", begin="u4", end="u4", after="i4")

# No gap before the point `start` holds more energy than `largest_gap` for a car of this park and lowest rate.
NOTE = _record(profile="i8", low="f8", largest_gap="f8", start="u4")
NOTES_PER_PARK = 8

CHANGE = _record(time_s="f8", rate="f8", step="f8", car="i8")

SETTINGS = _record(
    scheme="i8",
    searches="?",
    idealized="?",
    surveys="?",  # a rule reads the congestion
    refill="?",
    started_first="?",
    local="?",  # an event updates only its own feeder
    lineage="?",
    stops_at_window_end="?",
    ib_share="f8",  # negative if event-triggered
    max_failures="i8",
    removal="f8",
    cluster="f8",
    min_gain_s="f8",
    anneal_s="f8",
    square_weight="f8",
    late_car_s="f8",
    lowest="f8",  # the lowest rate of any car
    window_start_s="f8",
    window_end_s="f8",
)

CLOCK = _record(
    now="f8",
    next_hour_s="f8",
    next_car="i8",
    next_sun="i8",
    unfinished="i8",  # measured cars
    changes="i8",
    metered="i8",
    profile="i8",  # notes with another number are out of date
    work="i8",  # done since Python last had control
    keyed_car="i8",  # to blame if a user's rule fails
    keyed_rule="i8",
)


class State(NamedTuple):
    settings: Record
    clock: Record
    rules: Indices  # the code of the first rule, then those of the second rules
    cars: Records
    choices: Indices  # each car's parks
    nodes: Records
    feeders: Records
    sun: Floats  # rows of time and fraction; the last is at infinity
    leaving: Floats  # when each park's full cars leave, latest first
    queues: Indices  # each feeder's unfinished cars, by the first rule and by the second
    keys: Floats
    lists: Indices  # two rows of scratch space for cars
    headroom: Floats  # each node's capacity less the offers below it
    points: Records
    slack: Floats  # for each point, a row with the slack of the limits below the head
    columns: Indices  # for each node, its limits' columns in such a row: power first, then firm
    capacities: Floats  # the row of an empty profile
    pieces: Records
    notes: Records
    changes: Records
