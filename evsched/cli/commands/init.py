"""`evsched init`."""

import shlex
from pathlib import Path

import click


@click.command()
@click.argument("folder", metavar="[DIR]", default=".", type=click.Path(path_type=Path, readable=False))
@click.option(
    "--schema",
    type=click.Choice(["config", "grid"], case_sensitive=False),
    help="Print this JSON Schema, and write nothing.",
)
def command(folder: Path, schema: str | None) -> None:
    """Write a commented config and grid to edit.

    They go into DIR, by default the current folder, and run as they are. The JSON Schemas beside them let an
    editor complete and check their keys. No file is ever overwritten.

    \b
    Example:
      evsched init my-site
      evsched run my-site/config.yaml
    """
    from evsched.config.starter import schema_text, write_starter

    if schema:
        click.echo(schema_text(schema), nl=False)
        return
    config, grid, *_ = write_starter(folder)
    click.echo(f"Edit the files, or try them as they are: evsched run {shlex.quote(str(config))}")
    click.echo(f"Wrote two schemas, {grid} and {config}")
