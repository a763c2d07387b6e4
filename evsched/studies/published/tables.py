"""The thesis's tables: which rows they have, what it printed in them, and what is wrong with that."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cache
from typing import NamedTuple

import pandas as pd

from evsched.model.errors import InputError, spelled, unknown
from evsched.model.strategies.names import parse_strategy, short_name
from evsched.readers.bundled import DATA

# A row with fewer published runs gets no verdict, and we never simulate fewer seeds by default.
ENOUGH_RUNS = 5

_BODY_TITLES = {
    "1": "a selection from C1",
    "2": "a selection from C2",
    "3": "the ways of removing cars, from C2",
    "4": "fixed against flexible rates, C3 beside C2",
    "5": "grid 2 against grid 1, C4 beside C2",
    "6": "a selection from C5",
    "7": "a selection from C7",
    "8": "a selection from C9",
}
_AVERAGE_TABLES = {"9": "C2", "10": "C5", "11": "C7"}
_AVERAGED = ("SR-EDD-LSTA", "SR-EDD-LSTU", "PR-EDD-LSTU", "PR-LSTU-EDD", "PR-LSTU-LST")


class Row(NamedTuple):
    """`scenario` is the appendix table that has the row, and the bundled config that describes it."""

    scenario: str
    strategy: str


@dataclass(frozen=True)
class Table:
    """With `averages`, the rows are averaged into two: those without `IB` and those with it."""

    name: str
    subject: str
    rows: tuple[Row, ...]
    averages: bool = False

    @property
    def file_stem(self) -> str:
        return f"table{self.name}" if self.name.isdigit() else self.name

    @property
    def title(self) -> str:
        return f"Table {self.name}: {self.subject}"

    def seeds(self, given: Sequence[int] | None = None) -> dict[Row, Sequence[int]]:
        """The seeds of each row. Rows that are averaged need only those that they share."""
        counts = {row: max(figures()["runs"][row], ENOUGH_RUNS) for row in self.rows}
        shared = min(counts.values())
        return {row: given or range(1, 1 + (shared if self.averages else counts[row])) for row in self.rows}

    def only(self, strategies: Iterable[str]) -> "Table":
        """In an average, a strategy brings its twin with or without `IB`."""
        suffix = "-IB" if self.averages else ""
        wanted = {strategy.removesuffix(suffix) for strategy in strategies}
        return replace(self, rows=tuple(r for r in self.rows if r.strategy.removesuffix(suffix) in wanted))


@cache
def figures() -> pd.DataFrame:
    """The published figures, indexed by Row."""
    return pd.read_csv(DATA / "published.csv").set_index(["table", "strategy"]).rename_axis(list(Row._fields))


@cache
def all_tables() -> dict[str, Table]:
    tables = []
    for name, rows in figures().groupby("scenario", sort=False):
        grid, arrivals, fixed_kw = rows[["grid", "daily_arrivals", "fixed_kw"]].iloc[0]
        subject = f"{grid}, {arrivals} cars a day" + (
            "" if pd.isna(fixed_kw) else f", all at {fixed_kw:g} kW"
        )
        tables.append(Table(str(name), subject, tuple(Row(*row) for row in rows.index)))
    for name, rows in pd.read_csv(DATA / "body-tables.csv", dtype=str).groupby("table", sort=False):
        members = tuple(map(Row, rows["appendix_table"], rows["strategy"]))
        tables.append(Table(str(name), _BODY_TITLES[str(name)], members))
    for name, scenario in _AVERAGE_TABLES.items():
        members = tuple(
            Row(scenario, strategy + trigger) for trigger in ("", "-IB") for strategy in _AVERAGED
        )
        tables.append(Table(name, f"event-triggered against interval-based in {scenario}", members, True))
    return {table.name: table for table in tables}


def choose_tables(names: Sequence[str], strategies: Sequence[str] = ()) -> list[Table]:
    """The named tables, cut down to the rows of `strategies` if there are any."""
    tables = [all_tables()[name] for name in dict.fromkeys(name for text in names for name in _expand(text))]
    if not strategies:
        return tables
    wanted = [short_name(parse_strategy(strategy)) for strategy in strategies]
    offered = [row.strategy for table in tables for row in table.rows]
    for strategy in wanted:
        if strategy not in offered:
            raise InputError(f"table {' '.join(names)}: {unknown('row', strategy, offered)}")
    return [chosen for table in tables if (chosen := table.only(wanted)).rows]


def flaws(table: Table) -> dict[str, list[Row]]:
    """The known flaws of the published figures in a table, each with the rows that it touches."""

    def rows(scenarios: tuple[str, ...], pattern: str) -> list[Row]:
        return [
            row for row in table.rows if row.scenario in scenarios and re.fullmatch(pattern, row.strategy)
        ]

    found = {
        "Published C2 rows use different sets of seeds, and one seed supplies almost all their delay. This "
        "row has other than the usual 15 runs, so its published delay cannot be ranked against theirs. The "
        "finding that IR, GC and RR are worse compares 5 or 7 seeds with 15.": [
            row for row in rows(("C2",), ".*") if figures()["runs"][row] != 15
        ],
        "The published row serves 5111.8 cars, where every other row of C2 serves about 4320.": rows(
            ("C2",), "SR-EDD-LSTU-RR-IB"
        ),
        "The thesis gives this row's mean delay as 82.6 s in C2 (shown here) and as 34.5 s in table 3.": rows(
            ("C2",), "SR-EDD-LSTU-LR"
        ),
        "Published IR rows are the same whatever the second rule: the search seems never to have changed "
        "a plan.": rows(("C1", "C2"), ".*-IR"),
        "On grid 5 the published LR rows equal the plain S rows: the search seems never to have changed "
        "a plan.": rows(("C9", "C10"), "SR-.*-LR"),
    }
    return {text: touched for text, touched in found.items() if touched}


def _expand(text: str) -> list[str]:
    """The tables meant by `all`, by a name such as `c2` or `table3`, or by a range such as `C3..C8`."""
    names = list(all_tables())
    ends = [spelled("table", end.removeprefix("table"), [*names, "all"]) for end in text.split("..", 1)]
    if "all" in ends:
        return names
    first, last = sorted([names.index(ends[0]), names.index(ends[-1])])
    return names[first : last + 1]
