"""Users' rules, compiled behind one function type, so that the engine itself is compiled only once."""

from functools import cache
from typing import Any

import numba
from numba import types

from evsched.engine.jit import entry_point
from evsched.engine.schemes.priority import BUILT_IN, choose_among
from evsched.model.errors import InputError
from evsched.model.strategies.rules import Car, UserRule

_CAR = numba.typeof(Car(0.0, 0.0, 0.0, 0.0, 0.0, 0.0, False, 0.0, 0.0))
KEY_SIGNATURE = types.float64(types.int64, _CAR, types.float64)


@entry_point
def _no_user_rule(code: int, car: Car, now: float) -> float:
    return 0.0


@cache
def compile_user_rules(rules: tuple[UserRule, ...]) -> Any:
    """The function that the engine calls with the code of any of these rules."""
    if not rules:
        return _no_user_rule
    choose = choose_among([_compile(rule) for rule in rules], BUILT_IN)
    return numba.njit(KEY_SIGNATURE)(lambda code, car, now: choose(code, car, now))


@cache
def _compile(rule: UserRule) -> Any:
    namespace: dict[str, Any] = {"__name__": "evsched_user_rule"}
    try:
        exec(compile(rule.source, rule.filename, "exec"), namespace)
        # The rule may call the plain functions beside it.
        for name, value in list(namespace.items()):
            if getattr(value, "__globals__", None) is namespace:
                namespace[name] = numba.njit(value)
        function = getattr(namespace[rule.function], "py_func", namespace[rule.function])
        key = numba.njit(types.float64(_CAR, types.float64))(function)
        if not numba.config.DISABLE_JIT and key.nopython_signatures[0].return_type != types.float64:
            raise TypeError("it never returns")
    except Exception as error:
        raise InputError(
            f"{rule.filename}: rule {rule.name} does not compile: {_cause(error)} Write "
            f"`def {rule.function}(car, now)` to return a number, with arithmetic and `math` on "
            f"car.{', car.'.join(Car._fields)}."
        ) from None
    return key


def _cause(error: Exception) -> str:
    """The line of a numba error that says what is wrong, and the one that says where."""
    lines = [line.strip() for line in str(error).splitlines() if line.strip()]
    what = next((line for line in lines if not line.startswith("Failed in")), "")
    where = next((line.rstrip(":").rpartition(", ")[2] for line in lines if line.startswith('File "')), "")
    what = what.partition(" of type Car(")[0].rstrip(".:")
    return f"{type(error).__name__}: {what}{f' ({where})' if where else ''}."
