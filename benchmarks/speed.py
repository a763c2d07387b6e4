"""How fast the engine is: against its peers, against the baseline, and as problems grow."""

import json
import platform
import statistics
from collections.abc import Sequence
from itertools import product
from pathlib import Path

import click
from peer_runs import PEERS, run_peer, stepped_problem
from real_drivers import ACN_STRATEGIES
from timing import SEED, cpu_s, peak_mb, problem, repeated

from evsched.config.config import load_config
from evsched.config.scenarios import build_scenario
from evsched.engine.simulate import prepare, simulate
from evsched.model.strategies.names import parse_strategy
from evsched.model.world import World
from evsched.report.sheet import MISSING, Sheet, as_text, number

STRATEGIES = ("P-EDD", "S-EDD", "SR-EDD-LSTU")
SEEDS = range(1, 11)
FACTORS = (1, 2, 5, 10)
QUICK_FACTORS = (1, 3, 10)
BASELINE = Path(__file__).with_name("baseline.json")
SLOWER_ABOVE = 1.25

Times = dict[str, float]


def show(title: str, header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    click.echo(as_text(Sheet(title, header, "l" + "r" * (len(header) - 1), rows)) + "\n")


def against_peers(world: World, times: Times) -> None:
    """A peer takes too long for ten seeds. Its time follows the steps and the cars, which hardly vary."""
    ours = simulate(world, parse_strategy("P-EDD"), SEED)
    runs = {peer: run_peer(peer, stepped_problem(world, ours.park)) for peer in PEERS}
    work = {"evsched P-EDD": (ours.cpu_s, int((ours.park >= 0).sum()), ours.delivered_kwh), **runs}
    rows = [[name, number(cpu), f"{cars:,}", number(kwh)] for name, (cpu, cars, kwh) in work.items()]
    show("Seed 1 in each simulator", ["simulator", "CPU (s)", "cars", "delivered (kWh)"], rows)
    rows = [[name, *(number(run.cpu_s / times[name]) for run in runs.values())] for name in STRATEGIES]
    show("How many times as fast evsched is, in the mean over its seeds", ["strategy", *runs], rows)


def on_acn_data(folder: Path) -> None:
    """ACN-Sim's own comparison of four algorithms on four cables, in both tools."""
    site = {"sessions": folder / "caltech-2019-03.csv", "places": 54, "pause": True, "drivers": "leave"}
    rows, ours_s, theirs_s = [], 0.0, 0.0
    for kw, name in product((10, 20, 30, 40), ACN_STRATEGIES):
        world = build_scenario(load_config(site | {"cable_kw": kw}).scenarios[0]).world(SEED)
        ours, seconds = simulate(world, parse_strategy(name), SEED), cpu_s(world, name, 1)
        theirs = run_peer("ACN-Sim", stepped_problem(world, ours.park) | {"strategy": name})
        delivered = (100 * run.delivered_kwh / world.cars.energy_kwh.sum() for run in (ours, theirs))
        rows.append([f"{kw} kW, {name}", *map(number, (*delivered, 1000 * seconds, theirs.cpu_s))])
        ours_s, theirs_s = ours_s + seconds, theirs_s + theirs.cpu_s
    rows.append(["all", "", "", number(1000 * ours_s), number(theirs_s)])
    header = ["", "evsched\ndelivers (%)", "ACN-Sim\ndelivers (%)", "evsched\n(ms)", "ACN-Sim\n(s)"]
    show(f"A month at Caltech: evsched is {theirs_s / ours_s:,.0f} times as fast", header, rows)


def growth_in_days(what: str, worlds: Sequence[World], factors: Sequence[int]) -> Times:
    times, rows = {}, []
    for name in STRATEGIES:
        seconds = [cpu_s(world, name, 1) for world in worlds]
        peaks_mb = [peak_mb(world, name) for world in worlds]
        ratio, extra_cars = seconds[-1] / seconds[0], len(worlds[-1].cars) - len(worlds[0].cars)
        times[f"{name}, {what} x{factors[-1]}"] = seconds[-1]
        rows.append([f"{name}, CPU (s)", *map(number, seconds), number(ratio), ""])
        bytes_a_car = number(1e6 * (peaks_mb[-1] - peaks_mb[0]) / extra_cars)
        rows.append(["  peak (MB)", *map(number, peaks_mb), "", f"{bytes_a_car} bytes a car"])
    header = ["strategy", *(f"x{factor}" for factor in factors), "growth", ""]
    show(f"More {what}", header, rows)
    return times


def growth_in_feeders(days: float, factors: Sequence[int], longest_s: float) -> Times:
    worlds, times, rows = [problem(days, factor) for factor in factors], {}, []
    for name in (f"{name}{modifier}" for name in STRATEGIES for modifier in ("", "-PF")):
        exponent = 1 if name.endswith("-PF") else 2  # how the time is expected to grow with the feeders
        seconds = [cpu_s(worlds[0], name, longest_s / 10)]
        for world, before, factor in zip(worlds[1:], factors, factors[1:], strict=False):
            if seconds[-1] * (factor / before) ** exponent > longest_s:
                break
            seconds.append(cpu_s(world, name, longest_s / 10))
        cells = [*map(number, seconds), *[MISSING] * (len(factors) - len(seconds) + 1)]
        if len(seconds) == len(factors):
            times[f"{name}, feeders x{factors[-1]}"], ratio = seconds[-1], seconds[-1] / seconds[0]
            cells[-1] = number(ratio)
        rows.append([name, *cells])
    header = ["strategy", *(f"x{factor}" for factor in factors), "growth"]
    show(
        f"More feeders, from 2, for {days:g} days: CPU (s), or {MISSING} if it would take long", header, rows
    )
    return times


def against_baseline(times: Times) -> None:
    baseline = json.loads(BASELINE.read_text())
    rows = [
        [name, number(now), number(then), f"{now / then:.2f}", "SLOWER" if now > SLOWER_ABOVE * then else ""]
        for name, now in times.items()
        if (then := baseline["cpu_s"].get(name))
    ]
    show(f"Against the baseline ({baseline['machine']})", ["run", "CPU (s)", "baseline", "ratio", ""], rows)


@click.command()
@click.option("--quick", is_flag=True, help="No peers, smaller growth curves, and a look at the baseline.")
@click.option("--save", is_flag=True, help="Make the times of a quick run the new baseline.")
@click.option("--days", type=click.FloatRange(min=0.1), default=9.0, help="Fewer than 9 for a trial.")
@click.option(
    "--acn-data",
    envvar="EVSCHED_ACN_DATA",
    type=click.Path(exists=True, path_type=Path),
    help="The folder of ACN-Data.",
)
def main(quick: bool, save: bool, days: float, acn_data: Path | None) -> None:
    """Time the engine on grid1 with 1125 cars a day. See benchmarks/README.md."""
    quick, standard = quick or save, days == 9
    if save and not standard:
        raise click.UsageError("the baseline is for 9 days; drop --days.")
    prepare(map(parse_strategy, STRATEGIES), lambda message: click.echo(message, err=True))
    world, *others = (problem(days, seed=seed) for seed in SEEDS)
    by_seed = {name: [cpu_s(each, name, 0.3) for each in (world, *others)] for name in STRATEGIES}
    times = {name: statistics.mean(seconds) for name, seconds in by_seed.items()}
    rows = [
        [name, *(f"{of(seconds):.3f}" for of in (statistics.mean, min, max))]
        for name, seconds in by_seed.items()
    ]
    show(
        f"grid1 for {days:g} days, on {len(SEEDS)} seeds: CPU (s)",
        ["strategy", "mean", "least", "most"],
        rows,
    )
    if not quick:
        against_peers(world, times)
        if acn_data:
            on_acn_data(acn_data)
        else:
            click.echo("ACN-Sim's own comparison is left out. Set EVSCHED_ACN_DATA to its folder.\n")
    factors = QUICK_FACTORS if quick else FACTORS
    times |= growth_in_days("repeats", [repeated(world, factor) for factor in factors], factors)
    if not quick:
        growth_in_days("days", [problem(days * factor) for factor in factors], factors)
    times |= growth_in_feeders(days / 3 if quick else days, factors, 6 if quick else 20)
    if save:
        machine = f"{platform.system()} {platform.machine()}, Python {platform.python_version()}"
        rounded = {name: round(seconds, 4) for name, seconds in times.items()}
        BASELINE.write_text(json.dumps({"machine": machine, "cpu_s": rounded}, indent=2) + "\n")
        click.echo(f"The new baseline is in {BASELINE}")
    elif quick and standard:
        against_baseline(times)


if __name__ == "__main__":
    main()
