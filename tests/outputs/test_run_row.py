"""Runs that an older release stored have no figures for real sites."""

import json
import sqlite3
import zlib
from contextlib import closing

import pandas as pd
import pytest

import evsched
from evsched.analysis.metrics import METRICS
from evsched.analysis.site_metrics import SITE_METRICS
from tests.running import SMALL, run_small, stored_runs


def make_older(folder):
    with closing(sqlite3.connect(f"{folder}/results.sqlite")) as database, database:
        for key, text in stored_runs(folder).items():
            figures = json.loads(text)
            del figures["feed_in_pay"]
            older = json.dumps(figures | {"metrics": {name: figures["metrics"][name] for name in METRICS}})
            query = "UPDATE runs SET figures = ?, checksum = ? WHERE key = ?"
            database.execute(query, (older, zlib.crc32(older.encode()), key))


@pytest.mark.parametrize("population", ["arrivals", "departures"])
def test_what_follows_from_an_older_run_is_what_a_new_one_measures(population):
    site = {"out": "out", "population": population, "warmup_days": 1.5, "cable_kw": 10}
    new = run_small(**site).runs
    make_older("out")
    older = run_small(**site)
    assert older.simulated == 0
    assert older.runs["peak_kw"].isna().all()
    known = [metric for metric in SITE_METRICS if metric != "peak_kw"]
    pd.testing.assert_frame_equal(older.runs[known], new[known], check_dtype=False)


def test_a_peak_that_only_some_seeds_have_gets_no_mean():
    run_small(out="out")
    make_older("out")
    results = run_small(out="out", seeds=3)
    assert list(results.runs["peak_kw"].notna()) == [False, False, True]
    assert results.summary[["peak_kw", "peak_kw_sd"]].isna().all(axis=None)


@pytest.mark.filterwarnings("ignore::evsched.Caution")
@pytest.mark.parametrize(("metric", "simulates"), [("peak_kw", True), ("bought_kwh", False)])
def test_a_sweep_repeats_older_runs_only_if_they_lack_its_metric(metric, simulates):
    config = SMALL | {"strategies": ["P-EDD"], "seeds": 1, "sweep": {"cable_kw": [15, 20], "metric": metric}}
    new = evsched.sweep(config, out="out", jobs=1).best
    make_older("out")
    again = evsched.sweep(config, out="out", jobs=1)
    assert (again.simulated > 0) == simulates
    assert again.best["best"][0]["fresh"] == pytest.approx(new["best"][0]["fresh"])
