"""`evsched sweep`."""

from functools import partial
from pathlib import Path
from typing import Any

import click

import evsched
from evsched.cli import completion, options
from evsched.cli.printing import run_and_print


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
def command(config: str, dry_run: bool, out: Path | None, **flags: Any) -> None:
    """Vary settings or the scenario, and find the best point.

    CONFIG is a YAML file or a bundled name: sweep-removal, sweep-cable. Its `sweep` mapping gives a list or a
    range for any strategy setting or scenario key. The best point is measured again on fresh seeds.

    \b
    Examples:
      evsched sweep sweep-removal --dry-run
      evsched sweep sweep-cable --grid grid3 -s P-EDD
    """
    arguments = options.api_arguments(**flags)
    if dry_run:
        _count(config, arguments)
        return
    out = out or options.default_out(config)
    run_and_print(partial(evsched.sweep, config, out=out, **arguments), out)


def _count(config: str, arguments: dict[str, Any]) -> None:
    from evsched.api.studies import chosen_sweep
    from evsched.config.scenario_keys import ScenarioConfig
    from evsched.report.sweep import format_size
    from evsched.studies.sweep.run import size_of

    scenario = {key: value for key, value in arguments.items() if key in ScenarioConfig.model_fields}
    settings = {key: arguments.get(key) for key in ("trials", "strategies", "baseline", "seeds")}
    sweep = chosen_sweep(config, scenario, **settings)
    click.echo(format_size(*size_of(sweep), fresh_seeds=len(sweep.fresh_seeds)))
