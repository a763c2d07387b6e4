"""ACN-Data and OCPI look-alikes, and the ways in which JSON is wrapped."""

import json

import pytest

from evsched.model.errors import Caution, InputError


def acn(number):
    return {
        "_id": f"5c{number}",
        "connectionTime": f"Tue, 0{number} Mar 2022 02:00:00 GMT",
        "disconnectTime": f"Tue, 0{number} Mar 2022 10:00:00 GMT",
        "doneChargingTime": f"Tue, 0{number} Mar 2022 03:00:00 GMT" if number == 1 else None,
        "kWhDelivered": 12.125,
        "sessionID": f"s{number}",
        "timezone": "America/Los_Angeles",
        "userInputs": [{"kWhRequested": 40, "requestedDeparture": "Tue, 01 Mar 2022 05:00:00 GMT"}],
    }


def cdr(name, **fields):
    dimensions = [{"type": "ENERGY", "volume": 99}, {"type": "MAX_POWER", "volume": 7.2}]
    return {
        "id": name,
        "start_date_time": "2022-03-01T07:00:00",
        "end_date_time": "2022-03-01T15:00:00Z",
        "cdr_location": {"id": "LOC1", "name": "Depot", "evse_id": "NL*X*E1"},
        "charging_periods": [{"start_date_time": "2022-03-01T07:00:00Z", "dimensions": dimensions}],
        "total_cost": {"excl_vat": 4.0},
        "total_energy": 18,
        "total_time": 8,
        "last_updated": "2022-03-02T00:00:00Z",
        **fields,
    }


RECORDS = [acn(1), acn(2)]


@pytest.mark.parametrize(
    "text",
    [
        json.dumps({"_meta": {"site": "x"}, "_items": RECORDS, "_links": {}}, indent=1),
        json.dumps(RECORDS),
        json.dumps([{"_items": [record]} for record in RECORDS]),
        "\n".join(map(json.dumps, RECORDS)),
    ],
    ids=["envelope", "list", "pages", "lines"],
)
def test_acn_data_is_read_in_the_sites_zone_and_due_at_unplugging(imported, text):
    sessions = imported(text).sessions
    assert (str(sessions.origin.day), sessions.origin.timezone) == ("2022-02-28", "America/Los_Angeles")
    assert sessions.ids == ["s1", "s2"]
    assert (sessions.arrival_s / 3600).tolist() == [18, 42]
    assert (sessions.due_s / 3600).tolist() == [26, 50]
    assert (sessions.energy_kwh.tolist(), sessions.max_kw.tolist()) == ([12.125] * 2, [12.125, 11])


def test_acn_data_gives_the_drivers_first_statement(imported):
    records = [acn(2) | {"userInputs": None}, acn(1)]
    records[1]["userInputs"].append({"requestedDeparture": "Tue, 01 Mar 2022 09:00:00 GMT"})
    with pytest.warns(Caution, match="--stated auto"):
        assert imported(json.dumps(records)).sessions.leave_s is None
    with pytest.warns(Caution, match="is empty.* 1 row"):
        sessions = imported(json.dumps(records), columns={"stated": "auto"}).sessions
    assert ((sessions.due_s / 3600).tolist(), (sessions.leave_s / 3600).tolist()) == ([21, 50], [26, 50])


def test_a_download_that_breaks_off_between_records_is_read_with_a_caution(imported):
    with pytest.warns(Caution, match="breaks off"):
        assert len(imported(json.dumps({"_items": RECORDS}).removesuffix("]}") + ",\n").sessions) == 2


def test_ocpi_times_are_utc_and_rates_come_from_the_periods(imported):
    text = json.dumps({"data": [cdr("A"), cdr("B", total_parking_time=6)], "status_code": 1000})
    sessions = imported(text, timezone="Europe/Amsterdam", parks=["Depot=P1"]).sessions
    assert (sessions.arrival_s / 3600).tolist() == [8, 8]
    assert (sessions.due_s / 3600).tolist() == [16, 16]
    assert (sessions.energy_kwh.tolist(), sessions.max_kw.tolist()) == ([18, 18], [7.2, 9])
    assert sessions.park == ["P1", "P1"]


@pytest.mark.parametrize("value", [cdr("A"), {"data": cdr("A")}], ids=["bare", "response"])
def test_a_single_cdr(imported, value):
    assert imported(json.dumps(value)).sessions.ids == ["A"]


