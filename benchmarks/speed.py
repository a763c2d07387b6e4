"""How fast the engine is: against its targets and peers, against the baseline, and as problems grow."""

import json
import platform
from collections.abc import Sequence
from pathlib import Path

import click
from peer_runs import PEERS, run_peer, stepped_problem
from timing import SEED, cpu_s, peak_mb, problem, repeated

from evsched.engine.simulate import prepare, simulate
from evsched.model.strategies.names import parse_strategy
from evsched.model.world import World
from evsched.report.sheet import MISSING, Sheet, as_text, number

STRATEGIES = ("P-EDD", "S-EDD", "SR-EDD-LSTU")
TARGETS = (
    ("P-EDD", "ACN-Sim", 10_000),
    ("P-EDD", "EV2Gym", 500),
    ("S-EDD", "ACN-Sim", 1_000),
    ("SR-EDD-LSTU", "ACN-Sim", 400),
)
FACTORS = (1, 2, 5, 10)
QUICK_FACTORS = (1, 3, 10)
DAYS_TARGET, FEEDERS_TARGET = 12, 15
BASELINE = Path(__file__).with_name("baseline.json")
SLOWER_ABOVE = 1.25

Times = dict[str, float]


def show(title: str, header: Sequence[str], rows: Sequence[Sequence[str]]) -> None:
    click.echo(as_text(Sheet(title, header, "l" + "r" * (len(header) - 1), rows)) + "\n")


def verdict(met: bool) -> str:
    return "met" if met else "MISSED"


def against_peers(world: World, times: Times) -> None:
    ours = simulate(world, parse_strategy("P-EDD"), SEED)
    runs = {peer: run_peer(peer, stepped_problem(world, ours.park)) for peer in PEERS}
    work = {"evsched P-EDD": (times["P-EDD"], int((ours.park >= 0).sum()), ours.delivered_kwh), **runs}
    rows = [[name, number(cpu), f"{cars:,}", number(kwh)] for name, (cpu, cars, kwh) in work.items()]
    show("The same problem in each simulator", ["simulator", "CPU (s)", "cars", "delivered (kWh)"], rows)
    rows = []
    for name, peer, target in TARGETS:
        ratio = runs[peer].cpu_s / times[name]
        rows.append([name, peer, number(ratio), f"{target:,}", verdict(ratio >= target)])
    show("Speed against the peers", ["strategy", "against", "times as fast", "target", ""], rows)


def growth_in_days(what: str, worlds: Sequence[World], factors: Sequence[int]) -> Times:
    times, rows = {}, []
    for name in STRATEGIES:
        seconds = [cpu_s(world, name, 1) for world in worlds]
        peaks_mb = [peak_mb(world, name) for world in worlds]
        ratio, extra_cars = seconds[-1] / seconds[0], len(worlds[-1].cars) - len(worlds[0].cars)
        times[f"{name}, {what} x{factors[-1]}"] = seconds[-1]
        rows.append([f"{name}, CPU (s)", *map(number, seconds), number(ratio), verdict(ratio <= DAYS_TARGET)])
        bytes_a_car = number(1e6 * (peaks_mb[-1] - peaks_mb[0]) / extra_cars)
        rows.append(["  peak (MB)", *map(number, peaks_mb), "", f"{bytes_a_car} bytes a car"])
    header = ["strategy", *(f"x{factor}" for factor in factors), "growth", f"target {DAYS_TARGET}"]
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
        cells = [*map(number, seconds), *[MISSING] * (len(factors) - len(seconds) + 1), ""]
        if len(seconds) == len(factors):
            times[f"{name}, feeders x{factors[-1]}"], ratio = seconds[-1], seconds[-1] / seconds[0]
            cells[-2:] = number(ratio), verdict(ratio <= FEEDERS_TARGET) if name.endswith("-PF") else ""
        rows.append([name, *cells])
    header = ["strategy", *(f"x{factor}" for factor in factors), "growth", f"target {FEEDERS_TARGET}"]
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
def main(quick: bool, save: bool, days: float) -> None:
    """Time the engine on grid1 with 1125 cars a day. See benchmarks/README.md."""
    quick, standard = quick or save, days == 9
    if save and not standard:
        raise click.UsageError("the baseline is for 9 days; drop --days.")
    prepare(map(parse_strategy, STRATEGIES), lambda message: click.echo(message, err=True))
    world = problem(days)
    times = {name: cpu_s(world, name, 3 if quick else 30) for name in STRATEGIES}
    rows = [[name, f"{seconds:.4f}"] for name, seconds in times.items()]
    show(f"grid1, {len(world.cars):,} arrivals in {days:g} days", ["strategy", "CPU (s)"], rows)
    if not quick:
        against_peers(world, times)
    factors = QUICK_FACTORS if quick else FACTORS
    times |= growth_in_days("repeats", [repeated(world, factor) for factor in factors], factors)
    if not quick:
        growth_in_days("days", [problem(days * factor) for factor in factors], factors)
    times |= growth_in_feeders(days / 3 if quick else days, factors, 6 if quick else 120)
    if save:
        machine = f"{platform.system()} {platform.machine()}, Python {platform.python_version()}"
        rounded = {name: round(seconds, 4) for name, seconds in times.items()}
        BASELINE.write_text(json.dumps({"machine": machine, "cpu_s": rounded}, indent=2) + "\n")
        click.echo(f"The new baseline is in {BASELINE}")
    elif quick and standard:
        against_baseline(times)


if __name__ == "__main__":
    main()
