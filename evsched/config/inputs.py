"""The scenario keys that name an input, and the forms that an input may take: a file, or data in memory.

Configs, sweeps and output folders learn from `INPUTS` alone which keys these are.
"""

import csv
import io
from collections.abc import Callable, Mapping
from copy import copy
from dataclasses import dataclass
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any

import numpy as np
import yaml

from evsched.config.demand_model import DemandModel
from evsched.model.errors import InputError
from evsched.readers.bundled import find_file
from evsched.readers.csv_files import protect
from evsched.readers.demand import demand_text
from evsched.readers.grid import SERIES_FORMS, open_grid
from evsched.readers.series.quantities import unit_in
from evsched.readers.series.read import is_literal, table_of
from evsched.readers.site import NODE_SERIES, QUANTITIES
from evsched.readers.tables.table import Table

_LONGEST_LIST = 1_000_000

Keys = Mapping[str, Any]  # the keys of a scenario


class InMemory:
    """Data that was given in place of a file. An output folder keeps it as a file of this `name`."""

    def __init__(self, name: str, data: Any) -> None:
        self.name, self.data = name, copy(data)


Source = str | InMemory


@dataclass(frozen=True)
class Input:
    """What one key takes.

    Args:
        forms: The forms in words, for messages.
        takes: Whether a value is data that can stand for the file.
        suffix: The suffix of the file in which an output folder keeps such data.
        text: The text of that file, from the data and the scenario's keys.
        is_literal: Whether a value is complete in itself, as a number is, and so names no file.
        has_options: Whether the file may come with options for its reader, as in `{file: ..., unit: W}`.
    """

    forms: str
    takes: Callable[[Any], bool]
    suffix: str
    text: Callable[[Any, Keys], str]
    is_literal: Callable[[Any], bool] = lambda value: False
    has_options: bool = False


def _is_frame(value: Any) -> bool:
    return _is_pandas(value) and value.ndim == 2


def _is_pandas(value: object) -> bool:
    return hasattr(value, "iloc")


def _grid_text(grid: object, _keys: Keys) -> str:
    return yaml.safe_dump(grid, sort_keys=False, allow_unicode=True)


def _sessions_text(frame: Any, _keys: Keys) -> str:
    from evsched.readers.tables.frames import frame_table  # Imports pandas.

    return _csv_text(frame_table(frame))


def _demand_text(model: DemandModel, _keys: Keys) -> str:
    return demand_text(model.fitted, model.description, Path("demand.yaml"))


def _solar_text(sun: object, keys: Keys) -> str:
    return _csv_text(table_of(sun, "fraction" if keys.get("solar_peak_kw") is None else "solar_kw")[0])


def _series_text(key: str, data: Any, _keys: Keys) -> str:
    """In memory a series without a unit has the key's own. In a file, its column must say so."""
    quantity = QUANTITIES[key]
    if data.ndim == 2 and data.shape[1] == 1:
        data = data.iloc[:, 0]
    if data.ndim == 1 and not unit_in(str(data.name), quantity):
        data = data.rename(f"{quantity.name} ({quantity.unit})")
    return _csv_text(table_of(data, key)[0])


def _series_input(key: str) -> Input:
    forms = f"{SERIES_FORMS}, or a pandas Series"
    return Input(forms, _is_pandas, ".csv", partial(_series_text, key), is_literal, has_options=True)


INPUTS = {
    "grid": Input(
        "a bundled name, a file or a dict", lambda value: isinstance(value, dict), ".yaml", _grid_text
    ),
    "sessions": Input("a file or a DataFrame", _is_frame, ".csv", _sessions_text),
    "demand": Input(
        "a file or what `evsched.fit` returns",
        lambda value: isinstance(value, DemandModel),
        ".yaml",
        _demand_text,
    ),
    "solar": Input("a file or a pandas Series", _is_pandas, ".csv", _solar_text, has_options=True),
    **{key: _series_input(key) for key in QUANTITIES},
}


