"""Columns and rows that only look like a session's own do not win, or else the user is told."""

import json
from datetime import datetime, timedelta

import pytest

from evsched.model.errors import InputError

# Hours of arrival and departure from midnight of 13 May 2024, and kWh.
CARS = [(8.0, 12.0, 18.0), (41.0, 55.0, 32.5), (81.0, 83.0, 7.0), (109.0, 115.0, 24.5)]
REGISTER = "Energy.Active.Import.Register"


def at(hours):
    return str(datetime(2024, 5, 13) + timedelta(hours=hours))


def log_of(header, cells):
    """`cells` gives the rest of a row, after its start and end, from the energy."""
    rows = ([at(start), at(end), *cells(kwh)] for start, end, kwh in CARS)
    return "\n".join([header, *(",".join(map(str, row)) for row in rows)])


COLUMNS = {
    "swedish": ("Ansluten,Frånkopplad,Förbrukning", lambda kwh: [kwh], None),
    "danish": ("Tilsluttet,Frakoblet,Forbrug", lambda kwh: [kwh], None),
    "billing period": (
        "Charge start,Charge end,kWh,Valid from,Valid to",
        lambda kwh: [kwh, at(-288), at(455.9)],
        "is all that tells",
    ),
    "phases": (
        "Start,End,L1 kWh,L2 kWh,L3 kWh,Energy",
        lambda kwh: [kwh / 2, kwh / 4, kwh / 4, kwh],
        None,
    ),
    "losses": ("Start,End,Energy,Loss (kWh)", lambda kwh: [kwh, kwh / 10], None),
    "unknown kind": ("Start,End,Fleet kWh,Energy", lambda kwh: [kwh, 40 - kwh], "and not 'Energy'"),
    "above the whole": ("Start,End,Rest kWh,Night kWh", lambda kwh: [kwh, 45 - kwh], "and not 'Night kWh'"),
    "column of units": (
        "Start,End,Quantity,Unit",
        lambda kwh: [kwh, "kWh"] if kwh > 20 else [int(1000 * kwh), "Wh"],
        None,
    ),
    "unit of a price": ("Start,End,Energy,Rate,Unit", lambda kwh: [kwh, kwh / 50, "kWh"], None),
    "ready by": ("Start,End,kWh,Ready by", lambda kwh: [kwh, "07:00"], "--stated auto"),
}


@pytest.mark.parametrize("name", COLUMNS)
def test_columns(cars, name):
    header, cells, warning = COLUMNS[name]
    found, said = cars(log_of(header, cells))
    assert found == CARS
    assert warning in said if warning else not said


def test_one_tariff_is_not_taken_for_the_whole(cars):
    with pytest.raises(InputError, match="add a column with their sum"):
        cars(log_of("Start,Einde,kWh normaal,kWh dal", lambda kwh: [kwh - 5, kwh / 10]))


def test_cars_that_all_come_at_once_keep_their_arrival(cars):
    rows = [f"{at(18)},{at(20 + number)},{at(30 + number)},9" for number in range(4)]
    found, _ = cars("\n".join(["Start,Charging start,End,kWh", *rows]))
    assert {car[0] for car in found} == {18}


def test_a_departure_before_the_end_is_doubted(cars):
    _, said = cars(f"Start,End,kWh,Departure\n{at(8)},{at(17)},9,{at(15)}")
    assert "--stated 'Departure'" in said


@pytest.mark.parametrize(
    ("cells", "stays_h", "warning"),
    [
        (("45:00", "1:30:00"), [0.75, 1.5], None),
        (("8:30", "26:30:00"), [8.5, 26.5], None),
        (("30", "45"), [0.5, 0.75], None),
        (("18", "24"), [0.3, 0.4], "--duration-unit h"),
        (("18:00", "24:00"), [18, 24], "--duration-unit min"),
    ],
)
def test_durations_without_a_unit(cars, cells, stays_h, warning):
    found, said = cars(f"Start,Duration,kWh\n{at(8)},{cells[0]},3\n{at(9)},{cells[1]},4")
    assert [end - start for start, end, _ in found] == pytest.approx(stays_h)
    assert warning in said if warning else not said


