"""What `evsched size` has found, for its files and its report."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import pandas as pd

from evsched.analysis.trace import Trace

SIZES_NAME = "sizes.csv"
UNCONTROLLED = "UNCONTROLLED"

CABLE, BATTERY, GROWTH = SIZED = ("cable_kw", "battery_kwh", "growth")


class Reading(NamedTuple):
    """How the input was read, and what was assumed where the user said nothing."""

    name: str
    accounts: Sequence[str]
    assumptions: Sequence[str]
    warnings: Sequence[str]


@dataclass(frozen=True, eq=False)
class Sizes:
    """`table`, `tried` and `periods` are sizes.csv, tried.csv and periods.csv.

    Args:
        sized: The column that was searched for, one of SIZED.
        at_most: The targets.
        present_kw: The connection that the site has, if the user named it.
        traces: For each strategy that has a size, its run of the first seed there. The best comes first.
        uncontrolled: The metrics of uncontrolled charging, and `unmanaged` its run on the best one's site.
        seeds: How many seeds each size was tried on.
        cautions: Reasons to distrust the sizes.
    """

    sized: str
    at_most: Mapping[str, float]
    present_kw: float | None
    table: pd.DataFrame
    tried: pd.DataFrame
    periods: pd.DataFrame
    traces: Mapping[str, Trace]
    uncontrolled: Mapping[str, float]
    unmanaged: Trace
    seeds: int
    cautions: Sequence[str]

    @property
    def found(self) -> pd.DataFrame:
        """The rows that have a size, the best first."""
        return self.table.set_index("strategy", drop=False).loc[list(self.traces)].reset_index(drop=True)

    @property
    def files(self) -> dict[str, pd.DataFrame]:
        return {SIZES_NAME: self.table, "tried.csv": self.tried, "periods.csv": self.periods}
