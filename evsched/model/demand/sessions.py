"""Given charging sessions, as opposed to drawn ones."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np

from evsched.model.calendar import Origin
from evsched.model.demand.cars import PARKS_TRIED, Cars, draw_parks, open_parks, require_carried
from evsched.model.errors import InputError, located, require_range, unknown
from evsched.model.limits import MAX_CARS, MAX_DAYS, MAX_ENERGY_KWH, MAX_RATE_KW, MIN_RATE_KW
from evsched.model.optional import OPTIONAL
from evsched.model.supply.grid import Grid
from evsched.model.units import DAY_S, HOUR_S, Bools, Floats, Ints

__all__ = ["Origin", "Sessions", "named_parks"]

_RANGES = {
    "arrival_s": (0, MAX_DAYS * DAY_S),
    "due_s": (0, MAX_DAYS * DAY_S),
    "energy_kwh": (0, MAX_ENERGY_KWH),
    "min_kw": (MIN_RATE_KW, MAX_RATE_KW),
    "max_kw": (MIN_RATE_KW, MAX_RATE_KW),
}


@dataclass(frozen=True, eq=False)
class Sessions:
    """Cars in input order. A `park` is one name, several joined by "|", or empty (drawn by share).

    `due_s` is the departure that the driver stated, and `leave_s` the real one if they are known to differ.
    Cars with the same `driver` belong to one person; it is empty where that is unknown.
    `source` and `lines` serve only to say where a faulty car stands.
    """

    ids: Sequence[str]
    park: Sequence[str]
    arrival_s: Floats
    due_s: Floats
    energy_kwh: Floats
    min_kw: Floats
    max_kw: Floats
    origin: Origin | None = None
    source: str = field(default="sessions", compare=False)
    lines: Ints | None = field(default=None, compare=False)
    leave_s: Floats | None = field(default=None, metadata=OPTIONAL)
    driver: Sequence[str] | None = field(default=None, metadata=OPTIONAL)

    def __post_init__(self) -> None:
        if len(self) > MAX_CARS:
            raise InputError(f"{self.source}: {len(self):,} cars, and the limit is {MAX_CARS:,}; split it.")
        for column, (low, high) in _RANGES.items():
            self._require_within(column, low, high)
        self._require_after_arrival("due_s")
        if self.leave_s is not None:
            self._require_within("leave_s", *_RANGES["due_s"])
            self._require_after_arrival("leave_s")
        self._refuse(
            self.min_kw > self.max_kw,
            lambda car: f"min_kw {self.min_kw[car]:g} is above max_kw {self.max_kw[car]:g}",
        )
        self._refuse(
            self.energy_kwh / self.min_kw * HOUR_S > MAX_DAYS * DAY_S,
            lambda car: (
                f"energy_kwh {self.energy_kwh[car]:g} at min_kw {self.min_kw[car]:g} takes more than the "
                f"limit of {MAX_DAYS:,} days"
            ),
        )
        self._require_unique_ids()

    def __len__(self) -> int:
        return len(self.ids)

    def at_fixed_rate(self, kw: float) -> Sessions:
        """The same cars with both rates set to `kw`."""
        rates = np.full(len(self), float(kw))
        return replace(self, min_kw=rates, max_kw=rates)

    def capped(self, kw: float) -> Sessions:
        """The same cars on chargers that give at most `kw`."""
        return replace(self, min_kw=np.minimum(self.min_kw, kw), max_kw=np.minimum(self.max_kw, kw))

    @property
    def last_departure_s(self) -> float:
        return float((self.due_s if self.leave_s is None else self.leave_s).max(initial=0))

    def require_fit(self, grid: Grid, *, pause: bool = False) -> None:
        """Refuse unknown parks, and cars that a cable on their way could never start."""
        hungriest: dict[str, int] = {}
        for car in np.argsort(-self.min_kw, kind="stable").tolist():
            hungriest.setdefault(self.park[car], car)
        for names, car in hungriest.items():
            with located(self._place(car)):
                for park in named_parks(grid, names) or open_parks(grid):
                    require_carried(grid, park, self.min_kw[car], "it", pause=pause)

    def cars(self, grid: Grid, rng: np.random.Generator) -> Cars:
        """The cars in order of arrival, with a choice of parks drawn for those that name none."""
        order = np.argsort(self.arrival_s, kind="stable")
        rows = {names: [*named_parks(grid, names), -1, -1, -1][:PARKS_TRIED] for names in set(self.park)}
        parks = np.array([rows[names] for names in self.park], dtype=np.int64).reshape(-1, PARKS_TRIED)[order]
        undecided = parks[:, 0] < 0
        if undecided.any():
            parks[undecided] = draw_parks(grid, int(undecided.sum()), rng)
        columns = {column: getattr(self, column)[order] for column in _RANGES}
        return Cars(
            **columns,
            parks=parks,
            ids=[self.ids[car] for car in order.tolist()],
            leave_s=None if self.leave_s is None else self.leave_s[order],
            driver=None if self.driver is None else [self.driver[car] for car in order.tolist()],
        )

    def _place(self, car: int) -> str:
        line = "" if self.lines is None else f", line {self.lines[car]}"
        return f"{self.source}{line}, car {self.ids[car]!r}"

    def _require_within(self, column: str, low: float, high: float) -> None:
        values = getattr(self, column)
        outside = ~((values >= low) & (values <= high))
        if outside.any():
            car = int(outside.argmax())
            with located(self._place(car)):
                require_range(column, float(values[car]), low, high)

    def _require_after_arrival(self, column: str) -> None:
        times_s = getattr(self, column)
        self._refuse(
            times_s < self.arrival_s,
            lambda car: f"{column} {times_s[car]:.10g} is before arrival_s {self.arrival_s[car]:.10g}",
        )

    def _refuse(self, faulty: Bools, cause: Callable[[int], str]) -> None:
        if faulty.any():
            car = int(faulty.argmax())
            raise InputError(f"{self._place(car)}: {cause(car)}; correct one of the two.")

    def _require_unique_ids(self) -> None:
        seen: set[str] = set()
        for car, name in enumerate(self.ids):
            if name in seen:
                raise InputError(f"{self._place(car)}: this id is used twice; give every car its own id.")
            seen.add(name)


def named_parks(grid: Grid, names: str) -> list[int]:
    """The positions of the parks that a cell of the column `park` names, in order."""
    wanted = list(dict.fromkeys(name.strip() for name in names.split("|") if name.strip()))
    if len(wanted) > PARKS_TRIED:
        raise InputError(f"park {names!r} names {len(wanted)} parks; keep at most {PARKS_TRIED}.")
    return list(dict.fromkeys(_find_park(grid, name) for name in wanted))


def _find_park(grid: Grid, name: str) -> int:
    if name in grid.index and grid.nodes[grid.index[name]].places is not None:
        return grid.index[name]
    alike = [park for park in grid.parks if grid.nodes[park].id.casefold() == name.casefold()]
    if len(alike) != 1:
        raise unknown("park", name, (grid.nodes[park].id for park in grid.parks))
    return alike[0]
