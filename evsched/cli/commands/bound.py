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
    """Bound what the best possible schedule could do.

    For each run in DIR, the output of `evsched run --trace`, it finds what no schedule of the same cars in
    the same parks could beat, even with full knowledge of the future: the least delay or, where drivers
    leave, the least missing energy; and with prices the least cost or the most profit. -s and --seeds pick
    runs.

    \b
    Example:
      evsched run --grid grid3 --seeds 1 --set days=2 --trace --out out/traced
      evsched bound out/traced
    """
    from evsched.report.bounds import format_bounds

    click.echo(format_bounds(evsched.load(folder).bound(save=True, **flags)))
    click.echo(f"\nThe bound of each run is in {folder / 'bound.csv'}")
