"""The values of one swept key, from a list or a range."""

import math
from collections.abc import Mapping
from datetime import date
from typing import Any

import numpy as np

from evsched.config.inputs import INPUTS
from evsched.config.scenario_keys import RATING_KEYS
from evsched.model.errors import InputError, require_range, spelled
from evsched.model.supply.ratings import amperes_as_kw
from evsched.readers.site import NODE_SERIES

MAX_VALUES = 1_000

_WHOLE_KEYS = ("max_failures", "places")
_WANTED = {"weekly_profile": "lists of 7 numbers", "second_rule": "rules, with a cycle written as LSTU+EDD"}
_LARGEST = 1e12
# The values of a range that gives neither a step nor a count.
_GRID_COUNT, _SEARCH_COUNT = 5, 101


def read_values(key: str, given: object, *, searching: bool = False) -> tuple[Any, ...]:
    """The distinct values of a list, of a range `{from, to, step | count, log}`, or a single value."""
    as_number = amperes_as_kw if key in (*RATING_KEYS, *NODE_SERIES) else lambda value: value
    if isinstance(given, dict):
        values = _range(
            key,
            {part: as_number(value) for part, value in given.items()},
            _SEARCH_COUNT if searching else _GRID_COUNT,
        )
    else:
        values = list(map(as_number, given if isinstance(given, list | tuple) else [given]))
    if given is None or not 0 < len(values) <= MAX_VALUES:
        raise InputError(f"{key} needs 1 to {MAX_VALUES:,} values; give a list or a range with from and to.")
    for value in values:
        if not _fits(key, value):
            wanted = _WANTED.get(key, "plain values, or one range")
            raise InputError(f"{key} has the value {value!r:.60}; give a list of {wanted}.")
    return tuple(value for position, value in enumerate(values) if value not in values[:position])


def _fits(key: str, value: object) -> bool:
    if value is None or key in INPUTS:
        return True
    return isinstance(value, list if key == "weekly_profile" else str | int | float | date)


def is_number(value: object) -> bool:
    return isinstance(value, int | float) and not isinstance(value, bool)


def _range(key: str, given: Mapping[str, Any], default_count: int) -> list[Any]:
    parts = {
        spelled("key", name, ("from", "to", "step", "count", "log")): part for name, part in given.items()
    }
    first, last, log = parts.get("from", math.nan), parts.get("to", math.nan), parts.get("log", False)
    if not {"from", "to"} <= parts.keys() or not isinstance(log, bool):
        raise InputError(f"write the range of {key} as {{from: 1, to: 2, count: 5}}, or add `log: true`.")
    require_range(f"`from` of {key}", first, 1 / _LARGEST if log else 0, _LARGEST)
    require_range(f"`to` of {key}", last, first, _LARGEST)
    if "step" not in parts:
        count = parts.get("count", default_count)
        require_range(f"`count` of {key}", count, 2, MAX_VALUES, whole=True)
        values = (np.geomspace if log else np.linspace)(first, last, int(count))
        values = values.round() if key in _WHOLE_KEYS else values
    elif log or "count" in parts:
        raise InputError(f"the range of {key} has a step, which goes with neither count nor log; drop one.")
    else:
        step = parts["step"]
        require_range(
            f"`step` of {key}", step, max((last - first) / (MAX_VALUES - 1), 1 / _LARGEST), _LARGEST
        )
        values = first + step * np.arange(math.floor((last - first) / step + 1e-9) + 1)
    # 0.1 + 0.2 is to be the 0.3 that a list would give, with the same name and the same stored runs.
    rounded = (float(f"{value:.10g}") for value in values)
    return [int(value) if value.is_integer() else value for value in rounded]
