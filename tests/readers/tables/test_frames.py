import io
import sys
from datetime import date, time
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

from evsched.model.errors import InputError
from evsched.readers.tables import table as tables
from evsched.readers.tables.table_files import parse_table, read_table
from evsched.readers.tables.timestamps import parse_timestamps


def through_parquet(frame):
    content = io.BytesIO()
    frame.to_parquet(content)
    return parse_table(content.getvalue(), "log")


@pytest.fixture(params=[read_table, through_parquet])
def read(request):
    return request.param


@pytest.mark.parametrize(
    ("values", "cells"),
    [
        ([901.0, np.nan], ["901", ""]),
        (pd.array([2**62 + 1, None], dtype="Int64"), [str(2**62 + 1), ""]),
        (np.array([18.42, 0.1], dtype=np.float32), ["18.42", "0.1"]),
        ([Decimal("1.234"), None], ["1.2340", ""]),
        (pd.Categorical([" north ", None]), ["north", ""]),
        (pd.to_timedelta(["30h35min", "-1h"]), ["30:35:00", "-1:00:00"]),
        ([date(2024, 6, 17), None], ["2024-06-17 00:00:00", ""]),
        ([time(8, 10), None], ["08:10:00", ""]),
        (pd.to_datetime(["2024-06-17 08:10:00.25", None]), ["2024-06-17 08:10:00.250000", ""]),
        (pd.period_range("2024-06-17", periods=2, freq="h"), ["2024-06-17 00:00:00", "2024-06-17 01:00:00"]),
    ],
)
def test_values_become_cells(read, values, cells):
    assert read(pd.DataFrame({"id": ["a", "b"], "value": values})).cells(1) == cells


def test_floats_keep_every_digit(read):
    values = np.append(10 ** np.random.default_rng(0).uniform(-20, 20, 500), [1.234, -0.1 - 0.2])
    assert read(pd.DataFrame({"kwh": values})).numbers(0).tolist() == values.tolist()
    assert read(pd.DataFrame({"kwh": [1.234]})).numbers(0).tolist() == [1.234]


@pytest.mark.parametrize("zone", ["Europe/Amsterdam", "America/St_Johns", "UTC"])
def test_an_index_of_times_keeps_its_offsets(read, zone):
    times = pd.date_range("2024-10-26", "2024-11-04", freq="30min", tz=zone)
    table = read(pd.DataFrame({"kw": 1.0}, index=times))
    stamps = parse_timestamps(table.cells(0))
    assert table.header == ["time", "kw"]
    assert stamps.utc_s().tolist() == [at.timestamp() for at in times]
    assert stamps.offset_s.tolist() == [at.utcoffset().total_seconds() for at in times]


def test_a_named_index_is_a_column_and_empty_rows_are_dropped(read):
    frame = pd.DataFrame({"id": [7, None, 9], "kwh": [1, None, 3]}, index=[5, 3, 8])
    assert (read(frame).header, read(frame).lines.tolist()) == (["id", "kwh"], [1, 3])
    assert read(frame.set_index("id")).cells(0) == ["7", "9"]


def test_nested_fields_of_parquet_get_dotted_names():
    assert through_parquet(pd.DataFrame({"meter": [{"start": 1, "end": 2}]})).find("meter.end") is not None


def test_too_many_rows_are_refused(read, monkeypatch):
    monkeypatch.setattr(tables, "MAX_ROWS", 10)
    with pytest.raises(InputError, match="the limit of 10 rows"):
        read(pd.DataFrame({"kwh": range(11)}))


def test_a_damaged_parquet_file_is_refused():
    with pytest.raises(InputError, match="log: this Parquet file is damaged"):
        parse_table(pd.DataFrame({"kwh": [1]}).to_parquet()[:-20], "log")


def test_parquet_without_pyarrow_names_the_extra(monkeypatch):
    monkeypatch.setitem(sys.modules, "pyarrow.parquet", None)
    with pytest.raises(InputError, match=r"pip install 'evsched\[parquet\]'"):
        parse_table(b"PAR1\x15PAR1", "log")
