"""Output folders of older releases: what their tables lack is worked out again."""

from collections.abc import Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from evsched.analysis.hidden import ALL_EQUAL, TOO_FEW_SEEDS, misleads, remarks
from evsched.analysis.intervals import FEW_SEEDS, Estimate, supported
from evsched.analysis.metrics import PER_CAR_METRICS
from evsched.analysis.statistics import KEYS, compare, summarise
from evsched.model.errors import InputError
from evsched.model.strategies.names import parse_strategy, short_name
from evsched.model.strategies.rules import UserRule
from evsched.model.strategies.strategy import SETTINGS
from evsched.readers.documents import read_yaml
from evsched.readers.user_rules import installed_rules


def renewed_tables(tables: dict[str, pd.DataFrame]) -> dict[str, pd.DataFrame]:
    """The same folder, with no delay where no car was served, and only the claims that its runs support."""
    runs, pairs = tables["runs"].copy(), tables["comparisons"]
    scores = runs.columns.intersection(list(PER_CAR_METRICS))
    runs[scores] = runs[scores].mask((runs["served"] == 0) & (runs["max_delay_s"] == 0), axis=0)
    baselines = pairs["baseline"].unique()
    baseline = baselines[0] if len(baselines) == 1 and baselines[0] in set(runs["strategy"]) else None
    return tables | {"runs": runs, "summary": summarise(runs), "comparisons": compare(runs, baseline)}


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


def with_listed_columns(points: pd.DataFrame, config_path: Path, swept: Sequence[str]) -> pd.DataFrame:
    """A sweep.csv that does not say which scenario and strategy each point was made from, with a guess."""
    strategies = _nearest_listed(config_path, list(points["strategy"].unique()), swept)
    return points.assign(
        listed_scenario=[_without_swept_values(row, swept) for row in points.to_dict("records")],
        listed_strategy=points["strategy"].map(strategies),
    )


def _without_swept_values(row: dict[Any, Any], swept: Sequence[str]) -> str:
    values = " ".join(f"{key}={row[key]}" for key in swept if key not in SETTINGS)
    return str(row["scenario"]).removesuffix(values).strip()


def _nearest_listed(config_path: Path, names: Sequence[str], swept: Sequence[str]) -> dict[str, str]:
    """For each strategy, the listed one that it differs least from, swept settings aside."""
    config: Any = read_yaml(config_path).data
    rules = [*installed_rules(), *(UserRule(str(name), "", "", "") for name in config.get("rules", {}))]
    families = {name: name for name in names}
    with suppress(InputError):  # a rule that is no longer installed: each strategy then stands alone
        specs = [*config.get("strategies", []), *filter(None, [config.get("baseline")])]
        origins = [parse_strategy(spec, rules) for spec in specs]
        for name in names if origins else ():
            strategy = parse_strategy(name, rules)
            differing = [
                [key for key in SETTINGS if getattr(strategy, key) != getattr(o, key)] for o in origins
            ]
            distances = [len(set(keys).difference(swept)) for keys in differing]
            families[name] = short_name(origins[distances.index(min(distances))])
    return families
