"""Whether a row of ours agrees with the published one. docs/guides/table.md gives the reasons."""

import numpy as np
import pandas as pd

from evsched.analysis import intervals
from evsched.model.units import Floats
from evsched.studies.published.tables import ENOUGH_RUNS

SERVED_TOLERANCE = 0.03
# In the other tables rare bad days decide the mean delay, and no fixed tolerance suits them.
DELAY_TOLERANCES = dict.fromkeys(("C3", "C4", "C5", "C6", "C7", "C8"), 0.2) | {"C10": 0.4}
# Where most weeks have no delay at all, a ratio says nothing. This is 1 car in 720 an hour late.
NEGLIGIBLE_DELAY_S = 5.0

AGREES, DIFFERS, TOO_FEW_RUNS, TOO_FEW_SEEDS = "agrees", "differs", "too few published runs", "too few seeds"


def judge(rows: pd.DataFrame, delay_error: Floats) -> pd.DataFrame:
    """Add the range of published mean delays that would agree with ours, and the verdict.

    `delay_error` is the standard error of each of our mean delays.
    """
    delay, seeds, runs = rows[["mean_delay_s", "seeds", "published_runs"]].to_numpy(float).T
    tolerance = rows["scenario"].map(DELAY_TOLERANCES).to_numpy(float)
    by_chance = np.isnan(tolerance)
    low, high = np.where(
        by_chance,
        chance_range(intervals.Estimate(delay, delay_error, seeds), runs),
        (delay / (1 + tolerance), delay / (1 - tolerance)),
    )
    cases = {
        TOO_FEW_RUNS: runs < ENOUGH_RUNS,
        TOO_FEW_SEEDS: by_chance & (seeds < ENOUGH_RUNS),
        AGREES: rows["published_mean_delay_s"].between(low, high)
        & ((rows["served"] / rows["published_served"] - 1).abs() <= SERVED_TOLERANCE),
    }
    verdict = np.select(list(cases.values()), list(cases), DIFFERS)
    low, high = np.where(cases[TOO_FEW_SEEDS], np.nan, (low, high))
    return rows.assign(verdict=verdict, agrees_from_s=low, agrees_to_s=high)


def chance_range(ours: intervals.Estimate, runs: Floats) -> tuple[Floats, Floats]:
    """Where the mean delay of `runs` other seeds should lie: Student's interval for the log of the ratio."""
    factor = np.exp(intervals.ratio(ours.margin, ours.mean) * np.sqrt(1 + ours.seeds / runs))
    return np.maximum(ours.mean / factor - NEGLIGIBLE_DELAY_S, 0), ours.mean * factor + NEGLIGIBLE_DELAY_S
