"""Cars as columns: what each needs, and where it would like to park."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from evsched.model.calendar import moment
from evsched.model.errors import InputError
from evsched.model.supply.grid import Grid
from evsched.model.units import Floats, Ints

PARKS_TRIED = 3


@dataclass(frozen=True, eq=False)
class Cars:
    """The cars of one run in order of arrival, then of input.

    `parks` has a row for each car: positions in `Grid.nodes` in order of preference, padded with -1.
    Synthetic cars have no `ids` and go by their number. `due_s` is the departure that the driver states, and
    `leave_s` the real one if they may differ. `driver` says whose each car is, where that is known.
    """

    arrival_s: Floats
    due_s: Floats
    energy_kwh: Floats
    min_kw: Floats
    max_kw: Floats
    parks: Ints
    ids: Sequence[str] | None = None
    leave_s: Floats | None = None
    driver: Sequence[str] | None = None

    def __len__(self) -> int:
        return len(self.arrival_s)

    @property
    def departure_s(self) -> Floats:
        """When each driver really wants to leave."""
        return self.due_s if self.leave_s is None else self.leave_s

    def only(self, numbers: Ints) -> Cars:
        """These cars, in this order."""
        chosen: dict[str, Any] = {
            name: column[numbers] if isinstance(column, np.ndarray) else [column[n] for n in numbers.tolist()]
            for name, column in vars(self).items()
            if column is not None
        }
        return replace(self, **chosen)

    def names(self) -> Sequence[str]:
        """Every car's id."""
        return [f"car{number + 1}" for number in range(len(self))] if self.ids is None else self.ids


def open_parks(grid: Grid) -> list[int]:
    """The parks that a car with no preference may be sent to."""
    parks = [park for park in grid.parks if grid.nodes[park].share > 0]
    if not parks:
        raise InputError("no car park has a share above 0, so cars have nowhere to go; give a park a share.")
    return parks


def draw_parks(grid: Grid, count: int, rng: np.random.Generator) -> Ints:
    """Up to three different parks for each of `count` cars, by share and without replacement."""
    parks = np.array(open_parks(grid))
    shares = np.array([grid.nodes[park].share for park in parks], dtype=float)
    shares = np.maximum(shares, 1e-9 * shares.max())  # A smaller one would be lost in the sums below.
    ends = np.cumsum(shares)
    uniforms = rng.random((count, PARKS_TRIED))
    picks = np.full((count, PARKS_TRIED), -1)
    for turn in range(min(PARKS_TRIED, len(parks))):
        taken = np.sort(picks[:, :turn], axis=1)
        # Draw a point on the line of the shares still left, then step over those already taken.
        point = uniforms[:, turn] * (ends[-1] - shares[taken].sum(axis=1))
        for park in taken.T:
            point += np.where(point >= ends[park] - shares[park], shares[park], 0)
        picks[:, turn] = np.minimum(np.searchsorted(ends, point, side="right"), len(parks) - 1)
    return np.where(picks >= 0, parks[picks], -1)


def require_carried(grid: Grid, park: int, min_kw: float, who: str, *, pause: bool = False) -> None:
    """Refuse a car that could take a place in `park` and then never start."""
    if not grid.nodes[park].places:
        return
    way = f"on the way to park {grid.nodes[park].id!r}"
    for position in sorted(grid.path(park), key=lambda above: grid.spare[above].least_kw):
        node, spare = grid.nodes[position], grid.spare[position]
        if min_kw <= spare.least_kw or (pause and min_kw <= grid.most_kw(position)):
            continue
        if spare.least_kw == node.cable_kw:
            cause = f"the cable of {node.id!r} {way} carries {node.cable_kw:g} kW; raise cable_kw"
        elif pause:
            cause = (
                f"the limit and the load of {node.id!r} {way} never leave more than "
                f"{max(grid.most_kw(position), 0):g} kW; check their units, raise the limit"
            )
        else:
            left = (
                f"only {spare.least_kw:g} kW" if spare.least_kw >= 0 else f"{-spare.least_kw:g} kW too little"
            )
            cause = (
                f"the limit and the load of {node.id!r} {way} leave {left} on {moment(spare.least_at_s)}, "
                "and a started car may not pause; allow that with pause: true, raise the limit"
            )
        raise InputError(
            f"{who} needs at least {min_kw:g} kW, but {cause}, or lower the car's rate (min_kw in a file, "
            "or fixed_kw for all cars)."
        )
