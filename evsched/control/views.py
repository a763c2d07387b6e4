"""The parts of what a controller sees. Each is a set of read-only arrays of one length."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

from evsched.model.units import Bools, Floats, Ints


@dataclass(frozen=True, eq=False)
class _Columns:
    id: NDArray[Any]

    def __post_init__(self) -> None:
        for column in vars(self).values():
            column.flags.writeable = False

    def __len__(self) -> int:
        return len(self.id)


@dataclass(frozen=True, eq=False)
class PresentCars(_Columns):
    """The cars that have a place and are not full, in order of arrival."""

    park: Ints  # a position in `Site.nodes`
    arrival_s: Floats
    due_s: Floats  # as the driver stated it
    energy_kwh: Floats
    remaining_kwh: Floats
    min_kw: Floats
    max_kw: Floats
    kw: Floats  # the rate until now
    started: Bools
    held: Bools  # it may not be paused
    driver: NDArray[Any]  # empty where unknown


@dataclass(frozen=True, eq=False)
class DepartedCars(_Columns):
    """The cars that have left, in order of arrival."""

    park: Ints
    arrival_s: Floats
    due_s: Floats
    leave_s: Floats  # when the driver really wanted to leave
    energy_kwh: Floats
    missing_kwh: Floats
    min_kw: Floats
    max_kw: Floats
    driver: NDArray[Any]


@dataclass(frozen=True, eq=False)
class Nodes(_Columns):
    """The grid at present, with its nodes in the order of the grid file."""

    parent: Ints  # a position here, or -1 for the source
    places: Ints
    cable_kw: Floats
    firm_kw: Floats  # for the lowest rates of the charging cars below; infinite where cars may pause
    limit_kw: Floats
    load_kw: Floats  # of the node's own building
    solar_kw: Floats  # of the node's own panels
    solar_peak_kw: Floats


@dataclass(frozen=True, eq=False)
class Batteries(_Columns):
    """The stationary batteries. Each goes by the id of its node."""

    node: Ints
    kwh: Floats
    kw: Floats
    efficiency: Floats
    stored_kwh: Floats


class Steps(NamedTuple):
    """A value over a period. Each value holds from its time to the next."""

    time_s: Floats
    value: Floats

    def at(self, time_s: ArrayLike) -> Floats:
        """The values at these times. Outside the period, the nearest value holds."""
        return np.asarray(self.value[np.maximum(np.searchsorted(self.time_s, time_s, side="right") - 1, 0)])
