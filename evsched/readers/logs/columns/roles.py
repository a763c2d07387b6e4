"""Give each role its column: the one the user named, or else the one that fits best."""

from collections.abc import Mapping, Sequence

import numpy as np

from evsched.model.errors import InputError, located, unknown
from evsched.model.units import HOUR_S
from evsched.readers.logs.columns import ranking
from evsched.readers.logs.columns.content import Column, Kind, rough_numbers, rough_times
from evsched.readers.logs.columns.ranking import CHARGING_ONLY, DATED, Rank
from evsched.readers.tables.table import Table, name_key

Roles = dict[str, Column]

_OPTIONAL: dict[str, Rank] = {
    "zone": ranking.zone("start"),
    "departure-zone": ranking.zone("end"),
    "charge-end": ranking.charge_end,
    "charge-duration": ranking.charge_duration,
    "max-power": ranking.max_power,
    "mean-power": ranking.mean_power,
    "min-power": ranking.min_power,
    "id": ranking.session_id,
}
_COMPARED_ROWS = 500


def assign_roles(table: Table, columns: Sequence[Column], given: Mapping[str, str]) -> Roles:
    """The column of every role that has one. What is missing or ambiguous is refused, naming the flag."""
    with located(table.source):
        casting = _Casting(table, columns, given)
        casting.find_stated()
        casting.find_arrival()
        casting.find_departure()
        casting.find_energy()
        for role, rank in _OPTIONAL.items():
            casting.fill(role, rank, doubt_matters=False)
    return casting.roles


