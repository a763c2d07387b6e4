"""Changing a config by flags or arguments."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from evsched.config.config import Config
from evsched.config.controllers import with_objects_named
from evsched.config.inputs import plain
from evsched.config.recommended import with_recommended
from evsched.readers.documents import Document, validate

_SOURCE = "the arguments"


def override(config: Config, scenario: Mapping[str, Any] | None = None, **settings: object) -> Config:
    """The config with other `settings`, such as its seeds, and with other keys in every scenario.

    A setting that is None leaves the config's own. The site is then known, and with it `recommended`.
    """
    given = plain({key: value for key, value in settings.items() if value is not None})
    given = with_objects_named(given, config.controllers)
    checked = validate(Config, Document(_SOURCE, given))
    config = config.with_controllers(checked.controllers, Path())
    changes = {key: getattr(checked, key) for key in given if key != "controllers"}
    # Parsed here, so that a fault in them is not blamed on a line of the config.
    chosen = [config.parse(spec) for spec in changes.get("strategies", ())]
    if "baseline" in changes:
        config.parse(changes["baseline"])
    elif chosen and config.parsed_baseline() not in chosen:
        changes["baseline"] = None
    if scenario:
        changes["scenarios"] = tuple(each.changed(scenario, _SOURCE) for each in config.scenarios)
    return with_recommended(config.model_copy(update=changes))
