"""What `recommended` stands for."""

import pytest

import evsched
from evsched.config.config import load_config
from evsched.config.overrides import override

BY_TIME = {"00:00": 0.1, "07:00": 0.3}


@pytest.mark.parametrize(
    ("keys", "names"),
    [
        ({}, ["P-TRIAGE"]),
        ({"price": 0.3}, ["P-TRIAGE"]),
        ({"drivers": "Leave"}, ["LEARN"]),
        ({"price": BY_TIME}, ["MPC"]),
        ({"peak_price": 9, "drivers": "leave"}, ["MPC"]),
        ({"scenarios": [{"name": "a"}, {"name": "b", "drivers": "leave"}]}, ["P-TRIAGE", "LEARN"]),
        ({"sweep": {"drivers": ["wait", "leave"]}}, ["P-TRIAGE", "LEARN"]),
        ({"sweep": {"peak_price": {"from": 1, "to": 9}}}, ["MPC"]),
    ],
)
def test_it_follows_the_site(keys, names):
    config = override(load_config(keys | {"strategies": ["EQUAL", "Recommended"], "baseline": "recommended"}))
    assert (config.strategies, config.baseline) == (("EQUAL", *names), names[0])


def test_the_output_says_which_it_took_and_later_commands_find_it(tmp_path):
    site = {"cable_kw": 30, "places": 9, "daily_arrivals": 9, "days": 1, "warmup_days": 0, "pause": True}
    results = evsched.run(
        strategies="recommended", drivers="leave", seeds=1, trace=True, out=tmp_path, **site
    )
    assert "LEARN is the strategy that `recommended` stands for where drivers leave" in str(results)
    assert evsched.load(tmp_path).bound(strategies="recommended")["strategy"].tolist() == ["LEARN"]


def test_triage_comes_with_a_warning_where_one_car_can_take_the_cable(recwarn):
    def warned(cable_kw):
        evsched.run(strategies="recommended", cable_kw=cable_kw, daily_arrivals=2, fixed_kw=7, seeds=1)
        return any("compare it with P-EDD" in str(warning.message) for warning in recwarn)

    assert [warned(14), warned(13)] == [False, True]
