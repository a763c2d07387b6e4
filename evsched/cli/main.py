"""The `evsched` command. Each subcommand is the function `command` of its own module."""

import atexit
import gc
import importlib
import warnings
from typing import Any

import click

from evsched.cli.printing import warn
from evsched.cli.streams import outlast_readers
from evsched.model.errors import Caution, InputError
from evsched.version import __version__

# In the order of the help. These modules import numpy, pandas and numba only when their command runs.
_MODULES = {
    "size": "size",
    "run": "run",
    "sweep": "sweep",
    "table": "table",
    "report": "report",
    "check": "check",
    "bound": "bound",
    "import": "import_log",
    "fit": "fit",
    "list": "listing",
    "init": "init",
}


class _BadInput(click.ClickException):
    exit_code = 2


class _Commands(click.Group):
    def main(self, *arguments: Any, **options: Any) -> Any:
        outlast_readers()
        return super().main(*arguments, **options)

    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(_MODULES)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in _MODULES:
            return None
        command: click.Command = importlib.import_module(f"evsched.cli.commands.{_MODULES[cmd_name]}").command
        return command

    def invoke(self, ctx: click.Context) -> Any:
        with warnings.catch_warnings():
            warnings.simplefilter("default", Caution)
            warnings.showwarning = warn
            try:
                return super().invoke(ctx)
            except InputError as error:
                raise _BadInput(str(error)) from None
            except KeyboardInterrupt:
                raise click.exceptions.Exit(130) from None


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(__version__, prog_name="evsched")
def main() -> None:
    """Find the charging strategy that leaves the fewest drivers waiting.

    \b
    Example:
      evsched run quickstart
    """
    # Collecting numba's objects one by one would hold up the exit by half a second.
    atexit.register(gc.freeze)
