"""What a sweep found, in sentences for terminal and report. `record` is best.json."""

from evsched.report.answer import Answer, watch_out
from evsched.report.sheet import Record, counted
from evsched.report.wording import amount, bracketed, change, listed, metric_name, sureness

_MOST_ANSWERS, _MOST_PASSED_OVER = 12, 3
_VERDICTS = {
    "met": "meets the target",
    "met on average": "meets the target on average, but not surely",
    "not met": "misses the target",
}


def answer_for_sweep(record: Record) -> Answer:
    """The best point of each question, how it did on fresh seeds, and the points that only looked better."""
    goal, best = _goal(record), record["best"]
    notes = _passed_over(record["passed_over"])
    if record["unmet"] and record["target"]:
        notes.insert(0, f"No value meets the target for {listed(record['unmet'], 8)}; widen the range.")
    if not best:
        return Answer(f"No point answers the question: which is the {goal}?", notes)
    remarked = [entry for entry in best if entry["remarks"]]
    if len(best) == 1:
        sentence = f"The {goal} is at {_finding(best[0], record)}"
        return Answer(sentence, [*_caveats(best[0]), *notes], watch_out(best[0]["remarks"]))
    findings = [
        " ".join(filter(None, [_finding(entry, record), watch_out(entry["remarks"]), *_caveats(entry)]))
        for entry in best[:_MOST_ANSWERS]
    ]
    sentence = f"The {goal} is {listed([_place(entry, record) for entry in best])}"
    if record["target"] and any(entry["random"] for entry in best):
        sure = sum(entry["target_verdict"] == "met" for entry in best)
        sentence += f"; fresh seeds confirm {'all' if sure == len(best) else sure or 'none'} of these"
    watch = [f"at {entry['label']}, {'; '.join(entry['remarks'])}" for entry in remarked[:1]]
    return Answer(f"{sentence}.", [*findings, *notes], watch_out(watch))


def _goal(record: Record) -> str:
    metric, target = record["metric"], record["target"]
    if not target:
        return str(record["goal"]).replace(metric, metric_name(metric))
    side = "at_most" if "at_most" in target else "at_least"
    limit = f"{side.replace('_', ' ')} {amount(target[side], metric, record.get('currency', ''))}"
    return f"{record['goal'].partition(' with ')[0]} with a {metric_name(metric)} of {limit}"


def _place(entry: Record, record: Record) -> str:
    """With a target, the value that answers it; otherwise the whole point."""
    target = record["target"] or {}
    value = entry["settings"].get(target.get("smallest") or target.get("largest"))
    return f"at {entry['label']}" if value is None else f"{value} for {entry['question']}"


def _finding(entry: Record, record: Record) -> str:
    fresh, metric, currency = entry["fresh"], record["metric"], record.get("currency", "")
    seeds = counted(len(record["fresh_seeds"]), "fresh seed")
    if fresh["mean"] is None:
        return f"{entry['label']}, but no car was measured there on {seeds}."
    spread = bracketed(fresh["low"], fresh["high"], metric)
    basis = f" on {seeds}{spread}" if entry["random"] else ", exact for this input alone"
    text = f"{entry['label']}: {amount(fresh['mean'], metric, currency)}{basis}"
    if verdict := entry.get("target_verdict"):
        text += (
            f", which {_VERDICTS[verdict]}{' by the whole interval' if verdict == 'met' and spread else ''}"
        )
    return f"{text}{_against(entry.get('against'), metric, currency)}."


def _against(pair: Record | None, metric: str, currency: str) -> str:
    if not pair or pair["difference"] is None:
        return ""
    baseline = pair["baseline"] if pair["baseline_feasible"] else f"{pair['baseline']} (infeasible)"
    if pair["difference"] == 0:
        return f"; the same as {baseline}"
    way = "more" if pair["difference"] > 0 else "less"
    return f"; {change(pair['difference'], metric, currency)} {way} than {baseline}, {sureness(pair)}"


def _caveats(entry: Record) -> list[str]:
    return ["That is the end of the range, and a value beyond it may do too."] if entry.get("at_edge") else []


def _passed_over(points: list[Record]) -> list[str]:
    notes = [
        f"{point['label']} does not count: {'; '.join(point['remarks'])}."
        for point in points[:_MOST_PASSED_OVER]
    ]
    if more := len(points) - len(notes):
        notes.append(f"The same goes for {counted(more, 'more point')}; best.json has them.")
    return notes
