"""Small logs of kinds that are easily misread, each with its right reading."""

import re
import warnings
from pathlib import Path

import pytest

from evsched.readers.logs.importer import import_log
from evsched.readers.logs.options import ImportOptions

LOGS = Path(__file__).resolve().parents[2] / "data" / "logs"
AMSTERDAM = {"timezone": "Europe/Amsterdam"}
FIRST = {0: (29_400, 45_600, 18.42)}
SIX, FIVE = (6, 133.8, FIRST), (5, 93.19, FIRST | {2: (63_300, 111_900, 31.76)})

# The file, the options, the number of cars, their kWh, some of the cars by position, and the warning.
SAMPLES = [
    ("alfen-transactions.csv", {}, *FIVE, None),
    ("ocpp-events.csv", {}, *FIVE, None),
    ("chinese-headers.csv", {}, *SIX, None),
    ("japanese-headers.csv", {}, *SIX, "cp932|shift_jis"),
    ("date-dash-time.csv", {}, *SIX, None),
    ("evcc-norwegian.csv", {}, *SIX, None),
    ("kwh-named-power.csv", {}, *SIX, None),
    ("meter-tied-with-connector.csv", {}, *SIX, None),
    ("meter-tied-with-energy.csv", {}, *SIX, None),
    ("meter-tied-with-export.csv", {}, *SIX, None),
    ("openwb-energy-share.csv", {}, *SIX, None),
    ("openwb-energy-share.csv", {"columns": {"arrival": "Beginn", "departure": "Ende"}}, *SIX, None),
    ("json-under-result.json", {}, *SIX, None),
    ("duration-in-nanoseconds.json", {}, *SIX, None),
    ("rounded-kwh-beside-wh.csv", {}, 6, 90.673, {2: (291_600, 297_000, 0.352)}, None),
    ("whole-kwh-beside-wh.csv", {}, 6, 90.673, {2: (291_600, 297_000, 0.352)}, None),
    ("end-time-across-clock-change.csv", AMSTERDAM, 5, 95.6, {2: (252_000, 289_800, 35.4)}, None),
    ("end-time-across-clock-change.csv", {}, 5, 95.6, {2: (252_000, 289_800, 35.4)}, None),
    (
        "iso-dates-swapped.csv",
        {},
        10,
        187.65,
        {0: (29_100, 44_100, 14.2), 9: (822_900, 837_900, 15.5)},
        "swapped",
    ),
    ("meter-start-zero.csv", {}, 5, 109.62, FIRST, r"start reading is 0 \(line 5\)"),
    ("energy-against-meter.csv", {}, 6, 159.57, FIRST, "disagree in 2 rows.*--energy.*--meter-start"),
    ("false-date-in-time-column.csv", {}, 6, 133.8, FIRST | {5: (633_300, 645_000, 11.48)}, "'Start Time'"),
    (
        "false-date-in-time-column.csv",
        {"columns": {"arrival": "Charge Date", "arrival-time": "Start Time"}},
        *SIX,
        "'Start Time'.*'Charge Date'",
    ),
    ("one-box-in-kwh.csv", {}, 9, 212.8, FIRST, "'BOX-2' are about a thousandth"),
    ("repeated-after-midnight.csv", {}, 3, 57.53, {1: (149_700, 198_300, 31.76)}, "'2'.*counted once"),
    (
        "stay-in-pieces.csv",
        {},
        3,
        31.5,
        {0: (28_800, 36_000, 11), 1: (28_800, 36_000, 11.5), 2: (133_200, 138_600, 9)},
        "11 rows are pieces of 3",
    ),
    ("stay-of-years.csv", {}, 5, 102.04, FIRST, r"stay of more than 180 days \(line 3\)"),
    ("stop-sent-again.csv", {}, 3, 72.5, {1: (118_800, 129_600, 24)}, "same id, station and start"),
    ("stop-sent-again-other-reading.csv", {}, 3, 72.5, {}, "same id, station and start"),
    ("ocpi-credit-other-operator.json", AMSTERDAM, 2, 43.58, {0: (34_200, 57_900, 31.2)}, "credit CDR"),
    ("ocpi-invalid-sessions.json", AMSTERDAM, 2, 30.8, FIRST, "status is INVALID"),
    ("ocpi-times-without-z.json", AMSTERDAM, 3, 62, FIRST, None),
]


@pytest.mark.parametrize("sample", SAMPLES, ids=[sample[0] for sample in SAMPLES])
def test_sample(sample):
    name, options, count, kwh, some, warning = sample
    with warnings.catch_warnings(record=True, action="always") as caught:
        sessions = import_log(LOGS / name, ImportOptions(**options)).sessions
    assert (len(sessions), round(sessions.energy_kwh.sum(), 3)) == (count, kwh)
    assert {
        car: (sessions.arrival_s[car], sessions.due_s[car], sessions.energy_kwh[car]) for car in some
    } == some
    said = " ".join(str(entry.message) for entry in caught)
    assert re.search(warning, said) if warning else not said


@pytest.mark.parametrize("unit", [None, "ns"])
def test_a_charging_time_in_nanoseconds_shows_the_rate(unit):
    sessions = import_log(LOGS / "duration-in-nanoseconds.json", ImportOptions(duration_unit=unit)).sessions
    assert sessions.max_kw.tolist() == [11, 18] * 3