class _Casting:
    def __init__(self, table: Table, columns: Sequence[Column], given: Mapping[str, str]) -> None:
        self.table, self.columns, self.given = table, columns, dict(given)
        self.wants_stated = given.get("stated", "").casefold() == "auto"
        if self.wants_stated:
            del self.given["stated"]
        self.roles = {
            role: self._named(role) for role, name in self.given.items() if name.casefold() != "none"
        }

    def fill(self, role: str, rank: Rank, *, doubt_matters: bool = True) -> Column | None:
        """Give a role that is still open to the best free column."""
        if role not in self.roles and role not in self.given and (best := self._best(rank)):
            if doubt_matters and not all(self._alike(best[0], other) for other in best[1:]):
                names = " or ".join(map(str, best))
                raise InputError(f"the {role} may be {names}; choose with --{role} COLUMN.")
            self.roles[role] = best[0]
        return self.roles.get(role)

    def find_stated(self) -> None:
        if self.wants_stated and not self.fill("stated", ranking.stated):
            raise self._missing("a departure that drivers stated", "--stated COLUMN")

    def find_arrival(self) -> None:
        arrival = self.fill("arrival", ranking.moment("start")) or self._arrival_by_content()
        if arrival is None:
            raise self._missing("the date and time of arrival", "--arrival COLUMN")
        timed = arrival.kind is not Kind.DATE or self._find_clock("arrival-time", "start")
        if not timed and not self._is_at_midnight("arrival"):
            raise self._missing(f"the time of day that goes with {arrival}", "--arrival-time COLUMN")

    def find_departure(self) -> None:
        if "duration" in self.roles and not self.roles.keys() & {"departure", "departure-time"}:
            return
        departure = self.fill("departure", ranking.moment("end"))
        if (
            departure is None
            and not self._top(ranking.clock("end", None))
            and not self._top(ranking.duration)
        ):
            departure = self.fill("departure", _is_unnamed_date)
        stamped = departure is not None and departure.kind is not Kind.DATE
        timed = stamped or self._find_clock("departure-time", "end")
        if departure is not None and timed:
            if ranking.ends_charging(departure) and "departure" not in self.given:
                self.fill("duration", ranking.whole_stay)
            return
        # With only a time of day to go by, a duration tells how many nights the car stayed.
        if duration := self.fill("duration", ranking.duration, doubt_matters=not timed):
            self.roles.pop("departure", None)
            if ranking.duration(duration) == CHARGING_ONLY:
                self.fill("idle-duration", ranking.idle_duration)
        elif not timed and not self._is_at_midnight("departure"):
            raise self._missing("the time of departure", "--departure COLUMN or --duration COLUMN")

    def find_energy(self) -> None:
        metered = self.roles.keys() & {"meter-start", "meter-end"}
        has_meter = self._top(ranking.meter("start")) and self._top(ranking.meter("end"))
        least = 2 if has_meter else 0
        if not metered and self.fill("energy", lambda c: ranking.energy(c) * (ranking.energy(c) >= least)):
            return
        if metered or has_meter:
            for side in ("start", "end"):
                if not self.fill(f"meter-{side}", ranking.meter(side)):
                    raise self._missing(f"the meter reading at the {side}", f"--meter-{side} COLUMN")
        elif not self.fill("energy", _is_unnamed_amount):
            raise self._missing("the energy", "--energy COLUMN, or --meter-start and --meter-end")

    def _is_at_midnight(self, role: str) -> bool:
        """Whether a column of 00:00 means that: so if the user chose it, or the other end has real times."""
        if role not in self.roles or not all(":" in cell for cell in self.roles[role].sample):
            return False
        return role in self.given or any(c.kind is Kind.TIMESTAMP and c.side for c in self.columns)

    def _arrival_by_content(self) -> Column | None:
        """One unnamed date is the arrival; of two, the earlier is, and the other is the departure."""
        dated = self._best(_is_unnamed_date)
        if len(dated) == 2 and "arrival" not in self.given and not self._top(ranking.moment("end")):
            first, second = (rough_times(self._head(column)) for column in dated)
            ordered = dated[::-1] if (first > second).sum() > (first < second).sum() else dated
            self.roles = dict(zip(("arrival", "departure"), ordered, strict=True)) | self.roles
        return self.fill("arrival", _is_unnamed_date)

    def _find_clock(self, role: str, side: str) -> Column | None:
        return self.fill(role, ranking.clock(side, self.roles.get(role.removesuffix("-time"))))

    def _best(self, rank: Rank) -> list[Column]:
        """The free columns of the highest rank; one in local time comes before its twin in UTC."""
        top = self._top(rank)
        best = [column for column in self._free() if top and rank(column) == top]
        return sorted(best, key=lambda column: column.means("utc"))

    def _top(self, rank: Rank) -> float:
        return max(map(rank, self._free()), default=0)

    def _free(self) -> list[Column]:
        taken = {column.position for column in self.roles.values()}
        return [column for column in self.columns if column.position not in taken]

    def _alike(self, one: Column, other: Column) -> bool:
        """Whether two columns say the same, if perhaps in another unit or in UTC."""
        first, second = self._head(one), self._head(other)
        if one.kind in DATED:
            gap_s = np.nan_to_num(np.abs(rough_times(first) - rough_times(second)))
            shifted = one.means("utc") != other.means("utc") and (gap_s <= 14 * HOUR_S).all()
            return bool(((gap_s % 900 if shifted else gap_s) < 1).all())
        if one.kind is other.kind is Kind.NUMBER:
            a, b = (np.nan_to_num(rough_numbers(cells)) for cells in (first, second))
            factors = (1, 60, 1000, 3600)
            return any(np.allclose(x, y / k, atol=0.06) for x, y in ((a, b), (b, a)) for k in factors)
        return first == second or one.kind is not other.kind

    def _head(self, column: Column) -> list[str]:
        cells: list[str] = self.table.columns[column.position][:_COMPARED_ROWS].tolist()
        return cells

    def _named(self, role: str) -> Column:
        name = self.given[role]
        for spelling in (str, name_key):
            found = [column for column in self.columns if spelling(column.name) == spelling(name)]
            if len(found) > 1:
                numbers = " or ".join(str(column.position + 1) for column in found)
                raise InputError(f"several columns are named {name!r}; give --{role} {numbers}.")
            if found:
                return found[0]
        if name.isdecimal() and len(name) < 9 and 1 <= int(name) <= len(self.columns):
            return self.columns[int(name) - 1]
        raise InputError(f"--{role}: {unknown('column', name, filter(None, self.table.header))}")

    def _missing(self, what: str, flags: str) -> InputError:
        names = ", ".join(str(column)[:50] for column in self.columns[:40])
        return InputError(f"found no column with {what} among {names}; if there is one, give {flags}.")


def _is_unnamed_date(column: Column) -> float:
    unnamed = column.side is None and not column.means("other", "full", "completed", "created")
    return (unnamed and column.kind in DATED) * (1 + (column.kind is Kind.TIMESTAMP))


def _is_unnamed_amount(column: Column) -> bool:
    """Numbers that are no count, code or running number."""
    if column.kind is not Kind.NUMBER or column.meanings - {"whole", "stay", "charging"}:
        return False
    values = rough_numbers(column.sample)
    values = values[~np.isnan(values)]
    in_order = (np.diff(values) > 0).all() or (np.diff(values) < 0).all()
    return bool((values % 1).any() or (not in_order and 500 < np.median(values) < 200_000))
