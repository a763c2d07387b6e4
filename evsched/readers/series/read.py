"""Read the sun, a load, a limit or a price, in whichever form the user gives it."""

import os
import re
import warnings
from collections.abc import Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from evsched.model.demand.sessions import Origin
from evsched.model.errors import Caution, InputError, located, require_range, spelled, unknown
from evsched.model.limits import MAX_POWER_KW
from evsched.model.supply.ratings import is_rating, rating_kw
from evsched.model.supply.series import Series
from evsched.model.supply.solar import SolarSeries
from evsched.model.units import HOUR_S, Floats
from evsched.readers.series.calendar import line_up
from evsched.readers.series.dated import STAMPS, read_dated
from evsched.readers.series.exports import read_export
from evsched.readers.series.files.services import open_table
from evsched.readers.series.quantities import SUN, Hints, Quantity, is_money, unit_in
from evsched.readers.series.seconds import series_by_seconds, sun_by_seconds
from evsched.readers.series.sun import to_fractions
from evsched.readers.series.timetable import from_timetable
from evsched.readers.tables.table import Table, blaming_formulas
from evsched.readers.tables.zones import find_zone

FILE_KEYS = ("file", "column", "unit", "scale", "add", "timezone", "stamps", "meter")
SOLAR_FILE_KEYS = ("file", "column", "unit", "stamps", "meter")


def read_series(
    spec: object, quantity: Quantity, *, origin: Origin | None, span_s: float
) -> tuple[Series, str]:
    """A load, a limit or a price in the cars' seconds, and one line that says how it was understood.

    `spec` is a number or a rating, a mapping by time of day, a path, a pandas Series or DataFrame, or a
    mapping of `FILE_KEYS`. The cars count their seconds from `origin` and are last due at `span_s`. One
    Caution says all that had to be assumed.

    >>> series, account = read_series({"00:00": 0.11, "07:00": 0.24}, PRICE, origin=None, span_s=86_400)
    >>> series.at([0, 30_000]).tolist(), account
    ([0.11, 0.24], 'by time of day, 0.11 to 0.24 per kWh')
    """
    if isinstance(spec, Mapping):
        if not spec or any(key in FILE_KEYS for key in spec):
            return _read_table(spec.get("file"), quantity, _hints(spec, quantity), origin, span_s)
        entries = {key: _number(value, quantity, f"at {key}") for key, value in spec.items()}
        account = f"by time of day, {min(entries.values()):g} to {max(entries.values()):g} {quantity.unit}"
        return from_timetable(entries, origin, span_s), account
    if _is_pandas(spec) or isinstance(spec, os.PathLike) or (isinstance(spec, str) and _is_path(spec)):
        return _read_table(spec, quantity, Hints(), origin, span_s)
    value = _number(spec, quantity, "")
    return Series.constant(value), f"{value:g} {quantity.unit} at all times"


def is_literal(spec: object) -> bool:
    """Whether a series is complete in itself, as a number, a rating or a timetable is, and names no file."""
    if isinstance(spec, Mapping):
        return "file" not in spec
    return isinstance(spec, int | float) or (isinstance(spec, str) and not _is_path(spec))


def read_solar(
    path: Path | str | Mapping[object, Any],
    *,
    origin: Origin | None,
    span_s: float,
    peak_kw: float | None = None,
    timezone: str | None = None,
) -> tuple[SolarSeries, str]:
    """The sun in the cars' seconds, and one line that says how the file or pandas object was understood.

    `path` may also be a mapping of `SOLAR_FILE_KEYS`. The cars count their seconds from `origin` and are last
    due at `span_s`. `peak_kw` is the size of the system whose power the file gives. `timezone` is the zone of
    timestamps that name none, and of cars whose `origin` names none. One Caution says all that had to be
    assumed.
    """
    if peak_kw is not None:
        require_range("solar_peak_kw", peak_kw, 0.001, MAX_POWER_KW)
    spec: Mapping[object, Any] = path if isinstance(path, Mapping) else {"file": path}
    with located("solar_timezone"):
        zone = None if timezone is None else find_zone(timezone)
    hints = replace(_hints(spec, SUN), zone=zone)
    notes: list[str] = []
    table, source = table_of(spec.get("file"), "fraction" if peak_kw is None else "solar_kw")
    time_s, fraction = table.find("time_s"), table.find("fraction")
    with blaming_formulas(table):
        if time_s is None or fraction is None:
            readings = read_dated(table, SUN, hints, origin, notes)
            sun, scale = to_fractions(readings, hints, peak_kw, notes)
            with located(table.source):
                series = line_up(readings, sun, origin, span_s, notes)
            account = f"{readings.describe(scale)}, {_sun_figures(sun.value, sun.length_s)}"
        else:
            series = sun_by_seconds(table, time_s, fraction)
            if peak_kw is not None or timezone is not None:
                notes.append(
                    "It has seconds and fractions, so solar_peak_kw and solar_timezone are not used."
                )
            if unused := [str(key) for key in spec if key != "file"]:
                raise InputError(f"{source}: it has seconds and fractions; drop {', '.join(unused)}.")
            figures = _sun_figures(series.fraction, np.diff(series.time_s, append=series.end_s))
            period = f"on the cars' seconds, 0 to {series.end_s:.10g} s"
            account = f"fractions of peak, each until the next, {period}, {figures}"
    _warn(source, notes)
    return series, f"{source}: {account}"


