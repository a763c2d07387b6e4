"""The series in a JSON file of any shape, as a table."""

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from datetime import datetime, timedelta
from typing import Any

from evsched.model.errors import InputError
from evsched.readers.series import vocabulary as v
from evsched.readers.series.files.times import TYPICAL_YEAR
from evsched.readers.tables.table import Table, build_table, cell_text

Record = dict[str, Any]

_PVWATTS_HOURS = 8760


def json_table(top: Any, source: str) -> Table:
    """The longest series in the JSON. Records stand in for lines, and single values for the lines above."""
    by_keys: defaultdict[tuple[str, ...], list[Record]] = defaultdict(list)
    stated: Record = {}
    for records in _series_in(top, {}, stated):
        by_keys[tuple({name: None for record in records for name in record})] += records
    if not by_keys:
        raise InputError(
            f"{source}: this JSON has no hourly values, nor any other list of times and values; in PVGIS "
            "download from the tab 'Hourly data' with 'PV power' ticked, and from PVWatts ask for "
            "timeframe=hourly."
        )
    header, records = max(by_keys.items(), key=lambda item: len(item[1]))
    rows = ((number, [_cell(record.get(key)) for key in header]) for number, record in enumerate(records, 1))
    table = build_table(f"{source} (a line for each record)", header, rows)
    units = {key.removeprefix("unit of "): unit for key, unit in stated.items() if key.startswith("unit of ")}
    preamble = [[key, _cell(value)] for key, value in stated.items() if not key.startswith("unit of ")]
    return with_units(replace(table, preamble=preamble), units)


def with_units(table: Table, units: Record) -> Table:
    """The table with these units added to the names of its columns."""
    return replace(
        table, header=[f"{name} ({units[name]})" if name in units else name for name in table.header]
    )


def _series_in(value: Any, labels: Record, stated: Record, key: str = "") -> Iterator[list[Record]]:
    """Every list of records within `value`, each with the `labels`, such as a unit, that stand around it."""
    if records := _records(value, key):
        # Home Assistant may name the sensor in the first record only.
        shared = labels | {name: item for name, item in records[0].items() if _is_label(name)}
        yield [shared | record | {"list": key} for record in records]
    elif isinstance(value, list):
        for item in value:
            yield from _series_in(item, labels, stated, key)
    if isinstance(value, dict):
        singles = {name: item for name, item in value.items() if not isinstance(item, dict | list)}
        if singles.keys() == {
            "description",
            "units",
        }:  # PVGIS's note on one field says nothing of the others.
            singles = {}
        prefix = "unit of " if key.endswith("units") else ""
        stated.update({prefix + name: item for name, item in singles.items()} if not records else {})
        labels = labels | {name: item for name, item in singles.items() if _is_label(name)}
        for name, item in value.items():
            if not name[:1].isdigit():
                yield from _series_in(item, labels, stated, name)


def _records(value: Any, key: str) -> list[Record]:
    """Records from a list of them or of pairs, from lists side by side, or from values keyed by time."""
    if isinstance(value, dict):
        return _records_of_object(value)
    if not isinstance(value, list):
        return []
    if key == "ac" and len(value) == _PVWATTS_HOURS:
        hours = (datetime(TYPICAL_YEAR, 1, 1) + timedelta(hours=hour) for hour in range(_PVWATTS_HOURS))
        return [
            {"Month": at.month, "Day": at.day, "Hour": at.hour, "AC System Output (W)": watts}
            for at, watts in zip(hours, value, strict=True)
        ]
    if all(isinstance(pair, list) and len(pair) == 2 and not isinstance(pair[0], dict) for pair in value):
        return [{"time": time, "value": item} for time, item in value]
    if not all(isinstance(record, dict) and record for record in value) or any(
        map(_holds_series, value[0].values())
    ):
        return []
    return [_flat(record) for record in value]


def _records_of_object(value: Record) -> list[Record]:
    if len(value) > 1 and all(name[:4].isdigit() for name in value):
        return [
            {"time": time} | (item if isinstance(item, dict) else {"value": item})
            for time, item in value.items()
        ]
    lists = {
        name: item for name, item in value.items() if _is_long(item) and not isinstance(item[0], dict | list)
    }
    times: list[Any] = next((item for name, item in lists.items() if v.mentions(name, (*v.TIME, "unix"))), [])
    lists = {name: item for name, item in lists.items() if len(item) == len(times)}
    labels = {name: item for name, item in value.items() if _is_label(name) and isinstance(item, str)}
    return [labels | dict(zip(lists, row, strict=True)) for row in zip(*lists.values(), strict=True)]


def _is_label(name: str) -> bool:
    return v.is_one_of(name, v.SENSOR_COLUMNS + v.KIND_COLUMNS + v.UNIT_COLUMNS)


def _holds_series(value: Any) -> bool:
    if isinstance(value, dict):
        return any(_holds_series(item) for item in value.values() if not _is_names(item))
    return _is_long(value) or (isinstance(value, list) and any(map(_holds_series, value)))


def _is_names(value: Any) -> bool:
    return isinstance(value, list) and all(isinstance(item, str) for item in value)


def _is_long(value: Any) -> bool:
    return isinstance(value, list) and len(value) > 1


def _flat(record: Record) -> Record:
    inner = [item for item in record.values() if isinstance(item, dict)]
    return {name: item for part in (*inner, record) for name, item in part.items()} if inner else record


def _cell(value: Any) -> str:
    return "" if value is None or isinstance(value, dict | list) else cell_text(value)
