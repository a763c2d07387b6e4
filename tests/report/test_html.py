import json
import re
import shlex
from xml.etree import ElementTree

import pandas as pd
import pytest

from evsched import __version__
from evsched.model.errors import InputError
from evsched.outputs.reader import read_folder
from evsched.report.html import file_stems
from evsched.report.page.compose import compose
from evsched.report.page.parts import Focus
from tests.report.pages import ODD_NAMES, Parsed, invoke
from tests.running import SMALL_FLAGS, TWO_CARS, contents, resave, write


def figures(folder):
    return {path.stem for path in (folder / "figures").iterdir()}


def test_a_traced_run_has_every_figure(reported):
    folder = reported("many_parks")
    assert figures(folder) == {
        *("mean-delay", "distribution", "delay-against-cpu-time", "grid"),
        *("load", "solar", "queue", "worst-day-p-fcfs"),
    }
    assert {f"P{number}" for number in range(1, 64)} <= set(Parsed(folder).texts["text"])


def test_names_are_shown_as_typed(reported):
    folder = reported("odd")
    texts = Parsed(folder).texts
    assert "script" not in texts
    assert set(ODD_NAMES[:2]) <= set(texts["td"])
    assert "Strategies: $x_1$" in texts["h2"]
    assert {*ODD_NAMES, *(f"{car} · <script>" for car in ODD_NAMES)} <= set(texts["text"])
    for path in (folder / "figures").iterdir():
        assert re.fullmatch(r"[a-z0-9-]+\.svg", path.name)
        assert not ElementTree.parse(path).findall(".//{*}script")


def test_the_bottleneck_and_the_gap(reported):
    texts = Parsed(reported("odd")).texts
    assert any(text.startswith("The bottleneck is the cable to <script>") for text in texts["p"])
    assert "Gap to the lower bound" in texts["h3"]
    assert "lower bound\n(s)" in texts["th"]


def test_an_infeasible_strategy_is_marked_wherever_it_is_shown(reported):
    for kind in ("odd", "sweep"):
        texts = Parsed(reported(kind)).texts
        shown = [text for tag in ("h1", "h3", "td", "text") for text in texts[tag] if "UNCONTROLLED" in text]
        assert shown
        assert all(text.endswith(("UNCONTROLLED !", "UNCONTROLLED (infeasible)")) for text in shown)


def test_a_sweep_has_a_curve_for_each_key_and_a_heat_map(reported):
    folder = reported("sweep")
    assert {"sweep-removal", "sweep-season", "sweep-removal-season-sr-edd-lstu"} <= figures(folder)
    legend = (folder / "figures/sweep-removal.svg").read_text(encoding="utf-8")
    assert ">SR-EDD-LSTU<" in legend
    assert "serialReschedule" not in legend
    assert "5 fresh seeds" in Parsed(folder).texts["h1"][0]


def test_a_table_is_set_against_the_thesis(reported):
    folder = reported("table")
    assert {"ours-against-published", "figure-10", "c2"} <= figures(folder)
    assert Parsed(folder).texts["h1"][0].startswith("No row has enough runs")
    assert ">57 s<" in (folder / "figures/figure-10.svg").read_text(encoding="utf-8")


def test_ninety_strategies_are_all_there(reported):
    folder = reported("ninety")
    names = set(pd.read_csv(folder / "summary.csv")["strategy"])
    assert len(names) == 90
    assert names <= set(Parsed(folder).texts["text"])
    assert (folder / "report.html").stat().st_size < 5e6


