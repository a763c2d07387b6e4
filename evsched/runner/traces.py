"""The trace of one run: packed by a worker for the store, and unpacked into the columns of its tables."""

import io
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evsched.analysis.metrics import delays, measured
from evsched.model.schedule import Schedule
from evsched.model.supply.grid import Grid
from evsched.model.supply.series import Series
from evsched.model.supply.tariff import FREE, Tariff
from evsched.model.world import World

TRACE_TABLES = ("cars", "charging", "sun")
# A trace has these only if its site has loads, limits or prices, and batteries.
SITE_TABLES = ("series", "battery")

NODE_SERIES = ("load_kw", "limit_kw")
TARIFF_SERIES = ("price", "feed_in_price")

Columns = dict[str, NDArray[Any]]


def pack_trace(world: World, schedule: Schedule) -> bytes:
    """A compressed NumPy archive with an array `table.column` for each column. Names go as positions."""
    assert schedule.charging is not None
    assert schedule.battery is not None
    cars, charging = world.cars, schedule.charging
    arrived = np.flatnonzero(cars.arrival_s <= schedule.end_s)
    of_cars: Columns = {
        "id": np.arange(len(cars)),
        "park": schedule.park,
        "arrival_s": cars.arrival_s,
        "due_s": cars.due_s,
        "start_s": schedule.start_s,
        "finish_s": schedule.finish_s,
        "delay_s": delays(world, schedule),
        "served": (schedule.park >= 0).astype(np.int64),
        "energy_kwh": cars.energy_kwh,
        "min_kw": cars.min_kw,
        "max_kw": cars.max_kw,
        "measured": measured(world, schedule).astype(np.int64),
        "leave_s": cars.departure_s,
        "missing_kwh": schedule.missing_kwh,
    }
    time_s, fraction = world.solar.changes()
    needed = time_s <= traced_until_s(world, schedule.end_s)
    tables: dict[str, Columns] = {
        "cars": {name: values[arrived] for name, values in of_cars.items()},
        "charging": {"id": charging.car, "from_s": charging.from_s, "to_s": charging.to_s, "kw": charging.kw},
        "sun": {"time_s": time_s[needed], "fraction": fraction[needed]},
        "battery": vars(schedule.battery),
    }
    arrays: dict[str, Any] = {f"{t}.{name}": values for t in tables for name, values in tables[t].items()}
    archive = io.BytesIO()
    np.savez_compressed(archive, **arrays)
    return archive.getvalue()


def unpack_trace(packed: bytes, table: str, world: World) -> Columns:
    """The columns of one of TRACE_TABLES or of the battery's table, with cars and nodes by name."""
    with np.load(io.BytesIO(packed), allow_pickle=False) as archive:
        columns = {name.partition(".")[2]: archive[name] for name in archive if name.startswith(f"{table}.")}
    if table == "cars" and "leave_s" not in columns:  # In a trace of evsched 0.1.0, all drivers wait.
        columns["leave_s"] = world.cars.departure_s[columns["id"]]
        columns["missing_kwh"] = np.zeros(len(columns["id"]))
    if "id" in columns:
        columns["id"] = np.array(world.cars.names(), dtype=object)[columns["id"]]
    for column in columns.keys() & {"park", "node"}:
        # Position -1, not served, lands on the empty name at the end.
        names = np.array([*(node.id for node in world.grid.nodes), ""], dtype=object)
        columns[column] = names[columns[column]]
    return columns


def traced_until_s(world: World, end_s: float) -> float:
    """How far a trace has the sun and the series. A real site's meter and stays may outlast the run."""
    has_battery = any(node.battery for node in world.grid.nodes)
    is_real = named_series(world.grid, world.tariff) or has_battery or world.tariff != FREE
    if not (is_real or world.drivers == "leave"):
        return end_s
    last_leave_s = world.cars.departure_s[world.cars.arrival_s <= end_s].max(initial=0)
    return max(end_s, world.meter_end_s, float(last_leave_s))


def named_series(grid: Grid, tariff: Tariff) -> dict[tuple[str, str], Series]:
    """A site's loads, limits and prices, by their key and their node. A price's node is empty."""
    given = {(key, node.id): getattr(node, key) for node in grid.nodes for key in NODE_SERIES}
    given |= {(key, ""): getattr(tariff, key) for key in TARIFF_SERIES}
    return {name: series for name, series in given.items() if series is not None}
