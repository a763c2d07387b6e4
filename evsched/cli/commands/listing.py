"""`evsched list`."""

import click
from click.shell_completion import CompletionItem

from evsched.cli import completion
from evsched.model.errors import InputError

_TITLES = {
    "grids": "Grids, for --grid",
    "configs": "Configs, for evsched run and evsched sweep",
    "schemes": "Schemes: a strategy is SCHEME-RULE, then a second rule for PR and SR, then any modifiers",
    "controllers": "Controllers: strategies in plain Python",
    "rules": "Rules: which car goes first",
    "modifiers": "Modifiers",
}


def _complete(ctx: click.Context, param: click.Parameter, typed: str) -> list[CompletionItem]:
    return [*completion.starting_with(typed, _TITLES), *completion.strategies(ctx, param, typed)]


@click.command()
@click.argument("words", nargs=-1, metavar="[TOPIC|STRATEGY]...", shell_complete=_complete)
def command(words: tuple[str, ...]) -> None:
    """List grids, configs and rules, or spell out a strategy.

    TOPIC is grids, configs, schemes, controllers, rules or modifiers. Without one, it lists them all.

    \b
    Examples:
      evsched list
      evsched list rules
      evsched list SR-EDD-LSTU-IB
    """
    click.echo("\n\n".join(_explain(word) for word in words or _TITLES))
    if not words:
        click.echo("\nTo spell out a name: evsched list SR-EDD-LSTU-IB")


def _explain(word: str) -> str:
    from evsched.control.loading import installed_controllers
    from evsched.model.strategies.names import parse_strategy, short_name
    from evsched.readers.user_rules import installed_rules
    from evsched.report import catalogue

    topics = {
        "grids": lambda: catalogue.bundled_files("grid"),
        "configs": lambda: catalogue.bundled_files("config"),
        "schemes": catalogue.schemes,
        "controllers": catalogue.controllers,
        "rules": lambda: catalogue.rules(installed_rules()),
        "modifiers": catalogue.modifiers,
    }
    topic = word.casefold().replace("strategies", "schemes").removesuffix("s") + "s"
    if topic in topics:
        return catalogue.format_entries(_TITLES[topic], topics[topic]())
    try:
        strategy = parse_strategy(word, installed_rules(), installed_controllers())
    except InputError as error:
        raise InputError(
            f"{error}{'' if '-' in word else ' Or a topic: ' + ', '.join(topics) + '.'}"
        ) from None
    return catalogue.format_entries(short_name(strategy), catalogue.spell_out(strategy))
