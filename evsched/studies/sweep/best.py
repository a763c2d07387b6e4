"""Choosing the best points of a sweep, and the record of how they did on fresh seeds."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from evsched.analysis.headline import currency_of
from evsched.analysis.hidden import Row, misleads, pct_turned_away, remarks, why_always_zero
from evsched.analysis.intervals import FEW_SEEDS
from evsched.analysis.metrics import PER_CAR_METRICS
from evsched.analysis.site_metrics import METER_METRICS, SHORTFALL_METRICS
from evsched.analysis.statistics import KEYS, compare, summarise
from evsched.config.sweep import SCENARIO_KEYS, Target
from evsched.model.strategies.names import short_name
from evsched.studies.sweep.points import Point, Space
from evsched.version import __version__

_MUCH_MISSING = 1  # per cent of the energy


class Choice(NamedTuple):
    """The best points, and those that only looked better."""

    winners: Mapping[str, Point | None]  # by the question that each answers; None if no point will do
    passed_over: list[dict[str, Any]]


def choose(space: Space, points: Sequence[Point], summary: pd.DataFrame) -> Choice:
    """The best feasible point of each listed scenario. The first in the config wins a tie.

    A target has an answer for each listed strategy too, and for each value of the other scenario keys.
    A point whose delays mislead meets no target for them, and is best only where all its rivals mislead too.
    """
    sweep, target, metric = space.sweep, space.sweep.options.target, space.sweep.options.metric
    rows = summary.set_index(KEYS).to_dict("index")

    def rank(point: Point) -> tuple[float, float]:
        size = point.settings[target.key] * (1 if target.smallest else -1) if target else 0
        return size, sweep.sign * np.nan_to_num(rows[point.key][metric])

    rivals = defaultdict(list)
    for point in points:
        if point.strategy.feasible and (target is None or target.key in point.settings):
            rivals[_question(space, point)].append(point)
    winners, passed_over = {}, []
    for question, group in rivals.items():
        ranked = sorted((p for p in group if not target or target.is_met(rows[p.key][metric])), key=rank)
        sound = [point for point in ranked if _counts(rows[point.key], metric)]
        last_resort = [point for point in ranked if not target and _has_value(rows[point.key], metric)]
        winners[question] = winner = next(iter(sound or last_resort), None)
        passed_over += [
            {"label": label(space, point), "remarks": _remarks(rows[point.key], metric)}
            for point in ranked[: ranked.index(winner) if winner else None]
        ]
    return Choice(winners, passed_over)


def record(space: Space, choice: Choice, runs: pd.DataFrame, fresh_runs: pd.DataFrame) -> dict[str, Any]:
    """The content of best.json."""
    sweep, target, winners = space.sweep, space.sweep.options.target, choice.winners
    return {
        "version": __version__,
        "goal": sweep.goal,
        "metric": sweep.options.metric,
        "target": target and target.model_dump(exclude_none=True),
        "swept": list(sweep.axes),
        "search": "optuna" if space.searches else "grid",
        "seeds": list(sweep.config.seeds),
        "fresh_seeds": list(sweep.fresh_seeds),
        "best": [_entry(space, key, point, runs, fresh_runs) for key, point in winners.items() if point],
        "unmet": [question for question, point in winners.items() if point is None],
        "passed_over": choice.passed_over,
        "currency": currency_of(runs),
    }


def label(space: Space, point: Point, settings: Mapping[str, Any] | None = None) -> str:
    """A point in the config's terms, which are easier to read than a strategy's full name."""
    given = point.settings if settings is None else settings
    site = [point.site] if len(space.sites) > 1 else []
    return " ".join([*site, short_name(point.origin), *(f"{key}={value}" for key, value in given.items())])


def is_scored(row: Row, metric: str) -> bool:
    """Whether a row of the summary has a value for this metric that a strategy could change."""
    return _has_value(row, metric) and not why_always_zero(row, metric)


def _question(space: Space, point: Point) -> str:
    if (target := space.sweep.options.target) is None:
        return point.site
    others = {
        key: value for key, value in point.settings.items() if key in SCENARIO_KEYS and key != target.key
    }
    return label(space, point, others)


def _entry(
    space: Space, question: str, point: Point, runs: pd.DataFrame, fresh_runs: pd.DataFrame
) -> dict[str, Any]:
    sweep, reference = space.sweep, space.unswept(point)
    metric = sweep.options.metric
    own, fresh = (summarise(_rows(each, point)).to_dict("records")[0] for each in (runs, fresh_runs))
    entry = {
        "question": question,
        "label": label(space, point),
        **dict(zip(KEYS, point.key, strict=True)),
        "settings": dict(point.settings),
        "sweep": _estimate(own, metric),
        "fresh": _estimate(fresh, metric),
        "random": own["random"],
        "pct_non_served": pct_turned_away(own),
        "remarks": _remarks(own, metric) or _remarks(fresh, metric),
    }
    if metric in METER_METRICS and "battery_kwh" in sweep.axes:
        entry["remarks"].append("the bill has neither a battery's price nor the energy that it starts with")
    if target := sweep.options.target:
        values = sweep.axes[target.key]
        entry["target_verdict"] = _target_verdict(target, fresh, metric)
        entry["at_edge"] = point.settings[target.key] == (min(values) if target.smallest else max(values))
    if reference.key != point.key:
        both = pd.concat([_rows(fresh_runs, reference), _rows(fresh_runs, point)])
        entry["against"] = _plain(compare(both, reference.key[1], [metric]).to_dict("records")[0])
    return entry


def _rows(runs: pd.DataFrame, point: Point) -> pd.DataFrame:
    return runs[(runs["scenario"] == point.key[0]) & (runs["strategy"] == point.key[1])]


def _counts(row: Row, metric: str) -> bool:
    """Whether a row of the summary can answer a question about this metric."""
    return is_scored(row, metric) and not (metric in (*PER_CAR_METRICS, *SHORTFALL_METRICS) and misleads(row))


def _has_value(row: Row, metric: str) -> bool:
    return bool(row["measured_seeds"]) and not math.isnan(row[metric])


def _remarks(row: Row, metric: str) -> list[str]:
    """The caveats on a row of the summary, as an answer to a question about this metric."""
    found = remarks(row)
    if reason := why_always_zero(row, metric):
        found.append(reason)
    if row["measured_seeds"] and math.isnan(row[metric]):
        found.append(f"it has no {metric}")
    if metric in METER_METRICS and row["pct_missing"] >= _MUCH_MISSING:
        effect = "" if metric == "profit" else ", and energy that is not delivered costs nothing"
        found.append(f"drivers left without {row['pct_missing']:.1f}% of their energy{effect}")
    return found


def _estimate(row: Row, metric: str) -> dict[str, Any]:
    return _plain({"mean": row[metric], "low": row[f"{metric}_low"], "high": row[f"{metric}_high"]})


def _target_verdict(target: Target, fresh: Row, metric: str) -> str:
    if not (target.is_met(fresh[metric]) and _counts(fresh, metric)):
        return "not met"
    always = not fresh["random"] or (fresh[f"{metric}_sd"] == 0 and fresh["measured_seeds"] >= FEW_SEEDS)
    surely = always or all(target.is_met(fresh[f"{metric}_{end}"]) for end in ("low", "high"))
    return "met" if surely else "met on average"


def _plain(row: Mapping[Any, Any]) -> dict[str, Any]:
    """JSON has no NaN."""
    return {
        key: None if isinstance(value, float) and math.isnan(value) else value for key, value in row.items()
    }
