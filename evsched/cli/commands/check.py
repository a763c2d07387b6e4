"""`evsched check`: audit a traced folder."""

from pathlib import Path

import click

import evsched


@click.command()
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
@click.option("--all", "show_all", is_flag=True, help="List every breach, not the first few of each kind.")
def command(folder: Path, show_all: bool) -> None:
    """Audit a traced run, without using the engine.

    From the CSV files in DIR alone, it checks the limits on every cable at every instant, the cars' rates,
    pauses and energy, the places, the batteries and the meter. It exits with 1 and names the car, cable and
    time of a breach.

    \b
    Example:
      evsched run quickstart --trace --out out/traced
      evsched check out/traced
    """
    from evsched.report.breaches import format_breaches

    breaches = evsched.load(folder).check()
    click.echo(f"{format_breaches(breaches, show_all)} in {folder}")
    if not breaches.empty:
        raise SystemExit(1)
