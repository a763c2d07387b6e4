"""`evsched report`."""

from pathlib import Path
from typing import Any

import click

import evsched


@click.command()
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path, readable=False))
@click.option(
    "--figures",
    multiple=True,
    type=click.Choice(["pdf", "svg", "png"], case_sensitive=False),
    help="Also write each figure to DIR/figures. Repeat for more formats.",
)
@click.option(
    "--scenario", "scenarios", multiple=True, metavar="NAME", help="Detail this scenario. Repeat for more."
)
@click.option(
    "-s",
    "--strategy",
    "strategies",
    multiple=True,
    metavar="NAME",
    help="Draw this strategy's cables and trace. Repeat for more.  [default: the best and the baseline]",
)
@click.option("--seed", type=int, metavar="N", help="The traced seed to draw.  [default: the worst]")
def command(folder: Path, **flags: Any) -> None:
    """Turn an output folder into one page, report.html.

    DIR is the output of run, sweep or table. The page needs no network, and nothing is simulated.

    \b
    Examples:
      evsched report out/quickstart
      evsched report out/quickstart --figures pdf
    """
    results = evsched.load(folder)
    page = results.report(**flags)
    click.echo(results.wording.answer)
    figures = f"Figures are in {folder / 'figures'}. " if flags["figures"] else ""
    click.echo(f"{figures}The report is {page}")
