"""`evsched fit`."""

import os
from pathlib import Path
from typing import TYPE_CHECKING

import click

from evsched.model.errors import InputError

if TYPE_CHECKING:
    from evsched.analysis.fit import History

_WEEKDAYS = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")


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
    if out and out.exists() and sessions.exists() and out.samefile(sessions):
        raise InputError(f"{out}: the model would replace the sessions; give --out another file.")

    from evsched.analysis.fit import fit_demand, history_of
    from evsched.readers.demand import is_unedited_model, write_demand
    from evsched.readers.sessions import read_sessions

    if out and os.path.isfile(out) and out.stat().st_size and not is_unedited_model(out):  # noqa: PTH113
        raise InputError(
            f"{out}: this is not a demand model as `evsched fit` wrote it, and was left as it is; "
            "move it, or give --out another file."
        )
    history = history_of(read_sessions(sessions), _WEEKDAYS.index(first_day) if first_day else None)
    demand = fit_demand(history)
    report = _holdout_report(history) if holdout else None
    weekday, weekend = demand.arrivals.sum(axis=1)
    description = (
        f"{len(history.clock_s):,} sessions on {len(history.days):,} days: {weekday:.1f} cars on a weekday "
        f"and {weekend:.1f} on a weekend day, so daily_arrivals is {demand.daily_arrivals:.1f}."
    )
    if out:
        write_demand(demand, description, out)
    click.echo(f"{report}\n\n{description}" if report else description)
    click.echo(
        f"Wrote the demand model to {out}" if out else "No file was written; --out FILE keeps the model."
    )


def _holdout_report(history: "History") -> str:
    from evsched.analysis.fit_holdout import compare_on, split  # SciPy is slow to import.

    earlier, held_out = split(history)
    table = compare_on(held_out, earlier).to_string(float_format="{:.2f}".format, na_rep="-", col_space=9)
    return (
        f"Fitted on the first {len(earlier.days):,} days and compared with the last {len(held_out.days):,}.\n"
        "The naive model has every day alike and draws hour, energy, stay and rates independently.\n"
        f"The earlier days themselves show how much the site has changed.\n\n{table}"
    )
