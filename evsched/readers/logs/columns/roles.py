"""Give each role its column: the one the user named, or else the one that fits best."""

from collections.abc import Mapping, Sequence

import numpy as np

from evsched.model.errors import InputError, unknown
from evsched.model.units import DAY_S, Floats
from evsched.readers.logs.columns import ranking
from evsched.readers.logs.columns.agreement import alike, preference, typical_value
from evsched.readers.logs.columns.content import DATED, Column, Kind
from evsched.readers.logs.columns.durations import parse_durations
from evsched.readers.logs.columns.energy import Meter, best_energies, best_meters
from evsched.readers.logs.columns.ranking import CHARGING_ONLY, Rank
from evsched.readers.tables.table import name_key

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
    "status": ranking.status,
}
IF_ANY = "if any"  # as "auto", but the log need not have such a column
# These are looked for only if the user says "auto".
_ON_REQUEST: dict[str, tuple[Rank, str]] = {
    "stated": (ranking.stated, "a departure that drivers stated"),
    "driver": (ranking.driver, "the drivers"),
}
_READINGS = {"meter-start": "start", "meter-end": "end"}


def assign_roles(columns: Sequence[Column], given: Mapping[str, str]) -> Roles:
    """The column of every role that has one. What is missing or ambiguous is refused, naming the flag."""
    wanted = {
        role: sought
        for role, sought in _ON_REQUEST.items()
        if given.get(role, "").casefold() in ("auto", IF_ANY)
    }
    casting = _Casting(columns, {role: name for role, name in given.items() if role not in wanted})
    for role, (rank, what) in wanted.items():
        if not casting.fill(role, rank) and given[role] != IF_ANY:
            raise casting.missing(what, f"--{role} COLUMN")
    casting.find_arrival()
    casting.find_departure()
    casting.find_energy()
    for role, rank in _OPTIONAL.items():
        casting.fill(role, rank, doubt_matters=False)
    return casting.roles


def named_column(columns: Sequence[Column], role: str, name: str) -> Column | None:
    """The column that the user gave for a role, by its name or its number. None for "none"."""
    if name.casefold() == "none":
        return None
    for spelling in (str, name_key):
        found = [column for column in columns if spelling(column.name) == spelling(name)]
        if len(found) > 1:
            numbers = " or ".join(str(column.position + 1) for column in found)
            raise InputError(f"several columns are named {name!r}; give --{role} {numbers}.")
        if found:
            return found[0]
    if name.isdecimal() and len(name) < 9 and 1 <= int(name) <= len(columns):
        return columns[int(name) - 1]
    raise InputError(f"--{role}: {unknown('column', name, (c.name for c in columns if c.name))}")


