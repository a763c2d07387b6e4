"""`evsched size`."""

import warnings
from pathlib import Path
from typing import Any

import click

import evsched
from evsched.cli import completion, options
from evsched.cli.log_options import log_options
from evsched.cli.printing import warn
from evsched.model.errors import InputError


def _targets(_context: click.Context, _option: click.Parameter, texts: tuple[str, ...]) -> dict[str, float]:
    targets: dict[str, float] = {}
    for text in texts:
        metric, _, limit = text.partition("=")
        try:
            value = float(limit.strip().removesuffix("%"))
        except ValueError:
            raise InputError(f"--at-most {text}: write it as METRIC=NUMBER, such as pct_missing=3.") from None
        targets[metric.strip()] = min(value, targets.get(metric.strip(), value))
    return targets


@click.command(short_help="Find the smallest connection that a site needs.")
@click.argument(
    "source",
    metavar="LOG|SESSIONS|CONFIG",
    type=click.Path(readable=False),
    shell_complete=completion.configs,
)
@click.option(
    "--at-most",
    multiple=True,
    metavar="METRIC=N",
    callback=_targets,
    help="A target. Repeat for more.  [default: pct_missing=1]",
)
@click.option(
    "--find",
    default="cable_kw",
    metavar="KEY",
    help="cable_kw; or for a given --cable-kw, battery_kwh or growth.  [default: cable_kw]",
)
@options.strategies_option
@options.site_options
@options.seeds_option
@options.out_option("out/size")
@options.local_options
@log_options
def command(source: str, out: Path | None, stations_as_parks: bool, **flags: Any) -> None:
    """Find the smallest grid connection with which each strategy serves the drivers well enough.

    A LOG is read as by `evsched import`, with its flags. For a log or a sessions file, drivers leave when
    they did and cars may be paused. The answer, its pictures and every assumption go into report.html.

    \b
    Examples:
      evsched size export.csv
      evsched size export.csv --at-most pct_missing=3 --load meter.csv --growth 2
      evsched size export.csv --cable-kw 3x80A --find battery_kwh
    """
    from evsched.api.studies import ResultCaution

    out, arguments = (
        out or options.OUT / "size",
        options.api_arguments(stations_as_parks=stations_as_parks or None, **flags),
    )
    with warnings.catch_warnings(action="ignore", category=ResultCaution):
        sizing = evsched.size(source, out=out, **arguments)
    for account in sizing.accounts:
        click.echo(account, err=True)
    click.echo(sizing)
    for caution in sizing.cautions:
        warn(caution)
    click.echo(f"\nThe report is {out / 'report.html'}")
