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
    at_limit_s: Floats  # how long the load was within 1% of the rating, or above it
    overload_s: Floats
    overload_kwh: Floats


@dataclass(frozen=True, eq=False)
class Schedule:
    """The arrays follow `World.cars`. Energy totals cover the measured window.

    `park` is a position in `Grid.nodes`, or -1 for a car that was not served or came after `end_s`.
    `start_s` and `finish_s` are NaN where that had not happened by `end_s`.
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
