"""The identity of a run: a hash of everything that decides its result, and of nothing else."""

import dataclasses
import hashlib
import json
from collections.abc import Mapping, Sequence
from datetime import date

import numpy as np

from evsched import version
from evsched.analysis.metrics import METRICS
from evsched.model.optional import OPTIONAL
from evsched.model.scenario import Scenario
from evsched.runner.task import DELAY_LADDER_S, Task


def run_keys(tasks: Sequence[Task]) -> list[str]:
    """The key of each task. Many tasks share a scenario, which may be large and is hashed once."""
    parts = {id(part): part for task in tasks for part in (task.scenario, task.strategy)}
    digests = {identity: content_hash(_with_corrections(part)) for identity, part in parts.items()}
    measuring = content_hash([version.RESULTS_VERSION, METRICS, DELAY_LADDER_S])
    return [
        content_hash([measuring, digests[id(task.scenario)], digests[id(task.strategy)], task.keyed_seed])
        for task in tasks
    ]


def _with_corrections(part: object) -> object:
    """Mark a scenario on which a correction of the model has changed results, so that only it runs again."""
    if isinstance(part, Scenario) and part.grid.surplus_nodes(part.solar.highest_fraction):
        return [part, "cars use the surplus of their own panels"]
    return part


def content_hash(value: object) -> str:
    """Equal for equal content, in any process. Dataclass fields with `compare=False` do not count."""
    return hashlib.sha256(json.dumps(_plain(value), sort_keys=True).encode()).hexdigest()


def _plain(value: object) -> object:
    """The value in JSON's terms."""
    match value:
        case None | str() | bool():
            return value
        case int() | float() | np.number():
            return float(value) + 0.0  # 200 is 200.0, and -0.0 is 0.0
        case date():
            return value.isoformat()
    return _plain_container(value)


def _plain_container(value: object) -> object:
    match value:
        case np.ndarray() if value.dtype.kind in "biuf":
            return [value.shape, hashlib.sha256(np.ascontiguousarray(value, "<f8").tobytes()).hexdigest()]
        case Mapping():
            return {str(key): _plain(item) for key, item in value.items()}
        case Sequence() | np.ndarray():
            return [item if type(item) is str else _plain(item) for item in value]
        case _ if dataclasses.is_dataclass(value):
            names = (field.name for field in dataclasses.fields(value) if _counts(field, value))
            return [type(value).__name__, {name: _plain(getattr(value, name)) for name in names}]
    raise TypeError(f"a {type(value).__name__} cannot be part of a run's key; make it a dataclass")


def _counts(field: dataclasses.Field[object], owner: object) -> bool:
    value = getattr(owner, field.name)
    is_default = type(value) is type(field.default) and value == field.default
    return field.compare and not (field.metadata == OPTIONAL and is_default)
