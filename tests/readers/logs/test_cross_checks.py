"""The columns and rows of a log check one another."""

from datetime import datetime, timedelta

import pytest

# Hours of arrival and departure from midnight of 13 May 2024, and kWh.
CARS = [(0.5, 12.5, 18.0), (41.0, 55.0, 32.5), (84.25, 87.0, 7.0), (105.0, 115.5, 24.5)]


def at(hours):
    return datetime(2024, 5, 13) + timedelta(hours=hours)


def rows_of(row, cars=CARS):
    return [row.format(a=at(a), e=at(e), h=e - a, kwh=kwh) for a, e, kwh in cars]


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Date,Start time,Hours,kWh,AM/PM", "{a:%F},{a:%I:%M},{h},{kwh},{a:%p}"),
        ("Start,End,Start AM/PM,End AM/PM,kWh", "{a:%F %I:%M},{e:%F %I:%M},{a:%p},{e:%p},{kwh}"),
        ("Date,Start,,End,,kWh", "{a:%F},{a:%I:%M},{a:%p},{e:%I:%M},{e:%p},{kwh}"),
        ("Date,AM/PM,Start,AM/PM,End,kWh", "{a:%F},{a:%p},{a:%I:%M},{e:%p},{e:%I:%M},{kwh}"),
        ("Start,End,AM/PM,AM/PM,kWh", "{a:%F %I:%M},{e:%F %I:%M},{a:%p},{e:%p},{kwh}"),
        ("Start,End,Shift,kWh", "{a},{e},PM,{kwh}"),
    ],
)
def test_am_and_pm_in_their_own_column(cars, header, row):
    assert cars("\n".join([header, *rows_of(row)])) == (CARS, "")


@pytest.mark.parametrize(("am", "pm"), [("A", "P"), ("vorm.", "nachm."), ("a.m.", "p.m."), ("午前", "午後")])
def test_other_words_for_am_and_pm(cars, am, pm):
    rows = "\n".join(rows_of("{a:%F %I:%M},{a:%p},{h},{kwh}")).replace("AM", am).replace("PM", pm)
    assert cars(f"Start,Half,Hours,kWh\n{rows}") == (CARS, "")


@pytest.mark.parametrize(("hours", "doubted"), [(range(8, 18), True), (range(6, 13), False)])
def test_a_12_hour_clock_without_am_and_pm_is_doubted(cars, hours, doubted):
    fleet = [(24 * day + hour, 24 * day + hour + 3, 9.5) for day in range(3) for hour in hours]
    _, said = cars("\n".join(["Start,Hours,kWh", *rows_of("{a:%F %I:%M},{h},{kwh}", fleet)]))
    assert "only the hours 1 to 12" in said if doubted else not said


def test_one_am_or_pm_for_two_times_is_doubted(cars):
    rows = rows_of("{a:%F},{a:%I:%M},{a:%p},{e:%I:%M},{kwh}")
    assert "does not seem to belong to 'End'" in cars("\n".join(["Date,Start,AM/PM,End,kWh", *rows]))[1]


@pytest.mark.parametrize(
    ("label", "below"),
    [("Subtotal", 1), ("Garage total", 0), ("小计", 0), ("Tagessumme", 0), ("All", 1), ("", 1)],
)
@pytest.mark.parametrize("period", ["{},{}", "{:%F} 00:00:00,{:%F} 23:59:59"])
def test_subtotals_with_dates(cars, label, below, period):
    lines = ["Station,Start,End,kWh"]
    for group in (CARS[:2], CARS[2:]):
        rows = rows_of("A,{a},{e},{kwh}", group)
        times = period.format(at(group[0][0]), at(group[1][1]))
        rows.insert(2 * below, f"{label},{times},{group[0][2] + group[1][2]}")
        lines += rows
    found, said = cars("\n".join(lines))
    assert found == CARS
    assert "rejected 2 of the rows: totals row" in said


