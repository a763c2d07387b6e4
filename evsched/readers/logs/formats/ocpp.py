"""The meter's readings among the values that OCPP samples, which include powers and single phases."""

import numpy as np

from evsched.model.units import Bools
from evsched.readers.logs.formats.json_records import Record, is_number, object_or_empty, objects_in
from evsched.readers.tables.table import Table

_REGISTER = "Energy.Active.Import.Register"


def other_samples(table: Table) -> Bools:
    """In a table with a row for each sampled value, the rows that are not the meter's reading."""
    other = np.zeros(len(table), dtype=bool)
    if (measurand := table.find("measurand")) is not None and _REGISTER in table.sample(measurand):
        other |= (table.columns[measurand] != _REGISTER) & (table.columns[measurand] != "")
        if (phase := table.find("phase")) is not None:
            other |= np.strings.startswith(table.columns[phase], "L")
    return other


def meter_wh(event: Record) -> float | None:
    """The first reading of a TransactionEvent that starts a transaction, and the last of any other."""
    readings = [
        _in_wh(sample)
        for value in objects_in(event["meterValue"])
        for sample in objects_in(value.get("sampledValue"))
        if sample.get("measurand", _REGISTER) == _REGISTER
        and "phase" not in sample
        and is_number(sample.get("value"))
    ]
    pick = min if event.get("eventType") == "Started" else max
    return pick(readings, default=None)


def _in_wh(sample: Record) -> float:
    unit = object_or_empty(sample.get("unitOfMeasure"))
    multiplier = unit["multiplier"] if unit.get("multiplier") in range(-9, 10) else 0
    return float(sample["value"] * 10**multiplier * (1000 if unit.get("unit") == "kWh" else 1))
