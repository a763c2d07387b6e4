from datetime import date

import pandas as pd
import pytest

from evsched.model.demand.sessions import Origin
from evsched.model.errors import Caution, InputError
from evsched.readers.logs.importer import import_log
from evsched.readers.logs.options import ImportOptions
from evsched.readers.sessions import NUMBER_COLUMNS, read_sessions, sessions_frame

pytestmark = pytest.mark.filterwarnings("ignore::evsched.model.errors.Caution")

HEADER = "id,station,start,end,kWh\n"
LOG = (
    HEADER + "a,North 1,2022-03-01 08:00,2022-03-01 10:00,10\n"
    "b,North 2,2022-03-02 08:00,2022-03-02 08:30,50\n"
    "c,South,2022-03-03 08:00,2022-03-03 18:00,5\n"
)


def stays_h(sessions):
    return ((sessions.due_s - sessions.arrival_s) / 3600).tolist()


def test_every_unusable_row_is_kept_with_its_line_and_reason(imported):
    bad = {
        "d,S,,2022-03-01 10:00,1": "no arrival",
        "e,S,2022-02-29 08:00,2022-03-01 10:00,1": "arrival is not a real date and time",
        "f,S,2022-02-01 08:00,NA,1": "no departure",
        "g,S,2022-02-01 08:00,2022-02-01 08:00,1": "departure not after arrival",
        "h,S,2022-02-01 08:00,2022-02-01 09:00,0": "energy is 0",
        "i,S,2022-02-01 08:00,2022-02-01 09:00,-2": "energy is negative",
        "j,S,2022-02-01 08:00,2022-02-01 09:00,inf": "energy is not a number",
        "k,S,2022-02-01 08:00,2022-02-01 09:00,": "no energy",
        "l,S,2022-02-01 08:00,2022-02-01 09:00,20000": "energy above the limit of 10,000 kWh",
        "m,S,2022-02-01 08:00,2022-02-01 08:00:01,9": "rate above the limit of 10,000 kW",
        "n,S,1970-01-01 00:00,2022-02-01 09:00,1": "arrival before 1990",
        "o,S,2000-01-01 00:00,2000-01-01 09:00,1": "too far from the other dates for the limit of 7,320 days",
        "p,S,2022-03-04 08:00,2099-01-01 09:00,1": "too far from the other dates for the limit of 7,320 days",
        "q,S,2022-02-01 08:00,2022-02-01 09:00,1,5": "more cells than the header has columns",
        "a,North 1,2022-03-01 08:00,2022-03-01 10:00,10": "same id, times and energy as an earlier row",
        HEADER.strip(): "repeated header",
        "Total,,,,65": "totals row",
    }
    result = imported(LOG + "\n".join(bad))
    assert (result.sessions.ids, result.sessions.origin) == (["a", "b", "c"], Origin(date(2022, 3, 1)))
    (rejects,) = result.rejects.frames()
    assert rejects[["line", "reason"]].to_numpy().tolist() == [*map(list, enumerate(bad.values(), 5))]
    assert rejects["id"].tolist() == [row.split(",")[0] for row in bad]
    assert sum(result.rejects.counts().values()) == len(bad)


def test_a_totals_row_with_dates_is_told_from_an_operator_named_total(imported):
    result = imported(LOG.replace("South", "Total") + "Total,,2022-03-01 08:00,2022-03-03 18:00,65")
    assert (result.sessions.ids, result.rejects.counts()) == (["a", "b", "c"], {"totals row": 1})


def test_ids_are_made_unique(imported):
    rows = [
        f"{name},S,2022-03-01 0{n}:00,2022-03-02 00:00,1" for n, name in enumerate(["x", "x", "x#2", "", "x"])
    ]
    sessions = imported(HEADER + "\n".join(rows), columns={"id": "id"}).sessions
    assert sessions.ids == ["x", "x#3", "x#2", "car4", "x#4"]


def test_default_rates_can_be_set_and_never_fall_below_what_the_car_took(imported):
    sessions = imported(LOG).sessions
    assert (sessions.min_kw.tolist(), sessions.max_kw.tolist()) == ([1.4] * 3, [11, 100, 11])
    sessions = imported(LOG, min_kw=3, max_kw=3.7).sessions
    assert (sessions.min_kw.tolist(), sessions.max_kw.tolist()) == ([3] * 3, [5, 100, 3.7])


def test_the_logs_own_rates(imported):
    cells = ["7400,", "0,", "900,", "3700,0:10", "3700,0:00:01"]
    rows = [f"2022-03-01 08:00,2022-03-01 10:00,1,{cell}" for cell in cells]
    sessions = imported("start,end,kWh,Peak power,Charging time\n" + "\n".join(rows)).sessions
    assert sessions.max_kw.tolist() == [7.4, 11, 0.9, 6, 3.7]
    assert sessions.min_kw.tolist() == [1.4, 1.4, 0.9, 1.4, 1.4]


