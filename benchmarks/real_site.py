"""The CPU time of a site with every feature on, for one year and for ten."""

import click
import numpy as np
from timing import SEED, cpu_s

from evsched.engine.simulate import prepare
from evsched.model.scenario import Scenario
from evsched.model.strategies.names import parse_strategy
from evsched.model.supply.battery import Battery
from evsched.model.supply.grid import ROOT, Grid, Node
from evsched.model.supply.series import Series
from evsched.model.supply.tariff import PEAK_PERIOD_S, Tariff
from evsched.model.units import DAY_S, HOUR_S
from evsched.model.world import World
from evsched.readers.bundled import thesis_demand, thesis_solar
from evsched.report.sheet import Sheet, as_text, number

STRATEGIES = ("P-EDD", "EQUAL", "S-EDD", "SR-EDD-LSTU-IB")


def real_site(years: int) -> World:
    """100 places and 200 cars a day, with a load and a price that change every quarter of an hour."""
    time_s, rng = np.arange(0, years * 365 * DAY_S, PEAK_PERIOD_S), np.random.default_rng(SEED)
    daytime = np.sin(np.pi * time_s / DAY_S) ** 2
    load = Series(time_s, 30 + 60 * daytime + rng.uniform(0, 20, len(time_s)))
    price = Series(time_s, 0.1 + 0.15 * daytime + rng.normal(0, 0.05, len(time_s)))
    evening_limit = Series(HOUR_S * np.array([0.0, 17, 20, 24]), np.array([250.0, 140, 250, 250]), DAY_S)
    site = Node("site", ROOT, 250, 100, 1, 100, load, evening_limit, Battery(200, 80))
    return Scenario(
        "real site",
        Grid("real site", (site,)),
        thesis_demand(),
        thesis_solar(),
        daily_arrivals=200,
        days=365 * years,
        warmup_days=0,
        pause=True,
        drivers="leave",
        due_error_s=7200,
        charger_kw=11,
        tariff=Tariff(price, Series.constant(0.05), peak_price=12, sale_price=0.4),
    ).world(SEED)


@click.command(help=__doc__)
def main() -> None:
    prepare(map(parse_strategy, STRATEGIES), lambda message: click.echo(message, err=True))
    one, ten, rows = real_site(1), real_site(10), []
    for name in STRATEGIES:
        short_s, long_s = cpu_s(one, name, 3), cpu_s(ten, name, 3)
        rows.append([name, number(short_s), number(long_s), number(long_s / short_s)])
    header = ["strategy", "1 year, CPU (s)", "10 years", "growth"]
    click.echo(as_text(Sheet(f"A real site with {len(one.cars):,} cars a year", header, "lrrr", rows)))


if __name__ == "__main__":
    main()
