"""Which strategy did best, by how much, how sure that is, and what to watch: for terminal and report."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import pandas as pd

from evsched.analysis.headline import by_headline, currency_of, has_prices, headline_of, money_metric
from evsched.analysis.hidden import ALL_EQUAL, NOT_RANDOM, remarks, why_no_interval
from evsched.analysis.intervals import ROUNDING
from evsched.analysis.metrics import HEADLINE
from evsched.analysis.statistics import HIGHER_IS_BETTER, compare
from evsched.report.money import false_savings, money_sentence
from evsched.report.sheet import Record, counted, interval, number
from evsched.report.wording import SURENESS, amount, bracketed, change, listed, metric_name, sureness

_MOST_SCENARIOS = 10

# For each metric that a lead can be bought with: the sign of a gain, and what to say of a loss.
_COSTS = {
    "served": (1, "it served fewer cars than {}, and a car turned away has no delay"),
    "pct_delayed": (-1, "it left more cars late than {}"),
    "pct_short": (-1, "it left more cars short than {}"),
}


@dataclass(frozen=True)
class Answer:
    """One sentence, one each on money and on what to watch if need be, and details for those who read on."""

    sentence: str
    details: Sequence[str] = ()
    watch: str = ""
    money: str = ""

    def __str__(self) -> str:
        return " ".join(filter(None, [self.sentence, self.money, self.watch]))


def answer_for_run(
    summary: pd.DataFrame, runs: pd.DataFrame, comparisons: pd.DataFrame, metric: str | None = None
) -> Answer:
    """The answer that these tables give, by each scenario's headline or a metric of which less is better."""
    if summary["scenario"].nunique() == 1:
        return _for_scenario(summary, runs, comparisons, metric)
    details = scenario_sentences(summary, runs, comparisons, metric)
    kinds, priced = [(metric, summary)] if metric else by_headline(summary), summary[has_prices(summary)]
    sentence = " ".join(_across_scenarios(rows, runs, each) for each, rows in kinds)
    paid = money_metric(priced)
    return Answer(
        sentence,
        details,
        _watch_scenarios(summary, metric),
        _across_scenarios(priced, runs, paid) if paid else "",
    )


def scenario_sentences(
    summary: pd.DataFrame, runs: pd.DataFrame, comparisons: pd.DataFrame, metric: str | None = None
) -> list[str]:
    """The answer for each of the first scenarios."""
    sentences = []
    for name in summary["scenario"].unique()[:_MOST_SCENARIOS]:
        own_summary, own_runs, pairs = (
            rows[rows["scenario"] == name] for rows in (summary, runs, comparisons)
        )
        sentences.append(f"{name}: {_for_scenario(own_summary, own_runs, pairs, metric)}")
    return sentences


def ranking(summary: pd.DataFrame, metric: str | None = None) -> list[str]:
    """The feasible strategies of one scenario that have a score, from the lowest."""
    metric = metric or headline_of(summary)
    return list(_scored(summary, metric).sort_values(metric, kind="stable")["strategy"])


def watch_out(clauses: Sequence[str]) -> str:
    """A sentence from the remarks on a result; nothing if there are none."""
    return f"Watch out: {'; '.join(clauses)}." if clauses else ""


def _scored(summary: pd.DataFrame, metric: str) -> pd.DataFrame:
    return summary[(summary["feasible"] == 1) & summary[metric].notna()]


def _for_scenario(
    summary: pd.DataFrame, runs: pd.DataFrame, pairs: pd.DataFrame, metric: str | None
) -> Answer:
    answer, ranked = (
        _by_metric(summary, runs, pairs, metric or headline_of(summary)),
        ranking(summary, metric),
    )
    if not ranked:
        return answer
    return replace(answer, money=money_sentence(summary, runs, ranked[0]))


