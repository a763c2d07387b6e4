import re

import pytest

from evsched.config.config import Config, load_config
from evsched.model.errors import Caution, InputError
from evsched.readers.user_rules import installed_rules, read_rule
from tests.running import LATEST_DUE_RULE, write


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_a_rule_is_read_but_not_run(tmp_path, encoding):
    source = "raise SystemExit  # für später\n" + LATEST_DUE_RULE
    (tmp_path / "a.py").write_text(source, encoding=encoding, newline="\r\n")
    rule = read_rule("My_2nd", tmp_path / "a.py", "latest")
    assert (rule.name, rule.function, rule.source) == ("My_2nd", "latest", source)


@pytest.mark.parametrize(
    ("name", "source", "message"),
    [
        ("edd", LATEST_DUE_RULE, "a built-in rule has this name"),
        ("MY-RULE", LATEST_DUE_RULE, "cannot be part of a strategy's name"),
        ("A+B", LATEST_DUE_RULE, "cannot be part of a strategy's name"),
        ("", LATEST_DUE_RULE, "cannot be part of a strategy's name"),
        ("MINE", "\ndef latest(car, now)\n", "a.py, line 2"),
        ("MINE", "x = 1", "defines no function"),
        ("MINE", "def latests(car, now): ...", "Did you mean 'latests'"),
        ("MINE", "def latest(car): ...", "takes two arguments"),
    ],
)
def test_refusals(tmp_path, name, source, message):
    with pytest.raises(InputError, match=re.escape(message)):
        read_rule(name, write(tmp_path / "a.py", source), "latest")


def test_names_must_differ_by_more_than_letter_case(tmp_path):
    write(tmp_path / "a.py", LATEST_DUE_RULE)
    text = "rules:\n  A: {file: a.py, function: latest}\n  a: {file: a.py, function: latest}"
    with pytest.raises(InputError, match="line 3"):
        load_config(write(tmp_path / "a.yaml", text)).parsed_strategies()


@pytest.fixture
def installed_package(tmp_path, monkeypatch):
    write(tmp_path / "fleet_rules/__init__.py", "from fleet_rules.keys import latest\n")
    write(tmp_path / "fleet_rules/keys.py", LATEST_DUE_RULE)
    write(tmp_path / "fleet_rules-1.dist-info/METADATA", "Name: fleet-rules\nVersion: 1\n")
    entries = "[evsched.rules]\nFLEET = fleet_rules:latest\nBROKEN = fleet_rules:gone\n"
    write(tmp_path / "fleet_rules-1.dist-info/entry_points.txt", entries)
    monkeypatch.syspath_prepend(tmp_path)
    installed_rules.cache_clear()
    yield
    installed_rules.cache_clear()


@pytest.mark.usefixtures("installed_package")
def test_installed_rules_are_found_and_a_configs_own_come_first(tmp_path):
    with pytest.warns(Caution, match="BROKEN = fleet_rules:gone is left out"):
        (rule,) = Config().user_rules
    assert (rule.name, rule.function, rule.source) == ("FLEET", "latest", LATEST_DUE_RULE)
    write(tmp_path / "a.py", "def own(car, now):\n    return 0.0\n")
    config = load_config(write(tmp_path / "a.yaml", "rules: {fleet: {file: a.py, function: own}}"))
    assert [rule.function for rule in config.user_rules] == ["own"]