def _read_table(
    data: object, quantity: Quantity, hints: Hints, origin: Origin | None, span_s: float
) -> tuple[Series, str]:
    notes: list[str] = []
    table, source = table_of(data, quantity.name)
    with blaming_formulas(table):
        if (time_s := table.find("time_s")) is not None:
            series, account = series_by_seconds(table, time_s, quantity, hints, span_s)
        else:
            hints = replace(hints, in_own_units=_is_pandas(data))
            series, account = read_export(table, quantity, hints, origin, span_s, notes)
    _warn(source, notes)
    return series, f"{source}: {account}"


def table_of(data: Any, default_name: str) -> tuple[Table, str]:
    """The table in a file or a pandas object, and what messages call it."""
    if isinstance(data, str | os.PathLike):
        return open_table(Path(data)), str(data)
    if not _is_pandas(data):
        raise InputError(f"file is {data!r}; give the path of a file, as in {{file: meter.csv, unit: kW}}.")
    import pandas as pd  # Files are read without pandas.

    from evsched.readers.tables.frames import frame_table

    source, index = f"the {type(data).__name__}", data.index
    frame = (
        data if data.ndim == 2 else data.to_frame(data.name if isinstance(data.name, str) else default_name)
    )
    if isinstance(index, pd.TimedeltaIndex):
        frame = frame.set_axis(index.total_seconds().rename("time_s"))
    elif index.dtype.kind in "iuf" and frame.shape[1] == 1:
        if len(index) > 1 and index.equals(pd.RangeIndex(len(index))):
            raise InputError(
                f"{source}: its index only numbers the rows; give it one of times, or of seconds."
            )
        frame = frame.rename_axis("time_s")
    elif isinstance(index, pd.DatetimeIndex) and index.tz is not None:
        frame = frame.rename_axis(f"{index.name or 'time'} {getattr(index.tz, 'key', '')}")
    return frame_table(frame, source), source


def _hints(spec: Mapping[object, Any], quantity: Quantity) -> Hints:
    keys = SOLAR_FILE_KEYS if quantity is SUN else FILE_KEYS
    if strange := [key for key in spec if key not in keys]:
        raise unknown("key", strange[0], keys)
    given = {key: value for key, value in spec.items() if value is not None}
    for key in given.keys() & {"scale", "add"}:
        require_range(str(key), given[key], -1e9, 1e9)
    unit = str(given.get("unit", ""))
    if unit and (unit_in(unit, quantity) is None or (not quantity.is_price and is_money(unit))):
        raise InputError(
            f"unit is {unit!r}, which is not one of a {quantity.name}; give {quantity.unit_examples}."
        )
    if not isinstance(given.get("meter", False), bool):
        raise InputError(f"meter is {given['meter']!r}; give true for readings that count up, or false.")
    columns = given.get("column", [])
    return Hints(
        columns=tuple(map(str, columns if isinstance(columns, list | tuple) else [columns])),
        unit=unit or None,
        scale=given.get("scale"),
        add=given.get("add", 0.0),
        zone=find_zone(str(given["timezone"])) if "timezone" in given else None,
        stamps=spelled("value of stamps", given["stamps"], STAMPS) if "stamps" in given else None,
        meter=given.get("meter"),
    )


def _number(value: Any, quantity: Quantity, place: str) -> float:
    """A number, which for a power may also be written as a rating."""
    if isinstance(value, str) and (
        not quantity.is_price or (is_rating(value) and value.strip()[-1].isdigit())
    ):
        value = rating_kw(value)
    require_range(f"the {quantity.name} {place}".strip(), value, quantity.lowest, quantity.highest)
    return float(value)


def _is_path(text: str) -> bool:
    """Whether this is meant as a file. What only begins like a number, such as 125A, is a mistyped one."""
    if is_rating(text):
        return False
    return not re.fullmatch(r"[-\d.,xav@\s]*", text, re.IGNORECASE) or Path(text).is_file()


def _is_pandas(value: object) -> bool:
    return hasattr(value, "iloc")


def _sun_figures(fraction: Floats, length_s: Floats) -> str:
    return f"total {fraction @ length_s / HOUR_S:.6g} full-load hours, peak {fraction.max(initial=0):.3g}"


def _warn(source: str, notes: list[str]) -> None:
    if notes:
        warnings.warn(f"{source}: {' '.join(notes)}", Caution, stacklevel=3)
