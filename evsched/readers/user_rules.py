"""Users' own priority rules, from a Python file or from an installed package."""

import ast
import inspect
import re
import warnings
from collections.abc import Iterable, Sequence
from functools import cache
from importlib.metadata import EntryPoint, entry_points
from pathlib import Path

from evsched.model.errors import Caution, InputError, located, unknown
from evsched.model.strategies.rules import RULES, UserRule
from evsched.readers.tables.text import read_text

ENTRY_POINT_GROUP = "evsched.rules"
MAX_SOURCE_BYTES = 1_000_000

_NAME = re.compile(r"[A-Za-z]\w{0,39}", re.ASCII)


def read_rule(name: str, path: Path, function: str) -> UserRule:
    """The rule that is `function` in a Python file. The file is checked here, but not run."""
    with located(f"rule {name!r}"):
        require_usable_name(name, "rule", RULES)
        source, tree = read_source(path)
        _require_function(tree, function, path)
    return UserRule(name, function, source, str(path))


@cache
def installed_rules() -> tuple[UserRule, ...]:
    """The rules that installed packages offer. A broken one is skipped, so that the others still work."""
    rules: list[UserRule] = []
    for entry in entry_points(group=ENTRY_POINT_GROUP):
        try:
            rule = _load(entry)
            require_distinct([*rules, rule])
            rules.append(rule)
        except Exception as error:  # importing a package can raise anything
            message = f"the installed rule {entry.name} = {entry.value} is left out: {error}"
            warnings.warn(message, Caution, stacklevel=1)
    return tuple(rules)


def require_distinct(rules: Sequence[UserRule]) -> None:
    """Refuse two rules whose names differ only in letter case, which strategy names ignore."""
    names = [rule.name.casefold() for rule in rules]
    for rule in rules:
        if names.count(rule.name.casefold()) > 1:
            raise InputError(f"two rules are called {rule.name!r}; rename one of them.")


def _load(entry: EntryPoint) -> UserRule:
    function = inspect.unwrap(entry.load())
    return read_rule(entry.name, Path(inspect.getfile(function)), function.__name__)


def require_usable_name(name: str, kind: str, taken: Iterable[str]) -> None:
    """Refuse a name that cannot be part of a strategy's, or that a built-in thing of this `kind` has."""
    if not _NAME.fullmatch(name):
        raise InputError(
            "this cannot be part of a strategy's name; use a letter, then up to 39 letters, digits or _."
        )
    if name.casefold() in map(str.casefold, taken):
        raise InputError(f"a built-in {kind} has this name; choose another.")


def read_source(path: Path) -> tuple[str, ast.Module]:
    """The text of a Python file, and its syntax tree."""
    source = read_text(path, max_bytes=MAX_SOURCE_BYTES).replace("\r\n", "\n").replace("\r", "\n")
    try:
        return source, ast.parse(source, str(path))
    except SyntaxError as error:
        raise InputError(f"{path}, line {error.lineno}: {error.msg}; correct the Python code.") from None
    except (ValueError, RecursionError, MemoryError) as error:
        raise InputError(f"{path}: not Python code that can be read ({error}); simplify it.") from None


def _require_function(module: ast.Module, function: str, path: Path) -> None:
    defined = {node.name: node for node in module.body if isinstance(node, ast.FunctionDef)}
    if not defined:
        raise InputError(f"{path} defines no function; add `def {function}(car, now):`.")
    if function not in defined:
        raise InputError(f"{path}: {unknown('function', function, defined)}")
    node = defined[function]
    if len(node.args.posonlyargs + node.args.args) != 2 or node.args.kwonlyargs:
        raise InputError(
            f"{path}, line {node.lineno}: a rule takes two arguments; write `def {function}(car, now):`."
        )
