"""The cases with exact answers, for the engine and for the reference that other tests trust."""

import pytest

from evsched.analysis.audit.checks import audit_schedule
from evsched.engine.simulate import simulate
from evsched.model.strategies.names import parse_strategy
from tests.engine.reference.site import outcomes
from tests.problems import CASES, assert_outcomes, read_case

pytestmark = pytest.mark.parametrize(
    ("world", "name", "expected"),
    [
        pytest.param(world, name, expected, id=f"{folder.name}-{name}")
        for folder in CASES
        for world, answers in [read_case(folder)]
        for name, expected in answers.items()
    ],
)


def test_engine_gives_the_exact_answer(world, name, expected):
    schedule = simulate(world, parse_strategy(name), 1, trace=True)
    assert_outcomes(world, schedule.park, schedule.start_s, schedule.finish_s, expected)
    assert audit_schedule(world, schedule) == []


def test_reference_gives_the_exact_answer(world, name, expected):
    (park, start_s, finish_s, _), _ = outcomes(world, parse_strategy(name))
    assert_outcomes(world, park, start_s, finish_s, expected, within_s=0.00051)
