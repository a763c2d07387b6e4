from datetime import UTC, date
from zoneinfo import ZoneInfo

import pytest

from evsched.model.demand.sessions import Origin
from evsched.model.errors import InputError
from tests.solar_files import hours, mark, pvgis_csv, pvwatts_csv, read

AMSTERDAM = "Europe/Amsterdam"


def logged(times, spelling="%Y-%m-%d %H:%M"):
    return "\n".join(["time,fraction", *(f"{at:{spelling}},{mark(at)}" for at in times)])


def on_amsterdam_clocks(start, days):
    return [at.replace(tzinfo=UTC).astimezone(ZoneInfo(AMSTERDAM)) for at in hours(start, days)]


def test_cars_get_their_own_year_or_else_the_nearest(tmp_path):
    sun = read(tmp_path, pvgis_csv(hours("2018-01-01", 730)), Origin(date(2017, 12, 31), "UTC"), days=800)
    assert [sun.on(day)[11] for day in (0, 1, 366, 731)] == [0.181231, 0.180101, 0.190101, 0.190101]
    assert "same days of the year in 2018, 2019" in sun.said


def test_a_typical_year_repeats_and_lends_28_february_to_a_leap_day(tmp_path):
    sun = read(tmp_path, pvwatts_csv(), Origin(date(2024, 2, 28), "UTC"), days=1000)
    assert [sun.on(day)[11] for day in (0, 1, 2, 367, 732)] == [0.010228, 0.010228, *[0.010301] * 3]
    assert "29 February gets the sun of the 28th" in sun.said


def test_a_leap_day_in_the_file_is_skipped_in_other_years(tmp_path):
    content = pvgis_csv(hours("2016-02-27", 5))
    assert read(tmp_path, content, Origin(date(2023, 2, 28), "UTC")).on(1) == {11: 0.160301}
    assert read(tmp_path, content, Origin(date(2024, 2, 28), "UTC")).on(1) == {11: 0.160229}


def test_a_typical_year_may_have_a_leap_day(tmp_path):
    content = "month,day,hour,fraction\n2,28,11,0.1\n2,28,12,0\n2,29,11,0.2\n2,29,12,0"
    assert read(tmp_path, content, Origin(date(2024, 2, 29))).on(0) == {11: 0.2}


def test_a_last_row_at_midnight_does_not_darken_that_day(tmp_path):
    content = logged(hours("2021-01-01", 366)[:-23])
    assert read(tmp_path, content, Origin(date(2022, 1, 1))).on(0) == {11: 0.210101}


def test_days_that_the_file_lacks_in_every_year_are_dark_and_counted(tmp_path):
    sun = read(tmp_path, logged(hours("2022-06-02", 2)), Origin(date(2022, 6, 1)), days=4)
    assert [sun.on(day) for day in range(4)] == [{}, {11: 0.220602}, {11: 0.220603}, {}]
    assert "2 of the cars' 4 days, the first on 1 June" in sun.said


def test_the_sun_goes_on_for_cars_that_are_late(tmp_path):
    assert read(tmp_path, pvwatts_csv(), Origin(date(2022, 6, 1)), days=1).on(20) == {11: 0.010621}


def test_without_dates_the_run_begins_on_the_file_s_first_day(tmp_path):
    sun = read(tmp_path, logged(hours("2022-06-02", 2)[6:]))
    assert sun.on(0) == {11: 0.220602}
    assert "its first day, 2022-06-02" in sun.said


@pytest.mark.parametrize(
    ("cars_zone", "given_zone", "before", "after"),
    [(AMSTERDAM, None, 12, 12), (None, AMSTERDAM, 12, 13), (AMSTERDAM, "Asia/Tokyo", 12, 12)],
)
def test_utc_across_a_change_of_the_clocks(tmp_path, cars_zone, given_zone, before, after):
    """Seconds that pass do not notice the change; seconds on the wall clock do."""
    origin = Origin(date(2022, 3, 26), cars_zone)
    sun = read(tmp_path, pvgis_csv(hours("2022-03-25", 4)), origin, timezone=given_zone)
    assert (sun.on(0), sun.on(1)) == ({before: 0.220326}, {after: 0.220327})


@pytest.mark.parametrize(("start", "after"), [("2022-03-26", 10), ("2022-10-29", 12)])
@pytest.mark.parametrize("spelling", ["%Y-%m-%d %H:%M", "%Y-%m-%dT%H:%M%z"])
def test_local_times_across_a_change_of_the_clocks(tmp_path, start, after, spelling):
    content, day = logged(on_amsterdam_clocks(start, 3), spelling), date.fromisoformat(start)
    passing, wall = read(tmp_path, content, Origin(day, AMSTERDAM)), read(tmp_path, content, Origin(day))
    assert [*passing.on(0), *passing.on(1)] == [11, after]
    assert [*wall.on(0), *wall.on(1)] == [11, 11]


def test_another_year_s_change_of_the_clocks_does_not_move_the_sun(tmp_path):
    # Summer time had begun on 28 March 2022, but not on 28 March 2024.
    sun = read(tmp_path, logged(on_amsterdam_clocks("2022-03-27", 3)), Origin(date(2024, 3, 28), AMSTERDAM))
    assert sun.on(0) == {10: 0.220328}


def test_a_logger_that_ignores_summer_time_is_noticed(tmp_path):
    sun = read(tmp_path, logged(hours("2022-03-26", 5)), Origin(date(2022, 3, 29), AMSTERDAM))
    assert sun.on(0) == {12: 0.220329}
    assert "without summer time" in sun.said


def test_the_given_zone_is_that_of_bare_times(tmp_path):
    sun = read(tmp_path, logged(hours("2022-06-01", 2)), Origin(date(2022, 6, 1), AMSTERDAM), timezone="utc")
    assert sun.on(0) == {13: 0.220601}


@pytest.mark.parametrize(("month", "hour"), [(1, 12), (7, 11)])
def test_southern_summer_time(tmp_path, month, hour):
    assert list(read(tmp_path, pvwatts_csv(), Origin(date(2022, month, 9), "Australia/Sydney")).on(0)) == [
        hour
    ]


@pytest.mark.parametrize(
    ("longitude", "hour", "zone"), [(-118, 3, "UTC-8"), (0, 11, "UTC+0"), (151, 21, "UTC+10")]
)
def test_without_any_zone_the_longitude_gives_one(tmp_path, longitude, hour, zone):
    sun = read(tmp_path, pvgis_csv(hours("2022-06-01", 2), longitude=longitude), Origin(date(2022, 6, 1)))
    assert sun.on(0) == {hour: 0.220601}
    assert f"{zone}, going by the longitude" in sun.said


def test_an_unknown_zone_is_refused(tmp_path):
    with pytest.raises(InputError, match=r"solar_timezone: .*Did you mean 'Europe/Amsterdam'"):
        read(tmp_path, logged(hours("2022-06-01", 1)), timezone="Europe/Amsterdm")
