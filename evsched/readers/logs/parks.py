"""Pick stations, and send their cars to parks."""

from collections.abc import Iterable
from fnmatch import fnmatchcase
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from evsched.model.demand.cars import PARKS_TRIED
from evsched.model.errors import InputError, unknown
from evsched.readers.logs.columns import ranking
from evsched.readers.logs.log import Log
from evsched.readers.tables.table import name_key
from evsched.readers.tables.table_files import read_table

_MAX_MAP_BYTES = 1_000_000


def read_parks(log: Log) -> NDArray[np.object_]:
    """Each row's `park`, after rejecting the stations that were not asked for."""
    options = log.options
    rules = [_rule(text) for text in options.parks]
    patterns = [*options.only, *(pattern for pattern, _ in rules)]
    rules += _read_map(options.park_map) if options.park_map else []
    if not (rules or options.stations_as_parks):
        log.assume("park is empty, so cars go to a grid's parks by share", "--park, --stations-as-parks")
        if not options.only:
            return np.full(len(log.table), "", dtype=object)
    stations = _read_stations(log, patterns, [pattern for pattern, _ in rules])
    names = set(stations)
    if options.only:
        wanted = {name for pattern in options.only for name in _matches(pattern, names)}
        log.rejects.add(np.array([name not in wanted for name in stations]), "another station", asked=True)
    # In a sessions file, "|" separates the parks of one car.
    parks = {name: name.replace("|", "/") if options.stations_as_parks else "" for name in names}
    for pattern, park in reversed(rules):
        parks.update(dict.fromkeys(_matches(pattern, names), park))
    left = sorted({stations[row] for row in np.flatnonzero(log.rejects.usable) if not parks[stations[row]]})
    if rules and left:
        log.assume(f"{len(left):,} stations such as {left[0]!r} have no park, so theirs is drawn", "--park")
    return np.array([parks[name] for name in stations], dtype=object)


def _read_stations(log: Log, required: list[str], mapped: list[str]) -> list[str]:
    """The cells of the station column. Unless it is given, it is the one that the patterns fit best."""
    ranked = sorted(filter(ranking.station, log.columns), key=ranking.station, reverse=True)
    candidates = [log.roles["station"]] if "station" in log.roles else ranked
    if not candidates:
        raise InputError(f"{log.table.source}: found no column with the station; give --station COLUMN.")
    names = {column.position: set(log.table.cells(column.position)) for column in candidates}
    patterns = [*required, *mapped[:20]]
    best = max(candidates, key=lambda c: sum(bool(_matches(text, names[c.position])) for text in patterns))
    for pattern in required:
        if not _matches(pattern, names[best.position]):
            error = unknown("station", pattern, sorted(filter(None, names[best.position])))
            raise InputError(f"{log.table.source}, {best}: {error} Or give another column with --station.")
    log.roles["station"] = best
    return log.cells("station")


def _matches(pattern: str, names: set[str]) -> Iterable[str]:
    if pattern in names:
        return [pattern]
    wanted = pattern.casefold().replace("[", "[[]")
    return [name for name in names if fnmatchcase(name.casefold(), wanted)]


def _rule(text: str) -> tuple[str, str]:
    station, _, park = (part.strip() for part in text.rpartition("="))
    if not station or not park:
        raise InputError(f"--park is {text!r}; write it as STATION=PARK, such as 'North*=P1'.")
    return station, _checked(park, "--park")


def _read_map(path: Path) -> list[tuple[str, str]]:
    table = read_table(path, lambda name: name_key(name) in ("station", "park"), max_bytes=_MAX_MAP_BYTES)
    station, park = table.find("station"), table.find("park")
    if station is None or park is None:
        raise InputError(f"{path}: a map of stations to parks needs the header station,park.")
    table.require_aligned()
    table.require_results(lambda name: table.find(name) in (station, park))
    pairs = zip(table.cells(station), table.cells(park), strict=True)
    return [(name, _checked(park, table.place(row))) for row, (name, park) in enumerate(pairs)]


def _checked(park: str, place: str) -> str:
    if park.count("|") >= PARKS_TRIED:
        raise InputError(f"{place}: {park!r} names too many parks; keep at most {PARKS_TRIED}.")
    return park
