"""What the commands that simulate print: tables, warnings, the answer and the closing line."""

from __future__ import annotations

import warnings
from collections.abc import Callable
from pathlib import Path
from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:
    from evsched.api.results import Results


def warn(message: object, *_where: object, **_more: object) -> None:
    """Also takes the place of `warnings.showwarning`."""
    click.echo(f"Warning: {message}", err=True)


def run_and_print(study: Callable[[], Results], out: Path) -> None:
    """Call a function of the API. Its cautions come after the tables, which would push them out of sight."""
    from evsched.api.studies import ResultCaution

    with warnings.catch_warnings(action="ignore", category=ResultCaution):
        results = study()
    click.echo(results.wording.tables)
    for caution in results.cautions:
        warn(caution)
    click.echo(f"\n{results.wording.answer}")
    click.echo(
        f"\nRuns: {results.simulated:,} simulated, {results.reused:,} from the store. Results are in {out}"
    )
