"""`evsched run`."""

from pathlib import Path
from typing import Any

import click

from evsched.cli import completion, options


@click.command()
@click.argument("config", required=False, type=click.Path(readable=False), shell_complete=completion.configs)
@options.scenario_options
@options.strategies_option
@options.baseline_option
@options.seeds_option
@click.option("--trace/--no-trace", default=None, help="Also write every car and all charging.")
@options.out_option("out/CONFIG, or out/run")
@options.execution_options
def command(
    config: str | None,
    strategies: tuple[str, ...],
    baseline: str | None,
    seeds: str | None,
    trace: bool | None,
    out: Path | None,
    jobs: int | None,
    fresh: bool,
    scheduler: str | None,
    **scenario: Any,
) -> None:
    """Compare strategies over several seeds.

    CONFIG is a YAML file or a bundled name: quickstart, C1 to C10. Flags override it, and without it they
    change the default: P-FCFS, P-EDD and S-EDD on grid1 with 1125 cars a day, on 10 seeds. Runs that the
    output folder already holds are not simulated again.

    \b
    Examples:
      evsched run quickstart
      evsched run --grid grid3 -s P-EDD -s SR-EDD-LSTU --set season=winter
      evsched run --sessions sessions.csv --cable-kw 100 --trace
    """
    from evsched.analysis.statistics import cautions
    from evsched.config.config import Config, load_config
    from evsched.config.overrides import override
    from evsched.report.answer import answer_for_run
    from evsched.report.sheet import wrapped
    from evsched.report.terminal import format_results
    from evsched.runner.execute import Execution
    from evsched.studies.compare import run_config

    chosen = override(
        Config() if config is None else load_config(config),
        scenario=options.scenario_changes(**scenario),
        strategies=strategies,
        seeds=seeds,
        baseline=baseline,
        trace=trace,
    )
    out = out or options.default_out(config)
    results = run_config(chosen, Execution(out, jobs, fresh, scheduler))
    click.echo(format_results(results.summary, results.comparisons))
    for caution in cautions(results.runs):
        click.echo(f"Warning: {caution}", err=True)
    click.echo("\n" + wrapped(str(answer_for_run(results.summary, results.runs, results.comparisons))))
    click.echo(
        f"\nRuns: {results.simulated:,} simulated, {results.reused:,} from the store. Results are in {out}"
    )