def test_hundreds_without_a_unit_are_doubted(cars):
    assert "--energy-unit Wh" in cars(log_of("Start,End,Energy", lambda kwh: [kwh * 15]))[1]


@pytest.mark.parametrize(
    ("name", "cell", "due_h"),
    [
        ("Answer", "2h 30m", 10.5),
        ("Planned departure", "1715589000", 10.5),
        ("Ready by", "10:30", 10.5),
        ("Expected stay (min)", "0", 17),
    ],
)
def test_statements_in_a_log_in_utc(cars, name, cell, due_h):
    text = f"Start,End,kWh,{name}\n{at(6)}Z,{at(15)}Z,9,{cell}"
    found, _ = cars(text, timezone="Europe/Oslo", columns={"stated": name if name == "Answer" else "auto"})
    assert found == [(8, due_h, 9)]


@pytest.mark.parametrize("running", [False, True])
def test_a_row_for_each_minute(cars, running):
    rows = ["Session ID,Time,Energy"]
    for number, (start, end, kwh) in enumerate(CARS):
        for minute in range(int(end - start) * 60 + 1):
            share = min(minute, 100) / 100 if running else (minute < 100) / 100
            rows.append(f"{number + 1},{at(start + minute / 60)},{kwh * share:.4f}")
    assert cars("\n".join(rows))[0] == CARS


def test_intervals_beside_their_sessions_times_are_added(cars):
    rows = ["Plug In Event Id,Session start,Session end,Interval start,Interval kWh"]
    for number, (start, end, kwh) in enumerate(CARS):
        rows += [f"{number + 1},{at(start)},{at(end)},{at(start + hour)},{kwh / 2}" for hour in (0, 1)]
    assert cars("\n".join(rows))[0] == CARS


RECORDS = [{"start": at(start), "end": at(end), "kwh": kwh} for start, end, kwh in CARS]


@pytest.mark.parametrize(
    "document",
    [
        {"homeSessions": RECORDS[:1], "publicSessions": RECORDS[1:], "items": [{"name": "fee"}]},
        {"activeSessions": [], "pastSessions": RECORDS},
        {"data": {"account": {"edges": [{"node": record} for record in RECORDS]}}},
        [record | {"start": {"$date": record["start"]}} for record in RECORDS],
    ],
)
def test_json_envelopes(cars, document):
    assert cars(json.dumps(document)) == (CARS, "")


def test_ocpp_sampled_values(cars):
    rows = ["transaction_pk,value_timestamp,value,measurand,phase"]
    for number, (start, end, kwh) in enumerate(CARS):
        for hours, wh in ((start, 90_000 * (number + 1)), (end, 90_000 * (number + 1) + int(1000 * kwh))):
            samples = ["7000,Power.Active.Import,", f"{wh},{REGISTER},", f"{wh // 3},{REGISTER},L1"]
            rows += [f"{number + 1},{at(hours)},{sample}" for sample in samples]
    assert cars("\n".join(rows)) == (CARS, "")


def test_ocpp_transaction_events(cars):
    def event(kind, number, hours, *readings_kwh):
        samples = [{"value": kwh, "unitOfMeasure": {"unit": "kWh"}} for kwh in readings_kwh]
        samples += [{"value": 7, "phase": "L1"}, {"value": 80, "measurand": "SoC"}]
        return {
            "eventType": kind,
            "received_at": at(hours + 1),
            "timestamp": at(hours),
            "transactionInfo": {"transactionId": f"t{number}"},
            "meterValue": [{"sampledValue": samples}],
        }

    events = []
    for number, (start, end, kwh) in enumerate(CARS):
        before = 900 + 50 * number
        events += [event("Started", number, start, before), event("Ended", number, end, before, before + kwh)]
    assert cars(json.dumps(events)) == (CARS, "")
