"""Choosing the best points of a sweep, and the record of how they did on fresh seeds."""

import math
from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd

from evsched.analysis.statistics import KEYS, compare, summarise
from evsched.experiment.sweep.config import SCENARIO_KEYS, Sweep, Target
from evsched.experiment.sweep.points import Point, Space
from evsched.model.names import short_name
from evsched.version import __version__

Winners = Mapping[str, Point | None]  # by the question that each answers; None if no point will do


def choose(space: Space, points: Sequence[Point], summary: pd.DataFrame) -> Winners:
    """The best feasible point of each listed scenario. The first in the config wins a tie.

    A target has an answer for each listed strategy too, and for each value of the other scenario keys.
    """
    sweep, target = space.sweep, space.sweep.options.target
    means = summary.set_index(KEYS)[sweep.options.metric].to_dict()

    def rank(point: Point) -> tuple[float, float]:
        size = point.settings[target.key] * (1 if target.smallest else -1) if target else 0
        return size, sweep.sign * means[point.key]

    rivals = defaultdict(list)
    for point in points:
        if point.strategy.feasible and (target is None or target.key in point.settings):
            rivals[_question(space, point)].append(point)
    return {
        question: min((p for p in group if not target or target.is_met(means[p.key])), key=rank, default=None)
        for question, group in rivals.items()
    }


def record(space: Space, winners: Winners, runs: pd.DataFrame, fresh_runs: pd.DataFrame) -> dict[str, Any]:
    """The content of best.json."""
    sweep, target = space.sweep, space.sweep.options.target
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
    }


def label(space: Space, point: Point, settings: Mapping[str, Any] | None = None) -> str:
    """A point in the config's terms, which are easier to read than a strategy's full name."""
    given = point.settings if settings is None else settings
    site = [point.site] * (len(space.sites) > 1)
    return " ".join([*site, short_name(point.origin), *(f"{key}={value}" for key, value in given.items())])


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
    fresh = _estimate(sweep, _rows(fresh_runs, point))
    entry = {
        "question": question,
        "label": label(space, point),
        **dict(zip(KEYS, point.key, strict=True)),
        "settings": dict(point.settings),
        "sweep": _estimate(sweep, _rows(runs, point)),
        "fresh": fresh,
    }
    if target := sweep.options.target:
        values = sweep.axes[target.key]
        entry["target_verdict"] = _target_verdict(target, fresh)
        entry["at_edge"] = point.settings[target.key] == (min(values) if target.smallest else max(values))
    if reference.key != point.key:
        both = pd.concat([_rows(fresh_runs, reference), _rows(fresh_runs, point)])
        entry["against"] = _plain(
            compare(both, reference.key[1], [sweep.options.metric]).to_dict("records")[0]
        )
    return entry


def _rows(runs: pd.DataFrame, point: Point) -> pd.DataFrame:
    return runs[(runs["scenario"] == point.key[0]) & (runs["strategy"] == point.key[1])]


def _estimate(sweep: Sweep, runs: pd.DataFrame) -> dict[str, Any]:
    row, metric = summarise(runs).to_dict("records")[0], sweep.options.metric
    return _plain({"mean": row[metric], "low": row[f"{metric}_low"], "high": row[f"{metric}_high"]})


def _target_verdict(target: Target, fresh: Mapping[str, float | None]) -> str:
    met = [value is not None and target.is_met(value) for value in fresh.values()]
    return "met" if all(met) else "met on average" if met[0] else "not met"


def _plain(row: Mapping[Any, Any]) -> dict[str, Any]:
    """JSON has no NaN."""
    return {
        key: None if isinstance(value, float) and math.isnan(value) else value for key, value in row.items()
    }
