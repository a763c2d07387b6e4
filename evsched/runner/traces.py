"""The trace of one run: packed by a worker for the store, and unpacked into the columns of its tables."""

import io
from typing import Any

import numpy as np
from numpy.typing import NDArray

from evsched.analysis.metrics import delays, measured
from evsched.model.schedule import Schedule
from evsched.model.world import World

TRACE_TABLES = ("cars", "charging", "sun")

Columns = dict[str, NDArray[Any]]


def pack_trace(world: World, schedule: Schedule) -> bytes:
    """A compressed NumPy archive with an array `table.column` for each column. Names go as positions."""
    assert schedule.charging is not None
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
    }
    time_s, fraction = world.solar.changes()
    tables: dict[str, Columns] = {
        "cars": {name: values[arrived] for name, values in of_cars.items()},
        "charging": {"id": charging.car, "from_s": charging.from_s, "to_s": charging.to_s, "kw": charging.kw},
        "sun": {"time_s": time_s[time_s <= schedule.end_s], "fraction": fraction[time_s <= schedule.end_s]},
    }
    arrays: dict[str, Any] = {f"{t}.{name}": values for t in tables for name, values in tables[t].items()}
    archive = io.BytesIO()
    np.savez_compressed(archive, **arrays)
    return archive.getvalue()


def unpack_trace(packed: bytes, table: str, world: World) -> Columns:
    """The columns of one of TRACE_TABLES, with cars and parks by name."""
    with np.load(io.BytesIO(packed), allow_pickle=False) as archive:
        columns = {name.partition(".")[2]: archive[name] for name in archive if name.startswith(f"{table}.")}
    if "id" in columns:
        columns["id"] = np.array(world.cars.names(), dtype=object)[columns["id"]]
    if "park" in columns:
        # Position -1, not served, lands on the empty name at the end.
        names = np.array([*(node.id for node in world.grid.nodes), ""], dtype=object)
        columns["park"] = names[columns["park"]]
    return columns
