"""The columns that evsched needs of each table of an output folder. Older folders have them all too."""

import math

from evsched.analysis.statistics import KEYS

RUN_KEY = [*KEYS, "seed"]
CAR_INPUTS = ["arrival_s", "due_s", "energy_kwh", "min_kw", "max_kw"]
LISTED = ["listed_scenario", "listed_strategy"]  # in sweep.csv: what the config's point was made from

COLUMNS = {
    "summary": [
        *KEYS,
        *("mean_delay_s", "mean_delay_s_low", "mean_delay_s_high", "feasible", "seeds"),
        *("p95_delay_s", "max_delay_s", "pct_delayed", "served", "non_served", "runtime_s"),
    ],
    "runs": [
        *RUN_KEY,
        *("served", "non_served", "max_delay_s", "mean_delay_s", "total_delay_s", "feasible"),
        *("window_start_s", "window_end_s", "end_s"),
    ],
    "comparisons": [
        *KEYS,
        *("baseline", "metric", "verdict", "seeds", "difference", "difference_low", "difference_high"),
        *("mean", "change_pct", "wins", "losses", "p_adjusted", "feasible", "baseline_feasible"),
    ],
    "cables": [*KEYS, "node", "parent", "cable_kw", "places", "solar_kw", "mean_kw", "peak_kw", "at_limit_s"],
    "delays": [*KEYS, "delay_s", "pct_above"],
    "bound": [*KEYS, "mean_delay_s", "mean_bound_s", "solved", "feasible"],
    "cars": [*RUN_KEY, "id", "park", *CAR_INPUTS, "start_s", "finish_s", "delay_s", "served", "measured"],
    "charging": [*RUN_KEY, "id", "from_s", "to_s", "kw"],
    "sun": ["scenario", "seed", "time_s", "fraction"],
    "series": ["scenario", "series", "node", "time_s", "value"],
    "battery": [*RUN_KEY, "node", "from_s", "to_s", "kw", "stored_kwh"],
}

# Columns that the audit and the bound read where a table has them, with what their absence means.
ASSUMED: dict[str, dict[str, float | str]] = {
    "runs": {
        "pause": 0,
        "drivers": "wait",
        "peak_price": 0,
        "sale_price": math.nan,
        "start_date": "",
        "timezone": "",
    },
    "cables": {"battery_kwh": 0, "battery_kw": 0, "battery_efficiency": math.nan},
    "cars": {"missing_kwh": 0},
}

# In any table these are text, and all other columns are numbers.
TEXT = (
    *KEYS,
    *LISTED,
    *("baseline", "metric", "verdict", "node", "parent", "id", "park"),
    *("footnotes", "scheme", "rule", "second_rule", "modifiers"),
    *("drivers", "currency", "start_date", "timezone", "series", "recommended"),
)

# The numbers that must be finite in each row of a table. Others may be empty.
FINITE = {
    "summary": ("feasible", "seeds"),
    "runs": ("seed", "served", "non_served", "feasible", "window_start_s", "end_s"),
    "comparisons": ("feasible", "seeds"),
    "cables": ("cable_kw", "solar_kw"),
    "bound": ("feasible",),
    "sun": ("seed", "time_s", "fraction"),
    "series": ("time_s", "value"),
}
