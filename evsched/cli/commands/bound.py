"""`evsched bound`: how far each strategy is from the best possible."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

import click

from evsched.cli import options
from evsched.model.errors import InputError, require_range, spelled

if TYPE_CHECKING:
    from evsched.outputs.traced_runs import TracedRun


@click.command()
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path, readable=False))
@options.strategies_option
@options.seeds_option
@click.option("--time-limit", default=40.0, show_default=True, metavar="SECONDS", help="For each run.")
@click.option("--alone", is_flag=True, help="Leave out the cars that are not measured.")
def command(
    folder: Path, strategies: tuple[str, ...], seeds: str | None, time_limit: float, alone: bool
) -> None:
    """Bound the delay that no strategy could avoid.

    For each run in DIR, the output of `evsched run --trace`, it finds a lower bound on the total delay of
    the measured cars, with full knowledge of the future: the same cars in the same parks, with the cars
    that are not measured leaving no later than they did. -s and --seeds pick runs.

    \b
    Example:
      evsched run --grid grid3 --seeds 1 --set days=2 --trace --out out/traced
      evsched bound out/traced
    """
    require_range("--time-limit", time_limit, 0.1, 1e6)

    from tqdm import tqdm

    from evsched.outputs.traced_runs import read_traced_runs
    from evsched.outputs.writer import Writer
    from evsched.readers.csv_files import write_csv
    from evsched.report.bounds import format_bounds
    from evsched.studies.bounds import bound_table, require_sound

    runs = _picked(read_traced_runs(folder), strategies, seeds)
    require_sound(runs)
    writer = Writer(folder)
    writer.claim(["bound.csv"])
    bounds = bound_table(tqdm(runs, unit="run", leave=False, disable=None), time_limit, alone=alone)
    click.echo(format_bounds(bounds))
    with writer.writing() as draft:
        write_csv(bounds, draft / "bound.csv")
    click.echo(f"\nThe bound of each run is in {folder / 'bound.csv'}")


def _picked(runs: list[TracedRun], strategies: tuple[str, ...], seeds: str | None) -> list[TracedRun]:
    from evsched.config.seeds import parse_seeds
    from evsched.model.strategies.names import label_of

    names = dict.fromkeys(run.strategy for run in runs)
    wanted = {spelled("strategy in runs.csv", label_of(name), names) for name in strategies} or set(names)
    runs = [run for run in runs if run.strategy in wanted]
    present = {run.seed for run in runs}
    chosen = present if seeds is None else set(parse_seeds(seeds))
    if absent := chosen - present:
        raise InputError(f"runs.csv has no run with seed {min(absent)}; change --seeds.")
    return [run for run in runs if run.seed in chosen]
