import pytest

from evsched.model.strategies.rules import RULES, Car

HOUR = 3600
NOW = 2 * HOUR
CAR = Car(arrival_s=600, due_s=6 * HOUR, energy_kwh=30, remaining_kwh=20, min_kw=2, max_kw=10, started=True)


@pytest.mark.parametrize(
    ("rule", "key"),
    [
        ("FCFS", 600),
        ("EDD", 6 * HOUR),
        ("LST", 3 * HOUR),
        ("LSTU", 4 * HOUR),
        ("LSTA", 4.5 * HOUR),  # 2.5 h at 2 kW and then 1.5 h at 10 kW give the 20 kWh
        ("MinGST", 2 * HOUR),
        ("LWKR", 20),
        ("MWKR", -20),
        ("LFRD", 8),
        ("GRD", -30),
    ],
)
def test_keys(rule, key):
    assert RULES[rule].key(CAR, NOW) == key


@pytest.mark.parametrize("change", [{"started": False}, {"min_kw": 10}])
def test_lsta_is_lst_for_a_car_that_cannot_be_sped_up(change):
    assert RULES["LSTA"].key(CAR._replace(**change), NOW) == 3 * HOUR


@pytest.mark.parametrize("name", [name for name, rule in RULES.items() if rule.static])
def test_a_static_key_does_not_change_while_the_car_charges(name):
    waiting = CAR._replace(remaining_kwh=CAR.energy_kwh, started=False)
    assert RULES[name].key(waiting, CAR.arrival_s) == RULES[name].key(CAR, NOW)
