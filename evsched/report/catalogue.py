"""What there is to choose from, and what a strategy's name means."""

import re
import textwrap
from collections.abc import Iterable, Sequence
from itertools import takewhile
from pathlib import Path

from evsched.control.loading import installed_controllers, parameter_names
from evsched.model.strategies.names import (
    DIALS,
    MODIFIERS,
    RECOMMENDATIONS,
    RECOMMENDED,
    full_name,
    short_name,
)
from evsched.model.strategies.rules import RULES, UserRule
from evsched.model.strategies.strategy import BASELINES, SCHEMES, SEARCH_SETTINGS, SETTINGS, Strategy
from evsched.readers.bundled import Kind, bundled
from evsched.report.sheet import WIDTH

Entry = tuple[str, str]  # a word and its meaning


def bundled_files(kind: Kind) -> list[Entry]:
    return [(name, _first_sentence(path)) for name, path in bundled(kind).items()]


def schemes() -> list[Entry]:
    choices = ", else ".join(f"{name} {where}" for name, where in RECOMMENDATIONS.items())
    return [*SCHEMES.items(), (RECOMMENDED, f"stands for {choices}")]


def controllers() -> list[Entry]:
    return [(name, read().meaning) for name, read in installed_controllers().items()]


def rules(installed: Iterable[UserRule]) -> list[Entry]:
    own = [(rule.name, f"{rule.function} in {rule.filename}") for rule in installed]
    return [*((name, rule.meaning) for name, rule in RULES.items()), *own]


def modifiers() -> list[Entry]:
    fixed = [(word, modifier.meaning) for word, modifier in MODIFIERS.items()]
    return [*fixed, *((f"{word}<number>", dial.meaning) for word, dial in DIALS.items())]


def spell_out(strategy: Strategy) -> list[Entry]:
    """Each part of the name, then the full name and the settings that apply."""
    if controller := strategy.controller:
        return [(controller.name, controller.meaning), ("parameters", ", ".join(parameter_names(controller)))]
    meanings = dict(rules(strategy.user_rules))
    entries = [(strategy.scheme, SCHEMES[strategy.scheme])]
    if strategy.scheme in BASELINES:
        return entries
    entries.append((str(strategy.rule), f"the order of the cars: {meanings[str(strategy.rule)]}"))
    entries += [(rule, f"the order of reinsertion: {meanings[rule]}") for rule in strategy.second_rules]
    for word in short_name(strategy).split("-")[2 + strategy.reschedules :]:
        if known := MODIFIERS.get(word) or DIALS.get(word.rstrip("0123456789.")):
            entries.append((word, known.meaning))
    idle = ("scheme", "rule", "second_rule", *(() if strategy.reschedules else SEARCH_SETTINGS))
    settings = ", ".join(f"{key}={_as_yaml(getattr(strategy, key))}" for key in SETTINGS if key not in idle)
    return [*entries, ("full name", full_name(strategy)), ("settings", settings)]


def format_entries(title: str, entries: Sequence[Entry]) -> str:
    width = max(len(word) for word, _ in entries)
    lines = (
        textwrap.fill(
            meaning, WIDTH, initial_indent=f"  {word:{width}}  ", subsequent_indent=" " * (width + 4)
        )
        for word, meaning in entries
    )
    return "\n".join([title, *lines])


def _as_yaml(value: object) -> str:
    return "null" if value is None else str(value).lower() if isinstance(value, bool) else str(value)


def _first_sentence(path: Path) -> str:
    """Of the comment that the file begins with."""
    comment = takewhile(lambda line: line.startswith("#"), path.read_text(encoding="utf-8").splitlines())
    return re.split(r"(?<=[.?])\s", " ".join(line.lstrip("# ") for line in comment))[0]
