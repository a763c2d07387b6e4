import gzip
import json
import random
from datetime import UTC, timedelta
from itertools import groupby
from pathlib import Path

import pytest

from evsched.model.errors import InputError
from evsched.readers.series.quantities import FEED_IN_PRICE, LIMIT, LOAD, PRICE
from tests.series_files import AUTUMN, BERLIN, MONDAY, SPRING, cars_on, lines, made_up, plain, read, read_spec

REAL = Path(__file__).parents[4] / "shared" / "real" / "series"


def comma(number):
    return f"{number:.4f}".replace(".", ",")


def by_day(steps):
    return [list(day) for _, day in groupby(steps, lambda s: s.start.date())]


def numbered(steps):
    return [(number, s) for day in by_day(steps) for number, s in enumerate(day, 1)]


def closed(steps):
    """With the reading that closes the last step."""
    last = steps[-1]
    return [*steps, last._replace(start=last.end, reading=last.reading + last.kwh)]


def two_tariffs(steps):
    rows, high = [], 9_000.0
    for s in closed(steps):
        rows.append(
            f"{s.start:%Y-%m-%d %H:%M},{s.reading - high:.3f},{high:.3f},7.500,8.500,{900 * s.kw:.0f}"
        )
        high += s.kwh if 7 <= s.start.hour < 23 else 0
    return "\n".join(["time,Import T1 kWh,Import T2 kWh,Export T1 kWh,Export T2 kWh,L1 max W", *rows])


def registers(s):
    times = f"{s.start:%d-%m-%Y;%H:%M:%S};{s.end:%d-%m-%Y;%H:%M:%S}"
    tariff = "Dag" if 7 <= s.start.hour < 22 else "Nacht"
    return f'{times};="5414";Afname {tariff};{comma(s.kwh)};kWh\n{times};="5414";Injectie {tariff};0,100;kWh'


def row_a_day(steps):
    width = 25 * len(by_day(steps)[0]) // 24
    header = "Site,Date,Total," + ",".join(f"kWh_{number + 1}" for number in range(width))
    return lines(
        header,
        lambda day: f"School,{day[0].start:%d/%m/%Y},999," + ",".join(f"{s.kwh:.3f}" for s in day),
        by_day(steps),
    )


def home_assistant(steps):
    rows = [f"sensor.pv_power,{s.start.hour},{s.utc + timedelta(seconds=7):%FT%T}.000Z" for s in steps]
    rows += [f"sensor.house_consumption_w,{1000 * s.kw:.0f},{s.utc:%FT%T}.000Z" for s in steps]
    return "\n".join(["entity_id,state,last_changed", *rows])


def energy_dashboard(steps):
    header = "entity_id,type,unit," + ",".join(f"{s.utc:%FT%T}.000Z" for s in steps)
    used, made = ",".join(f"{s.kwh:.3f}" for s in steps), ",".join("0.5" for _ in steps)
    return f"{header}\nsensor.a,grid_consumption,kWh,{used}\nsensor.b,solar_production,kWh,{made}"


def solaredge(steps):
    def meter(kind, factor):
        return {"type": kind, "values": [{"date": f"{s.start:%F %T}", "value": factor * s.kw} for s in steps]}

    meters = [
        meter("Production", 7),
        meter("SelfConsumption", 5),
        meter("Consumption", 1000),
        meter("FeedIn", 2),
    ]
    return json.dumps({"powerDetails": {"timeUnit": "HOUR", "unit": "W", "meters": meters}})


def each(header, row):
    return lambda steps: lines(header, row, steps)


def hour_and_quarter(s):
    return f"{s.utc:%Y-%m-%d},{s.utc.hour + 1},{s.utc.minute // 15 + 1},{s.kwh:.3f}"


