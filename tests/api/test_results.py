import io
import runpy
import shutil
from pathlib import Path

import pandas as pd
import pytest
from matplotlib.figure import Figure

import evsched
from tests.running import SMALL, TWO_CARS, contents, quietly, run_small

pytestmark = pytest.mark.filterwarnings("ignore::evsched.Caution")

ROOT = Path(__file__).parents[2]


def two_cars(**arguments):
    cars = pd.read_csv(io.StringIO(TWO_CARS))
    usual = {"strategies": ["P-FCFS", "P-EDD"], "seeds": 1, "jobs": 1, "trace": True}
    return quietly(sessions=cars, cable_kw=10, **usual | arguments)


def test_everything_works_without_a_folder(tmp_path):
    results = two_cars(strategies=["P-FCFS", "UNCONTROLLED"])
    assert set(results.check()[["strategy", "feasible"]].itertuples(index=False)) == {("UNCONTROLLED", 0)}
    assert "gaps" not in results.figures
    (row,) = results.bound(strategies="P-FCFS").to_dict("records")
    assert (row["total_delay_s"], row["bound_s"]) == (3600, 0)
    assert isinstance(results.figure("gaps"), Figure)
    assert results.figure("gaps")._repr_png_().startswith(b"\x89PNG")
    assert not list(tmp_path.iterdir())
    with pytest.raises(evsched.InputError, match="give the report a path"):
        results.report()
    assert "Gap to the lower bound" in results.report("site.html", figures="svg").read_text(encoding="utf-8")
    assert sorted(path.name for path in tmp_path.iterdir()) == ["site-figures", "site.html"]
    assert sorted(path.stem for path in Path("site-figures").iterdir()) == sorted(results.figures)


def test_a_loaded_folder_has_the_same_tables_and_is_not_changed():
    made = two_cars(out="out")
    before, loaded = contents("out"), evsched.load("out")
    for name in ("summary", "runs", "comparisons", "cables", "delays", "cars", "charging", "sun"):
        pd.testing.assert_frame_equal(getattr(loaded, name), getattr(made, name), check_dtype=False)
    assert (loaded.simulated, loaded.reused, loaded.check().empty, len(loaded.bound())) == (0, 2, True, 2)
    assert str(loaded).split() == str(made).split()
    assert contents("out") == before


def test_results_stay_their_own_after_others_took_their_folder():
    first = two_cars(out="out")
    two_cars(out="out", strategies="UNCONTROLLED")
    assert first.check().empty
    with pytest.raises(evsched.InputError, match="in no output folder"):
        first.bound(save=True)


def test_what_results_lack_is_named():
    results = run_small()
    with pytest.raises(evsched.InputError, match="trace=True"):
        results.check()
    with pytest.raises(evsched.InputError, match=r"only those of evsched\.sweep"):
        _ = results.points


def test_a_notebook_shows_names_as_text():
    html = two_cars(name="<script>&")._repr_html_()
    assert "<td>&lt;script&gt;&amp;</td>" in html
    assert "<script>" not in html
    assert "<td>1,800</td>" in html


def test_a_sweep_records_what_its_points_were_made_from():
    config = SMALL | {"name": "a", "sweep": {"rule": ["EDD", "LST"], "fresh_seeds": 1}}
    found = evsched.sweep(config, strategies=["P-FCFS", "S-FCFS"], seeds=1, jobs=1)
    assert found.points.listed_strategy.tolist() == ["P-FCFS", "P-FCFS", "S-FCFS", "S-FCFS"]
    assert set(found.points.listed_scenario) == {"a"}
    assert found.best["best"][0]["strategy"] == found.points.strategy[found.points.mean_delay_s.idxmin()]
    assert "sweep-rule" in found.figures


def test_a_table_has_the_published_figures():
    found = evsched.table("C2", strategies="P-EDD", seeds=[3], jobs=1)
    (row,) = found.published["C2"].to_dict("records")
    assert (row["mean_delay_s"], row["published_runs"]) == (found.summary.mean_delay_s[0], 15)


@pytest.mark.parametrize(
    ("kind", "figure"), [("traced", "mean-delay"), ("sweep", "sweep-"), ("table", "ours-against-published")]
)
def test_the_folders_of_the_first_release_open(kind, figure):
    folder = shutil.copytree(ROOT / "tests" / "data" / "folders-0.1.0" / kind, Path(kind))
    results = evsched.load(folder)
    assert results.runs.mean_delay_s.tolist() == pytest.approx(pd.read_csv(folder / "runs.csv").mean_delay_s)
    assert any(figure in name for name in results.figures)
    assert results.wording.answer in str(results)


def test_the_notebook_of_the_manual_writes_no_file(tmp_path):
    runpy.run_path(ROOT / "examples" / "make_office.py")["main"](Path("office"))
    before = contents(tmp_path)
    cells = runpy.run_path(ROOT / "docs" / "notebook.py")
    assert cells["breaches"].empty
    assert cells["figure"].axes
    assert contents(tmp_path) == before
