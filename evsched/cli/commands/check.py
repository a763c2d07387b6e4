"""`evsched check`: audit a traced folder."""

from __future__ import annotations

from collections import Counter
from pathlib import Path
from typing import TYPE_CHECKING

import click

if TYPE_CHECKING:
    from evsched.analysis.audit.breach import Breach

_SHOWN_OF_A_KIND = 3


@click.command()
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
@click.option("--all", "show_all", is_flag=True, help="List every breach, not the first few of each kind.")
def command(folder: Path, show_all: bool) -> None:
    """Audit a traced run, without using the engine.

    From the CSV files in DIR alone, it checks both limits on every cable at every instant, the cars' rates,
    that no car pauses, that every car is full, and that no park is over its places. It exits with 1 and
    names the car, cable and time of a breach.

    \b
    Example:
      evsched run quickstart --trace --out out/traced
      evsched check out/traced
    """
    from evsched.outputs.traced_runs import read_traced_runs
    from evsched.report.sheet import counted

    runs, failed = read_traced_runs(folder), 0
    for run in runs:
        if breaches := run.breaches():
            failed += 1
            design = "" if run.feasible else " (infeasible by design: it ignores the cables' limits)"
            click.echo(f"{run}: {len(breaches):,} breach{'es' * (len(breaches) > 1)}{design}")
            _list(breaches, len(breaches) if show_all else _SHOWN_OF_A_KIND)
    if failed:
        click.echo(f"Failed: breaches in {failed:,} of {counted(len(runs), 'run')} in {folder}")
        raise SystemExit(1)
    cars = counted(sum(len(run.trace.cars) for run in runs), "car")
    click.echo(f"Passed: no breach in {counted(len(runs), 'run')} with {cars} in {folder}")


def _list(breaches: list[Breach], most_of_a_kind: int) -> None:
    seen: Counter[str] = Counter()
    for breach in breaches:
        seen[breach.kind] += 1
        if seen[breach.kind] <= most_of_a_kind:
            click.echo(f"  {breach}")
    for kind, count in seen.items():
        if count > most_of_a_kind:
            click.echo(f"  {kind}: {count - most_of_a_kind:,} more; --all lists them")
