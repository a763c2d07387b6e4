"""The sizes in sentences, and as a table."""

import math
from collections.abc import Sequence

from evsched.outputs.sizes import BATTERY, CABLE, GROWTH, Sizes
from evsched.report.answer import Answer
from evsched.report.sheet import MISSING, Record, Sheet, number
from evsched.report.wording import amount, heading, listed, metric_name

PLAIN_NAMES = {
    "EQUAL": "equal shares",
    "P-FCFS": "first come, first served",
    "P-EDD": "earliest departure first",
    "P-LSTU": "most urgent car first",
    "P-TRIAGE": "most urgent car first, small late ones before large",
    "CHEAP": "cheapest hours",
    "MPC": "planning a day ahead",
    "LEARN": "learning when drivers leave",
    "UNCONTROLLED": "no load management",
}
TITLES = {CABLE: "Connection (kW)", BATTERY: "Battery (kWh)", GROWTH: "Cars, as a multiple of today's"}

_TARGETS = {
    "pct_missing": "drivers miss at most {} of the energy that they want",
    "pct_short": "at most {} of the cars leave short",
    "missing_kwh": "drivers miss at most {} in all",
    "mean_delay_s": "drivers wait at most {} on average",
    "max_delay_s": "no driver waits more than {}",
    "pct_delayed": "at most {} of the drivers have to wait",
    "pct_non_served": "at most {} of the cars find no place",
}
_NOUNS = {CABLE: "connection", BATTERY: "battery", GROWTH: "number of cars"}


def quantity(value: float, sized: str) -> str:
    """A size with its unit."""
    return f"{value:,g}" + {CABLE: " kW", BATTERY: " kWh", GROWTH: " times today's cars"}[sized]


def explained(name: str) -> str:
    return f"{name} ({PLAIN_NAMES[name]})" if name in PLAIN_NAMES else name


def target_words(sizes: Sizes) -> str:
    parts = (
        _TARGETS.get(metric, f"the {metric_name(metric)} is at most {{}}").format(
            f"{limit:g}%" if metric.startswith("pct_") else amount(limit, metric)
        )
        for metric, limit in sizes.at_most.items()
    )
    return " and ".join(parts)


def answer(sizes: Sizes) -> Answer:
    """The best strategy's size in one sentence, and then what to hold it against."""
    failed = sizes.table[sizes.table["reason"] != ""]
    if not sizes.traces:
        sentence = f"No {_NOUNS[sizes.sized]} will do: {failed['reason'].iloc[0]}."
        return Answer(sentence, [f"The target was that {target_words(sizes)}."])
    best, *others = sizes.found.to_dict("records")
    details = [f"With that, {target_words(sizes)}.", _against(best, others, sizes), _present(best, sizes)]
    details += [
        f"With {row['strategy']} no {_NOUNS[sizes.sized]} will do: {row['reason']}."
        for row in failed.to_dict("records")
    ]
    return Answer(
        _headline(best, sizes), list(filter(None, [*details, variation(best, sizes), _unsteady(best, sizes)]))
    )


def _headline(best: Record, sizes: Sizes) -> str:
    size, how = quantity(best[sizes.sized], sizes.sized), f"with the strategy {explained(best['strategy'])}"
    if sizes.sized == GROWTH:
        return f"The connection of {best[CABLE]:,g} kW can take {size} {how}."
    cars = f" for {quantity(best[GROWTH], GROWTH)}" if best[GROWTH] != 1 else ""
    if sizes.sized == BATTERY:
        needs = f"a battery of {size}" if best[BATTERY] else "no battery"
        return f"The connection of {best[CABLE]:,g} kW needs {needs}{cars} {how}."
    fuse = (
        f"; the next standard fuse is {best['fuse']} ({number(best['fuse_kw'])} kW)" if best["fuse"] else ""
    )
    return f"A connection of {size} is enough{cars} {how}{fuse}."