def test_one_car_that_happens_to_add_up_is_kept(cars):
    fleet = [(8.0, 10.0, 5.0), (11.0, 17.0, 7.0), (8.0, 17.0, 12.0), (30.0, 35.0, 9.0)]
    found, said = cars("\n".join(["Start,End,kWh", *rows_of("{a},{e},{kwh}", fleet)]))
    assert (sorted(found), said) == (sorted(fleet), "")


def test_an_operator_named_total_is_no_subtotal(cars):
    rows = map(",".join, zip(["Shell", "Total"] * 2, rows_of("{a},{e},{kwh}"), strict=True))
    assert cars("\n".join(["Operator,Start,End,kWh", *rows])) == (CARS, "")


@pytest.mark.parametrize(
    ("name", "cell", "length", "doubted"),
    [
        ("Note", "x", 1600, True),
        ("Note", "x", 4000, True),
        ("Note", "x", 12_000, False),
        ("Max power (kW)", 50, 1600, False),
        ("Max power (kW)", 11, 1600, True),
        ("Charger", "A", 1600, False),
    ],
)
def test_seconds_that_may_be_minutes(cars, name, cell, length, doubted):
    rows = [f"{at(2 * car)},{length + car},{15 + car / 10},{cell}" for car in range(12)]
    _, said = cars("\n".join([f"Start,Duration,kWh,{name}", *rows]))
    assert "--duration-unit min" in said if doubted else not said


def test_minutes_that_may_be_hours(cars):
    rows = [f"{at(2 * car)},{30 + car},{15 + car / 10}" for car in range(12)]
    log = "\n".join(["Start,Duration,kWh", *rows])
    assert "--duration-unit h" in cars(log)[1]
    assert cars(log, duration_unit="h")[0][0] == (0, 30, 15)


@pytest.mark.parametrize(
    ("header", "row"),
    [
        ("Start,End,kWh,Departure time", "{a},{e},{kwh},2024-05-18 06:00"),
        ("Date,Start,End,kWh,Departure time", "{a:%F},{a:%R},{e:%R},{kwh},06:00"),
        ("Start date,Start time,End date,End time,kWh,Departure time", "{a:%F,%R},{e:%F,%R},{kwh},06:00"),
    ],
)
def test_a_set_departure_yields_to_a_real_end(cars, header, row):
    found, said = cars("\n".join([header, *rows_of(row)]))
    assert found == CARS
    assert "--stated 'Departure time'" in said


def test_a_set_departure_on_its_own_is_doubted(cars):
    rows = [f"{at(12 + car)},9.5,06:00" for car in range(10)]
    found, said = cars("\n".join(["Start,kWh,Departure time", *rows]))
    assert {end for _, end, _ in found} == {30}
    assert "may be a setting" in said


@pytest.mark.parametrize(
    ("cell", "doubted"), [("about 7.4", True), ("#DIV/0!", True), ("0.0", False), ("", False)]
)
def test_a_rate_that_is_no_number_is_named(cars, cell, doubted):
    rows = [f"{at(car)},{at(car + 4)},9.5,{cell if car == 1 else 7.4}" for car in range(9)]
    _, said = cars("\n".join(["Start,End,kWh,Max power (kW)", *rows]))
    assert "'Max power (kW)' is not a number in 1 row, on line 3" in said if doubted else not said


@pytest.mark.parametrize(
    ("setting", "flag"), [("06:00", "departure-time"), ("2024-05-18 06:00", "departure")]
)
def test_a_set_departure_yields_to_the_duration(cars, setting, flag):
    log = "\n".join(["Start,Duration (h),kWh,Departure time", *rows_of("{a},{h},{kwh}," + setting)])
    found, said = cars(log)
    assert found == CARS
    assert f"--{flag} 'Departure time'" in said
    found, said = cars(log, columns={flag: "Departure time"})
    assert ({end % 24 for _, end, _ in found}, said) == ({6}, "")


def test_cars_that_do_leave_at_one_time(cars):
    fleet = [(18.0 + car, 30.0, 9.0 + car) for car in range(4)]
    rows = rows_of("{a},{h},{kwh},06:00", fleet)
    assert cars("\n".join(["Start,Duration (h),kWh,Departure time", *rows])) == (fleet, "")
