"""Charge detail records (CDRs) and Session objects of OCPI 2.1 and 2.2, as its specification defines them."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from evsched.model.units import Bools
from evsched.readers.logs.columns.content import DATED, Column, group_numbers, rough_stamps
from evsched.readers.logs.formats.json_records import Record, is_number, object_or_empty, objects_in
from evsched.readers.tables.table import Table, Texts

_START, _END = "start_date_time (UTC)", "end_date_time (UTC)"
# Fields that tell OCPI from any other log with a start_date_time.
_OWN_FIELDS = ("party_id", "auth_method", "auth_id", "evse_uid", "cdr_token.uid", "credit_reference_id")
_NO_SESSION = ("INVALID", "PENDING", "RESERVATION")


def is_cdr(record: Record) -> bool:
    return "start_date_time" in record and "total_energy" in record


def cdr_fields(cdr: Record) -> Record:
    """What matters of a CDR, under names that state the units which the standard prescribes."""
    location = object_or_empty(cdr.get("cdr_location") or cdr.get("location"))
    hours, parked = cdr.get("total_time"), cdr.get("total_parking_time")
    return {
        "id": cdr.get("id"),
        _START: _after_reservation(cdr) or cdr.get("start_date_time"),
        _END: cdr.get("end_date_time", cdr.get("stop_date_time")),  # The latter up to OCPI 2.1.1.
        "total_energy (kWh)": cdr.get("total_energy"),
        "charging time (h)": hours - parked if is_number(hours) and is_number(parked) else None,
        "MAX_POWER (kW)": _max_power_kw(cdr),
        "evse_id": location.get("evse_id"),
        "evse_uid": location.get("evse_uid"),
        "location id": location.get("id"),
        "location name": location.get("name"),
        "time_zone": location.get("time_zone"),
        "credit": cdr.get("credit"),
        "credit_reference_id": cdr.get("credit_reference_id"),
        "country_code": cdr.get("country_code"),
        "party_id": cdr.get("party_id"),
    }


def period_fields(session: Record) -> Record:
    """What the charging periods of a Session object add to its plain fields."""
    fields: Record = {"MAX_POWER (kW)": _max_power_kw(session)}
    return fields | {"start_date_time": start} if (start := _after_reservation(session)) else fields


def is_ocpi(table: Table) -> bool:
    """Whether a table has OCPI's fields, be it from JSON or from a CSV export of the same objects."""
    timed = table.find("start_date_time", _START) is not None
    metered = table.find("kwh", "total_energy", "total_energy (kWh)") is not None
    session = all(table.find(name) is not None for name in ("kwh", "status", "last_updated"))
    return timed and metered and (session or table.find(*_OWN_FIELDS) is not None)


def in_utc(columns: Sequence[Column]) -> list[Column]:
    """The columns, with every time marked as UTC: in OCPI it is, with or without a Z."""
    return [replace(c, meanings=c.meanings | {"utc"}) if c.kind in DATED else c for c in columns]


def withdrawn(table: Table) -> dict[str, Bools]:
    """By reason, the rows that OCPI says are no sessions, or no longer are."""
    ids, statuses = _upper(table, "id"), _upper(table, "status")
    # An id is unique only within its operator, and is the same in any letter case.
    owner = [_upper(table, "country_code"), _upper(table, "party_id")]
    both = [np.tile(cells, 2) for cells in owner] + [
        np.concatenate([ids, _upper(table, "credit_reference_id")])
    ]
    keys, referred = np.split(group_numbers(both, 2 * len(table)), 2)
    credits = (_upper(table, "credit") == "TRUE") | (_upper(table, "credit") == "1")
    reasons = {
        "credit CDR": credits,
        "cancelled by a credit CDR": np.isin(keys, referred[credits]) & (ids != ""),
    }
    if (updated := table.find("last_updated")) is not None and (statuses != "").any():
        updated_s = pd.Series(rough_stamps(table.cells(updated)).utc_s())
        later = (updated_s < updated_s.groupby(keys).transform("max")).to_numpy()
        reasons["replaced by a later version of the session"] = later & (ids != "")
    return reasons | {f"status is {status}": statuses == status for status in _NO_SESSION}


def _upper(table: Table, name: str) -> Texts:
    column = table.find(name)
    return np.full_like(table.columns[0], "") if column is None else np.strings.upper(table.columns[column])


def _after_reservation(record: Record) -> Any:
    """When the car came, if the record begins with a reservation."""
    periods = objects_in(record.get("charging_periods"))
    used = [period for period in periods if not any(_volumes(period, "RESERVATION_TIME"))]
    return used[0].get("start_date_time") if used and used[0] is not periods[0] else None


def _max_power_kw(record: Record) -> float | None:
    periods = objects_in(record.get("charging_periods"))
    return max((kw for period in periods for kw in _volumes(period, "MAX_POWER")), default=None)


def _volumes(period: Record, kind: str) -> list[float]:
    dimensions = objects_in(period.get("dimensions"))
    return [
        entry["volume"]
        for entry in dimensions
        if entry.get("type") == kind and is_number(entry.get("volume"))
    ]