def _against(best: Record, others: Sequence[Record], sizes: Sizes) -> str:
    sized, verb = sizes.sized, "allows" if sizes.sized == GROWTH else "needs"
    rivals = [f"{explained(row['strategy'])} {verb} {quantity(row[sized], sized)}" for row in others]
    sentences = [f"{listed(rivals, 5)}."] if rivals else []
    if math.isnan(uncontrolled := best[f"uncontrolled_{sized}"]):
        sentences.append(f"Without load management, no {_NOUNS[sized]} keeps the site within its limits.")
    else:
        sentences.append(f"Without load management, the site {verb} {quantity(uncontrolled, sized)}.")
    if not math.isnan(least_kw := best["least_cable_kw"]):
        sentences.append(
            f"Even with perfect foresight, no schedule could do with less than {least_kw:,g} kW."
        )
    return " ".join(sentences)


def _present(best: Record, sizes: Sizes) -> str:
    if sizes.sized != CABLE or sizes.present_kw is None:
        return ""
    spare_kw = sizes.present_kw - best[CABLE]
    verdict = (
        f"has {number(spare_kw)} kW to spare" if spare_kw >= 0 else f"is {number(-spare_kw)} kW too small"
    )
    return f"The present connection of {sizes.present_kw:,g} kW {verdict}."


def _periods_noun(sizes: Sizes) -> str:
    first = str(sizes.periods["period"].iloc[0])
    if first.startswith("seed"):
        return "random samples"
    return "periods of a week or more" if " to " in first else "days"


def variation(best: Record, sizes: Sizes) -> str:
    own = sizes.periods.loc[sizes.periods["strategy"] == best["strategy"], sizes.sized]
    if own.isna().all():
        return "This is one sample, and how the answer would vary between weeks is not known."
    none = f", and in {own.isna().sum()} of them no size will do" if own.isna().any() else ""
    return (
        f"Sized one by one, the {len(own)} {_periods_noun(sizes)} give from {own.min():,g} to "
        f"{quantity(own.max(), sizes.sized)}{none}, so allow a margin for other weeks."
    )


def _unsteady(best: Record, sizes: Sizes) -> str:
    if (steady := best[f"steady_{sizes.sized}"]) == best[sizes.sized]:
        return ""
    return f"Some sizes close by miss the target by chance; {quantity(steady, sizes.sized)} is safer."


def sheet(sizes: Sizes) -> Sheet:
    """A row for each strategy, and then for the two yardsticks."""
    sized, metrics = sizes.sized, list(sizes.at_most)
    metrics += [each for each in ("pct_short",) if "pct_missing" in metrics and each not in metrics]

    def size(value: float) -> str:
        return MISSING if math.isnan(value) else f"{value:,g}"

    def cells(row: Record) -> list[str]:
        low, high = row[f"lowest_{sized}"], row[f"highest_{sized}"]
        spread = MISSING if math.isnan(low) else f"{size(low)} to {size(high)}"
        return [
            row["strategy"],
            size(row[sized]),
            row["fuse"] or MISSING,
            spread,
            *(number(row[m]) for m in metrics),
        ]

    rows, first = [cells(row) for row in sizes.table.to_dict("records")], sizes.table.iloc[0]
    for name, value in (
        ("no load management", first[f"uncontrolled_{sized}"]),
        ("perfect foresight", first["least_cable_kw"]),
    ):
        if not math.isnan(value):
            rows.append([name, size(value), *[MISSING] * (2 + len(metrics))])
    title = {CABLE: "connection\n(kW)", BATTERY: "battery\n(kWh)", GROWTH: "growth\n(times)"}[sized]
    header = ["strategy", title, "next\nfuse", "in single\nperiods", *map(heading, metrics)]
    extreme = "largest" if sized == GROWTH else "smallest"
    caption = f"The {extreme} {_NOUNS[sized]} with which {target_words(sizes)}"
    return Sheet(caption, header, "l" + "r" * (len(header) - 1), rows).without_empty_columns()