def test_figures_for_a_paper_and_the_command_that_repeats_a_run(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    folder = tmp_path / "my results"
    invoke("run", *SMALL_FLAGS, "-s", "P-EDD", "--seeds=1", "--out", folder)
    result = invoke("report", folder, "--figures=pdf", "--figures=PNG")
    assert result.stdout.splitlines()[-1].endswith(str(folder / "report.html"))
    assert (folder / "figures/grid.pdf").read_bytes().startswith(b"%PDF")
    assert (folder / "figures/grid.png").read_bytes().startswith(b"\x89PNG")
    before = contents(folder)
    invoke("report", folder)
    assert contents(folder) == before
    command, config = Parsed(folder).texts["pre"]
    assert f"version: {__version__}" in config
    invoke(*shlex.split(command)[1:])
    delays = [pd.read_csv(each / "runs.csv")["mean_delay_s"][0] for each in (folder, tmp_path / "again")]
    assert delays[0] == delays[1] > 0


def test_flags_choose_what_is_drawn(copy_of):
    folder = copy_of("odd")
    invoke("report", folder, "--scenario=$x_1$", "-s", "uncontrolled", "--seed=2")
    texts = Parsed(folder).texts
    assert "Strategies: <script>" not in texts["h2"]
    assert "The worst day under UNCONTROLLED (infeasible)" in texts["h3"]
    assert any("of seed 2." in text for text in texts["p"])


def test_a_run_without_cars(tmp_path):
    flags = ["--cable-kw=20", "--daily-arrivals=0", "-s", "P-EDD", "-s", "S-EDD", "--seeds=2", "--trace"]
    invoke("run", *flags, "--out", tmp_path, "-j1")
    assert invoke("report", tmp_path).stdout.startswith("No car was measured")


@pytest.mark.parametrize(
    ("files", "message"),
    [
        ({}, "no such folder"),
        ({"notes.txt": ""}, "has no results"),
        ({"results.sqlite": ""}, "run it again"),
        ({"first/summary.csv": ""}, "such as"),
        ({"summary.csv": "", "runs.csv": ""}, "summary.csv"),
        ({"summary.csv": "scenario;strategy\n", "runs.csv": ""}, "no column 'mean_delay_s'"),
    ],
)
def test_a_folder_without_results(tmp_path, files, message):
    for name, text in files.items():
        write(tmp_path / "out" / name, text)
    assert message in invoke("report", tmp_path / "out", status=2).stderr
    assert not (tmp_path / "out/report.html").exists()


@pytest.mark.parametrize(
    ("kind", "files", "flags", "message"),
    [
        ("odd", {"report.html": "<p>mine"}, [], "would replace"),
        ("odd", {"cars.csv": "id\n"}, [], "cars.csv: there is no column"),
        ("odd", {}, ["--seed=9"], "unknown seed 9"),
        ("odd", {}, ["--scenario=x"], "unknown scenario"),
        ("sweep", {}, ["--seed=1"], "no trace"),
        ("sweep", {"best.json": "{"}, [], "best.json: the file is missing or damaged"),
    ],
)
def test_bad_input_changes_nothing(copy_of, kind, files, flags, message):
    folder = copy_of(kind)
    for name, text in files.items():
        write(folder / name, text)
    before = contents(folder)
    assert message in invoke("report", folder, *flags, status=2).stderr
    assert contents(folder) == before


def test_file_names_are_safe_and_distinct():
    names = ["../A grid", "a grid", "A/grid", "x" * 500 + " grid"]
    assert file_stems(names) == ["a-grid", "a-grid-2", "a-grid-3", "x" * 75 + "-grid"]


def test_a_target_is_answered_for_each_strategy(tmp_path):
    cars = write(tmp_path / "cars.csv", TWO_CARS)
    sweep = "sweep: {cable_scale: [1, 2, 3], target: {smallest: cable_scale, at_most: 60}}"
    config = write(tmp_path / "size.yaml", f"cable_kw: 10\nstrategies: [P-FCFS, S-EDD]\nseeds: 1\n{sweep}")
    invoke("sweep", config, "--sessions", cars, "--out", tmp_path / "out", "-j1")
    assert "at most 60 s is 2 for P-FCFS and 1 for S-EDD." in invoke("report", tmp_path / "out").stdout


@pytest.mark.parametrize("kind", ["odd", "sweep"])
def test_files_that_a_spreadsheet_saved_again_give_the_same_text(copy_of, kind):
    folder = copy_of(kind)
    before = Parsed(folder).texts
    for path in folder.glob("*.csv"):
        resave(path, ";", ",", "utf-16")
    invoke("report", folder)
    after = Parsed(folder).texts
    assert (after["td"], after["text"]) == (before["td"], before["text"])


def damaged(value):
    """Copies of a JSON value, each with one part missing or of another kind."""
    yield from (None, "x", [1])
    if isinstance(value, dict):
        for key, part in value.items():
            yield {other: value[other] for other in value if other != key}
            yield from (value | {key: each} for each in damaged(part))
    elif isinstance(value, list) and value:
        yield []
        yield from ([each, *value[1:]] for each in damaged(value[0]))


@pytest.mark.parametrize(("kind", "name"), [("sweep", "best.json"), ("table", "tables.json")])
def test_a_record_damaged_at_any_depth_is_refused_or_does_no_harm(copy_of, monkeypatch, kind, name):
    monkeypatch.setattr("evsched.report.page.compose.scenario_sections", lambda *_: [])  # they read no record
    path = copy_of(kind) / name
    folder, refused = read_folder(path.parent), 0
    for record in damaged(json.loads(path.read_text(encoding="utf-8"))):
        write(path, json.dumps(record))
        try:
            compose(folder, Focus())
        except InputError:
            refused += 1
    assert refused > 20
