"""The flags that say how to read a charging log."""

from collections.abc import Callable
from pathlib import Path

import click

from evsched.cli.options import together
from evsched.readers.logs.options import (
    DEFAULT_MAX_KW,
    DEFAULT_MIN_KW,
    DURATION_UNITS,
    ENERGY_UNITS,
    POWER_UNITS,
    ROLES,
)

FILE = click.Path(dir_okay=False, path_type=Path)
_DAY = click.DateTime(["%Y-%m-%d"])


def _choice(*names: str) -> click.Choice[str]:
    return click.Choice(names, case_sensitive=False)


def _column_options(function: Callable[..., None]) -> Callable[..., None]:
    for role, meaning in reversed(ROLES.items()):
        function = click.option(f"--{role}", metavar="COLUMN", help=f"Column with {meaning}.")(function)
    return function


log_options = together(
    click.option(
        "--from", "first_day", type=_DAY, metavar="YYYY-MM-DD", help="First day of arrival to keep."
    ),
    click.option("--to", "last_day", type=_DAY, metavar="YYYY-MM-DD", help="Last day of arrival to keep."),
    click.option(
        "--only", multiple=True, metavar="STATION", help="Keep only these stations; * is a wildcard."
    ),
    click.option(
        "--park", "parks", multiple=True, metavar="STATION=PARK", help="Send a station's cars to a park."
    ),
    click.option("--park-map", type=FILE, help="The same from a table with the columns station,park."),
    click.option("--stations-as-parks", is_flag=True, help="Take each station's name as its park."),
    click.option(
        "--min-kw", type=float, help=f"Lowest rate, if the log has none.  [default: {DEFAULT_MIN_KW:g}]"
    ),
    click.option(
        "--max-kw",
        type=float,
        help=(
            "A car's highest rate if the log has none; raised if it took more.  [default: "
            f"{DEFAULT_MAX_KW:g}]"
        ),
    ),
    click.option("--charger-kw", type=float, help="The chargers' limit: no car's rate is above it."),
    click.option("--timezone", metavar="ZONE", help="The site's time zone, such as Europe/Amsterdam."),
    click.option("--written-in", metavar="ZONE", help="The zone of times with no offset, if not the site's."),
    click.option("--date-order", type=_choice("dmy", "mdy", "ymd"), help="How to read 03/04/22."),
    click.option(
        "--swapped-dates/--no-swapped-dates",
        default=None,
        help="Whether a spreadsheet swapped day and month for days up to 12.",
    ),
    click.option("--energy-unit", type=_choice(*ENERGY_UNITS), help="Unit of energies and meter readings."),
    click.option("--power-unit", type=_choice(*POWER_UNITS), help="Unit of rates."),
    click.option("--duration-unit", type=_choice(*DURATION_UNITS), help="Unit of durations."),
    click.option("--decimal", type=_choice(".", ","), help="The decimal mark."),
    click.option("--separator", metavar="SIGN", help="The sign between cells, or tab."),
    click.option("--encoding", metavar="NAME", help="The text's encoding, such as cp1252."),
    click.option("--sheet", metavar="NAME", help="The sheet of a workbook."),
    click.option(
        "--header-line", type=click.IntRange(0, 10_000), metavar="N", help="The header's line; 0 if none."
    ),
    _column_options,
)
