"""A log on its way to becoming sessions: what was assumed about it, and which rows fell out and why."""

import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np
import pandas as pd

from evsched.model.errors import Caution
from evsched.model.units import Bools, Floats, Ints
from evsched.readers.logs.columns import ranking
from evsched.readers.logs.columns.content import BLANKS, Column, group_numbers
from evsched.readers.logs.columns.roles import Roles
from evsched.readers.logs.options import ImportOptions
from evsched.readers.tables.table import Table

_PIECE_CELLS = 500_000
_USABLE, _ABSORBED = 0, -1


class Rejects:
    """The first reason against each row of a table."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._reasons = [""]
        self._asked: set[str] = set()
        self._codes = np.full(len(table), _USABLE, dtype=np.int64)

    def __len__(self) -> int:
        return len(self._rejected())

    @property
    def usable(self) -> Bools:
        return np.equal(self._codes, _USABLE)

    def add(self, rows: Bools, reason: str, *, overrule: bool = False, asked: bool = False) -> None:
        """Reject these rows. `overrule` replaces an earlier reason; `asked` says the user left them out."""
        self._codes[rows if overrule else rows & self.usable] = len(self._reasons)
        self._reasons.append(reason)
        if asked:
            self._asked.add(reason)

    def absorb(self, rows: Ints) -> None:
        """Set aside rows that have become part of another row's session. They are not rejected."""
        self._codes[rows] = _ABSORBED

    def counts(self) -> dict[str, int]:
        """How many rows each reason has, the commonest first."""
        return dict(Counter(self._reasons_of(self._rejected())).most_common())

    def summary(self) -> str | None:
        """A sentence on the rows that were rejected for a fault. None if there are none."""
        faults = {reason: count for reason, count in self.counts().items() if reason not in self._asked}
        if not faults:
            return None
        reasons = []
        for reason, count in faults.items():
            codes = [code for code, name in enumerate(self._reasons) if name == reason]
            line = self._table.lines[np.isin(self._codes, codes).argmax()]
            reasons.append(f"{reason} (line {line}" + (f" and {count - 1:,} more)" if count > 1 else ")"))
        return f"rejected {sum(faults.values()):,} of the rows: {'; '.join(reasons)}."

    def frame(self) -> pd.DataFrame:
        """The rejects file as one DataFrame."""
        return pd.concat(self.frames(), ignore_index=True)

    def frames(self) -> Iterator[pd.DataFrame]:
        """The rejected rows as they stood, after their line and reason; in pieces, as they may be many."""
        table, rejected = self._table, self._rejected()
        for rows in np.array_split(rejected, len(rejected) * len(table.header) // _PIECE_CELLS + 1):
            names, lines = ["line", "reason", *table.header], table.lines[rows].tolist()
            columns = [lines, self._reasons_of(rows), *(cells[rows].tolist() for cells in table.columns)]
            if table.surplus:
                names.append("surplus")
                columns.append([" ".join(table.surplus.get(line, ())) for line in lines])
            yield pd.DataFrame(dict(enumerate(columns))).set_axis(names, axis="columns")

    def _rejected(self) -> Ints:
        return np.flatnonzero(self._codes > _USABLE)

    def _reasons_of(self, rows: Ints) -> list[str]:
        return [self._reasons[code] for code in self._codes[rows].tolist()]


@dataclass(frozen=True)
class Log:
    """A table whose columns have their roles, with what has been assumed and rejected so far."""

    table: Table
    columns: Sequence[Column]
    roles: Roles
    options: ImportOptions
    rejects: Rejects
    assumptions: list[str] = field(default_factory=list)

    def cells(self, role: str) -> list[str]:
        return self.table.cells(self.roles[role].position)

    @cached_property
    def station(self) -> Column | None:
        """The column that tells chargers apart best."""
        named = [column for column in self.columns if ranking.station(column)]
        finest = max(named, key=lambda c: (len(set(c.sample)), ranking.station(c)), default=None)
        return self.roles.get("station", finest)

    @cached_property
    def stations(self) -> Ints:
        """A number for each row's station; the same for all if the log names none."""
        return self._numbered([self.station] if self.station else [])

    @cached_property
    def connectors(self) -> Ints:
        """A number for each row's connector, or its station, as far as the log tells them apart."""
        columns = [column for column in self.columns if ranking.connector(column) or column.means("operator")]
        return pd.factorize(self.stations * len(self.table) + self._numbered(columns))[0]

    def _numbered(self, columns: Sequence[Column]) -> Ints:
        return group_numbers([self.table.columns[column.position] for column in columns], len(self.table))

    def mask(self, rows: Ints) -> Bools:
        """True for these rows, and false for all others."""
        marked = np.zeros(len(self.table), dtype=bool)
        marked[rows] = True
        return marked

    def assume(self, what: str, flag: str) -> None:
        """Note a guess for the user, with the flag that overrides it."""
        self.assumptions.append(f"{what} ({flag})")

    def warn(self, what: str) -> None:
        """Tell the user of a repair or a doubt."""
        warnings.warn(f"{self.table.source}: {what}", Caution, stacklevel=2)

    def name_rows(self, rows: Bools) -> str:
        """How many rows these are, and where the first stands: "3 rows, the first on line 7"."""
        count, line = int(rows.sum()), self.table.lines[rows.argmax()]
        return f"1 row, on line {line}" if count == 1 else f"{count:,} rows, the first on line {line}"

    def require(self, values: Floats, role: str, kind: str) -> None:
        """Reject the rows in which this role's cell gave no value."""
        unread = np.isnan(values)
        cells = self.table.columns[self.roles[role].position][unread].tolist()
        blank = np.zeros(len(values), dtype=bool)
        blank[unread] = [cell.casefold() in BLANKS for cell in cells]
        what = role.replace("-", " ")
        self.rejects.add(blank, f"no {what}")
        self.rejects.add(unread, f"{what} is not {kind}")
