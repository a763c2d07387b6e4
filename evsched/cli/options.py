"""Options that several commands share."""

from collections.abc import Callable, Sequence
from pathlib import Path
from typing import Any, TypeVar

import click

from evsched.cli import completion
from evsched.model.errors import InputError, located, spelled

Command = TypeVar("Command", bound=Callable[..., Any])

OUT = Path("out")

_FILE = click.Path(readable=False)  # completed by the shell; the readers have better messages than click


def together(*options: Callable[[Any], Any]) -> Callable[[Command], Command]:
    def decorate(command: Command) -> Command:
        for option in reversed(options):
            command = option(command)
        return command

    return decorate


def _series_option(flag: str, key: str, meaning: str, forms: str = "N|FILE|{...}") -> Callable[[Any], Any]:
    def parse(_context: click.Context, _option: click.Parameter, text: str | None) -> object:
        with located(flag):
            return None if text is None else _series_value(text)

    return click.option(flag, key, type=_FILE, metavar=forms, callback=parse, help=meaning)


def _series_value(text: str) -> object:
    """A number, a mapping as in a config, or else the text itself: a file or a rating."""
    from evsched.readers.yaml_syntax import parse_yaml, plain_value

    if text.lstrip().startswith("{"):
        return parse_yaml(text).data
    value = plain_value(text)
    return value if type(value) in (int, float) else text


site_options = together(
    click.option(
        "--grid",
        type=_FILE,
        metavar="NAME|FILE",
        shell_complete=completion.grids,
        help="A bundled grid or a grid file.",
    ),
    click.option("--cable-kw", metavar="KW|3x125A", help="In place of a grid: one park on this cable."),
    click.option("--places", type=int, metavar="N", help="That park's places.  [default: enough for all]"),
    click.option("--solar-kw", type=float, metavar="KW", help="That park's solar peak."),
    _series_option("--load", "load_kw", "What a building draws behind that cable, in kW."),
    _series_option("--limit", "limit_kw", "A limit below that cable's rating, in kW."),
    _series_option("--price", "price", "The price of a kWh."),
    click.option("--growth", type=float, metavar="FACTOR", help="This many times the cars."),
    _series_option("--solar", "solar", "A solar series, in place of drawn sun.", "FILE|{...}"),
    click.option(
        "--set",
        "assignments",
        multiple=True,
        metavar="KEY=VALUE",
        help="Any scenario key, such as days=14 or season=winter. Repeat for more.",
    ),
)
scenario_options = together(
    click.option("--daily-arrivals", type=float, metavar="N", help="Synthetic cars a day."),
    click.option("--demand", type=_FILE, metavar="FILE", help="Draw them from a model by `evsched fit`."),
    click.option("--sessions", type=_FILE, metavar="FILE", help="Charging sessions, in place of drawn cars."),
    site_options,
)
strategies_option = click.option(
    "-s",
    "--strategy",
    "strategies",
    multiple=True,
    metavar="NAME",
    shell_complete=completion.strategies,
    help="A strategy. Repeat for more.",
)
seeds_option = click.option("--seeds", metavar="N|A-B|A,B,C", help="Seeds 1 to N, a range, or a list.")
baseline_option = click.option(
    "--baseline",
    metavar="NAME",
    shell_complete=completion.strategies,
    help="The strategy to compare the others with.  [default: the first]",
)
local_options = together(
    click.option(
        "-j", "--jobs", type=click.IntRange(min=1), metavar="N", help="Runs at a time.  [default: all cores]"
    ),
    click.option("--fresh", is_flag=True, help="Simulate again what the output folder already holds."),
)
execution_options = together(
    local_options, click.option("--scheduler", metavar="ADDRESS", help="Send the runs to this Dask cluster.")
)


def out_option(default: str) -> Callable[[Command], Command]:
    path = click.Path(path_type=Path, readable=False)
    return click.option("--out", type=path, metavar="DIR", help=f"The output folder.  [default: {default}]")


def default_out(config: str | None) -> Path:
    """out/ and the config's name; but the unedited config.yaml of an output folder runs in that folder."""
    from evsched.studies.ownership import is_stored_config

    path = Path(config or "run")
    return path.parent if is_stored_config(path) else OUT / path.stem


def api_arguments(assignments: Sequence[str], **flags: Any) -> dict[str, Any]:
    """The flags that were given and the keys after --set, as arguments of a function of the API."""
    changes = {key: value for key, value in flags.items() if value is not None}
    for assignment in assignments:
        with located(f"--set {assignment}"):
            key, value = _assigned(assignment)
            if changes.setdefault(key, value) != value:
                raise InputError(f"{key} is already given as {changes[key]!r}; keep one of the two.")
    return changes


def _assigned(assignment: str) -> tuple[str, object]:
    """Values stay text, which the scenario's keys convert to what they need."""
    from evsched.config.scenario_keys import ScenarioConfig
    from evsched.readers.site import QUANTITIES

    key, equals, text = (part.strip() for part in assignment.partition("="))
    if not (key and equals):
        raise InputError("write it as KEY=VALUE, such as days=14.")
    key = spelled("key", key.replace("-", "_"), ScenarioConfig.model_fields)
    if text.casefold() in ("", "null", "none"):
        return key, None
    if key in QUANTITIES:
        return key, _series_value(text)
    return key, [part.strip() for part in text.strip("[]").split(",")] if key == "weekly_profile" else text
