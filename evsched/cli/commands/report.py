"""`evsched report`."""

from pathlib import Path

import click


@click.command()
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path, readable=False))
@click.option(
    "--figures",
    "formats",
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
def command(
    folder: Path,
    formats: tuple[str, ...],
    scenarios: tuple[str, ...],
    strategies: tuple[str, ...],
    seed: int | None,
) -> None:
    """Turn an output folder into one page, report.html.

    DIR is the output of run, sweep or table. The page needs no network, and nothing is simulated.

    \b
    Examples:
      evsched report out/quickstart
      evsched report out/quickstart --figures pdf
    """
    from evsched.outputs.reader import Focus
    from evsched.report.html import write_report

    written = write_report(folder, formats, Focus(scenarios, strategies, seed))
    click.echo(written.answer)
    figures = f"Figures are in {written.figures}. " if formats else ""
    click.echo(f"{figures}The report is {written.page}")
