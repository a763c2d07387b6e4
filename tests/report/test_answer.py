import pandas as pd
import pytest

from evsched.analysis.statistics import compare, summarise
from evsched.report.answer import answer_for_run
from tests.made_up_runs import made_up_runs

SLOW, FAST, NOISY = [100, 101, 102, 103, 104], [50, 50, 51, 52, 52], [10, 190, 20, 150, 30]


def answer(*runs, baseline=None):
    runs = pd.concat(runs, ignore_index=True)
    return answer_for_run(summarise(runs), runs, compare(runs, baseline))


@pytest.mark.parametrize("baseline", ["A", "B", "UNCONTROLLED"])
def test_a_clear_winner_whatever_the_baseline(baseline):
    found = answer(made_up_runs({"A": SLOW, "B": FAST, "UNCONTROLLED": [0] * 5}), baseline=baseline)
    assert found.sentence == (
        "B had the lowest mean delay: 51 s against 102 s for A (50% less), a clear difference over 5 seeds."
    )
    assert "UNCONTROLLED" not in "".join(found.details)


@pytest.mark.parametrize(
    ("delays", "words"),
    [
        ({"A": SLOW, "B": NOISY}, "but over 5 seeds that may be chance"),
        ({"A": SLOW[:2], "B": FAST[:2]}, "but on 2 seeds, too few to be sure"),
        ({"A": [9], "B": [1]}, "but on 1 seed, too few to be sure"),
        ({"A": SLOW, "B": FAST, "C": FAST}, "B and C shared the lowest"),
        ({"A": [0, 0], "B": [0, 0]}, "No strategy did best"),
        ({"A": [1e6, 1e6], "B": [1, 1]}, "(99.9% less)"),
        ({"A": [1, 1], "B": [0, 0]}, "(100% less)"),
        ({"A": FAST, "UNCONTROLLED": [0] * 5}, "A gave a mean delay of 51 s"),
        ({"UNCONTROLLED": [0, 0]}, "only infeasible ones ran"),
    ],
)
def test_the_sentence_claims_no_more_than_the_seeds_show(delays, words):
    assert words in answer(made_up_runs(delays)).sentence


def test_a_close_rival_is_named():
    found = answer(made_up_runs({"A": SLOW, "B": FAST, "C": NOISY}))
    assert found.watch == "Watch out: these seeds do not show that B is better than C."


def test_a_lead_from_serving_fewer_cars_is_pointed_out():
    found = answer(made_up_runs({"A": SLOW}, served=100), made_up_runs({"B": FAST}, served=60))
    assert found.watch.startswith("Watch out: it served fewer cars than A")


def test_a_lead_that_leaves_more_cars_late_is_pointed_out():
    found = answer(made_up_runs({"A": [9]}, pct_delayed=60), made_up_runs({"B": [5]}, pct_delayed=90))
    assert found.watch == "Watch out: 90% of the cars served were late; it left more cars late than A."


def test_another_metric_can_be_the_headline():
    runs = made_up_runs({"A": SLOW, "B": FAST}).assign(pct_delayed=lambda rows: 150 - rows["mean_delay_s"])
    found = answer_for_run(summarise(runs), runs, compare(runs), "pct_delayed")
    assert found.sentence.startswith("A had the lowest share of cars delayed: 48.0% against 99.0% for B")


def test_several_scenarios():
    delays = {"x": (SLOW, FAST), "y": (SLOW, NOISY), "z": (FAST, SLOW)}
    found = answer(*(made_up_runs({"A": a, "B": b}, name) for name, (a, b) in delays.items()))
    assert (
        found.sentence
        == "B had the lowest mean delay in 2 of 3 scenarios, and was clearly ahead of all others in 1."
    )
    assert found.details[2].startswith("z: A had the lowest")
