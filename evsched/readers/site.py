"""The series and the battery of a site, from the values of their keys in a config or a grid file."""

import math
from collections.abc import Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from evsched.model.calendar import Origin
from evsched.model.errors import InputError, located, require_range
from evsched.model.limits import MAX_BATTERY_KWH, MAX_POWER_KW
from evsched.model.supply.battery import DEFAULT_EFFICIENCY, Battery
from evsched.model.supply.series import Series
from evsched.readers.series.quantities import FEED_IN_PRICE, LIMIT, LOAD, PRICE
from evsched.readers.series.read import is_literal, read_series

QUANTITIES = {"load_kw": LOAD, "limit_kw": LIMIT, "price": PRICE, "feed_in_price": FEED_IN_PRICE}
NODE_SERIES = ("load_kw", "limit_kw")
BATTERY_KEYS = ("battery_kwh", "battery_kw", "battery_efficiency")


@dataclass(frozen=True)
class SeriesReader:
    """Lines series up with cars that count their seconds from `origin` and are gone by `span_s`.

    `accounts` collects a line for each series that says how it was understood.
    """

    origin: Origin | None = None
    span_s: float = math.inf
    accounts: list[str] = field(default_factory=list)

    def read(self, key: str, spec: Any, folder: Path = Path(), owner: str = "") -> Series | None:
        """The series of this key, with its file looked up from `folder`. `owner` names its node."""
        if spec is None:
            return None
        with located(key):
            series, account = read_series(
                with_file(spec, folder), QUANTITIES[key], origin=self.origin, span_s=self.span_s
            )
        if len(series.time_s) > 1 or not is_literal(spec):
            self.accounts.append(f"{key} of {owner}: {account}" if owner else f"{key}: {account}")
        return series


def with_file(spec: Any, folder: Path) -> Any:
    """A series' value, with the file that it names, if any, looked up from `folder`."""
    if is_literal(spec):
        return spec
    if isinstance(spec, Mapping):
        return {**spec, "file": with_file(spec["file"], folder)}
    return str(folder / Path(spec).expanduser()) if isinstance(spec, str) else spec


def read_battery(kwh: float | None, kw: float | None, efficiency: float | None) -> Battery | None:
    """The battery that BATTERY_KEYS describe. With an energy or a power of 0 there is none."""
    if kwh is not None:
        require_range("battery_kwh", kwh, 0, MAX_BATTERY_KWH)
    if kw is not None:
        require_range("battery_kw", kw, 0, MAX_POWER_KW)
    if kwh == 0 or kw == 0 or (kwh, kw, efficiency) == (None, None, None):
        return None
    if kwh is None or kw is None:
        missing = "battery_kwh, the energy that it holds" if kwh is None else "battery_kw, its power"
        raise InputError(f"a battery needs {missing}; give that too.")
    return Battery(kwh, kw, DEFAULT_EFFICIENCY if efficiency is None else efficiency)
