"""Progress within a long run."""

from evsched.config.config import ScenarioConfig
from evsched.config.scenarios import build_scenario
from evsched.engine.simulate import simulate
from evsched.model.strategies.names import parse_strategy
from evsched.runner import progress
from tests.running import wait_until


def test_a_long_run_reports_a_rising_share():
    world = build_scenario(ScenarioConfig(cable_kw=30, daily_arrivals=50, days=400)).world(1)
    shares = []
    simulate(world, parse_strategy("P-EDD"), 1, report=shares.append)
    assert len(shares) > 5
    assert shares == sorted(shares)
    assert 0 < shares[0] < 0.5 < shares[-1] <= 1


def test_a_log_is_told_of_the_run_that_is_under_way(monkeypatch, capsys):
    monkeypatch.setattr(progress, "_REFRESH_S", 0.0)
    monkeypatch.setattr(progress, "_FIRST_LINE_S", 0.01)
    with progress.showing_progress({"one": 1, "other": 1}) as shown:
        shown.finish("one")
        with progress.reporting_to(shown.board) as report:
            report(0.5)
            wait_until(lambda: "75% done" in capsys.readouterr().err)
        assert shown.share() == 0.5


def test_a_run_counts_for_its_expected_time():
    with progress.showing_progress({"long": 6, "short": 1, "also short": 1}) as shown:
        shown.finish("long")
        assert (shown.share(), str(shown)) == (0.75, "1/3 runs")


def test_a_short_batch_leaves_nothing_in_a_log(capsys):
    with progress.showing_progress({"only": 1}) as shown:
        shown.finish("only")
    assert capsys.readouterr().err == ""
    assert not shown.board.exists()
