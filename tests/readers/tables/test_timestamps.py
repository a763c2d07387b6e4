from datetime import UTC, datetime
from zoneinfo import ZoneInfo

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from evsched.model.errors import InputError
from evsched.readers.tables.timestamp_shapes import month_number
from evsched.readers.tables.timestamps import AmbiguousDatesError, parse_timestamps
from evsched.readers.tables.zones import find_zone, offsets_at, to_utc

INSTANT = datetime(2022, 3, 25, 16, 5, tzinfo=UTC).timestamp()


@pytest.mark.parametrize(
    "cell",
    [
        *("2022-03-25 16:05", "2022-03-25T16:05:00.000Z", "2022/3/25 17:05+01", "2022-03-25 11:35 -0430"),
        *(
            "25/03/2022 16:05",
            "3/25/22 4:05 PM",
            "25.03.22, 16.05 Uhr",
            "25-03-2022 om 16u05",
            "16:05 25/03/2022",
        ),
        *("Fri, 25 Mar 2022 16:05:00 GMT", "March 25th, 2022 at 4:05 p.m.", "Fri Mar 25 09:05:00 PDT 2022"),
        *("25. März 2022 17:05 MEZ", "vendredi 25 mars 2022 à 16h05", "25-mrt-22 16:05", "20220325:1605"),
        *(
            "25\xa0Mar 2022 4:05\u202fPM",
            "20220325160500",
            "2022-03-25 17:05 Europe/Paris",
            "2022-03-25T17:05+01:00[Europe/Paris]",
        ),
        *("Fri Mar 25 2022 17:05:00 GMT+0100 (Central European Time)", "2022-03-25 18:05 UTC+2"),
        *("2022-03-25-16:05:00", "2022-03-25_16-05-00", "25.03.2022 - 16:05", "25/03/2022@16:05"),
        *(
            "2022年3月25日 16:05",
            "2022年03月25日(金) 午後4時5分",
            "令和4年3月25日16時05分00秒",
            "2022/3/25 下午4:05:00",
        ),
        *(
            "2022年3月25日 星期五 16点05分",
            "2022년 3월 25일 오후 4시 5분",
            "2022. 3. 25. 오후 4:05:00",
            "2022-03-25 1605",
        ),
        *(
            "25 de marzo de 2022, 4:05 p. m.",
            "sexta-feira, 25 de março de 2022 às 16:05",
            "25 marca 2022 16:05",
        ),
        *("25. mars 2022 kl. 16.05", "25. maaliskuuta 2022 klo 16.05", "25 marzo 2022 alle ore 16:05"),
        "2022/03/25 16:05".translate({code: code + 0xFEE0 for code in range(33, 127)} | {32: 0x3000}),
        "25\u200f/3\u200f/2022 4:05 \u0645".translate({48 + digit: 0x660 + digit for digit in range(10)}),
        *("1648224300", "1648224300000", "1.6482243E+09", "44645.670138889", "44645,670138889"),
    ],
)
def test_spellings_of_one_instant(cell):
    assert parse_timestamps([cell]).utc_s().tolist() == [INSTANT]


def test_noon_and_midnight():
    cells = ["1970-01-01 12:00 AM", "1970-01-01 12:00 PM", "1970-01-01 24:00", "1970-01-02"]
    stamps = parse_timestamps(cells)
    assert stamps.wall_s.tolist() == [0, 43_200, 86_400, 86_400]
    assert stamps.timed.tolist() == [True, True, True, False]


@pytest.mark.parametrize(
    "cell",
    [
        *("", "Total", "12", "2018-02-29 07:00", "0000-00-00 00:00:00", "2022-13-01", "2022-03-25 25:00"),
        *("2022-03-25 10:61", "2022-03-25 13:00 AM", "2022-03-25 10:00 XYZ", "25 Foo 2022", "9999-12-31"),
    ],
)
def test_what_is_no_real_date_is_nan(cell):
    assert np.isnan(parse_timestamps([cell]).wall_s).all()


@pytest.mark.parametrize(
    ("cells", "order"),
    [(["03/04/2022", "13/04/2022"], "dmy"), (["03/04/2022", "04/13/2022"], "mdy"), (["03.04.2022"], "dmy")],
)
def test_the_order_of_day_and_month_is_found(cells, order):
    assert parse_timestamps(cells).date_order == order


@pytest.mark.parametrize(
    "cells",
    [["03/04/2022", "04/04/2022"], ["03/04/2022", "13/04/2022", "04/14/2022"], ["22-04-13", "22-04-14"]],
)
def test_an_ambiguous_order_is_never_guessed(cells):
    with pytest.raises(AmbiguousDatesError):
        parse_timestamps(cells)


@pytest.mark.parametrize(
    ("name", "month"),
    [
        ("ene", 1),
        ("mar", 3),
        ("marrask", 11),
        ("giu", 6),
        ("out", 10),
        ("paź", 10),
        ("Ağu", 8),
        ("jui", None),
    ],
)
def test_months_in_other_languages(name, month):
    assert month_number(name) == month


def test_a_given_order_is_obeyed():
    days = [parse_timestamps(["03/04/05"], order).wall_s[0] for order in ("dmy", "mdy", "ymd")]
    assert [f"{datetime.fromtimestamp(day, UTC):%F}" for day in days] == [
        "2005-04-03",
        "2005-03-04",
        "2003-04-05",
    ]


@settings(derandomize=True, deadline=None)
@given(
    st.sampled_from(["Europe/Amsterdam", "America/St_Johns", "Australia/Lord_Howe", "Europe/Dublin"]),
    st.sampled_from([(3, 13), (3, 27), (4, 3), (10, 2), (10, 30), (11, 6), (7, 1)]),
)
def test_zones_agree_with_the_standard_library_around_changes_of_the_clocks(name, day):
    zone = ZoneInfo(name)
    seconds = datetime(2022, *day, tzinfo=UTC).timestamp() + np.arange(-86_400, 86_400, 1_700.0)
    assert offsets_at(seconds, zone).tolist() == [
        datetime.fromtimestamp(at, zone).utcoffset().total_seconds() for at in seconds
    ]
    assert to_utc(seconds, zone).tolist() == [
        datetime.fromtimestamp(at, UTC).replace(tzinfo=zone).timestamp() for at in seconds
    ]


def test_the_repeated_hour_fractions_far_years_and_gaps():
    zone = ZoneInfo("Europe/Amsterdam")
    cells = ["2022-10-30 02:30:00.25", "2090-07-01 12:00", ""]
    wall_s = parse_timestamps(cells).wall_s
    np.testing.assert_array_equal(wall_s - to_utc(wall_s, zone), [7200, 7200, np.nan])
    np.testing.assert_array_equal(wall_s - to_utc(wall_s, zone, late=True), [3600, 7200, np.nan])
    assert np.isnan(offsets_at(np.array([np.nan, 1e18, -np.inf]), zone)).all()


@pytest.mark.parametrize(
    ("name", "key"),
    [("europe/amsterdam", "Europe/Amsterdam"), ("+01:00", "Etc/GMT-1"), ("UTC+5:30", "Asia/Kolkata")],
)
def test_zones_by_name_or_offset(name, key):
    assert find_zone(name).key == key


def test_an_unknown_zone_gets_the_nearest():
    with pytest.raises(InputError, match="Did you mean 'Europe/Amsterdam'"):
        find_zone("Europe/Amsterdm")
