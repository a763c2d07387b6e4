import re

import pandas as pd
import pytest
from click.testing import CliRunner

from evsched.cli.main import main
from evsched.config.config import ScenarioConfig
from evsched.config.scenarios import build_scenario
from evsched.model.errors import Caution, InputError
from tests.running import SESSIONS_HEADER, TWO_CARS, quietly, write


def build(**keys):
    return build_scenario(ScenarioConfig().changed(keys))


def test_the_default_is_the_first_thesis_grid():
    scenario = build()
    assert (scenario.name, scenario.grid.name, scenario.daily_arrivals) == ("grid1-1125", "grid1", 1125)


def test_scales_apply_before_the_shared_cable():
    nodes = build(cable_scale=2, places_scale=0.5, solar_scale=0, shared_cable_kw=300).grid.nodes
    assert (nodes[0].id, nodes[0].cable_kw) == ("shared", 300)
    assert (nodes[2].id, nodes[2].cable_kw, nodes[2].places, nodes[2].solar_kw) == ("P1", 400, 30, 0)


def test_winter_has_less_sun():
    assert build(season="Winter").solar.hourly_mean.sum() < build().solar.hourly_mean.sum()


@pytest.mark.parametrize(("places", "served"), [(None, 30), (4, 4), (0, 0)])
def test_a_site_takes_cars_from_any_station(places, served):
    rows = "".join(f"{car},station {car}|a|b|c,0,7200,1,2,11\n" for car in range(30))
    sessions = write("cars.csv", SESSIONS_HEADER + rows)
    runs = quietly(sessions=sessions, cable_kw=20, places=places, strategies="P-EDD", seeds=1).runs
    assert (runs.served[0], runs.non_served[0]) == (served, 30 - served)


@pytest.mark.filterwarnings("ignore::evsched.model.errors.Caution")
def test_a_solar_file_may_come_with_its_column():
    path = write("sun.csv", "time,east (kW),west (kW)\n2024-06-03 12:00,1,3\n2024-06-03 13:00,2,4\n")
    assert build(solar={"file": path, "column": "west"}, solar_peak_kw=5).solar.highest_fraction == 0.8


def test_a_solar_file_for_a_site_without_panels_gets_a_caution():
    with pytest.warns(Caution, match="no panels"):
        build(cable_kw=50, solar=write("sun.csv", "time_s,fraction\n0,1\n60,0\n"))


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ({"places": 5}, "places goes with cable_kw; give that too, or change a grid with places_scale"),
        ({"solar_kw": 5}, "solar_kw goes with cable_kw"),
        ({"solar_peak_kw": 5}, "solar_peak_kw goes with solar"),
        ({"grid": "grid2", "cable_kw": 50}, "grid and cable_kw exclude each other"),
        ({"sessions": "cars.csv", "daily_arrivals": 5}, "evsched fit"),
        ({"solar": "cars.csv", "season": "winter"}, "solar and season exclude each other"),
        ({"cable_kw": 50, "places_scale": 2}, "no places to scale"),
        ({"sessions": "cars.csv", "cable_kw": 9}, "car 'slow': it needs at least 10 kW"),
        ({"cable_scale": 0.01}, "a synthetic car needs at least"),
        ({"daily_arrivals": 1e6}, "lower daily_arrivals or days"),
        ({"weekly_profile": [1, 2]}, "give 7"),
    ],
)
def test_keys_that_do_not_fit_together(keys, message):
    write("cars.csv", TWO_CARS)
    with pytest.raises(InputError, match=re.escape(message)):
        build(**keys)


def typical_year():
    """Hourly power in which each day has its number in the year, in W, around noon."""
    hours = pd.date_range("2023-01-01", periods=365 * 24, freq="h")
    rows = (f"{hour:%Y-%m-%d %H:%M},{hour.day_of_year * (hour.hour == 12) / 1000}\n" for hour in hours)
    return {
        "solar": write("sun.csv", "time,power_kw\n" + "".join(rows)),
        "solar_peak_kw": 1,
        "solar_timezone": "UTC",
    }


@pytest.mark.filterwarnings("ignore::evsched.Caution")
def test_the_sun_is_lined_up_with_the_sessions_dates_or_with_solar_start():
    dated = write("dated.csv", SESSIONS_HEADER.strip() + ",origin_day\na,,0,99999,1,6,6,2023-02-01\n")
    for keys, day in (({"sessions": dated}, 32), ({"solar_start": "2023-01-20"}, 20)):
        time_s, fraction = build(**keys, **typical_year()).solar.changes()
        assert (time_s[0], fraction[0]) == (12 * 3600, pytest.approx(day / 1000))
    with pytest.raises(InputError, match="drop solar_start"):
        build(sessions=dated, solar_start="2023-01-20", **typical_year())


@pytest.mark.filterwarnings("ignore::evsched.Caution")
def test_a_fitted_demand_brings_its_own_number_of_cars():
    starts = (day * 86400 + hour * 3600 for day in range(28) for hour in (8, 9, 10, 11, 12))
    rows = "".join(f"{start},,{start},{start + 20000},{5 + start % 7},6,11\n" for start in starts)
    write("cars.csv", SESSIONS_HEADER + rows)
    assert CliRunner().invoke(main, ["fit", "cars.csv", "--out", "demand.yaml"]).exit_code == 0
    assert build(demand="demand.yaml").daily_arrivals == pytest.approx(5, rel=0.05)
    assert build(demand="demand.yaml", daily_arrivals=50).daily_arrivals == 50
    first = quietly(demand="demand.yaml", cable_kw=20, strategies="P-EDD", seeds=1, out="out")
    assert (first.runs.served[0] > 0, quietly("out/config.yaml", out="out").simulated) == (True, 0)
