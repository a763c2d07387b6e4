"""Each strategy's gap to its lower bound, as text for a terminal."""

import pandas as pd

from evsched.report.sheet import Sheet, as_text, number
from evsched.report.terminal import alias_notes, infeasible_notes, marked

_HEADER = ["strategy", "mean delay\n(s)", "lower bound\n(s)", "gap\n(s)", "gap\n(%)", "runs", "solved"]
_GAP_NOTE = "The gap is the most that a scheduler who knew the future could have saved on the same cars."
_UNSOLVED_NOTE = "A bound that is not solved is still true; a longer --time-limit may raise it."


def format_bounds(bounds: pd.DataFrame) -> str:
    return "\n\n".join(map(as_text, bound_sheets(bounds)))


def bound_sheets(bounds: pd.DataFrame) -> list[Sheet]:
    """A table for each scenario, with means over the seeds."""
    sheets = []
    for scenario, runs in bounds.groupby("scenario", sort=False):
        rows = [_cells(same) for _, same in runs.groupby("strategy", sort=False)]
        notes = [_GAP_NOTE, *([] if runs["solved"].all() else [_UNSOLVED_NOTE]), *infeasible_notes(runs)]
        notes += alias_notes(runs["strategy"])
        sheets.append(Sheet(str(scenario), _HEADER, "lrrrrrr", rows, notes))
    return sheets


def _cells(runs: pd.DataFrame) -> list[str]:
    delay_s, bound_s = runs["mean_delay_s"].mean(), runs["mean_bound_s"].mean()
    gap_s = round(delay_s - bound_s, 3)
    figures = (delay_s, bound_s, gap_s, 100 * gap_s / delay_s if delay_s else 0)
    return [marked(runs.iloc[0].to_dict()), *map(number, figures), str(len(runs)), str(runs["solved"].sum())]
