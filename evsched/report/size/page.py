"""The report of a sizing: the answer, the pictures, the cost, and all that was assumed."""

from collections.abc import Iterator, Mapping
from datetime import timedelta
from functools import partial

import numpy as np
from matplotlib.figure import Figure

from evsched.analysis.trace import Trace
from evsched.model.calendar import next_midnight_s
from evsched.model.limits import MAX_PLACES
from evsched.model.units import DAY_S, HOUR_S, Floats
from evsched.outputs.sizes import CABLE, GROWTH, UNCONTROLLED, Reading, Sizes
from evsched.report.figures.power import SitePower, stacked_power
from evsched.report.figures.style import Palette, label
from evsched.report.page.parts import Block, Chart, Code, Page, Section
from evsched.report.page.power import site_power
from evsched.report.sheet import Record, Sheet, counted, number
from evsched.report.size import figures, words
from evsched.report.wording import in_currency, money

_STRETCH_S = 300


def compose(sizes: Sizes, reading: Reading) -> Page:
    palette = Palette([*sizes.table["strategy"], UNCONTROLLED], ())
    sections = [Section("The sizes", list(_sizes(sizes, palette)))]
    if sizes.traces:
        name, trace = next(iter(sizes.traces.items()))
        sections.append(Section("What that means on site", list(_on_site(sizes, name, trace, palette))))
        if bill := bill_sheet(sizes):
            sections.append(Section("The cost", [bill]))
    accounts = [Code("How the files were read", "\n\n".join(reading.accounts))] if reading.accounts else []
    warned = [Code("Warnings", "\n".join(reading.warnings))] if reading.warnings else []
    sections.append(Section("What was assumed", [*reading.assumptions, *_terms(sizes), *accounts, *warned]))
    return Page("sizing", words.answer(sizes), sections)


