from datetime import UTC, date
from itertools import accumulate

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from evsched.model.demand.sessions import Origin
from evsched.model.errors import InputError
from tests.solar_files import hours, read

JUNE = Origin(date(2022, 6, 1), "UTC")
TIMES = hours("2022-06-01", 2)
DAY = {8: 0.05, 9: 0.25, 10: 0.5, 11: 0.75, 12: 0.8, 13: 0.6, 14: 0.35, 15: 0.1}
KW = [10 * DAY.get(at.hour, 0) for at in TIMES]


def table(header, row="{at},{kw}", values=KW):
    rows = (
        row.format(at=at, kw=kw, w=1000 * kw, part=kw / 10, pct=10 * kw)
        for at, kw in zip(TIMES, values, strict=True)
    )
    return "\n".join([header, *rows])


@pytest.mark.parametrize(
    "content",
    [
        table("timestamp,power_kw"),
        table("timestamp,power", "{at},{w}"),
        table("timestamp,value"),
        table("DateTime,PowerAC [W]", "{at},{w}"),
        table("time,fraction", "{at},{part}"),
        table("time,output (%)", "{at},{pct}"),
        table("time,power,temperature", "{at},{kw} kW,20"),
        table("time,Energy (Wh)", "{at},{w}"),
        table("Datum;Uhrzeit;PV-Leistung (W)", "{at:%d.%m.%Y;%H:%M};{w:.0f},0"),
        table("Year,Month,Day,Hour,kW", "{at:%Y,%m,%d,%H},{kw}"),
        table("Roof\n\nTime,Inverter 1\n,kW") + "\nTotal,68",
        table("time,Consumption (W),Production (W),Temperature (C)", "{at},400,{w},20"),
        table("time,Pdc (kW),Pac (kW),Energy (kWh)", "{at},9,{kw},1"),
        table("time,PV east (kW),PV west (kW),solar_kw", "{at},1,2,{kw}"),
        table("time,power_kw", values=[-kw for kw in KW]),
        table("time,power_kw", values=[kw or -0.02 for kw in KW]),
        table("time,power_kw").replace(",0\n", ",n/a\n"),
        table("time,Meter (kWh)", values=list(accumulate([5000, *KW[:-1]]))),
        table("time,Daily yield (kWh)", values=2 * list(accumulate([0, *KW[:23]]))),
        table("month,day,hour,timestamp,pv_kw", "1,1,0,{at},{kw}"),
        table("period_end,pv_kw", values=[0, *KW[:-1]]),
        table("time (UTC+2),pv_kw", values=[0, 0, *KW[:-2]]),
        table("", "{at},{kw}"),
        "[" + table("", '{{"time": "{at}", "pv_w": {w}}},').strip("\n,") + "]",
    ],
    ids=lambda content: content[:30],
)
def test_one_day_in_many_forms(tmp_path, content):
    assert read(tmp_path, content, JUNE, peak_kw=10).on(0) == DAY


@settings(derandomize=True, deadline=None, max_examples=60)
@given(
    st.lists(st.integers(0, 10_000), min_size=48, max_size=48),
    st.sampled_from(
        ["%Y-%m-%dT%H:%M:%S%z", "%d/%m/%Y %H:%M", "%m/%d/%Y %I:%M %p", "%d %b %Y %H:%M", "%d.%m.%y %H:%M"]
    ),
    st.sampled_from([(",", "."), (";", ","), ("\t", "."), ("|", ".")]),
    st.tuples(
        st.sampled_from([("W", 1), ("kW", 1e3), ("MW", 1e6)]),
        st.sampled_from(["utf-8", "utf-8-sig", "utf-16"]),
    ),
    st.permutations(range(48)),
)
def test_any_dialect_gives_the_same_sun(tmp_path_factory, watts, spelling, marks, writing, order):
    (separator, decimal), ((name, scale), encoding) = marks, writing
    rows = [
        f"{TIMES[n].replace(tzinfo=UTC):{spelling}}{separator}"
        + f"{watts[n] / scale:.6f}".replace(".", decimal)
        for n in order
    ]
    content = "\r\n".join([f"Time{separator}Power ({name})", *rows]).encode(encoding)
    sun = read(tmp_path_factory.getbasetemp(), content, JUNE, peak_kw=10)
    assert sun.at(range(48)) == pytest.approx([power / 10_000 for power in watts])


def test_without_a_size_the_highest_value_is_the_peak(tmp_path):
    sun = read(tmp_path, table("time,power_kw"), JUNE)
    assert sun.at([9, 12]) == [2.5 / 8, 1]
    assert "solar_peak_kw" in sun.said


def test_energy_is_spread_over_its_step(tmp_path):
    content = "time,kWh\n2022-06-01 12:00,1\n2022-06-01 12:15,2\n2022-06-01 12:30,0.5"
    sun = read(tmp_path, content, JUNE, peak_kw=10)
    assert sun.at([11.9, 12, 12.25, 12.7, 12.75]) == [0, 0.4, 0.8, 0.2, 0]
    assert "each step of 15 minutes" in sun.said


def test_an_outage_is_dark_and_pointed_out(tmp_path):
    lines = [line for line in table("time,power_kw").splitlines() if "01 11:" not in line]
    sun = read(tmp_path, "\n".join(lines), JUNE, peak_kw=10)
    assert sun.at([10.9, 11, 12]) == [0.5, 0, 0.8]
    assert "in daylight once" in sun.said


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (table("time,PV east (kW),PV west (kW)", "{at},1,2"), "may each be the solar power"),
        (table("time,Irradiance (W/m²)"), "no column has solar power"),
        (table("time,Consumption (kW)"), "no column has solar power"),
        (table("time,power_kw", "{at},{w}"), "line 10: power_kw is 500.0, which is 50 times"),
        (table("time,power_kw").replace("7.5", "-999"), "line 13: power_kw is -999"),
        (table("time,power_kw").replace("7.5", "high"), "line 13: power_kw is 'high'"),
        (
            table("time,power_kw").replace("06-01 03", "06-31 03"),
            "line 5: '2022-06-31 03:00:00' is not a date",
        ),
        (table("time,power_kw").replace("2022-06-01 03:00:00", ""), "line 5: '' is not a date"),
        (table("time,power_kw").replace("01 03:00:00", "01 03:00:00Z"), "line 2: this time has no offset"),
        (table("time,power_kw") + "\n2022-06-01 12:00,1", "line 50: line 14 has the same time"),
        (table("time,power", "{at},{kw} kW").replace("7.5 kW", "7500 W"), "line 2: power is '0 kW'"),
        ("date,kWh\n2022-06-01,31\n2022-06-02,28", "24 hours apart"),
        ("time,kW\n03/04/2022 12:00,3\n03/04/2022 13:00,2", "line 2: .* day or the month first"),
        ("seconds,kW\n0,3\n3600,2", "no times were found"),
    ],
    ids=lambda text: text[:30],
)
def test_what_cannot_be_read_safely_is_refused(tmp_path, content, message):
    with pytest.raises(InputError, match=f"sun.csv.*{message}"):
        read(tmp_path, content, JUNE, peak_kw=10)
