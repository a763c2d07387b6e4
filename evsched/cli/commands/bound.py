"""`evsched bound`: how far each strategy is from the best possible."""

from pathlib import Path
from typing import Any

import click

import evsched
from evsched.cli import options


@click.command()
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path, readable=False))
@options.strategies_option
@options.seeds_option
@click.option("--time-limit", default=40.0, show_default=True, metavar="SECONDS", help="For each run.")
@click.option("--alone", is_flag=True, help="Leave out the cars that are not measured.")
def command(folder: Path, **flags: Any) -> None:
    """Bound the delay that no strategy could avoid.

    For each run in DIR, the output of `evsched run --trace`, it finds a lower bound on the total delay of
    the measured cars, with full knowledge of the future: the same cars in the same parks, with the cars
    that are not measured leaving no later than they did. -s and --seeds pick runs.

    \b
    Example:
      evsched run --grid grid3 --seeds 1 --set days=2 --trace --out out/traced
      evsched bound out/traced
    """
    from evsched.report.bounds import format_bounds

    click.echo(format_bounds(evsched.load(folder).bound(save=True, **flags)))
    click.echo(f"\nThe bound of each run is in {folder / 'bound.csv'}")
