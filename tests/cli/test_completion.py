import pytest
from click.shell_completion import ShellComplete

from evsched.cli.main import main
from tests.report.pages import invoke
from tests.running import write


def offered(line):
    *words, typed = line.split(" ")
    return ShellComplete(main, {}, "evsched", "_EVSCHED_COMPLETE").get_completions(words, typed)


@pytest.mark.parametrize(
    ("line", "words"),
    [
        ("rep", ["report"]),
        ("run qu", ["quickstart", "quay.yaml"]),
        ("sweep sweep-c", ["sweep-cable"]),
        ("run --grid grid3", ["grid3"]),
        ("run -s unc", ["UNCONTROLLED"]),
        ("run --baseline S-FC", ["S-FCFS"]),
        ("run -s SR-EDD-Min", ["SR-EDD-MinGST"]),
        ("list S-EDD-I", ["S-EDD-IR", "S-EDD-IB"]),
        ("list ru", ["rules"]),
    ],
)
def test_names_are_completed(line, words, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    write("quay.yaml", "")
    assert [item.value for item in offered(line)] == words


def test_a_path_is_left_to_the_shell():
    assert [item.type for item in offered("run sites/")] == ["file"]


@pytest.mark.parametrize("name", main.list_commands(None))
def test_every_help_has_an_example(name):
    assert f"evsched {name} " in invoke(name, "--help").stdout.partition("Example")[2]
