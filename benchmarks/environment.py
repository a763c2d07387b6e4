"""Steps a second of the Gymnasium environment, beside EV2Gym on the same cars and places."""

import time

import click
import numpy as np
from peer_runs import run_peer, stepped_problem
from timing import DAILY_ARRIVALS, SEED

import evsched
from evsched.engine.simulate import simulate
from evsched.model.strategies.names import parse_strategy
from evsched.report.sheet import Sheet, as_text, number

PLACES = 440  # of grid1


@click.command(help=__doc__)
@click.option("--days", type=click.FloatRange(min=0.1), default=3.0, show_default=True)
def main(days: float) -> None:
    env = evsched.environment(
        grid="grid1",
        daily_arrivals=DAILY_ARRIVALS,
        days=days,
        warmup_days=0,
        population="departures",
        slots=PLACES,
    )
    env.reset(seed=SEED)
    began_s, steps, over, as_fast_as_possible = time.process_time(), 0, False, np.ones(PLACES, np.float32)
    while not over:
        over, steps = env.step(as_fast_as_possible)[2], steps + 1
    runs = {"evsched": (steps, time.process_time() - began_s)}
    world = env.scenario.world(SEED)
    problem = stepped_problem(world, simulate(world, parse_strategy("EQUAL"), SEED).park)
    runs["EV2Gym"] = problem["steps"], run_peer("EV2Gym", problem).cpu_s
    rows = [
        [name, f"{count:,}", number(cpu_s), number(count / cpu_s)] for name, (count, cpu_s) in runs.items()
    ]
    click.echo(
        as_text(Sheet(f"grid1 for {days:g} days", ["", "steps", "CPU (s)", "steps a second"], "lrrr", rows))
    )


if __name__ == "__main__":
    main()
