"""What each column of a log holds, going by its name and a sample of its cells."""

import re
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from enum import Enum, auto
from functools import cached_property
from itertools import pairwise

import numpy as np
import pandas as pd

from evsched.model.units import DAY_S, Floats, Ints
from evsched.readers.logs.columns.durations import parse_clocks, parse_durations
from evsched.readers.logs.columns.vocabulary import meanings, unit_in
from evsched.readers.tables.numbers import decimal_mark, parse_numbers
from evsched.readers.tables.table import Table, Texts
from evsched.readers.tables.timestamps import DATE_ORDERS, Timestamps, parse_timestamps
from evsched.readers.tables.zones import fixed_offset_s, named_zone

BLANKS = frozenset({"", "-", "--", "na", "n/a", "#n/a", "nan", "nat", "null", "none", "\\n"})
UNIT_IN_CELL = re.compile(r"\s*([km]?wh?)$", re.IGNORECASE)
# Numbers are cut off here, far above any real one, so that sums and changes of unit cannot overflow.
LARGEST = 1e30

_SAMPLE_CELLS = 300
_HEAD_ROWS = 500
_TEMPORAL = frozenset({"start", "plug_in", "end", "unplug", "time", "date", "created", "completed"})
_NOT_TEMPORAL = frozenset({"meter", "energy", "id", "other", "duration", "power"})
_OF_AMOUNTS = frozenset({"energy", "meter", "whole", "stay", "session", "charging", "start", "end"})


class Kind(Enum):
    EMPTY = auto()
    TIMESTAMP = auto()
    DATE = auto()
    CLOCK = auto()  # A time of day or a duration: 1:30 may be either.
    NUMBER = auto()
    ZONE = auto()
    TEXT = auto()


DATED = (Kind.TIMESTAMP, Kind.DATE)


@dataclass(frozen=True)
class Column:
    """A column to be judged. `sample` has filled cells from all over it, and `head` its first rows.

    `units` is the position of the column that has each row's unit, if there is one.
    """

    position: int
    name: str
    meanings: frozenset[str]
    kind: Kind
    sample: Sequence[str] = field(compare=False)
    head: Sequence[str] = field(compare=False)
    units: int | None = None

    def means(self, *meanings: str) -> bool:
        """Whether its name has any of these meanings."""
        return not self.meanings.isdisjoint(meanings)

    @property
    def side(self) -> str | None:
        return side_of(self.meanings)

    @cached_property
    def numbers(self) -> Floats:
        """The first rows as numbers."""
        return rough_numbers(self.head)

    @cached_property
    def stamps(self) -> Timestamps:
        """The first rows as times."""
        return rough_stamps(self.head)

    @cached_property
    def clocks_s(self) -> Floats:
        """The first rows as times of day."""
        return self.stamps.wall_s % DAY_S if self.kind in DATED else parse_clocks(self.head)[0]

    @property
    def is_absolute(self) -> bool:
        """Whether its times are in UTC or carry an offset."""
        return self.means("utc") or not np.isnan(self.stamps.offset_s).all()

    def __str__(self) -> str:
        return repr(self.name) if self.name else f"column {self.position + 1}"