def test_max_kw_is_at_least_the_logs_mean_rate_and_a_price_is_no_rate(imported):
    rows = [f"2022-03-01 08:00,2022-03-01 10:00,10,0.3,{kw}" for kw in (45, 7)]
    assert imported("start,end,kWh,Rate,Average power\n" + "\n".join(rows)).sessions.max_kw.tolist() == [
        45,
        11,
    ]


def test_meter_readings_by_flag(imported):
    text = "start,end,x,y\n2022-03-01 08:00,2022-03-01 10:00,1000,8500"
    assert imported(text, columns={"meter-start": "x", "meter-end": "y"}).sessions.energy_kwh.tolist() == [
        7.5
    ]


def test_a_period_moves_time_0(imported):
    result = imported(LOG, first_day=date(2022, 3, 2), last_day=date(2022, 3, 2))
    assert (result.sessions.ids, result.sessions.arrival_s.tolist()) == (["b"], [28_800])
    assert result.rejects.counts() == {"arrival before --from": 1, "arrival after --to": 1}


def test_stations_to_parks(imported, tmp_path):
    (tmp_path / "map.csv").write_text("Station;Park\nsouth;P3\nElsewhere;P4\n")
    assert imported(LOG).sessions.park == ["", "", ""]
    assert imported(LOG, parks=["North 1=P1|P2", "north*=P2"]).sessions.park == ["P1|P2", "P2", ""]
    assert imported(LOG, park_map=tmp_path / "map.csv").sessions.park == ["", "", "P3"]
    assert imported(LOG, stations_as_parks=True, only=["North*"]).sessions.park == ["North 1", "North 2"]


SPRING = "start,end,kWh\n2022-03-26 22:00,2022-03-27 08:00,10\n"


def test_a_time_zone_makes_stays_true_across_changes_of_the_clocks(imported):
    autumn = "2022-10-29 22:00,2022-10-30 08:00,10\n2022-10-30 02:45,2022-10-30 02:15,1\n"
    assert stays_h(imported(SPRING + autumn).sessions) == [10, 10]
    assert stays_h(imported(SPRING + autumn, timezone="Europe/Paris").sessions) == [9, 11, 0.5]


@pytest.mark.parametrize(
    ("text", "options", "zone", "arrival_h", "stay_h"),
    [
        (SPRING, {"written_in": "UTC", "timezone": "Europe/Paris"}, "Europe/Paris", 23, 10),
        (
            SPRING.replace("start,end", "start (UTC),end (UTC)"),
            {"timezone": "Asia/Tokyo"},
            "Asia/Tokyo",
            7,
            10,
        ),
        (SPRING.replace("start,end", "start UTC+1,end UTC+1"), {"timezone": "UTC"}, "UTC", 21, 10),
        (SPRING.replace("22:00", "22:00+01").replace("08:00", "08:00+02"), {}, "Etc/GMT-1", 22, 9),
        (SPRING.replace("kWh", "kWh,tz").replace(",10", ",10,Europe/Paris"), {}, "Europe/Paris", 22, 9),
        (
            SPRING.replace("kWh", "kWh,start zone,end zone").replace(",10", ",10,CET,CEST"),
            {},
            "Etc/GMT-1",
            22,
            9,
        ),
    ],
    ids=range(6),
)
def test_time_0_is_midnight_at_the_site(imported, text, options, zone, arrival_h, stay_h):
    sessions = imported(text, **options).sessions
    assert (sessions.origin.timezone, sessions.arrival_s[0] / 3600, stays_h(sessions)) == (
        zone,
        arrival_h,
        [stay_h],
    )


TWO_ENERGIES = "start,end,Energy A,Energy B\n2022-03-01 08:00,2022-03-01 10:00,7,9"
TWO_STARTS = "start A,start B,end,kWh\n2022-03-01 08:00,2022-03-01 09:00,2022-03-01 10:00,9"


@pytest.mark.parametrize(
    ("text", "message", "options"),
    [
        ("start,end,kWh\n03/04/2022 08:00,03/04/2022 10:00,9", "line 2.*--date-order", {"date_order": "mdy"}),
        (TWO_ENERGIES, "'Energy A' or 'Energy B'.*--energy", {"columns": {"energy": "energy b"}}),
        (TWO_STARTS, "'start A' or 'start B'.*--arrival", {"columns": {"arrival": "1"}}),
        ("start,x,kWh\n2022-03-01 08:00,2,9", "departure.*--duration", {"columns": {"duration": "x"}}),
        (
            "start,done charging,kWh\n2022-03-01 08:00,2022-03-01 10:00,9",
            "--departure",
            {"columns": {"departure": "2"}},
        ),
        ("start,end,fee\n2022-03-01 08:00,2022-03-01 10:00,9", "--energy", {"columns": {"energy": "fee"}}),
        (
            "day,kWh,x,y\n2022-03-01,9,08:00,10:00",
            "--arrival-time",
            {"columns": {"arrival-time": "x", "departure-time": "y"}},
        ),
    ],
    ids=range(7),
)
def test_what_is_ambiguous_or_missing_is_refused_until_the_flag_is_given(imported, text, message, options):
    with pytest.raises(InputError, match=message):
        imported(text)
    sessions = imported(text, **options).sessions
    assert (sessions.arrival_s.tolist(), stays_h(sessions), sessions.energy_kwh.tolist()) == (
        [28_800],
        [2],
        [9],
    )


