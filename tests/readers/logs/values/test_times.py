"""Times that are easily misread: clock changes, swapped and false dates, long stays, stated departures."""

import pytest

from evsched.model.errors import Caution, InputError


def stays_h(found):
    return [round(departure - arrival, 4) for arrival, departure, _ in found]


@pytest.mark.parametrize(
    ("text", "stay_h"),
    [
        ("Start,End time,kWh\n2024-03-30T22:00+01:00,07:30,9", 8.5),
        ("Start,End time,kWh\n2024-03-30T21:00Z,05:30,9", 8.5),
        ("Start,Zone,End,kWh\n2024-10-26 22:00,CEST,2024-10-27 07:30,9", 10.5),
        ("Start,Zone,End,kWh\n2024-10-26 20:00,UTC,2024-10-27 06:30,9", 10.5),
    ],
)
def test_an_end_without_an_offset_follows_the_sites_clocks_only_if_the_start_does(cars, text, stay_h):
    assert stays_h(cars(text, timezone="Europe/Berlin")[0]) == [stay_h]


def test_a_twin_in_utc_tells_the_sites_zone(cars):
    rows = [
        "2024-10-26 22:00,2024-10-27 07:00,2024-10-26 20:00,2024-10-27 06:00,9",
        "2024-10-28 08:00,2024-10-28 09:00,2024-10-28 07:00,2024-10-28 08:00,8",
    ]
    assert cars("\n".join(["Start,End,Start UTC,End UTC,kWh", *rows])) == ([(22, 32, 9), (57, 58, 8)], "")


def nightly(dates):
    """A stay from 22:00 on each date to 06:00 on the next."""
    rows = (
        f"{start} 22:00,{end} 06:00,9" for start, end in zip(dates.split(), dates.split()[1:], strict=False)
    )
    return "\n".join(["Start,End,kWh", *rows])


NIGHTS = [(22 + 24 * night, 30 + 24 * night, 9) for night in range(4)]


@pytest.mark.parametrize(
    "dates",
    [
        "2024-10-03 2024-11-03 2024-12-03 2024-03-13 2024-03-14",
        "2024-10-03 2024-11-03 2024-12-03 13/03/2024 14/03/2024",
        "2023-12-30 2023-12-31 2024-01-01 2024-02-01 2024-03-01",
        "29.04.2024 30.04.2024 05.01.2024 05.02.2024 05.03.2024",
    ],
)
def test_swapped_days_and_months_are_turned_back(cars, dates):
    found, said = cars(nightly(dates))
    assert found == NIGHTS
    assert "--no-swapped-dates" in said
    assert cars(nightly(dates), swapped_dates=False)[0] != NIGHTS


def test_without_a_day_past_the_12th_a_swap_is_only_suspected(cars):
    text = nightly("2024-04-03 2024-05-03 2024-06-03 2024-07-03 2024-08-03")
    found, said = cars(text)
    assert found[1][0] == 22 + 30 * 24
    assert "give --swapped-dates" in said
    assert cars(text, swapped_dates=True) == (NIGHTS, "")


def test_dates_far_apart_are_no_swap(cars):
    days = ["2024-01-09", "2024-03-02", "2024-03-20", "2024-07-11", "2024-11-03"]
    assert cars("\n".join(["Start,Duration,kWh", *(f"{day} 08:00,2:00,9" for day in days)]))[1] == ""


@pytest.mark.parametrize("false", ["2025-02-03", "1899-12-30", "2000-01-01", "2024-05-13"])
def test_a_false_date_before_a_time_of_day_is_ignored(cars, false):
    rows = (f"2024-05-{day},{false} 22:00:00,{false} 06:00:00,9" for day in range(13, 17))
    assert cars("\n".join(["Date,Start time,End time,kWh", *rows]))[0] == NIGHTS


def test_a_log_of_one_day_keeps_its_date_beside_that_of_its_export(imported):
    text = "Report date,Start,End,kWh\n2024-06-01,2024-05-13 08:00,2024-05-13 09:00,9"
    assert str(imported(text).sessions.origin.day) == "2024-05-13"


@pytest.mark.parametrize(
    ("start", "end", "kept", "warning"),
    [
        ("2024-05-15", "2024-05-29", True, None),
        ("2024-05-15", "2024-07-15", True, "more than 21 days in 1 row, on line 4"),
        ("2024-05-15", "2025-05-15", False, "stay of more than 180 days"),
        ("2014-05-15", "2024-05-15", False, "stay of more than 180 days"),
    ],
)
def test_long_stays(cars, start, end, kept, warning):
    found, said = cars(nightly("2024-05-13 2024-05-14 2024-05-15") + f"\n{start} 08:00,{end} 09:00,9")
    assert len(found) == 2 + kept
    assert warning in said if warning else not said


@pytest.mark.parametrize("per_second", [1, 1e3, 1e6, 1e9])
def test_the_unit_of_a_duration_is_told_from_its_size(cars, per_second):
    assert cars(f"Start,Duration,kWh\n2024-05-13 08:00,{7200 * per_second:.0f},9") == ([(8, 10, 9)], "")


def test_a_charging_time_that_fits_no_unit_is_ignored(cars):
    assert "in any unit" in cars("Start,End,Charging time,kWh\n2024-05-13 08:00,2024-05-13 09:00,9e15,9")[1]


@pytest.mark.parametrize(
    ("name", "cell"),
    [
        ("Estimated departure", "2024-05-14 07:00"),
        ("Geplante Abfahrt", "07:00"),
        ("Requested duration (min)", "540"),
        ("Planned stay", "9:00"),
        ("出発予定日時", "2024/05/14 07:00"),
    ],
)
def test_a_stated_departure(imported, name, cell):
    text = f"Start,End,kWh,{name}\n2024-05-13 22:00,2024-05-14 06:00,9,{cell}"
    with pytest.warns(Caution, match="--stated auto"):
        sessions = imported(text).sessions
    assert (sessions.due_s.tolist(), sessions.leave_s) == ([30 * 3600], None)
    for column in ("auto", name):
        sessions = imported(text, columns={"stated": column}).sessions
        assert (sessions.due_s.tolist(), sessions.leave_s.tolist()) == ([31 * 3600], [30 * 3600])


def test_asking_for_stated_departures_that_there_are_not(imported):
    with pytest.raises(InputError, match="--stated COLUMN"):
        imported(nightly("2024-05-13 2024-05-14"), columns={"stated": "auto"})
