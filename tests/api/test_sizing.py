"""Sizing a site, on cases whose answers can be worked out by hand."""

import numpy as np
import pandas as pd
import pytest
from pytest import approx

import evsched

pytestmark = pytest.mark.filterwarnings("ignore::evsched.Caution")

NONE_MISSING = {"pct_missing": 1e-6}


def days_of(count=1, cars=((8, 12, 20), (8, 16, 20))):
    """The same cars each day, as their arrival, departure and kWh. They take 1 to 10 kW."""
    rows = [(24 * day + begin, 24 * day + end, kwh) for day in range(count) for begin, end, kwh in cars]
    arrival_h, due_h, energy_kwh = np.array(rows, float).T
    times = {"arrival_s": 3600 * arrival_h, "due_s": 3600 * due_h}
    return pd.DataFrame({"id": range(len(rows)), "park": "", **times, "energy_kwh": energy_kwh}).assign(
        min_kw=1, max_kw=10
    )


def size(sessions=None, **options):
    options = {"at_most": NONE_MISSING, "strategies": "P-EDD"} | options
    return evsched.size(days_of() if sessions is None else sessions, **options)


def row(sessions=None, **options):
    return size(sessions, **options).sizes.iloc[0]


def test_the_sizes_of_two_cars():
    # Shared equally, the early car needs 5 kW, and so both get that. In turn they need only 5 kW together.
    sizes = size(strategies=["EQUAL", "P-EDD"]).sizes
    assert list(sizes)[:2] == ["strategy", "cable_kw"]
    assert sizes["cable_kw"].tolist() == [10, 5]
    assert sizes.loc[0, ["uncontrolled_cable_kw", "least_cable_kw", "fuse"]].tolist() == [20, 5, "3x16A"]


@pytest.mark.parametrize(
    ("at_most", "kw", "least_kw"),
    [
        ({"pct_missing": 10.001}, 4.5, 4.5),
        ({"missing_kwh": 8.001, "pct_missing": 50}, 4, 4),
        ({"max_delay_s": 7201}, 4, 4),
        ({"mean_delay_s": 5401}, 4, 1.2),
    ],
)
def test_each_target_is_met_and_bounded(at_most, kw, least_kw):
    found = row(at_most=at_most)
    assert (found["cable_kw"], found["least_cable_kw"]) == approx((kw, least_kw), abs=0.11)
    assert all(found[metric] <= limit for metric, limit in at_most.items())


def test_the_answer_is_what_run_finds_on_either_side_of_it():
    site = {"daily_arrivals": 30, "days": 2, "drivers": "leave", "pause": True, "solar_kw": 10, "load_kw": 5}
    found = evsched.size(
        site | {"cable_kw": 9}, at_most={"pct_missing": 4}, strategies="P-LSTU", seeds=2
    ).sizes.iloc[0]
    runs = (
        evsched.run(cable_kw=k * found["cable_kw"], strategies="P-LSTU", seeds=2, **site) for k in (1, 0.99)
    )
    at, below = (each.summary["pct_missing"].item() for each in runs)
    assert at == approx(found["pct_missing"])
    assert at <= 4 < below
    assert found["least_cable_kw"] <= found["cable_kw"] < found["uncontrolled_cable_kw"]


def test_the_connection_carries_the_building_too():
    assert row(load_kw=7)["cable_kw"] == 12
    assert row(load_kw={"00:00": 0, "02:00": 30, "03:00": 0})["cable_kw"] == 30


def test_a_battery_and_growth_can_be_found_instead():
    # 3 kW give 24 of the 40 kWh while the cars are there.
    battery = row(find="battery_kwh", cable_kw=3, battery_kw=2, at_most={"pct_missing": 0.1})
    assert (battery["cable_kw"], battery["battery_kwh"]) == approx((3, 16), rel=0.01)
    assert row(find="battery", cable_kw=5)["battery_kwh"] == 0
    assert row(days_of(5), find="growth", cable_kw=10, seeds=2)["growth"] == approx(2, abs=0.15)
    assert row(days_of(5), growth=2, seeds=2)["cable_kw"] == 10


def test_growth_is_not_won_by_turning_cars_away():
    found = size(days_of(5), find="growth", cable_kw=50, places=4, seeds=2)
    assert found.sizes["growth"].item() == approx(2, abs=0.15)
    assert "pct_non_served=1" in found.assumptions[-1]


def test_each_week_is_sized_by_itself():
    cars = days_of(21)
    cars.loc[cars["arrival_s"] >= 14 * 86_400, "energy_kwh"] = 30
    found = size(cars)
    assert found.periods["cable_kw"].tolist() == [5, 5, 7.5]
    assert "from 5 to 7.5 kW" in " ".join(str(found).split())


@pytest.mark.parametrize(
    ("options", "reason"),
    [
        ({"charger_kw": 4}, "the chargers are too slow"),
        ({"load_kw": 9, "limit_kw": {"00:00": 5, "01:00": 50}}, "the building alone is up to 4.00 kW over"),
        ({"limit_kw": 4}, "the site's own limit"),
        ({"at_most": NONE_MISSING | {"peak_kw": 3}}, "no size that was tried keeps"),
        ({"places": 1, "at_most": {"pct_non_served": 1}}, "too few places"),
    ],
)
def test_where_no_size_will_do_it_says_why(options, reason):
    found = size(**options)
    assert found.sizes["cable_kw"].isna().all()
    assert found.answer.startswith("No connection will do")
    assert reason in found.answer


def test_what_is_left_open_is_chosen_and_named():
    found = evsched.size(days_of(), charger_kw=4)  # which leaves 10% of the energy missing in any case
    said = " ".join(found.assumptions)
    assert all(text in said for text in ("pause=true", "drivers=leave", "EQUAL, P-LSTU", "pct_missing=11"))
    assert "pct_missing is 10.00 on any connection" in found.cautions[0]
    assert "were told when each driver really left" in found.cautions[1]
    assert not any("on any connection" in text for text in evsched.size(days_of()).cautions)


def test_a_controller_can_be_sized():
    class Greedy:
        def decide(self, site):
            return site.cars.max_kw

    assert row(strategies=Greedy)[["strategy", "cable_kw"]].tolist() == ["Greedy", 10]


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"at_most": {"pct_misssing": 1}}, "Did you mean 'pct_missing'"),
        ({"at_most": {"profit": 1}}, "cannot size a site"),
        ({"at_most": {"mean_delay_s": 1}, "drivers": "leave"}, "always 0 where drivers leave"),
        ({"at_most": 3}, "give a dict"),
        ({"find": "growth"}, "give --cable-kw"),
        ({"timezone": "UTC"}, "is no raw log"),
        ({"places": 0}, "no car is measured"),
    ],
)
def test_a_question_without_meaning_is_refused(options, message):
    with pytest.raises(evsched.InputError, match=message):
        size(**options)
