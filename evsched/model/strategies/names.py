"""Parse and write strategy names, short (`SR-EDD-LSTU-IB`) and full (`serial_EDD-rollingHorizon20`)."""

import re
from collections.abc import Callable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from evsched.model.errors import InputError, located, spelled, unknown
from evsched.model.strategies.controllers import ControllerSpec, split_call
from evsched.model.strategies.rules import UserRule
from evsched.model.strategies.strategy import BASELINES, CONTROLLED, SCHEMES, SETTINGS, Strategy


class Modifier(NamedTuple):
    """A part of a name that sets fixed values."""

    settings: Mapping[str, object]
    meaning: str


class Dial(NamedTuple):
    """A modifier that is followed by the value that it sets, as in `SA600`."""

    setting: str
    meaning: str


# In the order in which a short name lists them.
MODIFIERS = {
    "MI": Modifier({"max_failures": 6}, "more iterations: stop after 6 failures in a row"),
    "RR": Modifier({"removal": 0.15, "cluster": 0.15}, "random removal of 15% of the cars"),
    "LR": Modifier({"removal": 0.15}, "remove 15% of the cars"),
    "MR": Modifier({"removal": 0.25}, "remove 25% of the cars"),
    "MC": Modifier({"cluster": 0.1}, "draw the first 10% uniformly"),
    "GC": Modifier({"cluster": 0.15}, "draw the first 15% uniformly"),
    "IR": Modifier({"removal_scheme": "idealizedReduction"}, "remove cars by the delay a pair could save"),
    "IB": Modifier({"ib_percent": 20}, "interval-based: update hourly, and for the 20% most urgent arrivals"),
    "PF": Modifier({"per_feeder": True}, "plan each feeder by itself"),
    "SF": Modifier({"started_first": True}, "started cars go before waiting ones"),
    "RF": Modifier({"refill": True}, "offer the power that a sped-up car frees to the cars placed before it"),
}
DIALS = {
    "SA": Dial("anneal_s", "simulated annealing from this temperature, in seconds"),
    "SQ": Dial("square_weight", "weigh a delay of h hours 1 + this times h"),
    "LC": Dial("late_car_s", "count this many seconds more for each delayed car"),
}
RECOMMENDED = "recommended"
RECOMMENDATIONS = {
    "MPC": "where the price changes or the peak has a price",
    "LEARN": "where drivers leave when they like",
    "P-TRIAGE": "where drivers wait",
}
ALIASES = {RECOMMENDED: "P-TRIAGE"}  # where no site is known, or modifiers follow

# For each name, the function that reads that controller. Most are never asked for.
Controllers = Mapping[str, Callable[[], ControllerSpec]]

_FULL_SCHEMES = {"parallel": "P", "serial": "S", "parallelReschedule": "PR", "serialReschedule": "SR"}
_FULL_SEARCH = ("max_failures", "removal", "cluster", "min_gain_s", "removal_scheme")
_HORIZON = "rollingHorizon"
_NUMBER = r"\d+\.?\d*|\.\d+"


def recommendation(drivers: str, is_priced: bool) -> str:
    """The strategy that `recommended` stands for on a site. docs/strategies.md has the evidence."""
    return "MPC" if is_priced else "LEARN" if drivers == "leave" else "P-TRIAGE"


def is_recommended(spec: object) -> bool:
    return isinstance(spec, str) and spec.strip().casefold() == RECOMMENDED


def parse_strategy(
    spec: str | Mapping[str, Any], user_rules: Sequence[UserRule] = (), controllers: Controllers | None = None
) -> Strategy:
    """The strategy for a name in any letter case, or for a mapping of settings.

    A mapping may start from a name: `{"name": "SR-EDD-LSTU", "removal": 0.3}`.
    """
    with located(f"strategy {spec!r}"):
        pairs = [("name", spec)] if isinstance(spec, str) else spec.items()
        if controller := _controller(dict(pairs), controllers or {}):
            return Strategy(CONTROLLED, controller=controller)
        given = {spelled("setting", key, ("name", *SETTINGS)): value for key, value in pairs}
        settings = _parse_name(str(given.pop("name")), list(controllers or ())) if "name" in given else {}
        settings |= given
        if "scheme" not in settings:
            raise InputError("it has no scheme; add one, such as `scheme: P`.")
        return Strategy(**settings, user_rules=tuple(user_rules))


def _controller(given: dict[str, Any], controllers: Controllers) -> ControllerSpec | None:
    """The controller that a strategy names, if any. Its other keys are parameters."""
    written = next((str(given.pop(key)) for key in list(given) if key.casefold() == "name"), "")
    name, parameters = split_call(written)
    if parameters or name.casefold() in map(str.casefold, controllers):
        return controllers[spelled("controller", name, controllers)]().changed(parameters | given)
    return None


