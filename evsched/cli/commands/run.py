"""`evsched run`."""

from functools import partial
from pathlib import Path
from typing import Any

import click

import evsched
from evsched.cli import completion, options
from evsched.cli.printing import run_and_print


@click.command()
@click.argument("config", required=False, type=click.Path(readable=False), shell_complete=completion.configs)
@options.scenario_options
@options.strategies_option
@options.baseline_option
@options.seeds_option
@click.option("--trace/--no-trace", default=None, help="Also write every car and all charging.")
@options.out_option("out/CONFIG, or out/run")
@options.execution_options
def command(config: str | None, out: Path | None, **flags: Any) -> None:
    """Compare strategies over several seeds.

    CONFIG is a YAML file or a bundled name: quickstart, workplace, C1 to C10. Flags override it, and without
    it they change the default: P-FCFS, P-EDD and S-EDD on grid1 with 1125 cars a day, on 10 seeds. Runs that
    the output folder already holds are not simulated again.

    \b
    Examples:
      evsched run quickstart
      evsched run --grid grid3 -s P-EDD -s SR-EDD-LSTU --set season=winter
      evsched run --sessions sessions.csv --cable-kw 100 --trace
      evsched run --sessions sessions.csv --cable-kw 3x125A --load meter.csv --set pause=true
    """
    out = out or options.default_out(config)
    run_and_print(partial(evsched.run, config, out=out, **options.api_arguments(**flags)), out)
