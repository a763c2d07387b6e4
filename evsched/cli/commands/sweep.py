"""`evsched sweep`."""

from pathlib import Path
from typing import Any

import click

from evsched.cli import completion, options


@click.command()
@click.argument("config", type=click.Path(readable=False), shell_complete=completion.configs)
@options.scenario_options
@options.strategies_option
@options.baseline_option
@options.seeds_option
@click.option(
    "--trials",
    type=click.IntRange(min=1),
    metavar="N",
    help="Let Optuna try N points, in place of the full grid.",
)
@click.option("--dry-run", is_flag=True, help="Check the config and count the runs, and simulate nothing.")
@options.out_option("out/CONFIG")
@options.execution_options
def command(
    config: str,
    strategies: tuple[str, ...],
    baseline: str | None,
    seeds: str | None,
    trials: int | None,
    dry_run: bool,
    out: Path | None,
    jobs: int | None,
    fresh: bool,
    scheduler: str | None,
    **scenario: Any,
) -> None:
    """Vary settings or the scenario, and find the best point.

    CONFIG is a YAML file or a bundled name: sweep-removal, sweep-cable. Its `sweep` mapping gives a list or a
    range for any strategy setting or scenario key. The best point is measured again on fresh seeds.

    \b
    Examples:
      evsched sweep sweep-removal --dry-run
      evsched sweep sweep-cable --grid grid3 -s P-EDD
    """
    from evsched.analysis.statistics import cautions
    from evsched.config.config import load_config
    from evsched.config.overrides import override
    from evsched.config.sweep import read_sweep
    from evsched.readers.bundled import find_file
    from evsched.report.sheet import wrapped
    from evsched.report.sweep import format_size, format_sweep
    from evsched.report.sweep_answer import answer_for_sweep
    from evsched.runner.execute import Execution
    from evsched.studies.sweep.run import run_sweep, size_of

    changes = options.scenario_changes(**scenario)
    chosen = override(
        load_config(config), scenario=changes, strategies=strategies, seeds=seeds, baseline=baseline
    )
    sweep = read_sweep(chosen, find_file("config", config).parent, trials, fixed=changes)
    if dry_run:
        click.echo(format_size(*size_of(sweep), fresh_seeds=len(sweep.fresh_seeds)))
        return
    out = out or options.default_out(config)
    found = run_sweep(sweep, Execution(out, jobs, fresh, scheduler))
    found.write(out)
    click.echo(format_sweep(found.table, found.labels, found.best))
    for caution in cautions(found.results.runs):
        click.echo(f"Warning: {caution}", err=True)
    answer = answer_for_sweep(found.best)
    click.echo("\n" + "\n".join(map(wrapped, [str(answer), *answer.details])))
    click.echo(f"\nRuns: {found.simulated:,} simulated. Results are in {out}")
