"""`evsched table`."""

from functools import partial
from pathlib import Path
from typing import Any

import click

import evsched
from evsched.cli import options
from evsched.cli.printing import run_and_print


@click.command()
@click.argument("names", nargs=-1, metavar="TABLE...")
@click.option("--list", "listing", is_flag=True, help="Describe the tables, and simulate nothing.")
@options.strategies_option
@options.seeds_option
@click.option("--markdown", is_flag=True, help="Also write each table as Markdown.")
@click.option("--latex", is_flag=True, help="Also write each table as LaTeX, for booktabs.")
@options.out_option("out/tables")
@options.execution_options
def command(names: tuple[str, ...], listing: bool, out: Path | None, **flags: Any) -> None:
    """Reproduce tables of the thesis, with a verdict for each row.

    TABLE is C1 to C10 from the appendix, 1 to 11 from the body, a range such as C3..C8, or all. -s picks
    rows. A row runs on as many seeds as it has published runs, and on at least 5.

    \b
    Examples:
      evsched table --list
      evsched table C2 -s P-EDD -s S-EDD
      evsched table 6 --latex
    """
    if listing:
        _describe(names or ("all",), flags["strategies"], flags["seeds"])
        return
    out = out or options.OUT / "tables"
    run_and_print(partial(evsched.table, names, out=out, **flags), out)


def _describe(names: tuple[str, ...], strategies: tuple[str, ...], seeds: str | None) -> None:
    from evsched.config.seeds import parse_seeds
    from evsched.report.published import overview_sheet
    from evsched.report.sheet import as_text
    from evsched.studies.published.tables import choose_tables

    given = None if seeds is None else parse_seeds(seeds)
    rows = [
        (table.name, len(table.rows), sum(map(len, table.seeds(given).values())), table.subject)
        for table in choose_tables(names, strategies)
    ]
    click.echo(as_text(overview_sheet(rows)))
