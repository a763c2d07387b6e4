"""What the shell offers for a grid, a config or a strategy."""

from collections.abc import Iterable
from pathlib import Path

import click
from click.shell_completion import CompletionItem


def grids(ctx: click.Context, param: click.Parameter, typed: str) -> list[CompletionItem]:
    from evsched.readers.bundled import bundled

    return _names_or_files(typed, bundled("grid"))


def configs(ctx: click.Context, param: click.Parameter, typed: str) -> list[CompletionItem]:
    from evsched.readers.bundled import bundled

    return _names_or_files(typed, bundled("config"))


def strategies(ctx: click.Context, param: click.Parameter, typed: str) -> list[CompletionItem]:
    """A name is completed part by part: the scheme with its rule, the second rule, then modifiers."""
    from evsched.control.loading import installed_controllers
    from evsched.model.strategies.names import ALIASES, DIALS, MODIFIERS
    from evsched.model.strategies.rules import RULES
    from evsched.model.strategies.strategy import BASELINES, SCHEMES

    *done, _ = typed.split("-")
    if not done:
        heads = [f"{scheme}-{rule}" for scheme in SCHEMES if scheme not in BASELINES for rule in RULES]
        return starting_with(typed, [*heads, *BASELINES, *installed_controllers(), *ALIASES])
    rule_count = 2 if done[0].upper() in ("PR", "SR") else 1
    words = RULES if len(done) <= rule_count else [*MODIFIERS, *DIALS]
    return starting_with(typed, ("-".join([*done, word]) for word in words))


def starting_with(typed: str, words: Iterable[str]) -> list[CompletionItem]:
    return [CompletionItem(word) for word in words if word.casefold().startswith(typed.casefold())]


def _names_or_files(typed: str, names: Iterable[str]) -> list[CompletionItem]:
    """click's scripts cannot mix words with the shell's own file names, so the nearby files are words too."""
    if not (found := starting_with(typed, names)):
        return [CompletionItem(typed, type="file")]
    return [*found, *starting_with(typed, sorted(path.name for path in Path().glob("*.y*ml")))]
