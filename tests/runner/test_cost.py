from evsched.config.config import load_config
from evsched.config.overrides import override
from evsched.runner.cost import estimate_seconds
from evsched.studies.tasks import tasks_of


def costs(config, *strategies):
    return estimate_seconds(tasks_of(override(load_config(config), strategies=strategies, seeds=1)))


def test_strategies_in_order_of_cost():
    parallel, serial, search, hourly_search = costs("C2", "P-EDD", "S-EDD", "SR-EDD-LSTU", "SR-EDD-LSTU-IB")
    assert parallel < serial < search
    assert hourly_search < search


def test_overloaded_grids_cost_more():
    assert costs("C1", "S-EDD") < costs("C2", "S-EDD") < costs("C4", "S-EDD")
    assert costs("C7", "S-EDD") < costs("C8", "S-EDD")
