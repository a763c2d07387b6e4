import json
from datetime import date, timedelta
from itertools import accumulate

import pytest

from evsched.model.demand.sessions import Origin
from evsched.model.errors import InputError
from tests.solar_files import hours, pvgis_csv, pvgis_json, read

JUNE = Origin(date(2024, 6, 17), "Europe/Amsterdam")
TIMES = hours("2024-06-17", 1)
SHAPE = [0.04, 0.12, 0.24, 0.4, 0.56, 0.7, 0.78, 0.8, 0.74, 0.62, 0.48, 0.32, 0.18, 0.08, 0.02]
DAY = dict(enumerate(SHAPE, 6))
HOUR = timedelta(hours=1)
# Each row's local time, its time in UTC, and its power in W for a plant of 5 kW.
ROWS = [(at, at - 2 * HOUR, round(5000 * DAY.get(at.hour, 0))) for at in TIMES]


def table(header, row, rows=ROWS):
    return "\n".join([header, *(row(*cells) for cells in rows)])


def history(*sensors):
    rows = [f"{name},{state(at, w)},{utc:%FT%T}.000Z" for name, state in sensors for at, utc, w in ROWS]
    return "\n".join(["entity_id,state,last_changed", *rows])


def sma(power):
    head = (
        f"sep=;\nVersion CSV1|Tool SE\n\n;SN: 21;SN: 22\n;SB 3000TL;SB 2000TL\n;{power};{power}\n"
        ";Analog;Analog"
    )
    return table(
        f"{head}\ndd.MM.yyyy HH:mm;kW;kW",
        lambda at, _, w: f"{at:%d.%m.%Y %H:%M};{0.6e-3 * w:.3f};{0.4e-3 * w:.3f}",
    )


FORMS = {
    "equal columns": table(
        "Time,System Production (W),Inverter 1 Production (W)", lambda at, _, w: f"{at},{w},{w}"
    ),
    "twin inverters": table(
        "Zeit;WR 1 Leistung [W];WR 2 Leistung [W]", lambda at, _, w: f"{at};{w // 2};{w // 2}"
    ),
    "parts and their sum": table(
        "time,PV east W,PV west W,PV roof W", lambda at, _, w: f"{at},{w // 4},{w - w // 4},{w}"
    ),
    "the one that is dark at night": table(
        "time,Meter A (W),Meter B (W)", lambda at, _, w: f"{at},{400 + at.hour % 3},{w}"
    ),
    "percentages beside power": table(
        "time,Cloud cover (%),Autarky (%),Roof W", lambda at, _, w: f"{at},50,20,{w}"
    ),
    "local beside UTC": table("local_time,time_utc,pv_w", lambda at, utc, w: f"{at},{utc},{w}"),
    "unnamed UTC beside local": table("Zeit;Ortszeit;PV W", lambda at, utc, w: f"{utc};{at};{w}"),
    "Spanish": table("Fecha;Consumo (W);Producción (W)", lambda at, _, w: f"{at};300;{w}"),
    "Japanese": table("日時,消費電力(W),発電電力(W)", lambda at, _, w: f"{at},300,{w}"),
    "Chinese": table("时间,电网功率(W),发电功率(W)", lambda at, _, w: f"{at},300,{w}"),
    "Home Assistant, two sensors": history(
        ("sensor.house_consumption", lambda at, w: 420), ("sensor.solar_power", lambda at, w: w)
    ),
    "Home Assistant, unnamed sensors": history(
        ("sensor.fridge_power", lambda at, w: 90),
        ("sensor.inverter_power", lambda at, w: w),
        ("sun.sun", lambda at, w: "above_horizon"),
    ),
    "Home Assistant, power and energy": history(
        ("sensor.pv_energy_today", lambda at, w: at.hour), ("sensor.pv_power", lambda at, w: w)
    ),
    "Home Assistant, unavailable": history(
        ("sensor.pv", lambda at, w: w or ("unknown", "unavailable")[at.hour % 2])
    ),
    "Home Assistant, JSON": json.dumps(
        [
            [
                {
                    "entity_id": name,
                    "state": str(w * factor),
                    "last_changed": f"{utc}+00:00",
                    "attributes": {"unit_of_measurement": "W"},
                }
                for _, utc, w in ROWS
            ]
            for name, factor in (("sensor.grid_import", 3), ("sensor.pv", 1))
        ]
    ),
    "SMA": sma("Power"),
    "SMA in German": sma("Leistung"),
    "SolarEdge, power": json.dumps(
        {"power": {"unit": "W", "values": [{"date": str(at), "value": w or None} for at, _, w in ROWS]}}
    ),
    "SolarEdge, meters": json.dumps(
        {
            "energyDetails": {
                "unit": "Wh",
                "meters": [
                    {
                        "type": kind,
                        "values": [
                            {"date": str(at)} | ({"value": w * factor} if w else {}) for at, _, w in ROWS
                        ],
                    }
                    for kind, factor in (("FeedIn", 0.5), ("Production", 1), ("Purchased", 2))
                ],
            }
        }
    ),
}


