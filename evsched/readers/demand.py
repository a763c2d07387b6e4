"""The file of a fitted demand model. Every release must go on reading every earlier version of it."""

import json
import zlib
from pathlib import Path
from typing import Annotated

import numpy as np
import yaml
from pydantic import BaseModel, ConfigDict, Field

from evsched.model.demand.fitted import DAY_KINDS, FittedDemand
from evsched.model.errors import InputError, located, require_range
from evsched.model.limits import MAX_CARS, MAX_DAYS, MAX_ENERGY_KWH, MAX_RATE_KW, MIN_RATE_KW
from evsched.model.units import Floats
from evsched.readers.csv_files import write_text
from evsched.readers.documents import Document, read_yaml, validate

FORMAT = "evsched demand model"

_CHECKSUM = "# `evsched fit` replaces this file only while it is unedited. Checksum: "
_EXAMPLE_RANGES = {
    "hour": (0, 24),
    "energy_kwh": (0, MAX_ENERGY_KWH),
    "stay_h": (0, 24 * MAX_DAYS),
    "min_kw": (MIN_RATE_KW, MAX_RATE_KW),
    "max_kw": (MIN_RATE_KW, MAX_RATE_KW),
    "stated_stay_h": (0, 24 * MAX_DAYS),
}
# The columns of an example in each version. A model is written in the lowest version that holds it, so that
# an earlier release opens it if it can do so without loss.
_COLUMNS = {1: list(_EXAMPLE_RANGES)[:5], 2: list(_EXAMPLE_RANGES)}


class _Day(BaseModel):
    model_config = ConfigDict(extra="forbid")

    arrivals: Annotated[list[float], Field(min_length=24, max_length=24)]
    day_factors: list[float]
    examples: list[list[float]]


class _DemandFile(BaseModel):
    model_config = ConfigDict(extra="forbid")

    format: str
    version: int
    description: str = ""
    spread: float
    weekday: _Day
    weekend: _Day


def read_demand(path: Path | str) -> FittedDemand:
    """The model in a file that `evsched fit` wrote."""
    document = read_yaml(path, instead="make a demand model with `evsched fit`")
    _require_version(document)
    file = validate(_DemandFile, document)
    with located(document.place("spread")):
        require_range("spread", file.spread, 0, 1)
    days = [file.weekday, file.weekend]
    for day, kind in zip(days, DAY_KINDS, strict=True):
        _check_arrivals(day, kind, document)
        _check_row_lengths(day, kind, file.version, document)
    columns = _COLUMNS[file.version]
    examples = [
        _checked_examples(day, kind, columns, document) for day, kind in zip(days, DAY_KINDS, strict=True)
    ]
    with located(path):
        return FittedDemand(
            arrivals=np.array([day.arrivals for day in days]),
            day_factors=(np.array(file.weekday.day_factors), np.array(file.weekend.day_factors)),
            weekend=np.repeat([False, True], [len(rows) for rows in examples]),
            spread=file.spread,
            **dict(zip(columns, np.concatenate(examples).T.copy(), strict=True)),
        )


def write_demand(demand: FittedDemand, description: str, path: Path | str) -> None:
    """Write YAML, or JSON if the file's name asks for it. `read_demand` reads both."""
    write_text(demand_text(demand, description, Path(path)), path)


def is_unedited_model(path: Path) -> bool:
    """Whether a file is a demand model as `write_demand` wrote it."""
    try:
        with path.open("rb") as file:
            if FORMAT.encode() not in file.read(100):
                return False
        expected = demand_text(read_demand(path), str(read_yaml(path).data.get("description")), path)
        # A JSON model has no checksum, nor has one from evsched 0.1.0. There, only the layout can tell.
        return path.read_bytes() in (expected.encode(), expected.rsplit(_CHECKSUM, 1)[0].encode())
    except (OSError, InputError):
        return False


