"""What happened in one run."""

from dataclasses import dataclass

from evsched.model.units import Floats, Ints


@dataclass(frozen=True, eq=False)
class Charging:
    """Every stretch in which a car charged at one rate, by car and then by time."""

    car: Ints
    from_s: Floats
    to_s: Floats
    kw: Floats


@dataclass(frozen=True, eq=False)
class CableLoads:
    """Each node's cable in the measured window. Its load is its draw, with exports as 0."""

    mean_kw: Floats
    peak_kw: Floats
    at_limit_s: Floats  # how long the load was within 1% of the limit, or above it
    overload_s: Floats
    overload_kwh: Floats


@dataclass(frozen=True, eq=False)
class Metering:
    """The energy through the site's meter between the edges: quarter hours, cut where a price changes."""

    edges_s: Floats
    bought_kwh: Floats
    exported_kwh: Floats


@dataclass(frozen=True, eq=False)
class BatteryFlows:
    """Every stretch in which a battery took (above 0) or gave one power, by node and then by time."""

    node: Ints  # a position in `Grid.nodes`
    from_s: Floats
    to_s: Floats
    kw: Floats
    stored_kwh: Floats  # at `from_s`


@dataclass(frozen=True, eq=False)
class Schedule:
    """The arrays follow `World.cars`. Energy totals cover the measured window.

    `park` is a position in `Grid.nodes`, or -1 for a car that was not served or came after `end_s`.
    `start_s` and `finish_s` are NaN where that had not happened by `end_s`. `missing_kwh` is what a car left
    without. `charging` and `battery` are there only for a traced run.
    """

    park: Ints
    start_s: Floats
    finish_s: Floats
    missing_at_due_kwh: Floats
    end_s: float
    cables: CableLoads
    delivered_kwh: float
    solar_used_kwh: float
    solar_curtailed_kwh: float
    cpu_s: float
    charging: Charging | None
    missing_kwh: Floats
    overload_peak_kw: float  # the most that any cable was over its limit
    metering: Metering
    battery: BatteryFlows | None
    cut_kwh: float = 0.0  # what a controller asked for and was not granted
