"""`evsched import`: a charging log into a sessions file."""

from pathlib import Path
from typing import Any

import click

import evsched
from evsched.cli.log_options import FILE, log_options


@click.command("import", short_help="Turn a charging log into a sessions file.")
@click.argument("log", type=FILE)
@click.option("--out", type=FILE, required=True, help="The sessions file to write.")
@click.option("--rejects", type=FILE, help="Where unusable rows go.  [default: beside --out]")
@log_options
def command(log: Path, out: Path, rejects: Path | None, **flags: Any) -> None:
    """Turn a charging log into a sessions file.

    LOG is delimited text, a workbook, JSON or Parquet, packed or not, with a row for each session or event.
    The layout, columns, units and time zone are found from the log, and every guess is printed with the
    flag that overrides it. A COLUMN is a name, a number from 1, or none.

    \b
    Example:
      evsched import export.csv --out sessions.csv
      evsched run --sessions sessions.csv --cable-kw 100 --places 20
    """
    click.echo(evsched.import_log(log, out=out, rejects=rejects, **flags))
