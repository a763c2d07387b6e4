"""The optimum on three months of ACN-Data (Lee, Li and Low, Caltech), against a separate linear programme.

The sessions are not part of this repository. EVSCHED_ACN_DATA names a folder that has them as sessions files
with `leave_s`, beside the tariff SCE TOU-EV-4 of the same months.
"""

import os
from pathlib import Path

import numpy as np
import pytest
from pytest import approx

from evsched.analysis.bound import programme
from evsched.analysis.bound.optimum import Optimum
from evsched.analysis.trace import Trace
from evsched.engine.simulate import simulate
from evsched.model.scenario import Scenario
from evsched.model.strategies.names import parse_strategy
from evsched.model.supply.grid import Grid
from evsched.model.supply.series import Series
from evsched.model.supply.solar import SolarSeries
from evsched.model.supply.tariff import Tariff
from evsched.readers.sessions import read_sessions
from tests.problems import one_park

FOLDER = Path(os.environ.get("EVSCHED_ACN_DATA", "acn-data"))

pytestmark = pytest.mark.skipif(not FOLDER.is_dir(), reason="EVSCHED_ACN_DATA names no folder")


def traced(name, cable_kw, **terms):
    grid, sessions = Grid(name, tuple(one_park(cable_kw, 1000))), read_sessions(FOLDER / f"{name}.csv")
    dark = SolarSeries(np.zeros(0), np.zeros(0))
    world = Scenario(name, grid, sessions, dark, pause=True, drivers="leave", **terms).world(1)
    return Trace.of(world, simulate(world, parse_strategy("P-EDD"), 1, trace=True))


@pytest.mark.parametrize(
    ("name", "cable_kw", "pct_missing", "within"),
    [
        ("caltech-2019-03", 10, 100 - 59.1, 0.05),
        ("caltech-2019-03", 20, 100 - 88.6, 0.05),
        ("caltech-2019-03", 30, 100 - 99.3, 0.05),
        ("caltech-2019-03", 40, 100 - 99.9, 0.05),
        ("jpl-2019-05", 80, 4.33, 0.005),
        ("jpl-2019-05", 100, 0, 0.005),
        ("caltech-2019-05", 25, 4.16, 0.005),
        ("caltech-2019-05", 35, 0.27, 0.005),
    ],
)
def test_the_least_missing_energy(name, cable_kw, pct_missing, within):
    trace = traced(name, cable_kw)
    assert 100 * Optimum(trace).missing_kwh / trace.cars.energy_kwh.sum() == approx(pct_missing, abs=within)


@pytest.mark.parametrize(("name", "profit"), [("caltech-2019-03", 1560.10), ("jpl-2019-05", 1898.65)])
def test_the_most_profit_with_one_peak_for_the_whole_run(name, profit, monkeypatch):
    monkeypatch.setattr(programme, "metered_months", lambda *_: (np.array([0, np.inf]), np.ones(1)))
    price = Series(*np.loadtxt(FOLDER / f"price-{name[-7:]}.csv", delimiter=",", skiprows=1, unpack=True))
    trace = traced(name, 150, tariff=Tariff(price, peak_price=15.51, sale_price=0.3))
    assert Optimum(trace).profit == approx(profit, abs=0.01)
