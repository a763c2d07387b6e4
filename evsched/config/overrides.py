"""Changing a config by flags or arguments."""

from collections.abc import Mapping
from typing import Any

from evsched.config.config import Config
from evsched.config.inputs import plain
from evsched.model.strategies.names import parse_strategy
from evsched.readers.documents import Document, validate

_SOURCE = "the arguments"


def override(config: Config, scenario: Mapping[str, Any] | None = None, **settings: object) -> Config:
    """The config with other `settings`, such as its seeds, and with other keys in every scenario.

    A setting that is None leaves the config's own.
    """
    given = {key: value for key, value in settings.items() if value is not None}
    checked = validate(Config, Document(_SOURCE, plain(given)))
    changes = {key: getattr(checked, key) for key in given}
    # Parsed here, so that a fault in them is not blamed on a line of the config.
    rules = config.user_rules
    chosen = [parse_strategy(spec, rules) for spec in changes.get("strategies", ())]
    if "baseline" in changes:
        parse_strategy(changes["baseline"], rules)
    elif chosen and config.parsed_baseline() not in chosen:
        changes["baseline"] = None
    if scenario:
        changes["scenarios"] = tuple(each.changed(scenario, _SOURCE) for each in config.scenarios)
    return config.model_copy(update=changes)
