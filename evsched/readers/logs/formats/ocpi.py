"""Charge detail records (CDRs) of OCPI 2.2, which leave their units and their time zone unsaid."""

from typing import Any, TypeGuard

import numpy as np

from evsched.model.units import Bools
from evsched.readers.logs.formats.json_records import Record
from evsched.readers.tables.table import Table

_START, _END = "start_date_time (UTC)", "end_date_time (UTC)"


def is_cdr(record: Record) -> bool:
    return "start_date_time" in record and "total_energy" in record


def cdr_fields(cdr: Record) -> Record:
    """What matters of a CDR, under names that state the units which the standard prescribes."""
    location = _object(cdr.get("cdr_location") or cdr.get("location"))
    hours, parked = cdr.get("total_time"), cdr.get("total_parking_time")
    return {
        "id": cdr.get("id"),
        _START: cdr.get("start_date_time"),
        _END: cdr.get("end_date_time", cdr.get("stop_date_time")),  # The latter up to OCPI 2.1.1.
        "total_energy (kWh)": cdr.get("total_energy"),
        "charging time (h)": hours - parked if _is_number(hours) and _is_number(parked) else None,
        "MAX_POWER (kW)": max(_volumes(cdr, "MAX_POWER"), default=None),
        "evse_id": location.get("evse_id"),
        "evse_uid": location.get("evse_uid"),
        "location id": location.get("id"),
        "location name": location.get("name"),
        "time_zone": location.get("time_zone"),
        "credit": cdr.get("credit"),
        "credit_reference_id": cdr.get("credit_reference_id"),
    }


def cancelled(table: Table) -> dict[str, Bools]:
    """By reason, the credit CDRs and the CDRs that they take back. Ids are alike in any letter case."""
    ids, credit, reference = (table.find(name) for name in ("id", "credit", "credit_reference_id"))
    if ids is None or credit is None or reference is None:
        return {}
    credits = np.strings.lower(table.columns[credit]) == "true"
    credited = {name.casefold() for name in table.columns[reference][credits].tolist() if name}
    taken_back = np.array([name.casefold() in credited for name in table.cells(ids)], dtype=bool)
    return {"credit CDR": credits, "cancelled by a credit CDR": taken_back}


def _volumes(cdr: Record, kind: str) -> list[float]:
    periods = (_object(period) for period in _list(cdr.get("charging_periods")))
    dimensions = (_object(entry) for period in periods for entry in _list(period.get("dimensions")))
    return [
        entry["volume"]
        for entry in dimensions
        if entry.get("type") == kind and _is_number(entry.get("volume"))
    ]


def _object(value: Any) -> Record:
    return value if isinstance(value, dict) else {}


def _list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else []


def _is_number(value: Any) -> TypeGuard[float]:
    return isinstance(value, int | float) and abs(value) < 1e15
