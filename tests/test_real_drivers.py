"""Real drivers of ACN-Data, against the figures of a separate event-exact simulation."""

from pathlib import Path

import pytest
from pytest import approx

from tests.running import quietly

STATED = Path(__file__).resolve().parents[2] / "shared" / "real" / "stated"

pytestmark = pytest.mark.skipif(not STATED.is_dir(), reason="the real logs are not here")


def pct_missing(log, cable_kw, strategies, **keys):
    site = {"sessions": STATED / f"{log}.csv", "cable_kw": cable_kw, "pause": True, "drivers": "leave"}
    return quietly(strategies=strategies, seeds=1, jobs=1, **site, **keys).runs["pct_missing"].tolist()


@pytest.mark.parametrize(
    ("cable_kw", "pct_delivered"),
    [
        (10, [58.7, 59.0, 55.6, 55.3]),
        (20, [87.9, 88.5, 82.3, 81.1]),
        (30, [98.4, 99.2, 94.0, 93.3]),
        (40, [99.8, 99.9, 98.0, 97.8]),
    ],
)
def test_the_comparison_of_acn_sim(cable_kw, pct_delivered):
    missing = pct_missing("caltech-2019-03", cable_kw, ["P-EDD", "P-LSTU", "P-FCFS", "EQUAL"])
    assert [100 - pct for pct in missing] == approx(pct_delivered, abs=0.3)


@pytest.mark.parametrize(
    ("log", "cable_kw", "stated", "truthful"),
    [
        ("jpl-2019-05", 80, [10.09, 10.52, 8.70], [6.95, 4.83]),
        ("jpl-2019-05", 100, [2.35, 2.83, 1.67], [1.03, 0.00]),
        ("caltech-2019-05", 25, [12.10, 10.59, 9.09], [4.83, 4.17]),
        ("caltech-2019-05", 35, [4.52, 2.94, 1.63], [0.71, 0.27]),
    ],
)
def test_what_stated_departures_do(log, cable_kw, stated, truthful):
    assert pct_missing(log, cable_kw, ["EQUAL", "P-EDD", "P-LSTU"]) == approx(stated, abs=0.2)
    assert pct_missing(log, cable_kw, ["P-EDD", "P-LSTU"], due_error_s=0) == approx(truthful, abs=0.2)