def facts(sizes: Sizes) -> list[str]:
    trace = sizes.unmanaged
    arrival_s = trace.cars.arrival_s[trace.measured]
    days = int(arrival_s[-1] // DAY_S - arrival_s[0] // DAY_S) + 1
    energy = f"{trace.cars.energy_kwh[trace.measured].sum():,.0f} kWh wanted"
    return [counted(len(arrival_s), "charging session"), counted(days, "day"), energy]


def bill_sheet(sizes: Sizes) -> Sheet | None:
    """None if nothing has a price."""
    tariff = sizes.unmanaged.tariff
    if not (
        sizes.traces and (tariff.price or tariff.peak_price or tariff.feed_in_price or tariff.sale_price)
    ):
        return None
    runs: list[Record] = list(sizes.found.to_dict("records"))
    if sizes.sized != GROWTH:
        runs.append({"strategy": "no load management", **sizes.uncontrolled})
    sums = ("energy_cost", "peak_cost", "cost", "profit")
    rows = [
        [
            row["strategy"],
            number(row["delivered_kwh"]),
            number(row["peak_kw"]),
            *(money(row[key]) for key in sums),
        ]
        for row in runs
    ]
    header = [
        "strategy",
        "delivered\n(kWh)",
        "peak\n(kW)",
        "energy\ncost",
        "peak\ncharge",
        "total\ncost",
        "profit",
    ]
    note = (
        "Each strategy is at its own size. The bill includes any building, but not the price of the "
        "connection "
        "or the battery. A strategy that delivers less also buys less."
    )
    title = in_currency("The electricity bill for the whole time", tariff.currency or "")
    return Sheet(title, header, "lrrrrrr", rows, [note]).without_empty_columns()


def _sizes(sizes: Sizes, palette: Palette) -> Iterator[Block]:
    yield (
        "Load management slows or pauses chargers so that the site stays within its grid connection. A "
        "strategy "
        "is its rule for which cars go first. Each one was simulated at many sizes."
    )
    if sizes.traces:
        yield words.sheet(sizes)
    caption = "Each line is a strategy. Its dot is where it meets the target, which is the red line."
    yield Chart(
        "shortfall",
        "How well drivers are served at each size",
        caption,
        partial(figures.curves, sizes, palette),
    )
    if sizes.periods[sizes.sized].notna().any():
        caption = "Each part of the data, sized by itself. The spread shows how far another week may differ."
        yield Chart(
            "periods", "How much the answer varies", caption, partial(figures.by_period, sizes, palette)
        )


def _on_site(sizes: Sizes, name: str, trace: Trace, palette: Palette) -> Iterator[Block]:
    lost, days = figures.losses(trace), (trace.cars.arrival_s // DAY_S).astype(int)
    day = int(np.bincount(days, lost if lost.any() else trace.cars.energy_kwh * trace.measured).argmax())
    start_s = next_midnight_s(trace.origin, (day - 0.5) * DAY_S)
    edges_s = np.arange(start_s, start_s + DAY_S + 1, _STRETCH_S, dtype=float)
    sites = {name: site_power(trace, edges_s), UNCONTROLLED: site_power(sizes.unmanaged, edges_s)}
    when = f"{trace.origin.day + timedelta(day):%A %Y-%m-%d}" if trace.origin else f"day {day + 1}"
    caption = (
        f"The power on {when}, {'whose cars fared worst' if lost.any() else 'the busiest day'}. The "
        "upper panel "
        "stays under the red limit. The lower one is the same day without load management."
    )
    yield Chart("worst day", "The worst day", caption, partial(_day, edges_s - start_s, sites, palette))
    hit, stay_h = lost > 0, (trace.cars.departure_s - trace.cars.arrival_s) / HOUR_S
    fate, unit = ("leave short", "kWh") if trace.drivers == "leave" else ("are late", "min")
    caption = f"With {name}, {hit.sum():,} of {trace.measured.sum():,} cars {fate}."
    if hit.any():
        caption += (
            f" Half of them by more than {number(np.median(lost[hit]))} {unit}, and the worst by "
            f"{number(lost.max())} {unit}. They typically stay {number(np.median(stay_h[hit]))} hours, "
            "against "
            f"{number(np.median(stay_h[trace.measured]))} for all cars."
        )
    title = "Who is left short, and when" if trace.drivers == "leave" else "Who has to wait, and when"
    yield Chart("who", title, caption, partial(figures.who_and_when, trace))


def _day(edges_s: Floats, sites: Mapping[str, SitePower], palette: Palette) -> Figure:
    figure = stacked_power(edges_s, sites, {}, "", palette)
    for axes, name in zip(figure.axes, sites, strict=False):
        axes.set_title(label(words.explained(name), 60))
    figure.axes[-1].set_xlabel("Hour of the day")
    return figure


def _terms(sizes: Sizes) -> Iterator[str]:
    """What holds for the site, whether the user said so or not."""
    trace = next(iter(sizes.traces.values()), sizes.unmanaged)
    cars, nodes = trace.cars, trace.grid.nodes
    leave = (
        "leave when they want to, full or not" if trace.drivers == "leave" else "wait until their car is full"
    )
    yield f"Drivers {leave}. A car that has started {'may' if trace.pause else 'may not'} be paused."
    if cars.leave_s is not None:
        yield "Strategies know only the departure that a driver stated, which may be wrong."
    low, high, places = cars.max_kw.min(), cars.max_kw.max(), sum(node.places or 0 for node in nodes)
    yield (
        f"Cars charge at up to {' to '.join(dict.fromkeys(map(number, (low, high))))} kW, equally fast "
        "until they are "
        f"full. There are {'places for all' if places >= MAX_PLACES else counted(places, 'place')}."
    )
    if not any(node.load_kw for node in nodes):
        yield "The chargers have the connection to themselves: no building draws from it."
    if solar_kw := sum(node.solar_kw for node in nodes):
        yield f"The solar panels have a peak of {number(solar_kw)} kW."
    for battery in (node.battery for node in nodes if node.battery):
        yield f"The battery holds {battery.kwh:,g} kWh, gives up to {battery.kw:,g} kW, and starts full."
    if sizes.sized == GROWTH or (sizes.table[GROWTH] != 1).any():
        yield (
            "Further cars behave like today's. For a log, they are copies of the cars of other days like "
            "each one."
        )
    if sizes.seeds > 1:
        yield (
            f"Something here is random, so the targets hold in the mean of {sizes.seeds} samples. The "
            "pictures of the site show the first."
        )
    if sizes.sized == CABLE:
        yield (
            "A fuse counts three phases at 230 V, evenly loaded. Ask your grid operator which sizes it "
            "offers."
        )