def _by_metric(summary: pd.DataFrame, runs: pd.DataFrame, pairs: pd.DataFrame, metric: str) -> Answer:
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
    value, watch = amount(best[metric], metric), remarks(best) + _most_failed(best)
    tied = [each for each in ranked if math.isclose(rows[each][metric], best[metric], rel_tol=ROUNDING)]
    if len(ranked) == 1:
        alone = ["No other feasible strategy has a score, so there is nothing to rank it against."]
        return Answer(f"{ranked[0]} gave a {name} of {value}{_basis(best, metric)}.", alone, watch_out(watch))
    if tied == ranked:
        sentence = (
            f"No strategy did best: {listed(tied)} gave the same {name}, {value}{_basis(best, metric)}."
        )
        return Answer(sentence, watch=watch_out(watch + false_savings(summary)))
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
    return Answer(sentence, details, watch_out(watch + _costs(rivals) + false_savings(summary)))


def _most_failed(row: Record) -> list[str]:
    fates = {"pct_delayed": "were late", "pct_short": "left short"}
    return [
        f"{row[key]:.0f}% of the cars served {fate}" for key, fate in fates.items() if row.get(key, 0) > 50
    ]


def _basis(row: Record, metric: str) -> str:
    """What one mean rests on."""
    seeds = counted(int(row["measured_seeds"]), "seed")
    if spread := bracketed(row[f"{metric}_low"], row[f"{metric}_high"], metric):
        return f" over {seeds}{spread}"
    reason = why_no_interval(row, metric)
    return f" on each of {seeds}" if reason == ALL_EQUAL else ", " + SURENESS[reason].format(seeds=seeds)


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
    if spread and metric.startswith("pct_"):
        spread = f" (95% interval {interval(-pair['difference_high'], -pair['difference_low'])})"
    lead = f", and its lead is {change(pair['difference'], metric)}{spread}" if spread else ""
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
    only = summary["scenario"].iloc[0] if count == 1 else None
    if scored["strategy"].nunique() == 1:
        values = scored[metric].min(), scored[metric].max()
        ends = dict.fromkeys(amount(end, metric, currency_of(scored)) for end in values)
        return (
            f"{scored['strategy'].iloc[0]} gave a {name} of {' to '.join(ends)} in "
            f"{only or counted(len(scored), 'scenario')}."
        )
    extreme = "highest" if metric in HIGHER_IS_BETTER else "lowest"
    best = scored[scored.groupby("scenario")[metric].rank("min", ascending=extreme == "lowest") == 1]
    winners = best.drop_duplicates("scenario", keep=False)
    if (wins := winners["strategy"].value_counts()).empty:
        where = only or f"any of the {count} scenarios"
        on = "" if metric == HEADLINE else f" on the {name}"
        return f"No feasible strategy was ahead of the others{on} in {where}."
    leader, *level = wins.index[wins == wins.max()]
    tally = f"had the {extreme} {name} in {only or f'{wins.max()} of {count} scenarios'}"
    if level:
        return f"No strategy did best overall: {listed([leader, *level])} each {tally}."
    if not scored["random"].any():
        return f"{leader} {tally}, {SURENESS[NOT_RANDOM]}."
    pairs = compare(
        runs[(runs["feasible"] == 1) & runs["scenario"].isin(scored["scenario"])], leader, [metric]
    )
    clear = (pairs["verdict"] == "worse").groupby(pairs["scenario"]).all()
    sure = f"and was clearly ahead of all others in {clear.sum() or 'none'}"
    if only:
        sure = f"{'and was' if clear.any() else 'but was not'} clearly ahead of all others"
    return f"{leader} {tally}, {sure}."


def _watch_scenarios(summary: pd.DataFrame, metric: str | None) -> str:
    """The remarks on the best row of the first scenario that has any, and the names of the others."""
    remarked = {}
    for scenario, rows in summary.groupby("scenario", sort=False):
        best_first = rows.sort_values(["feasible", metric or headline_of(rows)], ascending=[False, True])
        if found := remarks(best_first.iloc[0].to_dict()) + false_savings(rows):
            remarked[str(scenario)] = found
    if not remarked:
        return ""
    first, *others = remarked
    more = [f"see also the warnings on {listed(others)}"] if others else []
    return watch_out([f"in {first}, {'; '.join(remarked[first])}", *more])
