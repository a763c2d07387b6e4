import json
import re
from pathlib import Path

import pandas as pd
import pytest
import yaml

from evsched.config.config import ConfigFile
from evsched.model.errors import InputError
from evsched.model.strategies.strategy import SETTINGS
from evsched.readers.bundled import bundled
from tests.report.pages import invoke
from tests.running import contents, write


@pytest.fixture(autouse=True)
def _in_a_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def schema(kind):
    return json.loads(invoke("init", "--schema", kind).stdout)


def test_the_files_run_as_they_are_and_with_their_comments_taken_out():
    config = Path("site/config.yaml")
    assert invoke("init", "site").stdout.splitlines()[-1].endswith(str(config))
    invoke("run", config, "--seeds=1", "-j1")
    assert pd.read_csv("out/config/summary.csv")["mean_delay_s"][0] > 0
    write(config, re.sub(r"(?m)^( *)# (?=- |sweep:|  (?!evsched))", r"\1", config.read_text()))
    assert invoke("sweep", config, "--dry-run").stdout.startswith("50 points")


@pytest.mark.parametrize("name", ["config.yaml", "grid.yaml", "grid.schema.json"])
def test_nothing_is_overwritten(name):
    write(name, "mine")
    assert f"{name} exists" in invoke("init", status=2).stderr
    assert contents(".") == {Path(name): b"mine"}


@pytest.mark.parametrize("kind", ["config", "grid"])
def test_each_file_names_its_schema_which_knows_the_bundled_keys(kind):
    invoke("init")
    named = re.match(r"# yaml-language-server: \$schema=(.+)", Path(f"{kind}.yaml").read_text())[1]
    found = json.loads(Path(named).read_text())
    assert found == schema(kind)
    assert set(re.findall(r"#/\$defs/(\w+)", json.dumps(found))) == set(found["$defs"])
    for path in bundled(kind).values():
        assert yaml.safe_load(path.read_text()).keys() <= found["properties"].keys()


def test_the_config_schema_has_the_keys_of_strategies_and_sweeps():
    found = schema("config")
    assert found["properties"].keys() == ConfigFile.model_fields.keys()
    assert list(found["$defs"]["Strategy"]["anyOf"][1]["properties"]) == ["name", *SETTINGS]
    assert {"target", "removal", "cable_scale"} <= found["properties"]["sweep"]["anyOf"][0][
        "properties"
    ].keys()


def test_a_failure_leaves_no_half_of_the_files(monkeypatch):
    def fill_the_disk(text, path):
        if path.suffix == ".json":
            raise InputError("No space left on device")
        write(path, text)

    monkeypatch.setattr("evsched.config.starter.write_text", fill_the_disk)
    invoke("init", status=2)
    assert contents(".") == {}
