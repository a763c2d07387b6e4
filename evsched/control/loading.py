"""Where controllers come from: evsched itself, installed packages, a user's file, or a running program."""

import ast
import hashlib
import inspect
import json
import linecache
import sys
import uuid
from collections.abc import Callable, Mapping
from copy import deepcopy
from datetime import date
from functools import cache, partial
from importlib.metadata import entry_points
from importlib.util import find_spec
from pathlib import Path
from pkgutil import resolve_name
from types import ModuleType
from typing import Any

from evsched.control.faults import blamed
from evsched.model.errors import InputError, unknown
from evsched.model.strategies.controllers import ControllerSpec
from evsched.model.strategies.names import Controllers
from evsched.readers.user_rules import read_source

ENTRY_POINT_GROUP = "evsched.controllers"

BUILT_IN = {
    "MPC": (
        "evsched.control.predictive.controller:Predictive",
        "model-predictive control: serves the drivers first, then lowers the bill",
    ),
    "LEARN": (
        "evsched.control.learning.controller:Learner",
        "learns when drivers really leave, and protects those likely to go early",
    ),
}


@cache
def installed_controllers() -> Controllers:
    """The built-in ones, and those that packages offer under other names."""
    offered = {
        entry.name: partial(_in_package, entry.name, entry.value, f"{entry.value}, installed", seeded=True)
        for entry in entry_points(group=ENTRY_POINT_GROUP)
        if entry.name.upper() not in BUILT_IN
    }
    return {
        name: partial(_in_package, name, *each, seeded=False) for name, each in BUILT_IN.items()
    } | offered


def from_file(name: str, path: Path, class_name: str, parameters: Mapping[str, Any]) -> ControllerSpec:
    """A class in a Python file. The file is read here, and run only when the class is needed."""
    source, tree = read_source(path)
    beside = {module for module in _imported(tree) if _lies_in(path.parent, module)}
    identity = _new_identity() if beside else _identity([source, class_name], parameters)
    load = partial(_class_in, source, str(path), class_name, identity)
    return ControllerSpec(name, identity, load, parameters)


def from_object(name: str, given: Any, parameters: Mapping[str, Any]) -> ControllerSpec:
    """A class, or an object of which each run gets a copy. Its code may depend on anything, so it is new."""
    if not inspect.isclass(given):
        try:
            given = partial(_copy_of, deepcopy(given))
        except Exception as error:
            raise InputError(
                f"each run needs its own copy of this object, which cannot be made ({error}); give its class."
            ) from None
    return ControllerSpec(name, _new_identity(), partial(_itself, given), parameters)


def is_controller(value: object) -> bool:
    return callable(getattr(value, "decide", None))


def parameter_names(spec: ControllerSpec) -> list[str]:
    """Those that the constructor names, and those that it is given."""
    named = [each.name for each in _signature(spec).parameters.values() if not _is_starred(each)]
    return list(dict.fromkeys([*named, *spec.arguments]))


def require_usable(spec: ControllerSpec) -> None:
    """Refuse a class that cannot be loaded, or that does not take these parameters."""
    signature = _signature(spec)
    try:
        signature.bind(**spec.arguments)
    except TypeError as error:
        if signature.parameters and (
            wrong := [key for key in spec.arguments if key not in signature.parameters]
        ):
            raise unknown("parameter", wrong[0], signature.parameters) from None
        raise InputError(f"its parameters do not fit its constructor: {error}; correct them.") from None


def _signature(spec: ControllerSpec) -> inspect.Signature:
    try:
        return inspect.signature(spec.load())
    except Exception as error:
        raise blamed("could not be loaded", error) from error


def _is_starred(parameter: inspect.Parameter) -> bool:
    return parameter.kind in (parameter.VAR_KEYWORD, parameter.VAR_POSITIONAL)


@cache
def _in_package(name: str, target: str, meaning: str, *, seeded: bool) -> ControllerSpec:
    """Any module of its package may matter, so all of them are its identity."""
    package = find_spec(target.partition(":")[0].partition(".")[0])
    if package is None:
        raise InputError(f"the installed controller {name} = {target} is missing; install its package again.")
    files = [
        file for folder in package.submodule_search_locations or () for file in Path(folder).rglob("*.py")
    ]
    code = [_digest(file.read_bytes()) for file in sorted(files) or [Path(str(package.origin))]]
    identity = _identity([target, *code], {})
    return ControllerSpec(name, identity, partial(resolve_name, target), seeded=seeded, meaning=meaning)


@cache
def _class_in(source: str, filename: str, class_name: str, identity: str) -> Callable[..., Any]:
    """Run the file as a module, which can import the modules beside it."""
    module = sys.modules[f"evsched_controller_{identity}"] = ModuleType(f"evsched_controller_{identity}")
    module.__file__ = filename
    # A traceback shows the lines that ran, also on a worker that does not have the file.
    linecache.cache[filename] = (len(source), None, source.splitlines(keepends=True), filename)
    if (folder := str(Path(filename).parent)) not in sys.path:
        sys.path.append(folder)
    exec(compile(source, filename, "exec"), vars(module))
    classes: dict[str, Callable[..., Any]] = {
        key: value for key, value in vars(module).items() if inspect.isclass(value) and is_controller(value)
    }
    if not classes:
        raise InputError(f"{filename} has no controller; give a class the method `def decide(self, site):`.")
    if class_name not in classes:
        raise InputError(f"{filename}: {unknown('class with a method `decide`', class_name, classes)}")
    return classes[class_name]


def _itself(value: Any) -> Any:
    return value


def _copy_of(controller: object, /) -> object:
    return deepcopy(controller)


def _imported(tree: ast.Module) -> set[str]:
    names = [alias.name for node in ast.walk(tree) if isinstance(node, ast.Import) for alias in node.names]
    names += [node.module or "" for node in ast.walk(tree) if isinstance(node, ast.ImportFrom)]
    return {name.partition(".")[0] for name in names} - {"evsched", ""}


def _lies_in(folder: Path, module: str) -> bool:
    return (folder / f"{module}.py").is_file() or any((folder / module).glob("*.py"))


def _identity(code: list[str], parameters: Mapping[str, Any]) -> str:
    """A parameter that names a file, such as a model's weights, counts with the file's content."""
    try:
        text = json.dumps([code, parameters], sort_keys=True, default=date.isoformat)
        files = [Path(value) for value in parameters.values() if isinstance(value, str) and len(value) < 256]
        return _digest(text.encode() + b"".join(file.read_bytes() for file in files if file.is_file()))
    except (TypeError, ValueError, OSError):
        return _new_identity()


def _new_identity() -> str:
    """No stored run has it, so the controller is run afresh."""
    return uuid.uuid4().hex


def _digest(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()