def nem12(steps):
    market = [s._replace(start=s.utc + timedelta(hours=10)) for s in steps]
    per_hour = round(steps[0].kw / steps[0].kwh)
    kwh = {(s.start.date(), s.start.hour * per_hour + s.start.minute // 15): s.kwh for s in market}
    records = ["100,NEM12,202411010000,MDP,SHOP"]
    for suffix, factor in (("B1", 2), ("E1", 1), ("Q1", 3)):
        records.append(f"200,6001234567,E1B1Q1,1,{suffix},N1,55,KWH,15,")
        for day in sorted({day for day, _ in kwh}):
            values = (kwh.get((day, n * per_hour // 4), 1) * per_hour / 4 * factor for n in range(96))
            records.append(f"300,{day:%Y%m%d},{','.join(f'{value:.4f}' for value in values)},A,,,,")
    return "\n".join([*records, "900"])


LOADS = {
    "NEM12": nem12,
    "+A beside -A": each("Datum;-A [kW];+A [kW]", lambda s: f"{s.start};{comma(s.kwh + 1)};{comma(s.kw)}"),
    "kWh/h": each("Tid;Effekt (kWh/h)", lambda s: f"{s.start};{comma(s.kw)}"),
    "ten thousand kW": each("时间,负荷(万千瓦)", lambda s: f"{s.start},{s.kw / 1e4:.6f}"),
    "mean demand": each("time,Usage (kWh),Demand (kW)", lambda s: f"{s.start},{s.kwh:.3f},{s.kw:.2f}"),
    "a total with the chargers": each(
        "time,Block A- load (kW),Chargers (kW),Total (kW)",
        lambda s: f"{s.start},{s.kw:.2f},20,{s.kw + 20:.2f}",
    ),
    "made at a time in UTC": each(
        "Export time in UTC: 2025-01-01\ntime,kW", lambda s: f"{s.start:%F %R},{s.kw:.2f}"
    ),
    "heat and gas": each(
        "Zeit;Gasverbrauch (kWh);Wärmeverbrauch (kWh);Strom (kWh)", lambda s: f"{s.start};9;8;{comma(s.kwh)}"
    ),
    "a column of zones": each("von;Zeitzone von;kW", lambda s: f"{s.utc:%F %R};UTC;{comma(s.kw)}"),
    "UTC among the units": each("Time,Usage\nUTC,kWh", lambda s: f"{s.utc:%F %R},{s.kwh:.3f}"),
    "UTC and the unit in titles": each(
        "Meter 7 (kW)\nAll times are in UTC\nTime,Load", lambda s: f"{s.utc:%F %R},{s.kw:.2f}"
    ),
    "the day's total in each row": each(
        "time,Usage (kWh),Day total (kWh)", lambda s: f"{s.start},{s.kwh:.3f},{900 - s.start.day}"
    ),
    "the export's period in each row": each(
        "Date de début;Date de fin;Unité;Horodate;Valeur;Indice",
        lambda s: f"2024-01-01 00:00;2025-01-01 00:00;W;{s.end:%F %R};{1000 * s.kw:.0f};0",
    ),
    "an hour and its quarter": each("Date (UTC),Hour,Interval,kWh", hour_and_quarter),
    "930 for 09:30": each("Date,Time,kW", lambda s: f"{s.start:%F},{int(f'{s.start:%H%M}')},{s.kw:.2f}"),
    "a date in each day's first row": each(
        "Date,Time,kW", lambda s: f"{s.start:%F,%R},{s.kw:.2f}"[0 if f"{s.start:%R}" == "00:00" else 10 :]
    ),
    "DST after the time": each("time,kW", lambda s: f"{s.start:%F %T} DST,{s.kw:.2f}"),
    "quoted decimal commas": each("Fra,kW", lambda s: f'{s.start:%d.%m.%Y %R},"{comma(s.kw)[:-1]}"'),
    "kW, date beside time": each("Datum;Periode ab;kW", lambda s: f"{s.start:%d.%m.%Y;%H:%M};{comma(s.kw)}"),
    "ends, unannounced": each(
        "Messzeitpunkt;Verbrauch (kWh);Ersatzwert;", lambda s: f"{s.end:%d.%m.%Y %H:%M};{comma(s.kwh)};;"
    ),
    "ends on the old clock": each(
        "Interval ending,Usage (Wh)",
        lambda s: (
            f"{s.start.replace(tzinfo=None) + (s.end.astimezone(s.utc.tzinfo) - s.utc)},{1000 * s.kwh:.0f}"
        ),
    ),
    "registers": each("Van datum;Van tijdstip;Tot datum;Tot tijdstip;EAN;Register;Volume;Eenheid", registers),
    "meters of two tariffs": two_tariffs,
    "a row a day": row_a_day,
    "numbered periods": lambda steps: lines(
        "Fecha;Hora;Consumo_kWh",
        lambda row: f"{row[1].start:%d/%m/%Y};{row[0]};{comma(row[1].kwh)}",
        numbered(steps),
    ),
    "inclusive ends and a bill": each(
        'Name,JO\nAddress,"1 Main St, Town"\n\nTYPE,DATE,START TIME,END TIME,USAGE,UNITS,COST',
        lambda s: (
            f"Electric usage,{s.start:%F,%H:%M},{s.end - timedelta(minutes=1):%H:%M},{s.kwh:.3f},kWh,$0.12"
        ),
    ),
    "newest first": lambda steps: plain(steps[::-1]),
    "one range of clock times": each(
        "Date,Time,Power (MW)", lambda s: f"{s.start:%F,%H:%M}-{s.end:%H:%M},{s.kw / 1000:.6f}"
    ),
    "phases": each(
        "time,Power L1 (W),Power L2 (W),Power L3 (W)", lambda s: f"{s.start}" + f",{1000 * s.kw / 3:.0f}" * 3
    ),
    "phases and their total": each(
        "time,P L1 kW,P L2 kW,P total kW", lambda s: f"{s.start},1,{s.kw - 1:.2f},{s.kw:.2f}"
    ),
    "meter beside energy": each(
        "time,Reading (kWh),Energy (kWh)", lambda s: f"{s.start},{s.reading:.3f},{s.kwh:.3f}"
    ),
    "rounded copy": each(
        "time,Energy (kWh),Energy (Wh)", lambda s: f"{s.start},{s.kwh:.0f},{1000 * s.kwh:.0f}"
    ),
    "reactive rows": each("time,value,unit", lambda s: f"{s.start},{s.kwh:.3f},kWh\n{s.start},3.5,kVArh"),
    "unit above": each(
        "Meter;4711\nEinheit;kW\n\nZeit;Wert;Status", lambda s: f"{s.start:%d.%m.%Y %H:%M};{comma(s.kw)};W"
    ),
    "two header rows": each(",Production,Consumption\ntime,kW,kW", lambda s: f"{s.start},3,{s.kw:.2f}"),
    "unnamed UTC": each("time,local_time,load_kw", lambda s: f"{s.utc:%F %T},{s.start:%F %T},{s.kw:.2f}"),
    "zone in a column": each(
        "Date,Time,Time zone,Demand (kW)", lambda s: f"{s.start:%m/%d/%Y,%I:%M %p,%Z},{s.kw:.2f}"
    ),
    "beside the day of the export": each(
        "Export date,Timestamp,kW", lambda s: f"2025-01-01,{s.start:%F %T},{s.kw:.2f}"
    ),
    "French": each(
        "Horodate;Puissance soutirée (W);Puissance injectée (W)", lambda s: f"{s.start};{1000 * s.kw:.0f};5"
    ),
    "Norwegian": each(
        "Fra;Til;KWH 60 Forbruk", lambda s: f"{s.start:%d.%m.%Y %H:%M};{s.end:%d.%m.%Y %H:%M};{comma(s.kwh)}"
    ),
    "Italian": each(
        "Data;Ora;Energia immessa kWh;Energia prelevata kWh",
        lambda s: f"{s.start:%d/%m/%Y;%H:%M};1;{comma(s.kwh)}",
    ),
    "Japanese": each(
        "日時,売電量(kWh),使用電力量(kWh),料金(円)", lambda s: f"{s.start:%Y/%m/%d %H:%M},1,{s.kwh:.3f},30"
    ),
    "Chinese": each("时间,光伏功率(kW),负荷功率(kW)", lambda s: f"{s.start:%F %T},1,{s.kw:.2f}"),
    "OBIS codes": lambda steps: lines(
        "Zeitstempel;1-0:1.8.0 (kWh);1-0:2.8.0 (kWh)",
        lambda s: f"{s.start};{comma(s.reading)};7",
        closed(steps),
    ),
    "Home Assistant": home_assistant,
    "Home Assistant's energy dashboard": energy_dashboard,
    "SolarEdge": solaredge,
    "midnight under the day that it closes": each(
        "Datum;Uhrzeit;kW", lambda s: f"{s.start:%d.%m.%Y};{s.end:%H:%M};{comma(s.kw)}"
    ),
    "the meter's number and a kind of reading": each(
        "MPRN,Read Value,Read Type,Read Date and End Time",
        lambda s: f"10000000000,{s.kw:.2f},Active Import (kW),{s.end:%d-%m-%Y %H:%M}",
    ),
    "under a table about the meter": each(
        "PRM;Date de debut;Date de fin;Grandeur;Unite\n123;03/06/2024;05/06/2024;Energie;W\nHorodate;Valeur",
        lambda s: f"{s.end.isoformat()};{1000 * s.kw:.0f}",
    ),
    "readings that look like dates": lambda steps: lines(
        "time,Import Day,Import Night,Unit", lambda s: f"{s.start},{s.reading:.3f},50000,kWh", closed(steps)
    ),
    "deep in JSON": lambda steps: json.dumps(
        {
            "homes": [
                {
                    "consumption": {
                        "nodes": [
                            {
                                "from": str(s.start),
                                "cost": 1.5,
                                "consumption": s.kwh,
                                "consumptionUnit": "kWh",
                            }
                            for s in steps
                        ]
                    }
                }
            ]
        }
    ),
    "packed": lambda steps: gzip.compress(plain(steps).encode()),
}


def in_entsoe(steps):
    rows = [f'"{s.start:%d.%m.%Y %H:%M} - {s.end:%d.%m.%Y %H:%M}","{10 * s.kw:.1f}","EUR"' for s in steps]
    skipped = ['"31.03.2024 02:00 - 31.03.2024 03:00","",""'] if steps[0].start.month == 3 else []
    return "\n".join(
        [
            '"MTU (CET/CEST)","Day-ahead Price [EUR/MWh]","Currency","BZN|DE-LU"',
            *sorted(rows + skipped, key=lambda row: row[4:6] + row[1:3]),
        ]
    )


def in_json(shape):
    return lambda steps: json.dumps(shape([(s.start, round(10 * s.kw, 1)) for s in steps]))


# A hundredth of the made-up power is the price per kWh.
PRICES = {
    "ENTSO-E": in_entsoe,
    "aWATTar": in_json(
        lambda rows: {
            "data": [
                {"start_timestamp": at.timestamp() * 1000, "marketprice": price, "unit": "Eur/MWh"}
                for at, price in rows
            ]
        }
    ),
    "lists side by side": in_json(
        lambda rows: {
            "unix_seconds": [at.timestamp() for at, _ in rows],
            "price": [price for _, price in rows],
            "unit": "EUR / MWh",
        }
    ),
    "today and tomorrow": in_json(
        lambda rows: {
            name: [
                {"startsAt": at.isoformat(), "SEK_per_kWh": price / 1000, "EXR": 11.2} for at, price in part
            ]
            for name, part in (("today", rows[:24]), ("tomorrow", rows[24:]))
        }
    ),
    "cents": each(
        "Zeit;Verbrauch (kWh);Preis (ct/kWh);Kosten (€)", lambda s: f"{s.start};2;{comma(s.kw)};0,5"
    ),
    "öre": each("Tid;Spotpris öre/kWh", lambda s: f"{s.start};{comma(s.kw)}"),
    "dollars in the cells": each("Time,Rate ($/kWh)", lambda s: f"{s.start},${s.kw / 100:.4f}"),
    "import beside export": each(
        "time,Export price p/kWh,Import price p/kWh", lambda s: f"{s.start},4,{s.kw:.2f}"
    ),
    "UTC beside local": each(
        "HourUTC;HourDK;PriceArea;SpotPrice (EUR/MWh)",
        lambda s: f"{s.utc:%F %H:%M};{s.start:%F %H:%M};DK1;{comma(10 * s.kw)}",
    ),
    "yen": each("日時,単価(円/kWh)", lambda s: f"{s.start},{s.kw / 100:.4f}"),
}


@pytest.mark.parametrize(("day", "minutes"), [(SPRING, 60), (AUTUMN, 15)])
@pytest.mark.parametrize("layout", [*LOADS, *PRICES])
def test_each_layout_gives_the_series_through_a_change_of_the_clocks(tmp_path, layout, day, minutes):
    steps = made_up(day, minutes=minutes)
    quantity, write, factor = (LOAD, LOADS[layout], 1) if layout in LOADS else (PRICE, PRICES[layout], 0.01)
    got = read(tmp_path, write(steps), cars_on(day), quantity, days=2)
    assert got.over(steps) == pytest.approx([factor * s.kw for s in steps])
    assert got.said == ""


@pytest.mark.parametrize("seed", range(60))
def test_a_load_in_a_random_dialect_is_read_back(tmp_path, seed):
    rng = random.Random(seed)
    zone, day = rng.choice(
        [
            (BERLIN, SPRING),
            (BERLIN, AUTUMN),
            ("America/Denver", "2024-11-02"),
            ("Australia/Sydney", "2024-10-05"),
            ("Asia/Kolkata", MONDAY),
        ]
    )
    steps = made_up(day, rng.randint(2, 4), rng.choice([5, 15, 30, 60]), zone, seed)
    separator, mark = rng.choice([(",", "."), (";", ","), ("\t", "."), ("\t", ","), ("|", ".")])
    spelling = rng.choice(
        ["%FT%T%z", "%d.%m.%Y %H:%M", "%d/%m/%Y %H:%M", "%m/%d/%Y %I:%M %p", "%d %b %Y %H:%M"]
    )
    field, (prefix, scale) = (
        rng.choice(["kw", "kwh", "reading"]),
        rng.choice([("", 1e3), ("k", 1), ("M", 1e-3)]),
    )
    moment = "start" if field == "reading" else rng.choice(["start", "end"])
    word = rng.choice(
        ["Load", "Verbrauch", "Consommation", "Verbruik", "Consumo", "Förbrukning", "Zużycie", "사용량"]
    )
    names = [
        f"Period {moment}",
        f"{word} [{prefix}{'W' if field == 'kw' else 'Wh'}]",
        "Temperature",
        "Export (kWh)",
    ]
    rows = [
        [f"{getattr(s, moment):{spelling}}", f"{getattr(s, field) * scale:.8f}".replace(".", mark), "20", "1"]
        for s in (closed(steps) if field == "reading" else steps)
    ][:: rng.choice([1, -1])]
    order = rng.sample(range(4), 4)
    table = [separator.join(row[at] for at in order) for row in (names, *rows)]
    content = rng.choice(["\n", "\r\n"]).join(rng.choice([[], ["Site report", ""]]) + table)
    got = read(tmp_path, content.encode(rng.choice(["utf-8", "utf-8-sig", "utf-16"])), cars_on(day, zone))
    assert got.over(steps) == pytest.approx([s.kw for s in steps], abs=1e-3)
    assert got.said == ""


@pytest.mark.parametrize(("first", "last"), [(0, "23:00"), (1, "24:00"), (1, "00:00")])
def test_a_row_a_day_under_clock_times(tmp_path, first, last):
    steps = made_up(MONDAY)
    header = "Meter 7\n\nDate," + "".join(f"{hour:02}:00," for hour in range(first, first + 23)) + last
    content = lines(
        header, lambda day: f"{day[0].start:%F}," + ",".join(f"{s.kwh:.2f}" for s in day), by_day(steps)
    )
    assert read(tmp_path, content, cars_on(MONDAY), unit="kWh").over(steps) == pytest.approx(
        [s.kw for s in steps]
    )


@pytest.mark.parametrize("day", [SPRING, AUTUMN])
@pytest.mark.parametrize(
    "layout", ["kW, date beside time", "ends, unannounced", "meters of two tariffs", "a row a day"]
)
def test_cars_without_a_zone_get_what_their_wall_clock_shows(tmp_path, day, layout):
    steps = made_up(day)
    got = read(tmp_path, LOADS[layout](steps), cars_on(day, None))
    assert got.at([23.5, 71.5]) == pytest.approx([steps[23].kw, steps[-1].kw])
    assert got.said == ""


@pytest.mark.parametrize("day", [SPRING, AUTUMN])
def test_clocks_that_change_when_the_cars_do_not_need_a_zone(tmp_path, day):
    steps = made_up(day)
    with pytest.raises(InputError, match=r"the cars keep UTC.*timezone: Europe/Berlin"):
        read(tmp_path, plain(steps), cars_on(day, "UTC"))
    got = read(tmp_path, plain(steps), cars_on(day, "UTC"), timezone=BERLIN)
    assert got.at([0]) == pytest.approx([steps[1 if day == SPRING else 2].kw])


def test_a_file_in_standard_time_is_noticed_and_zeros_in_the_skipped_hour_are_not(tmp_path):
    standard = made_up(SPRING, zone="Etc/GMT-1")
    got = read(tmp_path, plain(standard), cars_on(SPRING))
    assert got.over(standard) == pytest.approx([s.kw for s in standard])
    assert "without summer time" in got.said
    steps = made_up(SPRING)
    got = read(tmp_path, plain(steps) + "2024-03-31 02:00,0", cars_on(SPRING))
    assert (got.over(steps), got.said) == (pytest.approx([s.kw for s in steps]), "")


def test_the_step_may_change_within_a_file(tmp_path):
    steps = made_up(MONDAY, 1) + made_up("2024-06-04", 1, 15)
    got = read(tmp_path, lines("time,kWh", lambda s: f"{s.start},{s.kwh:.3f}", steps), cars_on(MONDAY))
    assert got.at([0.9, 23.9, 24.3]) == pytest.approx([steps[0].kw, steps[23].kw, steps[25].kw])
    assert got.said == ""


def test_the_account_names_column_unit_step_zone_period_total_and_peak(tmp_path):
    content = "time,Load (Wh)\n2024-06-03 00:00,500\n2024-06-03 00:30,2000\n2024-06-03 01:00,250"
    assert read(tmp_path, content, cars_on(MONDAY), timezone=BERLIN).account.endswith(
        "export.csv: 'Load (Wh)' in Wh, for each 30 min, Europe/Berlin, 2024-06-03 00:00 to 2024-06-03 "
        "01:30, total 2.75 kWh, peak 4 kW"
    )


@pytest.mark.parametrize("cell", ["", "-", "n/a", "unavailable", "-999", "6200000", None])
def test_a_short_gap_holds_the_value_before_it(tmp_path, cell):
    rows = plain(steps := made_up(MONDAY)).splitlines()
    rows[11:12] = [] if cell is None else [f"2024-06-03 10:00,{cell}"]
    got = read(tmp_path, "\n".join(rows), cars_on(MONDAY))
    assert got.at([10.5, 11.5]) == pytest.approx([steps[9].kw, steps[11].kw])
    assert "1 h without a value, first at 2024-06-03 10:00" in got.said


@pytest.mark.parametrize(("days", "stand_in"), [(15, 30 + 168), (3, 6)])
def test_a_long_gap_gets_another_week_or_day(tmp_path, days, stand_in):
    steps = made_up(MONDAY, days)
    got = read(tmp_path, plain(steps[:28] + steps[40:]), cars_on(MONDAY))
    assert got.at([27.5, 30.5, 40.5]) == pytest.approx([steps[at].kw for at in (27, stand_in, 40)])
    assert "12 h without a value" in got.said


@pytest.mark.parametrize("false", ["0", "", "4100", "99999999", "41000.001"])
def test_a_meter_that_was_misread_loses_no_energy(tmp_path, false):
    steps = made_up(MONDAY)
    rows = lines("time,kWh", lambda s: f"{s.start},{s.reading:.3f}", closed(steps)).splitlines()
    rows[11] = f"{steps[10].start},{false}"
    got = read(tmp_path, "\n".join(rows), cars_on(MONDAY))
    assert got.at([9.5, 10.5, 11.5]) == pytest.approx([(steps[9].kw + steps[10].kw) / 2] * 2 + [steps[11].kw])
    assert ("the first on line 12" in got.said) == bool(false)


def test_a_new_meter_makes_a_gap(tmp_path):
    steps = made_up(MONDAY)
    swapped = [
        s._replace(reading=s.reading - (41_000 if at > 30 else 0)) for at, s in enumerate(closed(steps))
    ]
    got = read(tmp_path, lines("time,kWh", lambda s: f"{s.start},{s.reading:.3f}", swapped), cars_on(MONDAY))
    assert got.at([30.5, 31.5]) == pytest.approx([steps[29].kw, steps[31].kw])


@pytest.mark.parametrize(
    "kwh",
    [
        lambda hour: 10,
        lambda hour: 100 + 5 * (hour >= 8),
        lambda hour: 10 + hour % 24,
        lambda hour: 50 + hour % 2,
    ],
)
def test_steady_energy_is_not_taken_for_a_meter(tmp_path, kwh):
    steps = [s._replace(kw=kwh(hour)) for hour, s in enumerate(made_up(MONDAY))]
    assert read(tmp_path, plain(steps, "kWh"), cars_on(MONDAY)).over(steps) == [s.kw for s in steps]


def test_where_a_net_meter_feeds_in_the_load_is_0(tmp_path):
    steps = [s._replace(kw=-4) if s.start.hour == 12 else s for s in made_up(MONDAY)]
    got = read(tmp_path, plain(steps), cars_on(MONDAY))
    assert got.at([11.5, 12.5]) == pytest.approx([steps[11].kw, 0])
    assert "feeds in, 12 kWh in all" in got.said


@pytest.mark.parametrize(
    ("header", "message"),
    [
        ("time,Usage (kWh),Demand (kW)", "may each be the load"),
        ("time,Shop load (kW),Total (kW)", "may each be the load"),
        ("Load profile (kWh)\ntime,Power,Temperature", "in which unit"),
    ],
)
def test_a_load_that_the_rest_of_the_file_contradicts_is_refused(tmp_path, header, message):
    content = lines(header, lambda s: f"{s.start},{s.kw:.2f},{1.5 * s.kw:.2f}", made_up(MONDAY))
    with pytest.raises(InputError, match=message):
        read(tmp_path, content, cars_on(MONDAY))


def test_a_status_tells_a_gap_from_a_zero(tmp_path):
    cells = ["4,Read", "0,Missing", ",No consumption", "0,Read", "5,Missing"]
    rows = [f"2024-06-03 0{hour}:00,{cell}" for hour, cell in enumerate(cells)]
    got = read(tmp_path, "\n".join(["time,kWh,Status", *rows]), cars_on(MONDAY))
    assert got.at([0, 1, 2, 3, 4]) == [4, 4, 0, 0, 5]
    assert "1 h without a value" in got.said


@pytest.mark.parametrize(
    ("cell", "total"),
    [
        pytest.param(lambda n: 0 if n % 5 == 3 else 9000 + n, 71, id="a meter that is often not read"),
        pytest.param(lambda n: 9000 + n // 3 - (n % 3 == 1) / 1000, 23, id="a meter whose last digit slips"),
        pytest.param(lambda n: 9000 + min(n, 4), 4, id="a meter that mostly stands still"),
        pytest.param(lambda n: 20 + n % 24, 72 * 31.5, id="energy that rises all day"),
    ],
)
def test_meters_are_told_from_each_step_s_energy(tmp_path, cell, total):
    rows = [f"{s.start},{cell(n):.4f}" for n, s in enumerate(made_up(MONDAY))]
    got = read(tmp_path, "\n".join(["time,Reading (kWh)", *rows]), cars_on(MONDAY))
    assert f"total {total:g} kWh" in got.account


def test_ends_in_utc_are_recognised_by_the_cars_midnight(tmp_path):
    steps = made_up(MONDAY, minutes=30)
    content = lines("time,kW", lambda s: f"{s.end.astimezone(UTC):%FT%RZ},{s.kw:.2f}", steps)
    assert read(tmp_path, content, cars_on(MONDAY)).over(steps) == pytest.approx([s.kw for s in steps])


def test_hours_of_a_row_a_day_may_include_3a_and_3b(tmp_path):
    steps = made_up(AUTUMN)
    hours = ["1", "2", "3A", "3B", *range(4, 25)]
    rows = ["Prices in EUR/MWh", ",".join(["Delivery day", *(f"Hour {hour}" for hour in hours), "Base"])]
    for day in by_day(steps):
        cells = [f"{s.kw:.2f}" for s in day]
        rows.append(",".join([f"{day[0].start:%F}", *cells[:3], *[""] * (25 - len(day)), *cells[3:], "80"]))
    got = read(tmp_path, "\n".join(rows), cars_on(AUTUMN), PRICE)
    assert got.over(steps) == pytest.approx([s.kw / 1000 for s in steps])


@pytest.mark.parametrize(("column", "price"), [("EUR DK2", 0.2), ("東京", 0.3)])
def test_a_column_is_named_by_any_of_its_words(tmp_path, column, price):
    header = "time,DK1 price EUR,DK2 price DKK,DK2 price EUR,エリアプライス東京"
    content = lines(header, lambda s: f"{s.start},0.1,1.5,0.2,0.3", made_up(MONDAY))
    assert read(tmp_path, content, cars_on(MONDAY), PRICE, column=column).at([1]) == [price]


def test_ends_are_recognised_in_an_export_that_stops_during_a_day(tmp_path):
    steps = made_up(MONDAY, minutes=15)[:-40]
    got = read(tmp_path, lines("time,kW", lambda s: f"{s.end},{s.kw:.2f}", steps), cars_on(MONDAY))
    assert got.over(steps) == pytest.approx([s.kw for s in steps])
    assert "stamps: start" in got.said


def test_swapped_days_and_months_are_turned_back_in_a_year_that_shows_no_gap(tmp_path):
    steps = made_up("2024-01-01", days=366)
    content = lines(
        "time,kW", lambda s: f"{s.start:{'%Y-%d-%m' if s.start.day <= 12 else '%F'} %R},{s.kw:.2f}", steps
    )
    got = read(tmp_path, content, cars_on("2024-01-01"), days=366)
    assert got.over(steps) == pytest.approx([s.kw for s in steps])
    assert "turned back" in got.said


def test_the_firsts_of_months_are_not_taken_for_days_of_january(tmp_path):
    content = "from,price (EUR/kWh)\n01{0}01{0}2024,0.2\n01{0}02{0}2024,0.3\n01{0}03{0}2024,0.4"
    with pytest.raises(InputError, match="day or the month first"):
        read(tmp_path, content.format("/"), cars_on("2024-01-01"), PRICE)
    got = read(tmp_path, content.format("."), cars_on("2024-01-01"), PRICE, days=60)
    assert got.at([24 * 30, 24 * 31]) == [0.2, 0.3]


def test_a_header_in_standard_time_is_pointed_out_in_summer(tmp_path):
    content = plain(made_up(MONDAY)).replace("time", "time (EST)")
    cars = cars_on(MONDAY, "America/New_York")
    assert "give timezone: EST" in read(tmp_path, content, cars).said
    assert "2024-06-03 01:00 to" in read(tmp_path, content, cars, timezone="EST").account


def test_a_peak_long_after_the_cars_is_not_laid_out(tmp_path):
    steps = [s._replace(kw=900) if s.start.day == 20 else s for s in made_up(MONDAY, days=40)]
    assert read(tmp_path, plain(steps), cars_on(MONDAY), days=3).series.value.max() < 50


def test_a_feed_in_price_is_taken_from_its_own_column(tmp_path):
    got = read(tmp_path, PRICES["import beside export"](made_up(MONDAY)), cars_on(MONDAY), FEED_IN_PRICE)
    assert got.at([0, 5]) == [0.04, 0.04]


def test_hours_that_may_be_a_day_of_utc_or_ends_are_pointed_out(tmp_path):
    steps = made_up("2024-01-08")
    content = lines("time,kW", lambda s: f"{s.end},{s.kw}", steps)
    assert "give stamps: end" in read(tmp_path, content, cars_on("2024-01-09")).said
    assert read(tmp_path, content, cars_on("2024-01-08"), stamps="end").over(steps) == [s.kw for s in steps]


def test_a_meter_s_energy_is_spread_over_its_missing_readings(tmp_path):
    steps = made_up(MONDAY)
    got = read(
        tmp_path,
        lines("time,kWh", lambda s: f"{s.start},{s.reading}", steps[:21] + steps[30:]),
        cars_on(MONDAY),
    )
    assert got.at([25]) == pytest.approx([sum(s.kw for s in steps[20:30]) / 10])
    assert "gaps of up to 10 h" in got.said


def test_a_dated_limit_holds_until_it_changes(tmp_path):
    content = "from,limit_kw\n2024-06-03 00:00,80\n2024-06-03 17:00,0\n2024-06-03 19:30,80"
    got = read(tmp_path, content, cars_on(MONDAY), LIMIT)
    assert (got.at([0, 16.9, 17, 19.4, 19.5, 23.9]), got.said) == ([80, 80, 0, 0, 80, 80], "")


ZONES = (
    "time,Dänemark 1 [€/MWh],Dänemark 2 [€/MWh],Österreich [€/MWh]\n2024-06-03 00:00,10,20,30\n2024-06-03 "
    "01:00,1,2,3"
)
AREAS = "time,area,price\n" + "".join(
    f"2024-06-03 0{hour}:00,NO1,0.1\n2024-06-03 0{hour}:00,NO2,0.2\n" for hour in range(3)
)
TWO = "time,Hall (kW),Office (W)\n2024-06-03 00:00,10,2000\n2024-06-03 01:00,5,7000"
BARE = "2024-06-03T00:00:00+02:00,00:00,A,8.5\n2024-06-03T00:30:00+02:00,00:30,A,9.5"


@pytest.mark.parametrize(
    ("content", "quantity", "keys", "first"),
    [
        (ZONES, PRICE, {"column": "osterreich"}, 0.03),
        (ZONES, PRICE, {"column": "Dänemark 2", "scale": 1.5, "add": 0.1}, 0.13),
        (ZONES, PRICE, {"column": 2}, 0.01),
        (AREAS, PRICE, {"column": "NO2"}, 0.2),
        (BARE, PRICE, {"unit": "p/kWh"}, 0.085),
        (BARE, PRICE, {"unit": "pence"}, 0.085),
        (BARE, PRICE, {"scale": 0.01}, 0.085),
        (BARE, LOAD, {"unit": "kWh"}, 17),
        (BARE, LOAD, {"unit": "kWh", "meter": True}, 2),
        (BARE, LOAD, {"unit": "kW", "stamps": "end"}, 9.5),
        (TWO, LOAD, {"column": ["Hall", "Office"]}, 12),
        (AREAS.replace("area,price", "Meter,kW").replace("NO", "10"), LOAD, {"column": "102"}, 0.2),
        ("Date,Hours,NO1\n2024-06-03,00 - 01,40\n2024-06-03,01 - 02,50", PRICE, {"unit": "EUR/MWh"}, 0.04),
    ],
)
def test_keys_say_what_a_file_cannot(tmp_path, content, quantity, keys, first):
    assert read(tmp_path, content, cars_on(MONDAY), quantity, **keys).at([0]) == pytest.approx([first])


WINDOWS = "start,end,limit_kw\n2024-06-03 17:00,2024-06-03 19:00,20\n2024-06-04 17:00,2024-06-04 19:00,20"


@pytest.mark.parametrize(
    ("content", "quantity", "keys", "message"),
    [
        (ZONES, PRICE, {}, "'Österreich .*may each be the price; give the right one as column"),
        (AREAS, PRICE, {}, "'NO1 price', 'NO2 price' may each be"),
        (ZONES, PRICE, {"column": "Dänemark"}, "may be 'Dänemark 1.*give more of its name"),
        (ZONES, PRICE, {"column": "Polen"}, "no column 'Polen'; choose from"),
        (ZONES, LOAD, {}, "no column has load"),
        (ZONES, LOAD, {"column": "Österreich"}, "is money"),
        (ZONES.replace("MWh", "kWh"), PRICE, {"column": "Österreich"}, "which cannot be; give unit"),
        (TWO, LOAD, {}, "may each be the load"),
        (TWO, PRICE, {}, "no column has price"),
        (BARE, PRICE, {}, "in which unit 'column 4' is.*give unit as .*p/kWh"),
        (BARE, LOAD, {}, "give unit as W, kW"),
        (BARE, LIMIT, {"unit": "kWh"}, "a limit is a power"),
        (BARE, LOAD, {"unit": "EUR/MWh"}, "not one of a load"),
        (BARE, PRICE, {"unit": "kW"}, "not one of a price"),
        (BARE, LOAD, {"unit": "kW", "scale": -1}, "never positive"),
        (BARE, LOAD, {"unit": "MW", "scale": 500}, "line 1: column 4 is 8.5, which makes a load of 4.25e"),
        (BARE, LOAD, {"colum": "kW"}, "unknown key 'colum'. Did you mean 'column'"),
        (BARE, LOAD, {"scale": "much"}, "scale is 'much'"),
        (BARE.replace("9.5", "high"), LOAD, {"unit": "kW"}, "line 2: column 4 is 'high'"),
        (BARE.replace("9.5", "-1"), LIMIT, {}, "line 2: column 4 is -1"),
        (WINDOWS, LIMIT, {}, "its gaps are most of its period"),
        ("time,Current (A)\n2024-06-03 00:00,16\n2024-06-03 01:00,32", LIMIT, {}, "no column has limit"),
        ("date,kWh\n2024-06-03,31\n2024-06-04,28", LOAD, {}, "24 hours apart"),
    ],
)
def test_what_a_file_cannot_say_or_cannot_hold_is_refused(tmp_path, content, quantity, keys, message):
    with pytest.raises(InputError, match=message):
        read(tmp_path, content, cars_on(MONDAY), quantity, **keys)


@pytest.mark.skipif(not REAL.is_dir(), reason="the published exports are not here")
@pytest.mark.parametrize(
    ("name", "day", "zone", "steps", "figures"),
    [
        ("load-lastgang-kw.csv", "2021-10-18", BERLIN, (2020, 15), (205322.425, 1575.15)),
        ("load-netz-noe.csv", "2023-03-13", "Europe/Vienna", (2012, 15), (274.916, 9.604)),
        ("load-fluvius.csv", "2023-10-26", "Europe/Brussels", (580, 15), (135.637, 4.168)),
        ("load-homewizard-p1.csv", "2023-10-16", "Europe/Amsterdam", (2020, 15), (649.310, 9.868)),
        ("load-uk-half-hourly.csv", "2019-12-10", "Europe/London", (96, 30), (1099.849, 62.68)),
        ("load-green-button-pge.csv", "2018-10-22", "America/Los_Angeles", (505, 60), (350.25, 3.05)),
        ("price-entsoe.csv", "2024-03-18", BERLIN, (503, 60), (0.057651, -0.05992, 0.17470)),
        ("price-smard.csv", "2024-10-14", BERLIN, (505, 60), (0.094907, -0.00201, 0.28580)),
        ("price-awattar.json", "2024-10-27", "Europe/Vienna", (24, 60), (0.0902875, 0.03999, 0.14192)),
        (
            "price-octopus-agile.csv",
            "2020-10-12",
            "Europe/London",
            (1010, 30),
            (0.111222, -0.086415, 0.349965),
        ),
    ],
)
def test_the_published_exports(name, day, zone, steps, figures):
    keys = {
        "price-smard.csv": {"column": "Deutschland/Luxemburg"},
        "price-octopus-agile.csv": {"unit": "p/kWh"},
    }
    quantity, (count, hours) = LOAD if name.startswith("load") else PRICE, (steps[0], steps[1] / 60)
    got = read_spec(
        {"file": REAL / name, **keys.get(name, {})}, cars_on(day, zone), quantity, count * hours / 24
    )
    values = got.at([hours * (step + 0.5) for step in range(count)])
    if quantity is LOAD:
        assert (sum(values) * hours, max(values)) == pytest.approx(figures, abs=5e-4)
    else:
        assert (sum(values) / count, min(values), max(values)) == pytest.approx(figures, abs=5e-7)
    assert got.said == ""
