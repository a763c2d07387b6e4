"""The records of a strategy: its view of the cars, its queues, and the load profile on which it plans."""

from typing import NamedTuple

from evsched.engine.records import Array, Index, Link, Numbers, Record
from evsched.engine.site.state import Node, Piece

# Schemes. The first five decide only the present instant; the others make a plan.
PARALLEL, EQUAL, UNCONTROLLED, CHEAP, CONTROLLED, PARALLEL_PLAN, SERIAL_PLAN = range(7)

# Rows of `Scheduler.orders` and `Scheduler.keys`, for the first and the second rule.
FIRST, SECOND = range(2)

RATES_PER_PARK, HINTS_PER_RATE = 8, 4

# Only cars with one of this many most common lowest rates can wait in the reserve.
MOST_KINDS = 16


class Settings(Record):
    """The strategy, apart from its search."""

    scheme: int
    searches: bool
    surveys: bool  # a rule reads the congestion
    refill: bool
    started_first: bool
    fixed_order: bool  # two cars never swap places under the first rule
    reserves: bool  # the cars far back in a queue may be set aside
    by_slack: bool  # as its first rule says
    local: bool  # an event updates only its own feeder
    lineage: bool  # parks are adjacent only if one is above the other
    interval_based: bool
    has_requests: bool  # a controller has just decided
    ib_share: float
    lowest: float  # the lowest rate of any car


class Job(Record):
    """A car as a scheme sees it, and its place in the plan."""

    low: float
    high: float
    need: float  # the energy missing at the last update
    due_s: float
    start_s: float
    full_s: float
    piece: Link  # the first of its plan
    park: Link
    near_from: float  # cars are on adjacent parks if these ranges of nodes overlap
    near_to: float
    hints: Index  # which of its park's sets of hints it uses
    held: bool  # it may not be paused, and so is owed its lowest rate


class Share(Record):
    """A car while the power of one instant is shared out."""

    request: float  # what a controller asks for
    offer: float
    assured: float  # the rate that no cable further up can lower
    planned_rate: float  # that of its last piece, in a parallel plan
    last_piece: Link
    running: bool


class Waiting(Record):
    """A car in the reserve: a node of its line's heap."""

    rank: float
    left: Link
    right: Link
    kind: Link  # which lowest rate it has, or NONE


class Line(Record):
    """The reserve of one park's cars of one kind."""

    first: Link
    blocked: Link  # the first such car in the queue that could not start
    blocked_key: float


class Queue(Record):
    """A feeder's unfinished cars: a range of `Scheduler.orders`, and perhaps a reserve."""

    begin: int
    end: int
    sorted_end: int  # the cars up to here were there at the last update
    ranked_end: int  # its range of `Scheduler.ranked` ends here
    capacity_end: int
    reserved: int  # the cars in its reserve
    long_from: float  # with more waiting cars than this, some are set aside
    occupancy: float
    stale: bool  # a new car calls for an update


class Backlog(Record):
    """What the cars below a node that will be late still need, and how long its worst cable needs for it."""

    energy: float
    time_s: float
    reserved: float  # what the cars in the reserve of its own park need


class Keying(Record):
    """The last call of a user's rule, to blame if it fails."""

    car: int
    rule: int


class Scheduler(NamedTuple):
    """What every scheme works with."""

    settings: Settings
    keying: Keying
    rules: Array[int]  # the code of the first rule, then those of the second rules
    jobs: Array[Job]
    shares: Array[Share]
    queues: Array[Queue]
    orders: Array[Numbers]  # each feeder's queue, by the first rule and by the second
    keys: Array[Array[float]]
    ranked: Array[float]  # the keys of the last update, for interval-based strategies
    running: Numbers  # scratch space
    chosen: Numbers  # more of it
    backlogs: Array[Backlog]
    waiting: Array[Waiting]
    lines: Array[Array[Line]]  # by park and kind
    slack: Array[float]  # each node's capacity, less the offers below it
    firm_slack: Array[float]  # each node's firm limit, less the lowest rates of the running cars below it
    settled: Array[float]  # in a parallel plan: what the settled cars below a node take beyond those rates
    rooms: Array[float]  # for each park, no less than what a further car could get there


class Point(Record):
    """A breakpoint of a feeder's load profile, with the slack of the head's two limits until the next one."""

    time_s: float
    power: float
    firm: float
    after: Index
    skip: Index  # a later point such that no car can start in between


class Mark(Record):
    """What the search notes about a point. Kept apart, it lets more points fit the processor's cache."""

    kept_after: Index  # `after` in the plan that the search holds
    used: bool


class Sheet(Record):
    """A feeder's part of the load profile: its ranges of the points and of the pieces."""

    head: int
    origin: Index  # the point at the time of the last update; origin + 1 is the one at infinity
    points_to: Index
    points_end: Index
    width: Index  # how many limits below its head can bind
    pieces_from: int
    pieces_to: int
    pieces_end: int
    curtails: bool
    lowest: float  # the lowest rate of any car
    version: int  # hints of another version are out of date


class Route(Record):
    """The limits between a node and its feeder's head that can bind: how many it has in `Profile.columns`."""

    power_limits: Index
    all_limits: Index
    least_capacity: float  # from here up
    least_firm: float


class Hint(Record):
    """For a car with this lowest rate, no gap before the point `start` holds more than `largest_gap`."""

    version: int
    low: float
    largest_gap: float
    start: Index


class Step(Record):
    """A car's rate from one point to the next, in a plan that is not yet in the profile."""

    rate: float
    at: Index


class Profile(NamedTuple):
    """The planned load on every feeder over time."""

    nodes: Array[Node]
    sheets: Array[Sheet]
    points: Array[Point]
    marks: Array[Mark]
    steps: Array[Step]  # scratch space
    slack: Array[float]  # for each point, a row with the slack of the limits below the head
    routes: Array[Route]
    columns: Array[Array[int]]  # for each node, its limits' columns in such a row: power first, then firm
    capacities: Array[float]  # the row of an empty profile
    pieces: Array[Piece]
    hints: Array[Array[Hint]]  # by park and lowest rate
