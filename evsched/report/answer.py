"""Which strategy did best, by how much, how sure that is, and what to watch: for terminal and report."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from evsched.analysis.hidden import ALL_EQUAL, NOT_RANDOM, TOO_FEW_SEEDS, remarks, why_no_interval
from evsched.analysis.intervals import ROUNDING
from evsched.analysis.metrics import HEADLINE
from evsched.analysis.statistics import compare
from evsched.report.sheet import Record, counted, number
from evsched.report.wording import amount, bracketed, listed, metric_name

_MOST_SCENARIOS = 10
_SURENESS = {
    **dict.fromkeys(("better", "worse"), "a clear difference over {seeds}"),
    "no clear difference": "but over {seeds} that may be chance",
    TOO_FEW_SEEDS: "but on {seeds}, too few to be sure",
    NOT_RANDOM: "which is exact for this input but says nothing of other days",
    ALL_EQUAL: "but all {seeds} gave the same, so this is one observation",
}

# For each metric that a lead can be bought with: the sign of a gain, and what to say of a loss.
_COSTS = {
    "served": (1, "it served fewer cars than {}, and a car turned away has no delay"),
    "pct_delayed": (-1, "it left more cars late than {}"),
}


@dataclass(frozen=True)
class Answer:
    """One sentence, a second if there is something to watch, and details for those who read on."""

    sentence: str
    details: Sequence[str] = ()
    watch: str = ""

    def __str__(self) -> str:
        return f"{self.sentence} {self.watch}".strip()


def answer_for_run(
    summary: pd.DataFrame, runs: pd.DataFrame, comparisons: pd.DataFrame, metric: str = HEADLINE
) -> Answer:
    """The answer that these tables give, by a metric of which less is better."""
    if summary["scenario"].nunique() == 1:
        return _for_scenario(summary, runs, comparisons, metric)
    details = scenario_sentences(summary, runs, comparisons, metric)
    return Answer(_across_scenarios(summary, runs, metric), details, _watch_scenarios(summary, metric))


def scenario_sentences(
    summary: pd.DataFrame, runs: pd.DataFrame, comparisons: pd.DataFrame, metric: str = HEADLINE
) -> list[str]:
    """The answer for each of the first scenarios."""
    sentences = []
    for name in summary["scenario"].unique()[:_MOST_SCENARIOS]:
        own_summary, own_runs, pairs = (
            rows[rows["scenario"] == name] for rows in (summary, runs, comparisons)
        )
        sentences.append(f"{name}: {_for_scenario(own_summary, own_runs, pairs, metric)}")
    return sentences


def ranking(summary: pd.DataFrame, metric: str = HEADLINE) -> list[str]:
    """The feasible strategies of one scenario that have a score, from the lowest."""
    return list(_scored(summary, metric).sort_values(metric, kind="stable")["strategy"])


def sureness(pair: Record) -> str:
    """The end of a sentence about a row of comparisons.csv."""
    text = _SURENESS.get(pair["verdict"], _SURENESS[TOO_FEW_SEEDS])
    return text.format(seeds=counted(int(pair["seeds"]), "seed"))


def watch_out(clauses: Sequence[str]) -> str:
    """A sentence from the remarks on a result; nothing if there are none."""
    return f"Watch out: {'; '.join(clauses)}." if clauses else ""


def _scored(summary: pd.DataFrame, metric: str) -> pd.DataFrame:
    return summary[(summary["feasible"] == 1) & summary[metric].notna()]


def _for_scenario(summary: pd.DataFrame, runs: pd.DataFrame, pairs: pd.DataFrame, metric: str) -> Answer:
    ranked, rows = ranking(summary, metric), summary.set_index("strategy").to_dict("index")
    name = metric_name(metric)
    if not summary["feasible"].any():
        sentence = f"No strategy is best: only infeasible ones ran ({listed(list(map(str, rows)))})."
        return Answer(sentence, watch=watch_out(remarks(next(iter(rows.values())))))
    if not ranked:
        _, *causes = remarks(summary[summary["feasible"] == 1].to_dict("records")[0])
        return Answer(
            f"No car was measured, so there is no {name} and no strategy is best.", watch=watch_out(causes)
        )
    best = rows[ranked[0]]
    value, watch = amount(best[metric], metric), remarks(best) + _most_late(best)
    tied = [each for each in ranked if math.isclose(rows[each][metric], best[metric], rel_tol=ROUNDING)]
    if len(ranked) == 1:
        alone = ["No other feasible strategy has a score, so there is nothing to rank it against."]
        return Answer(f"{ranked[0]} gave a {name} of {value}{_basis(best, metric)}.", alone, watch_out(watch))
    if tied == ranked:
        sentence = (
            f"No strategy did best: {listed(tied)} gave the same {name}, {value}{_basis(best, metric)}."
        )
        return Answer(sentence, watch=watch_out(watch))
    pair = _against_reference(runs, pairs, ranked, tied, metric)
    verb = "shared" if tied[1:] else "had"
    sentence = f"{listed(tied)} {verb} the lowest {name}: {_lead(pair, best, metric)}, {sureness(pair)}."
    rivals = (
        compare(runs, tied[0], list(dict.fromkeys([metric, *_COSTS])))
        .query("feasible == 1")
        .sort_values("mean")
    )
    others = rivals[(rivals["metric"] == metric) & ~rivals["strategy"].isin([*tied, pair["baseline"]])]
    beaten = list(others.loc[others["verdict"] == "worse", "strategy"])
    details = _seed_by_seed(pair, metric) + (
        [f"It is clearly ahead of {listed(beaten)} too."] if beaten else []
    )
    if pair["verdict"] == "better" and (close := [each for each in others["strategy"] if each not in beaten]):
        watch.append(f"these seeds do not show that {tied[0]} is better than {listed(close)}")
    return Answer(sentence, details, watch_out(watch + _costs(rivals)))


def _most_late(row: Record) -> list[str]:
    return [f"{row['pct_delayed']:.0f}% of the cars served were late"] if row["pct_delayed"] > 50 else []


def _basis(row: Record, metric: str) -> str:
    """What one mean rests on."""
    seeds = counted(int(row["measured_seeds"]), "seed")
    if spread := bracketed(row[f"{metric}_low"], row[f"{metric}_high"], metric):
        return f" over {seeds}{spread}"
    reason = why_no_interval(row, metric)
    return f" on each of {seeds}" if reason == ALL_EQUAL else ", " + _SURENESS[reason].format(seeds=seeds)


def _against_reference(
    runs: pd.DataFrame, pairs: pd.DataFrame, ranked: list[str], tied: list[str], metric: str
) -> Record:
    """The best against the baseline; or against the runner-up, if the baseline is best or infeasible."""
    others = ranked[len(tied) :]
    pairs = pairs[
        (pairs["metric"] == metric) & (pairs["strategy"] == tied[0]) & pairs["baseline"].isin(others)
    ]
    if pairs.empty or pairs["difference"].iloc[0] >= 0:
        pairs = compare(runs, others[0], [metric])
    return pairs[pairs["strategy"] == tied[0]].to_dict("records")[0]


def _lead(pair: Record, best: Record, metric: str) -> str:
    """Where seeds differ between rows, the lower mean need not be lower on those that they share."""
    if not pair["seeds"]:
        return f"{amount(best[metric], metric)}, less than {pair['baseline']}"
    ours, theirs = (amount(pair[mean], metric) for mean in ("mean", "baseline_mean"))
    text = f"{ours} against {theirs} for {pair['baseline']}"
    if pair["seeds"] < best["measured_seeds"] or pair["difference"] >= 0:
        return f"{text} on their common seeds"
    part = min(-pair["change_pct"], 99.9 if pair["mean"] else 100)  # 100% is for nothing at all
    return f"{text} ({round(part) if 1 <= part <= 99 else number(part)}% less)"


def _seed_by_seed(pair: Record, metric: str) -> list[str]:
    if pair["seeds"] < 2 or pair["verdict"] in (NOT_RANDOM, ALL_EQUAL):
        return []
    spread = bracketed(-pair["difference_high"], -pair["difference_low"], metric)
    lead = f", and its lead is {amount(-pair['difference'], metric)}{spread}" if spread else ""
    seeds = counted(int(pair["seeds"]), "seed")
    return [
        f"On the same cars, {pair['strategy']} beat {pair['baseline']} on {pair['wins']} of {seeds}{lead}."
    ]


def _costs(rivals: pd.DataFrame) -> list[str]:
    """What the best strategy may have paid for its lead. `rivals` are compared with it."""
    clauses = []
    for metric, (sign, text) in _COSTS.items():
        pairs = rivals[(rivals["metric"] == metric) & (sign * rivals["difference"] > 0)]
        sizeable = pairs["change_pct"].abs() >= 1
        if names := list(pairs.loc[(pairs["verdict"] == "better") | sizeable, "strategy"]):
            clauses.append(text.format(listed(names)))
    return clauses


def _across_scenarios(summary: pd.DataFrame, runs: pd.DataFrame, metric: str) -> str:
    scored, count, name = _scored(summary, metric), summary["scenario"].nunique(), metric_name(metric)
    if scored["strategy"].nunique() == 1:
        ends = dict.fromkeys(amount(end, metric) for end in (scored[metric].min(), scored[metric].max()))
        return (
            f"{scored['strategy'].iloc[0]} gave a {name} of {' to '.join(ends)} in "
            f"{counted(len(scored), 'scenario')}."
        )
    lowest = scored[scored[metric] == scored.groupby("scenario")[metric].transform("min")]
    winners = lowest.drop_duplicates("scenario", keep=False)
    if (wins := winners["strategy"].value_counts()).empty:
        return f"No feasible strategy was ahead of the others in any of the {count} scenarios."
    leader, *level = wins.index[wins == wins.max()]
    tally = f"had the lowest {name} in {wins.max()} of {count} scenarios"
    if level:
        return f"No strategy did best overall: {listed([leader, *level])} each {tally}."
    if not scored["random"].any():
        return f"{leader} {tally}, {_SURENESS[NOT_RANDOM]}."
    pairs = compare(runs[runs["feasible"] == 1], leader, [metric])
    clear = (pairs["verdict"] == "worse").groupby(pairs["scenario"]).all()
    return f"{leader} {tally}, and was clearly ahead of all others in {clear.sum() or 'none'}."


def _watch_scenarios(summary: pd.DataFrame, metric: str) -> str:
    """The remarks on the best row of the first scenario that has any, and the names of the others."""
    best_first = summary.sort_values(["feasible", metric], ascending=[False, True])
    rows = best_first.drop_duplicates("scenario").sort_index().to_dict("records")
    remarked = [row for row in rows if remarks(row)]
    if not remarked:
        return ""
    first, *others = remarked
    more = [f"see also the warnings on {listed([row['scenario'] for row in others])}"] if others else []
    return watch_out([f"in {first['scenario']}, {'; '.join(remarks(first))}", *more])
