"""The section that says what was assumed about a real site."""

import math
from collections.abc import Iterator

import pandas as pd

from evsched.analysis.headline import currency_of, drivers_leave
from evsched.outputs.reader import Folder, read_site_table
from evsched.report.page.parts import Section
from evsched.report.sheet import Record, Sheet
from evsched.report.wording import duration, listed

_MOST_NODES = 10

Term = list[str]  # a key, and what it was set to


def terms_section(folder: Folder) -> Section:
    """The keys of one scenario that take it beyond cars that wait for free power. Empty without any."""
    run, nodes = folder.runs.to_dict("records")[0], folder.cables.drop_duplicates("node")
    terms = [*_drivers(folder.runs), *_equipment(nodes), *_prices(folder, run)]
    note = "config.yaml, at the end of the page, has every key as it was given."
    sheet = Sheet(
        "The site and its drivers",
        ["key", "assumption"],
        "ll",
        terms,
        [note] if folder.has("config.yaml") else [],
    )
    return Section("Assumptions", [sheet] if terms else [])


def _drivers(runs: pd.DataFrame) -> Iterator[Term]:
    run = runs.to_dict("records")[0]
    if drivers_leave(runs).any():
        yield ["drivers", "They leave at their real departure, full or not."]
    if pd.notna(error_s := run.get("due_error_s", math.nan)):
        misstated = f"Stated departures have a normal error with a standard deviation of {duration(error_s)}."
        yield ["due_error_s", misstated if error_s else "Drivers state their real departure."]
    if run.get("pause"):
        yield ["pause", "A car that has started may be paused."]
    if pd.notna(charger_kw := run.get("charger_kw")):
        yield ["charger_kw", f"No car charges faster than {charger_kw:,.5g} kW."]


def _equipment(nodes: pd.DataFrame) -> Iterator[Term]:
    """An older release wrote none of these columns."""
    found: dict[str, list[str]] = {"load_kw": [], "limit_kw": [], "battery_kwh": []}
    for node in nodes.to_dict("records"):
        name = node["node"]
        if node.get("highest_load_kw", 0) > 0:
            found["load_kw"].append(f"up to {node['highest_load_kw']:,.5g} kW at {name}")
        if node.get("lowest_limit_kw", node["cable_kw"]) < node["cable_kw"]:
            found["limit_kw"].append(
                f"down to {node['lowest_limit_kw']:,.5g} of {node['cable_kw']:,.5g} kW at {name}"
            )
        if node.get("battery_kwh", 0) > 0:
            size = f"{node['battery_kwh']:,.5g} kWh and {node['battery_kw']:,.5g} kW"
            found["battery_kwh"].append(f"{size} at {name} ({node['battery_efficiency']:.0%} efficient)")
    sentences = {
        "load_kw": "Buildings draw {}.",
        "limit_kw": "The limit goes {}.",
        "battery_kwh": "{}. It starts full.",
    }
    yield from (
        [key, sentences[key].format(listed(texts, _MOST_NODES))] for key, texts in found.items() if texts
    )


def _prices(folder: Folder, run: Record) -> Iterator[Term]:
    """Only a trace has the prices that change over time."""
    currency, series = currency_of(folder.runs), read_site_table(folder.path, "series")

    def priced(*ends: float) -> str:
        return f"{' to '.join(dict.fromkeys(f'{end:,.6g}' for end in ends))} {currency}".rstrip()

    for key, what in (("price", "bought"), ("feed_in_price", "exported")):
        values = series.loc[(series["scenario"] == run["scenario"]) & (series["series"] == key), "value"]
        if len(values):
            yield [key, f"{priced(values.min(), values.max())} for a kWh {what}."]
    if run.get("peak_price"):
        yield [
            "peak_price",
            f"{priced(run['peak_price'])} for each kW of a month's highest quarter of an hour.",
        ]
    if pd.notna(run.get("sale_price")):
        yield ["sale_price", f"Drivers pay {priced(run['sale_price'])} for a kWh."]