def test_every_guess_can_be_overridden(imported):
    text = "id~start~duration~energy~power\nx~2022-03-01 08:00~12~1.200~400\n"
    options = {"separator": "~", "header_line": 1, "decimal": ",", "columns": {"id": "none"}}
    sessions = imported(text, duration_unit="min", energy_unit="kWh", power_unit="W", **options).sessions
    assert (sessions.ids, stays_h(sessions), sessions.energy_kwh.tolist()) == (["car1"], [0.2], [1200])
    sessions = imported(text, separator="~").sessions
    assert (sessions.ids, stays_h(sessions), sessions.energy_kwh.tolist()) == (["x"], [12], [1.2])


def test_a_duration_tells_the_nights_when_the_end_has_no_date(imported):
    assert stays_h(imported("Date,Start,End,Duration,kWh\n2022-03-01,08:00,09:00,49:00,9").sessions) == [49]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("start,Charging time,kWh\n2022-03-01 08:00,2:00,9", "stayed longer"),
        ("start,end,kWh\n2022-03-01 08:00,2022-03-01 18:00,9000", "--energy-unit Wh"),
        (LOG + "d,S,2015-01-01 08:00,2015-01-01 09:00,1", "no car arrives for 2,616 days after 2015-01-01"),
    ],
    ids=range(3),
)
def test_cautions(imported, text, message):
    with pytest.warns(Caution, match=message):
        imported(text)


@pytest.mark.parametrize(
    ("text", "options", "message"),
    [
        (HEADER, {}, "no rows"),
        (LOG, {"first_day": date(2030, 1, 1)}, r"no usable row \(arrival before --from: 3\)"),
        (LOG, {"columns": {"energy": "kW h x"}}, "Did you mean 'kWh'"),
        (LOG, {"parks": ["Suoth=P1"]}, "Did you mean 'South'"),
        (LOG, {"parks": ["South"]}, "STATION=PARK"),
        (LOG, {"min_kw": 8, "max_kw": 7}, "--min-kw 8 is above"),
        (LOG, {"max_kw": float("nan")}, "--max-kw is nan"),
        ("id,park,arrival_s,due_s,energy_kwh,min_kw,max_kw\n", {}, "sessions file already"),
    ],
    ids=range(8),
)
def test_refusals(imported, text, options, message):
    with pytest.raises(InputError, match=message):
        imported(text, **options)


def test_a_status_that_withdraws_a_session(cars):
    rows = zip(LOG.splitlines(), ["Status", "Beendet", "Storniert", "Abgebrochen"], strict=True)
    text = "\n".join(map(",".join, rows))
    found, said = cars(text)
    assert ([kwh for _, _, kwh in found], said.endswith("status is Storniert (line 3).")) == ([10, 5], True)
    assert len(cars(text, columns={"status": "none"})[0]) == 3


def test_rows_that_the_user_left_out_are_no_warning(cars):
    assert cars(LOG, only=["North*"], first_day=date(2022, 3, 2)) == ([(8, 8.5, 50)], "")


def test_dataframes_go_in_and_come_out_with_no_loss(tmp_path):
    times = pd.to_datetime(["2022-03-01 08:00:00.25", "2022-03-01 09:00:00.00"]).tz_localize("Asia/Kolkata")
    log = pd.DataFrame({"id": ["'=x", "007"], "start": times, "end": times + pd.Timedelta(hours=2)})
    log = log.assign(kWh=[1 / 3, 1.234], planned_departure=times + pd.Timedelta(hours=3))
    result = import_log(log, ImportOptions({"stated": "auto"}))
    assert str(result).endswith("Found 2 sessions with 1.567 kWh.")
    assert result.rejects.frame().columns.tolist() == ["line", "reason", *log.columns]
    result.write(tmp_path / "cars.csv")
    for source in (sessions_frame(result.sessions), tmp_path / "cars.csv"):
        back = read_sessions(source)
        assert (back.ids, back.origin) == (["'=x", "007"], Origin(date(2022, 3, 1), "Asia/Kolkata"))
        for column in (*NUMBER_COLUMNS, "leave_s"):
            assert getattr(back, column).tolist() == getattr(result.sessions, column).tolist()
