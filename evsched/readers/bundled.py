"""The files that come with evsched: grids and configs by name, and the thesis's distributions."""

from functools import cache
from pathlib import Path
from typing import Literal

import numpy as np

from evsched.model.demand.synthetic import ThesisDemand
from evsched.model.errors import InputError, spelled, unknown
from evsched.model.supply.solar import SolarProfile
from evsched.model.units import Floats

SEASONS = ("summer", "winter")

_PACKAGE = Path(__file__).resolve().parent.parent
DATA = _PACKAGE / "data"

Kind = Literal["grid", "config"]


def bundled(kind: Kind) -> dict[str, Path]:
    """The bundled files of one kind, by name. A wheel has them inside the package, a checkout beside it."""
    base = _PACKAGE / "bundled" if (_PACKAGE / "bundled").is_dir() else _PACKAGE.parent
    files = sorted((base / f"{kind}s").glob("*.yaml"), key=lambda path: (len(path.stem), path.stem))
    return {path.stem: path for path in files}


def find_file(kind: Kind, name: str | Path, folder: Path = Path()) -> Path:
    """The user's file of this name, relative to `folder`, or else the bundled one."""
    path = folder / Path(name).expanduser()
    if path.is_file():
        return path
    files = bundled(kind)
    wanted = str(name).casefold().removeprefix(f"{kind}s/").removesuffix(".yaml")
    for known, file in files.items():
        if known.casefold() == wanted:
            return file
    raise InputError(f"there is no file {str(path)!r}, and it is an {unknown(kind, str(name), files)}")


@cache
def thesis_demand() -> ThesisDemand:
    """The thesis's distributions of arrivals, rates, energy and stays."""
    rates = _columns("rates")
    return ThesisDemand(
        arrival_weights=_columns("arrivals")["fraction"],
        min_kw=rates["min_kw"],
        max_kw=rates["max_kw"],
        rate_weights=rates["probability"],
        energy_weights=_columns("volumes")["weight"],
        stay_weights=_columns("stays")["weight"],
    )


def thesis_solar(season: str = "summer") -> SolarProfile:
    """The thesis's solar profile for summer or winter."""
    return SolarProfile(_columns("solar")[spelled("season", season, SEASONS)])


@cache
def _columns(name: str) -> dict[str, Floats]:
    table = np.genfromtxt(DATA / f"{name}.csv", delimiter=",", names=True, encoding="utf-8")
    return {column: table[column].copy() for column in table.dtype.names or ()}