@pytest.mark.parametrize("form", FORMS)
def test_the_right_series_is_found(tmp_path, form):
    assert read(tmp_path, FORMS[form], JUNE, peak_kw=5).on(0) == DAY


def test_keys_choose_between_sensors_that_look_alike(tmp_path):
    content = history(("sensor.pv_east", lambda at, w: w * 0.75), ("sensor.pv_west", lambda at, w: w * 0.25))
    with pytest.raises(InputError, match="give the right one as column"):
        read(tmp_path, content, JUNE, peak_kw=5)
    both = read(tmp_path, content, JUNE, keys={"column": ["east", "west"], "unit": "W"}, peak_kw=5)
    assert (both.on(0), both.said) == (DAY, "")
    assert read(tmp_path, content, JUNE, keys={"column": "west"}, peak_kw=1.25).on(0) == DAY
    with pytest.raises(InputError, match="scale"):
        read(tmp_path, content, JUNE, keys={"scale": 2})


@pytest.mark.parametrize("peak_kw", [None, 5])
def test_a_specific_yield_is_already_a_part_of_the_peak(tmp_path, peak_kw):
    content = table("time,Yield (kWh/kWp)", lambda at, utc, w: f"{at},{w / 5000}")
    assert read(tmp_path, content, JUNE, peak_kw=peak_kw).on(0) == DAY


def test_cars_in_utc_get_the_column_in_utc(tmp_path):
    sun = read(tmp_path, FORMS["local beside UTC"], Origin(JUNE.day, "UTC"), peak_kw=5)
    assert sun.on(0) == {hour - 2: fraction for hour, fraction in DAY.items()}


def test_home_assistant_says_nothing_while_the_power_stays_the_same(tmp_path):
    content = "\n".join(
        line for line in history(("sensor.pv_w", lambda at, w: w)).splitlines() if "T11:" not in line
    )
    assert read(tmp_path, content, JUNE, peak_kw=5).at([12.5, 13.5, 14.5]) == [0.78, 0.78, 0.74]


NINJA = {
    "units": {"time": "UTC", "local_time": "Europe/Amsterdam", "electricity": "kW"},
    "params": {"lat": "52", "capacity": "5"},
}


@pytest.mark.parametrize(
    "content",
    [
        table(
            "# Renewables.ninja\n# Units: time in UTC, local_time in Europe/Amsterdam, electricity in kW\n"
            f"# {json.dumps(NINJA)}\ntime,local_time,electricity",
            lambda at, utc, w: f"{utc},{at},{w / 1000}",
        ),
        table(
            "# Units: time in UTC, electricity in kW, irradiance_direct in kW/m², temperature in °C\n# "
            f"{json.dumps(NINJA)}\ntime,electricity,irradiance_direct,temperature",
            lambda _, utc, w: f"{utc},{w / 1000},0.5,20",
        ),
        json.dumps(
            {
                "data": {
                    f"{(utc - TIMES[0]).total_seconds() + 1718582400:.0f}000": {"electricity": w / 1000}
                    for _, utc, w in ROWS
                },
                "metadata": NINJA,
            }
        ),
    ],
    ids=["local time", "raw data", "JSON"],
)
def test_renewables_ninja_is_kw_of_its_capacity_in_utc(tmp_path, content):
    assert read(tmp_path, content, JUNE).on(0) == DAY


def open_meteo(write, offset_h, variable="global_tilted_irradiance"):
    times = [f"{utc + timedelta(hours=offset_h + 1):%FT%R}" for _, utc, _ in ROWS]
    place = {
        "latitude": 52.0,
        "longitude": 5.0,
        "utc_offset_seconds": 3600 * offset_h,
        "timezone": "Europe/Amsterdam" if offset_h else "GMT",
    }
    hourly, units = (
        {"time": times, "cloud_cover": [50] * 24, variable: [w / 5 for *_, w in ROWS]},
        ["iso8601", "%", "W/m²"],
    )
    if write == "json":
        return json.dumps({**place, "hourly_units": dict(zip(hourly, units, strict=True)), "hourly": hourly})
    rows = [
        place,
        place.values(),
        [],
        ["time", "cloud_cover (%)", f"{variable} (W/m²)"],
        *zip(*hourly.values(), strict=True),
    ]
    return "\n".join(",".join(map(str, row)) for row in rows)


