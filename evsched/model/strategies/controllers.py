"""A controller as a strategy: which class it is, and with which parameters."""

import ast
import re
from collections.abc import Callable, Mapping
from copy import deepcopy
from dataclasses import dataclass, field, replace
from typing import Any, Self

from evsched.model.errors import InputError

CALL = re.compile(r"\s*(\w+)\s*\((.*)\)\s*", re.DOTALL)


@dataclass(frozen=True)
class ControllerSpec:
    """All that a worker needs to make a controller.

    Args:
        name: What configs call it.
        identity: A digest of its code and `parameters`, by which the store knows it.
        load: Returns the class. It runs the user's code, and can be pickled.
        parameters: For the constructor, as the config lists them.
        changes: Further parameters, each with its value as Python text. They are part of the `label`.
        seeded: Whether the seed may have a say in its decisions.
        meaning: A line for `evsched list`.
    """

    name: str
    identity: str
    load: Callable[[], Callable[..., Any]] = field(compare=False)
    parameters: Mapping[str, Any] = field(default_factory=dict, compare=False)
    changes: tuple[tuple[str, str], ...] = ()
    seeded: bool = field(default=True, compare=False)
    meaning: str = field(default="", compare=False)

    @property
    def label(self) -> str:
        """The name that its results go by, such as `MPC` or `MINE(gain=2)`."""
        changes = ",".join(f"{key}={text}" for key, text in self.changes)
        return f"{self.name}({changes})" if changes else self.name

    @property
    def arguments(self) -> dict[str, Any]:
        """A new copy of what the constructor gets, so that no run can change that of the next."""
        return deepcopy(dict(self.parameters)) | {key: ast.literal_eval(text) for key, text in self.changes}

    def changed(self, values: Mapping[str, Any]) -> Self:
        """The same controller with other values for some parameters."""
        changes = dict(self.changes) | {key: _as_text(key, value) for key, value in values.items()}
        listed = {key: repr(value) for key, value in self.parameters.items()}
        return replace(self, changes=tuple(sorted(changes.items() - listed.items())))

    def make(self) -> Any:
        return self.load()(**self.arguments)


def split_call(name: str) -> tuple[str, dict[str, Any]]:
    """`MINE(gain=2)` as its name and its parameters. A name without brackets has none."""
    if not (match := CALL.fullmatch(name)):
        return name.strip(), {}
    try:
        call = ast.parse(f"f({match[2]})", mode="eval").body
        if isinstance(call, ast.Call) and not call.args and all(each.arg for each in call.keywords):
            return match[1], {str(each.arg): _value(each.value) for each in call.keywords}
    except (SyntaxError, ValueError, TypeError, RecursionError, MemoryError):
        pass
    raise InputError(f"write parameters with their names and plain values, as in {match[1]}(a=2,b=true).")


def _value(node: ast.expr) -> Any:
    """A bare word is read as in a config."""
    if isinstance(node, ast.Name):
        return {"true": True, "false": False, "null": None}.get(node.id, node.id)
    return ast.literal_eval(node)


def _as_text(key: str, value: object) -> str:
    try:
        if key.isidentifier() and ast.literal_eval(repr(value)) == value:
            return repr(value)
    except (SyntaxError, ValueError):
        pass
    raise InputError(f"{key} is {value!r:.60}; give a finite number, a text, true, false or a list of these.")
