"""Which strategy did best, by how much, and how sure that is."""

import math

import pandas as pd

from evsched.analysis.intervals import ROUNDING
from evsched.analysis.statistics import FEW_SEEDS, compare
from evsched.report.page.folder import Folder
from evsched.report.page.parts import Answer, listed
from evsched.report.sheet import Record, counted, interval, number

_METRIC = "mean_delay_s"
_MOST_SCENARIOS = 10


def ranking(summary: pd.DataFrame) -> list[str]:
    """The feasible strategies of one scenario, from the lowest mean delay."""
    return list(summary[summary["feasible"] == 1].sort_values(_METRIC, kind="stable")["strategy"])


def answer_for_run(folder: Folder) -> Answer:
    if len(folder.scenarios) == 1:
        return answer_for_scenario(folder)
    return Answer(_across_scenarios(folder), scenario_sentences(folder))


def scenario_sentences(folder: Folder) -> list[str]:
    names = folder.scenarios[:_MOST_SCENARIOS]
    return [f"{name}: {answer_for_scenario(folder.only(name)).sentence}" for name in names]


def answer_for_scenario(folder: Folder) -> Answer:
    ranked, rows = ranking(folder.summary), folder.summary.set_index("strategy").to_dict("index")
    if not ranked:
        return Answer(f"No strategy is best: only infeasible ones ran ({listed(list(map(str, rows)))}).")
    best = rows[ranked[0]]
    delay, seeds = f"{number(best[_METRIC])} s per car", counted(int(best["seeds"]), "seed")
    if len(ranked) == 1:
        spread = bracketed(best[f"{_METRIC}_low"], best[f"{_METRIC}_high"])
        return Answer(
            f"{ranked[0]} gave a mean delay of {delay} over {seeds}{spread}.",
            ["No other feasible strategy ran, so there is nothing to rank it against."],
        )
    tied = [name for name in ranked if math.isclose(rows[name][_METRIC], best[_METRIC], rel_tol=ROUNDING)]
    if tied == ranked:
        return Answer(f"No strategy did best: {listed(tied)} gave the same mean delay, {delay} over {seeds}.")
    pair = _against_reference(folder, ranked, tied)
    sentence = (
        f"{listed(tied)} {'shared' if tied[1:] else 'had'} the lowest mean delay, {delay}: "
        f"{_change(pair)} than {pair['baseline']}, {sureness(pair)}."
    )
    return Answer(sentence, [*_difference(pair), *_rivals(folder.runs, tied, pair["baseline"])])


def sureness(pair: Record) -> str:
    """The end of a sentence about a row of comparisons.csv."""
    seeds = counted(int(pair["seeds"]), "seed")
    if pair["seeds"] < FEW_SEEDS:
        return f"but on {seeds}, too few to be sure"
    if pair["verdict"] in ("better", "worse"):
        return f"a clear difference over {seeds}"
    return f"but over {seeds} that may be chance"


def bracketed(low: float | None, high: float | None, sign: str = "", unit: str = " s") -> str:
    if low is None or high is None or pd.isna(low):
        return ""
    return f" (95% interval {interval(low, high, sign)}{unit})"


def _against_reference(folder: Folder, ranked: list[str], tied: list[str]) -> Record:
    """The best against the baseline; or against the runner-up, if the baseline is best or infeasible."""
    others = ranked[len(tied) :]
    pairs = folder.comparisons
    pairs = pairs[
        (pairs["metric"] == _METRIC) & (pairs["strategy"] == tied[0]) & pairs["baseline"].isin(others)
    ]
    if pairs.empty or pairs["difference"].iloc[0] >= 0:
        pairs = compare(folder.runs, others[0], [_METRIC])
    return pairs[pairs["strategy"] == tied[0]].to_dict("records")[0]


def _change(pair: Record) -> str:
    """Where seeds differ between rows, the lower mean need not be lower on those that they share."""
    size = f"{number(abs(pair['difference']))} s"
    part = max(pair["change_pct"], -99.9 if pair["mean"] else -100)  # 100% is for no delay at all
    percent: str = "" if pd.isna(part) else f" ({number(abs(part))}%)"
    return f"{size}{percent} {'more on their common seeds' if pair['difference'] > 0 else 'less'}"


def _difference(pair: Record) -> list[str]:
    spread = bracketed(pair["difference_low"], pair["difference_high"], "+")
    text = (
        f"On the same cars, {pair['strategy']} beat {pair['baseline']} on {pair['wins']} of "
        f"{counted(int(pair['seeds']), 'seed')}; "
        f"the difference is {number(pair['difference'], '+')} s{spread}."
    )
    return [text] if spread else []


def _rivals(runs: pd.DataFrame, tied: list[str], reference: str) -> list[str]:
    """Whether the lead over all others holds, and whether turning cars away bought it."""
    best, pairs = tied[0], compare(runs, tied[0], [_METRIC, "served"])
    pairs = pairs[(pairs["feasible"] == 1) & (pairs["seeds"] >= FEW_SEEDS)].sort_values("mean")
    delays = pairs[(pairs["metric"] == _METRIC) & ~pairs["strategy"].isin([*tied, reference])]
    close = list(delays.loc[delays["verdict"] != "worse", "strategy"])
    fuller = list(pairs.loc[(pairs["metric"] == "served") & (pairs["verdict"] == "better"), "strategy"])
    notes = []
    if close:
        notes.append(f"These seeds do not show that {best} is better than {listed(close)}.")
    elif len(delays):
        notes.append(f"It is clearly ahead of {listed(list(delays['strategy']))}.")
    if fuller:
        notes.append(f"It served fewer cars than {listed(fuller)}, and a car turned away has no delay.")
    return notes


def _across_scenarios(folder: Folder) -> str:
    feasible, count = folder.summary[folder.summary["feasible"] == 1], len(folder.scenarios)
    lowest = feasible[feasible[_METRIC] == feasible.groupby("scenario")[_METRIC].transform("min")]
    if feasible["strategy"].nunique() == 1:
        least, most = feasible[_METRIC].min(), feasible[_METRIC].max()
        spread = number(least) if number(least) == number(most) else interval(least, most)
        return f"{feasible['strategy'].iloc[0]} gave mean delays of {spread} s per car in {count} scenarios."
    winners = lowest.drop_duplicates("scenario", keep=False)
    if (wins := winners["strategy"].value_counts()).empty:
        return f"No feasible strategy was ahead of the others in any of the {count} scenarios."
    leader, *level = wins.index[wins == wins.max()]
    tally = f"had the lowest mean delay in {wins.max()} of {count} scenarios"
    if level:
        return f"No strategy did best overall: {listed([leader, *level])} each {tally}."
    pairs = compare(folder.runs[folder.runs["feasible"] == 1], leader, [_METRIC])
    clear = ((pairs["verdict"] == "worse") & (pairs["seeds"] >= FEW_SEEDS)).groupby(pairs["scenario"]).all()
    return f"{leader} {tally}, and was clearly ahead of all others in {clear.sum() or 'none'}."
