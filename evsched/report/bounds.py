"""Each strategy's gap to the best possible, as text for a terminal."""

import math
from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from evsched.report.sheet import Sheet, as_text, marked, number
from evsched.report.terminal import alias_notes, infeasible_notes


class Measure(NamedTuple):
    """A column of bound.csv and that of its bound, with their headings and what their gap means."""

    column: str
    bound: str
    header: tuple[str, str, str]
    note: str


_FORESIGHT = "The gap is the most that a scheduler who knew the future could have"
DELAY = Measure(
    "mean_delay_s",
    "mean_bound_s",
    ("mean delay\n(s)", "lower bound\n(s)", "gap\n(s)"),
    f"{_FORESIGHT} saved on the same cars.",
)
MISSING = Measure(
    "pct_missing",
    "bound_pct_missing",
    ("missing energy\n(%)", "lower bound\n(%)", "gap\n(points)"),
    f"{_FORESIGHT} added for the same cars.",
)
_COST = Measure(
    "cost", "bound_cost", ("cost", "lower bound", "gap"), f"{_FORESIGHT} saved while delivering as much."
)
_PROFIT = Measure(
    "profit", "bound_profit", ("profit", "upper bound", "gap"), f"{_FORESIGHT} gained on the same cars."
)
_UNSOLVED_NOTE = "A bound that is not solved is still true; a longer --time-limit may raise it."
_ABSENT_NOTE = "A bound that is not shown was not found in time; give a longer --time-limit."


def format_bounds(bounds: pd.DataFrame) -> str:
    return "\n\n".join(map(as_text, bound_sheets(bounds)))


def bound_sheets(bounds: pd.DataFrame) -> list[Sheet]:
    """For each scenario, tables of means over the seeds: delay or missing energy, and then any money."""
    return [
        _sheet(str(scenario), runs, measure)
        for scenario, runs in bounds.groupby("scenario", sort=False)
        for measure in measures_of(runs)
    ]


def measures_of(runs: pd.DataFrame) -> list[Measure]:
    """What is bounded for these rows of one scenario, the headline first."""
    given = [
        each for each in (MISSING, _COST, _PROFIT) if each.column in runs and runs[each.column].notna().any()
    ]
    return given if MISSING in given else [DELAY, *given]


def _sheet(title: str, runs: pd.DataFrame, measure: Measure) -> Sheet:
    rows = [_cells(same, measure) for _, same in runs.groupby("strategy", sort=False)]
    header = ["strategy", *measure.header, "gap\n(%)", "runs", "solved"]
    return Sheet(title, header, "lrrrrrr", rows, list(_notes(runs, measure)))


def _notes(runs: pd.DataFrame, measure: Measure) -> Iterator[str]:
    yield measure.note
    feasible = runs[runs["feasible"] == 1]
    if measure is DELAY and not feasible["solved"].all():
        yield _UNSOLVED_NOTE
    if measure is not DELAY and feasible[measure.bound].isna().any():
        yield _ABSENT_NOTE
    if measure is _COST and MISSING in measures_of(runs) and runs["fullest_cost"].notna().all():
        yield f"Delivering as much as is possible costs at least {number(runs['fullest_cost'].mean())}."
    if measure is measures_of(runs)[0]:
        yield from infeasible_notes(runs)
        yield from alias_notes(runs)


def _cells(runs: pd.DataFrame, measure: Measure) -> list[str]:
    found = runs[measure.bound].notna()
    value, bound = runs[measure.column].mean(), runs[measure.bound].mean()
    if measure is not DELAY and not found.all():
        bound = math.nan
    # A gap in profit is a share of the most profit, and any other a share of the run's own figure.
    gap, whole = (bound - value, bound) if measure is _PROFIT else (value - bound, value)
    gap = round(gap, 3)
    figures = (value, round(bound, 3), gap, 100 * gap / abs(whole) if round(whole, 3) else 0 * gap)
    solved = runs["solved"] if measure is DELAY else found
    return [marked(runs.iloc[0].to_dict()), *map(number, figures), str(len(runs)), str(solved.sum())]
