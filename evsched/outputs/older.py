"""Folders whose tables lack the columns that say how far to trust them: the claims are worked out again."""

from typing import Any

import numpy as np
import pandas as pd

from evsched.analysis.hidden import ALL_EQUAL, TOO_FEW_SEEDS, misleads, remarks
from evsched.analysis.intervals import FEW_SEEDS, Estimate, supported
from evsched.analysis.metrics import PER_CAR_METRICS
from evsched.analysis.statistics import KEYS, compare, summarise
from evsched.report.wording import listed

_ALWAYS_FULL = 0.95  # of its rating, on average


def renewed_tables(tables: dict[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """The same folder, with no delay where no car was served, and only the claims that its runs support."""
    runs, pairs = tables["runs"].copy(), tables["comparisons"]
    scores = runs.columns.intersection(list(PER_CAR_METRICS))
    runs[scores] = runs[scores].mask((runs["served"] == 0) & (runs["max_delay_s"] == 0), axis=0)
    baselines = pairs["baseline"].unique()
    baseline = baselines[0] if len(baselines) == 1 and baselines[0] in set(runs["strategy"]) else None
    return tables | {"runs": runs, "summary": summarise(runs), "comparisons": compare(runs, baseline)}


def suspected_overload(runs: pd.DataFrame, cables: pd.DataFrame) -> list[str]:
    """Where the runs do not say whether a site was overloaded, a cable that was always full is the sign."""
    feasible = cables[cables["strategy"].isin(runs.loc[runs["feasible"] == 1, "strategy"])]
    full = feasible[(feasible["cable_kw"] > 0) & (feasible["mean_kw"] >= _ALWAYS_FULL * feasible["cable_kw"])]
    if "excess_kwh_per_day" in runs or full.empty:
        return []
    return [
        f"a cable was full nearly all the time ({listed(list(full['scenario'].unique()))}), so the demand "
        "may be more than it can ever deliver, and the delay may depend on the number of days."
    ]


def renewed_estimates(rows: pd.DataFrame, summary: pd.DataFrame) -> pd.DataFrame:
    """A sweep's or a table's rows, with the summary's figures for those that it has on as many seeds."""
    keys = [*KEYS, "seeds"]
    found = rows[keys].merge(summary, how="left", on=keys).set_index(rows.index)
    known = found["runs"].notna()
    return rows.assign(
        **{name: found[name].where(known, rows.get(name)) for name in found.columns if name not in keys}
    )


def renewed_record(record: dict[str, Any], summary: pd.DataFrame) -> dict[str, Any]:
    """best.json without the best points whose delays mislead, and without claims on too little."""
    rows, best, passed_over = summary.set_index(KEYS).to_dict("index"), [], []
    for entry in record["best"]:
        row = rows[entry["scenario"], entry["strategy"]]
        targets_delay = record["target"] and record["metric"] in PER_CAR_METRICS
        if not row["measured_seeds"] or (targets_delay and misleads(row)):
            advice = "run the sweep again to find the best of the others"
            passed_over.append({"label": entry["label"], "remarks": [*remarks(row), advice]})
        else:
            best.append(_renewed_entry(entry, len(record["fresh_seeds"])) | {"remarks": remarks(row)})
    return record | {"best": best, "passed_over": passed_over}


def _renewed_entry(entry: dict[str, Any], seeds: int) -> dict[str, Any]:
    mean, low, high = (np.array(entry["fresh"][key], float) for key in ("mean", "low", "high"))
    low, high = supported(Estimate(mean, high - low, np.array(float(seeds))), low, high)
    renewed = entry | {"fresh": {"mean": float(mean), "low": float(low), "high": float(high)}, "random": 1}
    if pair := entry.get("against"):
        if seeds < FEW_SEEDS:
            renewed["against"] = pair | {"verdict": TOO_FEW_SEEDS}
        elif pair.get("p_value") == 0:
            renewed["against"] = pair | {"verdict": ALL_EQUAL}
    return renewed