class _Casting:
    def __init__(self, columns: Sequence[Column], given: Mapping[str, str]) -> None:
        self.columns, self.given = columns, given
        self.roles = {role: c for role, name in given.items() if (c := named_column(columns, role, name))}

    def fill(self, role: str, rank: Rank, *, doubt_matters: bool = True) -> Column | None:
        """Give a role that is still open to the best free column."""
        if role not in self.roles and role not in self.given and (best := self._best(rank)):
            if doubt_matters and not all(alike(best[0], other) for other in best[1:]):
                raise _ambiguous(role, best)
            self.roles[role] = best[0]
        return self.roles.get(role)

    def missing(self, what: str, flags: str) -> InputError:
        names = ", ".join(str(column)[:50] for column in self.columns[:40])
        return InputError(f"found no column with {what} among {names}; if there is one, give {flags}.")

    def find_arrival(self) -> None:
        arrival = self.fill("arrival", self._moment("start")) or self._arrival_by_content()
        if arrival is None:
            raise self.missing("the date and time of arrival", "--arrival COLUMN")
        timed = arrival.kind is not Kind.DATE or self._find_clock("arrival-time", "start")
        if not timed and not self._is_at_midnight("arrival"):
            raise self.missing(f"the time of day that goes with {arrival}", "--arrival-time COLUMN")

    def find_departure(self) -> None:
        if "duration" in self.roles and not self.roles.keys() & {"departure", "departure-time"}:
            return
        departure = self.fill("departure", self._moment("end")) or self._departure_by_content()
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
            raise self.missing(
                "the time of departure", "--departure COLUMN, --duration COLUMN or --event COLUMN"
            )

    def find_energy(self) -> None:
        """Unless the user chose, both the energy and a meter get their roles: one checks the other."""
        if self.roles.keys() & _READINGS:
            self.roles.pop("energy", None)
            self._find_named_readings()
        elif "energy" not in self.roles:
            self._choose_energy()

    def _moment(self, side: str) -> Rank:
        """As `ranking.moment`, but without a start or end that many sessions share, as a billing period's."""
        rank = ranking.moment(side)
        timed = [c for c in self._free() if c.kind is Kind.TIMESTAMP and rank(c) >= CHARGING_ONLY]
        finest = max(timed, key=lambda column: len(set(column.head)), default=None)
        has_clock = self._top(ranking.clock(side, None)) > 0

        def is_shared(column: Column) -> bool:
            named = column.means("session", "charging", "plug_in", "unplug")
            if finest is None or named or (column.kind is Kind.DATE and has_clock):
                return False
            far = typical_value(np.abs(column.stamps.wall_s - finest.stamps.wall_s)) > DAY_S
            return far and 2 * len(set(column.head)) <= len(set(finest.head))

        return lambda column: 0 if rank(column) and is_shared(column) else rank(column)

    def _choose_energy(self) -> None:
        allowed = not self.given.keys() & _READINGS
        meters = best_meters(self._free()) if allowed else []
        meter = meters[0] if meters else None
        energies = [] if "energy" in self.given else best_energies(self._free(), meter, self._lengths())
        if meter and energies and not _checks(meter, energies[0]):
            meter = None
        if len(energies) == 1:
            self.roles["energy"] = energies[0]
        elif energies and meter is None:
            raise _ambiguous("energy", energies)
        elif len(meters) > 1:
            role = "meter-start" if meters[0].start != meters[1].start else "meter-end"
            raise _ambiguous(role, [getattr(meter, _READINGS[role]) for meter in meters[:2]])
        if meter:
            self.roles |= {"meter-start": meter.start, "meter-end": meter.end}
        elif not energies:
            if not (allowed and all(self._top(ranking.meter(side)) for side in _READINGS.values())):
                raise self.missing("the energy", "--energy COLUMN, or --meter-start and --meter-end")
            self._find_named_readings()

    def _find_named_readings(self) -> None:
        for role, side in _READINGS.items():
            if not self.fill(role, ranking.meter(side)):
                raise self.missing(f"the meter reading at the {side}", f"--{role} COLUMN")

    def _lengths(self) -> list[Floats]:
        """The stay, and every column of durations, in the first rows."""
        ends = [self.roles.get(role) for role in ("arrival", "departure")]
        times_s = [column.stamps.utc_s() for column in ends if column and column.kind is Kind.TIMESTAMP]
        spans = filter(ranking.duration, self.columns)
        lengths = [c.numbers if c.kind is Kind.NUMBER else parse_durations(c.head) for c in spans]
        return [times_s[1] - times_s[0], *lengths] if len(times_s) == 2 else lengths

    def _is_at_midnight(self, role: str) -> bool:
        """Whether a column of 00:00 means that: so if the user chose it, or the other end has real times."""
        if role not in self.roles or not all(":" in cell for cell in self.roles[role].sample):
            return False
        return role in self.given or any(c.kind is Kind.TIMESTAMP and c.side for c in self.columns)

    def _arrival_by_content(self) -> Column | None:
        """One unnamed date is the arrival; of two, the earlier is, and the other is the departure."""
        dated = self._best(_unnamed_date)
        if len(dated) == 2 and "arrival" not in self.given and not self._top(ranking.moment("end")):
            first, second = (column.stamps.wall_s for column in dated)
            ordered = dated[::-1] if (first > second).sum() > (first < second).sum() else dated
            if not alike(*dated) or dated[0].kind is Kind.DATE:
                self.roles = dict(zip(("arrival", "departure"), ordered, strict=True)) | self.roles
        return self.fill("arrival", _unnamed_date)

    def _departure_by_content(self) -> Column | None:
        """An unnamed date, unless the log names a time of departure or the length of the stay."""
        if self._top(ranking.clock("end", None)) or self._top(ranking.duration) not in (0, CHARGING_ONLY):
            return None
        arrival = self.roles["arrival"]

        def rank(column: Column) -> float:
            if not _unnamed_date(column) or Kind.DATE in (column.kind, arrival.kind):
                return 0 if self._top(ranking.duration) else _unnamed_date(column)
            stay_s = column.stamps.wall_s - arrival.stamps.wall_s
            follows = np.mean((stay_s > 0) & (stay_s < 30 * DAY_S)) > 0.5 and not alike(arrival, column)
            return _unnamed_date(column) if follows else 0

        return self.fill("departure", rank)

    def _find_clock(self, role: str, side: str) -> Column | None:
        return self.fill(role, ranking.clock(side, self.roles.get(role.removesuffix("-time"))))

    def _best(self, rank: Rank) -> list[Column]:
        """The free columns of the highest rank. Of those that are alike, the most useful comes first."""
        top = self._top(rank)
        best = [column for column in self._free() if top and rank(column) == top]
        if len(best) > 1 and all(alike(best[0], other) for other in best[1:]):
            return sorted(best, key=preference)
        return best

    def _top(self, rank: Rank) -> float:
        return max(map(rank, self._free()), default=0)

    def _free(self) -> list[Column]:
        taken = {column.position for column in self.roles.values()}
        return [column for column in self.columns if column.position not in taken]


def _checks(meter: Meter, energy: Column) -> bool:
    """Whether the readings are sure enough to hold against the energy. An odometer's are not."""
    surely_named = meter.is_named and (meter.is_continuous or meter.start.means("meter"))
    return surely_named or meter.confirms(energy)


def _ambiguous(role: str, columns: Sequence[Column]) -> InputError:
    are_parts = role == "energy" and all(column.means("part") for column in columns)
    remedy = f"choose with --{role} COLUMN" + (", or add a column with their sum" if are_parts else "")
    return InputError(f"the {role} may be {' or '.join(map(str, columns))}; {remedy}.")


def _unnamed_date(column: Column) -> float:
    if column.kind not in DATED or column.side or column.means("other", "full", "completed", "created"):
        return 0
    return 2 if column.kind is Kind.TIMESTAMP else 1
