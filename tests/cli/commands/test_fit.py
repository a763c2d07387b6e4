import pytest
from click.testing import CliRunner

from evsched.cli.main import main
from evsched.readers.demand import read_demand


@pytest.fixture
def fit(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)

    def fit(*arguments, days=21):
        rows = [f"{n},,{n * 14_400},{n * 14_400 + 9000},{5 + n % 7},4,11" for n in range(6 * days)]
        header = "id,park,arrival_s,due_s,energy_kwh,min_kw,max_kw"
        (tmp_path / "cars.csv").write_text("\n".join([header, *rows]))
        return CliRunner().invoke(main, ["fit", "cars.csv", *arguments])

    return fit


def test_it_writes_a_model_and_says_where(fit):
    result = fit("--out", "site/demand.yaml", "--first-day", "Friday")
    assert (result.exit_code, result.stderr) == (0, "")
    assert "126 sessions on 21 days" in result.stdout
    assert result.stdout.splitlines()[-1].endswith("demand.yaml")
    assert read_demand("site/demand.yaml").daily_arrivals == 6


def test_the_holdout_needs_no_file(fit, tmp_path):
    result = fit("--holdout")
    assert "first 14 days and compared with the last 7" in result.stdout
    assert "no dates" in result.stderr
    assert [path.name for path in tmp_path.iterdir()] == ["cars.csv"]


@pytest.mark.parametrize(
    ("arguments", "message"),
    [
        ([], "give --out"),
        (["--out", "./cars.csv"], "would replace the sessions"),
        (["--out", "."], "cannot be written"),
        (["--out", "demand.yaml", "--holdout"], "needs 14 days"),
    ],
)
def test_bad_input_exits_2_and_writes_nothing(fit, tmp_path, arguments, message):
    result = fit(*arguments, days=10)
    assert result.exit_code == 2
    assert message in result.stderr
    assert [path.read_text()[:3] for path in tmp_path.iterdir()] == ["id,"]


@pytest.mark.parametrize("name", ["demand.yaml", "demand.json"])
def test_an_earlier_model_is_replaced(fit, tmp_path, name):
    assert [fit("--out", name, days=days).exit_code for days in (14, 21)] == [0, 0]
    assert "on 21 days" in (tmp_path / name).read_text()


@pytest.mark.parametrize(
    ("change", "status"),
    [
        (lambda model: "cable_kw: 25\n", 2),
        (lambda model: model + "# as agreed\n", 2),
        (lambda model: model.replace("spread: 0.", "spread: 0.00"), 2),
        (lambda model: model[: model.rindex("#")], 0),  # as 0.1.0 wrote it
        (lambda model: "", 0),
    ],
)
def test_only_an_unedited_model_is_replaced(fit, tmp_path, change, status):
    fit("--out", "my.yaml")
    path = tmp_path / "my.yaml"
    path.write_text(text := change(path.read_text()))
    result = fit("--out", "my.yaml")
    assert (result.exit_code, "my.yaml: " in result.stderr) == (status, status == 2)
    assert (path.read_text() == text) == (status == 2)


@pytest.mark.parametrize("name", ["demand.yaml", "demand.json"])
def test_it_says_how_far_stated_departures_are_off_and_can_replace_that_model(tmp_path, monkeypatch, name):
    monkeypatch.chdir(tmp_path)
    rows = [f"{n},,{n * 14_400},{n * 14_400 + 9000},{n * 14_400 + 5400},5,4,11" for n in range(126)]
    header = "id,park,arrival_s,due_s,leave_s,energy_kwh,min_kw,max_kw"
    (tmp_path / "cars.csv").write_text("\n".join([header, *rows]))
    for _ in range(2):
        result = CliRunner().invoke(main, ["fit", "cars.csv", "--out", name])
        assert "100% of the drivers leave earlier than they said and 0% later" in result.stdout
    demand = read_demand(name)
    assert (set(demand.stay_h), set(demand.stated_stay_h)) == ({1.5}, {2.5})
