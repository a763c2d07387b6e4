import pytest

from evsched.analysis.statistics import summarise
from evsched.report.money import false_savings, money_sentence
from tests.made_up_runs import made_up_runs


def priced_runs(costs, kwh):
    """Strategies A and B on five seeds, each with a cost and the energy that it bought and delivered."""
    runs = made_up_runs({"A": [1, 2, 3, 4, 5], "B": [2, 3, 4, 5, 7]}, profit=float("nan"), currency="EUR")
    cost, energy = (runs["strategy"].map(dict(zip("AB", each, strict=True))) for each in (costs, kwh))
    return runs.assign(cost=cost, bought_kwh=energy, delivered_kwh=energy)


@pytest.mark.parametrize(
    ("costs", "kwh", "remarks"),
    [
        ((100, 90), (1000, 900), ["B costs the least only because it delivers 100 kWh less than A"]),
        ((100, 50), (1000, 900), ["B costs the least partly because it delivers 100 kWh less than A"]),
        ((100, 90), (1000, 1000), []),
        ((90, 100), (1000, 900), []),
        ((0, 0), (1000, 900), []),
    ],
)
def test_a_saving_that_comes_from_delivering_less_is_pointed_out(costs, kwh, remarks):
    assert false_savings(summarise(priced_runs(costs, kwh))) == remarks


@pytest.mark.parametrize(
    ("costs", "begins"),
    [
        ((-5, 20), "The cost under A was -5.00 EUR, the lowest."),
        ((20, 20), "The cost under A was 20.00 EUR, as under the others."),
        ((2000, 20), "The cost under A was 2,000 EUR; B had the lowest, 20.00 EUR, but over 5 seeds"),
    ],
)
def test_the_leaders_cost_is_set_against_the_lowest(costs, begins):
    runs = priced_runs(costs, (1, 1))
    assert money_sentence(summarise(runs), runs, "A").startswith(begins)