def test_a_credit_cdr_takes_back_the_one_it_names(imported):
    records = [cdr("A"), cdr("A-C", credit=True, credit_reference_id="a"), cdr("B", credit=False), 7]
    result = imported("[\n" + ",\n".join(map(json.dumps, records)) + "]")
    assert result.sessions.ids == ["B"]
    assert next(result.rejects.frames())[["line", "record", "reason"]].to_numpy().tolist() == [
        [2, "#1", "cancelled by a credit CDR"],
        [3, "#2", "credit CDR"],
        [5, "#4", "no arrival"],
    ]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("[" * 100_000, "nested deeper than the limit of 50"),
        ('{"_items": []}', "no list of sessions"),
        ('[{"a": 1},\n{"a": }]', "line 2: not valid JSON"),
        ('[{"a": 1}\n{"a": 2}]', "line 2: not valid JSON"),
        (json.dumps(RECORDS)[:-30], "not valid JSON"),
        ('{"a": 1', "not valid JSON"),
        ('[{"a": ' + "9" * 5_000 + "}]", "a number is too long"),
    ],
    ids=range(7),
)
def test_refusals(imported, text, message):
    with pytest.raises(InputError, match=message):
        imported(text)


def test_brackets_in_text_are_no_nesting(imported):
    assert imported(json.dumps([cdr('\\"' + "[" * 60)])).sessions.ids == ['\\"' + "[" * 60]


SESSIONS = [
    {"start": f"2022-03-0{day} 08:00", "end": f"2022-03-0{day} 10:00", "kwh": day + 0.5, "tags": [{"a": 1}]}
    for day in (1, 2)
]


@pytest.mark.parametrize(
    "value",
    [
        {"payload": SESSIONS},
        {"response": {"ok": True, "page": {"rows": SESSIONS}}},
        {"start": "2022-03-01", "end": "2022-03-03", "total_kwh": 4, "history": SESSIONS},
        {"warnings": [{"code": 7}], "log": SESSIONS, "users": [{"name": "x"}]},
        {"BOX-1": SESSIONS[:1], "BOX-2": SESSIONS[1:]},
        {"chargers": [{"name": "A", "log": SESSIONS[:1]}, {"name": "B", "log": SESSIONS[1:]}]},
        [{"result": SESSIONS[:1]}, {"result": SESSIONS[1:]}],
        {"71": SESSIONS[0], "72": SESSIONS[1]},
        {"daftar": [dict(zip(("a", "b", "kWh"), session.values(), strict=False)) for session in SESSIONS]},
    ],
    ids=range(9),
)
def test_the_records_are_found_under_any_key(cars, value):
    assert cars(json.dumps(value)) == ([(8, 10, 1.5), (32, 34, 2.5)], "")


def session(name, **fields):
    times = {"start_date_time": "2022-03-01T07:00:00", "end_date_time": "2022-03-01T15:00:00"}
    rest = {"kwh": 18, "status": "COMPLETED", "last_updated": "2022-03-01T15:00:00"}
    return {"party_id": "AAA", "id": name, **times, **rest, **fields}


def test_only_the_latest_version_of_an_ocpi_session_counts(imported):
    later = {"last_updated": "2022-03-02T00:00:00Z"}
    records = [
        session("a", kwh=17, **later),
        session("A"),
        session("B"),
        session("B", status="INVALID", **later),
    ]
    records += [
        session("B", party_id="BBB"),
        session("C", status="RESERVATION"),
        session("D", status="PENDING"),
    ]
    with pytest.warns(Caution, match=r"later version.*status is INVALID"):
        sessions = imported(json.dumps(records)).sessions
    assert (sessions.ids, sessions.energy_kwh.tolist()) == (["a", "B"], [17, 18])


def test_ocpi_2_1_and_ocpi_as_csv_are_in_utc_too(cars):
    fields = session("A")
    as_csv = ",".join(fields) + "\n" + ",".join(map(str, fields.values()))
    older = json.dumps([fields]).replace("_date_time", "_datetime").replace("party_id", "auth_id")
    for text in (as_csv, older):
        assert cars(text, timezone="Europe/Amsterdam") == ([(8, 16, 18)], "")


@pytest.mark.parametrize("record", [cdr, session])
def test_a_reservation_is_no_part_of_the_stay(imported, record):
    periods = [
        {
            "start_date_time": "2022-03-01T07:00:00Z",
            "dimensions": [{"type": "RESERVATION_TIME", "volume": 1}],
        },
        {"start_date_time": "2022-03-01T08:00:00Z", "dimensions": [{"type": "MAX_POWER", "volume": 22}]},
    ]
    sessions = imported(json.dumps([record("A", charging_periods=periods)])).sessions
    assert (sessions.arrival_s.tolist(), sessions.max_kw.tolist()) == ([8 * 3600], [22])


@pytest.mark.parametrize("above", ["// exported today", "```json"])
def test_text_above_json_is_named_as_the_fault(imported, above):
    with pytest.raises(InputError, match="line 1: not valid JSON"):
        imported(f"{above}\n{json.dumps([session('A')], indent=1)}")
