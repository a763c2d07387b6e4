"""A log on its way to becoming sessions: what was assumed about it, and which rows fell out and why."""

import warnings
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from evsched.model.errors import Caution
from evsched.model.units import Bools, Floats, Ints
from evsched.readers.logs.columns.content import BLANKS, Column
from evsched.readers.logs.columns.roles import Roles
from evsched.readers.logs.options import ImportOptions
from evsched.readers.tables.table import Table

_PIECE_CELLS = 500_000


class Rejects:
    """The first reason against each row of a table."""

    def __init__(self, table: Table) -> None:
        self._table = table
        self._reasons = [""]
        self._codes = np.zeros(len(table), dtype=np.int64)

    def __len__(self) -> int:
        return int(np.count_nonzero(self._codes))

    @property
    def usable(self) -> Bools:
        return self._codes == 0  # type: ignore[no-any-return]

    def add(self, rows: Bools, reason: str, *, overrule: bool = False) -> None:
        self._codes[rows if overrule else rows & self.usable] = len(self._reasons)
        self._reasons.append(reason)

    def counts(self) -> dict[str, int]:
        """How many rows each reason has, the commonest first."""
        return dict(Counter(self._reasons_of(np.flatnonzero(self._codes))).most_common())

    def frames(self) -> Iterator[pd.DataFrame]:
        """The rejected rows as they stood, after their line and reason; in pieces, as they may be many."""
        table, rejected = self._table, np.flatnonzero(self._codes)
        for rows in np.array_split(rejected, len(rejected) * len(table.header) // _PIECE_CELLS + 1):
            names, lines = ["line", "reason", *table.header], table.lines[rows].tolist()
            columns = [lines, self._reasons_of(rows), *(cells[rows].tolist() for cells in table.columns)]
            if table.surplus:
                names.append("surplus")
                columns.append([" ".join(table.surplus.get(line, ())) for line in lines])
            yield pd.DataFrame(dict(enumerate(columns))).set_axis(names, axis="columns")

    def _reasons_of(self, rows: Ints) -> list[str]:
        return [self._reasons[code] for code in self._codes[rows].tolist()]


@dataclass(frozen=True)
class Log:
    table: Table
    columns: Sequence[Column]
    roles: Roles
    options: ImportOptions
    rejects: Rejects
    assumptions: list[str] = field(default_factory=list)

    def cells(self, role: str) -> list[str]:
        return self.table.cells(self.roles[role].position)

    def assume(self, what: str, flag: str) -> None:
        """Note a guess for the user, with the flag that overrides it."""
        self.assumptions.append(f"{what} ({flag})")

    def warn(self, what: str) -> None:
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
