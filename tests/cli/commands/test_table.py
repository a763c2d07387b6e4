import json
import shlex

import pandas as pd
import pytest
from click.testing import CliRunner

from evsched.cli.main import main


@pytest.fixture(autouse=True)
def _elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def table(*arguments):
    return CliRunner().invoke(main, ["table", *arguments, "--jobs", "1"])


def test_shared_rows_are_simulated_once_and_the_record_repeats_them(tmp_path):
    result = table("C2", "2", "-s", "p-lstu", "-s", "S-EDD", "--seeds", "2", "--markdown", "--latex")
    assert result.exit_code == 0, result.output
    assert result.stdout.splitlines()[-3:] == [
        "Rows: 0 agree, 0 differ, 2 with too few runs to say.",
        "",
        "Runs: 4 simulated, 0 from the store. Results are in out/tables",
    ]
    assert max(map(len, result.stdout.splitlines())) <= 100
    out = tmp_path / "out/tables"
    rows, summary = pd.read_csv(out / "C2.csv"), pd.read_csv(out / "summary.csv")
    summary = summary.loc[:, : summary.columns[summary.columns.get_loc("measured") - 1]]
    assert rows[list(summary)].equals(summary)
    assert rows.columns.get_loc("published_max_delay_s") == summary.columns.get_loc("measured_seeds")
    assert list(rows["published_mean_delay_s"]) == [42.6, 67.3]
    assert rows.equals(pd.read_csv(out / "table2.csv"))
    assert "| P-LSTU | 2/15 |" in (out / "table2.md").read_text()
    assert "P-LSTU & 2/15 &" in (out / "C2.tex").read_text()
    command = shlex.split(json.loads((out / "tables.json").read_text())["command"])
    assert "Runs: 0 simulated, 4 from the store." in CliRunner().invoke(main, command[1:]).stdout


def test_a_row_agrees_with_the_thesis_whatever_files_lie_around(tmp_path):
    for name in ("C3", "grid1"):
        (tmp_path / name).write_text("not this")
    result = table("C3", "-s", "P-EDD")
    assert "Rows: 1 agree, 0 differ" in result.stdout
    assert list(pd.read_csv("out/tables/runs.csv")["seed"]) == [1, 2, 3, 4, 5]


def test_list_describes_every_table_and_writes_nothing(tmp_path):
    lines = table("--list").stdout.splitlines()
    assert [line.split()[0] for line in lines[2:-1]] == [
        *(f"C{number}" for number in range(1, 11)),
        *(str(number) for number in range(1, 12)),
    ]
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("arguments", "words"),
    [
        ([], "name a table"),
        (["12"], "unknown table '12'"),
        (["C3", "-s", "P-LST"], "Did you mean 'P-LSTU'"),
        (["C3", "--seeds", "0"], "seeds is '0'"),
        (["all", "--seeds", "99999"], "the limit is"),
    ],
)
def test_bad_input_is_refused_before_any_work(tmp_path, arguments, words):
    result = table(*arguments)
    assert result.exit_code == 2
    assert words in result.stderr
    assert not list(tmp_path.iterdir())
