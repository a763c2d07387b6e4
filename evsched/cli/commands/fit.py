"""`evsched fit`."""

from pathlib import Path

import click

import evsched
from evsched.model.errors import InputError

_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_HOLDOUT = (
    "Fitted on the first {:,} days and compared with the last {:,}.\n"
    "The naive model has every day alike and draws hour, energy, stay and rates independently.\n"
    "The earlier days themselves show how much the site has changed.\n"
)


@click.command("fit")
@click.argument("sessions", type=click.Path(path_type=Path))
@click.option("--out", type=click.Path(path_type=Path), metavar="FILE", help="Where the model goes.")
@click.option("--holdout", is_flag=True, help="Fit on the earlier days, and compare with the last 30%.")
@click.option(
    "--first-day",
    type=click.Choice(_WEEKDAYS, case_sensitive=False),
    metavar="WEEKDAY",
    help="The day that time 0 begins, for sessions without dates.  [default: monday]",
)
def command(sessions: Path, out: Path | None, holdout: bool, first_day: str | None) -> None:
    """Make a demand model of a site's sessions, for any number of seeds at any scale.

    SESSIONS is a file from `evsched import`. The model in FILE is always fitted on all of it.

    \b
    Example:
      evsched fit sessions.csv --out demand.yaml --holdout
      evsched run --demand demand.yaml --daily-arrivals 80 --cable-kw 100
    """
    if out is None and not holdout:
        raise InputError("there is nothing to do; give --out FILE for the model, or --holdout to test one.")
    model = evsched.fit(sessions, out=out, holdout=holdout, first_day=first_day)
    if (table := model.holdout) is not None:
        click.echo(_HOLDOUT.format(table.attrs["fitted_days"], table.attrs["held_out_days"]))
        click.echo(table.to_string(float_format="{:.2f}".format, na_rep="-", col_space=9) + "\n")
    click.echo(model.description)
    click.echo(
        f"Wrote the demand model to {out}" if out else "No file was written; --out FILE keeps the model."
    )
