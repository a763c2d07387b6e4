import runpy
import shlex
from pathlib import Path

from click.testing import CliRunner

from evsched.cli.main import main
from evsched.readers.bundled import bundled

ROOT = Path(__file__).parents[1]


def test_the_commands_of_the_guide_to_own_data_work_on_the_example(tmp_path, monkeypatch):
    runpy.run_path(ROOT / "examples" / "make_office.py")["main"](tmp_path)
    monkeypatch.chdir(tmp_path)
    guide = (ROOT / "docs" / "guides" / "own-data.md").read_text(encoding="utf-8").replace("\\\n", "")
    commands = [shlex.split(line)[1:] for line in guide.splitlines() if line.startswith("evsched ")]
    assert {command[0] for command in commands} == {"import", "run", "fit", "sweep"}
    for command in commands:
        quicker = ["--seeds", "1", "--jobs", "1"] if "--seeds" in command else []
        result = CliRunner().invoke(main, command + quicker)
        assert result.exit_code == 0, result.output


def test_the_bundled_workplace_data_is_what_the_generator_writes(tmp_path):
    runpy.run_path(ROOT / "examples" / "make_office.py")["write_workplace"](tmp_path)
    written, committed = (
        {path.name: path.read_text(encoding="utf-8") for path in folder.iterdir()}
        for folder in (tmp_path, ROOT / "configs" / "workplace")
    )
    assert written == committed
    assert "demand" not in bundled("config")
