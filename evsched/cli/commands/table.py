"""`evsched table`."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

from evsched.cli import options
from evsched.model.errors import InputError

if TYPE_CHECKING:
    from evsched.report.sheet import Sheet
    from evsched.studies.published.results import Reproduction


@click.command()
@click.argument("names", nargs=-1, metavar="TABLE...")
@click.option("--list", "listing", is_flag=True, help="Describe the tables, and simulate nothing.")
@options.strategies_option
@options.seeds_option
@click.option("--markdown", is_flag=True, help="Also write each table as Markdown.")
@click.option("--latex", is_flag=True, help="Also write each table as LaTeX, for booktabs.")
@options.out_option("out/tables")
@options.execution_options
def command(
    names: tuple[str, ...],
    listing: bool,
    strategies: tuple[str, ...],
    seeds: str | None,
    markdown: bool,
    latex: bool,
    out: Path | None,
    jobs: int | None,
    fresh: bool,
    scheduler: str | None,
) -> None:
    """Reproduce tables of the thesis, with a verdict for each row.

    TABLE is C1 to C10 from the appendix, 1 to 11 from the body, a range such as C3..C8, or all. -s picks
    rows. A row runs on as many seeds as it has published runs, and on at least 5.

    \b
    Examples:
      evsched table --list
      evsched table C2 -s P-EDD -s S-EDD
      evsched table 6 --latex
    """
    from evsched.analysis.statistics import cautions
    from evsched.config.seeds import parse_seeds
    from evsched.report.published import format_verdicts, overview_sheet
    from evsched.report.sheet import as_text
    from evsched.runner.execute import Execution
    from evsched.studies.published.results import count_verdicts
    from evsched.studies.published.run import run_tables, write_tables
    from evsched.studies.published.tables import choose_tables

    if not names and not listing:
        raise InputError("name a table: C1 to C10, 1 to 11, or all. `evsched table --list` describes them.")
    tables = choose_tables(names or ["all"], strategies)
    given = None if seeds is None else parse_seeds(seeds)
    if listing:
        runs = [sum(map(len, table.seeds(given).values())) for table in tables]
        click.echo(
            as_text(
                overview_sheet(
                    [(t.name, len(t.rows), n, t.subject) for t, n in zip(tables, runs, strict=True)]
                )
            )
        )
        return
    out = out or options.OUT / "tables"
    suffixes = [suffix for suffix, wanted in ((".md", markdown), (".tex", latex)) if wanted]
    reproductions, results = run_tables(tables, given, Execution(out, jobs, fresh, scheduler), suffixes)
    flags = [*(f"--strategy={name}" for name in strategies), *[f"--seeds={seeds}"] * (seeds is not None)]
    flags += ["--markdown"] * markdown + ["--latex"] * latex
    markup = {
        found.table.file_stem + suffix: _markup(found, suffix)
        for found in reproductions
        for suffix in suffixes
    }
    write_tables(reproductions, results, out, ["evsched", "table", *names, *flags], markup)
    for found in reproductions:
        sheets = _sheets(found)
        for sheet in sheets if len(tables) == 1 else sheets[:1]:
            click.echo(as_text(sheet) + "\n")
    for caution in cautions(results.runs):
        click.echo(f"Warning: {caution}", err=True)
    click.echo(format_verdicts(count_verdicts(reproductions)))
    click.echo(
        f"Runs: {results.simulated:,} simulated, {results.reused:,} from the store. Results are in {out}"
    )


def _sheets(found: Reproduction) -> list[Sheet]:
    from evsched.report.published import metrics_sheet, paired_sheet, verdict_sheet

    title = found.table.title
    sheets = [verdict_sheet(title, found.rows, found.footnotes), metrics_sheet(title, found.rows)]
    return sheets if found.comparisons.empty else [*sheets, paired_sheet(found.comparisons)]


def _markup(found: Reproduction, suffix: str) -> str:
    from evsched.report.markup import as_latex, as_markdown

    return "\n".join(map(as_markdown if suffix == ".md" else as_latex, _sheets(found)))
