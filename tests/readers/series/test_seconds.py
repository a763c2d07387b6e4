import numpy as np
import pandas as pd
import pytest

from evsched.model.errors import InputError
from evsched.readers.series.quantities import LIMIT, LOAD, PRICE
from evsched.readers.series.read import read_solar
from tests.series_files import AUTUMN, BERLIN, cars_on, made_up, read, read_spec


@pytest.mark.parametrize(
    ("content", "quantity"),
    [
        ("time_s,kw\n3600,2\n7200,0.5", LOAD),
        ("Hall\n\nW;TIME_S\n500;7200\n2000;3600", LOAD),
        ("time_s,note,limit_kw\n3600,,2\n7200,peak,0.5", LIMIT),
        ("time_s,price\n3600,2\n7200,0.5", PRICE),
        ("time_s,EUR/MWh\n3600,2000\n7200,500", PRICE),
    ],
)
def test_the_first_value_holds_before_the_first_row_and_the_last_for_ever(tmp_path, content, quantity):
    got = read(tmp_path, content, cars_on(AUTUMN), quantity)
    assert (got.at([0, 1.9, 2, 1e5]), got.said) == ([2, 2, 0.5, 0.5], "")


def test_the_total_is_over_the_cars_time(tmp_path):
    assert read(tmp_path, "time_s,kw\n3600,2\n7200,0.5", None).account.endswith("total 15 kWh, peak 2 kW")


@pytest.mark.parametrize(
    ("content", "quantity", "message"),
    [
        ("time_s,kw\n0,2\n60,", LOAD, "line 3: kw is empty"),
        ("time_s,kw\n0,2\n60,-1", LOAD, "line 3: kw is -1"),
        ("time_s,kw\n0,2\n0,3", LIMIT, "line 3: time_s 0 is repeated"),
        ("time_s,kw", LOAD, "it has no rows"),
        ("time_s\n0", LOAD, "it has only times"),
        ("time_s,kWh\n0,2", LOAD, "'kWh' is not a load"),
        ("time_s,price\n0,2", LOAD, "'price' is not a load"),
        ("time_s,kw\n0,2", PRICE, "'kw' is not a price"),
        ("time_s,a_kw,b_kw\n0,2,3", LOAD, "may each be the load"),
    ],
)
def test_a_faulty_table_of_seconds_is_refused(tmp_path, content, quantity, message):
    with pytest.raises(InputError, match=f"export.csv.*{message}"):
        read(tmp_path, content, None, quantity)


@pytest.mark.parametrize(
    ("spec", "kw"), [(80, 80), (np.float32(2.5), 2.5), ("12.5", 12.5), ("3x125A", 86.25)]
)
def test_a_number_or_a_rating_holds_at_all_times(spec, kw):
    assert read_spec(spec, quantity=LIMIT).at([0, 1e5]) == [kw, kw]


@pytest.mark.parametrize(
    ("spec", "quantity", "message"),
    [
        (-1, LOAD, "the load is -1"),
        (float("nan"), PRICE, "the price is nan"),
        (True, LIMIT, "the limit is True"),
        ([1, 2], LOAD, r"the load is \[1, 2\]"),
        ("125A", LIMIT, "'125A' is not a rating"),
        ("3x125A", PRICE, "the price is '3x125A'"),
        ("nowhere.csv", LOAD, "nowhere.csv: cannot be read"),
        ({"unit": "kW"}, LOAD, "file is None"),
        (pd.Series([1.0, 2.0]), LOAD, "only numbers the rows"),
    ],
)
def test_what_is_no_series_is_refused(spec, quantity, message):
    with pytest.raises(InputError, match=message):
        read_spec(spec, quantity=quantity)


@pytest.mark.parametrize("index", [[0, 3600], pd.to_timedelta([0, 1], unit="h")])
def test_pandas_with_seconds(index):
    assert read_spec(pd.Series([2.5, 1.234], index=index)).at([0.5, 9]) == [2.5, 1.234]


@pytest.mark.parametrize(
    "form",
    [
        lambda kw: kw,
        lambda kw: kw.tz_convert("UTC"),
        lambda kw: kw.tz_localize(None),
        lambda kw: (1000 * kw).to_frame("load (W)").assign(temperature=20),
        lambda kw: kw.rename("kW").rename_axis("at").reset_index(),
        lambda kw: {"file": 1000 * kw, "unit": "W"},
    ],
)
def test_pandas_with_dates(form):
    steps = made_up()
    kw = pd.Series([s.kw for s in steps], index=pd.to_datetime([s.utc for s in steps]).tz_convert(BERLIN))
    got = read_spec(form(kw), cars_on(AUTUMN))
    assert (got.over(steps), got.said) == (pytest.approx(kw.tolist()), "")


def test_the_sun_may_be_a_pandas_series():
    sun, account = read_solar(pd.Series([0.5, 0.0], index=[3600, 10_800]), origin=None, span_s=1)
    assert sun.fraction.tolist() == [0.5, 0]
    assert account.endswith("total 1 full-load hours, peak 0.5")


@pytest.mark.parametrize(("name", "kw"), [("Load (K W)", 5), ("load kilo watt", 5), ("Hall M (W)", 0.005)])
def test_a_prefix_apart_from_its_unit(name, kw):
    assert read_spec(pd.Series([5.0], index=[0], name=name)).at([1]) == [kw]