def survey(table: Table) -> list[Column]:
    """Every column with what its name means and what kind of cells it has."""
    columns = []
    for position, name in enumerate(table.header):
        filled = [cell for cell in table.sample(position) if cell.casefold() not in BLANKS and cell != name]
        sample = filled[:: len(filled) // _SAMPLE_CELLS + 1]
        meant = meanings(name) | _meanings_of_units(sample)
        head = table.columns[position][:_HEAD_ROWS].tolist()
        columns.append(Column(position, name, meant, _kind(sample, meant), sample, head))
    named = any(c.kind is Kind.NUMBER and c.means("energy") and not c.means("other") for c in columns)
    for column, after in pairwise(list(columns)):
        if (column.means("energy") or not named) and _has_its_units(after, column):
            meant = column.meanings | {"energy"}
            columns[column.position] = replace(column, meanings=meant, units=after.position)
    return [replace(c, kind=Kind.CLOCK) if _has_false_date(c, columns) else c for c in columns]


def side_of(meant: frozenset[str]) -> str | None:
    """Whether words are about the "start" or the "end" of a session. "disconnect" holds "connect"."""
    for meaning, side in (("unplug", "end"), ("start", "start"), ("end", "end"), ("plug_in", "start")):
        if meaning in meant:
            return side
    return None


def group_numbers(columns: Sequence[Texts], rows: int) -> Ints:
    """A number below `rows` for each row, the same for rows that agree in all these columns."""
    groups = np.zeros(rows, dtype=np.int64)
    for cells in columns:
        groups = pd.factorize(groups * rows + pd.factorize(cells.astype(object))[0])[0]
    return groups


def rough_numbers(cells: Sequence[str]) -> Floats:
    """Numbers without regard to their unit, good enough to judge a column by."""
    bare = [UNIT_IN_CELL.sub("", cell) for cell in cells]
    return parse_numbers(bare, decimal_mark(bare) or ".").clip(-LARGEST, LARGEST)


def rough_stamps(cells: Sequence[str]) -> Timestamps:
    """Times, in whichever order of day and month fits most cells."""
    readings = [parse_timestamps(cells, order) for order in DATE_ORDERS[:2]]
    return min(readings, key=lambda stamps: int(np.isnan(stamps.wall_s).sum()))


def _has_its_units(after: Column, column: Column) -> bool:
    """Whether the column after an amount has each row's unit of energy, as in Quantity and Unit."""
    if column.kind is not Kind.NUMBER or column.meanings - _OF_AMOUNTS or unit_in(column.name, "energy"):
        return False
    in_wh = sum(cell.casefold() in ("wh", "kwh", "mwh") for cell in after.sample)
    return not after.means("other") and in_wh > len(after.sample) / 5


def _has_false_date(column: Column, columns: Sequence[Column]) -> bool:
    """Whether its times of day all stand behind one date, while another column has the real days."""
    if column.kind is not Kind.TIMESTAMP or np.ptp(_days(column)) > (column.side == "end"):
        return False
    for other in columns:
        if other.kind is Kind.DATE and not other.means("other") and other.side in (None, column.side):
            days = _days(other)
            belongs = len(set(days)) > 2 or other.means("session", "charging", "start", "plug_in")
            if belongs and np.mean(np.isin(days, _days(column))) < 0.5:
                return True
    return False


def _days(column: Column) -> Floats:
    wall_s = rough_stamps(column.sample).wall_s
    return wall_s[~np.isnan(wall_s)] // DAY_S


def _meanings_of_units(sample: Sequence[str]) -> frozenset[str]:
    """What a unit after the numbers says, as in 12.5 kWh or 11 kW."""
    first = sample[0] if sample else ""
    if (unit := UNIT_IN_CELL.search(first)) and _share(rough_numbers(sample)) >= 0.5:
        return frozenset({"energy" if unit[1][-1] in "hH" else "power"})
    return frozenset()


def _kind(sample: Sequence[str], meant: frozenset[str]) -> Kind:
    if not sample:
        return Kind.EMPTY
    numbers, wall_s = rough_numbers(sample), rough_stamps(sample).wall_s
    if _share(numbers) >= 0.5:
        # A meter reading of 45000 is no date, though a spreadsheet's date looks just so.
        dates = wall_s[~np.isnan(wall_s)]
        close = len(dates) > 0.8 * (numbers > 0).sum() and np.ptp(dates) <= 7_000 * DAY_S
        telling = meant & _TEMPORAL or not (meant or all(len(cell) < 9 for cell in sample))
        unrelated = meant - {"other"} if "stated" in meant else meant
        if not telling or unrelated & _NOT_TEMPORAL or not close:
            return Kind.NUMBER
    else:
        clocks = max(_share(parse_clocks(sample)[0]), _share(parse_durations(sample)))
        # 14.03.23 may be a date or a time; where all cells may, the name decides.
        if clocks >= 0.5 and (clocks, "time" in meant and "date" not in meant) > (_share(wall_s), False):
            return Kind.CLOCK
    if _share(wall_s) >= 0.3:
        return Kind.TIMESTAMP if (wall_s % DAY_S > 0).any() else Kind.DATE
    zones = sum(fixed_offset_s(cell) is not None or named_zone(cell) is not None for cell in sample)
    return Kind.ZONE if 2 * zones > len(sample) else Kind.TEXT


def _share(values: Floats) -> float:
    return float(np.mean(~np.isnan(values)))