def short_name(strategy: Strategy) -> str:
    """The name that results go by: the short form, or the full one where no short form exists."""
    if strategy.controller:
        return strategy.controller.label
    modifiers, remaining = _modifiers(strategy.changed_settings())
    if remaining.keys() - {"scheme", "rule", "second_rule"}:
        return full_name(strategy)
    return "-".join(filter(None, [strategy.scheme, strategy.rule, strategy.second_rule, *modifiers]))


def labels_of(names: Sequence[str], recommended: Sequence[str]) -> list[str]:
    """The names that results go by, for names as typed. `recommended` is what that word stands for there."""
    return [label for name in names for label in (recommended if is_recommended(name) else [_label(name)])]


def _label(name: str) -> str:
    """A name that does not parse, as with a user's rule, stays as it is."""
    try:
        return short_name(parse_strategy(name))
    except InputError:
        return name


def full_name(strategy: Strategy) -> str:
    """The thesis's long form, followed by the modifiers that it has no place for."""
    if strategy.scheme in BASELINES:
        return strategy.scheme
    scheme = next(word for word, letters in _FULL_SCHEMES.items() if letters == strategy.scheme)
    parts = [f"{scheme}_{strategy.rule}"]
    if strategy.reschedules:
        parts += [_name_part(getattr(strategy, setting)) for setting in ("second_rule", *_FULL_SEARCH)]
    if strategy.ib_percent is not None:
        parts.append(_HORIZON + _name_part(strategy.ib_percent))
    in_full_form = (*_FULL_SEARCH, "ib_percent")
    modifiers, _ = _modifiers({k: v for k, v in strategy.changed_settings().items() if k not in in_full_form})
    return "-".join(parts + modifiers)


def _modifiers(settings: dict[str, object]) -> tuple[list[str], dict[str, object]]:
    """The modifiers that stand for these settings, and the settings that none stands for."""
    words, remaining = [], dict(settings)
    for word, modifier in MODIFIERS.items():
        if modifier.settings.items() <= remaining.items():
            words.append(word)
            remaining = {key: value for key, value in remaining.items() if key not in modifier.settings}
    for word, dial in DIALS.items():
        if dial.setting in remaining:
            words.append(word + _name_part(remaining.pop(dial.setting)))
    return words, remaining


def _name_part(value: object) -> str:
    # No exponents: their minus sign would split the name.
    return np.format_float_positional(value, trim="-") if isinstance(value, float) else str(value)


def _parse_name(name: str, controllers: Sequence[str]) -> dict[str, Any]:
    """The settings that a short or full name stands for."""
    if "," in name:
        raise InputError("give one name at a time: repeat -s, or in a config write a list as [P-EDD, S-EDD].")
    first, dash, rest = name.strip().partition("-")
    head, *parts = (ALIASES.get(first.strip().casefold(), first) + dash + rest).split("-")
    word, underscore, rule = head.partition("_")
    if underscore:
        scheme, parts = _FULL_SCHEMES[spelled("scheme", word, _FULL_SCHEMES)], [rule, *parts]
    else:
        scheme = spelled("scheme", head, [*SCHEMES, *ALIASES, *controllers])
        if scheme in controllers:
            raise InputError(f"a controller takes no rule and no modifier; write {scheme} alone.")
    required = _required_settings(scheme, full=bool(underscore))
    if len(parts) < len(required):
        raise InputError(f"write it as {word}{underscore or '-'}{'-'.join(required)}.")
    settings: dict[str, Any] = {"scheme": scheme}
    for setting, part in zip(required, parts, strict=False):
        settings[setting] = _number(part) if setting in _FULL_SEARCH and re.fullmatch(_NUMBER, part) else part
    set_by = dict.fromkeys(settings, "the name")
    for part in parts[len(required) :]:
        for setting, value in _parse_modifier(part).items():
            if setting in settings:
                raise InputError(f"{set_by[setting]} and {part} both set {setting}; keep one of them.")
            settings[setting], set_by[setting] = value, part
    return settings


def _required_settings(scheme: str, *, full: bool) -> list[str]:
    """The settings that must follow the scheme in a name, in order."""
    if scheme in BASELINES:
        return []
    if scheme in ("P", "S"):
        return ["rule"]
    return ["rule", "second_rule", *(_FULL_SEARCH if full else ())]


def _parse_modifier(part: str) -> Mapping[str, object]:
    if part.upper() in MODIFIERS:
        return MODIFIERS[part.upper()].settings
    dials = {word: dial.setting for word, dial in DIALS.items()} | {_HORIZON: "ib_percent"}
    for word, setting in dials.items():
        if match := re.fullmatch(f"{word}({_NUMBER})", part, re.IGNORECASE):
            return {setting: _number(match[1])}
    raise unknown("modifier", part, [*MODIFIERS, *(f"{word}<number>" for word in dials)])


def _number(text: str) -> float:
    return int(text) if text.isdigit() and len(text) < 20 else float(text)
