import pytest

from evsched.model.strategies.names import ALIASES, DIALS, MODIFIERS, parse_strategy, short_name
from evsched.model.strategies.rules import RULES
from evsched.model.strategies.strategy import SCHEMES
from evsched.readers.bundled import bundled
from tests.report.pages import invoke


def first_words(*arguments):
    lines = invoke("list", *arguments).stdout.splitlines()
    return [line.split()[0].removesuffix("<number>") for line in lines if line[:2] == "  " and line[2] != " "]


def test_everything_is_listed():
    known = [
        *bundled("grid"),
        *bundled("config"),
        *SCHEMES,
        *ALIASES,
        "MPC",
        "LEARN",
        *RULES,
        *MODIFIERS,
        *DIALS,
    ]
    assert first_words() == known
    assert first_words("Rule") == list(RULES)


@pytest.mark.parametrize(
    ("name", "parts"),
    [
        ("sr-edd-lstu+lst-ib-sa600", ["SR", "EDD", "LSTU", "LST", "IB", "SA600", "full", "settings"]),
        ("serial_EDD-rollingHorizon20", ["S", "EDD", "IB", "full", "settings"]),
        ("uncontrolled", ["UNCONTROLLED"]),
    ],
)
def test_a_name_is_spelled_out(name, parts):
    assert first_words(name) == parts


def test_a_setting_without_a_modifier_and_the_aliases():
    assert "removal=0.3," in invoke("list", "serialReschedule_EDD-LST-4-0.3-0.05-100-nAdjacent").stdout
    for alias in ALIASES:
        assert invoke("list", alias).stdout.startswith(short_name(parse_strategy(alias)))


@pytest.mark.parametrize(
    ("word", "message"), [("P-EDDD", "Did you mean 'EDD'"), ("grds", "Or a topic: grids")]
)
def test_an_unknown_word(word, message):
    assert message in invoke("list", word, status=2).stderr
