"""Rows of runs.csv with chosen delays, for tests of what is made of them."""

import pandas as pd

from evsched.analysis.metrics import METRICS


def made_up_runs(delays, scenario="site", **metrics):
    """`delays` has the mean delays of seeds 1, 2, ... for each strategy. Most other metrics are 1."""
    return pd.DataFrame(
        {
            "scenario": scenario,
            "strategy": strategy,
            "seed": seed,
            **dict.fromkeys(METRICS, 1.0),
            "non_served": 0,
            "mean_delay_s": float(delay),
            "feasible": int(strategy != "UNCONTROLLED"),
            **metrics,
        }
        for strategy, values in delays.items()
        for seed, delay in enumerate(values, 1)
    )
