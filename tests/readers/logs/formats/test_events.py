"""Logs with a row for each event or meter reading. Each holds the same three cars."""

import json

import pytest

from evsched.model.errors import InputError

CARS = [(8, 12, 18.5), (9, 11, 7.25), (12, 31, 30)]
# The day and hour, the socket, the transaction, whether it starts, and the meter in kWh.
EVENTS = [
    (13, 8, 1, 71, True, 800),
    (13, 9, 2, 72, True, 2200),
    (13, 11, 2, 72, False, 2207.25),
    (13, 12, 1, 73, True, 818.5),
    (13, 12, 1, 71, False, 818.5),
    (14, 7, 1, 73, False, 848.5),
]


def log_of(header, row, start="Start", stop="Stop"):
    lines = [header]
    for number, (day, hour, socket, transaction, starts, kwh) in enumerate(EVENTS):
        taken = "" if starts else CARS[transaction - 71][2]
        fields = {"date": f"2024-05-{day}", "clock": f"{hour:02}:00:00", "n": number + 1, "socket": socket}
        fields |= {"id": transaction, "event": start if starts else stop, "kwh": kwh, "wh": int(kwh * 1000)}
        fields |= {"taken": taken, "at_start": kwh if starts else "", "at_stop": "" if starts else kwh}
        lines.append(row.format(**fields, plug=socket if starts else "", so_far=taken or 0))
    return "\n".join(lines)


PLAIN = log_of("time,transaction,type,meter", "{date} {clock},{id},{event},{kwh}")
LOGS = {
    "by transaction": PLAIN,
    "newest first": "\n".join(PLAIN.splitlines()[:1] + PLAIN.splitlines()[:0:-1]),
    "by socket": log_of("Event ID,Timestamp,Socket,Event,Wh", "{n},{date} {clock},{socket},{event},{wh}"),
    "no connector on a stop": log_of(
        "id,timestamp,connectorId,transactionId,action,meterStart,meterStop",
        "{n},{date}T{clock}Z,{plug},{id},{event},{at_start},{at_stop}",
        "StartTransaction",
        "StopTransaction",
    ),
    "energy on the stop": log_of(
        "Time,Session,Status,Energy (kWh)", "{date} {clock},{id},{event},{taken}", "Plugged in", "Unplugged"
    ),
    "energy so far": log_of(
        "Time,Session,eventType,kWh", "{date} {clock},{id},{event},{so_far}", "Started", "Ended"
    ),
    "a meter beside the energy": log_of(
        "time,event,session,meter kWh,energy kWh", "{date} {clock},{event},{id},{kwh},{so_far}"
    ),
    "german": log_of(
        "Datum;Uhrzeit;Ladepunkt;Ereignis;Zählerstand",
        "{date};{clock};LP{socket};{event};{kwh}",
        "Beginn",
        "Ende",
    ),
    "chinese": log_of(
        "时间,订单号,事件,电表读数", "{date} {clock},{id},{event},{kwh}", "开始充电", "结束充电"
    ),
    "among other events": PLAIN
    + "".join(
        f"\n2024-05-13 {row}"
        for row in ("07:59:00,71,RemoteStart,", "10:00:00,71,MeterValues,809", "10:30:00,71,SuspendedEV,")
    ),
    "readings only": log_of("Timestamp,Transaction ID,Meter (Wh)", "{date} {clock},{id},{wh}")
    + "\n2024-05-13 10:00:00,71,809000",
    "json": json.dumps(
        [
            {"timestamp": f"2024-05-{day}T{hour:02}:00:00Z", "action": f"{side}Transaction"}
            | {"payload": {"transactionId": transaction, f"meter{side}": int(kwh * 1000)}}
            for day, hour, _, transaction, starts, kwh in EVENTS
            for side in ["Start" if starts else "Stop"]
        ]
    ),
    "alfen without ids": log_of(
        "# Device, ACE1",
        "{n}_tx{event}2: id 0xffffffff, socket {socket}, {date} {clock} {kwh}kWh A 3 N",
        "start",
        "stop",
    ),
    "alfen with whole transactions": "\n".join(
        f"tx: id = 0{n}, socket1, 2024-05-13 {start:02}:00:00 100.000kWh AB Y, "
        f"2024-05-{13 + end // 24} {end % 24:02}:00:00 {100 + kwh:.3f}kWh AB 3 Y"
        for n, (start, end, kwh) in enumerate(CARS, 1)
    ),
}


@pytest.mark.parametrize("name", LOGS)
def test_starts_and_stops_are_paired(cars, name):
    assert cars(LOGS[name]) == (CARS, "")


def test_a_start_or_a_stop_on_its_own_is_rejected(cars):
    lone = "\n2024-05-13 06:00:00,70,Stop,800\n2024-05-14 09:00:00,74,Start,848.5"
    found, said = cars(PLAIN + lone + "\n2024-05-13 11:00:05,72,Stop,2207.25")
    assert found == CARS
    assert "no arrival (line 8 and 1 more); no departure (line 9)" in said


def test_the_column_that_pairs_most_rows_has_the_events(cars):
    reasons = ["reason", "CablePluggedIn", "Authorized", "Authorized", "Authorized", "EVDeparted", "Local"]
    assert cars("\n".join(map(",".join, zip(reasons, PLAIN.splitlines(), strict=True)))) == (CARS, "")


def test_unknown_words_need_the_flag(cars):
    text = PLAIN.replace("Start", "A").replace("Stop", "B").replace("meter", "kWh")
    with pytest.raises(InputError, match="--event COLUMN"):
        cars(text)
    for column in ("type", "3"):
        assert cars(text, columns={"event": column}) == (CARS, "")


def test_overlapping_sessions_with_nothing_to_pair_them_by_are_refused(cars):
    text = log_of("time,x,type,meter", "{date} {clock},{id},{event},{kwh}")
    with pytest.raises(InputError, match=r"line 3: sessions overlap.*--id"):
        cars(text)
    assert cars(text, columns={"id": "x"}) == (CARS, "")


def test_a_status_beside_both_times_is_no_event(cars):
    rows = [
        "2024-05-13 08:00,2024-05-13 12:00,18.5,Finished",
        "2024-05-13 09:00,2024-05-13 11:00,7.25,Started",
    ]
    assert cars("\n".join(["Start,End,kWh,Status", *rows])) == (CARS[:2], "")
