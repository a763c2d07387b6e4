"""Where drivers leave and power costs money: tables, sentences and figures."""

import numpy as np
import pandas as pd
import pytest

import evsched
from evsched.outputs.reader import read_folder
from evsched.outputs.traced_runs import read_traced_seed
from evsched.report.page.power import site_power
from tests.report.pages import Parsed
from tests.running import quietly, write

# On 10 kW, EDD believes both drivers, so `early` leaves with nothing.
CARS = """id,park,arrival_s,due_s,leave_s,energy_kwh,min_kw,max_kw
liar,,0,3600,7200,10,10,10
early,,0,7200,3600,10,10,10
"""
CURRENCY = "<b>{0}$"
SITE = {
    "cable_kw": 30,
    "places": 20,
    "daily_arrivals": 30,
    "days": 4,
    "warmup_days": 0,
    "solar_kw": 60,
    "load_kw": {"00:00": 4, "08:00": 12},
    "limit_kw": {"00:00": 30, "16:00": 15},
    "battery_kwh": 20,
    "battery_kw": 8,
    "drivers": "leave",
    "pause": True,
    "due_error_s": 3600,
    "price": {"00:00": -0.1, "06:00": 0.3},
    "feed_in_price": 0.05,
    "peak_price": 9,
    "sale_price": 0.4,
    "currency": CURRENCY,
    "charger_kw": 11,
}


def run_two(tmp_path, **keys):
    site = {"sessions": str(write(tmp_path / "cars.csv", CARS)), "cable_kw": 10, "drivers": "leave"}
    return quietly(site | keys, strategies=["P-EDD", "UNCONTROLLED"], seeds=1, jobs=1)


@pytest.fixture(scope="module")
def site(tmp_path_factory):
    out = tmp_path_factory.mktemp("site")
    results = quietly(SITE, strategies=["EQUAL", "P-EDD"], seeds=1, trace=True, out=out, jobs=1)
    results.report()
    return results, out


def test_missing_energy_takes_the_place_of_delay(tmp_path):
    results = run_two(tmp_path)
    assert "P-EDD gave a share of missing energy of 50.0%" in results.wording.answer
    assert "delay" not in str(results) + results._repr_html_()
    assert "bill" not in str(results)
    assert set(results.comparisons["metric"]) == {"served", "pct_missing", "pct_short", "peak_kw"}
    assert results.figures == ["missing-energy", "differences", "missing-energy-against-cpu-time", "grid"]


def test_the_bill_is_given_in_the_users_currency(tmp_path):
    results = run_two(tmp_path, price=0.25, sale_price=0.75, currency=CURRENCY)
    assert f"the bill, in {CURRENCY}" in results.wording.tables
    assert f"The profit under P-EDD was 5.00 {CURRENCY}." in " ".join(results.wording.answer.split())
    assert "<b>" not in results._repr_html_()
    assert {"cost", "profit-differences"} <= set(results.figures)


def test_each_scenario_of_a_mixed_config_has_its_own_headline(tmp_path):
    scenarios = [{"name": "patient", "drivers": "wait"}, {"name": "hurried", "price": 1}]
    results = run_two(tmp_path, scenarios=scenarios)
    assert " ".join(results.wording.answer.split()) == (
        "P-EDD gave a mean delay of 30 min in patient. P-EDD gave a share of missing energy of 50.0% in "
        "hurried. P-EDD gave a cost of 10.00 in hurried."
    )
    compared = results.comparisons.groupby("metric")["scenario"].agg(set)
    assert (compared["mean_delay_s"], compared["pct_missing"]) == ({"patient"}, {"hurried"})
    assert {"patient-mean-delay", "hurried-missing-energy", "scenarios-where-drivers-leave"} <= set(
        results.figures
    )