def demand_text(demand: FittedDemand, description: str, path: Path) -> str:
    version = 1 if demand.stated_stay_h is None else 2
    examples = np.column_stack([getattr(demand, column) for column in _COLUMNS[version]])
    head = {"format": FORMAT, "version": version, "description": description, "spread": demand.spread}
    days = {
        kind: {
            "arrivals": demand.arrivals[row].tolist(),
            "day_factors": demand.day_factors[row].tolist(),
            "examples": examples[demand.weekend == row].tolist(),
        }
        for row, kind in enumerate(DAY_KINDS)
    }
    if path.suffix.lower() == ".json":
        return json.dumps(head | days, ensure_ascii=False) + "\n"
    lines = [yaml.safe_dump(head, allow_unicode=True, sort_keys=False, width=1000).strip()]
    for kind, day in days.items():
        lines += [f"{kind}:", "  # The mean number of arrivals in each hour from midnight."]
        lines += [f"  arrivals: {day['arrivals']}", "  # How busy a day can be; each day draws one of these."]
        lines += [
            f"  day_factors: {day['day_factors']}",
            f"  # Sessions to copy: {', '.join(_COLUMNS[version])}.",
        ]
        lines += ["  examples:" if day["examples"] else "  examples: []"]
        lines += [f"    - {example}" for example in day["examples"]]
    text = "\n".join(lines) + "\n"
    return f"{text}{_CHECKSUM}{zlib.crc32(text.encode()):08x}\n"


def _require_version(document: Document) -> None:
    """Refuse another format or version. This comes first, since a newer version may have other keys."""
    top = {key.casefold(): value for key, value in document.data.items()}
    if str(top.get("format")).casefold() != FORMAT:
        raise InputError(f"{document.path}: not a demand model; make one from sessions with `evsched fit`.")
    if str(top.get("version")) not in map(str, _COLUMNS):
        raise InputError(
            f"{document.place('version')}: version is {top.get('version')!r}, and this evsched reads "
            f"versions 1 to {max(_COLUMNS)}; upgrade evsched, or fit the model again."
        )


def _check_arrivals(day: _Day, kind: str, document: Document) -> None:
    for hour, count in enumerate(day.arrivals):
        with located(document.place(kind, "arrivals", hour)):
            require_range(f"arrivals in hour {hour}", count, 0, MAX_CARS / 24)
    with located(document.place(kind, "day_factors")):
        for factor in day.day_factors:
            require_range("one of day_factors", factor, 0, MAX_DAYS)
        if not any(day.day_factors):
            raise InputError("day_factors has no number above 0; give [1] for days that are all alike.")


def _check_row_lengths(day: _Day, kind: str, version: int, document: Document) -> None:
    columns = _COLUMNS[version]
    row = next((row for row, example in enumerate(day.examples) if len(example) != len(columns)), None)
    if row is not None:
        raise InputError(
            f"{document.place(kind, 'examples', row)}: item {row + 1} of examples has "
            f"{len(day.examples[row])} numbers, and version {version} takes {len(columns)}; "
            f"give {', '.join(columns)}."
        )


def _checked_examples(day: _Day, kind: str, columns: list[str], document: Document) -> Floats:
    """A day's examples as an array with a row for each. The first invalid one raises InputError."""
    examples = np.array(day.examples, dtype=np.float64).reshape(-1, len(columns))
    lowest, highest = np.array([_EXAMPLE_RANGES[column] for column in columns]).T
    min_kw, max_kw = (examples[:, columns.index(rate)] for rate in ("min_kw", "max_kw"))
    valid = ((examples >= lowest) & (examples <= highest)).all(axis=1) & (min_kw <= max_kw)
    if valid.all():
        return examples
    row = int(np.flatnonzero(~valid)[0])
    example = dict(zip(columns, day.examples[row], strict=True))
    with located(document.place(kind, "examples", row)):
        for column, value in example.items():
            require_range(column, value, *_EXAMPLE_RANGES[column])
        raise InputError(f"min_kw {example['min_kw']:g} is above max_kw {example['max_kw']:g}; correct one.")