@pytest.mark.parametrize("write", ["csv", "json"])
@pytest.mark.parametrize("offset_h", [0, 1, 2], ids=["GMT", "asked in winter", "asked in summer"])
def test_open_meteo_is_the_hour_before_at_one_stated_offset(tmp_path, write, offset_h):
    sun = read(tmp_path, open_meteo(write, offset_h), JUNE)
    assert sun.on(0) == pytest.approx({hour: 0.86 * fraction for hour, fraction in DAY.items()})


def test_open_meteo_s_instants_stand_for_the_hour_around_them(tmp_path):
    sun = read(tmp_path, open_meteo("json", 0, "global_tilted_irradiance_instant"), JUNE)
    assert sun.at([13.4, 13.5, 14.4, 14.5]) == pytest.approx([0.86 * part for part in (0.78, 0.8, 0.8, 0.74)])


def test_sunlight_on_the_ground_is_not_that_on_the_panels(tmp_path):
    with pytest.raises(InputError, match=r"no column has solar power.*global_tilted_irradiance"):
        read(tmp_path, open_meteo("csv", 0, "shortwave_radiation"), JUNE)


@pytest.mark.parametrize(
    ("database", "minute", "start"), [("SARAH3", "10", 10 + 2 / 3), ("NSRDB", "00", 10.5), ("ERA5", "30", 11)]
)
def test_pvgis_s_satellites_see_an_instant_and_era5_an_hour(tmp_path, database, minute, start):
    in_csv = f"Radiation database:\tPVGIS-{database}\r\n" + pvgis_csv(TIMES).replace("11,", f"{minute},")
    in_json = (
        pvgis_json(TIMES)
        .replace('11"', f'{minute}"')
        .replace('{"location"', f'{{"radiation_db": "PVGIS-{database}", "location"')
    )
    for content in (in_csv, in_json):
        sun = read(tmp_path, content, Origin(JUNE.day, "UTC"))
        assert sun.at([start - 0.01, start + 0.01, start + 0.99, start + 1.01]) == pytest.approx(
            [0, 0.240617, 0.240617, 0]
        )


@pytest.mark.parametrize(
    "false", [{2: 6_200_000}, {1: 65_535, 2: 65_535}, {2: 7_000}, {23: 3_000}, {5: 90_000}]
)
def test_a_false_reading_is_not_the_peak(tmp_path, false):
    sun = read(tmp_path, table("time,pv_w", lambda at, _, w: f"{at},{false.get(at.hour, w)}"), JUNE)
    assert sun.on(0) == pytest.approx({hour: fraction / 0.8 for hour, fraction in DAY.items()})
    assert f"on line {min(false) + 2}" in sun.said


@pytest.mark.parametrize("unread", [[10], [10, 11], [0]])
def test_a_meter_that_was_not_read_is_skipped(tmp_path, unread):
    readings = accumulate([8_450_000, *(w for *_, w in ROWS[:-1])])
    rows = [
        (at, utc, 0 if at.hour in unread else wh) for (at, utc, _), wh in zip(ROWS, readings, strict=True)
    ]
    sun = read(
        tmp_path, table("time,Total yield (Wh)", lambda at, _, wh: f"{at},{wh}", rows), JUNE, peak_kw=5
    )
    assert sun.at([8, 13, 17]) == [0.24, 0.8, 0.32]
    assert sum(sun.on(0).values()) == pytest.approx(sum(SHAPE), abs=1e-5)
    assert f"skipped: {len(unread)}, the first on line {unread[0] + 2}" in sun.said


@pytest.mark.parametrize(
    ("row", "warning"),
    [
        (lambda at, _, w: f"{at},{400 + at.hour}", "by night as by day"),
        (lambda at, _, w: f"{at + 10 * HOUR},{w}", "check its time zone"),
    ],
)
def test_sun_at_night_is_pointed_out(tmp_path, row, warning):
    assert warning in read(tmp_path, table("time,power_w", row), JUNE).said


@pytest.mark.parametrize("split", [6, 10, 12, 16])
def test_a_day_at_both_ends_of_a_file_is_put_together(tmp_path, split):
    year = hours("2023-01-01", 366)[split : split + 8760]
    content = "\n".join(["time,fraction", *(f"{at}+10:00,{DAY.get(at.hour, 0)}" for at in year)])
    assert read(tmp_path, content, Origin(date(2025, 1, 1), "Australia/Brisbane")).on(0) == DAY


def test_the_account_of_the_sun(tmp_path):
    assert read(
        tmp_path, FORMS["equal columns"], JUNE, peak_kw=5, timezone="Europe/Amsterdam"
    ).account.endswith(
        "sun.csv: 'System Production (W)' in W of 5 kW, every 60 min, Europe/Amsterdam, 2024-06-17 00:00 to "
        "2024-06-18 00:00, total 6.08 full-load hours, peak 0.8"
    )