def test_the_page_of_a_real_site(site):
    results, out = site
    assert {"site-power", "site-power-worst-day", "cost", "left-short", "queue"} <= set(results.figures)
    texts = Parsed(out).texts
    assert f"Price of a kWh, in {CURRENCY}" in texts["text"]
    assert "{0}$" not in texts["b"]
    assert set(SITE) - set(texts["td"]) == {
        *("cable_kw", "places", "daily_arrivals", "days", "warmup_days", "solar_kw", "battery_kw", "currency")
    }
    assert not [
        text for tag in ("h1", "h2", "h3", "th", "text") for text in texts[tag] if "delay" in text.lower()
    ]


def test_the_drawn_power_keeps_to_its_limit_and_adds_up_to_the_runs_figures(site):
    results, out = site
    run = results.runs.set_index("strategy").loc["P-EDD"]
    trace = read_traced_seed(read_folder(out), 1, ["P-EDD"])["P-EDD"]
    power = site_power(trace, np.linspace(0, 4 * 86_400, 4 * 96 + 1))
    assert (power.meter <= power.limit + 1e-6).all()
    assert np.isclose(power.meter, 15).any()
    assert power.battery_gives.any()
    assert power.buildings.sum() / 4 == pytest.approx(4 * (8 * 4 + 16 * 12))
    assert power.cars.sum() / 4 == pytest.approx(run["delivered_kwh"])
    exported_kwh = run["feed_in_pay"] / 0.05
    assert exported_kwh > 0
    assert power.meter.sum() / 4 == pytest.approx(run["bought_kwh"] - exported_kwh)
    assert power.sun.sum() / 4 == pytest.approx(run["solar_used_kwh"] + exported_kwh)


def test_the_parts_of_the_bill_add_up_to_the_profit(site):
    results, _ = site
    axes = results.figure("cost").axes[0]
    widths = pd.DataFrame([[bar.get_width() for bar in bars] for bars in axes.containers])
    assert list(np.sign(widths[0])) == [-1, -1, 1, 1]
    assert list(widths.sum()) == pytest.approx(list(results.summary["profit"]))


def test_the_missing_energy_in_the_figures_is_that_of_the_run(site):
    results, _ = site
    by_hour = [patch.get_data().values.sum() for patch in results.figure("left-short").axes[0].patches]
    assert sorted(by_hour) == pytest.approx(sorted(results.runs["missing_kwh"]), abs=0.01)


@pytest.mark.parametrize(
    ("sweep", "goal", "best"),
    [
        ({}, "lowest pct_missing", {"cable_kw": 20}),
        ({"metric": "profit"}, "highest profit", {"cable_kw": 20}),
        ({"metric": "cost"}, "lowest cost", {"cable_kw": 10}),
        ({"drivers": ["wait", "leave"]}, "lowest pct_missing", {"cable_kw": 20, "drivers": "leave"}),
    ],
)
@pytest.mark.filterwarnings("ignore::evsched.Caution")
def test_a_sweep_on_a_real_site(tmp_path, sweep, goal, best):
    config = {"sessions": str(write(tmp_path / "cars.csv", CARS)), "drivers": "leave", "price": 1}
    config |= {
        "cable_kw": 10,
        "peak_price": 3000,
        "sale_price": 200,
        "currency": "EUR",
        "strategies": ["P-EDD"],
    }
    results = evsched.sweep(config | {"sweep": {"cable_kw": [10, 20], **sweep}}, seeds=1, jobs=1)
    assert (results.best["goal"], results.best["best"][0]["settings"]) == (goal, best)
    assert ("not delivered costs nothing" in " ".join(str(results).split())) == (goal == "lowest cost")
    low, high = results.figure("sweep-cable-kw").axes[0].get_ylim()
    assert low < results.best["best"][0]["sweep"]["mean"] < high


def test_a_sweep_for_profit_needs_a_sale_price():
    with pytest.raises(evsched.InputError, match="no profit without a sale_price"):
        evsched.sweep({"sweep": {"cable_scale": [1, 2], "metric": "profit"}})
