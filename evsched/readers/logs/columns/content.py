"""What each column of a log holds, going by its name and a sample of its cells."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from enum import Enum, auto

import numpy as np

from evsched.model.units import DAY_S, Floats
from evsched.readers.logs.columns.durations import parse_clocks, parse_durations
from evsched.readers.logs.columns.vocabulary import meanings
from evsched.readers.tables.numbers import decimal_mark, parse_numbers
from evsched.readers.tables.table import Table
from evsched.readers.tables.timestamps import DATE_ORDERS, parse_timestamps
from evsched.readers.tables.zones import fixed_offset_s, named_zone

BLANKS = frozenset({"", "-", "--", "na", "n/a", "#n/a", "nan", "nat", "null", "none", "\\n"})
UNIT_IN_CELL = re.compile(r"\s*([km]?wh?)$", re.IGNORECASE)

_SAMPLE_CELLS = 300
_TEMPORAL = frozenset({"start", "plug_in", "end", "unplug", "time", "date", "created", "completed"})
_NOT_TEMPORAL = frozenset({"meter", "energy", "id", "other", "duration", "power"})


class Kind(Enum):
    EMPTY = auto()
    TIMESTAMP = auto()
    DATE = auto()
    CLOCK = auto()  # A time of day or a duration: 1:30 may be either.
    NUMBER = auto()
    ZONE = auto()
    TEXT = auto()


@dataclass(frozen=True)
class Column:
    position: int
    name: str
    meanings: frozenset[str]
    kind: Kind
    sample: Sequence[str]

    def means(self, *meanings: str) -> bool:
        """Whether its name has any of these meanings."""
        return not self.meanings.isdisjoint(meanings)

    @property
    def side(self) -> str | None:
        """Whether it is about the "start" or the "end" of a session. "disconnect" holds "connect"."""
        for meaning, side in (("unplug", "end"), ("start", "start"), ("end", "end"), ("plug_in", "start")):
            if meaning in self.meanings:
                return side
        return None

    def __str__(self) -> str:
        return repr(self.name) if self.name else f"column {self.position + 1}"


def survey(table: Table) -> list[Column]:
    columns = []
    for position, name in enumerate(table.header):
        filled = [cell for cell in table.sample(position) if cell.casefold() not in BLANKS and cell != name]
        sample = filled[:: len(filled) // _SAMPLE_CELLS + 1]
        meant = meanings(name) | _meanings_of_units(sample)
        columns.append(Column(position, name, meant, _kind(sample, meant), sample))
    return columns


def rough_numbers(cells: Sequence[str]) -> Floats:
    """Numbers without regard to their unit, good enough to judge a column by."""
    bare = [UNIT_IN_CELL.sub("", cell) for cell in cells]
    return parse_numbers(bare, decimal_mark(bare) or ".")


def rough_times(cells: Sequence[str]) -> Floats:
    """Clock readings, in whichever order of day and month fits most cells."""
    readings = [parse_timestamps(cells, order).wall_s for order in DATE_ORDERS[:2]]
    return min(readings, key=lambda wall_s: int(np.isnan(wall_s).sum()))


def _meanings_of_units(sample: Sequence[str]) -> set[str]:
    unit = UNIT_IN_CELL.search(sample[0]) if sample and _share(rough_numbers(sample)) >= 0.5 else None
    return set() if unit is None else {"energy" if unit[1][-1] in "hH" else "power"}


def _kind(sample: Sequence[str], meant: frozenset[str]) -> Kind:
    if not sample:
        return Kind.EMPTY
    numbers, wall_s = rough_numbers(sample), rough_times(sample)
    if _share(numbers) >= 0.5:
        # A meter reading of 45000 is no date, though a spreadsheet's date looks just so.
        dates = wall_s[~np.isnan(wall_s)]
        spread_s = np.ptp(dates) if len(dates) > 0.8 * (numbers > 0).sum() else np.inf
        telling = meant & _TEMPORAL or not (meant or all(len(cell) < 9 for cell in sample))
        if not telling or meant & _NOT_TEMPORAL or spread_s > 7_000 * DAY_S:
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