def checked(key: str, value: Any, stem: str | None = None) -> Any:
    """The value of an input key, with any data in it wrapped as InMemory. Other forms are refused."""
    kind = INPUTS[key]

    def wrap(source: Any) -> Source:
        if isinstance(source, str | InMemory):
            return source
        if kind.takes(source):
            return InMemory(f"{stem or key}{kind.suffix}", source)
        raise InputError(f"{key} is {described(source)}; give {kind.forms}.")

    return map_source(key, value, wrap)


def map_source(key: str, value: Any, change: Callable[[Any], Any]) -> Any:
    """The value of an input key, with `change` applied to the file or the data that it names, if any."""
    if value is None or INPUTS[key].is_literal(value):
        return value
    if isinstance(value, dict) and "file" in value and INPUTS[key].has_options:
        return value | {"file": change(value["file"])}
    return change(value)


def with_absolute_path(key: str, value: Any, folder: Path = Path()) -> Any:
    """The value of an input key, with its file looked up from `folder`."""

    def find(source: Source) -> Source:
        return str(find_input(key, source, folder)) if isinstance(source, str) else source

    return map_source(key, value, find)


def find_input(key: str, name: str, folder: Path = Path()) -> Path:
    """The absolute path of the file that a key names."""
    try:
        path = find_file("grid", name, folder) if key == "grid" else folder / Path(name).expanduser()
        if path.is_file():
            return path.absolute()
    except (OSError, RuntimeError) as error:
        raise InputError(f"{key}: cannot open {name!r:.200} ({error}); check the path.") from None
    raise InputError(f"{key}: there is no file {str(path)!r}; check the path.")


def grid_with_sources(grid: Source, change: Callable[[str, Source], str]) -> dict[str, Any] | None:
    """A grid's keys, with `change` applied to each file or data that its nodes name; else None."""
    file, document = open_grid(data_or_path(grid))
    named = [(node, key) for node in file.nodes for key in NODE_SERIES if getattr(node, key) is not None]
    named = [(node, key) for node, key in named if not is_literal(getattr(node, key))]
    for node, key in named:
        value = with_absolute_path(key, checked(key, getattr(node, key)), Path(document.path).parent)
        setattr(node, key, map_source(key, value, partial(change, key)))
    return file.model_dump(exclude_unset=True) if named else None


def data_or_path(source: Source) -> Any:
    """What a reader is given."""
    return source.data if isinstance(source, InMemory) else source


def stem_of(source: Source) -> str:
    """The name of the file without its folder and suffix."""
    return Path(source.name if isinstance(source, InMemory) else source).stem


def plain(value: Any) -> Any:
    """Python's values as YAML would give them: text for paths and keys, lists for tuples and arrays."""
    if isinstance(value, Mapping):
        return {str(key): plain(item) for key, item in value.items()}
    if isinstance(value, list | tuple) or (isinstance(value, range) and not value[_LONGEST_LIST:]):
        return [plain(item) for item in value]
    if isinstance(value, np.ndarray | np.generic):
        return value.tolist()
    return str(Path(value)) if isinstance(value, PathLike) else value


def described(value: object) -> str:
    """A wrong argument in a few words, however large it is."""
    if value is None or isinstance(value, str | int | float):
        return f"{value!r:.60}"
    return f"of the type {type(value).__name__}"


def _csv_text(table: Table) -> str:
    """The cells as the reader has seen them, so that the file gives the same runs as the data."""
    columns = (map(_protected, table.cells(column)) for column in range(len(table.header)))
    text = io.StringIO(newline="")
    csv.writer(text).writerows([map(protect, table.header), *zip(*columns, strict=True)])
    return text.getvalue()


def _protected(cell: str) -> str:
    """A negative number is no formula."""
    try:
        float(cell)
    except ValueError:
        return protect(cell)
    return cell
