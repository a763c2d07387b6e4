from datetime import date, timedelta

import numpy as np
import pytest

from evsched.model.units import HOUR_S
from tests.series_files import MONDAY, cars_on, lines, made_up, read


def dated(day, days, first=0, last=None):
    """Each hour's value spells its own time: 24060313 for 13:00 on 3 June 2024."""
    return lines("time,W", lambda s: f"{s.start:%F %R},{s.start:%y%m%d%H}", made_up(day, days)[first:last])


def sources(got, hours):
    return [round(1000 * kw) for kw in got.at(np.array(hours) + 0.5)]


def test_cars_within_the_file_get_their_own_dates(tmp_path):
    got = read(tmp_path, dated("2024-05-27", 21), cars_on(MONDAY), days=14)
    assert (sources(got, [0, 13, 335]), got.said) == ([24060300, 24060313, 24061623], "")


def test_a_short_file_s_whole_weeks_repeat_before_and_after_it(tmp_path):
    got = read(tmp_path, dated("2024-06-05", 16), cars_on(MONDAY), days=30)
    assert sources(got, 24 * np.array([0, 2, 17, 18, 32])) == [
        24061700,
        24060500,
        24062000,
        24060700,
        24060700,
    ]
    assert "whole weeks repeat, 2 at a time" in got.said and "moved" not in got.said


def test_a_file_of_other_dates_is_moved_to_the_cars_weekday(tmp_path):
    got = read(tmp_path, dated("2021-01-07", 14), cars_on(MONDAY))
    assert sources(got, [8]) == [21011108]
    assert "moved by 177 whole weeks" in got.said and "repeat" not in got.said


def test_a_long_file_of_another_year_gives_the_same_season(tmp_path):
    assert sources(read(tmp_path, dated("2021-01-01", 365), cars_on(MONDAY)), [8]) == [21053108]


def test_without_dates_time_0_is_the_file_s_first_monday(tmp_path):
    got = read(tmp_path, dated("2021-01-07", 14), None)
    assert sources(got, [8]) == [21011108]
    assert "a Monday, 2021-01-11" in got.said


@pytest.mark.parametrize(("first", "days"), [("2024-03-25", 7), ("2023-10-23", 14), ("2022-06-08", 9)])
@pytest.mark.parametrize("zone", ["Europe/Berlin", None])
def test_every_hour_keeps_its_weekday_and_time_on_the_clock(tmp_path, first, days, zone):
    got = read(tmp_path, dated(first, days), cars_on("2024-03-01", zone), days=300)
    hours = made_up("2024-03-01", 330, zone=zone or "UTC")
    for hour, source in zip(hours, sources(got, range(len(hours))), strict=True):
        day = date(2000 + source // 10**6, source // 10**4 % 100, source // 100 % 100)
        assert day.weekday() == hour.start.weekday()
        assert source % 100 == hour.start.hour or (day.weekday(), hour.start.hour, source % 100) == (6, 2, 3)


def test_the_last_week_goes_on_for_ever(tmp_path):
    got = read(tmp_path, dated(MONDAY, 7), cars_on(MONDAY))
    assert sources(got, [timedelta(weeks=900, hours=30).total_seconds() / HOUR_S]) == [24060406]


def test_less_than_a_week_repeats_by_days_and_keeps_the_weekdays_that_it_has(tmp_path):
    got = read(tmp_path, dated(MONDAY, 2), cars_on(MONDAY), days=9)
    assert sources(got, 24 * np.array([2, 3, 7, 8]) + 5) == [24060305, 24060405, 24060305, 24060405]
    assert "its days repeat" in got.said


def test_less_than_a_day_never_leaves_a_0(tmp_path):
    got = read(tmp_path, dated(MONDAY, 1, 6, 18), cars_on(MONDAY), days=2)
    assert sources(got, [0, 6, 20, 31]) == [24060317, 24060306, 24060317, 24060307]
    assert "repeats every day" in got.said
