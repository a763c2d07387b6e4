"""The `controllers` of a config, and controllers that are given as Python objects in place of a name."""

import inspect
import re
from collections.abc import Mapping
from itertools import count
from pathlib import Path
from typing import Any

from pydantic import BaseModel, ConfigDict, Field, model_validator

from evsched.config.inputs import described, find_input
from evsched.control.loading import BUILT_IN, from_file, from_object, is_controller
from evsched.model.errors import InputError
from evsched.model.strategies.controllers import ControllerSpec
from evsched.model.strategies.names import ALIASES
from evsched.model.strategies.strategy import SCHEMES
from evsched.readers.user_rules import require_usable_name

_RESERVED = (*SCHEMES, *ALIASES, *BUILT_IN)


class ControllerConfig(BaseModel):
    """A controller of your own. Its file is run as Python code, and further keys go to its constructor."""

    model_config = ConfigDict(extra="allow", frozen=True, title="Controller")

    file: str | None = Field(default=None, description="A Python file.")
    class_: Any = Field(alias="class", description="The class in it that has the method decide(site).")

    @model_validator(mode="before")
    @classmethod
    def _from_object(cls, given: Any) -> Any:
        return {"class": given} if is_controller(given) else given

    def found_from(self, folder: Path) -> "ControllerConfig":
        """The same with an absolute path."""
        return self.model_copy(update={"file": self.file and str(find_input("file", self.file, folder))})

    def spec(self, name: str) -> ControllerSpec:
        require_usable_name(name, "strategy", _RESERVED)
        if is_controller(self.class_):
            return from_object(name, self.class_, self.model_extra or {})
        if not isinstance(self.class_, str):
            raise InputError(f"class is {described(self.class_)}; give one with `def decide(self, site):`.")
        if self.file is None:
            raise InputError(f"add `file`, the Python file that defines the class {self.class_}.")
        return from_file(name, Path(self.file), self.class_, self.model_extra or {})

    def as_keys(self) -> dict[str, Any]:
        """For a config file. Of an object, only the name of its class can be kept."""
        if is_controller(self.class_):
            return {"class": _class_name(self.class_)}
        return {"file": self.file, "class": self.class_, **(self.model_extra or {})}


def with_objects_named(settings: Mapping[str, Any], taken: Mapping[str, object]) -> dict[str, Any]:
    """The settings, with each object in `strategies` or `baseline` moved to `controllers` under its class."""
    listed, found = settings.get("controllers") or {}, dict[str, Any]()
    if not isinstance(listed, Mapping):
        return dict(settings)

    def named(value: Any) -> Any:
        if isinstance(value, list):
            return list(map(named, value))
        if not is_controller(value):
            return value
        if known := next((name for name, each in {**listed, **found}.items() if each is value), None):
            return known
        used = {name.casefold() for name in (*_RESERVED, *taken, *listed, *found)}
        stem = re.sub(r"\W|^[\d_]+", "", _class_name(value), flags=re.ASCII)[:36] or "Controller"
        names = (f"{stem}_{number}" if number > 1 else stem for number in count(1))
        name = next(name for name in names if name.casefold() not in used)
        found[name] = value
        return name

    renamed = {key: named(settings[key]) for key in ("strategies", "baseline") if key in settings}
    return {**settings, **renamed, **({"controllers": {**listed, **found}} if found else {})}


def _class_name(controller: object) -> str:
    return (controller if inspect.isclass(controller) else type(controller)).__name__
