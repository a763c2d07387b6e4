import numpy as np
import pandas as pd
import pytest

from evsched.analysis.intervals import estimate
from evsched.model.errors import InputError
from evsched.model.strategies.names import parse_strategy, short_name
from evsched.studies.published.results import count_verdicts, reproduce
from evsched.studies.published.run import published_scenario, seeds_by_row
from evsched.studies.published.tables import Row, all_tables, choose_tables, figures, flaws
from evsched.studies.published.verdict import chance_range
from tests.made_up_runs import made_up_runs


def names(*texts, strategies=()):
    return [table.name for table in choose_tables(texts, strategies)]


def runs_like_the_published(table):
    """Every seed repeats the published row."""
    return pd.concat(
        made_up_runs(
            {row.strategy: [figures()["mean_delay_s"][row]] * len(seeds)},
            row.scenario,
            served=figures()["served"][row],
        )
        for row, seeds in table.seeds().items()
    )


def test_all_is_21_tables_of_257_distinct_rows_under_their_own_short_names():
    tables = choose_tables(["all"])
    rows = {row for table in tables for row in table.rows}
    assert (len(tables), len(rows)) == (21, 257)
    assert all(short_name(parse_strategy(row.strategy)) == row.strategy for row in rows)


def test_tables_go_by_any_spelling_or_range():
    assert names("c2", "table3", "C2", "C8..C10") == ["C2", "3", "C8", "C9", "C10"]


def test_picking_rows_drops_the_tables_without_them():
    assert names("C1..C4", strategies=["serial_fcfs"]) == ["C2", "C3"]
    (table,) = choose_tables(["9"], ["PR-EDD-LSTU"])
    assert [row.strategy for row in table.rows] == ["PR-EDD-LSTU", "PR-EDD-LSTU-IB"]


@pytest.mark.parametrize(
    ("table", "strategies", "words"),
    [("C11", [], "unknown table 'C11'"), ("C1", ["S-FCFS"], "unknown row 'S-FCFS'"), ("1", ["X"], "scheme")],
)
def test_what_the_thesis_lacks_is_refused(table, strategies, words):
    with pytest.raises(InputError, match=words):
        choose_tables([table], strategies)


def test_default_seeds_are_the_published_runs_and_at_least_five():
    seeds = all_tables()["C2"].seeds()
    counts = [len(seeds[Row("C2", name)]) for name in ("P-EDD", "SR-EDD-LSTU-LR", "SR-EDD-LST-MR")]
    assert counts == [15, 18, 5]
    assert set(all_tables()["10"].seeds().values()) == {range(1, 6)}


@pytest.mark.parametrize(
    ("name", "strategy", "delays", "served", "verdict"),
    [
        ("C3", "P-EDD", [24903.8 * 1.19] * 5, 3480.8 * 0.971, "agrees"),
        ("C3", "P-EDD", [24903.8 * 0.81] * 2, 3480.8, "agrees"),
        ("C3", "P-EDD", [24903.8 * 1.21] * 5, 3480.8, "differs"),
        ("C3", "P-EDD", [24903.8 * 0.79] * 5, 3480.8, "differs"),
        ("C3", "P-EDD", [24903.8] * 5, 3480.8 * 1.031, "differs"),
        ("C10", "P-EDD", [2836 * 1.39] * 5, 5830, "agrees"),
        ("C10", "P-EDD", [2836 * 1.41] * 5, 5830, "differs"),
        ("C10", "S-LSTU", [4165.1] * 5, 5788, "too few published runs"),
        ("C2", "P-EDD", [20] * 14 + [1500], 4319, "agrees"),
        ("C2", "P-EDD", [110, 120, 130] * 5, 4319, "differs"),
        ("C2", "P-EDD", [20, 90], 4319, "too few seeds"),
        ("C1", "P-EDD", [0] * 5, 3787, "agrees"),
        ("C1", "P-LST", [30, 31, 32, 33, 34], 3787, "differs"),
    ],
)
def test_verdicts(name, strategy, delays, served, verdict):
    (table,) = choose_tables([name], [strategy])
    runs = made_up_runs({strategy: delays}, name, served=served)
    assert list(reproduce(table, runs).rows["verdict"]) == [verdict]


def test_chance_range_passes_the_same_model_and_fails_a_tenfold_delay():
    ours, theirs = np.random.default_rng(1).gamma(0.3, 350, size=(2, 5000, 15))
    low, high = chance_range(estimate(ours), np.array(15.0))
    assert np.mean((low <= theirs.mean(axis=1)) & (theirs.mean(axis=1) <= high)) > 0.9
    assert np.mean(10 * theirs.mean(axis=1) > high) > 0.8


def test_c2_has_the_data_of_figure_10_and_footnotes_its_flaws():
    table = all_tables()["C2"]
    found = reproduce(table, runs_like_the_published(table))
    rows = found.rows.set_index("strategy")
    parts = ["scheme", "rule", "second_rule", "modifiers"]
    assert list(rows.loc["SR-EDD-LSTU-RR-IB", parts]) == ["SR", "EDD", "LSTU", "RR-IB"]
    assert "5111.8" in " ".join(found.footnotes[key] for key in rows.loc["SR-EDD-LSTU-RR-IB", "footnotes"])
    assert rows.loc["P-EDD", "footnotes"] == ""
    changes = found.comparisons.set_index("strategy")["published_change_pct"]
    assert changes["SR-EDD-LSTU"] == pytest.approx(100 * (32.4 / 67.3 - 1))
    assert np.isnan(changes["SR-EDD-LSTU-GC"])


def test_only_grid_5_gets_the_footnote_on_idle_searches():
    assert [len(rows) for rows in flaws(all_tables()["C10"]).values()] == [4]
    assert flaws(all_tables()["C4"]) == {}


def test_an_average_uses_common_seeds_only_and_gives_the_change():
    table = all_tables()["10"]
    delays = {row.strategy: [9000 if row.strategy.endswith("IB") else 8000] * 5 + [1e6] for row in table.rows}
    rows = reproduce(table, made_up_runs(delays, "C5", served=3890.0)).rows
    assert list(rows["mean_delay_s"]) == [8000, 9000, 12.5]
    assert list(rows["published_mean_delay_s"]) == pytest.approx([8328.54, 8318.5, -0.12055], abs=1e-4)
    assert list(rows["verdict"]) == ["agrees", "agrees", ""]


def test_shared_rows_count_once():
    runs = runs_like_the_published(all_tables()["C9"])
    counts = count_verdicts([reproduce(table, runs) for table in choose_tables(["C9", "8"])])
    assert list(counts.values()) == [15, 0, 2]


def test_a_shared_row_gets_the_seeds_that_every_table_needs():
    assert seeds_by_row(choose_tables(["C5", "10"]))[Row("C5", "SR-EDD-LSTA")] == range(1, 7)
    assert sum(map(len, seeds_by_row(choose_tables(["all"])).values())) == figures()["runs"].clip(5).sum()


@pytest.mark.parametrize("name", [f"C{number}" for number in range(1, 11)])
def test_the_bundled_configs_are_the_published_scenarios(name):
    scenario, row = published_scenario(name), figures().loc[name].fillna(0).iloc[0]
    assert (scenario.name, scenario.arrival_process, scenario.population) == (name, "published", "departures")
    ours = [scenario.grid.name, scenario.daily_arrivals, scenario.fixed_kw or 0]
    assert ours == list(row[["grid", "daily_arrivals", "fixed_kw"]])
