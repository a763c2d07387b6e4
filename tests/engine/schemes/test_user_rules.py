import numpy as np
import pytest

from evsched.engine.simulate import simulate
from evsched.model.errors import InputError
from evsched.model.strategies.names import parse_strategy
from evsched.model.strategies.rules import UserRule
from tests.problems import random_world


def run(name, **bodies):
    rules = [
        UserRule(rule, "key", f"def key(car, now):\n    {body}\n", "mine.py") for rule, body in bodies.items()
    ]
    return simulate(random_world(5, 25), parse_strategy(name, rules), 1).finish_s


def test_own_rules_work_in_either_place_like_the_built_in_ones():
    own = run("SR-DUE-LEFT+DUE", LEFT="return car.remaining_kwh", DUE="return car.due_s")
    np.testing.assert_array_equal(own, run("SR-EDD-LWKR+EDD"))


@pytest.mark.parametrize(
    ("body", "message"),
    [
        ("raise NotImplementedError", "does not compile: TypeError: it never returns"),
        ("return car.colour", "does not compile.*colour"),
        ("return 'soon'", "does not compile"),
        ("return 1 / (car.min_kw - car.min_kw)", "raised ZeroDivisionError.*for car"),
    ],
)
def test_a_faulty_rule_is_named_with_its_fault(body, message):
    with pytest.raises(InputError, match=f"mine.py: rule MINE {message}"):
        run("P-MINE", MINE=body)
